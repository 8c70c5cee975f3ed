//! The engine knows no Deflate: given other rows, or another format altogether, it follows them.

use relflate_spec::block::{BlockFormat, Body, Codings, Data};
use relflate_spec::container::{Container, FileFormat};
use relflate_spec::deflate::{self, DISTANCE_SYMBOLS, Deflate, LITLEN_SYMBOLS, with_rows};
use relflate_spec::{coding::random_lengths, prelude::*};
use relflate_tests::decoding::{agreed, assert_threads_agree, guessers};

/// Lengths from 1, overlapping ranges and holes; two literals swapped; the last symbols in use.
static LITLEN: Alphabet = Deflate::LITLEN.with_symbols(
    &const {
        let mut rows =
            with_rows(LITLEN_SYMBOLS, &[(0, Symbol::literal(101)), (101, Symbol::literal(0))]);
        let mut index = 0;
        while index < 31 {
            let (extra, base) = (index % 4, 1 + 2 * index);
            let hole = (index % 8 == 7) as u32;
            rows[257 + index as usize] =
                Symbol::range(extra as u8, base, base + (1 << extra) - 1 - hole);
            index += 1;
        }
        with_rows(rows, &[(287, Symbol::range(12, 100, 4195))])
    },
);

static DISTANCE: Alphabet = Deflate::DISTANCE.with_symbols(
    &const {
        let mut rows = DISTANCE_SYMBOLS;
        let mut index = 0;
        while index < 32 {
            let (extra, base) = (index / 3, 1 + index * index * 3);
            rows[index as usize] = Symbol::range(extra as u8, base, base + (1 << extra) - 1);
            index += 1;
        }
        rows
    },
);

/// Decodes samples of `format`, and those samples with a bit flipped. Returns their files.
fn assert_follows_its_relation<F: BlockFormat + Send + 'static>(
    format: &FileFormat<F>,
) -> Vec<Vec<u8>> {
    let (mut files, mut long_blocks, mut adopted) = (Vec::new(), 0, 0);
    for seed in 0..120 {
        let mut rng = Rng::new(seed).with_size(20_000);
        let (member, bits) = format.member().sample(&mut rng).unwrap();
        let is_long = |data: &Data| matches!(data, Data::Tokens(tokens) if tokens.len() > 3000);
        long_blocks += member.stream.blocks.iter().filter(|block| is_long(&block.data)).count();
        let mut file = bits.into_vec();
        assert!(agreed(format, &file, &[1, 5000]).unwrap() == format.resolve(&member).unwrap());
        if seed < 30 {
            adopted += assert_threads_agree(&format.clone().into(), &file, guessers(2, 700));
        }
        files.push(file.clone());
        let at = rng.below(file.len());
        file[at] ^= 1 << rng.below(8);
        drop(agreed(format, &file, &[13]));
    }
    assert!(long_blocks > 10, "too few blocks are long enough for the folded table");
    assert!(adopted > 0, "no thread has entered a sample");
    files
}

#[test]
fn a_variant_with_other_rows_is_decoded_as_its_relation_does() {
    let format =
        FileFormat::new(Container::Raw).block_format(Deflate::variant(&LITLEN, &DISTANCE, 3000));
    let files = assert_follows_its_relation(&format);
    let differs = |file: &&Vec<u8>| {
        format.decompress(file) != FileFormat::new(Container::Raw).decompress(file)
    };
    assert!(files.iter().filter(differs).count() > files.len() / 2);
}

/// Raw bytes at any alignment, and codewords of up to 31 bits with their lengths spelled out.
#[derive(Clone)]
struct Plain;

#[derive(Clone, Debug, PartialEq)]
enum PlainBody {
    Raw(u8),
    Tokens(Codings),
}

fn coding(symbols: usize) -> impl Lawful<Value = Coding> {
    let oversubscribed = deflate::reason::OVERSUBSCRIBED_LITLEN_CODE;
    count(symbols, lsb::<u8>(5)).sampled_by(move |rng| random_lengths(rng, symbols, 31)).try_map(
        move |lengths| Coding::from_lengths(lengths).map_err(|e| e.into_violation(oversubscribed)),
        |coding| Some(coding.lengths().to_vec()),
    )
}

impl BlockFormat for Plain {
    type Header = (PlainBody, bool);

    fn header(&self) -> impl Lawful<Value = Self::Header> + use<> {
        let body = choice(bit(), deflate::reason::RESERVED_BLOCK_TYPE)
            .case(false, byte(), PlainBody::Raw, |body| match body {
                PlainBody::Raw(len) => Some(*len),
                PlainBody::Tokens(_) => None,
            })
            .case(
                true,
                (coding(288), coding(32)),
                |(litlen, distance)| PlainBody::Tokens(Codings { litlen, distance }),
                |body| match body.clone() {
                    PlainBody::Tokens(Codings { litlen, distance }) => Some((litlen, distance)),
                    PlainBody::Raw(_) => None,
                },
            );
        (body, bit())
    }

    fn body<'a>(&self, (body, _): &'a Self::Header) -> Body<'a> {
        match body {
            PlainBody::Raw(len) => Body::Raw((*len).into()),
            PlainBody::Tokens(codings) => Body::Tokens(codings),
        }
    }

    fn is_last(&self, &(_, last): &Self::Header) -> bool {
        last
    }

    fn litlen_alphabet(&self) -> &'static Alphabet {
        &LITLEN
    }

    fn distance_alphabet(&self) -> &'static Alphabet {
        &DISTANCE
    }

    fn window(&self) -> u32 {
        1 << 20
    }
}

#[test]
fn a_format_with_other_headers_is_decoded_as_its_relation_does() {
    assert_follows_its_relation(&FileFormat::new(Container::Gzip).block_format(Plain));
}
