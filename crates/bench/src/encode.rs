//! The encoding suite: raw streams, on one thread, with every encoder reused.

use relflate_engine::{Container, EncodeOptions, Level};

use crate::Result;
use crate::corpus::Corpus;
use crate::race::{Entrant, Heat, Job, Rules, Score, race, totals};

/// zopfli takes seconds a megabyte, so slow levels get fewer rounds.
const ROUNDS_AT_SLOW_LEVELS: u32 = 1;

pub fn ours(level: u8, verify: bool) -> Result<Entrant> {
    let options =
        EncodeOptions::new(Container::Raw).level(Level::new(level).ok_or("no such level")?);
    let mut encoder = options.verify(verify).encoder();
    Ok(Entrant::new("relflate", move |input, output| encoder.compress_into(input, output).ok()))
}

pub fn libdeflate(level: u8) -> Result<Entrant> {
    let level = libdeflater::CompressionLvl::new(level.into()).map_err(|_| "no such level")?;
    let mut encoder = libdeflater::Compressor::new(level);
    Ok(Entrant::new("libdeflate", move |input, output| {
        encoder.deflate_compress(input, output).ok()
    }))
}

pub fn zlib_rs(level: u8) -> Entrant {
    let mut encoder = zlib_rs::Deflate::new(level.into(), false, 15);
    Entrant::new("zlib-rs", move |input, output| {
        encoder.reset();
        let status = encoder.compress(input, output, zlib_rs::DeflateFlush::Finish).ok()?;
        (status == zlib_rs::Status::StreamEnd).then_some(encoder.total_out() as usize)
    })
}

pub fn zopfli() -> Entrant {
    Entrant::new("zopfli", |input, output| {
        let mut sink = std::io::Cursor::new(output);
        zopfli::compress(zopfli::Options::default(), zopfli::Format::Deflate, input, &mut sink)
            .ok()?;
        Some(sink.position() as usize)
    })
}

pub fn job(plain: &[u8]) -> Job<'_> {
    Job { input: plain.into(), plain, room: plain.len() * 9 / 8 + 1000 }
}

/// Whether libdeflate decodes a raw stream to the job's input.
pub fn is_right(job: &Job, output: &[u8]) -> bool {
    let mut decoded = vec![0; job.plain.len()];
    let len = libdeflater::Decompressor::new().deflate_decompress(output, &mut decoded);
    len == Ok(decoded.len()) && decoded == job.plain
}

/// The scores of each file.
pub fn run(corpus: &Corpus, entrants: &mut [Entrant], rules: Rules) -> Result<Vec<Vec<Score>>> {
    let heats: Vec<Heat> = corpus.files.iter().map(|file| vec![job(&file.data)]).collect();
    race(&heats, entrants, rules, is_right)
}

pub fn levels(corpus: &Corpus, levels: &[u8], each_file: bool, rules: Rules) -> Result {
    println!("\nEncoding {}: bytes, and MB/s of input\n", corpus.name);
    println!(
        "| Level | relflate | libdeflate | zlib-rs, or zopfli above 9 | × libdeflate | × the other | Time for the check |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let mut summaries = Vec::new();
    for &level in levels {
        let (other, rules) = match level {
            ..=9 => (zlib_rs(level), rules),
            _ => (zopfli(), Rules { rounds: ROUNDS_AT_SLOW_LEVELS, ..rules }),
        };
        let scores = run(
            corpus,
            &mut [ours(level, false)?, libdeflate(level)?, other, ours(level, true)?],
            rules,
        )?;
        for (file, scores) in corpus.files.iter().zip(&scores).filter(|_| each_file) {
            print_row(&format!("{level}, {}", file.name), scores);
        }
        print_row(&level.to_string(), &totals(&scores));
        let speeds = corpus.ratios(&scores, |file| file[0].speed_over(file[1]));
        let sizes = corpus.ratios(&scores, |file| file[0].size_over(file[1]));
        summaries.push(format!("| {level} | {speeds} | {sizes:.3} |"));
    }
    println!("\n| Level | Speed × libdeflate | Size × libdeflate |\n|---|---|---|");
    println!("{}", summaries.join("\n"));
    Ok(())
}

fn print_row(name: &str, scores: &[Score]) {
    print!("| {name} |");
    for score in &scores[..3] {
        let speed = score.megabytes_per_second();
        print!(" {} at {speed:.*} |", score.output_bytes, if speed < 20.0 { 2 } else { 0 });
    }
    let ratio = |other: usize| scores[0].speed_over(scores[other]);
    println!(" {:.2} | {:.2} | {:+.0}% |", ratio(1), ratio(2), 100.0 * (ratio(3) - 1.0));
}
