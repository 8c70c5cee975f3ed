//! Walks a PNG's chunks with nom, and decodes its image data with the zlib relation.
//!
//! ```sh
//! cargo run -p relflate-formats --example png < picture.png
//! ```

use std::error::Error;
use std::fmt::Write as _;
use std::io::{self, Read, Write as _};
use std::process::ExitCode;

use crc::{CRC_32_ISO_HDLC, Crc};
use nom::bytes::complete::{tag, take};
use nom::combinator::{all_consuming, consumed, verify};
use nom::multi::many_till;
use nom::number::complete::be_u32;
use nom::{Finish, Parser};
use relflate_spec::container::{Container, FileFormat};
use relflate_spec::nom::parser;
use relflate_spec::{Decide, Reason, combinator as relation, ensure};

type NomError<'a> = relflate_spec::nom::Error<&'a [u8]>;
type Parsed<'a, T> = nom::IResult<&'a [u8], T, NomError<'a>>;

const BAD_SIGNATURE: Reason = Reason::new("bad-signature", "this is not a PNG file");
const BAD_CRC: Reason = Reason::new("bad-crc", "the CRC of a chunk does not match");
const BAD_COLOUR_TYPE: Reason = Reason::new("bad-colour-type", "the colour type is unknown");

/// The most image data that is decoded, whatever the header says.
const MAX_IMAGE_BYTES: u64 = 1 << 30;

/// The passes of an interlaced image: the first column and row, and the steps between them.
const ADAM7: [[u64; 4]; 7] = [
    [0, 0, 8, 8],
    [4, 0, 8, 8],
    [0, 4, 4, 8],
    [2, 0, 4, 4],
    [0, 2, 2, 4],
    [1, 0, 2, 2],
    [0, 1, 1, 2],
];

struct Chunk<'a> {
    kind: &'a [u8],
    data: &'a [u8],
}

/// nom's own combinators, with a relation for the CRC.
fn chunk(input: &[u8]) -> Parsed<'_, Chunk<'_>> {
    let (input, length) = be_u32(input)?;
    let (input, (covered, (kind, data))) = consumed((take(4_u8), take(length))).parse(input)?;
    let crc = Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(covered);
    let (input, ()) = parser(relation::be().exactly(crc, BAD_CRC)).parse_complete(input)?;
    Ok((input, Chunk { kind, data }))
}

/// The chunks before `IEND`.
fn chunks(input: &[u8]) -> Parsed<'_, Vec<Chunk<'_>>> {
    let signature = parser(relation::magic(b"\x89PNG\r\n\x1a\n", BAD_SIGNATURE));
    let end = verify(chunk, |chunk| chunk.kind == b"IEND");
    (signature, many_till(chunk, end))
        .map_opt(|((), (chunks, _))| Some(chunks))
        .parse_complete(input)
}

/// The width, the height, and how many bytes the filtered rows take.
fn header(input: &[u8]) -> Parsed<'_, (u32, u32, u64)> {
    const CHANNELS: [u64; 7] = [1, 0, 3, 1, 2, 0, 4];
    let channels = |kind: u8| CHANNELS.get(usize::from(kind)).copied().unwrap_or(0);
    let colour_type = relation::byte()
        .guard(|&kind| ensure(channels(kind) > 0, || BAD_COLOUR_TYPE.with("found", kind)));
    let fields = (relation::byte(), colour_type);
    let (input, (width, height, (depth, kind), _methods, interlace)) =
        (be_u32, be_u32, parser(fields), tag(&[0, 0][..]), take(1_u8)).parse_complete(input)?;

    let passes = if interlace == [0] { &[[0, 0, 1, 1]][..] } else { &ADAM7 };
    let pass_bytes = |&[x, y, across, down]: &[u64; 4]| {
        let columns = u64::from(width).saturating_sub(x).div_ceil(across);
        let rows = u64::from(height).saturating_sub(y).div_ceil(down);
        let row_bytes = (columns * channels(kind) * u64::from(depth)).div_ceil(8);
        if columns == 0 { 0 } else { rows.saturating_mul(1 + row_bytes) }
    };
    Ok((input, (width, height, passes.iter().map(pass_bytes).fold(0, u64::saturating_add))))
}

fn describe(file: &[u8]) -> Result<String, Box<dyn Error>> {
    let (_, chunks) = chunks(file).finish().map_err(|error| error.locate(file))?;
    let first = chunks.first().filter(|chunk| chunk.kind == b"IHDR").ok_or("IHDR is missing")?;
    let (_, (width, height, size)) =
        header(first.data).finish().map_err(|error| error.locate(file))?;

    let pieces = chunks.iter().filter(|chunk| chunk.kind == b"IDAT");
    let stream: Vec<u8> = pieces.flat_map(|chunk| chunk.data).copied().collect();
    let zlib = FileFormat::new(Container::Zlib).max_output(size.min(MAX_IMAGE_BYTES));
    let (_, member) = all_consuming(parser(zlib.member()))
        .parse_complete(&stream[..])
        .finish()
        .map_err(|error: NomError| format!("in the image data: {}", error.locate(&stream)))?;
    let rows = zlib.resolve(&member)?;
    if rows.len() as u64 != size {
        return Err(format!("the image data has {} bytes, not {size}", rows.len()).into());
    }

    let mut report = String::new();
    for Chunk { kind, data } in &chunks {
        writeln!(report, "{} {:>9} bytes", kind.escape_ascii(), data.len())?;
    }
    let blocks = member.stream.blocks.len();
    writeln!(report, "{width} x {height} pixels, {size} bytes of rows, Deflate blocks: {blocks}")?;
    Ok(report)
}

fn main() -> ExitCode {
    let mut file = Vec::new();
    let outcome = match io::stdin().read_to_end(&mut file) {
        Ok(_) => describe(&file).map_err(|fault| (1, fault)),
        Err(error) => Err((2, error.into())),
    };
    let print = |report: String| io::stdout().write_all(report.as_bytes());
    match outcome.and_then(|report| print(report).map_err(|error| (2, error.into()))) {
        Ok(()) => ExitCode::SUCCESS,
        Err((status, error)) => {
            eprintln!("png: {error}");
            ExitCode::from(status)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Three grey pixels in a row, with the stream cut across two chunks.
    fn picture(height: u8) -> Vec<u8> {
        let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
        for chunk in [
            &[b"IHDR\0\0\0\x03\0\0\0", &[height][..], b"\x08\0\0\0\0"].concat()[..],
            b"IDAT\x78\x9c\x63\x60",
            b"IDAT\x64\x62\x06\x00\x00\x0e\x00\x07",
            b"IEND",
        ] {
            file.extend((chunk.len() as u32 - 4).to_be_bytes());
            file.extend(chunk);
            file.extend(Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(chunk).to_be_bytes());
        }
        file
    }

    #[test]
    fn image_data_is_decoded_across_chunks() {
        let report = describe(&picture(1)).unwrap();
        assert!(report.ends_with("3 x 1 pixels, 4 bytes of rows, Deflate blocks: 1\n"), "{report}");
    }

    #[test]
    fn faults_are_named_and_located() {
        let fault = |file: &[u8]| describe(file).unwrap_err().to_string();
        let mut file = picture(1);
        (0..file.len()).for_each(|len| assert!(fault(&file[..len]).contains("at byte")));
        file[20] ^= 1;
        assert!(fault(&file).ends_with("at byte 29, bit 0 [bad-crc]"), "{}", fault(&file));
        assert!(fault(&picture(0)).contains("output-limit"));
        assert!(fault(&picture(2)).contains("has 4 bytes, not 8"));
    }
}
