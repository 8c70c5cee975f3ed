//! Content whose bytes are spelt in some other way in the input, such as with escapes.

use alloc::vec::Vec;

use super::TRIES;
use crate::meaning::relation_by_meaning;
use crate::pull::{Supply, read_or_pull};
use crate::reason::{NO_PROGRESS, SIZE_MISMATCH};
use crate::relation::preserves_laws;
use crate::stack::StackBase;
use crate::{
    BitOrder, Cursor, Incomplete, Lawful, Meaningful, Rng, Stop, Violation, Writer, ensure,
};

/// So many bytes are translated at first, and then four times as many at each further try.
const FIRST_BYTES: usize = 256;

/// `content`, each of whose bytes is spelt as `spelling(earlier)` says, which gets the bytes before it.
/// The content has to take whole bytes. Its violations and traces lie at their places in the input.
///
/// ```
/// use relflate_spec::notation::*;
///
/// const MARKER: Reason = Reason::new("marker", "a marker comes before the end of the data");
///
/// relation! {
///     /// As in JPEG: a 0 follows each 255.
///     fn stuffed() -> u8 {
///         value <- byte();
///         if value == 0xff { _ <- byte().exactly(0, MARKER); }
///         => value
///     }
/// }
///
/// let number = translated(|_| stuffed(), be::<u32>());
/// assert_eq!(number.decide_all(&[1, 0xff, 0, 2, 3])?, 0x01ff_0203);
/// assert_eq!(number.decide_all(&[1, 0xff, 0xd9]).unwrap_err().bit(), 16);
/// # Ok::<(), Violation>(())
/// ```
pub fn translated<S, F, R>(spelling: F, content: R) -> Translated<F, R>
where
    S: Lawful<Value = u8>,
    F: Fn(&[u8]) -> S,
    R: crate::Relation,
{
    Translated { spelling, content }
}

/// See [`translated`].
#[derive(Clone, Copy, Debug)]
pub struct Translated<F, R> {
    spelling: F,
    content: R,
}

/// The content's bytes so far, and where they lie.
struct Translation {
    bytes: Vec<u8>,
    /// For the first byte, and each after one that has not taken eight bits: its index and its bit.
    anchors: Vec<(usize, u64)>,
    /// Why there are no more.
    stop: Option<Stop>,
}

impl Translation {
    fn at(start: u64) -> Self {
        Self { bytes: Vec::new(), anchors: alloc::vec![(0, start)], stop: None }
    }

    fn start_of(&self, index: usize) -> u64 {
        let (first, bit) =
            self.anchors[self.anchors.partition_point(|&(first, _)| first <= index) - 1];
        bit + 8 * (index - first) as u64
    }

    /// The bit of the input for one of the content.
    fn place(&self, bit: u64) -> u64 {
        let index = self.bytes.len().min((bit / 8) as usize);
        match index < self.bytes.len() {
            true => (self.start_of(index) + bit % 8).min(self.start_of(index + 1) - 1),
            false => self.start_of(index),
        }
    }

    /// Takes in what a spelling has answered, which has left the input at `end`.
    fn add(&mut self, answer: Result<u8, Stop>, end: u64) {
        let start = self.start_of(self.bytes.len());
        match answer {
            Ok(_) if end == start => {
                self.stop = Some(Violation::from(NO_PROGRESS).offset_by(start).into())
            }
            Ok(byte) => {
                self.bytes.push(byte);
                self.anchors.extend((end != start + 8).then_some((self.bytes.len(), end)));
            }
            Err(stop) => self.stop = Some(stop),
        }
    }

    /// Turns the content's answer, which has taken so many bits, into that of the whole.
    fn conclude<T>(&mut self, answer: Result<T, Stop>, bits: u64) -> Result<T, Stop> {
        let fault = match answer {
            Ok(value) if bits.is_multiple_of(8) => return Ok(value),
            Ok(_) => unread_bits(bits),
            Err(Stop::No(fault)) => fault,
            Err(wanting) => return Err(self.stop.take().unwrap_or(wanting)),
        };
        let bit = self.place(fault.bit());
        Err(fault.at(bit).into())
    }
}

fn unread_bits(bits: u64) -> Violation {
    SIZE_MISMATCH.with("unread bits", bits.wrapping_neg() % 8).offset_by(bits)
}

/// Translates each byte when the content asks for it.
struct Translating<'a, F> {
    outer: &'a mut dyn Supply,
    spelling: &'a F,
    translation: Translation,
    packing: BitOrder,
    position: u64,
}

