//! Snappy: the [`raw`] format, and the [`framed`] one of `.sz` files. There is no decoder in here.
//!
//! ```
//! use relflate_formats::snappy;
//!
//! let block = b"\x0a\x08ban\x0d\x02";
//! assert_eq!(snappy::raw().decompress(block, &Default::default())?, b"banananana");
//! # Ok::<(), relflate_spec::Violation>(())
//! ```

mod encoder;

use std::hash::Hasher;
use std::hint::select_unpredictable;

use relflate_engine::Format;
use relflate_spec::format::*;
use relflate_spec::reason::{CONTENT_SIZE_MISMATCH, OUT_OF_RANGE};

const BAD_MAGIC: Reason = Reason::new("bad-magic", "this is not the start of a Snappy stream");
const RESERVED_CHUNK: Reason =
    Reason::new("reserved-chunk", "the chunk's type is reserved, and it may not be skipped");
const BLOCK_TOO_LARGE: Reason =
    Reason::new("block-too-large", "a chunk has more than 65,536 bytes of content");

/// The length of the content, in the bytes that spell it, and the elements.
type Raw = (Vec<u8>, Vec<Element>);

/// A token of the raw format.
#[derive(Clone, Debug, PartialEq)]
pub enum Element {
    /// Bytes as they are.
    Literal {
        /// So many bytes after the tag give the length, or if that is 0, the tag does.
        extra: u8,
        /// At least one.
        bytes: Stretch,
    },
    /// A match.
    Copy {
        /// 1, 2 or 3, whose distances have 11, 16 and 32 bits.
        kind: u8,
        /// Of 4 to 11 bytes for kind 1, and else of up to 64.
        reference: BackRef,
    },
}

relation! {
    #[unnamed]
    yield fn raw_text() -> Raw {
        preamble, length <- preamble();
        yield window(length);
        let start = output.len();
        elements: yield many(element()).at_most(length, CONTENT_SIZE_MISMATCH);
        require output.len() - start == length
            else CONTENT_SIZE_MISMATCH.with("size", output.len() - start).with("announced", length);
        => (preamble, elements)
    }

    /// Seven bits to a byte, the lowest first. Decoders take more bytes than are needed, so they are kept.
    fn preamble() -> Vec<u8> means u64 {
        let add = |(length, shift, has_ended): &mut (u64, u32, bool), &byte: &u8| {
            ensure(*shift < 28 || byte < 16, || OUT_OF_RANGE.with("maximum", u32::MAX))?;
            *length |= u64::from(byte & 0x7f) << *shift;
            (*shift, *has_ended) = (*shift + 7, byte < 0x80);
            Ok(())
        };
        bytes, (length, ..) <- scan((0, 0, false), byte(), add, |&(.., has_ended)| has_ended);
        => bytes means length
    }

    /// The rule of one token.
    pub yield fn element() -> Element {
        kind: lsb::<u8>(2);
        match kind {
            0 => {
                length: {
                    upper <- lsb::<u8>(6)
                        = if extra == 0 { bytes.len().checked_sub(1)? } else { 59 + usize::from(extra) };
                    let extra = upper.saturating_sub(59);
                    excess <- literal_excess(upper) = bytes.len().checked_sub(1)?;
                }
                bytes: yield stretch(u64::from(excess) + 1);
                => Element::Literal { extra, bytes }
            }
            _ => {
                reference <- copy(kind);
                yield reference;
                => Element::Copy { kind, reference }
            }
        }
    }

    /// The length of a literal less 1: the tag's upper bits, or from 60 on, the 1 to 4 bytes after it.
    #[unnamed]
    fn literal_excess(upper: u8) -> u32 {
        if upper < 60 {
            let excess = u32::from(upper);
            => excess
        } else {
            excess <- lsb::<u32>(8 * u32::from(upper - 59));
            => excess
        }
    }

    /// Kind 1 has only 3 bits of length in its tag, and then the top 3 of its distance.
    fn copy(kind: u8) -> BackRef {
        let low_bits = 8 << (kind - 1);
        upper <- lsb::<u32>(6)
            = select_unpredictable(kind == 1, length.wrapping_sub(4) | distance >> 8 << 3, length.wrapping_sub(1));
        offset: lsb::<u32>(low_bits) = u64::from(distance) % (1 << low_bits);
        let (length, high) = select_unpredictable(kind == 1, (4 + upper % 8, upper / 8), (1 + upper, 0));
        let distance = high << 8 | offset;
        => BackRef { length, distance }
    }
}

