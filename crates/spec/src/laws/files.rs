//! The laws of a whole format: its two readings agree, and its samples are its files.

use alloc::{format, string::String, string::ToString, vec, vec::Vec};

use super::Law;
use super::subject::{Checked, Frame, caught};
use crate::format::{Driver, FileRules, Need, Sample};
use crate::{Rng, Violation, Writer};

/// How many damaged files each sample gives.
const DAMAGES: usize = 6;

/// Damage may turn a sample into a bomb, so it gets only so much more output.
const SPARE_OUTPUT: u64 = 1 << 20;

/// A longer file is not fed a byte at a time, nor watched.
const SHORT_FILE: usize = 4 << 10;

/// The output that is handed out, and any fault after it.
type Outcome = (Vec<u8>, Option<Violation>);

/// A way to give a file to a decoder.
#[derive(Clone, Copy, Debug)]
enum Feeding {
    AtOnce,
    IntoASlice,
    InPiecesOfUpTo(usize),
    Watched,
}

pub(super) struct Files<'a> {
    rules: &'a FileRules,
    frame: Frame,
    rng: Rng,
    pub valid: usize,
    pub readings: u64,
}

impl<'a> Files<'a> {
    pub fn new(rules: &'a FileRules, seed: u64) -> Self {
        let frame = Frame { seed, packing: rules.packing(), start: 0 };
        Self { rules, frame, rng: frame.rng(), valid: 0, readings: 0 }
    }

    fn refute<T>(&self, law: Law, file: &[u8], detail: &str) -> Checked<T> {
        let mut bits = Writer::new(self.frame.packing);
        bits.write_bytes(file);
        Err(self.frame.refute(law, &bits.into_bits(), format_args!("{detail}")))
    }

    fn total<T>(&self, file: &[u8], what: &str, result: Result<T, String>) -> Checked<T> {
        result.or_else(|panic| self.refute(Law::Totality, file, &format!("{what}: {panic}")))
    }

    pub fn samples(&mut self, sizes: impl Iterator<Item = usize>, may_be_empty: bool) -> Checked {
        for size in sizes {
            let rng = &mut Rng::new(self.rng.next_u64()).with_size(size);
            if let Some(sample) = self.total(&[], "sample", caught(|| self.rules.sample(rng)))? {
                self.sample(&sample)?;
            }
        }
        match self.valid > 0 || may_be_empty {
            true => Ok(()),
            false => self.refute(
                Law::Inhabited,
                &[],
                "sample gives no file; add sampled_by or mended_by",
            ),
        }
    }

    fn sample(&mut self, Sample { file, output, .. }: &Sample<()>) -> Checked {
        match self.file(self.rules, file)? {
            (found, None) if found == *output => {}
            found => {
                let detail = format!(
                    "it has {} bytes of output, but reads as {}",
                    output.len(),
                    words(&found)
                );
                return self.refute(Law::Sampling, file, &detail);
            }
        }
        let again = self.total(file, "emit", caught(|| self.rules.emit_again(file)))?;
        if again.as_ref() != Ok(file) {
            let detail = again
                .map_or_else(|fault| fault.to_string(), |bytes| format!("it emits {bytes:02x?}"));
            return self.refute(Law::Soundness, file, &detail);
        }
        let len = output.len() as u64;
        let limited = self.rules.clone().max_output(self.rng.up_to(len));
        self.file(&limited, file)?;
        let bounded = self.rules.clone().max_output(len + SPARE_OUTPUT);
        (0..DAMAGES).try_for_each(|_| {
            let file = damaged(file, &mut self.rng);
            self.file(&bounded, &file).map(drop)
        })
    }

