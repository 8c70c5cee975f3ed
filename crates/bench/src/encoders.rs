//! The encoders of other formats, and Deflate's strategy `Quick`, beside their libraries in the same process.

use std::io::{Read, Write};

use relflate_engine::{Container, EncodeOptions, Format, Level, Strategy};
use relflate_formats::{lz4, snappy, zstd};

use crate::corpus::Corpus;
use crate::race::{Entrant, Heat, Job, Rules, race, totals};
use crate::{Result, encode, isal, liblz4};

/// Ours without the check and with it, the peer, and the peer's decoder as the judge of all three.
struct Contest {
    title: String,
    entrants: [Entrant; 3],
    is_right: fn(&Job, &[u8]) -> bool,
}

fn by_rules(
    format: &Format,
    level: u8,
    peer: Entrant,
    is_right: fn(&Job, &[u8]) -> bool,
) -> Result<Contest> {
    let options = format.encode_options()?.level(Level::new(level).ok_or("no such level")?);
    let [unchecked, checked] = [false, true].map(|verify| {
        let mut encoder = options.clone().verify(verify).encoder();
        Entrant::new("relflate", move |input, output| encoder.compress_into(input, output).ok())
    });
    Ok(Contest {
        title: format!("{} -{level}", format.name()),
        entrants: [unchecked, checked, peer],
        is_right,
    })
}

fn decodes(job: &Job, decode: impl FnOnce(&mut [u8]) -> Option<usize>) -> bool {
    let mut plain = vec![0; job.plain.len()];
    decode(&mut plain) == Some(plain.len()) && plain == job.plain
}

fn snappy_contests() -> Result<[Contest; 2]> {
    let mut encoder = snap::raw::Encoder::new();
    let raw = Entrant::new("snap", move |input, output| encoder.compress(input, output).ok());
    let framed = Entrant::new("snap", |input, output| {
        let mut encoder = snap::write::FrameEncoder::new(std::io::Cursor::new(output));
        encoder.write_all(input).ok()?;
        Some(encoder.into_inner().ok()?.position() as usize)
    });
    Ok([
        by_rules(&snappy::raw(), 1, raw, |job, file| {
            decodes(job, |plain| snap::raw::Decoder::new().decompress(file, plain).ok())
        })?,
        by_rules(&snappy::framed(), 1, framed, |job, file| {
            decodes(job, |plain| {
                snap::read::FrameDecoder::new(file).read_exact(plain).ok().map(|()| plain.len())
            })
        })?,
    ])
}

fn lz4_contest(level: u8) -> Result<Contest> {
    let peer = Entrant::new("liblz4", move |input, output| liblz4::compress(level, input, output));
    by_rules(&lz4::format(), level, peer, |job, file| {
        decodes(job, |plain| liblz4::Context::new().decompress(file, plain))
    })
}

fn zstd_contest(level: u8) -> Result<Contest> {
    use zstd_safe::CParameter::{ChecksumFlag, CompressionLevel};
    let mut context = zstd_safe::CCtx::create();
    for parameter in [CompressionLevel(level.into()), ChecksumFlag(true)] {
        context.set_parameter(parameter).map_err(zstd_safe::get_error_name)?;
    }
    let peer = Entrant::new("libzstd", move |input, output| context.compress2(output, input).ok());
    by_rules(&zstd::format(), level, peer, |job, file| {
        decodes(job, |plain| zstd_safe::decompress(plain, file).ok())
    })
}

fn quick_contest() -> Result<Contest> {
    let [unchecked, checked] = [false, true].map(|verify| {
        let mut encoder =
            EncodeOptions::new(Container::Raw).strategy(Strategy::Quick).verify(verify).encoder();
        Entrant::new("relflate", move |input, output| encoder.compress_into(input, output).ok())
    });
    Ok(Contest {
        title: "quick".to_owned(),
        entrants: [unchecked, checked, isal::encoder()?],
        is_right: encode::is_right,
    })
}

/// Runs the contests whose titles hold `only`.
pub fn all(corpus: &Corpus, only: &str, each_file: bool, rules: Rules) -> Result {
    println!("\nEncoding {} on one thread, without the check\n", corpus.name);
    println!(
        "| Ours | Peer | Speed × peer | Size × peer | MB/s of all | Time for the check |\n|---|---|---|---|--:|--:|"
    );
    let snappy = snappy_contests()?.map(Ok);
    let contests = snappy
        .into_iter()
        .chain([1, 9].map(lz4_contest))
        .chain([1, 3, 9].map(zstd_contest))
        .chain([quick_contest()]);
    let job = |plain| Job {
        room: snap::raw::max_compress_len(<[u8]>::len(plain)) + 1000,
        ..encode::job(plain)
    };
    let heats: Vec<Heat> = corpus.files.iter().map(|file| vec![job(&file.data)]).collect();
    for contest in contests {
        let Contest { title, mut entrants, is_right } = contest?;
        if !title.contains(only) {
            continue;
        }
        let scores = race(&heats, &mut entrants, rules, is_right)?;
        let speeds = corpus.ratios(&scores, |file| file[0].speed_over(file[2]));
        let sizes = corpus.ratios(&scores, |file| file[0].size_over(file[2]));
        let all = totals(&scores);
        let (speed, check) =
            (all[0].megabytes_per_second(), 100.0 * (all[0].speed_over(all[1]) - 1.0));
        println!(
            "| {title} | {} | {speeds} | {sizes:.3} | {speed:.0} | {check:+.0}% |",
            entrants[2].name
        );
        for (file, scores) in corpus.files.iter().zip(&scores).filter(|_| each_file) {
            let (speed, size) = (scores[0].speed_over(scores[2]), scores[0].size_over(scores[2]));
            println!(
                "| {} | | {speed:.2} | {size:.3} | {:.0} | |",
                file.name,
                scores[0].megabytes_per_second()
            );
        }
    }
    Ok(())
}
