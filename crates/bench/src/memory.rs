//! How much of the heap an open stream holds.

use std::io::{self, Write};

use relflate_engine::{Level, write};

use crate::corpus::Corpus;
use crate::zlib::{self, Setting};
use crate::{Result, heap};

const MESSAGE_BYTES: usize = 1000;

/// The most KiB that a writer holds after any flushed message of `input`.
fn held<W: Write>(input: &[u8], make: impl FnOnce() -> W) -> io::Result<usize> {
    let (before, mut most) = (heap::held(), 0);
    let mut writer = make();
    for message in input.chunks(MESSAGE_BYTES) {
        writer.write_all(message)?;
        writer.flush()?;
        most = most.max((heap::held() - before) as usize);
    }
    Ok(most >> 10)
}

pub fn all(corpus: &Corpus) -> Result {
    println!("\nThe most KiB held, for any file of {}\n", corpus.name);
    println!("| | relflate | zlib-rs |\n|---|--:|--:|");
    let row = |work: &str, measure: &dyn Fn(&[u8]) -> io::Result<[usize; 2]>| -> Result {
        let mut most = [0; 2];
        for file in &corpus.files {
            let [ours, theirs] = measure(&file.data)?;
            most = [most[0].max(ours), most[1].max(theirs)];
        }
        println!("| {work} | {} | {} |", most[0], most[1]);
        Ok(())
    };
    for megabytes in [3, 6] {
        row(&format!("An encoder, over {megabytes} MB in flushed messages of 1 kB"), &|data| {
            let input = Vec::from_iter(data.iter().copied().cycle().take(megabytes * 1_000_000));
            Ok([
                held(&input, || write::ZlibEncoder::new(io::sink(), Level::DEFAULT))?,
                held(&input, || flate2::write::ZlibEncoder::new(io::sink(), Default::default()))?,
            ])
        })?;
    }
    row("A `write` decoder, fed 1 kB at a time", &|data| {
        let input = zlib::compress(data, Setting::Level(6));
        Ok([
            held(&input, || write::ZlibDecoder::new(io::sink()))?,
            held(&input, || flate2::write::ZlibDecoder::new(io::sink()))?,
        ])
    })
}
