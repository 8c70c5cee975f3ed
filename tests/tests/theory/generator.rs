//! `sample` reaches the corners of Deflate, and other decoders agree with what it draws.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use relflate_spec::block::{Block, Data, Profile, Stream, Token};
use relflate_spec::container::{Container, FileFormat, Header};
use relflate_spec::deflate::{self, BlockHeader, BlockKind, DynamicHeader, REPEAT_PREVIOUS};
use relflate_spec::prelude::*;
use relflate_tests::decoding::agreed;
use relflate_tests::peers::flate2_decompress;
use relflate_tests::vectors::PROFILES;

struct Sample {
    tree: Stream<BlockHeader>,
    file: Vec<u8>,
}

/// Strict streams, as a user gets them from the default generator.
static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let syntax = deflate::syntax(Profile::Strict);
    let sample = |seed| {
        let (tree, bits) = syntax.sample(&mut Rng::new(seed)).expect("every seed gives a stream");
        Sample { tree, file: bits.into_vec() }
    };
    (0..1000).map(sample).collect()
});

fn dynamic_headers(tree: &Stream<BlockHeader>) -> impl Iterator<Item = &DynamicHeader> {
    tree.blocks.iter().filter_map(|block| match &block.header.kind {
        BlockKind::Dynamic(header) => Some(header),
        _ => None,
    })
}

fn tokens(block: &Block<BlockHeader>) -> &[Token] {
    if let Data::Tokens(tokens) = &block.data { tokens } else { &[] }
}

fn matches(block: &Block<BlockHeader>) -> impl Iterator<Item = (Coded, Coded)> {
    tokens(block).iter().filter_map(|token| match *token {
        Token::Match { length, distance } => Some((length, distance)),
        _ => None,
    })
}

/// zlib's `inflate` takes at most 30 distance lengths, and an incomplete coding only for tokens,
/// and only if it has no codeword or one of one bit.
fn zlib_allows(tree: &Stream<BlockHeader>) -> bool {
    let usable = |coding: &Coding| coding.is_complete() || coding.max_length() <= 1;
    dynamic_headers(tree).all(|header| {
        let (litlen, distance) = (&header.codings().litlen, &header.codings().distance);
        let complete = header.clen_coding().is_complete() && usable(litlen) && usable(distance);
        complete && distance.lengths().len() <= 30
    })
}

/// What is remarkable about a dynamic header.
fn header_corners(header: &DynamicHeader, note: &mut impl FnMut(String)) {
    let (litlen, distance) = (&header.codings().litlen, &header.codings().distance);
    for (name, coding) in
        [("clen", header.clen_coding()), ("litlen", litlen), ("distance", distance)]
    {
        note(format!("{} {name} codewords", coding.sorted_symbols().len()));
        if !coding.is_complete() && coding.sorted_symbols().len() > 1 {
            note(format!("incomplete {name} code"));
        }
        note(format!("{} {name} lengths", coding.lengths().len()));
    }
    note(format!("{} clen lengths given", header.clen_lengths().len()));
    let (mut given, border) = (0, litlen.lengths().len() as u32);
    for run in header.runs() {
        let count = if run.symbol < REPEAT_PREVIOUS { 1 } else { run.value };
        if given < border && border < given + count {
            note(format!("repeat {} crosses", run.symbol));
        }
        note(format!("run {} of {count}", run.symbol));
        note(format!("{}-bit clen used", header.clen_coding().lengths()[usize::from(run.symbol)]));
        given += count;
    }
}

/// What is remarkable about a stream.
fn corners(Sample { tree, file }: &Sample) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    let mut note = |corner| found.extend([corner]);
    let spans = deflate::syntax(Profile::Strict).trace(file).1;
    let headers = spans.iter().filter(|span| span.rule.name() == "block-header");
    let mut output = 0;
    for (block, span) in tree.blocks.iter().zip(headers) {
        let kind = match &block.header.kind {
            BlockKind::Stored { padding, len } => {
                note(format!("stored padding is zero: {}", *padding == 0));
                note(format!("{len} stored bytes"));
                "stored"
            }
            BlockKind::Fixed => "fixed",
            BlockKind::Dynamic(header) => {
                header_corners(header, &mut note);
                let codings = header.codings();
                for (length, distance) in matches(block) {
                    let bits =
                        |coding: &Coding, coded: Coded| coding.lengths()[coded.symbol as usize];
                    note(format!("{}-bit length used", bits(&codings.litlen, length)));
                    note(format!("{}-bit distance used", bits(&codings.distance, distance)));
                    note(format!(
                        "match under {} codewords",
                        codings.distance.sorted_symbols().len()
                    ));
                }
                "dynamic"
            }
        };
        note(format!("{kind} block at bit {}", span.bits.start % 8));
        note(format!("{kind} block is empty: {}", block.data.output_len() == 0));
        for (length, distance) in matches(block) {
            note(format!("length {}", length.value));
            note(format!("distance {}", distance.value));
            note(format!("length symbol {}", length.symbol));
            note(format!("distance symbol {}", distance.symbol));
            note(format!("match overlaps: {}", length.value > distance.value));
        }
        let mut before = output;
        for token in tokens(block) {
            if matches!(token, Token::Match { distance, .. } if before == distance.value.into()) {
                note("match from the first byte".into());
            }
            before += u64::from(token.output_len());
        }
        output += block.data.output_len();
    }
    note(format!("final padding is zero: {}", tree.padding == 0));
    found
}

