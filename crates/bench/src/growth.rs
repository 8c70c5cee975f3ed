//! Whether time grows faster than size, on the inputs that are known to upset matchers.

use relflate_engine::spec::Rng;
use relflate_engine::{Container, Decoder};

use crate::corpus::{Corpus, File};
use crate::race::{Entrant, Job, Rules, Score, race};
use crate::zlib::{self, Setting};
use crate::{Result, encode};

const SMALL: usize = 1 << 20;
const FACTOR: usize = 8;
const LEVELS: [u8; 5] = [1, 3, 6, 9, 12];

pub fn all(corpus: &Corpus, rules: Rules) -> Result {
    let mut rng = Rng::new(0);
    let mut noise =
        |letters, len| -> Vec<u8> { (0..len).map(|_| rng.below(letters) as u8).collect() };
    let units = [
        ("one byte", vec![0]),
        ("period 3", noise(256, 3)),
        ("period 300", noise(256, 300)),
        ("two-letter noise", noise(2, SMALL)),
        ("noise", noise(256, SMALL)),
        (&corpus.files[0].name, corpus.files[0].data.iter().copied().take(SMALL).collect()),
    ];
    println!("\nMB/s on {} KiB, and on {FACTOR} times as much\n", SMALL >> 10);
    println!("| | {} | decoding |", LEVELS.map(|level| format!("level {level}")).join(" | "));
    println!("|---|{}", "--:|".repeat(LEVELS.len() + 1));
    for (name, unit) in units {
        let file = |len| File {
            name: String::new(),
            data: unit.iter().copied().cycle().take(len).collect(),
        };
        let both = Corpus { name: String::new(), files: [SMALL, FACTOR * SMALL].map(file).into() };
        print!("| {name} |");
        for level in LEVELS {
            let rules = Rules { rounds: if level > 9 { 1 } else { rules.rounds }, ..rules };
            print_cell(&encode::run(&both, &mut [encode::ours(level, false)?], rules)?);
        }
        let heats = both.files.iter().map(|File { data, .. }| {
            vec![Job {
                input: zlib::compress(data, Setting::Level(6)).into(),
                plain: data,
                room: data.len(),
            }]
        });
        let mut decoder = Decoder::new(Container::Zlib);
        let ours = Entrant::new("relflate", move |input, output| {
            decoder.decompress_into(input, output).ok()
        });
        print_cell(&race(&heats.collect::<Vec<_>>(), &mut [ours], rules, |job, output| {
            output == job.plain
        })?);
        println!();
    }
    Ok(())
}

fn print_cell(scores: &[Vec<Score>]) {
    let [small, large] = [0, 1].map(|size| scores[size][0].megabytes_per_second());
    let digits = usize::from(small < 10.0);
    print!(" {small:.digits$}, {large:.digits$} |");
}
