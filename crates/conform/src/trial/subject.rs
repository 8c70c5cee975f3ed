//! What is on trial.

use std::convert::Infallible;
use std::fmt::Display;
use std::ops::{ControlFlow, Range};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::schedule::Pace;
use super::{Evidence, FindingKind, Plan};
use crate::text::one_line;

/// One run.
#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub input: &'a [u8],
    pub plan: Option<&'a Plan>,
    /// The size of the larger side, by which the run's time is judged.
    pub work: usize,
    pub max_output: usize,
}

pub(super) struct Reply {
    pub answer: Answer,
    pub stderr: Vec<u8>,
}

#[derive(PartialEq)]
pub(super) enum Answer {
    Output(Vec<u8>),
    /// It reported an error, in these words.
    Refusal(String),
    /// A crash, a hang or endless output.
    Misbehaviour(FindingKind, String),
}

impl Answer {
    pub fn endless(limit: usize) -> Self {
        Self::Misbehaviour(FindingKind::EndlessOutput, format!("it wrote more than {limit} bytes"))
    }
}

impl Reply {
    pub fn into_evidence(self, question: Question<'_>) -> Evidence {
        let output = if let Answer::Output(output) = self.answer { Some(output) } else { None };
        let (input, plan) = (question.input.to_vec(), question.plan.cloned());
        Evidence { input, output, plan, stderr: self.stderr }
    }
}

/// Puts a question to the subject.
pub(super) type Ask<'a, E> = &'a mut dyn FnMut(Question<'_>) -> Result<Reply, E>;

pub(super) trait Subject {
    /// Why the trial itself cannot go on.
    type Error;

    /// Whether the trial outlives a hang.
    const CAN_BE_ENDED: bool;

    fn pace(&self) -> Pace {
        Pace::Fast
    }

    fn ask(&mut self, question: Question<'_>) -> Result<Reply, Self::Error>;

    /// Runs `case` for each index, perhaps several at once, and gives `take` the results in order.
    fn each<T: Send>(
        &mut self,
        indices: Range<usize>,
        case: impl Fn(usize, Ask<'_, Self::Error>) -> Result<T, Self::Error> + Sync,
        mut take: impl FnMut(T) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Self::Error> {
        for index in indices {
            if take(case(index, &mut |question| self.ask(question))?).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

pub(super) struct Function<F>(pub F);

impl<E: Display, F: FnMut(&[u8], &Plan) -> Result<Vec<u8>, E>> Subject for Function<F> {
    type Error = Infallible;

    const CAN_BE_ENDED: bool = false;

    fn ask(&mut self, question: Question<'_>) -> Result<Reply, Infallible> {
        let Question { input, plan, max_output, .. } = question;
        let plan = plan.cloned().unwrap_or_default();
        let answer = match catch_unwind(AssertUnwindSafe(|| (self.0)(input, &plan))) {
            Ok(Ok(output)) if output.len() > max_output => Answer::endless(max_output),
            Ok(Ok(output)) => Answer::Output(output),
            Ok(Err(error)) => Answer::Refusal(one_line(&error.to_string())),
            Err(panic) => {
                let owned = panic.downcast_ref::<String>().map(String::as_str);
                let words = owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
                Answer::Misbehaviour(
                    FindingKind::Crash,
                    format!("it panicked: {}", one_line(words)),
                )
            }
        };
        Ok(Reply { answer, stderr: Vec::new() })
    }
}

/// Drops the plan from `evidence` if the subject does the very same without it.
pub(super) fn drop_idle_plan<E>(
    evidence: &mut Evidence,
    question: impl for<'a> Fn(&'a [u8], Option<&'a Plan>) -> Question<'a>,
    ask: Ask<'_, E>,
) -> Result<(), E> {
    let planned = ask(question(&evidence.input, evidence.plan.as_ref()))?;
    if ask(question(&evidence.input, None))?.answer == planned.answer {
        evidence.plan = None;
    }
    Ok(())
}
