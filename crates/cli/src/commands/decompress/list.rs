//! `decompress --list`: a table of sizes, in gzip's columns.

use std::io::BufRead;
use std::path::Path;
use std::time::SystemTime;

use relflate_engine::Container;
use relflate_engine::spec::container::Digest;

use super::args::{Args, Decoded};
use crate::args::inputs::{Inputs, Sizes};
use crate::formats::fault::Fault;
use crate::formats::recognise::Recogniser;
use crate::formats::suffix::Suffixes;
use crate::io::report::print;
use crate::io::source::{Source, drain};
use crate::process::clock::stamp;
use crate::process::failure::{Failure, Outcome, printable};
use crate::process::link;

pub fn list(
    inputs: &Inputs,
    recogniser: &Recogniser<'_>,
    suffixes: Suffixes<'_>,
    args: &Args,
) -> Outcome {
    let is_detailed = link::is_gzip() && args.files.inputs.is_verbose();
    let mut table = Table::new(args.files.inputs.is_quiet(), is_detailed);
    let outcome = inputs.for_each(|path| {
        let mut source = Source::open_compressed(path)?;
        let reading = recogniser.recognise(&mut source)?.one_stream(&source)?;
        let mut digest = Digest::new(if is_detailed { Container::Gzip } else { Container::Raw });
        let take =
            |mut output: &mut dyn BufRead| Ok(drain(&mut output, |bytes| digest.update(bytes)));
        let Decoded { fault, output_len, modified } = args.decode(&mut source, &reading, take)?;
        if fault.as_ref().is_none_or(Fault::is_after_the_data) {
            drain(&mut source, |_| {}).map_err(Failure::io(source.name()))?;
            source.hide_progress();
            let name = source.path().map_or("stdout".into(), |path| {
                suffixes.removed(path).unwrap_or_else(|_| path.to_owned())
            });
            let modified = modified.or_else(|| source.regular_file()?.modified().ok());
            let details = Details { format: reading.name(), crc32: digest.checksum(), modified };
            let sizes = Sizes { compressed: source.bytes_read(), plain: output_len };
            table.row(sizes, &details, &name)?;
        }
        fault.map_or(Ok(Outcome::Success), |fault| Err(reading.failure(fault, &source)))
    });
    table.finish().map_or_else(|failure| failure.report(), |()| outcome)
}

const DETAILS_HEADING: &str = "method  crc     date  time";

/// What `gzip -lv` puts before the sizes.
struct Details {
    format: &'static str,
    /// Of all the output.
    crc32: u32,
    modified: Option<SystemTime>,
}

struct Table {
    /// Without heading and totals.
    is_bare: bool,
    is_detailed: bool,
    rows: u64,
    total: Sizes,
}

impl Table {
    fn new(is_bare: bool, is_detailed: bool) -> Self {
        Self { is_bare, is_detailed, rows: 0, total: Sizes::default() }
    }

    fn row(&mut self, sizes: Sizes, details: &Details, name: &Path) -> Result<(), Failure> {
        if self.rows == 0 && !self.is_bare {
            let rest =
                format!("{:>19} {:>19}  ratio uncompressed_name", "compressed", "uncompressed");
            self.line(DETAILS_HEADING, &rest)?;
        }
        self.rows += 1;
        self.total.compressed += sizes.compressed;
        self.total.plain += sizes.plain;
        // `zforce` tells a gzip file by this word.
        let method = if details.format == "gzip" { "deflate" } else { details.format };
        let details = format!("{method:5.5} {:08x} {}", details.crc32, stamp(details.modified));
        self.line(&details, &columns(sizes, &printable(name)))
    }

    fn finish(self) -> Result<(), Failure> {
        let has_totals = self.rows > 1 && !self.is_bare;
        if has_totals { self.line("", &columns(self.total, "(totals)")) } else { Ok(()) }
    }

    fn line(&self, details: &str, rest: &str) -> Result<(), Failure> {
        if self.is_detailed { print(format!("{details:27} {rest}")) } else { print(rest) }
    }
}

fn columns(sizes: Sizes, name: &str) -> String {
    format!("{:19} {:19} {:5.1}% {name}", sizes.compressed, sizes.plain, sizes.percent_saved())
}