impl<S: Lawful<Value = u8>, F: Fn(&[u8]) -> S> Supply for Translating<'_, F> {
    fn cursor(&self) -> Cursor<'_> {
        let mut cursor = Cursor::new(&self.translation.bytes, self.packing).skipped(self.position);
        cursor.stack = self.outer.cursor().stack;
        cursor
    }

    fn move_to(&mut self, position: u64) {
        self.position = position;
    }

    fn stack(&mut self) -> &mut StackBase {
        self.outer.stack()
    }

    fn wait(&mut self, want: &mut Incomplete) -> bool {
        while self.translation.stop.is_none() {
            let (len, next) =
                (self.translation.bytes.len(), (self.spelling)(&self.translation.bytes));
            let answer =
                read_or_pull(self.outer, |input| next.read(input), |input| next.pull(input));
            self.translation.add(answer, self.outer.cursor().position());
            if self.translation.stop.is_none()
                && want.is_relieved_by(&self.translation.bytes[len..])
            {
                return true;
            }
        }
        false
    }
}

impl<S: Lawful<Value = u8>, F: Fn(&[u8]) -> S, R> Translated<F, R> {
    /// Has `write` write the content, and spells that.
    fn spelt<T>(
        &self,
        out: &mut Writer,
        write: impl FnOnce(&mut Writer) -> Result<T, Violation>,
    ) -> Result<T, Violation> {
        let (start, mut content) = (out.position(), Writer::new(out.packing()));
        let result = write(&mut content).map_err(|fault| fault.offset_by(start))?;
        ensure(content.position().is_multiple_of(8), || {
            unread_bits(content.position()).offset_by(start)
        })?;
        let bytes = content.as_bytes();
        for (index, byte) in bytes.iter().enumerate() {
            let start = out.position();
            (self.spelling)(&bytes[..index]).write(byte, out)?;
            ensure(out.position() > start, || Violation::from(NO_PROGRESS).offset_by(start))?;
        }
        Ok(result)
    }
}

impl<S: Lawful<Value = u8>, F: Fn(&[u8]) -> S, R: crate::Relation> Meaningful for Translated<F, R> {
    type Meaning = ();

    fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<(R::Value, ()), Stop> {
        let (mut ahead, mark) = (input.untraced(), input.mark());
        let (mut translation, mut wanted) = (Translation::at(input.position()), FIRST_BYTES);
        // Only the content knows where it ends, so it is tried on more and more.
        let (answer, bits) = loop {
            while translation.bytes.len() < wanted && translation.stop.is_none() {
                let answer = (self.spelling)(&translation.bytes).read(&mut ahead);
                translation.add(answer, ahead.position());
            }
            let mut inside = input.over(&translation.bytes, input.packing());
            match self.content.read(&mut inside) {
                Err(Stop::Incomplete(_)) if translation.stop.is_none() => input.forget_since(mark),
                answer => break (answer, inside.position()),
            }
            wanted = wanted.saturating_mul(4);
        };
        input.relocate_since(mark, |bits| {
            translation.place(bits.start)..translation.place(bits.end)
        });
        let value = translation.conclude(answer, bits)?;
        input.advance(translation.place(bits) - input.position())?;
        Ok((value, ()))
    }

    fn pull_meaning(&self, outer: &mut dyn Supply) -> Result<(R::Value, ()), Stop> {
        let (translation, packing) =
            (Translation::at(outer.cursor().position()), outer.cursor().packing());
        let mut inside =
            Translating { outer, spelling: &self.spelling, translation, packing, position: 0 };
        let answer = self.content.pull(&mut inside);
        Ok((inside.translation.conclude(answer, inside.position)?, ()))
    }

    fn write_meaning(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        self.spelt(out, |inside| self.content.write(value, inside))
    }

    fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer) -> Option<(R::Value, ())> {
        rng.retry(TRIES, out, |rng, out| {
            let draw = |inside: &mut Writer| {
                self.content.draw(rng, inside).ok_or_else(|| crate::reason::NO_ENCODING.into())
            };
            Some((self.spelt(out, draw).ok()?, ()))
        })
    }
}

relation_by_meaning!([S: Lawful<Value = u8>, F: Fn(&[u8]) -> S, R: crate::Relation] Translated<F, R> => R::Value);
preserves_laws!([S: Lawful<Value = u8>, F: Fn(&[u8]) -> S, R: crate::Relation] Translated<F, R>: R);