    /// Gives what all readings of it agree on.
    pub fn file(&mut self, rules: &FileRules, file: &[u8]) -> Checked<Outcome> {
        let resolved =
            self.total(file, "the reading with a tree", caught(|| rules.resolve(file)))?;
        let expected = (resolved.output, resolved.tree.err());
        self.valid += usize::from(expected.1.is_none());
        let (least, most) = (file.len() / SHORT_FILE + 1, file.len() / 2 + 2);
        let is_short = file.len() <= SHORT_FILE;
        let feedings =
            [Feeding::AtOnce, Feeding::InPiecesOfUpTo(least), Feeding::InPiecesOfUpTo(most)]
                .into_iter()
                .chain(expected.1.is_none().then_some(Feeding::IntoASlice))
                .chain(is_short.then_some(Feeding::Watched));
        for feeding in feedings {
            let found = caught(|| feeding.decode(rules, file, expected.0.len(), &mut self.rng));
            let found = self.total(file, &format!("the decoder, fed {feeding:?}"), found)?;
            self.readings += 1;
            if found != expected {
                let same =
                    found.0.iter().zip(&expected.0).take_while(|(one, other)| one == other).count();
                let (found, expected) = (words(&found), words(&expected));
                let detail = format!(
                    "with a tree: {expected}\n  fed {feeding:?}: {found}\n  the first {same} bytes agree"
                );
                return self.refute(Law::Streaming, file, &detail);
            }
        }
        Ok(expected)
    }
}

fn words((output, fault): &Outcome) -> String {
    let verdict = fault.as_ref().map_or("valid".to_string(), Violation::to_string);
    format!("{} bytes, and then {verdict}", output.len())
}

impl Feeding {
    fn decode(self, rules: &FileRules, file: &[u8], output_len: usize, rng: &mut Rng) -> Outcome {
        match self {
            Self::AtOnce => {
                let mut driver = rules.driver().keeping_all();
                let fault = driver.decode_all(file).err();
                (driver.into_output(), fault)
            }
            Self::IntoASlice => {
                let mut output = vec![0xaa; output_len];
                let mut driver = rules.driver().afresh_in(&mut output);
                let (fault, len) = (driver.decode_all(file).err(), driver.total_out());
                output.truncate(len as usize);
                (output, fault)
            }
            Self::InPiecesOfUpTo(most) => in_pieces(rules.driver(), file, (most, false), rng),
            Self::Watched => in_pieces(rules.driver(), file, (64, true), rng),
        }
    }
}

fn in_pieces(
    mut driver: Driver<'_>,
    mut file: &[u8],
    (most, is_watched): (usize, bool),
    rng: &mut Rng,
) -> Outcome {
    let mut output = Vec::new();
    loop {
        // A caller may leave some of the output for later.
        let (pending, need) = (driver.pending(), driver.need());
        let goes_on = matches!(need, Ok(Need::Input | Need::Call));
        let count =
            if goes_on && rng.one_in(4) { rng.below(pending.len() + 1) } else { pending.len() };
        output.extend_from_slice(&pending[..count]);
        driver.hand_out(count);
        let piece = &file[..file.len().min(1 + rng.below(most))];
        match need {
            Ok(Need::Input) if file.is_empty() && is_watched => driver.finish_observed(&|_| ()),
            Ok(Need::Input) if file.is_empty() => driver.finish(),
            _ if !goes_on => return (output, need.err()),
            _ if is_watched => file = &file[driver.feed_observed(piece, &|_| ())..],
            _ => file = &file[driver.feed(piece, most)..],
        }
    }
}

fn damaged(file: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut file = file.to_vec();
    let at = rng.below(file.len() + 1);
    match rng.below(6) {
        0 => file.truncate(at),
        1 => file.extend_from_within(..at),
        2 if at < file.len() => _ = file.remove(at),
        3 if at < file.len() => file[at] = [0, 0xff, file[at].wrapping_add(1)][rng.below(3)],
        4 | 5 if at < file.len() => {
            file[at] ^= 1 << rng.below(8);
        }
        _ => file.insert(at, rng.next_u64() as u8),
    }
    file
}
