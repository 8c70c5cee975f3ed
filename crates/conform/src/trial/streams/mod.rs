//! The streams that a decoder is tried on: vectors, crafted streams, and samples of the relation.

mod book;
mod codes;
mod containers;
pub(super) mod crafted;
mod member;
mod script;

use relflate_engine::DecodeOptions;
use relflate_spec::container::{Container, FileFormat, GzipHeader, Header};
use relflate_spec::{BitOrder, Relation, Rng, block::Profile};

use crate::pump::{Pump, Watcher};
pub(super) use book::Recipe;
use member::{member, usual_header};

/// A row of the manifest, with its file.
struct Vector {
    name: &'static str,
    format: &'static str,
    note: &'static str,
    bytes: &'static [u8],
}

static VECTORS: &[Vector] = include!(concat!(env!("OUT_DIR"), "/vectors.rs"));

#[derive(Clone)]
pub(super) struct Stream {
    pub name: String,
    /// What is special about it.
    pub note: Option<&'static str>,
    pub bytes: Vec<u8>,
}

/// The container's own vectors, and the raw ones inside it.
pub(super) fn vectors(container: Container) -> Vec<Stream> {
    let stream = |vector: &Vector| {
        let (name, bytes) = match vector.format {
            own if own == container.name() => (vector.name.to_owned(), vector.bytes.to_vec()),
            "raw" => (
                format!("{}-in-{}", vector.name, container.name()),
                wrapped(vector.bytes, container),
            ),
            _ => return None,
        };
        Some(Stream { name, note: Some(vector.note), bytes })
    };
    VECTORS.iter().filter_map(stream).collect()
}

/// The trailer is right for as much as `raw` decodes to. One that is cut short gets none, for that
/// would be read as more blocks.
fn wrapped(raw: &[u8], container: Container) -> Vec<u8> {
    let mut output = Vec::new();
    let fault = Pump::new(DecodeOptions::new(Container::Raw)).run(raw, &mut output).err();
    let is_cut = fault.is_some_and(|fault| fault.reason() == relflate_spec::reason::TRUNCATED);
    member(&usual_header(container), raw, (!is_cut).then_some(&output[..]))
}

impl Watcher for Vec<u8> {
    fn output(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }
}

pub(super) fn sample(container: Container, rng: &mut Rng) -> Option<Vec<u8>> {
    let member = FileFormat::new(container).profile(Profile::Strict).member();
    let has_usual_header = !rng.clone().next_u64().is_multiple_of(4);
    let (mut tree, _) = member.sample(rng)?;
    if let Header::Gzip(header) = &mut tree.header {
        // A header that is refused would hide the blocks.
        *header = if has_usual_header { GzipHeader::default() } else { tamed(header.clone()) };
    }
    member.emit_bytes(&tree, BitOrder::LsbFirst).ok()
}

/// The relation takes any bytes, but RFC 1952 asks for Latin-1 text and reserves some subfield ids.
fn tamed(mut header: GzipHeader) -> GzipHeader {
    for byte in header.name.iter_mut().chain(&mut header.comment).flatten() {
        if char::from(*byte).is_control() {
            *byte = b'_';
        }
    }
    if header.subfields().is_ok_and(|subfields| subfields.iter().any(|field| field.id[1] == 0)) {
        header.extra = None;
    }
    header
}
