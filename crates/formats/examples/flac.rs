//! FLAC's frames (RFC 9639, section 9), in the notation alone. It reads a file, checks both CRCs of each
//! frame, and writes the same bits again.
//!
//! `cargo run --release --example flac < music.flac`

use std::hash::Hasher;
use std::io::Read;

use crc::{CRC_8_SMBUS, CRC_16_UMTS, Crc, Digest};
use relflate_spec::notation::*;

const BAD_MAGIC: Reason = Reason::new("bad-magic", "this is not FLAC");
const RESERVED: Reason = Reason::new("reserved", "a field has a reserved value");
const BAD_CRC: Reason = Reason::new("bad-crc", "a CRC does not match");
const BAD_PARTITIONS: Reason = Reason::new("bad-partitions", "the partitions do not fit the block");

static CRC_8: Crc<u8> = Crc::<u8>::new(&CRC_8_SMBUS);
static CRC_16: Crc<u16> = Crc::<u16>::new(&CRC_16_UMTS);

#[derive(Clone)]
struct Crc16(Digest<'static, u16>);

impl Hasher for Crc16 {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.clone().finalize().into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Header {
    is_variable: bool,
    size_code: u8,
    rate_code: u8,
    channels: u8,
    depth_code: u8,
    number: u64,
    size: Option<u16>,
    rate: Option<u16>,
}

#[derive(Debug, PartialEq)]
enum Subframe {
    Constant(u64),
    Verbatim(Vec<u64>),
    Fixed { warm_up: Vec<u64>, residual: Residual },
    Linear { warm_up: Vec<u64>, precision: u32, shift: u8, weights: Vec<u16>, residual: Residual },
}

#[derive(Debug, PartialEq)]
struct Residual {
    is_wide: bool,
    partitions: Vec<Partition>,
}

#[derive(Debug, PartialEq)]
enum Partition {
    Rice(u32, Vec<u32>),
    Plain(u32, Vec<u32>),
}

/// Each subframe comes with how many of its samples' low bits are left out, less one.
type Frame = (Header, Vec<(Option<u32>, Subframe)>);
/// Whether it is the last, its kind, and its bytes.
type Metadata = (bool, u8, Vec<u8>);

impl Header {
    fn samples(self) -> usize {
        match self.size_code {
            1 => 192,
            2..=5 => 144 << self.size_code,
            6 | 7 => usize::from(self.size.unwrap_or(0)) + 1,
            _ => 1 << self.size_code,
        }
    }

    /// The difference of two channels takes a bit more.
    fn depth(self, channel: usize, usual: u32) -> u32 {
        let is_side = matches!((self.channels, channel), (8 | 10, 1) | (9, 0));
        [usual, 8, 12, 0, 16, 20, 24, 32][usize::from(self.depth_code)] + u32::from(is_side)
    }
}

relation! {
    fn file() -> Open<(Vec<Metadata>, Vec<Frame>)> {
        magic: magic(b"fLaC", BAD_MAGIC);
        metadata <- until(metadata(), |block| block.0);
        let depth = metadata[0].2.get(12..14).map(|it| u32::from(it[0] & 1) << 4 | u32::from(it[1] >> 4)).ok_or(BAD_MAGIC)?;
        frames <- rest_of(frame(depth + 1));
        => (metadata, frames)
    }

    fn metadata() -> Metadata {
        is_last: bit();
        kind: msb::<u8>(7);
        size: msb::<u32>(24) = size_of(content);
        content: rest_bytes();
        => (is_last, kind, content)
    }

    fn frame(depth: u32) -> Frame {
        frame, crc <- hashed(content(depth), Crc16(CRC_16.digest()));
        crc: be::<u16>().exactly(crc.finish() as u16, BAD_CRC);
        => frame
    }

    #[unnamed]
    fn content(depth: u32) -> Frame {
        header <- checksummed(header(), |_, bytes| Some(byte().exactly(CRC_8.checksum(bytes), BAD_CRC)));
        let channels = if header.channels < 8 { header.channels + 1 } else { 2 };
        subframes <- indexed(channels.into(), |channel| subframe(header.samples(), header.depth(channel, depth)));
        padding: padding_of_zeros();
        => (header, subframes)
    }

    fn header() -> Header {
        sync: msb::<u16>(15).exactly(0x7ffc, BAD_MAGIC);
        is_variable: bit();
        size_code: msb::<u8>(4);
        rate_code: msb::<u8>(4);
        channels: msb::<u8>(4);
        depth_code: msb::<u8>(3);
        require size_code != 0 && rate_code != 15 && channels <= 10 && depth_code != 3 else RESERVED;
        reserved: bit().exactly(false, RESERVED);
        number: utf8_number();
        size: when(matches!(size_code, 6 | 7), msb::<u16>(if size_code == 6 { 8 } else { 16 }));
        rate: when(rate_code >= 12, msb::<u16>(if rate_code == 12 { 8 } else { 16 }));
        => Header { is_variable, size_code, rate_code, channels, depth_code, number, size, rate }
    }

    fn subframe(samples: usize, depth: u32) -> (Option<u32>, Subframe) {
        kind: msb::<u8>(7) = match &it.1 {
            Subframe::Constant(_) => 0,
            Subframe::Verbatim(_) => 1,
            Subframe::Fixed { warm_up, .. } => 8 + warm_up.len(),
            Subframe::Linear { warm_up, .. } => 31 + warm_up.len(),
        };
        has_wasted <- bit() = wasted.is_some();
        wasted: when(has_wasted, unary(true, depth - 1));
        let sample = msb::<u64>(depth - wasted.map_or(0, |more| more + 1));
        match kind {
            0 => { value: sample; => (wasted, Subframe::Constant(value)) }
            1 => { values: count(samples, sample); => (wasted, Subframe::Verbatim(values)) }
            8..=12 => {
                warm_up: count(usize::from(kind) - 8, sample);
                residual <- residual(samples, warm_up.len());
                => (wasted, Subframe::Fixed { warm_up, residual })
            }
            32..=63 => {
                warm_up: count(usize::from(kind) - 31, sample);
                precision: msb::<u32>(4);
                require precision < 15 else RESERVED;
                shift: msb::<u8>(5);
                weights: count(warm_up.len(), msb::<u16>(precision + 1));
                residual <- residual(samples, warm_up.len());
                => (wasted, Subframe::Linear { warm_up, precision, shift, weights, residual })
            }
            _ => fail RESERVED.with("kind", kind),
        }
    }

    fn residual(samples: usize, warm_up: usize) -> Residual {
        reserved: bit().exactly(false, RESERVED);
        is_wide: bit();
        order: msb::<u32>(4) = partitions.len().checked_ilog2()?;
        let each = samples >> order;
        require each << order == samples && each >= warm_up else BAD_PARTITIONS;
        partitions <- indexed(1 << order, |index| partition(if index == 0 { each - warm_up } else { each }, 4 + u32::from(is_wide)));
        => Residual { is_wide, partitions }
    }

    /// The highest parameter says that the numbers have a fixed width.
    fn partition(len: usize, bits: u32) -> Partition {
        parameter: msb::<u32>(bits) = (1 << bits) - 1;
        if parameter + 1 < 1 << bits {
            numbers: count(len, rice(parameter));
            => Partition::Rice(parameter, numbers)
        }
        width: msb::<u32>(5);
        numbers: count(len, msb::<u32>(width));
        => Partition::Plain(width, numbers)
    }
}

/// How many frames and samples a file has.
fn survey(bytes: &[u8]) -> Result<(usize, usize), Violation> {
    let tree = file().decide_all(Cursor::new(bytes, BitOrder::MsbFirst))?;
    assert!(file().emit_bytes(&tree, BitOrder::MsbFirst)? == bytes);
    Ok((tree.1.len(), tree.1.iter().map(|frame| frame.0.samples()).sum()))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    let (frames, samples) = survey(&bytes)?;
    println!("{frames} frames, {samples} samples");
    Ok(())
}

#[test]
#[ignore = "needs flac"]
fn what_flac_writes_is_read_and_written_again() {
    const SAMPLES: usize = 40_000;
    let mut rng = Rng::new(1);
    // Silence, a tone with some noise, the same with its low bits 0, and noise alone.
    let mut sample = |index: usize| {
        let tone = ((index / 2) as f64 / 9.0).sin() * 9000.0 + rng.below(40) as f64;
        [0, tone as i16, tone as i16 & !7, rng.next_u64() as i16][index * 2 / SAMPLES]
    };
    let sound = Vec::from_iter((0..2 * SAMPLES).flat_map(|index| sample(index).to_le_bytes()));
    let raw = std::env::temp_dir().join(format!("relflate-{}.raw", std::process::id()));
    std::fs::write(&raw, sound).unwrap();
    let stereo = "--channels=2 --bps=16 --sample-rate=44100";
    let others = [
        ("--channels=1 --bps=32 --sample-rate=1234 -b 16", SAMPLES),
        ("--channels=4 --bps=8 --sample-rate=11000 -b 300", SAMPLES),
    ];
    let levels =
        ["-0", "-5", "-8 -e -p", "--lax -l 32 -r 15"].map(|level| format!("{stereo} {level}"));
    for (options, samples) in levels.iter().map(|it| (&**it, SAMPLES)).chain(others) {
        let fixed = "-s -c --lax --force-raw-format --endian=little --sign=signed";
        let mut flac = std::process::Command::new("flac");
        let mut file =
            flac.args(fixed.split(' ')).args(options.split(' ')).arg(&raw).output().unwrap().stdout;
        assert_eq!(survey(&file).unwrap().1, samples, "{options}");
        *file.last_mut().unwrap() ^= 1;
        assert_eq!(survey(&file).unwrap_err().reason(), BAD_CRC);
    }
    std::fs::remove_file(raw).unwrap();
}
