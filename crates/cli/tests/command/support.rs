use std::path::PathBuf;
use std::process::{Command, Output};

use tempfile::TempDir;

pub const RELFLATE: &str = env!("CARGO_BIN_EXE_relflate");

/// A scratch folder to run the command in.
pub struct Folder(TempDir);

pub struct Run {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let stderr = String::from_utf8(output.stderr).unwrap();
        Self { status: output.status.code().unwrap(), stdout: output.stdout, stderr }
    }
}

impl Run {
    /// The output of a run that succeeded in silence.
    #[track_caller]
    pub fn ok(self) -> Vec<u8> {
        assert_eq!((self.status, self.stderr.as_str()), (0, ""));
        self.stdout
    }

    /// The output of a run that ended with `status`, and said all of these.
    #[track_caller]
    pub fn fails(self, status: i32, words: &[&str]) -> Vec<u8> {
        assert_eq!(self.status, status, "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no `{word}` in: {}", self.stderr);
        }
        self.stdout
    }
}

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, bytes)| std::fs::write(folder.path(name), bytes).unwrap());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The names of its files, hidden ones too, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The command, with arguments that are separated by spaces.
    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(RELFLATE);
        command.args(args.split(' ').filter(|arg| !arg.is_empty())).current_dir(&self.0);
        command
    }

    pub fn run(&self, args: &str) -> Run {
        self.pipe(args, b"")
    }

    pub fn pipe(&self, args: &str, input: &[u8]) -> Run {
        relflate_tests::peers::run(&mut self.command(args), input).into()
    }

    /// Runs a shell script, in which `$0` is the command.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Run {
        Command::new("sh")
            .args(["-c", script, RELFLATE])
            .current_dir(&self.0)
            .output()
            .unwrap()
            .into()
    }
}

/// The JSON object on each line.
pub fn lines(stdout: &[u8]) -> Vec<serde_json::Value> {
    let lines = str::from_utf8(stdout).unwrap().lines();
    lines.map(|line| serde_json::from_str(line).unwrap()).collect()
}
