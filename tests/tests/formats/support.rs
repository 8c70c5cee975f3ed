use std::io::{self, Read};
use std::process::Command;

use relflate_spec::reason::{OUTPUT_LIMIT, TRUNCATED};
use relflate_spec::{Reason, Rng, Violation};
use relflate_tests::{data, peers};

pub type Decompress = fn(&[u8], u64) -> Result<Vec<u8>, Violation>;

/// Gives its bytes a few at a time, and then fails like a pipe that has stalled, or ends.
pub struct Drip<'a> {
    pub bytes: &'a [u8],
    pub piece: usize,
    pub stalls: bool,
}

impl<'a> Drip<'a> {
    pub fn new(bytes: &'a [u8], piece: usize) -> Self {
        Self { bytes, piece, stalls: false }
    }

    pub fn stalling(bytes: &'a [u8]) -> Self {
        Self { bytes, piece: 1, stalls: true }
    }
}

impl Read for Drip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.bytes.is_empty() && self.stalls {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.bytes.by_ref().take(self.piece as u64).read(buffer)
    }
}

/// All the output of a decoder, or the violation that it ends with.
pub fn drain(mut decoder: impl Read) -> Result<Vec<u8>, Violation> {
    let mut output = Vec::new();
    decoder.read_to_end(&mut output).map(|_| output).map_err(|error| error.downcast().unwrap())
}

/// The reason and the bit offset of a failure.
#[track_caller]
pub fn fault<T>(result: Result<T, Violation>) -> (Reason, u64) {
    let violation = result.err().expect("this should fail");
    (violation.reason(), violation.bit())
}

/// What a real tool makes of `file`, if it takes it.
pub fn tool_decodes(tool: &str, file: &[u8]) -> Option<Vec<u8>> {
    let output = peers::run(Command::new(tool).arg("-dc"), file);
    output.status.success().then_some(output.stdout)
}

/// Data of every kind, large enough for several blocks.
pub fn plain_files() -> Vec<Vec<u8>> {
    let runs = (0..600).flat_map(|len| vec![len as u8; len]).collect();
    let (mixed, noise) = (data::mixed(1, 1_100_000), data::noise(2, 150_000));
    vec![vec![], vec![7], b"abab".repeat(999), vec![0; 6 << 20], runs, mixed, noise]
}

pub fn with_a_bit_flipped(file: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut damaged = file.to_vec();
    damaged[rng.below(file.len())] ^= 1 << rng.below(8);
    damaged
}

/// Cuts a valid file of one stream, and lowers its output limit.
#[track_caller]
pub fn assert_cuts_and_limits_are_noticed(decompress: Decompress, file: &[u8]) {
    for len in (0..file.len()).step_by(1 + file.len() / 40).chain([file.len() - 1]) {
        assert_eq!(fault(decompress(&file[..len], u64::MAX)), (TRUNCATED, 8 * len as u64));
    }
    let size = decompress(file, u64::MAX).unwrap().len() as u64;
    assert!(decompress(file, size).is_ok());
    if let Some(less) = size.checked_sub(1) {
        assert_eq!(fault(decompress(file, less)).0, OUTPUT_LIMIT);
    }
}
