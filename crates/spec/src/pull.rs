//! Reading from input that grows on demand: what lies between a relation and a `Reader`.
//!
//! A field is simply asked again once more has arrived, which strong uniqueness makes sound. A
//! combinator overrides `Decide::pull` to pull its parts in turn, so that nothing that has been
//! read is read again.

use crate::stack::StackBase;
use crate::{Cursor, Incomplete, Stop, Writer};

/// Input that can be made to grow.
pub trait Supply {
    /// The unread bits that have arrived.
    fn cursor(&self) -> Cursor<'_>;

    /// Marks the bits before `position` as read.
    fn move_to(&mut self, position: u64);

    /// See [`StackBase`].
    fn stack(&mut self) -> &mut StackBase;

    /// Waits until the answer `want` may have changed. `false` if it never will.
    fn wait(&mut self, want: &mut Incomplete) -> bool;
}

/// What `read` gives once enough has arrived, and the position where that ends.
pub(crate) fn look<T>(
    input: &mut dyn Supply,
    read: impl Fn(&mut Cursor<'_>) -> Result<T, Stop>,
) -> Result<(T, u64), Stop> {
    loop {
        let mut cursor = input.cursor();
        let mut want = match read(&mut cursor) {
            Err(Stop::Incomplete(want)) => want,
            answer => return Ok((answer?, cursor.position())),
        };
        if !input.wait(&mut want) {
            return Err(want.into());
        }
    }
}

/// Pulls something that counts as one field.
pub(crate) fn pull_whole<T>(
    input: &mut dyn Supply,
    read: impl Fn(&mut Cursor<'_>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let (value, end) = look(input, read)?;
    input.move_to(end);
    Ok(value)
}

/// `pull` for a value that has most likely arrived whole, so that `read` will do.
pub(crate) fn read_or_pull<T>(
    input: &mut dyn Supply,
    read: impl FnOnce(&mut Cursor<'_>) -> Result<T, Stop>,
    pull: impl FnOnce(&mut dyn Supply) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let mut cursor = input.cursor();
    match read(&mut cursor) {
        Err(Stop::Incomplete(_)) => pull(input),
        answer => {
            input.move_to(cursor.position());
            answer
        }
    }
}

/// A supply that hands each whole byte to `see` once it has been read. Bytes count from where it starts.
pub(crate) struct Watched<'a> {
    supply: &'a mut dyn Supply,
    see: &'a mut dyn FnMut(&[u8]),
    /// The bits of a byte that is not whole yet.
    begun: Writer,
}

impl<'a> Watched<'a> {
    #[inline]
    pub fn new(supply: &'a mut dyn Supply, see: &'a mut dyn FnMut(&[u8])) -> Self {
        Self { begun: Writer::new(supply.cursor().packing()), supply, see }
    }
}

impl Supply for Watched<'_> {
    #[inline]
    fn cursor(&self) -> Cursor<'_> {
        self.supply.cursor()
    }

    #[inline]
    fn move_to(&mut self, position: u64) {
        let unread = self.supply.cursor();
        self.begun.write_rest(unread.limited(position - unread.position()));
        (self.see)(&self.begun.take_bytes());
        self.supply.move_to(position);
    }

    #[inline]
    fn stack(&mut self) -> &mut StackBase {
        self.supply.stack()
    }

    #[inline]
    fn wait(&mut self, want: &mut Incomplete) -> bool {
        self.supply.wait(want)
    }
}
