//! The bit reader of the fast path.

use super::{BitOrder, Cursor, WORD_BITS, mirror};
use crate::Stop;

/// In the inner loop, an item that is read by field starts with so many bytes in sight.
const TIGHT_BYTES: usize = 32;

/// How a [`FastCursor`] gets at its bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    /// Each field is loaded where it stands. In a format of whole bytes, the compiler then knows every
    /// shift.
    ByField,
    /// Fields are taken from a word, which is loaded once for each item.
    ByWord,
}

/// Reads bits, and gives `None` where a [`Cursor`] would have to say why. The inner loop also gives up in
/// the last bytes of its input, so whoever gets `None` reads again with a cursor.
///
/// It is fast only where all that uses it is inlined into a loop that knows its packing and access.
#[derive(Clone, Copy, Debug)]
pub struct FastCursor<'a> {
    /// The input from the first byte of the word on.
    rest: &'a [u8],
    word: u64,
    /// How many bits of the word are left. In the inner loop it may wrap: see [`Self::is_sound`].
    unread: u32,
    packing: BitOrder,
    access: Access,
    /// The stream position at which `rest` ends.
    end: u64,
    /// Whether it is known to have moved since its item started. Mostly the compiler knows too.
    has_moved: bool,
    /// Whether it is in the inner loop, which gives up on all that takes a loop or a call.
    pub(crate) is_tight: bool,
}

impl<'a> FastCursor<'a> {
    /// At the same bit as `input`.
    #[inline(always)]
    pub(crate) fn at(input: &Cursor<'a>, packing: BitOrder, access: Access) -> Self {
        let (rest, skew) = input.whole_bytes_on();
        let end = input.position().wrapping_sub(skew.into()).wrapping_add(8 * rest.len() as u64);
        Self {
            rest,
            word: 0,
            unread: 64 - skew,
            packing,
            access,
            end,
            has_moved: false,
            is_tight: false,
        }
    }

    #[inline(always)]
    pub(crate) fn position(&self) -> u64 {
        self.end.wrapping_sub(8 * self.rest.len() as u64).wrapping_add(self.used().into())
    }

    #[inline(always)]
    pub(crate) fn packing(&self) -> BitOrder {
        self.packing
    }

    #[inline(always)]
    fn used(&self) -> u32 {
        64_u32.wrapping_sub(self.unread)
    }

    /// Gets ready for an item, of which at least 57 bits are then there. By field, that has to start at a
    /// byte boundary.
    #[inline(always)]
    pub(crate) fn start_item(&mut self) -> Option<()> {
        self.has_moved = false;
        match self.access {
            Access::ByField if self.unread == 64 => {
                self.unread = 64;
                // The compiler then drops the checks of the item's first fields.
                (!self.is_tight || self.rest.len() >= TIGHT_BYTES).then_some(())
            }
            Access::ByField => None,
            Access::ByWord => self.refill(),
        }
    }

    /// Whether the word has held all fields so far. The inner loop asks once for each item, and not for
    /// each field. Until then a field may be wrong, but only as other input could make it.
    #[inline(always)]
    pub(crate) fn is_sound(&self) -> bool {
        self.access == Access::ByField || !self.is_tight || self.unread.cast_signed() > 0
    }

    #[inline(always)]
    pub(crate) fn has_moved(&self) -> bool {
        self.has_moved
    }

    /// Inside an item: loads the word again, unless more than `enough` of its bits are unread.
    #[cfg(feature = "format")]
    #[inline(always)]
    pub(crate) fn top_up(&mut self, enough: u32) -> Option<()> {
        if self.access == Access::ByField || self.unread.cast_signed() > enough.cast_signed() {
            return Some(());
        }
        self.is_sound().then_some(())?;
        self.refill()
    }

    /// The next `width` bits or more, the first of them lowest. Those past the end are 0.
    #[cfg(feature = "format")]
    #[inline(always)]
    pub(crate) fn peek(&mut self, width: u32) -> Option<u64> {
        match self.access {
            Access::ByField => self.load()?,
            Access::ByWord if self.is_tight || width < self.unread => {}
            Access::ByWord => self.refill()?,
        }
        Some(match self.packing {
            BitOrder::LsbFirst => self.word.wrapping_shr(self.used()),
            BitOrder::MsbFirst => self.word.wrapping_shl(self.used()).reverse_bits(),
        })
    }

