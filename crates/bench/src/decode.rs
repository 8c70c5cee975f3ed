//! The decoding suites. Every decoder is reused, gets a buffer of the exact size, and checks the
//! Adler-32.

use std::io::Read;

use miniz_oxide::inflate::core::{DecompressorOxide, inflate_flags};
use relflate_engine::spec::block::{Block, Data, Stream, Token};
use relflate_engine::spec::container::{FileFormat, Header, Member, ZlibHeader};
use relflate_engine::spec::deflate::{BlockHeader, BlockKind, DynamicHeader, END_OF_BLOCK};
use relflate_engine::spec::{BitOrder, Relation};
use relflate_engine::{Backend, Container, DecodeOptions, read};

use crate::Result;
use crate::corpus::Corpus;
use crate::race::{Entrant, Heat, Job, Rules, Score, race, totals};
use crate::zlib::{self, Setting};

const TINY_BLOCKS: usize = 4000;

/// What `io::copy` asks for.
const READ_BYTES: usize = 8 << 10;

fn ours(name: &str, backend: Backend) -> Entrant {
    let mut decoder = DecodeOptions::new(Container::Zlib).backend(backend).decoder();
    Entrant::new(name, move |input, output| decoder.decompress_into(input, output).ok())
}

pub fn entrants() -> [Entrant; 4] {
    let mut libdeflate = libdeflater::Decompressor::new();
    let mut zlib_rs = zlib_rs::Inflate::new(true, 15);
    let mut miniz = Box::<DecompressorOxide>::default();
    [
        ours("relflate", Backend::Auto),
        Entrant::new("libdeflate", move |input, output| {
            libdeflate.zlib_decompress(input, output).ok()
        }),
        Entrant::new("zlib-rs", move |input, output| {
            zlib_rs.reset(true);
            let status = zlib_rs.decompress(input, output, zlib_rs::InflateFlush::Finish).ok()?;
            (status == zlib_rs::Status::StreamEnd).then_some(zlib_rs.total_out() as usize)
        }),
        Entrant::new("miniz_oxide", move |input, output| {
            let flags = inflate_flags::TINFL_FLAG_PARSE_ZLIB_HEADER
                | inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
            miniz.init();
            let (status, _, len) =
                miniz_oxide::inflate::core::decompress(&mut miniz, input, output, 0, flags);
            (status == miniz_oxide::inflate::TINFLStatus::Done).then_some(len)
        }),
    ]
}

pub fn job(plain: &[u8], setting: Setting) -> Job<'_> {
    Job { input: zlib::compress(plain, setting).into(), plain, room: plain.len() }
}

fn file_heats(corpus: &Corpus, setting: Setting) -> Vec<Heat<'_>> {
    corpus.files.iter().map(|file| vec![job(&file.data, setting)]).collect()
}

pub fn run(heats: &[Heat], entrants: &mut [Entrant], rules: Rules) -> Result<Vec<Vec<Score>>> {
    race(heats, entrants, rules, |job, output| output == job.plain)
}

