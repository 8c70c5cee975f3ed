//! Decoding that goes on after damage. This is the driver: decode, search, resume, and keep account of
//! what a checksum vouches for. A [`Method`] knows where a format can be entered.

mod backlog;
mod budget;
mod finding;

use alloc::{collections::VecDeque, vec::Vec};
use core::ops::Range;
use std::io::{self, Read};

pub(crate) use backlog::{Backlog, LOOK_BACK_BYTES};
pub use budget::Budget;
pub use finding::{Finding, Loss};

/// What is next, once the method has handed out all that it may.
pub(crate) enum Plan<M: Method> {
    Decode,
    /// For a place to go on at, from this bit.
    Search(M::Damage, u64),
    /// At this place, or at the file's end.
    Resume(M::Damage, Option<M::Entry>),
    /// The output limit is reached.
    Fail(M::Error),
    End,
}

pub(crate) trait Method: Sized {
    type Damage: Clone;
    type Entry: Copy;
    type Error: Clone;

    /// Moves any output that is ready into `data`, which is empty.
    fn take_output(&mut self, data: &mut Vec<u8>);

    /// Makes more output of what has been found sound, and returns whether it could go on.
    fn follow<R>(&mut self, _: &Backlog<R>, _: &mut Account) -> bool {
        false
    }

    fn decode<R: Read>(&mut self, input: &mut Backlog<R>) -> io::Result<Plan<Self>>;

    fn search<R: Read>(
        &mut self,
        input: &mut Backlog<R>,
        damage: Self::Damage,
        from: u64,
    ) -> io::Result<Plan<Self>>;

    /// Gets ready to decode from `entry`, after so much output, and says what has been lost.
    fn resume<R>(
        &mut self,
        input: &Backlog<R>,
        damage: Self::Damage,
        entry: Option<Self::Entry>,
        output_len: u64,
    ) -> Loss;

    /// The offset in the output from which nothing is vouched for.
    fn vouched_until(&self) -> u64;

    /// At the file's end: whether the output after that is in doubt, though no fault follows it.
    fn ends_in_doubt(&self) -> bool;

    fn io_error(error: Self::Error) -> io::Error;
}

/// How much output there is, and what has to be said of it.
#[derive(Default)]
pub(crate) struct Account {
    output_len: u64,
    /// How much of it has been found checked or unchecked.
    judged: u64,
    /// The latest unchecked bytes, which are reported once they cannot grow.
    unchecked: Range<u64>,
    due: VecDeque<Finding<'static>>,
}

impl Account {
    /// Counts as unchecked all the output from this offset on.
    pub fn doubt_from(&mut self, offset: u64) {
        let start = self.judged.max(offset);
        if start < self.output_len {
            if start > self.unchecked.end {
                self.report_unchecked();
                self.unchecked.start = start;
            }
            self.unchecked.end = self.output_len;
        }
        self.judged = self.output_len;
    }

    fn report_unchecked(&mut self) {
        self.due.extend(
            (!self.unchecked.is_empty()).then(|| Finding::Unchecked(self.unchecked.clone())),
        );
        self.unchecked.start = self.unchecked.end;
    }
}

pub(crate) struct Driver<R, M: Method> {
    input: Backlog<R>,
    pub method: M,
    plan: Plan<M>,
    account: Account,
    data: Vec<u8>,
}

impl<R, M: Method> Driver<R, M> {
    pub fn new(source: R, method: M) -> Self {
        Self {
            input: Backlog::new(source),
            method,
            plan: Plan::Decode,
            account: Account::default(),
            data: Vec::new(),
        }
    }

    pub fn output_len(&self) -> u64 {
        self.account.output_len
    }
}

impl<R: Read, M: Method> Driver<R, M> {
    pub fn next_finding(&mut self) -> io::Result<Option<Finding<'_>>> {
        let Self { input, method, plan, account, data } = self;
        loop {
            if let Some(finding) = account.due.pop_front() {
                return Ok(Some(finding));
            }
            data.clear();
            method.take_output(data);
            if !data.is_empty() {
                account.output_len += data.len() as u64;
                return Ok(Some(Finding::Data(data)));
            }
            if method.follow(input, account) {
                continue;
            }
            let is_unjudged = account.judged < account.output_len;
            match &*plan {
                Plan::Decode => *plan = method.decode(input)?,
                Plan::Search(damage, from) => {
                    *plan = method.search(input, damage.clone(), *from)?
                }
                Plan::Resume(damage, entry) => {
                    account.doubt_from(method.vouched_until());
                    let loss = method.resume(input, damage.clone(), *entry, account.output_len);
                    account.due.push_back(Finding::Loss(loss));
                    *plan = if entry.is_some() { Plan::Decode } else { Plan::End };
                }
                Plan::Fail(_) if is_unjudged => account.doubt_from(method.vouched_until()),
                Plan::End if is_unjudged && method.ends_in_doubt() => {
                    account.doubt_from(method.vouched_until())
                }
                Plan::Fail(error) if account.unchecked.is_empty() => {
                    return Err(M::io_error(error.clone()));
                }
                Plan::End if account.unchecked.is_empty() => return Ok(None),
                Plan::Fail(_) | Plan::End => account.report_unchecked(),
            }
        }
    }
}
