//! Short messages and frequent flushes. No message comes twice in a turn, so the branch predictor
//! cannot learn one.

use std::io::{Cursor, Write};

use relflate_engine::{Container, EncodeOptions, Level, write};

use crate::corpus::{Corpus, File};
use crate::race::{Entrant, Heat, Job, Rules, Score, race, totals};
use crate::zlib::Setting;
use crate::{Result, decode, encode};

const SIZES: [usize; 5] = [200, 1 << 10, 4 << 10, 16 << 10, 64 << 10];

/// How much of each file is used, and how many messages at most.
const BYTES_PER_FILE: usize = 256 << 10;
const MESSAGES_PER_FILE: usize = 256;

/// The files that have a message of this size, each with its heat.
fn heats<'a>(
    corpus: &'a Corpus,
    size: usize,
    job: impl Fn(&'a [u8]) -> Job<'a>,
) -> (Vec<&'a File>, Vec<Heat<'a>>) {
    let count = MESSAGES_PER_FILE.min(BYTES_PER_FILE / size);
    let heat = |file: &'a File| {
        let stride = (file.data.len() / size / count).max(1);
        (file, file.data.chunks_exact(size).step_by(stride).take(count).map(&job).collect())
    };
    corpus.files.iter().filter(|file| file.data.len() >= size).map(heat).unzip()
}

fn print_row(work: &str, peer: &str, files: &[&File], scores: &[Vec<Score>]) {
    let [ours, theirs, ..] = totals(scores)[..] else { return };
    let each = files.iter().zip(scores).map(|(file, row)| (row[0].speed_over(row[1]), &*file.name));
    println!(
        "| {work} | {peer} | {:.0} | {:.2} | {} | {:.3} |",
        ours.megabytes_per_second(),
        ours.speed_over(theirs),
        each.collect::<crate::summary::Ratios>(),
        ours.size_over(theirs),
    );
}

pub fn all(corpus: &Corpus, rules: Rules) -> Result {
    let rules = Rules { cold: true, ..rules };
    println!("\nMessages from {}\n", corpus.name);
    println!("| | Peer | MB/s | Speed × peer | By file | Size × peer |\n|---|---|--:|--:|---|--:|");
    decoding(corpus, rules)?;
    encoding(corpus, rules)?;
    new_encoders(corpus, rules)?;
    flushes(corpus, rules)
}

pub fn decoding(corpus: &Corpus, rules: Rules) -> Result {
    for size in &SIZES[..4] {
        let (files, heats) = heats(corpus, *size, |plain| decode::job(plain, Setting::Level(6)));
        let scores = decode::run(&heats, &mut decode::entrants()[..2], rules)?;
        print_row(&format!("Decode {size} B"), "libdeflate", &files, &scores);
    }
    Ok(())
}

pub fn encoding(corpus: &Corpus, rules: Rules) -> Result {
    for (level, size) in [1, 6].into_iter().flat_map(|level| SIZES.map(|size| (level, size))) {
        let (files, heats) = heats(corpus, size, encode::job);
        let mut entrants = [encode::ours(level, false)?, encode::libdeflate(level)?];
        let scores = race(&heats, &mut entrants, rules, encode::is_right)?;
        print_row(&format!("Encode {size} B at level {level}"), "libdeflate", &files, &scores);
    }
    Ok(())
}

/// Each makes a zlib encoder for its input, and flushes it after every `piece` bytes but the last.
fn writers(level: u8, verify: bool, piece: usize) -> Result<[Entrant; 2]> {
    fn feed(encoder: &mut impl Write, input: &[u8], piece: usize) -> Option<()> {
        for (index, piece) in input.chunks(piece).enumerate() {
            (index > 0).then(|| encoder.flush()).transpose().ok()?;
            encoder.write_all(piece).ok()?;
        }
        Some(())
    }
    let options = EncodeOptions::new(Container::Zlib).verify(verify);
    let options = options.level(Level::new(level).ok_or("no such level")?);
    Ok([
        Entrant::new("relflate", move |input, output| {
            let mut encoder = write::Encoder::with_options(Cursor::new(output), options.clone());
            feed(&mut encoder, input, piece)?;
            Some(encoder.finish().ok()?.position() as usize)
        }),
        Entrant::new("flate2", move |input, output| {
            let level = flate2::Compression::new(level.into());
            let mut encoder = flate2::write::ZlibEncoder::new(Cursor::new(output), level);
            feed(&mut encoder, input, piece)?;
            Some(encoder.finish().ok()?.position() as usize)
        }),
    ])
}

pub fn is_right(job: &Job, output: &[u8]) -> bool {
    let mut decoded = vec![0; job.plain.len()];
    let len = libdeflater::Decompressor::new().zlib_decompress(output, &mut decoded);
    len == Ok(decoded.len()) && decoded == job.plain
}

pub fn new_encoders(corpus: &Corpus, rules: Rules) -> Result {
    for size in &SIZES[..4] {
        let (files, heats) = heats(corpus, *size, encode::job);
        let scores = race(&heats, &mut writers(6, true, usize::MAX)?, rules, is_right)?;
        print_row(&format!("A new encoder for {size} B"), "zlib-rs", &files, &scores);
    }
    Ok(())
}

pub fn flushes(corpus: &Corpus, rules: Rules) -> Result {
    let files = Vec::from_iter(&corpus.files);
    let heats = Vec::from_iter(files.iter().map(|file| {
        let plain = &file.data[..file.data.len().min(BYTES_PER_FILE)];
        vec![Job { room: 2 * plain.len() + 1000, ..encode::job(plain) }]
    }));
    for (piece, level, verify) in [(200, 6, true), (100, 1, false)] {
        let scores = race(&heats, &mut writers(level, verify, piece)?, rules, is_right)?;
        let check = if verify { "" } else { ", check off" };
        let work = format!("A flush every {piece} B at level {level}{check}");
        print_row(&work, "zlib-rs", &files, &scores);
    }
    Ok(())
}
