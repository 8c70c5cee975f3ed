use core::{fmt, ops::Range};

use relflate_spec::Violation;
use relflate_spec::reason::TRUNCATED;

/// What a [`Recovery`](crate::Recovery) comes upon.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding<'a> {
    /// The next bytes of output. Whether a checksum vouches for them is told later.
    Data(&'a [u8]),
    /// Damage, at the output's present end.
    Loss(Loss),
    /// No checksum vouches for these bytes of the output, so any of them may be wrong. By the end of
    /// a damaged file, all such bytes have been reported, in order.
    Unchecked(Range<u64>),
}

/// One piece of damage.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// How it showed.
    pub cause: Violation,
    /// Bytes of the input. Decoding goes on at their end, unless the file ends there.
    pub input: Range<u64>,
    /// Whether those were passed over. Otherwise they were decoded, and the damage lies somewhere
    /// among them.
    pub is_skipped: bool,
    /// The last offset at which decoding was plainly on track. Damaged tokens mostly decode to other
    /// tokens, so the damage may start anywhere from here on.
    pub earliest: u64,
    /// The longest run of 64 or more zeros since the member's start or the last loss, up to where
    /// decoding goes on. A bad sector looks like that, but so does some valid data.
    pub zeros: Option<Range<u64>>,
    /// How many bytes of output precede it.
    pub output_offset: u64,
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { cause, input: Range { start, end }, is_skipped, earliest, zeros, output_offset } =
            self;
        match is_skipped {
            true if cause.reason() == TRUNCATED => write!(f, "lost the input from byte {start} on"),
            true if start == end => write!(f, "lost some input just before byte {start}"),
            true => write!(f, "lost bytes {start} to {} of the input", end - 1),
            false => write!(f, "lost data in bytes {start} to {} of the input", end - 1),
        }?;
        write!(f, ", at byte {output_offset} of the output: {cause}")?;
        if earliest < start {
            let unless = if cause.reason() == TRUNCATED { "unless it is just cut, " } else { "" };
            write!(f, "; {unless}the damage may start as early as byte {earliest}")?;
        }
        if let Some(Range { start, end }) = zeros {
            write!(f, "; bytes {start} to {} are all zeros, as from a bad sector", end - 1)?;
        }
        Ok(())
    }
}
