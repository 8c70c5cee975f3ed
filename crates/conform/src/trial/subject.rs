//! What is on trial.

use std::convert::Infallible;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::FindingKind;
use crate::text::one_line;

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

pub(super) trait Subject {
    /// Why the trial itself cannot go on.
    type Error;

    fn answer(&mut self, input: &[u8], max_output: usize) -> Result<Answer, Self::Error>;
}

pub(super) struct Function<F>(pub F);

impl<E: Display, F: FnMut(&[u8]) -> Result<Vec<u8>, E>> Subject for Function<F> {
    type Error = Infallible;

    fn answer(&mut self, input: &[u8], max_output: usize) -> Result<Answer, Infallible> {
        Ok(match catch_unwind(AssertUnwindSafe(|| (self.0)(input))) {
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
        })
    }
}
