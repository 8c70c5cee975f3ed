//! The command as a whole process, on the corpus as one file. It needs gzip, igzip, bgzip and pigz.

use std::process::Command;

use crate::Result;
use crate::corpus::Corpus;
use crate::lines::Arena;
use crate::process::filter;
use crate::race::Rules;

pub fn all(corpus: &Corpus, rules: Rules) -> Result {
    let arena = Arena::new("Whole processes", corpus)?;
    arena.make("data.gz", "gzip -6 -nc data")?;
    let decoders = [
        "igzip -dc data.gz",
        "gzip -dc data.gz",
        "relflate decompress --threads 1 -c data.gz",
        "relflate check --threads 1 data.gz",
    ];
    arena.race_decoders(&decoders, rules)?;
    let encoders = ["pigz -6 -p2 -c data", "relflate compress -6 --threads 2 -c data"];
    let is_right = |output: &[u8]| {
        filter(Command::new("gzip").arg("-d"), output).is_ok_and(|back| back == arena.plain)
    };
    let bgzf = ["bgzip -@2 -c data", "relflate compress --format bgzf --threads 2 -c data"];
    let quick = [
        "igzip -1 -c data",
        "relflate compress --strategy quick --threads 1 --no-verify -c data",
        "relflate compress --strategy quick --threads 2 -c data",
    ];
    [&encoders[..], &bgzf, &quick]
        .into_iter()
        .try_for_each(|lines| arena.race(lines, rules, &is_right))
}
