//! Keeps a command running, and frames each case for it. [`Program::serving`] has the protocol.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{ChildStdout, Command, Stdio};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::child::{PIPE_GRACE, Running, background, failure};
use crate::text::one_line;
use crate::trial::program::{IN, OUT, SERVE};
use crate::trial::subject::{Answer, Question, Reply};
use crate::trial::{FindingKind, Program, stderr};

/// How often a wait looks up from the pipe, to see whether the trial or the program has ended.
const GLANCE: Duration = Duration::from_millis(20);

const LONGEST_HEAD: u64 = 60;
const LONGEST_ERROR: usize = 1 << 20;

/// A program that ends so often before its first answer does not serve at all.
const MAX_SILENT_ENDS: usize = 16;

const PROTOCOL: &str = "a program that serves answers each case with a line `ok LENGTH` or `error LENGTH`, \
    then exactly as many bytes, and flushes them";

/// The copies of a program that wait for a case: one for each job at most.
#[derive(Default)]
pub(super) struct Servers {
    idle: Mutex<Vec<Server>>,
    has_any_answered: AtomicBool,
    ends: AtomicUsize,
}

impl Servers {
    pub fn run(
        &self,
        program: &Program,
        question: Question<'_>,
        must_stop: &dyn Fn() -> bool,
    ) -> io::Result<Reply> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let death =
            match idle.map(|server| self.ask(server, program, question, must_stop)).transpose()? {
                Some(Outcome::Ended(reply)) => Some(reply),
                Some(Outcome::Replied(reply)) => return Ok(reply),
                None => None,
            };
        // A fresh copy shows whether this case is to blame for the end of the last one.
        let fresh = self.ask(Server::start(program)?, program, question, must_stop)?;
        Ok(match (fresh, death) {
            (
                Outcome::Replied(_),
                Some(Reply { answer: Answer::Misbehaviour(kind, words), stderr }),
            ) => {
                let words = format!(
                    "{words}; it outlives this case alone, so an earlier one had a part in it"
                );
                Reply { answer: Answer::Misbehaviour(kind, words), stderr }
            }
            (Outcome::Replied(reply) | Outcome::Ended(reply), _) => reply,
        })
    }

    fn ask(
        &self,
        mut server: Server,
        program: &Program,
        question: Question<'_>,
        must_stop: &dyn Fn() -> bool,
    ) -> io::Result<Outcome> {
        let timeout = program.time_for(question.work);
        let frame = server.exchange(question, timeout, must_stop)?;
        let is_new_to_it = !self.has_any_answered.load(Ordering::Relaxed);
        let answer = match frame {
            Frame::Whole(answer) => {
                self.has_any_answered.store(true, Ordering::Relaxed);
                self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(server);
                return Ok(Outcome::Replied(Reply { answer, stderr: Vec::new() }));
            }
            Frame::Cut => {
                let reply = server.last_words()?;
                let ends = self.ends.fetch_add(1, Ordering::Relaxed) + 1;
                return match &reply.answer {
                    Answer::Refusal(words) if is_new_to_it && ends >= MAX_SILENT_ENDS => {
                        Err(breach(format!("it has ended {ends} times with no answer ({words})")))
                    }
                    _ => Ok(Outcome::Ended(reply)),
                };
            }
            Frame::TooLong => Answer::endless(question.max_output),
            Frame::Late => {
                let hint = if is_new_to_it { format!("; {PROTOCOL}") } else { String::new() };
                Answer::Misbehaviour(
                    FindingKind::Hang,
                    format!("it did not answer within {timeout:?}{hint}"),
                )
            }
            Frame::Unfinished(len) => Answer::Misbehaviour(
                FindingKind::Hang,
                format!("it announced {len} bytes, and sent fewer within {timeout:?}; {PROTOCOL}"),
            ),
            Frame::Malformed(head) => {
                let head = head.escape_ascii();
                return Err(breach(match is_new_to_it {
                    true => format!("its answer starts with \"{head}\""),
                    false => format!("it wrote \"{head}\" after the bytes that it had announced"),
                }));
            }
        };
        server.running.end()?;
        Ok(Outcome::Replied(Reply { answer, stderr: server.said() }))
    }
}

/// A mistake in the framing says nothing about the codec, so it ends the trial.
fn breach(words: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("{words}, but {PROTOCOL}"))
}

enum Outcome {
    Replied(Reply),
    /// The program ended of itself, without an answer.
    Ended(Reply),
}

/// What came back for a case.
enum Frame {
    Whole(Answer),
    Cut,
    Late,
    /// So many bytes were announced, and have not all come.
    Unfinished(usize),
    TooLong,
    Malformed(Vec<u8>),
}

struct Server {
    running: Running,
    requests: mpsc::Sender<Vec<u8>>,
    /// For each request, the most output that it may have.
    limits: mpsc::Sender<usize>,
    frames: mpsc::Receiver<Frame>,
    stderr: mpsc::Receiver<Vec<u8>>,
}

