//! `compress --index`.

use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::path::{Path, PathBuf};

use relflate_engine::index::{Decoding, Foreign, IndexOptions, Indexer};

use crate::args::files::Outputs;
use crate::formats::indexes::{BGZIP_SUFFIX, OUR_SUFFIX, warn_of_one_point};
use crate::formats::suffix::joined;
use crate::io::sink::Sink;
use crate::io::source::Source;
use crate::process::failure::{Failure, printable};

/// The index of an output that is being written.
pub struct Indexing {
    indexer: Indexer,
    is_bgzf: bool,
    file: PathBuf,
    sink: Sink,
}

impl Indexing {
    pub fn new(
        decoding: Decoding,
        is_bgzf: bool,
        output: Option<&Path>,
        source: &Source,
        outputs: &Outputs<'_>,
    ) -> Result<Self, Failure> {
        let file = output
            .ok_or_else(|| Failure::Usage("--index needs an output that is a file".to_owned()))?
            .to_owned();
        let sink = outputs
            .open_beside(&joined(&file, if is_bgzf { BGZIP_SUFFIX } else { OUR_SUFFIX }), source)?;
        let indexer = IndexOptions::new(decoding).indexer().map_err(Failure::io(sink.name()))?;
        Ok(Self { indexer, is_bgzf, file, sink })
    }

    /// Call it once the output has its name and its time.
    pub fn finish(self, outputs: &mut Outputs<'_>) -> Result<(), Failure> {
        let Self { indexer, is_bgzf, file: path, mut sink } = self;
        let write = |sink: &mut Sink| {
            let (mut index, file) = (indexer.finish()?, File::open(&path)?);
            index.set_modified(file.metadata()?.modified()?);
            if is_bgzf {
                return Foreign::Gzi.write(&index, &file, sink);
            }
            warn_of_one_point(&index, &printable(&path));
            index.write(sink)
        };
        write(&mut sink).map_err(Failure::io(sink.name()))?;
        outputs.keep(sink, false)
    }
}

/// An encoder whose output also goes to an index, if one is being made.
pub struct Indexed<'a, R> {
    encoder: R,
    indexing: Option<&'a mut Indexing>,
    /// So much of the encoder's buffer has gone there.
    shown: usize,
}

impl<'a, R> Indexed<'a, R> {
    pub fn new(encoder: R, indexing: Option<&'a mut Indexing>) -> Self {
        Self { encoder, indexing, shown: 0 }
    }
}

impl<R: BufRead> BufRead for Indexed<'_, R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let bytes = self.encoder.fill_buf()?;
        if let Some(indexing) = &mut self.indexing {
            indexing
                .indexer
                .write_all(&bytes[std::mem::replace(&mut self.shown, bytes.len())..])?;
        }
        Ok(bytes)
    }

    fn consume(&mut self, amount: usize) {
        self.shown = self.shown.saturating_sub(amount);
        self.encoder.consume(amount);
    }
}

impl<R: BufRead> Read for Indexed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(buffer).inspect(|&count| self.consume(count))
    }
}
