//! Runs a command on one input, and ends it whatever it does.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::FindingKind;
use super::subject::{Answer, Subject};
use crate::text::one_line;

const IN: &str = "{in}";
const OUT: &str = "{out}";

/// How much of standard error is kept, from its end.
const MESSAGE_BYTES: usize = 4 << 10;

/// How long to wait for the pipes of a program that has been ended.
const PIPE_GRACE: Duration = Duration::from_secs(2);

/// A command on trial. It is run directly, without a shell, once for each case.
///
/// It reads standard input and writes standard output, unless its arguments hold `{in}` or `{out}`,
/// which stand for files. On Unix it gets a process group of its own, which is ended with it.
#[derive(Clone, Debug)]
pub struct Program {
    name: OsString,
    args: Vec<OsString>,
    timeout: Duration,
    stop: Arc<AtomicBool>,
}

impl Program {
    /// How long a run may take unless [`timeout`](Self::timeout) says otherwise.
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

    /// A program with its arguments.
    pub fn new(name: impl Into<OsString>, args: impl IntoIterator<Item: Into<OsString>>) -> Self {
        let args = args.into_iter().map(Into::into).collect();
        Self { name: name.into(), args, timeout: Self::DEFAULT_TIMEOUT, stop: Arc::default() }
    }

    /// Sets how long one run may take before it counts as a hang.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Once `stop` is set, the program is ended and the trial fails with `Interrupted`. Ctrl-C does
    /// not reach another process group, so have its handler set this.
    #[must_use]
    pub fn stop_on(self, stop: Arc<AtomicBool>) -> Self {
        Self { stop, ..self }
    }

    /// A line for a POSIX shell that runs the program from the file `input` to the file `output`.
    pub fn shell_line(&self, input: &Path, output: &Path) -> String {
        let args = self.args_for(input, output);
        let mut words: Vec<_> =
            std::iter::once(self.name.clone()).chain(args).map(Self::quote).collect();
        words.extend((!self.mentions(IN)).then(|| format!("< {}", Self::quote(input))));
        words.extend((!self.mentions(OUT)).then(|| format!("> {}", Self::quote(output))));
        words.join(" ")
    }

    /// One word for a POSIX shell.
    pub fn quote(word: impl AsRef<OsStr>) -> String {
        let word = word.as_ref().to_string_lossy();
        let is_plain = |next: char| next.is_ascii_alphanumeric() || "-_./=:,+@%".contains(next);
        if !word.is_empty() && word.chars().all(is_plain) {
            word.into_owned()
        } else if word.contains(char::is_control) {
            format!("$'{}'", word.as_bytes().escape_ascii())
        } else {
            format!("'{}'", word.replace('\'', r"'\''"))
        }
    }

    fn mentions(&self, placeholder: &str) -> bool {
        self.args.iter().any(|arg| arg.to_str().is_some_and(|arg| arg.contains(placeholder)))
    }

    fn args_for(&self, input: &Path, output: &Path) -> impl Iterator<Item = OsString> {
        let (input, output) = (input.to_string_lossy(), output.to_string_lossy());
        self.args.iter().map(move |arg| match arg.to_str() {
            Some(arg) => arg.replace(IN, &input).replace(OUT, &output).into(),
            None => arg.clone(),
        })
    }

    /// Some programs go by the suffixes of `{in}` and `{out}`.
    pub(super) fn with_suffixes(&self, input: &str, output: &str) -> Runner<'_> {
        Runner {
            program: self,
            input_name: format!("input{input}"),
            output_name: format!("output{output}"),
        }
    }
}

pub(super) struct Runner<'a> {
    program: &'a Program,
    input_name: String,
    output_name: String,
}

