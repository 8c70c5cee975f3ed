//! Deflate64, bzip2, compress, and xz on threads. It needs `7z`, `bzip2`, `compress`, `gzip` and `xz`.

use std::io::Read;
use std::process::Command;

use relflate_engine::{Container, DecodeOptions};
use relflate_formats::deflate64;

use crate::Result;
use crate::corpus::Corpus;
use crate::lines::Arena;
use crate::process::{build, filter, start};
use crate::race::{Entrant, Heat, Job, Rules, Score, race, totals};

pub fn all(corpus: &Corpus, rules: Rules) -> Result {
    deflate64(corpus, rules)?;
    example("bzip2", "-9", corpus, rules)?;
    commands(corpus, rules)
}

/// Whole processes, on the corpus as one file.
fn commands(corpus: &Corpus, rules: Rules) -> Result {
    let arena = Arena::new("compress, and xz on two threads", corpus)?;
    arena.make("data.Z", "compress -c data")?;
    arena.race_decoders(&["gzip -dc data.Z", "relflate decompress -c data.Z"], rules)?;
    arena.make("fast.xz", "xz -1 -T2 -c data")?;
    arena.race_decoders(
        &["xz -T2 -dc fast.xz", "relflate decompress --threads 2 -c fast.xz"],
        rules,
    )?;
    arena.make("data.xz", "xz -6 -T2 -c data")?;
    arena
        .race_decoders(&["xz -T2 -dc data.xz", "relflate decompress --threads 2 -c data.xz"], rules)
}

/// Our decoder on 7-Zip's Deflate64 and on its Deflate. A job holds both streams, so that the two
/// take turns.
fn deflate64(corpus: &Corpus, rules: Rules) -> Result {
    let both = |plain: &[u8]| -> Result<Vec<u8>> {
        let (first, second) = (seven_zip("Deflate64", plain)?, seven_zip("Deflate", plain)?);
        Ok([&first.len().to_le_bytes()[..], &first, &second].concat())
    };
    let entrant = |name, options: DecodeOptions, which: usize| {
        let mut decoder = options.decoder();
        Entrant::new(name, move |input, output| {
            let (len, streams) = input.split_first_chunk()?;
            let streams: [_; 2] = streams.split_at(usize::from_le_bytes(*len)).into();
            decoder.decompress_into(streams[which], output).ok()
        })
    };
    let entrants = [
        entrant("Deflate64", deflate64::file_format().into(), 0),
        entrant("Deflate", DecodeOptions::new(Container::Raw), 1),
    ];
    table("Decoding 7-Zip's streams", corpus, both, entrants, rules)
}

/// One of the examples and the tool of the same name, both as processes that write to a pipe.
fn example(name: &str, level: &str, corpus: &Corpus, rules: Rules) -> Result {
    let compress = |plain: &[u8]| filter(Command::new(name).arg(level), plain);
    let entrant = |label: String, mut command: Command| {
        Entrant::new(label, move |input, output| {
            let mut child = start(&mut command, input).ok()?;
            let mut pipe = child.stdout.take()?;
            let is_whole = pipe.read_exact(output).is_ok() && pipe.read(&mut [0]).ok() == Some(0);
            drop(pipe);
            (child.wait().ok()?.success() && is_whole).then_some(output.len())
        })
    };
    let mut tool = Command::new(name);
    tool.arg("-dc");
    let entrants = [
        entrant(
            "the example".to_owned(),
            Command::new(build(
                &["-p", "relflate-formats", "--example", name],
                &format!("examples/{name}"),
            )?),
        ),
        entrant(format!("`{name} -d`"), tool),
    ];
    table(&format!("Decoding `{name} {level}`"), corpus, compress, entrants, rules)
}

fn table(
    title: &str,
    corpus: &Corpus,
    compress: impl Fn(&[u8]) -> Result<Vec<u8>>,
    mut entrants: [Entrant; 2],
    rules: Rules,
) -> Result {
    let mut heats: Vec<Heat> = Vec::new();
    for plain in corpus.files.iter().map(|file| &file.data[..]) {
        heats.push(vec![Job { input: compress(plain)?.into(), plain, room: plain.len() }]);
    }
    let scores = race(&heats, &mut entrants, rules, |job, output| output == job.plain)?;
    println!("\n{title}, {}, in MB/s of output\n", corpus.name);
    println!("| | {} | {} | ratio |\n|---|--:|--:|--:|", entrants[0].name, entrants[1].name);
    let row = |name: &str, scores: &[Score]| {
        let [first, second] = [0, 1].map(|index| scores[index].megabytes_per_second());
        println!("| {name} | {first:.0} | {second:.0} | {:.2} |", scores[0].speed_over(scores[1]));
    };
    corpus.files.iter().zip(&scores).for_each(|(file, scores)| row(&file.name, scores));
    row("**all**", &totals(&scores));
    Ok(())
}

/// The one packed stream of a 7z archive. It follows a header of 32 bytes that gives its size.
fn seven_zip(method: &str, plain: &[u8]) -> Result<Vec<u8>> {
    let folder = tempfile::tempdir()?;
    let (path, method) = (folder.path().join("a.7z"), format!("-m0={method}"));
    filter(
        Command::new("7z").args(["a", "-si", "-mf=off", "-mhc=off", &method]).arg(&path),
        plain,
    )?;
    let archive = std::fs::read(path)?;
    let size = archive.get(12..20).ok_or("7z wrote no archive")?.try_into()?;
    Ok(archive.into_iter().skip(32).take(u64::from_le_bytes(size).try_into()?).collect())
}
