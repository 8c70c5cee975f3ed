//! Times command lines as whole processes, taking turns. It needs GNU time.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::Result;
use crate::corpus::Corpus;
use crate::process::{build, filter};
use crate::race::Rules;

struct Line {
    text: &'static str,
    time: Duration,
    output_bytes: usize,
    resident_kib: u32,
}

/// A folder with a corpus as the one file `data`.
pub struct Arena {
    pub plain: Vec<u8>,
    folder: TempDir,
    relflate: PathBuf,
}

impl Arena {
    /// Prints the head of the table.
    pub fn new(title: &str, corpus: &Corpus) -> Result<Self> {
        let plain = corpus.files.iter().map(|file| &file.data[..]).collect::<Vec<_>>().concat();
        let folder = tempfile::tempdir()?;
        std::fs::write(folder.path().join("data"), &plain)?;
        println!("\n{title}, {}, {} bytes\n", corpus.name, plain.len());
        println!("| | MB/s | × the first of its group | Output, bytes | Resident, MiB |");
        println!("|---|--:|--:|--:|--:|");
        Ok(Self { plain, folder, relflate: build(&["-p", "relflate"], "relflate")? })
    }

    /// Keeps the output of a command line under this name.
    pub fn make(&self, name: &str, line: &str) -> Result<PathBuf> {
        let path = self.folder.path().join(name);
        std::fs::write(
            &path,
            filter(&mut command(line, &self.relflate, self.folder.path()), &[])?,
        )?;
        Ok(path)
    }

    /// Prints a group of rows.
    pub fn race(
        &self,
        lines: &[&'static str],
        rules: Rules,
        check: &dyn Fn(&[u8]) -> bool,
    ) -> Result {
        let lines = race(lines, &self.relflate, self.folder.path(), rules, check)?;
        print(&lines, self.plain.len());
        Ok(())
    }

    /// The same for lines that decode or check.
    pub fn race_decoders(&self, lines: &[&'static str], rules: Rules) -> Result {
        self.race(lines, rules, &|output| {
            output == self.plain || output.starts_with(b"data.gz: valid")
        })
    }
}

fn command(text: &str, relflate: &Path, folder: &Path) -> Command {
    let mut words = text
        .split(' ')
        .map(|word| if word == "relflate" { relflate.as_os_str() } else { word.as_ref() });
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words).current_dir(folder);
    command
}

/// A first run of each line is checked, and weighed by GNU time. The timed ones write to the null device.
fn race(
    lines: &[&'static str],
    relflate: &Path,
    folder: &Path,
    rules: Rules,
    check: &dyn Fn(&[u8]) -> bool,
) -> Result<Vec<Line>> {
    let command = |text: &str| command(text, relflate, folder);
    let mut results = Vec::new();
    for &text in lines {
        let output = filter(&mut command(&format!("/usr/bin/time -o resident -f %M {text}")), &[])?;
        check(&output).then_some(()).ok_or_else(|| format!("`{text}` gave a wrong output"))?;
        let resident_kib = std::fs::read_to_string(folder.join("resident"))?.trim().parse()?;
        results.push(Line { text, time: Duration::MAX, output_bytes: output.len(), resident_kib });
    }
    for _ in 0..rules.rounds {
        for line in &mut results {
            let start = Instant::now();
            let status = command(line.text).stdout(Stdio::null()).status()?;
            line.time = line.time.min(start.elapsed());
            status.success().then_some(()).ok_or_else(|| format!("`{}` failed", line.text))?;
        }
    }
    Ok(results)
}

fn print(lines: &[Line], plain_bytes: usize) {
    for Line { text, time, output_bytes, resident_kib } in lines {
        let (speed, ratio) =
            (plain_bytes as f64 / 1e6 / time.as_secs_f64(), lines[0].time.div_duration_f64(*time));
        println!(
            "| `{text}` | {speed:.0} | {ratio:.2} | {output_bytes} | {:.1} |",
            f64::from(*resident_kib) / 1024.0
        );
    }
}
