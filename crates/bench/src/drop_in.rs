//! relflate-flate2 at level 6, as a server uses it. Its peers are flate2 with zlib-rs, and the engine
//! with its large footprint, which shows what the small one costs.

use std::io::{Cursor, Read, Write};
use std::time::{Duration, Instant};

use relflate_engine::{Level, read, write};

use crate::corpus::Corpus;
use crate::messages::is_right;
use crate::race::{Entrant, Job, Rules, Score, race};
use crate::summary::Ratios;
use crate::zlib::Setting;
use crate::{Result, decode, encode, heap};

const PIECE_BYTES: usize = 8 << 10;
const FIRST_BYTES: usize = 32;

/// Evaluates an expression that names the crate `z` with ours, and then with flate2.
macro_rules! both {
    ($z:ident => $body:expr) => {
        [
            {
                use relflate_flate2 as $z;
                $body
            },
            {
                use flate2 as $z;
                $body
            },
        ]
    };
}

pub fn all(corpus: &Corpus, rules: Rules) -> Result {
    println!("\nThe drop-in on {}\n", corpus.name);
    println!(
        "| Worst of any file | relflate-flate2 | zlib-rs | × zlib-rs, by file |\n|---|--:|--:|---|"
    );
    let plains = Vec::from_iter(corpus.files.iter().map(|file| vec![encode::job(&file.data)]));
    let streams = corpus.files.iter().map(|file| vec![decode::job(&file.data, Setting::Level(6))]);
    let streams = Vec::from_iter(streams);
    let row = |work: &str, digits: usize, figures: Vec<[f64; 2]>| {
        let most = |at: usize| figures.iter().map(|both| both[at]).fold(0.0, f64::max);
        let each =
            figures.iter().zip(&corpus.files).map(|(both, file)| (both[0] / both[1], &*file.name));
        println!(
            "| {work} | {:.digits$} | {:.digits$} | {} |",
            most(0),
            most(1),
            Ratios::from_iter(each)
        );
    };
    let each = |heats: &[Vec<Job>], measure: &dyn Fn(&Job) -> Result<[f64; 2]>| -> Result<Vec<_>> {
        heats.iter().map(|heat| measure(&heat[0])).collect()
    };
    row(
        "An encoder that is never flushed, KiB",
        0,
        each(&plains, &|job| peaks(job, writers(), is_right))?,
    );
    row("A `read` decoder, KiB", 0, each(&streams, &|job| peaks(job, readers(), is_plain))?);
    row(
        "The longest `compress` call on 8 KiB, ms",
        2,
        each(&plains, &|job| longest_calls(job, rules))?,
    );
    let first = first_bytes(&streams, rules)?;
    let micros = |scores: &Vec<Score>| [0, 1].map(|at| scores[at].time.as_secs_f64() * 1e6);
    row("The first 32 bytes through `Decompress`, µs", 1, first.iter().map(micros).collect());

    println!("\n| In pieces of 8 KiB | × zlib-rs | × the large footprint |\n|---|---|---|");
    let written = race(&plains, &mut writers(), rules, is_right)?;
    let read = race(&streams, &mut readers(), rules, is_plain)?;
    let row = |work: &str, scores: &[Vec<Score>], ratio: fn(Score, Score) -> f64| {
        let [peer, large] = [1, 2].map(|at| corpus.ratios(scores, |row| ratio(row[0], row[at])));
        println!("| {work} | {peer:.3} | {large:.3} |");
    };
    row("Speed of `write::ZlibEncoder`", &written, Score::speed_over);
    row("Its size", &written, Score::size_over);
    row("Speed of `read::ZlibDecoder`", &read, Score::speed_over);
    Ok(())
}

fn is_plain(job: &Job, output: &[u8]) -> bool {
    output == job.plain
}

