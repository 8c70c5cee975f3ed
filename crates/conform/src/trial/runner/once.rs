//! Starts a command for one case.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use super::child::{PIPE_GRACE, Running, background, failure};
use crate::trial::program::{IN, OUT, SERVE};
use crate::trial::subject::{Answer, Question, Reply};
use crate::trial::{FindingKind, Plan, Program, stderr};

/// Of the files that `{in}` and `{out}` stand for.
pub(super) struct FileNames {
    pub input: String,
    pub output: String,
}

pub(super) fn run(
    program: &Program,
    names: &FileNames,
    question: Question<'_>,
    must_stop: &dyn Fn() -> bool,
) -> io::Result<Reply> {
    let Question { input, plan, work, max_output } = question;
    let (reads_file, writes_file) = (program.mentions(IN), program.mentions(OUT));
    let folder = (reads_file || writes_file).then(tempfile::tempdir).transpose()?;
    let path = |name| folder.as_ref().map(|folder| folder.path().join(name)).unwrap_or_default();
    let (input_path, output_path) = (path(&names.input), path(&names.output));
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
    command.env_remove(SERVE);
    command.stdin(pipe_unless(reads_file)).stdout(pipe_unless(writes_file)).stderr(Stdio::piped());
    let mut running = Running::spawn(&mut command)?;

    if let Some(mut stdin) = running.child.stdin.take() {
        let input = input.to_vec();
        // A program that refuses early does not read it all.
        background(move || stdin.write_all(&input))?;
    }
    let (stdout, stderr) = (running.child.stdout.take(), running.child.stderr.take());
    let stdout = stdout.map(|pipe| background(move || read_up_to(pipe, max_output))).transpose()?;
    let stderr = stderr.map(|pipe| background(move || stderr::read(pipe))).transpose()?;

    let timeout = program.time_for(work);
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
        (None, None) if output_path.is_file() => read_up_to(File::open(&output_path)?, max_output),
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

/// All of `source`, or `None` if that is more than `limit` bytes.
fn read_up_to(source: impl Read, limit: usize) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    source.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    Ok((bytes.len() <= limit).then_some(bytes))
}