fn print_head(title: &str, corpus: &Corpus) {
    println!("\n{title}, {}, in MB/s of output\n", corpus.name);
    println!("| | relflate | libdeflate | zlib-rs | miniz_oxide | × libdeflate | × zlib-rs |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
}

fn print_row(name: &str, scores: &[Score]) {
    print!("| {name} |");
    for score in scores {
        match score.plain_bytes {
            0 => print!(" – |"),
            _ => print!(" {:.0} |", score.megabytes_per_second()),
        }
    }
    println!(" {:.2} | {:.2} |", scores[0].speed_over(scores[1]), scores[0].speed_over(scores[2]));
}

pub fn level_6(corpus: &Corpus, rules: Rules) -> Result {
    let heats = file_heats(corpus, Setting::Level(6));
    let scores = run(&heats, &mut entrants(), rules)?;
    print_head("Decoding zlib's level 6", corpus);
    corpus.files.iter().zip(&scores).for_each(|(file, scores)| print_row(&file.name, scores));
    print_row("**all**", &totals(&scores));
    println!("\n× libdeflate: {}", corpus.ratios(&scores, |file| file[0].speed_over(file[1])));
    let scores =
        run(&heats, &mut [ours("relflate", Backend::Auto), crate::isal::decoder()?], rules)?;
    println!("\n× ISA-L: {}", corpus.ratios(&scores, |file| file[0].speed_over(file[1])));
    let scores = run(&heats, &mut readers(), rules)?;
    let ratios = corpus.ratios(&scores, |file| file[0].speed_over(file[1]));
    println!("\nA new `read::ZlibDecoder`, × flate2 with zlib-rs: {ratios}");
    Ok(())
}

fn readers() -> [Entrant; 2] {
    fn drain(mut reader: impl Read, output: &mut [u8]) -> Option<usize> {
        output.chunks_mut(READ_BYTES).try_for_each(|piece| reader.read_exact(piece)).ok()?;
        (reader.read(&mut [0]).ok()? == 0).then_some(output.len())
    }
    [
        Entrant::new("relflate", |input, output| drain(read::ZlibDecoder::new(input), output)),
        Entrant::new("flate2", |input, output| {
            drain(flate2::read::ZlibDecoder::new(input), output)
        }),
    ]
}

pub fn shapes(corpus: &Corpus, rules: Rules) -> Result {
    print_head("Decoding other streams", corpus);
    let row = |name: &str, heats: &[Heat]| -> Result {
        print_row(name, &totals(&run(heats, &mut entrants(), rules)?));
        Ok(())
    };
    row("level 1", &file_heats(corpus, Setting::Level(1)))?;
    row("level 9", &file_heats(corpus, Setting::Level(9)))?;
    row("stored", &file_heats(corpus, Setting::Level(0)))?;
    row("Huffman only", &file_heats(corpus, Setting::HuffmanOnly))?;
    for period in [1, 3, 8, 20, 40, 1000] {
        let seed = corpus.files[0].data.iter().copied().skip(corpus.files[0].data.len() / 2);
        let run: Vec<u8> = seed.take(period).cycle().take(1 << 20).collect();
        row(&format!("run of period {period}"), &[vec![job(&run, Setting::Level(6))]])?;
    }
    for content in [&b""[..], b"abc"] {
        let plain = content.repeat(TINY_BLOCKS);
        for (name, kind) in block_kinds(content)? {
            let input = tiny_blocks(&kind, content)?.into();
            let heat = vec![Job { input, plain: &plain, room: plain.len() }];
            row(&format!("{name} blocks of {} bytes", content.len()), &[heat])?;
        }
    }
    Ok(())
}

fn block_kinds(content: &[u8]) -> Result<[(&'static str, BlockKind); 3]> {
    let mut litlen = [0; END_OF_BLOCK + 1];
    for symbol in b"abc".map(usize::from).into_iter().chain([END_OF_BLOCK]) {
        litlen[symbol] = 2;
    }
    Ok([
        ("stored", BlockKind::Stored { padding: 0, len: content.len().try_into()? }),
        ("fixed", BlockKind::Fixed),
        ("dynamic", BlockKind::Dynamic(DynamicHeader::from_lengths(&litlen, &[1, 1])?)),
    ])
}

fn tiny_blocks(kind: &BlockKind, content: &[u8]) -> Result<Vec<u8>> {
    let data = match kind {
        BlockKind::Stored { .. } => Data::Raw(content.to_vec()),
        _ => Data::Tokens(
            content.iter().map(|&byte| Token::Literal(byte)).chain([Token::End]).collect(),
        ),
    };
    let blocks = (1..=TINY_BLOCKS).map(|number| Block {
        header: BlockHeader { last: number == TINY_BLOCKS, kind: kind.clone() },
        data: data.clone(),
    });
    let stream = Stream { blocks: blocks.collect(), padding: 0 };
    let member = Member { header: Header::Zlib(ZlibHeader::new(7, 0, None)), stream };
    Ok(FileFormat::new(Container::Zlib).member().emit_bytes(&member, BitOrder::LsbFirst)?)
}

pub fn reference(corpus: &Corpus, rules: Rules) -> Result {
    let mut entrants = [
        ours("`Backend::Auto`", Backend::Auto),
        ours("`Backend::Portable`", Backend::Portable),
        ours("`Backend::Reference`", Backend::Reference),
        Entrant::new("`FileFormat::decompress`, through the whole tree", |input, output| {
            let decoded = FileFormat::new(Container::Zlib).decompress(input).ok()?;
            output.get_mut(..decoded.len())?.copy_from_slice(&decoded);
            Some(decoded.len())
        }),
    ];
    let scores = totals(&run(&file_heats(corpus, Setting::Level(6)), &mut entrants, rules)?);
    println!("\nOur decoders on zlib's level 6, {}\n\n| | MB/s |\n|---|--:|", corpus.name);
    for (entrant, score) in entrants.iter().zip(scores) {
        println!("| {} | {:.0} |", entrant.name, score.megabytes_per_second());
    }
    Ok(())
}
