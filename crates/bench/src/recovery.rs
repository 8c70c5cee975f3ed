//! `decompress --recover` beside gzrecover, on the corpus as one file. It needs gzip, bgzip and gzrt.

use std::collections::HashSet;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use relflate_engine::spec::Rng;

use crate::Result;
use crate::corpus::Corpus;
use crate::process::{build, filter};
use crate::race::Rules;

const STRETCH_BYTES: usize = 4 << 10;
const PLACES: usize = 8;

/// The original is sought in pieces, for each tool leaves gaps of other lengths.
const PIECE_BYTES: usize = 32;

type Damage = fn(&mut Vec<u8>, usize);

const DAMAGES: [(&str, Damage); 4] = [
    ("zeroed", |file, at| file[at..][..STRETCH_BYTES].fill(0)),
    ("flipped", |file, at| file[at..][..STRETCH_BYTES].iter_mut().for_each(|byte| *byte = !*byte)),
    ("inserted", |file, at| drop(file.splice(at..at, noise(STRETCH_BYTES)))),
    ("missing", |file, at| drop(file.drain(at..at + STRETCH_BYTES))),
];

fn noise(len: usize) -> Vec<u8> {
    let mut rng = Rng::new(1);
    (0..len).map(|_| rng.next_u64() as u8).collect()
}

pub fn all(corpus: &Corpus, rules: Rules) -> Result {
    let (relflate, folder) = (build(&["-p", "relflate"], "relflate")?, tempfile::tempdir()?);
    let plain = corpus.files.iter().map(|file| &file.data[..]).collect::<Vec<_>>().concat();
    println!("\nRecovery, {}, {} bytes\n", corpus.name, plain.len());
    println!("| | Intact, relflate | Intact, gzrecover | Speed × gzrecover |\n|---|--:|--:|--:|");
    let row = |name: &str, file: &[u8]| -> Result {
        let path = folder.path().join("data.gz");
        std::fs::write(&path, file)?;
        let [(ours, our_time), (theirs, their_time)] = race(&relflate, &path, rules)?;
        let [ours, theirs] = [ours, theirs].map(|output| intact_percent(&plain, &output));
        let ratio = their_time.div_duration_f64(our_time);
        println!("| {name} | {ours:.1}% | {theirs:.1}% | {ratio:.1} |");
        Ok(())
    };
    for tool in ["gzip", "bgzip"] {
        let valid = filter(Command::new(tool).arg("-c"), &plain)?;
        if valid.len() < 4 * PLACES * STRETCH_BYTES {
            return Err("the corpus is too small to damage".into());
        }
        for (name, damage) in DAMAGES {
            let mut file = valid.clone();
            (1..=PLACES)
                .rev()
                .for_each(|place| damage(&mut file, valid.len() / (PLACES + 1) * place));
            row(&format!("{tool}, {name}"), &file)?;
        }
        row(&format!("{tool}, start lost"), &valid[STRETCH_BYTES..])?;
    }
    [1, 8].into_iter().try_for_each(|mib| row(&format!("{mib} MiB of noise"), &noise(mib << 20)))
}

/// Each tool's output and best time. Their statuses only say that there was damage.
fn race(relflate: &Path, file: &Path, rules: Rules) -> Result<[(Vec<u8>, Duration); 2]> {
    let mut commands = [Command::new(relflate), Command::new("gzrecover")];
    commands[0].args(["decompress", "--recover", "-c"]).arg(file);
    commands[1].arg("-p").arg(file);
    let mut results = [(); 2].map(|()| (Vec::new(), Duration::MAX));
    for _ in 0..rules.rounds.min(3) {
        for (command, (output, time)) in commands.iter_mut().zip(&mut results) {
            let start = Instant::now();
            *output = command.output()?.stdout;
            *time = start.elapsed().min(*time);
        }
    }
    Ok(results)
}

/// The share of the original's distinct pieces that stand anywhere in `output`.
fn intact_percent(plain: &[u8], output: &[u8]) -> f64 {
    let mut missing: HashSet<_> = plain.chunks_exact(PIECE_BYTES).collect();
    let count = missing.len();
    output.windows(PIECE_BYTES).for_each(|piece| _ = missing.remove(piece));
    100.0 * (count - missing.len()) as f64 / count as f64
}
