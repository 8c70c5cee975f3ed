//! How to find the places at which a file can be entered.

use alloc::sync::Arc;
use core::fmt;

use relflate_spec::BitOrder;
use relflate_spec::format::{Arrival, Driver, Producer, Settings};

use super::native::whole_file;

type Resume = dyn Fn(&Settings, Option<&Arrival>, BitOrder) -> Driver<'static> + Send + Sync;

#[cfg(feature = "std")]
type List =
    fn(&dyn crate::read_at::ReadAt, &mut dyn FnMut(u64, u64)) -> std::io::Result<Option<u64>>;

#[derive(Clone, Copy, Debug)]
enum Marker {
    Bytes(&'static [u8]),
    Bits { value: u64, width: u32 },
    Header { reach: usize, test: fn(&[u8]) -> bool },
}

/// How large a file's parts are. See [`EntryPoints::sized_by`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "std"), allow(dead_code))]
pub struct PartSize {
    pub(super) input: u64,
    pub(super) output: u64,
}

impl PartSize {
    /// A part of `input` bytes that decodes to `output` bytes.
    pub fn new(input: u64, output: u64) -> Self {
        Self { input, output }
    }
}

/// What each [`entry_point`](relflate_spec::format::entry_point) of a format starts with, and the rules
/// for the rest of a file from there. Other data may look the same: that costs time, and changes no
/// result.
#[derive(Clone)]
#[cfg_attr(not(feature = "std"), allow(dead_code))]
pub struct EntryPoints {
    marker: Marker,
    resume: Arc<Resume>,
    pub(super) block_bytes: u64,
    pub(super) spacing: Option<u64>,
    pub(super) may_be_nested: bool,
    pub(super) first_part: fn(&[u8]) -> Option<PartSize>,
    #[cfg(feature = "std")]
    pub(crate) list: Option<List>,
}

impl EntryPoints {
    /// Those that start with these bytes, at a byte boundary. `rest_of_file` gets the settings, and the
    /// latest entry point that the file has had, if any, to take its key from.
    ///
    /// # Panics
    /// If there are no bytes.
    pub fn at_bytes<P: Producer + Send + Sync + 'static>(
        marker: &'static [u8],
        rest_of_file: impl Fn(&Settings, Option<&Arrival>) -> P + Send + Sync + 'static,
    ) -> Self {
        assert!(!marker.is_empty(), "a marker has at least one byte");
        Self::new(Marker::Bytes(marker), rest_of_file)
    }

    /// Those that start at any bit with this number, whose `width` bits are in the file's own order.
    ///
    /// # Panics
    /// Unless `width` is from 8 to 56.
    pub fn at_bits<P: Producer + Send + Sync + 'static>(
        value: u64,
        width: u32,
        rest_of_file: impl Fn(&Settings, Option<&Arrival>) -> P + Send + Sync + 'static,
    ) -> Self {
        assert!((8..=56).contains(&width), "a marker has 8 to 56 bits");
        Self::new(Marker::Bits { value, width }, rest_of_file)
    }

    /// Those at a byte boundary that have no marker, but a header that shows itself, as by a checksum.
    /// `is_header` gets the next `reach` bytes, or fewer where no more are at hand. It is asked at every
    /// byte, so it should say no quickly.
    pub fn at_headers<P: Producer + Send + Sync + 'static>(
        reach: usize,
        is_header: fn(&[u8]) -> bool,
        rest_of_file: impl Fn(&Settings, Option<&Arrival>) -> P + Send + Sync + 'static,
    ) -> Self {
        Self::new(Marker::Header { reach, test: is_header }, rest_of_file)
    }

    fn new<P: Producer + Send + Sync + 'static>(
        marker: Marker,
        rest_of_file: impl Fn(&Settings, Option<&Arrival>) -> P + Send + Sync + 'static,
    ) -> Self {
        let resume = Arc::new(move |settings: &Settings, latest: Option<&Arrival>, packing| {
            whole_file(rest_of_file(settings, latest), packing, settings).driver()
        });
        Self {
            marker,
            resume,
            block_bytes: 1 << 20,
            spacing: None,
            may_be_nested: true,
            first_part: |_| None,
            #[cfg(feature = "std")]
            list: None,
        }
    }

    /// Says how many bytes of input a block has at most, which is 1 MiB by default. A damaged one may
    /// run over that much, and a whole file of that size may lie in one as it is.
    #[must_use]
    pub fn blocks_up_to(self, bytes: u64) -> Self {
        Self { block_bytes: bytes, ..self }
    }

    /// Says that every long file has one after about so many bytes of output. Threads then start at
    /// once, and not only when the file has shown a second.
    #[must_use]
    pub fn every(self, output_bytes: u64) -> Self {
        Self { spacing: Some(output_bytes), ..self }
    }

    /// Has `first_part` tell from a file's first bytes how large its parts are. Threads then start at
    /// once, and take parts of up to twice the settings' `max_window`.
    #[must_use]
    pub fn sized_by(self, first_part: fn(&[u8]) -> Option<PartSize>) -> Self {
        Self { first_part, ..self }
    }

    /// Says that the format stores no bytes as they are, so that no other file's entry points can show
    /// inside one of its own.
    #[must_use]
    pub fn never_nested(self) -> Self {
        Self { may_be_nested: false, ..self }
    }

    /// What [`every`](Self::every) has said.
    pub fn spacing(&self) -> Option<u64> {
        self.spacing
    }
}

