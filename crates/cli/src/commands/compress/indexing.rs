//! `compress --index`.

use std::io::{self, BufRead, Read, Write};
use std::path::{Path, PathBuf};

use relflate_engine::index::{Decoding, Foreign, IndexOptions, Indexer, ReadAt};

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
    target: PathBuf,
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
        let target = joined(&file, if is_bgzf { BGZIP_SUFFIX } else { OUR_SUFFIX });
        outputs.admit(&target, source)?;
        let indexer =
            IndexOptions::new(decoding).indexer().map_err(Failure::io(&printable(&target)))?;
        Ok(Self { indexer, is_bgzf, file, target })
    }

    /// Call it once the output has its name and its time.
    pub fn finish(self, outputs: &mut Outputs<'_>) -> Result<(), Failure> {
        let Self { indexer, is_bgzf, file, target } = self;
        let output = Source::open(&file)?;
        let mut sink = outputs.open_beside(&target, &output)?;
        let write = |sink: &mut Sink| {
            let (mut index, file) = (indexer.finish()?, output.by_offset());
            file.modified().into_iter().for_each(|time| index.set_modified(time));
            if is_bgzf {
                return Foreign::Gzi.write(&index, &file, sink);
            }
            warn_of_one_point(&index, output.name());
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
