//! A decoder with one bug of each kind that published decoders have had. Each bug names itself, so
//! one trial shows them all.

use std::collections::BTreeSet;

use relflate_conform::Container;
use relflate_conform::spec::block::Token;
use relflate_conform::spec::container::Header;
use relflate_conform::spec::deflate::BlockKind;
use relflate_conform::trial::{FindingKind, Plan};
use relflate_engine::{Backend, DecodeOptions, Part, Status};

const BUGS: [&str; 9] = [
    "bit buffer runs dry",
    "table too small",
    "window lost in a later member",
    "last match cut at a buffer",
    "ring wraps inside a match",
    "output grows only at matches",
    "recursion on empty blocks",
    "counter of 16 bits",
    "header state lost between calls",
];

fn decode(file: &[u8], plan: &Plan) -> Result<Vec<u8>, String> {
    let mut decoder = DecodeOptions::new(Container::Gzip).backend(Backend::Reference).decoder();
    let (mut met, mut output, mut buffer) = (BTreeSet::new(), Vec::new(), vec![0; 1 << 16]);
    let (mut members, mut wide, mut literals, mut matches, mut empty) = (0, 0, 0, 0, 0);
    let (mut last_match, mut read) = (0..0, 0);
    for (mut piece, _) in plan.pieces(file) {
        let start_of_piece = read;
        read += 8 * piece.len() as u64;
        loop {
            let progress = decoder.decode_observed(piece, &mut buffer, |event| {
                let at = event.output_offset;
                let mut hit = |bug: usize, is_met: bool| is_met.then(|| met.insert(BUGS[bug]));
                match event.part {
                    Part::Header(Header::Gzip(header)) => {
                        members += 1;
                        hit(
                            8,
                            header.has_crc
                                && header.name.is_some()
                                && event.bits.start < start_of_piece,
                        );
                    }
                    Part::BlockHeader(header) => {
                        (empty, matches) = (empty + 1, 0);
                        hit(6, empty > 100_000);
                        if let BlockKind::Dynamic(header) = &header.kind {
                            let litlen = &header.codings().litlen;
                            let mut widths = [0_u32; 512];
                            for (_, codeword) in
                                litlen.codewords().filter(|(_, it)| it.length() > 9)
                            {
                                widths[(codeword.value() >> (codeword.length() - 9)) as usize] |=
                                    1 << (codeword.length() - 9);
                            }
                            hit(
                                1,
                                widths
                                    .iter()
                                    .filter(|&&it| it > 0)
                                    .map(|it| 1 << it.ilog2())
                                    .sum::<u32>()
                                    > 320,
                            );
                        }
                    }
                    Part::Token(Token::Literal(_)) => {
                        (literals, empty) = (literals + 1, 0);
                        hit(5, literals > 1 << 17);
                    }
                    Part::Token(Token::Match { length, distance }) => {
                        (literals, empty, matches) = (0, 0, matches + 1);
                        wide = if event.bits.end - event.bits.start == 48 { wide + 1 } else { 0 };
                        last_match = at..at + u64::from(length.value);
                        let is_across = |size| at / size != (last_match.end - 1) / size;
                        hit(0, wide > 200);
                        hit(2, members > 2 && at > 1 << 17 && is_across(1 << 16));
                        hit(4, distance.value == 32_768 && is_across(32_768));
                        hit(7, matches > 65_535);
                    }
                    _ => {}
                }
            });
            let progress = progress.map_err(|fault| fault.to_string())?;
            piece = &piece[progress.consumed..];
            output.extend_from_slice(&buffer[..progress.produced]);
            if progress.status != Status::HasOutput {
                break;
            }
        }
    }
    decoder.finish().map_err(|fault| fault.to_string())?;
    let is_cut = last_match.end == output.len() as u64
        && last_match.start < 65_536
        && last_match.end > 65_536;
    met.extend(is_cut.then_some(BUGS[3]));
    if met.is_empty() { Ok(output) } else { Err(format!("{met:?}")) }
}

#[test]
fn a_default_trial_finds_each_kind_of_bug_and_nothing_else() {
    let verdict = crate::first_stage(Container::Gzip).planned_decoder(decode);
    for bug in BUGS {
        assert!(verdict.failures().any(|(_, failure)| failure.message.contains(bug)), "{bug}");
    }
    for (case, finding) in verdict.findings() {
        let is_planted = BUGS.iter().any(|bug| finding.message.contains(bug));
        assert!(
            is_planted && finding.kind != FindingKind::WrongOutput,
            "{}: {finding:?}",
            case.name
        );
    }
}

#[test]
fn a_window_that_starts_out_zeroed_is_found_at_any_depth() {
    let zeroed = DecodeOptions::new(Container::Raw).dictionary(&[0; 32_768]);
    let verdict = crate::first_stage(Container::Raw).decoder(|file| zeroed.decompress(file));
    assert!(verdict.findings().all(|(_, finding)| finding.reason == Some("distance-too-far")));
    assert!(verdict.failures().any(|(_, failure)| failure.message.contains("available 32767")));
}