fn writers() -> [Entrant; 3] {
    fn feed<W: Write>(mut encoder: W, input: &[u8]) -> Option<W> {
        input.chunks(PIECE_BYTES).try_for_each(|piece| encoder.write_all(piece)).ok()?;
        Some(encoder)
    }
    let [ours, theirs] = both!(z => Entrant::new("a flate2", |input, output| {
        let encoder = z::write::ZlibEncoder::new(Cursor::new(output), z::Compression::default());
        Some(feed(encoder, input)?.finish().ok()?.position() as usize)
    }));
    let large = Entrant::new("the engine", |input, output| {
        let encoder = write::ZlibEncoder::new(Cursor::new(output), Level::DEFAULT);
        Some(feed(encoder, input)?.finish().ok()?.position() as usize)
    });
    [ours, theirs, large]
}

fn readers() -> [Entrant; 3] {
    fn drain(mut decoder: impl Read, output: &mut [u8]) -> Option<usize> {
        let mut filled = 0;
        loop {
            let end = output.len().min(filled + PIECE_BYTES);
            match decoder.read(&mut output[filled..end]).ok()? {
                0 => return Some(filled),
                count => filled += count,
            }
        }
    }
    let [ours, theirs] = both!(z => Entrant::new("a flate2", |input, output| {
        drain(z::read::ZlibDecoder::new(input), output)
    }));
    [
        ours,
        theirs,
        Entrant::new("the engine", |input, output| drain(read::ZlibDecoder::new(input), output)),
    ]
}

/// The most KiB of the heap that each of the first two has at any moment.
fn peaks(job: &Job, entrants: [Entrant; 3], check: fn(&Job, &[u8]) -> bool) -> Result<[f64; 2]> {
    let ([ours, theirs, _], mut output) = (entrants, vec![0; job.room]);
    let mut peak = |mut entrant: Entrant| {
        let (kib, len) = heap::peak_of(|| entrant.run(&job.input, &mut output));
        len.filter(|&len| check(job, &output[..len])).map(|_| kib as f64).ok_or("a wrong output")
    };
    Ok([peak(ours)?, peak(theirs)?])
}

/// In milliseconds. The calls are the same in each round, so the best round counts.
fn longest_calls(job: &Job, rules: Rules) -> Result<[f64; 2]> {
    let (mut best, mut output) = ([f64::MAX; 2], vec![0; job.room + PIECE_BYTES]);
    for _ in 0..rules.rounds {
        let round = both!(z => {
            let (mut encoder, mut longest) = (z::Compress::new(Default::default(), true), Duration::ZERO);
            let mut status = z::Status::Ok;
            while status != z::Status::StreamEnd {
                let rest = &job.plain[encoder.total_in() as usize..];
                let room = &mut output[encoder.total_out() as usize..][..PIECE_BYTES];
                let flush = if rest.is_empty() { z::FlushCompress::Finish } else { z::FlushCompress::None };
                let start = Instant::now();
                status = encoder.compress(&rest[..rest.len().min(PIECE_BYTES)], room, flush)?;
                longest = longest.max(start.elapsed());
            }
            is_right(job, &output[..encoder.total_out() as usize]).then_some(()).ok_or("a wrong output")?;
            longest.as_secs_f64() * 1e3
        });
        best = [0, 1].map(|at| best[at].min(round[at]));
    }
    Ok(best)
}

/// A new decoder is given a whole stream, as git's readers do for an object's header.
fn first_bytes(streams: &[Vec<Job>], rules: Rules) -> Result<Vec<Vec<Score>>> {
    let mut entrants = both!(z => Entrant::new("a flate2", |input, output| {
        let (mut decoder, len) = (z::Decompress::new(true), output.len().min(FIRST_BYTES));
        decoder.decompress(input, &mut output[..len], z::FlushDecompress::None).ok()?;
        Some(decoder.total_out() as usize)
    }));
    race(streams, &mut entrants, rules, |job, output| {
        *output == job.plain[..job.plain.len().min(FIRST_BYTES)]
    })
}
