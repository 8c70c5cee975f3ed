//! ISA-L, from the system's shared library: Debian's `libisal2`. It is loaded at run time, so that the benchmark
//! builds without it.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_int, c_void};

use crate::Result;
use crate::race::Entrant;

/// More than either of its states takes, and than the buffer that it advises for level 1.
const STATE_WORDS: usize = 64 << 10;

type Init = unsafe extern "C" fn(*mut c_void);
type Run = unsafe extern "C" fn(*mut c_void) -> c_int;

/// The start of `isal_zstream`.
#[repr(C)]
struct Deflater {
    next_in: *const u8,
    avail_in: u32,
    total_in: u32,
    next_out: *mut u8,
    avail_out: u32,
    total_out: u32,
    hufftables: *mut c_void,
    level: u32,
    level_buf_size: u32,
    level_buf: *mut u64,
    end_of_stream: u16,
}

/// The start of `inflate_state`.
#[repr(C)]
struct Inflater {
    next_out: *mut u8,
    avail_out: u32,
    total_out: u32,
    next_in: *const u8,
    read_in: u64,
    avail_in: u32,
}

/// Its two functions of these names.
fn load(init: &CStr, run: &CStr) -> Result<(Init, Run)> {
    // SAFETY: the names end with a zero, and the callers name functions of these types.
    unsafe {
        let library = libc::dlopen(c"libisal.so.2".as_ptr(), libc::RTLD_NOW);
        let [init, run] = [init, run].map(|name| {
            if library.is_null() { library } else { libc::dlsym(library, name.as_ptr()) }
        });
        if init.is_null() || run.is_null() {
            return Err("this needs ISA-L, libisal.so.2".into());
        }
        Ok((
            std::mem::transmute::<*mut c_void, Init>(init),
            std::mem::transmute::<*mut c_void, Run>(run),
        ))
    }
}

/// Writes a raw stream at level 1.
pub fn encoder() -> Result<Entrant> {
    /// `ISAL_DEF_LVL1_DEFAULT`.
    const LEVEL_BYTES: u32 = 282_624;
    let (init, run) = load(c"isal_deflate_stateless_init", c"isal_deflate_stateless")?;
    let (mut state, mut buffer) = (vec![0_u64; STATE_WORDS], vec![0_u64; STATE_WORDS]);
    Ok(Entrant::new("ISA-L", move |input, output| {
        let (stream, sizes) = (
            state.as_mut_ptr().cast::<Deflater>(),
            (input.len().try_into().ok()?, output.len().try_into().ok()?),
        );
        // SAFETY: the state is large enough and aligned, and each pointer comes with the length of its slice.
        unsafe {
            init(stream.cast());
            ((*stream).next_in, (*stream).next_out) = (input.as_ptr(), output.as_mut_ptr());
            ((*stream).avail_in, (*stream).avail_out) = sizes;
            ((*stream).level_buf, (*stream).level_buf_size) = (buffer.as_mut_ptr(), LEVEL_BYTES);
            ((*stream).level, (*stream).end_of_stream) = (1, 1);
            (run(stream.cast()) == 0).then(|| (*stream).total_out as usize)
        }
    }))
}

/// Reads a zlib stream, and compares its Adler-32.
pub fn decoder() -> Result<Entrant> {
    type Adler = unsafe extern "C" fn(u32, *const u8, u64) -> u32;
    let (init, run) = load(c"isal_inflate_init", c"isal_inflate_stateless")?;
    // SAFETY: that is the type of this function. The flag that would have it called lies deep in the state.
    let adler = unsafe {
        std::mem::transmute::<Run, Adler>(load(c"isal_inflate_init", c"isal_adler32")?.1)
    };
    let mut state = vec![0_u64; STATE_WORDS];
    Ok(Entrant::new("ISA-L", move |input, output| {
        let (raw, sum) = input.get(2..)?.split_last_chunk()?;
        let (stream, sizes) = (
            state.as_mut_ptr().cast::<Inflater>(),
            (raw.len().try_into().ok()?, output.len().try_into().ok()?),
        );
        // SAFETY: as for the encoder. It has written as many bytes as it says.
        unsafe {
            init(stream.cast());
            ((*stream).next_in, (*stream).next_out) = (raw.as_ptr(), output.as_mut_ptr());
            ((*stream).avail_in, (*stream).avail_out) = sizes;
            let len = (run(stream.cast()) == 0).then(|| (*stream).total_out)?;
            (adler(1, output.as_ptr(), len.into()) == u32::from_be_bytes(*sum))
                .then_some(len as usize)
        }
    }))
}