impl Server {
    fn start(program: &Program) -> io::Result<Self> {
        if program.mentions(IN) || program.mentions(OUT) {
            let words = format!(
                "a program that serves gets its cases through pipes, so it cannot have {IN} or {OUT}"
            );
            return Err(io::Error::new(io::ErrorKind::InvalidInput, words));
        }
        let mut command = Command::new(&program.name);
        command.args(&program.args).env(SERVE, "1");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut running = Running::spawn(&mut command)?;
        let child = &mut running.child;
        let (Some(mut stdin), Some(stdout), Some(stderr)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        // Writing and reading each have a thread, since a program may stall either for ever.
        let (requests, to_write) = mpsc::channel::<Vec<u8>>();
        background(move || to_write.iter().try_for_each(|request| stdin.write_all(&request)))?;
        let ((limits, to_read), (read, frames)) = (mpsc::channel(), mpsc::channel());
        let mut stdout = BufReader::with_capacity(1 << 16, stdout);
        background(move || {
            to_read.iter().try_for_each(|limit| {
                let announce = |len| drop(read.send(Frame::Unfinished(len)));
                read.send(read_frame(&mut stdout, limit, announce).unwrap_or(Frame::Cut))
            })
        })?;
        let stderr = background(move || stderr::read(stderr))?;
        Ok(Self { running, requests, limits, frames, stderr })
    }

    fn exchange(
        &mut self,
        question: Question<'_>,
        timeout: Duration,
        must_stop: &dyn Fn() -> bool,
    ) -> io::Result<Frame> {
        let plan = question.plan.cloned().unwrap_or_default();
        let mut request = format!("{} {plan}\n", question.input.len()).into_bytes();
        request.extend_from_slice(question.input);
        if self.limits.send(question.max_output).is_err() || self.requests.send(request).is_err() {
            return Ok(Frame::Cut);
        }
        let (start, mut so_far) = (Instant::now(), Frame::Late);
        while !must_stop() {
            match self.frames.recv_timeout(GLANCE) {
                Ok(frame @ Frame::Unfinished(_)) => so_far = frame,
                Ok(frame) => return Ok(frame),
                Err(RecvTimeoutError::Disconnected) => return Ok(Frame::Cut),
                Err(RecvTimeoutError::Timeout) if start.elapsed() > timeout => return Ok(so_far),
                // What it started may hold the pipe open.
                Err(RecvTimeoutError::Timeout) if self.running.has_exited()? => {
                    self.running.end()?;
                    let mut frames =
                        std::iter::from_fn(|| self.frames.recv_timeout(PIPE_GRACE).ok());
                    let last = frames.find(|frame| !matches!(frame, Frame::Unfinished(_)));
                    return Ok(last.unwrap_or(Frame::Cut));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Err(io::ErrorKind::Interrupted.into())
    }

    /// Ends a program that has closed its output, and tells why it did.
    fn last_words(mut self) -> io::Result<Reply> {
        let start = Instant::now();
        while !self.running.has_exited()? && start.elapsed() < PIPE_GRACE {
            thread::sleep(Duration::from_micros(200));
        }
        let (status, stderr) = (self.running.end()?, self.said());
        let answer = match status.success() {
            true => Answer::Refusal("it ended without an answer".to_owned()),
            false => failure(status, &String::from_utf8_lossy(&stderr)),
        };
        Ok(Reply { answer, stderr })
    }

    fn said(&self) -> Vec<u8> {
        self.stderr.recv_timeout(PIPE_GRACE).unwrap_or_default()
    }
}

fn read_frame(
    pipe: &mut BufReader<ChildStdout>,
    max_output: usize,
    announce: impl FnOnce(usize),
) -> io::Result<Frame> {
    let mut head = Vec::new();
    if pipe.take(LONGEST_HEAD).read_until(b'\n', &mut head)? == 0 {
        return Ok(Frame::Cut);
    }
    let words = str::from_utf8(&head)
        .ok()
        .and_then(|head| head.strip_suffix('\n')?.trim_end().split_once(' '));
    let (is_ok, len) = match words.map(|(status, len)| (status, len.parse::<usize>())) {
        Some(("ok", Ok(len))) if len <= max_output => (true, len),
        Some(("error", Ok(len))) if len <= LONGEST_ERROR => (false, len),
        Some(("ok" | "error", Ok(_))) => return Ok(Frame::TooLong),
        _ => return Ok(Frame::Malformed(head)),
    };
    if pipe.buffer().len() < len {
        announce(len);
    }
    let mut body = vec![0; len];
    pipe.read_exact(&mut body)?;
    Ok(Frame::Whole(match is_ok {
        true => Answer::Output(body),
        false => Answer::Refusal(format!("it said: {}", one_line(&String::from_utf8_lossy(&body)))),
    }))
}
