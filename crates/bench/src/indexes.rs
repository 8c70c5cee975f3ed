//! Building an index and reading through it, on the corpus as one file. It needs gzip, and Python with indexed_gzip and
//! rapidgzip.

use std::fs::File;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use relflate_engine::Container;
use relflate_engine::index::{Index, SharedFile};
use relflate_engine::spec::Rng;

use crate::Result;
use crate::corpus::Corpus;
use crate::lines::Arena;
use crate::process::filter;
use crate::race::Rules;

const READS: usize = 60;
const READ_BYTES: usize = 4 << 10;

/// It prints the seconds that its reads took, and then their bytes.
const PEER: &str = include_str!("read_at.py");

pub fn all(corpus: &Corpus, rules: Rules) -> Result {
    let arena = Arena::new("Indexes", corpus)?;
    let file = arena.make("data.gz", "gzip -6 -nc data")?;
    let index = arena.make("index", "relflate index --threads 1 data.gz -o -")?;
    let stored = std::fs::read(&index)?;
    for lines in [
        ["relflate check --threads 1 data.gz", "relflate index --threads 1 data.gz -o -"],
        ["relflate check --threads 2 data.gz", "relflate index --threads 2 data.gz -o -"],
    ] {
        arena.race(&lines, rules, &|output| {
            output == stored || output.starts_with(b"data.gz: valid")
        })?;
    }
    let lines = [
        "relflate decompress --threads 1 -c data.gz",
        "relflate decompress --threads 2 -c data.gz",
        "relflate decompress --threads 2 -c data.gz --index index",
        "relflate decompress --lines=-10: data.gz --index index",
    ];
    let tail_len = arena
        .plain
        .split_inclusive(|&byte| byte == b'\n')
        .rev()
        .take(10)
        .map(<[u8]>::len)
        .sum::<usize>();
    arena.race(&lines, rules, &|output| {
        output == arena.plain || output == &arena.plain[arena.plain.len() - tail_len..]
    })?;

    println!(
        "\nThe index has {:.4}% of the output's size.",
        100.0 * stored.len() as f64 / arena.plain.len() as f64
    );
    sizes(&arena)?;
    let theirs = arena.make("gzidx", "relflate index data.gz --as gzidx -o -")?;
    reads(&arena.plain, [&file, &index, &theirs], rules)
}

/// rapidgzip chooses its own spacing, so ours is set to give as many entry points.
fn sizes(arena: &Arena) -> Result {
    let exported =
        arena.make("output", "rapidgzip --export-index gztool --index-format gztool data.gz")?;
    let theirs = std::fs::read(exported.with_file_name("gztool"))?;
    let points = Index::open(theirs.clone())?.entry_points();
    let line =
        format!("relflate index data.gz --spacing {} -o -", arena.plain.len() as u64 / points);
    let ours = std::fs::read(arena.make("equal", &line)?)?;
    let [ours, theirs] = [
        ours.len() as f64 / Index::open(ours)?.entry_points() as f64,
        theirs.len() as f64 / points as f64,
    ];
    println!(
        "At rapidgzip's spacing, an entry point takes {ours:.0} bytes, {:.2} × its own.",
        ours / theirs
    );
    Ok(())
}

/// The peers get our entry points, in their format.
fn reads(plain: &[u8], [file, ours, theirs]: [&Path; 3], rules: Rules) -> Result {
    let mut rng = Rng::new(1);
    let offsets =
        Vec::from_iter((0..READS).map(|_| rng.below(plain.len().saturating_sub(READ_BYTES))));
    let expected = Vec::from_iter(
        offsets.iter().flat_map(|&offset| plain[offset..].iter().take(READ_BYTES)).copied(),
    );
    let own = || -> Result<(Duration, Vec<u8>)> {
        let shared =
            SharedFile::new(File::open(file)?, Container::Gzip, Index::open(File::open(ours)?)?)?;
        let (mut bytes, mut buffer, start) = (Vec::new(), [0; READ_BYTES], Instant::now());
        for &offset in &offsets {
            let count = shared.read_at(&mut buffer, offset as u64)?;
            bytes.extend_from_slice(&buffer[..count]);
        }
        Ok((start.elapsed(), bytes))
    };
    let peer = |name: &str| -> Result<(Duration, Vec<u8>)> {
        let mut python = Command::new("python3");
        python.args(["-c", PEER, name]).args([file, theirs]).arg(READ_BYTES.to_string());
        let mut output = filter(python.args(offsets.iter().map(usize::to_string)), &[])?;
        let bytes = output.split_off(
            1 + output.iter().position(|&byte| byte == b'\n').ok_or("no time was printed")?,
        );
        Ok((Duration::from_secs_f64(str::from_utf8(&output)?.trim().parse()?), bytes))
    };
    let mut best = [
        ("relflate", Duration::MAX),
        ("indexed_gzip", Duration::MAX),
        ("rapidgzip", Duration::MAX),
    ];
    for _ in 0..rules.rounds {
        for (index, (name, best)) in best.iter_mut().enumerate() {
            let (time, bytes) = if index == 0 { own() } else { peer(name) }?;
            (bytes == expected).then_some(()).ok_or(format!("{name} gave a wrong output"))?;
            *best = time.min(*best);
        }
    }
    for (name, time) in best {
        let each = time.as_secs_f64() * 1e3 / READS as f64;
        println!(
            "A read of 4 KiB takes {name} {each:.2} ms, {:.2} × our time.",
            time.div_duration_f64(best[0].1)
        );
    }
    Ok(())
}
