//! The two streams in the paper's appendix, built from what its text says of them.

use relflate_spec::block::{Block, Data, Profile, Stream, Token};
use relflate_spec::deflate::{self, BlockHeader, BlockKind, Deflate};
use relflate_spec::prelude::*;
use relflate_tests::vectors;

const TEXT: &[u8] = b"ananas_banana_batata";

/// `an<3,2>s_b<5,8><3,7>t<3,2>`, and the end.
fn data() -> Data {
    let literals = |text: &str| text.bytes().map(Token::Literal).collect();
    let copy = |length, distance| {
        let length = Deflate::LITLEN.encode(length).unwrap();
        vec![Token::Match { length, distance: Deflate::DISTANCE.encode(distance).unwrap() }]
    };
    let pieces = [literals("an"), copy(3, 2), literals("s_b"), copy(5, 8), copy(3, 7)];
    Data::Tokens([pieces.concat(), literals("t"), copy(3, 2), vec![Token::End]].concat())
}

#[test]
fn the_fixed_listing_is_what_its_tokens_emit() {
    let header = BlockHeader { last: true, kind: BlockKind::Fixed };
    let tree = Stream { blocks: vec![Block { header, data: data() }], padding: 0 };
    let file = deflate::syntax(Profile::Strict).emit_bytes(&tree, BitOrder::LsbFirst).unwrap();
    assert_eq!(file, vectors::named("raw-paper-static.deflate"));
    assert!(deflate::encodes(TEXT, &file, Profile::Strict));
    assert!(!deflate::encodes(b"ananas_banana_batato", &file, Profile::Strict));
}

#[test]
fn the_dynamic_listing_has_the_same_tokens_under_the_papers_codings() {
    let file = vectors::named("raw-paper-dynamic.deflate");
    assert!(deflate::encodes(TEXT, &file, Profile::Strict));
    let tree = deflate::syntax(Profile::Strict).decide_all(&file).unwrap();
    let [Block { header: BlockHeader { kind: BlockKind::Dynamic(header), .. }, data: found }] =
        &tree.blocks[..]
    else {
        panic!("{tree:?} is not one dynamic block");
    };
    assert_eq!(*found, data());

    let listed = |coding: &Coding| {
        let codewords = coding.codewords().map(|(symbol, bits)| format!("{symbol}:{bits}"));
        codewords.collect::<Vec<_>>().join(" ")
    };
    let litlen = "257:00 97:010 98:011 110:100 116:101 95:1100 115:1101 256:1110 259:1111";
    assert_eq!(listed(&header.codings().litlen), litlen);
    assert_eq!(listed(&header.codings().distance), "1:0 5:1");
    assert_eq!(listed(header.clen_coding()), "3:00 4:01 0:100 17:101 18:110 1:1110 2:1111");
}
