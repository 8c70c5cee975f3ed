//! Decoding on two threads, on the corpus as one file. It needs gzip, bgzip, rapidgzip and lbzip2.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use relflate_engine::read::ParallelDecoder;
use relflate_engine::{Container, DecodeOptions, Threads, bufread};

use crate::Result;
use crate::corpus::Corpus;
use crate::lines::Arena;
use crate::race::Rules;

pub fn all(corpus: &Corpus, rules: Rules) -> Result {
    let arena = Arena::new("Two threads", corpus)?;
    let single_member = arena.make("data.gz", "gzip -6 -nc data")?;
    arena.make("data.bgz", "bgzip -c data")?;
    arena.make("stored.gz", "relflate compress -0 -c data")?;
    arena.make("fixed.gz", "relflate compress -1 --strategy fixed -c data")?;
    arena.make("data.bz2", "lbzip2 -9 -c data")?;
    let groups: [&[_]; 5] = [
        &[
            "relflate -dc --threads 1 data.gz",
            "relflate -dc --threads 2 data.gz",
            "rapidgzip -dc -P2 --verify data.gz",
        ],
        &["relflate check --threads 1 data.gz", "relflate check --threads 2 data.gz"],
        &["bgzip -dc -@2 data.bgz", "relflate -dc --threads 2 data.bgz"],
        &["relflate -dc --threads 1 stored.gz", "relflate -dc --threads 2 stored.gz"],
        &["relflate -dc --threads 1 fixed.gz", "relflate -dc --threads 2 fixed.gz"],
    ];
    groups.iter().try_for_each(|lines| arena.race_decoders(lines, rules))?;
    let bzip2 = ["lbzip2 -dc -n2 data.bz2", "relflate -dc --threads 2 data.bz2"];
    arena.race_decoders(&bzip2, Rules { rounds: rules.rounds.min(2), ..rules })?;
    costs(&single_member, &arena.plain, rules)
}

fn seconds(clock: libc::clockid_t) -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call writes only to `time`.
    unsafe { libc::clock_gettime(clock, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// The CPU time of all threads and of this one. The output must be `plain`, or if not `compares`,
/// as long.
fn drain(decoder: &mut dyn BufRead, mut plain: &[u8], compares: bool) -> Result<[f64; 2]> {
    let clocks = [libc::CLOCK_PROCESS_CPUTIME_ID, libc::CLOCK_THREAD_CPUTIME_ID];
    let starts = clocks.map(seconds);
    while let output @ [_, ..] = decoder.fill_buf()? {
        let count = output.len();
        plain
            .split_off(..count)
            .filter(|&own| !compares || own == output)
            .ok_or("a wrong output")?;
        decoder.consume(count);
    }
    plain.is_empty().then_some(()).ok_or("a short output")?;
    Ok([0, 1].map(|index| seconds(clocks[index]) - starts[index]))
}

/// With every chunk left to a guesser, the caller's thread does only what has to be done in order.
fn costs(file: &Path, plain: &[u8], rules: Rules) -> Result {
    let options = DecodeOptions::new(Container::Gzip);
    let (mut alone, mut guessing, mut share) = (f64::MAX, [f64::MAX; 2], 0.0);
    for round in 0..=rules.rounds {
        let input = BufReader::with_capacity(128 << 10, File::open(file)?);
        let mut decoder = bufread::Decoder::with_options(input, options.clone());
        alone = alone.min(drain(&mut decoder, plain, round == 0)?[0]);
        let threads = Threads::from(2).always_guessing(true);
        let mut decoder = ParallelDecoder::new(File::open(file)?, options.clone(), threads);
        let times = drain(&mut decoder, plain, round == 0)?;
        guessing = if times[0] < guessing[0] { times } else { guessing };
        share = decoder.total_in_on_other_threads() as f64 / decoder.total_in() as f64;
    }
    let [all, in_order] = guessing.map(|time| time / alone);
    println!(
        "\nWith {:.1}% of the input speculated: {all:.2} × one thread's CPU time, and {:.1}% of one thread's in order",
        100.0 * share,
        100.0 * in_order
    );
    Ok(())
}
