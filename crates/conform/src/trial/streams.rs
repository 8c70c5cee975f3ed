//! The streams that a decoder is tried on.

use relflate_engine::DecodeOptions;
use relflate_spec::container::{Container, Digest, FileFormat, GzipHeader, Header, ZlibHeader};
use relflate_spec::{BitOrder, Relation, Rng, block::Profile};

use super::target::Target;
use crate::Checker;
use crate::pump::Pump;

/// A row of the manifest, with its file.
struct Vector {
    name: &'static str,
    format: &'static str,
    note: &'static str,
    bytes: &'static [u8],
}

static VECTORS: &[Vector] = include!(concat!(env!("OUT_DIR"), "/vectors.rs"));

pub(super) const LARGEST_SAMPLE: usize = 20_000;

pub(super) struct Stream {
    pub name: String,
    /// What is special about it.
    pub note: Option<&'static str>,
    pub is_damaged: bool,
    pub bytes: Vec<u8>,
}

/// The container's own vectors, and the raw ones inside it.
pub(super) fn vectors(container: Container) -> Vec<Stream> {
    let stream = |vector: &Vector| {
        let (name, bytes) = match vector.format {
            own if own == container.name() => (vector.name.to_owned(), vector.bytes.to_vec()),
            "raw" => (
                format!("{}-in-{}", vector.name, container.name()),
                wrapped(vector.bytes, container)?,
            ),
            _ => return None,
        };
        Some(Stream { name, note: Some(vector.note), is_damaged: false, bytes })
    };
    VECTORS.iter().filter_map(stream).collect()
}

/// The trailer is right for as much as `raw` decodes to. One that is cut short gets none, for that
/// would be read as more blocks.
fn wrapped(raw: &[u8], container: Container) -> Option<Vec<u8>> {
    let header = match container {
        Container::Gzip => Header::Gzip(GzipHeader::default()),
        _ => Header::Zlib(ZlibHeader::new(7, 2, None)),
    };
    let mut file =
        FileFormat::new(container).header().emit_bytes(&header, BitOrder::LsbFirst).ok()?;
    file.extend_from_slice(raw);
    let mut digest = Digest::new(container);
    let fault = Pump::new(DecodeOptions::new(Container::Raw)).run(raw, &mut digest).err();
    if fault.is_none_or(|fault| fault.reason() != relflate_spec::reason::TRUNCATED) {
        file.extend(digest.trailer().emit_bytes(&(), BitOrder::LsbFirst).ok()?);
    }
    Some(file)
}

/// Samples of the relation, for as long as it gives any. Every third is damaged, which mostly makes it invalid.
pub(super) fn generate(target: &Target, seed: u64) -> impl Iterator<Item = Stream> {
    let mut seeds = Rng::new(seed);
    let largest = if let Target::Other(format) = target { format.size } else { LARGEST_SAMPLE };
    let sizes = [60, 400, 3000, largest].map(|size| size.min(largest));
    (0_u64..).map_while(move |index| {
        let mut rng = Rng::new(seeds.next_u64()).with_size(sizes[index as usize % 4]);
        let mut bytes = target.sample(&mut rng, index)?;
        let (mut name, is_damaged) = ("sample", index % 3 == 2 && !bytes.is_empty());
        if is_damaged {
            let at = rng.up_to(bytes.len() as u64 - 1) as usize;
            if rng.one_in(4) {
                // Many a command takes no input for no output.
                bytes.truncate(if matches!(target, Target::Other(_)) { at.max(1) } else { at });
                name = "cut";
            } else {
                bytes[at] ^= 1 << rng.below(8);
                name = "flipped";
            }
        }
        Some(Stream { name: format!("{name}-{index}"), note: None, is_damaged, bytes })
    })
}

pub(super) fn sample(container: Container, rng: &mut Rng, may_have_hazards: bool) -> Vec<u8> {
    let format = FileFormat::new(container).profile(Profile::Strict);
    let (member, checker) = (format.member(), Checker::new(format.clone()));
    let has_none =
        |file: &[u8]| checker.check(file).is_ok_and(|report| report.hazards.total() == 0);
    loop {
        let Some((mut tree, _)) = member.sample(rng) else { continue };
        if let Header::Gzip(header) = &mut tree.header {
            // Likewise, a header that is refused would hide the blocks.
            *header = if rng.one_in(4) { tamed(header.clone()) } else { GzipHeader::default() };
        }
        match member.emit_bytes(&tree, BitOrder::LsbFirst) {
            Ok(file) if may_have_hazards || has_none(&file) => return file,
            _ => {}
        }
    }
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
