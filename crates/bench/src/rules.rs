//! The formats that are stated in rules, beside their own libraries in the same process. It needs `lz4`,
//! `zstd`, `xz` and `brotli`, which write the files.

use std::io::Read;
use std::process::Command;

use relflate_engine::Format;
use relflate_engine::format::Settings;
use relflate_formats::{brotli, lz4, snappy, xz, zstd};

use crate::corpus::Corpus;
use crate::process::filter;
use crate::race::{Entrant, Job, Rules, race, totals};
use crate::{Result, liblz4, native};

type Compress = Box<dyn Fn(&[u8]) -> Result<Vec<u8>>>;

/// Files of one kind, and who decodes them. The first peer is the one to compare with.
struct Contest {
    title: String,
    format: Format,
    compress: Compress,
    peers: Vec<Entrant>,
}

fn by_tool(line: &str, format: Format, peers: Vec<Entrant>) -> Contest {
    let words = Vec::from_iter(line.split(' ').map(str::to_owned));
    let compress =
        Box::new(move |plain: &[u8]| filter(Command::new(&words[0]).args(&words[1..]), plain));
    Contest { title: format!("`{line}`"), format, compress, peers }
}

fn zstd_contest(line: &str) -> Contest {
    let (mut native, mut safe) = (zstd_safe::DCtx::create(), zrip::DecompressContext::new());
    let peers = vec![
        Entrant::new("libzstd", move |input, output| native.decompress(output, input).ok()),
        Entrant::new("zrip", move |input, output| safe.decompress_to_slice(input, output).ok()),
    ];
    by_tool(line, zstd::format(), peers)
}

fn lz4_contest(line: &str) -> Contest {
    let mut native = liblz4::Context::new();
    let peers = vec![Entrant::new("liblz4", move |input, output| native.decompress(input, output))];
    by_tool(line, lz4::format(), peers)
}

fn snappy_contests() -> [Contest; 2] {
    let raw = Contest {
        title: "Snappy, raw".to_owned(),
        format: snappy::raw(),
        compress: Box::new(|plain| Ok(snap::raw::Encoder::new().compress_vec(plain)?)),
        peers: vec![Entrant::new("snap", |input, output| {
            snap::raw::Decoder::new().decompress(input, output).ok()
        })],
    };
    let read = |input: &[u8], output: &mut [u8]| {
        snap::read::FrameDecoder::new(input).read_exact(output).ok().map(|()| output.len())
    };
    let compress = |plain: &[u8]| {
        let mut file = Vec::new();
        snap::read::FrameEncoder::new(plain).read_to_end(&mut file)?;
        Ok(file)
    };
    let (title, peers) = ("Snappy, framed".to_owned(), vec![Entrant::new("snap", read)]);
    [raw, Contest { title, format: snappy::framed(), compress: Box::new(compress), peers }]
}

/// Runs the contests whose titles hold `only`.
pub fn all(corpus: &Corpus, only: &str, each_file: bool, rules: Rules) -> Result {
    let zstd = ["zstd -1", "zstd -3", "zstd -19", "zstd -3 --no-check"].map(zstd_contest);
    let lz4 = ["lz4 -1", "lz4 -9", "lz4 -1 --no-frame-crc"].map(lz4_contest);
    let xz = ["xz -1", "xz -6"]
        .map(|line| by_tool(line, xz::format(), vec![Entrant::new("liblzma", native::xz)]));
    let brotli = ["brotli -q 1", "brotli -q 5", "brotli -q 11"].map(|line| {
        by_tool(line, brotli::format(), vec![Entrant::new("libbrotli", native::brotli)])
    });
    println!("\nDecoding {} on one thread, as a ratio of speeds\n", corpus.name);
    println!("| Files | Decoder | To | Mean | MB/s of all |\n|---|---|---|---|--:|");
    let contests = zstd.into_iter().chain(lz4).chain(snappy_contests()).chain(xz).chain(brotli);
    contests
        .filter(|it| it.title.contains(only))
        .try_for_each(|it| it.run(corpus, each_file, rules))
}

impl Contest {
    fn run(self, corpus: &Corpus, each_file: bool, rules: Rules) -> Result {
        let Self { title, format, compress, peers: mut entrants } = self;
        let mut heats = Vec::new();
        for plain in corpus.files.iter().map(|file| &file.data[..]) {
            heats.push(vec![Job { input: compress(plain)?.into(), plain, room: plain.len() }]);
        }
        let (settings, streamed) = (Settings::default(), format.decoder(&Settings::default())?);
        entrants.push(Entrant::new("relflate", move |input, output| {
            format.decompress_into(input, output, &settings).ok()
        }));
        entrants.push(Entrant::new("relflate, as a `Read`", move |input, output| {
            streamed.clone().reading_buffered(input).read_exact(output).ok().map(|()| output.len())
        }));
        let scores = race(&heats, &mut entrants, rules, |job, output| output == job.plain)?;
        for (index, entrant) in entrants.iter().enumerate().skip(1) {
            let ratios = corpus.ratios(&scores, |scores| scores[index].speed_over(scores[0]));
            let speed = totals(&scores)[index].megabytes_per_second();
            println!(
                "| {title} | {} | {} | {ratios} | {speed:.0} |",
                entrant.name, entrants[0].name
            );
        }
        for (file, scores) in corpus.files.iter().zip(&scores).filter(|_| each_file) {
            let ours = scores[entrants.len() - 2];
            let (ratio, speed) = (ours.speed_over(scores[0]), ours.megabytes_per_second());
            println!("| {} | | | {ratio:.2} | {speed:.0} |", file.name);
        }
        Ok(())
    }
}
