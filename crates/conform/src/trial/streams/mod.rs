//! The streams that a decoder is tried on: vectors, crafted streams, and samples of the relation.

mod codes;
mod containers;
mod crafted;
mod script;

use relflate_engine::DecodeOptions;
use relflate_spec::container::{Container, Digest, FileFormat, GzipHeader, Header, ZlibHeader};
use relflate_spec::{BitOrder, Relation, Rng, block::Profile};

use super::draw::spread;
use super::format::LARGEST_SAMPLE;
use super::target::Target;
use crate::Checker;
use crate::pump::{Pump, Watcher};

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
                wrapped(vector.bytes, container),
            ),
            _ => return None,
        };
        Some(Stream { name, note: Some(vector.note), is_damaged: false, bytes })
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

fn usual_header(container: Container) -> Header {
    match container {
        Container::Gzip => Header::Gzip(GzipHeader::default()),
        Container::Zlib => Header::Zlib(ZlibHeader::new(7, 2, None)),
        _ => Header::Raw,
    }
}

/// `raw` after a header, and before the trailer for `output`.
fn member(header: &Header, raw: &[u8], output: Option<&[u8]>) -> Vec<u8> {
    const VALID: &str = "the headers and trailers of trials are valid";
    let container = match header {
        Header::Gzip(_) => Container::Gzip,
        Header::Zlib(_) => Container::Zlib,
        _ => Container::Raw,
    };
    let start = FileFormat::new(container).header().emit_bytes(header, BitOrder::LsbFirst);
    let trailer =
        |output| Digest::of(container, output).trailer().emit_bytes(&(), BitOrder::LsbFirst);
    [&start.expect(VALID), raw, &output.map(trailer).transpose().expect(VALID).unwrap_or_default()]
        .concat()
}

/// The generated streams of a trial. Three in four are crafted, or more if that leaves none out. The
/// others are samples.
pub(super) struct Generator<'a> {
    target: &'a Target,
    crafted_count: usize,
    first_round: Vec<crafted::Recipe>,
    /// With room for more, these are made again and again, each time otherwise.
    later_rounds: Vec<crafted::Recipe>,
}

impl<'a> Generator<'a> {
    pub fn new(target: &'a Target, count: usize) -> Self {
        let &Target::Deflate(container) = target else {
            return Self {
                target,
                crafted_count: 0,
                first_round: Vec::new(),
                later_rounds: Vec::new(),
            };
        };
        let all = crafted::all(container);
        let crafted_count = (count / 4 * 3).max(if all.len() <= count { all.len() } else { 0 });
        let first_round = spread(all, crafted_count);
        let short = crafted::all(container).into_iter().filter(|recipe| !recipe.is_long());
        let later_rounds = spread(short.collect(), crafted_count - first_round.len());
        Self { target, crafted_count, first_round, later_rounds }
    }

    /// `None` if the relation gives no sample.
    pub fn stream(&self, index: usize, rng: &mut Rng) -> Option<Stream> {
        if let Some(index) = index.checked_sub(self.crafted_count) {
            return self.sample(index, rng);
        }
        let (recipe, again) = match index.checked_sub(self.first_round.len()) {
            None => (&self.first_round[index], String::new()),
            Some(later) => {
                let count = self.later_rounds.len();
                (&self.later_rounds[later % count], format!("-again-{}", later / count))
            }
        };
        let (name, bytes) = (format!("{}{again}", recipe.name), recipe.make(rng));
        Some(Stream { name, note: None, is_damaged: false, bytes })
    }

    /// Every third is damaged, which mostly makes it invalid.
    fn sample(&self, index: usize, rng: &mut Rng) -> Option<Stream> {
        let is_other = matches!(self.target, Target::Other(_));
        let largest =
            if let Target::Other(format) = self.target { format.size } else { LARGEST_SAMPLE };
        let size = [60, 400, 3000, largest][index % 4].min(largest);
        let rng = &mut Rng::new(rng.next_u64()).with_size(size);
        let mut bytes = self.target.sample(rng, index)?;
        let (mut name, is_damaged) = ("sample", index % 3 == 2 && !bytes.is_empty());
        if is_damaged {
            let at = rng.up_to(bytes.len() as u64 - 1) as usize;
            if rng.one_in(4) {
                // Many a command takes no input for no output.
                bytes.truncate(if is_other { at.max(1) } else { at });
                name = "cut";
            } else {
                bytes[at] ^= 1 << rng.below(8);
                name = "flipped";
            }
        }
        Some(Stream { name: format!("{name}-{index}"), note: None, is_damaged, bytes })
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_default_trial_has_room_for_every_crafted_stream() {
        let trial = crate::trial::Trial::new(Container::Gzip);
        let generator = Generator::new(&trial.target, trial.decoder_cases());
        assert!(generator.crafted_count + 40 <= trial.decoder_cases());
        assert_eq!(generator.first_round.len(), crafted::all(Container::Gzip).len());
    }
}
