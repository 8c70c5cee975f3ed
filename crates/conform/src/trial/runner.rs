//! Runs a command on each input, and ends it whatever it does.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::ops::{ControlFlow, Range};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use super::program::{IN, OUT};
use super::subject::{Answer, Ask, Question, Reply, Subject};
use super::{FindingKind, Plan, Program, stderr};

/// A run gets the timeout once for each started stretch of this many bytes.
const BYTES_PER_TIMEOUT: usize = 512 << 10;

/// How far the jobs may run ahead of the case that is due, for each. It bounds the results that wait.
const CASES_PER_JOB: usize = 32;

/// How long to wait for the pipes of a program that has been ended.
const PIPE_GRACE: Duration = Duration::from_secs(2);

pub(super) struct Runner<'a> {
    program: &'a Program,
    input_name: String,
    output_name: String,
}

impl Subject for Runner<'_> {
    type Error = io::Error;

    const CAN_BE_ENDED: bool = true;

    fn ask(&mut self, question: Question<'_>) -> io::Result<Reply> {
        self.run(question, &AtomicBool::new(false))
    }

    fn each<T: Send>(
        &mut self,
        mut indices: Range<usize>,
        case: impl Fn(usize, Ask<'_, io::Error>) -> io::Result<T> + Sync,
        mut take: impl FnMut(T) -> ControlFlow<()>,
    ) -> io::Result<ControlFlow<()>> {
        let (runner, jobs) = (&*self, self.program.jobs);
        while !indices.is_empty() {
            let batch = indices.start
                ..indices.start + indices.len().min(jobs.saturating_mul(CASES_PER_JOB));
            indices.start = batch.end;
            let (next, is_over) = (AtomicUsize::new(batch.start), AtomicBool::new(false));
            let (sender, results) = mpsc::channel();
            let work = |sender: mpsc::Sender<_>| {
                while let index = next.fetch_add(1, Ordering::Relaxed)
                    && index < batch.end
                    && !is_over.load(Ordering::Relaxed)
                {
                    let result = case(index, &mut |question| runner.run(question, &is_over));
                    drop(sender.send((index, result)));
                }
            };
            let flow = thread::scope(|scope| {
                let spawned =
                    std::iter::repeat_n(sender, jobs.min(batch.len())).try_for_each(|sender| {
                        thread::Builder::new().spawn_scoped(scope, || work(sender)).map(drop)
                    });
                let flow = spawned.and_then(|()| in_order(batch.start, &results, &mut take));
                is_over.store(true, Ordering::Relaxed);
                flow
            })?;
            if flow.is_break() {
                return Ok(flow);
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

fn in_order<T>(
    mut due: usize,
    results: &mpsc::Receiver<(usize, io::Result<T>)>,
    mut take: impl FnMut(T) -> ControlFlow<()>,
) -> io::Result<ControlFlow<()>> {
    let mut early = BTreeMap::new();
    for (index, result) in results {
        early.insert(index, result);
        while let Some(result) = early.remove(&due) {
            due += 1;
            if take(result?).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
    }
    Ok(ControlFlow::Continue(()))
}

impl<'a> Runner<'a> {
    /// Some programs go by the suffixes of `{in}` and `{out}`.
    pub fn new(program: &'a Program, input_suffix: &str, output_suffix: &str) -> Self {
        Self {
            program,
            input_name: format!("input{input_suffix}"),
            output_name: format!("output{output_suffix}"),
        }
    }

    /// Once `is_over` is set, nobody waits for the reply.
    fn run(&self, question: Question<'_>, is_over: &AtomicBool) -> io::Result<Reply> {
        let (program, Question { input, plan, work, max_output }) = (self.program, question);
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
        for (name, value) in plan.unwrap_or(&Plan::default()).variables() {
            match plan {
                Some(_) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        command
            .stdin(pipe_unless(reads_file))
            .stdout(pipe_unless(writes_file))
            .stderr(Stdio::piped());
        let mut running = Running::spawn(&mut command)?;

        // The threads are not joined: a process that left the group could keep them waiting.
        if let Some(mut stdin) = running.child.stdin.take() {
            let input = input.to_vec();
            // A program that refuses early does not read it all.
            background(move || stdin.write_all(&input))?;
        }
        let (stdout, stderr) = (running.child.stdout.take(), running.child.stderr.take());
        let stdout =
            stdout.map(|pipe| background(move || read_up_to(pipe, max_output))).transpose()?;
        let stderr = stderr.map(|pipe| background(move || stderr::read(pipe))).transpose()?;

        let timeout =
            program.timeout.saturating_mul(work.div_ceil(BYTES_PER_TIMEOUT).max(1) as u32);
        let must_stop = || program.stop.load(Ordering::Relaxed) || is_over.load(Ordering::Relaxed);
        let (start, mut output, mut misbehaviour) = (Instant::now(), None, None);
        while misbehaviour.is_none() && !must_stop() && !running.has_exited()? {
            output = output.or_else(|| stdout.as_ref()?.try_recv().ok());
            let in_file = fs::metadata(&output_path).map_or(0, |file| file.len());
            if matches!(output, Some(Ok(None))) || in_file > max_output as u64 {
                misbehaviour = Some(Answer::endless(max_output));
            } else if start.elapsed() > timeout {
                let words = format!("it did not end within {timeout:?}");
                misbehaviour = Some(Answer::Misbehaviour(FindingKind::Hang, words));
            }
            thread::sleep(
                (start.elapsed() / 32).clamp(Duration::from_micros(100), Duration::from_millis(5)),
            );
        }
        let status = running.end()?;
        if must_stop() {
            return Err(io::ErrorKind::Interrupted.into());
        }

        let stderr = stderr.and_then(|pipe| pipe.recv_timeout(PIPE_GRACE).ok()).unwrap_or_default();
        let reply = |answer| Ok(Reply { answer, stderr: stderr.clone() });
        if let Some(answer) = misbehaviour {
            return reply(answer);
        }
        let output = match (output, stdout) {
            (Some(output), _) => output,
            (None, Some(pipe)) => match pipe.recv_timeout(PIPE_GRACE) {
                Ok(output) => output,
                Err(_) => {
                    let words = "it left a process behind that holds its output open".to_owned();
                    return reply(Answer::Misbehaviour(FindingKind::Hang, words));
                }
            },
            (None, None) if output_path.is_file() => {
                read_up_to(File::open(&output_path)?, max_output)
            }
            (None, None) if status.success() => {
                return reply(Answer::Refusal(format!("it wrote no file {OUT}")));
            }
            (None, None) => Ok(Some(Vec::new())),
        };
        reply(match output? {
            None => Answer::endless(max_output),
            Some(output) if status.success() => Answer::Output(output),
            Some(_) => {
                // The files' names differ from run to run, and the report should not.
                let mut said = String::from_utf8_lossy(&stderr).into_owned();
                for (path, placeholder) in
                    [(&input_path, IN), (&output_path, OUT)].iter().filter(|_| folder.is_some())
                {
                    said = said.replace(&*path.to_string_lossy(), placeholder);
                }
                failure(status, &said)
            }
        })
    }
}

fn background<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<mpsc::Receiver<T>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || drop(sender.send(work())))?;
    Ok(receiver)
}

/// All of `source`, or `None` if that is more than `limit` bytes.
fn read_up_to(source: impl Read, limit: usize) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    source.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    Ok((bytes.len() <= limit).then_some(bytes))
}

/// Tells a crash from a refusal.
fn failure(status: ExitStatus, said: &str) -> Answer {
    /// How a shell passes on SIGILL, SIGABRT, SIGBUS, SIGFPE, SIGKILL and SIGSEGV.
    const FATAL_SIGNALS: [i32; 6] = [132, 134, 135, 136, 137, 139];
    const RUST_PANIC: i32 = 101;
    let is_crash = match status.code() {
        // Windows has its exceptions as negative codes.
        None | Some(..0) => true,
        Some(RUST_PANIC) => said.contains("panicked"),
        Some(code) => FATAL_SIGNALS.contains(&code),
    };
    let words = match stderr::gist(said) {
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
