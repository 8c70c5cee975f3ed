//! The laws, and the report of a broken one.

use alloc::{boxed::Box, string::String};
use core::error::Error;
use core::fmt;

use super::Frame;
use crate::{BitOrder, BitStr, BitString};

/// What a relation has to satisfy, and what goes wrong if it does not.
///
/// The first two make up strong uniqueness, and are judged from `emit` alone. The next five make up
/// strong decidability, for input that may still grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Law {
    /// Two values never have the same encoding. Otherwise one of them is lost.
    LeftUniqueness,
    /// No encoding is a proper prefix of another. Otherwise a reader cannot tell where to stop.
    Inextensibility,
    /// The value that `decide` finds emits the bits that were consumed. Otherwise the decoder takes
    /// streams that are outside the relation.
    Soundness,
    /// `decide` finds any emitted value, whatever follows it. Otherwise a round trip fails.
    Completeness,
    /// A proper prefix of an encoding is *incomplete*. Otherwise a stream that arrives in pieces is
    /// refused or misread.
    Patience,
    /// *Yes* and *no* stay the same as the input grows. Otherwise the result depends on where the
    /// input was cut.
    Stability,
    /// Fewer bits than *incomplete* asks for never change it. Otherwise a reader that waits for
    /// them misses an answer.
    NeededBits,
    /// `sample` gives pairs that `emit` confirms. Otherwise generated tests are wrong.
    Sampling,
    /// Nothing panics, on any input or value.
    Totality,
    /// The check finds at least one value. Otherwise it has shown next to nothing.
    Inhabited,
    /// `unit(a).bind(f)` is `f(a)`.
    LeftIdentity,
    /// `m.bind(unit)` is `m`.
    RightIdentity,
    /// It does not matter how two binds are bracketed.
    Associativity,
    /// Two relations that were said to be the same are.
    Equivalence,
    /// Each guard that chance tries is passed by some value. Otherwise what is behind it is untested.
    Reach,
    /// However the input is cut, a format's decoder gives the output and the violation of the reading
    /// with a tree. Otherwise the format means one thing to `explain`, and another to `decompress`.
    Streaming,
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LeftUniqueness => "two values have the same encoding",
            Self::Inextensibility => "one encoding is a proper prefix of another",
            Self::Soundness => "decide finds a value that does not emit the bits consumed",
            Self::Completeness => "decide does not find an emitted value",
            Self::Patience => "a proper prefix of an encoding is not incomplete",
            Self::Stability => "an answer changes as the input grows",
            Self::NeededBits => "incomplete asks for more bits than it takes to change it",
            Self::Sampling => "sample gives a pair that emit does not confirm",
            Self::Totality => "the relation panics",
            Self::Inhabited => "no value of the relation was found",
            Self::LeftIdentity => "unit(a).bind(f) differs from f(a)",
            Self::RightIdentity => "m.bind(unit) differs from m",
            Self::Associativity => "bind is not associative",
            Self::Reach => "a part of the relation was never reached",
            Self::Streaming => "the decoder differs from the reading with a tree",
            Self::Equivalence => "the two relations differ",
        })
    }
}

/// A broken law, the bits that show it, and the seed that finds it again.
///
/// `Debug` prints the same as `Display`, so that `unwrap` in a test is readable.
#[derive(Clone, PartialEq, Eq)]
pub struct Counterexample(Box<Details>);

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0)
    }
}

impl Error for Counterexample {}

#[derive(Clone, PartialEq, Eq)]
struct Details {
    law: Law,
    frame: Frame,
    bits: BitString,
    detail: String,
}

impl Counterexample {
    pub(super) fn new(law: Law, frame: Frame, bits: BitString, detail: String) -> Self {
        Self(Box::new(Details { law, frame, bits, detail }))
    }

    /// The law that is broken.
    pub fn law(&self) -> Law {
        self.0.law
    }

    /// The input or encoding that shows it, in stream order.
    pub fn bits(&self) -> &BitStr {
        &self.0.bits
    }

    /// The position in the stream of the first of those bits: 0 to 7.
    pub fn start(&self) -> u64 {
        self.0.frame.start
    }

    /// The seed of the check.
    pub fn seed(&self) -> u64 {
        self.0.frame.seed
    }
}

impl fmt::Debug for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { law, frame: Frame { seed, packing, start }, bits, detail } = self;
        let packing = if *packing == BitOrder::LsbFirst { "LSB-first" } else { "MSB-first" };
        writeln!(f, "{law} ({law:?})\n  bits: {}\n  {detail}", Digits(bits))?;
        write!(f, "  seed {seed}, packed {packing}, starting at bit {start}")
    }
}

/// Shows bits in stream order; of a long string, the two ends.
pub(super) struct Digits<'a>(pub &'a BitStr);

impl fmt::Display for Digits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const END: usize = 128;
        match self.0.len() {
            0 => f.write_str("(none)"),
            length if length > 2 * END => {
                let (head, tail) = (Self(&self.0[..END]), Self(&self.0[length - END..]));
                write!(f, "{head}…{tail} ({length} in all)")
            }
            _ => self.0.iter().try_for_each(|bit| f.write_str(if *bit { "1" } else { "0" })),
        }
    }
}

/// Says, on a line of its own, where the bits found and those emitted part. Short ones need none.
pub(super) struct Difference<'a>(pub &'a BitStr, pub &'a BitStr);

impl fmt::Display for Difference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 16;
        let Self(found, emitted) = self;
        if found.len().max(emitted.len()) <= SHOWN {
            return Ok(());
        }
        let at = found.iter().zip(*emitted).take_while(|(a, b)| a == b).count();
        let [found, emitted] =
            [found, emitted].map(|bits| Digits(&bits[at..bits.len().min(at + SHOWN)]));
        write!(f, "\n  they part after {at} bits: {found} is emitted as {emitted}")
    }
}

/// Shows a value; of a long one, the start.
pub(super) struct Brief<T>(pub T);

impl<T: fmt::Debug> fmt::Display for Brief<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CHARS: usize = 600;
        let text = alloc::format!("{:?}", self.0);
        match text.char_indices().nth(CHARS) {
            Some((cut, _)) => write!(f, "{}…", &text[..cut]),
            None => f.write_str(&text),
        }
    }
}
