//! The command as a whole process, on the corpus as one file. It needs gzip, igzip, pigz and GNU time.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::Result;
use crate::corpus::Corpus;
use crate::process::{build, filter};
use crate::race::Rules;

struct Line {
    text: &'static str,
    time: Duration,
    output_bytes: usize,
    resident_kib: u32,
}

pub fn all(corpus: &Corpus, rules: Rules) -> Result {
    let relflate = build(&["-p", "relflate"], "relflate")?;
    let plain = corpus.files.iter().map(|file| &file.data[..]).collect::<Vec<_>>().concat();
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("data"), &plain)?;
    std::fs::write(folder.path().join("data.gz"), filter(Command::new("gzip").arg("-6"), &plain)?)?;
    let race = |lines: &[&'static str], check: &dyn Fn(&[u8]) -> bool| {
        race(lines, &relflate, folder.path(), rules, check).map(|lines| print(&lines, plain.len()))
    };

    println!("\nWhole processes, {}, {} bytes\n", corpus.name, plain.len());
    println!(
        "| | MB/s | × the first of its group | Output, bytes | Resident, MiB |\n|---|--:|--:|--:|--:|"
    );
    let decoders = [
        "igzip -dc data.gz",
        "gzip -dc data.gz",
        "relflate decompress -c data.gz",
        "relflate check data.gz",
    ];
    race(&decoders, &|output| output == plain || output.starts_with(b"data.gz: valid"))?;
    let encoders = ["pigz -6 -p2 -c data", "relflate compress -6 --threads 2 -c data"];
    race(&encoders, &|output| {
        filter(Command::new("gzip").arg("-d"), output).is_ok_and(|back| back == plain)
    })
}

/// A first run of each line is checked, and weighed by GNU time. The timed ones write to the null device.
fn race(
    lines: &[&'static str],
    relflate: &Path,
    folder: &Path,
    rules: Rules,
    check: &dyn Fn(&[u8]) -> bool,
) -> Result<Vec<Line>> {
    let command = |text: &str| {
        let mut words = text
            .split(' ')
            .map(|word| if word == "relflate" { relflate.as_os_str() } else { word.as_ref() });
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words).current_dir(folder);
        command
    };
    let mut results = Vec::new();
    for &text in lines {
        let output = filter(&mut command(&format!("/usr/bin/time -o resident -f %M {text}")), &[])?;
        check(&output).then_some(()).ok_or_else(|| format!("`{text}` gave a wrong output"))?;
        let resident_kib = std::fs::read_to_string(folder.join("resident"))?.trim().parse()?;
        results.push(Line { text, time: Duration::MAX, output_bytes: output.len(), resident_kib });
    }
    for _ in 0..rules.rounds {
        for line in &mut results {
            let start = Instant::now();
            let status = command(line.text).stdout(Stdio::null()).status()?;
            line.time = line.time.min(start.elapsed());
            status.success().then_some(()).ok_or_else(|| format!("`{}` failed", line.text))?;
        }
    }
    Ok(results)
}

fn print(lines: &[Line], plain_bytes: usize) {
    for Line { text, time, output_bytes, resident_kib } in lines {
        let (speed, ratio) =
            (plain_bytes as f64 / 1e6 / time.as_secs_f64(), lines[0].time.div_duration_f64(*time));
        println!(
            "| `{text}` | {speed:.0} | {ratio:.2} | {output_bytes} | {:.1} |",
            f64::from(*resident_kib) / 1024.0
        );
    }
}
