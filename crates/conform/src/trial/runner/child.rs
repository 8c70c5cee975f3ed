//! A process that is ended whatever it does, and what its ending means.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::trial::subject::Answer;
use crate::trial::{FindingKind, stderr};

/// How long to wait for the pipes of a program that has been ended.
pub(super) const PIPE_GRACE: Duration = Duration::from_secs(2);

/// The thread is not joined: a process that left the group could keep it waiting.
pub(super) fn background<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<mpsc::Receiver<T>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || drop(sender.send(work())))?;
    Ok(receiver)
}

/// Tells a crash from a refusal.
pub(super) fn failure(status: ExitStatus, said: &str) -> Answer {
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
pub(super) struct Running {
    pub child: Child,
    status: Option<ExitStatus>,
}

impl Running {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        Ok(Self { child: command.spawn()?, status: None })
    }

    /// It leaves the child unreaped, so that no other process can get the id of its group.
    #[cfg(unix)]
    pub fn has_exited(&mut self) -> io::Result<bool> {
        use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};
        if self.status.is_some() {
            return Ok(true);
        }
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(waitid(WaitId::Pid(Pid::from_child(&self.child)), options)?.is_some())
    }

    #[cfg(not(unix))]
    pub fn has_exited(&mut self) -> io::Result<bool> {
        Ok(self.child.try_wait()?.is_some())
    }

    pub fn end(&mut self) -> io::Result<ExitStatus> {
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
