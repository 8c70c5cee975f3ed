//! An embedder's encoder, for a format whose tokens do not end at bytes.

use std::io::{Read, Write};

use relflate_engine::format::{Block, BlockEncoder, Emitter, Layout};
use relflate_engine::{EncodeError, Flush, Format, Level, matches::Search};
use relflate_spec::{Writer, format::*};
use relflate_tests::data;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Token {
    Literal(u8),
    Match(BackRef),
}

relation! {
    yield fn file() -> Vec<Token> {
        yield window(4095);
        tokens <- yield many(token()).while_next(more_bits(9));
        _ <- padding().exactly(0, Reason::new("nonzero-padding", "the last bits are not 0"));
        => tokens
    }

    yield fn token() -> Token {
        is_match: bit();
        if is_match {
            distance: msb::<u32>(12);
            excess <- lsb::<u32>(4) = length.checked_sub(3)?;
            let length = 3 + excess;
            yield BackRef { length, distance };
            => Token::Match(BackRef { length, distance })
        } else {
            value: byte();
            yield value;
            => Token::Literal(value)
        }
    }
}

/// It lets a test spoil each block's tokens.
#[derive(Clone)]
struct Lzss(fn(&mut Vec<Token>));

impl BlockEncoder for Lzss {
    fn layout(&self, _: Level) -> Layout {
        Layout::new(Search::new(4095, 3..=18).priced(9, |_| 17))
    }

    fn block(&mut self, block: Block<'_>, out: &mut Emitter<'_>) -> Result<(), Violation> {
        let (mut rest, mut tokens) = (block.bytes, Vec::new());
        for sequence in block.sequences {
            let (literals, after) = rest.split_at(sequence.literals as usize);
            tokens.extend(literals.iter().copied().map(Token::Literal));
            tokens.push(Token::Match(sequence.reference));
            rest = &after[sequence.reference.length as usize..];
        }
        tokens.extend(rest.iter().copied().map(Token::Literal));
        self.0(&mut tokens);
        out.each(&token(), &tokens, |&token| [Some(token), None])
    }
}

const PACKINGS: [BitOrder; 2] = [BitOrder::LsbFirst, BitOrder::MsbFirst];

fn lzss(packing: BitOrder, spoil: fn(&mut Vec<Token>)) -> Format {
    Format::new("lzss", packing, |_| file()).encoded_by(Lzss(spoil))
}

#[test]
fn chunks_and_flushes_join_in_the_middle_of_a_byte() {
    let plain = data::mixed(1, 2_200_000);
    for packing in PACKINGS {
        let format = lzss(packing, |_| {});
        let options = format.encode_options().unwrap().level(Level::new(2).unwrap());
        let file = options.compress(&plain).unwrap();
        assert!(
            file.len() < plain.len()
                && format.decompress(&file, &Settings::default()).unwrap() == plain
        );
        let mut threaded = Vec::new();
        options
            .clone()
            .threads(3)
            .encoder()
            .reading(&plain[..])
            .read_to_end(&mut threaded)
            .unwrap();
        assert!(threaded == file);

        let mut writer = options.encoder().writing(Vec::new());
        for (piece, flush) in
            plain[..30_000].chunks(777).zip([Flush::Sync, Flush::Full].into_iter().cycle())
        {
            writer.write_all(piece).unwrap();
            writer.flush_with(flush).unwrap();
        }
        assert!(
            format.decompress(&writer.finish().unwrap(), &Settings::default()).unwrap()
                == plain[..30_000]
        );
    }
}

#[test]
fn the_fast_writing_gives_the_bits_of_the_careful_one() {
    for (seed, packing) in (0..200).zip(PACKINGS.into_iter().cycle()) {
        let sample = WholeFile::new(file(), packing).sample(&mut Rng::new(seed)).unwrap();
        let mut out = relflate_spec::format::Emitter::new(
            Writer::new(packing),
            &sample.output,
            0,
            0,
            Portable,
        );
        out.part(&file(), &sample.tree).unwrap();
        assert_eq!(
            (out.text_left(), out.into_bits().as_bytes()),
            (0, &sample.file[..]),
            "seed {seed}"
        );
    }
}

#[test]
fn a_faulty_encoder_gets_an_error_and_releases_nothing_wrong() {
    let plain = data::text(2, 20_000);
    let fault = |spoil| {
        let mut writer =
            lzss(BitOrder::LsbFirst, spoil).encode_options().unwrap().encoder().writing(Vec::new());
        writer.write_all(&plain).unwrap();
        let error = writer.flush().unwrap_err();
        assert!(writer.get_ref().is_empty() && writer.write(b"more").is_err());
        error.downcast::<EncodeError>().unwrap()
    };
    assert!(matches!(
        fault(|tokens| tokens[2] = Token::Literal(0)),
        EncodeError::Mismatch { offset: 2, .. }
    ));
    assert!(fault(|tokens| tokens.truncate(2)).to_string().contains("size 20000, left 19998"));
    assert!(matches!(
        fault(|tokens| tokens.push(Token::Literal(0))),
        EncodeError::Refused { offset: 0, .. }
    ));
    let too_far = fault(|tokens| tokens[0] = Token::Match(BackRef { length: 3, distance: 1 }));
    assert!(
        matches!(too_far, EncodeError::Refused { violation, .. } if violation.reason().id() == "distance-too-far")
    );
    let too_long = fault(|tokens| tokens[99] = Token::Match(BackRef { length: 19, distance: 1 }));
    assert!(matches!(too_long, EncodeError::Refused { offset: 0, .. }));

    let unwritten = Format::new("lzss", BitOrder::LsbFirst, |_| file());
    assert_eq!(unwritten.compress(b""), Err(EncodeError::NoEncoder));
}
