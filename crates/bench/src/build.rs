//! A clean release build of a short program, on relflate-flate2 and on flate2 with zlib-rs. It needs
//! `strip`.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::Result;
use crate::corpus::Corpus;
use crate::process::filter;
use crate::race::Rules;

const MAX_ROUNDS: u32 = 5;

const PROGRAM: &str = "\
use std::io::{Read, Write};

fn main() -> std::io::Result<()> {
    let mut data = Vec::new();
    std::io::stdin().read_to_end(&mut data)?;
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(&data)?;
    let file = encoder.finish()?;
    std::io::copy(&mut flate2::read::GzDecoder::new(&file[..]), &mut std::io::stdout()).map(drop)
}
";

struct Project {
    folder: TempDir,
    time: Duration,
}

impl Project {
    fn new(dependency: &str) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let manifest = format!(
            "[package]\nname = 'short'\nedition = '2024'\n[[bin]]\nname = 'short'\npath = 'main.rs'\n\
             [dependencies]\nflate2 = {{ {dependency} }}\n"
        );
        std::fs::write(folder.path().join("Cargo.toml"), manifest)?;
        std::fs::write(folder.path().join("main.rs"), PROGRAM)?;
        let project = Self { folder, time: Duration::MAX };
        project.cargo("fetch").map(|()| project)
    }

    fn cargo(&self, words: &str) -> Result {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(words.split(' ')).arg("--quiet").env("CARGO_TARGET_DIR", "target");
        filter(cargo.current_dir(&self.folder), &[]).map(drop)
    }

    fn build(&mut self) -> Result {
        self.cargo("clean")?;
        let start = Instant::now();
        self.cargo("build --release --offline")?;
        self.time = self.time.min(start.elapsed());
        Ok(())
    }

    /// Of the stripped program, which has to give `data` back.
    fn size(&self, data: &[u8]) -> Result<u64> {
        let program = self.folder.path().join("target/release/short");
        filter(Command::new("strip").arg(&program), &[])?;
        (filter(&mut Command::new(&program), data)? == data)
            .then_some(())
            .ok_or("a wrong output")?;
        Ok(program.metadata()?.len())
    }
}

pub fn all(corpus: &Corpus, rules: Rules) -> Result {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../flate2");
    let mut ours =
        Project::new(&format!("package = 'relflate-flate2', path = '{}'", path.display()))?;
    let mut theirs =
        Project::new("version = '1.1', default-features = false, features = ['zlib-rs']")?;
    for _ in 0..rules.rounds.min(MAX_ROUNDS) {
        ours.build().and_then(|()| theirs.build())?;
    }
    println!("\n| A short program | relflate-flate2 | zlib-rs | Ratio |\n|---|--:|--:|--:|");
    let row = |work: &str, [ours, theirs]: [f64; 2]| {
        println!("| {work} | {ours:.1} | {theirs:.1} | {:.2} |", ours / theirs);
    };
    row("Clean release build, s", [ours.time, theirs.time].map(|time| time.as_secs_f64()));
    let data = &corpus.files[0].data;
    row("Stripped, kB", [ours.size(data)?, theirs.size(data)?].map(|bytes| bytes as f64 / 1e3));
    Ok(())
}
