//! Puts cases to a command, several at once.

mod child;
mod once;
mod server;

use std::collections::BTreeMap;
use std::io;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use super::Program;
use super::schedule::Pace;
use super::subject::{Ask, Question, Reply, Subject};
use once::FileNames;
use server::Servers;

/// How far the jobs may run ahead of the case that is due, for each. It bounds the results that wait.
const CASES_PER_JOB: usize = 32;

pub(super) struct Runner<'a> {
    program: &'a Program,
    names: FileNames,
    servers: Servers,
}

impl Subject for Runner<'_> {
    type Error = io::Error;

    const CAN_BE_ENDED: bool = true;

    fn pace(&self) -> Pace {
        if self.program.serves { Pace::Fast } else { Pace::Slow }
    }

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
        let names = FileNames {
            input: format!("input{input_suffix}"),
            output: format!("output{output_suffix}"),
        };
        Self { program, names, servers: Servers::default() }
    }

    /// Once `is_over` is set, nobody waits for the reply.
    fn run(&self, question: Question<'_>, is_over: &AtomicBool) -> io::Result<Reply> {
        let program = self.program;
        let must_stop = || program.stop.load(Ordering::Relaxed) || is_over.load(Ordering::Relaxed);
        if program.serves {
            self.servers.run(program, question, &must_stop)
        } else {
            once::run(program, &self.names, question, &must_stop)
        }
    }
}