/// The sampler draws the elements first, for their length stands before them.
fn sampled_raw() -> impl Producer<Value = Raw, Meaning = ()> {
    raw_text().sampled_by(|rng| {
        let elements = WholeFile::new(many(element()), BitOrder::LsbFirst).sample(rng)?;
        let length =
            leb128::<u64>().emit_bytes(&(elements.output.len() as u64), BitOrder::LsbFirst);
        Some((length.ok()?, elements.tree))
    })
}

/// Snappy without framing, as databases and Parquet hold it.
pub fn raw() -> Format {
    Format::new("snappy-raw", BitOrder::LsbFirst, |_| sampled_raw())
        .about("Snappy without framing")
        .parts(&["elements"])
        .limited_by(crate::aims::snappy())
        .encoded_by(encoder::Raw)
}

const IDENTIFIER: &[u8] = b"\xff\x06\0\0sNaPpY";
const MAX_CONTENT: u64 = 65_536;

#[derive(Clone, Debug, PartialEq)]
enum Chunk {
    Identifier,
    Data(Data),
    Skippable { kind: u8, bytes: Vec<u8> },
}

#[derive(Clone, Debug, PartialEq)]
enum Data {
    Compressed(Raw),
    Uncompressed(Vec<u8>),
}

relation! {
    /// Encoders write nothing at all for no content.
    #[unnamed]
    yield fn framed_text() -> Option<Vec<Chunk>> {
        has_chunks <- peek more();
        if has_chunks {
            stream_identifier: magic(IDENTIFIER, BAD_MAGIC);
            chunks <- yield many(chunk());
            => Some(chunks)
        } else {
            => None
        }
    }

    yield fn chunk() -> Chunk {
        kind: byte() = u8::from(matches!(data, Data::Uncompressed(_)));
        match kind {
            0 | 1 => {
                size: lsb::<u32>(24) = size_of(data);
                data <- yield checked_data(kind == 0).at_most(MAX_CONTENT, BLOCK_TOO_LARGE).withheld();
                => Chunk::Data(data)
            }
            2..=0x7f => fail RESERVED_CHUNK.with("found", kind),
            0x80..=0xfe => {
                size: lsb::<u32>(24) = bytes.len();
                bytes: yield skipped(size.into());
                => Chunk::Skippable { kind, bytes }
            }
            0xff => {
                stream_identifier: magic(&IDENTIFIER[1..], BAD_MAGIC);
                => Chunk::Identifier
            }
        }
    }

    #[unnamed]
    yield fn checked_data(is_compressed: bool) -> Data {
        checksum: le::<u32>() = checksum_of(data, MaskedCrc(0));
        if is_compressed {
            data <- yield sampled_raw();
            => Data::Compressed(data)
        } else {
            data: yield rest_literals();
            => Data::Uncompressed(data)
        }
    }
}

/// CRC-32C, turned and added to.
#[derive(Clone)]
struct MaskedCrc(u32);

impl Hasher for MaskedCrc {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = crc32c::crc32c_append(self.0, bytes);
    }

    fn finish(&self) -> u64 {
        self.0.rotate_right(15).wrapping_add(0xa282_ead8).into()
    }
}

/// Snappy's framing format.
pub fn framed() -> Format {
    Format::new("snappy", BitOrder::LsbFirst, |_| framed_text())
        .about("Snappy in its framing")
        .signature(IDENTIFIER)
        .suffix(".sz")
        .parts(&["chunk"])
        .limited_by(crate::aims::snappy())
        .joinable()
        .encoded_by(encoder::Framed)
}
