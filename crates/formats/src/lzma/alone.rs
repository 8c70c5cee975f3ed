//! A `.lzma` file: a header of 13 bytes, and one run of packets.

use relflate_engine::Format;
use relflate_spec::format::*;
use relflate_spec::reason::{BAD_RANGE_CODE, CONTENT_SIZE_MISMATCH};

use super::packet::{
    Coder, Packet, Properties, State, packets_to_length, packets_to_marker, properties,
};
use super::reason::{BAD_PROPERTIES, MISPLACED_END};
use crate::limits::{drawn_window_log, window_within};

/// A decoder keeps so much, whatever the header says.
const MIN_DICTIONARY: u32 = 4 << 10;
const UNKNOWN_SIZE: u64 = u64::MAX;

/// A `.lzma` file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// What the contexts depend on.
    pub properties: Properties,
    /// The window, in bytes.
    pub dictionary_size: u32,
    /// Whether the header gives the size of the output.
    pub has_size: bool,
    /// All its packets, with any end marker. A file with no size has one.
    pub packets: Vec<Packet>,
}

/// `.lzma`, as a format.
pub fn format() -> Format {
    Format::new("lzma", BitOrder::MsbFirst, file)
        .about("LZMA alone, as in .lzma")
        // The usual properties, and a window in whole 64 KiB. No raw Deflate starts like this.
        .signature(b"\x5d\0\0")
        .suffix(".lzma")
        .suffix_for(".tlz", ".tar")
        .parts(&["data"])
        .limited_by(crate::aims::lzma())
        .tolerating(&[BAD_RANGE_CODE])
}

/// LZMA as an entry of a ZIP archive has it, in method 14. Without [`Settings::output_size`], it has to
/// have an end marker.
pub fn in_zip() -> Format {
    Format::new("lzma-zip", BitOrder::MsbFirst, |settings| {
        zip_entry(settings.output_size, settings.max_window)
    })
    .about("LZMA as ZIP's method 14 frames it")
    .zip_method(14)
    .parts(&["data"])
    .limited_by(crate::aims::lzma())
    .tolerating(&[BAD_RANGE_CODE])
}

/// The rules of a whole file, whose bits are packed MSB first.
pub fn file(settings: &Settings) -> impl Producer<Value = File, Meaning = ()> + use<> {
    lzma_file(settings.max_window)
}

/// xz takes no other properties and sizes.
fn usual_properties(rng: &mut Rng) -> Properties {
    let lc = rng.up_to(4) as u8;
    Properties { lc, lp: rng.up_to((4 - lc).into()) as u8, pb: rng.up_to(4) as u8 }
}

fn usual_dictionary(rng: &mut Rng) -> u32 {
    (2 + rng.below(2) as u32) << drawn_window_log(rng, 0, 24)
}

relation! {
    #[unnamed]
    yield fn lzma_file(max_window: u64) -> File {
        properties: properties().sampled_by(usual_properties);
        dictionary_size: le::<u32>().sampled_by(usual_dictionary);
        let (coder, declared) = (Coder::new(properties, 0), u64::from(dictionary_size.max(MIN_DICTIONARY)));
        yield window(window_within(declared, max_window)?);
        has_size <- peek ahead(64, |size| le::<u64>().decide_all(size) != Ok(UNKNOWN_SIZE));
        if has_size {
            size: le::<u64>() = length_of(packets);
            packets <- yield sized_data(coder).range_coded(properties.model()).flushed().named("data");
        } else {
            size: le::<u64>().exactly(UNKNOWN_SIZE, MISPLACED_END);
            packets <- yield packets_to_marker(coder, State::default()).range_coded(properties.model()).flushed().named("data");
        }
        => File { properties, dictionary_size, has_size, packets }
    }

    #[unnamed]
    yield fn zip_entry(size: Option<u64>, max_window: u64) -> (u16, Properties, u32, Vec<Packet>) {
        version: le::<u16>();
        properties_size: le::<u16>().exactly(5, BAD_PROPERTIES);
        properties: properties().sampled_by(usual_properties);
        dictionary_size: le::<u32>().sampled_by(usual_dictionary);
        let declared = u64::from(dictionary_size.max(MIN_DICTIONARY));
        yield window(window_within(declared.min(size.unwrap_or(declared)), max_window)?);
        packets <- yield data(Coder::new(properties, 0), size).range_coded(properties.model()).flushed().named("data");
        => (version, properties, dictionary_size, packets)
    }

    #[unnamed]
    yield fn data(coder: Coder, size: Option<u64>) -> Vec<Packet> {
        if size.is_some() {
            let known = size.unwrap_or(0);
            size <- unit(known) = length_of(packets);
            packets <- yield sized_data(coder).at_most(known, CONTENT_SIZE_MISMATCH);
        } else {
            packets <- yield packets_to_marker(coder, State::default());
        }
        => packets
    }

    /// An end marker may follow, and then the coder's `code` is not 0 yet.
    #[unnamed]
    yield fn packets_and_marker(coder: Coder) -> (Vec<Packet>, Vec<Packet>) {
        packets, state <- yield packets_to_length(coder, State::default());
        has_marker <- peek more_code() = !marker.is_empty();
        if has_marker {
            marker <- yield packets_to_marker(coder, state).at_most(0, MISPLACED_END);
        } else {
            let marker = Vec::<Packet>::new();
        }
        => (packets, marker)
    }
}

fn sized_data(coder: Coder) -> impl Producer<Value = Vec<Packet>, Meaning = ()> {
    packets_and_marker(coder).map(
        |(packets, marker)| [packets, marker].concat(),
        |all| {
            let marker = usize::from(matches!(all.last(), Some(Packet::End { .. })));
            let (packets, marker) = all.split_at(all.len() - marker);
            (packets.to_vec(), marker.to_vec())
        },
    )
}
