use relflate_engine::{Container, EncodeOptions, Encoder, Flush, Level, Profile, Status, Strategy};
use relflate_spec::container::FileFormat;
use relflate_spec::deflate::{BlockHeader, BlockKind};
use relflate_spec::{Decide, block::Block};
use relflate_tests::peers::flate2_decompress;

pub const STRATEGIES: [Strategy; 5] =
    [Strategy::Default, Strategy::Fixed, Strategy::Huffman, Strategy::Rle, Strategy::Quick];

/// The input of one chunk.
pub const CHUNK: usize = 16 * 65_535;

/// Without the inverse check, so that the tests are the judges.
pub fn options(container: Container, level: u8) -> EncodeOptions {
    EncodeOptions::new(container).level(Level::new(level).unwrap()).verify(false)
}

/// Feeds all of `input`, and returns all the output that is due.
pub fn feed(encoder: &mut Encoder, mut input: &[u8], room: usize, flush: Flush) -> Vec<u8> {
    let (mut buffer, mut output) = (vec![0; room], Vec::new());
    loop {
        let progress = encoder.encode(input, &mut buffer, flush).unwrap();
        input = &input[progress.consumed..];
        output.extend_from_slice(&buffer[..progress.produced]);
        if progress.status != Status::HasOutput {
            assert_eq!((input.len(), progress.status == Status::Done), (0, flush == Flush::Finish));
            return output;
        }
    }
}

/// Returns the blocks of a file that is strictly `plain`, free of hazards, and that flate2 decodes.
#[track_caller]
pub fn assert_encodes(plain: &[u8], file: &[u8], container: Container) -> Vec<Block<BlockHeader>> {
    let format = FileFormat::new(container).profile(Profile::Strict);
    assert!(
        format.encodes(plain, file),
        "{:?}",
        format.decompress(file).map(|output| output.len())
    );
    assert!(flate2_decompress(file, container).unwrap() == plain);
    let blocks = format.member().decide_all(file).unwrap().stream.blocks;
    for block in &blocks {
        if let BlockKind::Dynamic(header) = &block.header.kind {
            let codings = header.codings();
            assert!(header.clen_coding().is_complete() && codings.litlen.is_complete());
            assert!(codings.distance.is_complete() && codings.distance.lengths().len() <= 30);
        }
    }
    blocks
}
