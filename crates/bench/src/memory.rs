//! How much of the heap an open stream holds.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::{self, Write};

use relflate_engine::{Level, write};

use crate::Result;
use crate::corpus::Corpus;
use crate::zlib::{self, Setting};

const MESSAGE_BYTES: usize = 1000;

thread_local! {
    /// Not an atomic, which would slow the other suites' allocations.
    static HELD: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(more: usize, less: usize) {
    HELD.set(HELD.get().wrapping_add(more).wrapping_sub(less));
}

// SAFETY: each call goes on to the system's allocator as it came.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size, layout.size());
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(0, layout.size());
        unsafe { System.dealloc(block, layout) }
    }
}

/// The most KiB that a writer holds after any flushed message of `input`.
fn held<W: Write>(input: &[u8], make: impl FnOnce() -> W) -> io::Result<usize> {
    let (before, mut most) = (HELD.get(), 0);
    let mut writer = make();
    for message in input.chunks(MESSAGE_BYTES) {
        writer.write_all(message)?;
        writer.flush()?;
        most = most.max(HELD.get().wrapping_sub(before));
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