impl Subject for Runner<'_> {
    type Error = io::Error;

    fn answer(&mut self, input: &[u8], max_output: usize) -> io::Result<Answer> {
        let program = self.program;
        let (reads_file, writes_file) = (program.mentions(IN), program.mentions(OUT));
        let folder = (reads_file || writes_file).then(tempfile::tempdir).transpose()?;
        let path =
            |name| folder.as_ref().map(|folder| folder.path().join(name)).unwrap_or_default();
        let (input_path, output_path) = (path(&self.input_name), path(&self.output_name));
        if reads_file {
            fs::write(&input_path, input)?;
        }
        let pipe_unless = |is_file| if is_file { Stdio::null() } else { Stdio::piped() };
        let mut command = Command::new(&program.name);
        command.args(program.args_for(&input_path, &output_path));
        command
            .stdin(pipe_unless(reads_file))
            .stdout(pipe_unless(writes_file))
            .stderr(Stdio::piped());
        let mut running = Running::spawn(&mut command)?;

        // The threads are not joined: a process that left the group could keep them waiting.
        if let Some(mut stdin) = running.child.stdin.take() {
            let input = input.to_vec();
            // A program that refuses early does not read it all.
            thread::spawn(move || stdin.write_all(&input));
        }
        let stdout = running
            .child
            .stdout
            .take()
            .map(|pipe| background(move || read_up_to(pipe, max_output)));
        let stderr = running.child.stderr.take().map(|pipe| background(move || read_end(pipe)));

        let (start, mut output) = (Instant::now(), None);
        let mut pause = Duration::from_micros(100);
        while !running.has_exited()? {
            if program.stop.load(Ordering::Relaxed) {
                return Err(io::ErrorKind::Interrupted.into());
            }
            output = output.or_else(|| stdout.as_ref()?.try_recv().ok());
            let in_file = fs::metadata(&output_path).map_or(0, |file| file.len());
            if matches!(output, Some(Ok(None))) || in_file > max_output as u64 {
                return Ok(Answer::endless(max_output));
            }
            if start.elapsed() > program.timeout {
                let words = format!("it did not end within {:?}", program.timeout);
                return Ok(Answer::Misbehaviour(FindingKind::Hang, words));
            }
            thread::sleep(pause);
            pause = (pause + pause / 2).min(Duration::from_millis(5));
        }
        let status = running.end()?;
        if program.stop.load(Ordering::Relaxed) {
            return Err(io::ErrorKind::Interrupted.into());
        }

        let message =
            stderr.and_then(|pipe| pipe.recv_timeout(PIPE_GRACE).ok()).unwrap_or_default();
        let output = match (output, stdout) {
            (Some(output), _) => output,
            (None, Some(pipe)) => match pipe.recv_timeout(PIPE_GRACE) {
                Ok(output) => output,
                Err(_) => {
                    let words = "it left a process behind that holds its output open".to_owned();
                    return Ok(Answer::Misbehaviour(FindingKind::Hang, words));
                }
            },
            (None, None) if output_path.is_file() => {
                read_up_to(File::open(&output_path)?, max_output)
            }
            (None, None) if status.success() => {
                return Ok(Answer::Refusal(format!("it wrote no file {OUT}")));
            }
            (None, None) => Ok(Some(Vec::new())),
        };
        Ok(match output? {
            None => Answer::endless(max_output),
            Some(output) if status.success() => Answer::Output(output),
            Some(_) => failure(status, &String::from_utf8_lossy(&message)),
        })
    }
}

fn background<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> mpsc::Receiver<T> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || drop(sender.send(work())));
    receiver
}

/// All of `source`, or `None` if that is more than `limit` bytes.
fn read_up_to(source: impl Read, limit: usize) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    source.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    Ok((bytes.len() <= limit).then_some(bytes))
}

fn read_end(mut source: impl Read) -> Vec<u8> {
    let mut end = Vec::new();
    while source
        .by_ref()
        .take(MESSAGE_BYTES as u64)
        .read_to_end(&mut end)
        .is_ok_and(|count| count > 0)
    {
        end.drain(..end.len().saturating_sub(MESSAGE_BYTES));
    }
    end
}

/// Tells a crash from a refusal.
fn failure(status: ExitStatus, stderr: &str) -> Answer {
    /// How a shell passes on SIGILL, SIGABRT, SIGBUS, SIGFPE, SIGKILL and SIGSEGV.
    const FATAL_SIGNALS: [i32; 6] = [132, 134, 135, 136, 137, 139];
    const RUST_PANIC: i32 = 101;
    let is_crash = match status.code() {
        // Windows has its exceptions as negative codes.
        None | Some(..0) => true,
        Some(RUST_PANIC) => stderr.contains("panicked"),
        Some(code) => FATAL_SIGNALS.contains(&code),
    };
    // After a backtrace, the cause comes last.
    let lines: Vec<_> = stderr.lines().filter(|line| !line.trim().is_empty()).collect();
    let words = match one_line(&lines[lines.len().saturating_sub(3)..].join(" ")) {
        said if said.is_empty() => status.to_string(),
        said => format!("{status}; it said: {said}"),
    };
    if is_crash { Answer::Misbehaviour(FindingKind::Crash, words) } else { Answer::Refusal(words) }
}

/// A child that is ended, with all that it started, when this is dropped.
struct Running {
    child: Child,
    status: Option<ExitStatus>,
}

impl Running {
    fn spawn(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        Ok(Self { child: command.spawn()?, status: None })
    }

    /// It leaves the child unreaped, so that no other process can get the id of its group.
    #[cfg(unix)]
    fn has_exited(&mut self) -> io::Result<bool> {
        use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(waitid(WaitId::Pid(Pid::from_child(&self.child)), options)?.is_some())
    }

    #[cfg(not(unix))]
    fn has_exited(&mut self) -> io::Result<bool> {
        Ok(self.child.try_wait()?.is_some())
    }

    fn end(&mut self) -> io::Result<ExitStatus> {
        if let Some(status) = self.status {
            return Ok(status);
        }
        // Either fails only if there is nothing left to end.
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        }
        let _ = self.child.kill();
        Ok(*self.status.insert(self.child.wait()?))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.end();
    }
}
