//! The laws of Deflate, zlib and gzip.

use relflate_spec::block::{Block, Data, Profile, Stream, Token};
use relflate_spec::container::{Container, FileFormat, GzipHeader, Header, ZlibHeader};
use relflate_spec::deflate::{self, BlockHeader, BlockKind, DynamicHeader};
use relflate_spec::laws::LawKit;
use relflate_spec::prelude::*;

const PROFILES: [Profile; 2] = [Profile::Strict, Profile::Compat];

#[test]
fn deflate_is_lawful() {
    for (seed, profile) in (0..).zip(PROFILES) {
        let coverage = LawKit::new().seed(seed).check(&deflate::syntax(profile)).unwrap();
        assert!(coverage.encodings > 150, "{coverage:?}");
    }
}

#[test]
fn the_only_streams_of_two_bytes_are_an_empty_fixed_block_and_its_padding() {
    let checker = LawKit::new().samples(0).exhaustive_bits(16).unaligned(false);
    assert_eq!(checker.check(&deflate::syntax(Profile::Strict)).unwrap().encodings, 1 << 6);
}

#[test]
fn zlib_and_gzip_members_are_lawful() {
    for container in [Container::Zlib, Container::Gzip] {
        for (seed, profile) in (0..).zip(PROFILES) {
            let member = FileFormat::new(container).profile(profile).member();
            let coverage = LawKit::new().seed(seed).samples(64).check(&member).unwrap();
            assert!(coverage.encodings > 50, "{coverage:?}");
        }
    }
}

#[test]
fn members_are_lawful_with_a_dictionary_and_an_output_limit() {
    for container in [Container::Raw, Container::Zlib] {
        let format = FileFormat::new(container).dictionary(b"two figs").max_output(300);
        LawKit::new().samples(64).check(&format.member()).unwrap();
    }
}

#[test]
fn samples_with_a_dictionary_both_ask_for_it_and_do_not() {
    let header = FileFormat::new(Container::Zlib).dictionary(b"two figs").header();
    let asks = |seed| {
        let (sample, _) = header.sample(&mut Rng::new(seed)).unwrap();
        matches!(sample, Header::Zlib(zlib) if zlib.dictionary_id.is_some())
    };
    assert!((0..40).any(asks) && !(0..40).all(asks));
}

fn hostile_symbol(rng: &mut Rng) -> Coded {
    let symbol = [0, 1, 16, 18, 29, 30, 65, 256, 257, 284, 285, 286, u16::MAX][rng.below(13)];
    Coded { symbol, value: [0, 1, 2, 3, 65, 138, 257, 258, 32_768, u32::MAX][rng.below(10)] }
}

/// Changes one part of a tree, mostly to something outside the relation.
fn spoil(stream: &mut Stream<BlockHeader>, rng: &mut Rng) {
    let (one, other) = (rng.below(stream.blocks.len()), rng.below(stream.blocks.len()));
    let Block { header: BlockHeader { kind, .. }, data } = stream.blocks[other].clone();
    let block = &mut stream.blocks[one];
    match (rng.below(10), &mut block.data) {
        (0, _) => block.header.last ^= true,
        (1, _) => block.header.kind = kind,
        (2, _) => block.data = data,
        (3, _) => stream.padding = rng.up_to(255) as u8,
        (4, _) => drop(stream.blocks.remove(one)),
        (5, Data::Tokens(tokens)) => drop(tokens.remove(rng.below(tokens.len()))),
        (6, Data::Tokens(tokens)) => tokens.insert(rng.below(tokens.len()), Token::End),
        (_, Data::Tokens(tokens)) => {
            let token = Token::Match { length: hostile_symbol(rng), distance: hostile_symbol(rng) };
            tokens.insert(rng.below(tokens.len() + 1), token);
        }
        (_, Data::Raw(bytes)) => {
            let len = bytes.len() as u16 ^ rng.below(2) as u16;
            block.header.kind = BlockKind::Stored { padding: rng.up_to(255) as u8, len };
        }
    }
}

#[test]
fn a_spoiled_tree_is_refused_or_decided_back() {
    let (member, mut rng) = (FileFormat::new(Container::Zlib).member(), Rng::new(6).with_size(30));
    let mut trees: Vec<_> = (0..600).map(|_| member.sample(&mut rng).unwrap().0).collect();
    trees.iter_mut().for_each(|tree| spoil(&mut tree.stream, &mut rng));
    let checker = LawKit::new().samples(0).unaligned(false);
    let emitted = checker.check_with(&member, &trees).unwrap().encodings;
    assert!((50..450).contains(&emitted), "{emitted}");
}

#[test]
fn a_spoiled_header_is_refused_or_decided_back() {
    let mut headers = vec![Header::Raw];
    for field in [0, 1, 3, 4, 7, 8, 16, 31, 32, 255] {
        let mut unchecked = ZlibHeader::new(7, 2, None);
        unchecked.fcheck = field;
        let zlib = [ZlibHeader::new(field, 0, None), ZlibHeader::new(0, field, Some(1)), unchecked];
        headers.extend(zlib.map(Header::Zlib));
    }
    for field in [vec![], vec![0], vec![1, 2, 0, 0], vec![1, 2, 9, 0], vec![1; 65_536]] {
        let [mut extra, mut name, mut comment] = [(); 3].map(|()| GzipHeader::default());
        (extra.extra, name.name) = (Some(field.clone()), Some(field.clone()));
        (comment.comment, comment.has_crc) = (Some(field), true);
        headers.extend([extra, name, comment].map(Header::Gzip));
    }
    for container in [Container::Raw, Container::Zlib, Container::Gzip] {
        let header = FileFormat::new(container).profile(Profile::Strict).dictionary(b"").header();
        LawKit::new().samples(0).unaligned(false).check_with(&header, &headers).unwrap();
    }
}

#[test]
fn a_dynamic_header_is_built_only_from_fields_that_decide_back() {
    let (mut rng, mut built) = (Rng::new(7), 0);
    let model = DynamicHeader::from_lengths(&[9; 286], &[5; 30]).unwrap();
    for _ in 0..3000 {
        let (mut counts, mut clens) = ([286, 30], model.clen_lengths());
        let mut runs = model.runs().to_vec();
        let (clen, run) = (rng.below(clens.len()), rng.below(runs.len()));
        match rng.below(5) {
            0 => counts[rng.below(2)] = rng.up_to(u64::MAX) as usize,
            1 => counts = [counts[0] + 30 - run, run],
            2 => clens.resize(rng.below(22), 0),
            3 => clens[clen] = rng.up_to(255) as u8,
            _ => runs[run] = hostile_symbol(&mut rng),
        }
        let Ok(header) = DynamicHeader::from_fields(counts[0], counts[1], &clens, runs) else {
            continue;
        };
        let header = BlockHeader { last: true, kind: BlockKind::Dynamic(header) };
        let blocks = vec![Block { header, data: Data::Tokens(vec![Token::End]) }];
        let (tree, syntax) = (Stream { blocks, padding: 0 }, deflate::syntax(Profile::Strict));
        assert_eq!(syntax.decide_all(&syntax.emit(&tree).unwrap()), Ok(tree));
        built += 1;
    }
    assert!((100..2000).contains(&built), "{built}");
}