/// The corners that the generator has to reach.
fn required_corners() -> Vec<String> {
    let mut corners = Vec::from(
        [
            "incomplete clen code",
            "incomplete litlen code",
            "incomplete distance code",
            "7-bit clen used",
            "15-bit length used",
            "15-bit distance used",
            "1 litlen codewords",
            "0 distance codewords",
            "match under 1 codewords",
            "257 litlen lengths",
            "286 litlen lengths",
            "1 distance lengths",
            "32 distance lengths",
            "19 clen lengths given",
            "run 16 of 6",
            "run 17 of 10",
            "run 18 of 138",
            "stored padding is zero: false",
            "final padding is zero: false",
            "65535 stored bytes",
            "length 257",
            "length 258",
            "distance 32768",
            "match overlaps: true",
            "match from the first byte",
        ]
        .map(String::from),
    );
    corners.extend((16..=18).map(|symbol| format!("repeat {symbol} crosses")));
    corners.extend((257..=285).map(|symbol| format!("length symbol {symbol}")));
    corners.extend((0..=29).map(|symbol| format!("distance symbol {symbol}")));
    for kind in ["stored", "fixed", "dynamic"] {
        corners.push(format!("{kind} block is empty: true"));
        corners.extend((0..8).map(|bit| format!("{kind} block at bit {bit}")));
    }
    corners
}

#[test]
fn every_corner_occurs_in_several_of_a_thousand_streams() {
    let found: Vec<_> = SAMPLES.iter().map(corners).collect();
    let count = |corner: &String| found.iter().filter(|all| all.contains(corner)).count();
    let rare: Vec<_> = required_corners().into_iter().filter(|corner| count(corner) < 3).collect();
    assert!(rare.is_empty(), "{rare:?}");
}

#[test]
fn the_engine_decodes_every_sample() {
    let format = FileFormat::new(Container::Raw).profile(Profile::Strict);
    for (seed, Sample { tree, file }) in SAMPLES.iter().enumerate() {
        let output = agreed(&format, file, &[1 + seed % 300]);
        assert!(output == Ok(tree.resolve(b"", u64::MAX).unwrap()), "seed {seed}");
    }
}

#[test]
fn flate2_agrees_exactly_where_zlibs_rules_allow() {
    let mut verdicts = [0; 2];
    for (seed, Sample { tree, file }) in SAMPLES.iter().enumerate() {
        let expected = zlib_allows(tree).then(|| tree.resolve(b"", u64::MAX).unwrap());
        assert!(flate2_decompress(file, Container::Raw).ok() == expected, "seed {seed}");
        verdicts[usize::from(expected.is_some())] += dynamic_headers(tree).count().min(1);
    }
    assert!(verdicts.iter().all(|&streams| streams > 100), "{verdicts:?}");
}

#[test]
fn sampled_members_decode_in_the_engine_and_in_flate2() {
    let (mut gzip_flags, mut windows, mut lax_lengths) = (BTreeSet::new(), BTreeSet::new(), 0);
    for (container, seed) in [Container::Zlib, Container::Gzip]
        .into_iter()
        .flat_map(|container| (0..300).map(move |seed| (container, seed)))
    {
        let profile = PROFILES[seed % 2];
        let format = FileFormat::new(container).profile(profile);
        let (member, bits) =
            format.member().sample(&mut Rng::new(seed as u64).with_size(300)).unwrap();
        let (file, output) = (bits.into_vec(), format.resolve(&member).unwrap());
        assert!(agreed(&format, &file, &[7]).as_ref() == Ok(&output), "{container:?} {seed}");
        // Whether zlib minds a distance beyond the header's window depends on its buffers.
        let is_within_window = container == Container::Gzip || profile == Profile::Strict;
        if zlib_allows(&member.stream) && is_within_window {
            assert!(
                flate2_decompress(&file, container).ok() == Some(output),
                "{container:?} {seed}"
            );
        }

        match member.header {
            Header::Zlib(header) => windows.insert(header.window()),
            _ => gzip_flags.insert(file[3]),
        };
        let lengths = member.stream.blocks.iter().flat_map(matches).map(|(length, _)| length);
        lax_lengths +=
            lengths.filter(|&length| length == Coded { symbol: 284, value: 258 }).count();
    }
    assert_eq!((gzip_flags.len(), windows.len()), (32, 8));
    assert!(lax_lengths > 0);
}

#[test]
fn a_seed_always_gives_the_same_stream() {
    let again = deflate::syntax(Profile::Strict).sample(&mut Rng::new(17)).unwrap();
    assert_eq!(again.1.into_vec(), SAMPLES[17].file);
}
