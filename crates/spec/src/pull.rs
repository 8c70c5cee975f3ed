//! Reading from input that grows on demand: what lies between a relation and a `Reader`.
//!
//! A field is simply asked again once more has arrived, which strong uniqueness makes sound. A
//! combinator overrides [`Decide::pull`] to pull its parts in turn, so that nothing that has been
//! read is read again.

use crate::{Cursor, Decide, Incomplete, Stop};

/// Input that can be made to grow.
pub trait Supply {
    /// The unread bits that have arrived.
    fn cursor(&self) -> Cursor<'_>;

    /// Marks the bits before `position` as read.
    fn move_to(&mut self, position: u64);

    /// Waits until the answer `want` may have changed. `false` if it never will.
    fn wait(&mut self, want: &mut Incomplete) -> bool;
}

/// The next value, and the position where it ends.
pub(crate) fn look<R: Decide + ?Sized>(
    relation: &R,
    input: &mut dyn Supply,
) -> Result<(R::Value, u64), Stop> {
    loop {
        let mut cursor = input.cursor();
        let mut want = match relation.read(&mut cursor) {
            Err(Stop::Incomplete(want)) => want,
            answer => return Ok((answer?, cursor.position())),
        };
        if !input.wait(&mut want) {
            return Err(want.into());
        }
    }
}

/// [`Decide::pull`] for a value that has most likely arrived whole, so that `read` will do.
pub(crate) fn read_or_pull<R: Decide>(
    relation: &R,
    input: &mut dyn Supply,
) -> Result<R::Value, Stop> {
    let mut cursor = input.cursor();
    match relation.read(&mut cursor) {
        Err(Stop::Incomplete(_)) => relation.pull(input),
        answer => {
            input.move_to(cursor.position());
            answer
        }
    }
}