#[cfg(feature = "std")]
impl EntryPoints {
    /// Has `list` read a table of its entry points that a file may hold, for [`Index::in_file`](crate::index::Index::in_file).
    ///
    /// It gives them to its second argument in order, each as a byte of the file and of the output, and only those with the
    /// first one's key. It returns the length of the output, or `None` if the file has no such table, or one that does not fit.
    #[must_use]
    pub fn listed_by(self, list: List) -> Self {
        Self { list: Some(list), ..self }
    }

    /// A decoder from this bit on, which reports its entry points.
    pub(crate) fn driver_at(
        &self,
        bit: u64,
        (settings, packing): (&Settings, BitOrder),
        latest: Option<&Arrival>,
    ) -> Driver<'static> {
        (self.resume)(settings, latest, packing).starting_at(bit).reporting_entries()
    }

    /// How many bytes a marker may touch.
    pub(super) fn marker_bytes(&self) -> u64 {
        match self.marker {
            Marker::Bytes(bytes) => bytes.len() as u64,
            Marker::Header { reach, .. } => reach as u64,
            Marker::Bits { width, .. } => u64::from(width).div_ceil(8) + 1,
        }
    }

    /// The first bit of `bytes`, from `from` on, at which a whole marker starts.
    pub(super) fn find(&self, bytes: &[u8], from: u64, packing: BitOrder) -> Option<u64> {
        match self.marker {
            Marker::Bytes(marker) => {
                let start = from.div_ceil(8) as usize;
                let mut places = bytes.get(start..)?.windows(marker.len());
                let found = places.position(|place| place[0] == marker[0] && place == marker)?;
                Some(8 * (start + found) as u64)
            }
            Marker::Header { reach, test } => (from.div_ceil(8) as usize..bytes.len())
                .find(|&at| test(&bytes[at..bytes.len().min(at.saturating_add(reach))]))
                .map(|at| 8 * at as u64),
            Marker::Bits { value, width } => {
                // With each byte turned round, LSB-first bits are MSB-first ones.
                let is_turned = packing == BitOrder::LsbFirst;
                let value = if is_turned { value.reverse_bits() >> (64 - width) } else { value };
                let (mut word, mask) = (0_u64, u64::MAX >> (64 - width));
                bytes.get((from / 8) as usize..)?.iter().zip(from / 8 + 1..).find_map(
                    |(&byte, count)| {
                        word = word << 8
                            | u64::from(if is_turned { byte.reverse_bits() } else { byte });
                        let mut ends = (0..8).rev().filter(|after| (word >> after) & mask == value);
                        ends.find_map(|after| {
                            (8 * count)
                                .checked_sub(u64::from(width) + after)
                                .filter(|&start| start >= from)
                        })
                    },
                )
            }
        }
    }
}

impl fmt::Debug for EntryPoints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EntryPoints").field("marker", &self.marker).finish_non_exhaustive()
    }
}
