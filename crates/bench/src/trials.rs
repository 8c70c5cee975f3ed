//! How many small cases a second a trial puts to a program, with `--serve` and without. It needs Node and Python.

use std::path::Path;
use std::time::{Duration, Instant};

use relflate_conform::Container;
use relflate_conform::trial::{Program, Trial};

use crate::Result;
use crate::corpus::Corpus;
use crate::race::Rules;

const CASE_BYTES: usize = 300;

/// For a program that is started for each case, and for one that serves.
const CASES: [usize; 2] = [100, 10_000];

pub fn all(corpus: &Corpus, rules: Rules) -> Result {
    let pieces = Vec::from_iter(corpus.files.iter().flat_map(|file| file.data.chunks(CASE_BYTES)));
    let wrappers = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../samples/wrappers");
    println!("\nTrials, {}, cases of {CASE_BYTES} bytes a second\n", corpus.name);
    println!("| | Started for each | Serving | Ratio |\n|---|--:|--:|--:|");
    for (name, wrapper) in [("node", "wrapper.js"), ("python3", "wrapper.py")] {
        for (role, flag) in [("encoder", None), ("decoder", Some("-d".into()))] {
            let program = Program::new(name, [wrappers.join(wrapper)].into_iter().chain(flag));
            let mut best = [0.0_f64; 2];
            for _ in 0..rules.rounds.min(3) {
                for (serves, rate) in [false, true].into_iter().zip(&mut best) {
                    let (program, cases) =
                        (program.clone().serving(serves), CASES[usize::from(serves)]);
                    // A decoder also gets the vectors, whose time is taken off.
                    let [none, all] = [0, cases].map(|cases| time(role, &program, &pieces, cases));
                    *rate = rate.max(cases as f64 / all?.saturating_sub(none?).as_secs_f64());
                }
            }
            println!(
                "| {name}, {role} | {:.0} | {:.0} | {:.0} |",
                best[0],
                best[1],
                best[1] / best[0]
            );
        }
    }
    Ok(())
}

/// Of a trial that passes, with so many of the pieces as its cases.
fn time(role: &str, program: &Program, pieces: &[&[u8]], cases: usize) -> Result<Duration> {
    let trial = Trial::new(Container::Zlib).cases(0).allow("trailing-garbage");
    let trial = pieces
        .iter()
        .cycle()
        .take(cases)
        .fold(trial, |trial, &piece| trial.corpus_file("piece", piece));
    let start = Instant::now();
    let verdict = if role == "encoder" {
        trial.encoder_program(program)
    } else {
        trial.decoder_program(program)
    }?;
    verdict.passed().then(|| start.elapsed()).ok_or_else(|| verdict.to_string().into())
}
