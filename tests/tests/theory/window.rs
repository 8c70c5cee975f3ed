//! The engine's window and the Queue of Doom, against the plain definition of a back-reference.

use relflate_spec::backref::{BackRef, QueueOfDoom};
use relflate_spec::block::{Block, Data, Profile, Stream, Token};
use relflate_spec::container::{Container, FileFormat};
use relflate_spec::deflate::{self, BlockHeader, BlockKind, Deflate, WINDOW};
use relflate_spec::prelude::*;
use relflate_tests::decoding::agreed;

/// Enough output for any bounded history to be replaced several times.
const OUTPUT_BYTES: usize = 20 * WINDOW as usize;

#[test]
fn bounded_histories_give_what_the_whole_output_does() {
    let mut rng = Rng::new(8);
    let (mut plain, mut bounded, mut history) = (Vec::new(), Vec::new(), QueueOfDoom::new(WINDOW));
    let mut tokens = Vec::new();
    while plain.len() < OUTPUT_BYTES {
        for _ in 0..=rng.up_to(60) {
            let byte = rng.below(256) as u8;
            plain.push(byte);
            bounded.push(byte);
            history = history.pushed(byte);
            tokens.push(Token::Literal(byte));
        }
        let length = 3 + rng.up_to(255) as u32;
        let distance = 1 + rng.up_to(plain.len().min(WINDOW as usize) as u64 - 1) as u32;
        (0..length).for_each(|_| plain.push(plain[plain.len() - distance as usize]));
        history = history.resolve(BackRef { length, distance }, &mut bounded).unwrap();
        tokens.push(Token::Match {
            length: Deflate::LITLEN.encode(length).unwrap(),
            distance: Deflate::DISTANCE.encode(distance).unwrap(),
        });
    }
    assert!(bounded == plain);

    tokens.push(Token::End);
    let header = BlockHeader { last: true, kind: BlockKind::Fixed };
    let tree = Stream { blocks: vec![Block { header, data: Data::Tokens(tokens) }], padding: 0 };
    let file = deflate::syntax(Profile::Strict).emit_bytes(&tree, BitOrder::LsbFirst).unwrap();
    assert!(agreed(&FileFormat::new(Container::Raw), &file, &[1, 333, 70_000]) == Ok(plain));
}