    /// Says whether it has moved, and forgets that.
    #[cfg(feature = "format")]
    #[inline(always)]
    pub(crate) fn take_moved(&mut self) -> bool {
        core::mem::take(&mut self.has_moved)
    }

    #[inline(always)]
    fn load(&mut self) -> Option<()> {
        let chunk = match self.rest.first_chunk() {
            Some(&chunk) => chunk,
            None if self.is_tight => return None,
            None => padded(self.rest),
        };
        self.word = match self.packing {
            BitOrder::LsbFirst => u64::from_le_bytes(chunk),
            BitOrder::MsbFirst => u64::from_be_bytes(chunk),
        };
        Some(())
    }

    /// Leaves the whole bytes behind that have been read.
    #[inline(always)]
    fn drop_bytes(&mut self) -> Option<()> {
        self.rest = self.rest.get(self.used() as usize / 8..)?;
        self.unread = 64 - self.used() % 8;
        Some(())
    }

    #[inline(always)]
    fn refill(&mut self) -> Option<()> {
        let (rest, unread) = (self.rest.get(self.used() as usize / 8..)?, 64 - self.used() % 8);
        (self.rest, self.unread) = (rest, unread);
        self.load()
    }

    #[inline(always)]
    pub(crate) fn aligned_bytes(&self) -> Option<&'a [u8]> {
        self.rest
            .get(self.used() as usize / 8..)
            .filter(|_| self.is_sound() && self.unread.is_multiple_of(8))
    }

    /// Goes on at `rest`, which is an end of its input, after `skew` bits.
    #[inline(always)]
    pub(crate) fn move_to(&mut self, rest: &'a [u8], skew: u32) -> Option<()> {
        (self.rest, self.unread) = (rest, 64 - skew);
        if self.access == Access::ByWord { self.load() } else { Some(()) }
    }

    #[inline(always)]
    pub(crate) fn note_move(&mut self, has_moved: bool) {
        self.has_moved |= has_moved;
    }

    /// Whether it is sure that a further bit follows.
    #[inline(always)]
    pub(crate) fn has_more(&self) -> bool {
        match self.access {
            _ if !self.is_tight => self.rest.len() > self.used() as usize / 8,
            // A field always leaves a bit of the word unread.
            Access::ByWord => true,
            Access::ByField => self.rest.len() >= 8,
        }
    }

    /// See [`Cursor::read_bits`].
    #[inline(always)]
    pub(crate) fn read_bits(&mut self, width: u32, order: BitOrder) -> Option<u64> {
        match self.access {
            Access::ByField if width <= WORD_BITS => self.load()?,
            Access::ByField => return None,
            Access::ByWord if self.is_tight || width < self.unread => {}
            Access::ByWord => self.refill().filter(|()| width <= WORD_BITS)?,
        }
        let used = self.used();
        self.unread = self.unread.wrapping_sub(width);
        if !self.is_tight && self.rest.len() < self.used().div_ceil(8) as usize {
            return None;
        }
        self.has_moved |= width > 0;
        let shift = if self.packing == BitOrder::LsbFirst { used } else { self.unread };
        let number = self.word.wrapping_shr(shift) & !u64::MAX.wrapping_shl(width);
        if self.access == Access::ByField {
            self.drop_bytes()?;
        }
        Some(if order == self.packing { number } else { mirror(number, width) })
    }

    #[inline(always)]
    pub(crate) fn cursor(&self) -> Cursor<'a> {
        Cursor::new(self.rest, self.packing)
            .skipped(self.used().into())
            .starting_at(self.position())
    }

    /// For a relation with no fast path of its own.
    #[inline(always)]
    pub(crate) fn by_cursor<T>(
        &mut self,
        read: impl FnOnce(&mut Cursor<'a>) -> Result<T, Stop>,
    ) -> Option<T> {
        let mut cursor = self.is_sound().then(|| self.cursor())?;
        let value = read(&mut cursor).ok()?;
        self.has_moved |= cursor.position() != self.position();
        let (rest, skew) = cursor.whole_bytes_on();
        self.move_to(rest, skew).map(|()| value)
    }
}

/// The last bytes of the input, and then zeros.
#[inline(always)]
fn padded(rest: &[u8]) -> [u8; 8] {
    core::hint::cold_path();
    rest.iter().rev().fold(0, |word: u64, &byte| word << 8 | u64::from(byte)).to_le_bytes()
}
