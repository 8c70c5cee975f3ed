//! What the wrappers share: standard input and output, and the plan in the environment.

// Each wrapper uses only a part of this.
#![allow(dead_code)]

use std::io::{self, Read, Write};
use std::{env, process};

pub type Outcome = Result<Vec<u8>, Box<dyn std::error::Error>>;

/// Gives `codec` the first argument and each case's input, and prints what it returns.
pub fn run(mut codec: impl FnMut(&str, &[u8]) -> Outcome) {
    let mode = env::args().nth(1).unwrap_or_default();
    if env::var_os("RELFLATE_SERVE").is_some() {
        return serve(|input| codec(&mode, input)).expect("standard input and output");
    }
    let mut input = Vec::new();
    io::stdin().read_to_end(&mut input).expect("standard input");
    match codec(&mode, &input) {
        Ok(output) => io::stdout().write_all(&output).expect("standard output"),
        Err(error) => {
            eprintln!("{error}");
            process::exit(1);
        }
    }
}

fn serve(mut codec: impl FnMut(&[u8]) -> Outcome) -> io::Result<()> {
    let mut line = String::new();
    while io::stdin().read_line(&mut line)? > 0 {
        let mut words = line.split_whitespace();
        let mut input = vec![0; words.next().and_then(|word| word.parse().ok()).expect("a length")];
        let plan: Vec<_> = words.filter_map(|word| word.split_once('=')).collect();
        plan.iter().for_each(|(name, value)| env::set_var(name, value));
        io::stdin().read_exact(&mut input)?;
        let (status, bytes) = match codec(&input) {
            Ok(output) => ("ok", output),
            Err(error) => ("error", error.to_string().into_bytes()),
        };
        io::stdout()
            .write_all(&[format!("{status} {}\n", bytes.len()).as_bytes(), &bytes].concat())?;
        io::stdout().flush()?;
        plan.iter().for_each(|(name, _)| env::remove_var(name));
        line.clear();
    }
    Ok(())
}

/// Many of the libraries' errors implement only `Debug`.
pub fn message(error: impl std::fmt::Debug) -> String {
    format!("{error:?}")
}

fn numbers(name: &str, default: usize) -> Vec<usize> {
    match env::var(name) {
        Ok(list) if !list.is_empty() => list.split(',').map(|n| n.parse().expect(name)).collect(),
        _ => vec![default],
    }
}

pub fn number(name: &str, default: usize) -> usize {
    numbers(name, default)[0]
}

/// A variable whose absence means the library's default.
fn optional<T: std::str::FromStr>(name: &str) -> Option<T> {
    let value = env::var(name).ok().filter(|value| !value.is_empty())?;
    Some(value.parse().ok().expect(name))
}

pub fn native_level() -> Option<i32> {
    optional("RELFLATE_NATIVE_LEVEL")
}

pub fn block_size() -> Option<usize> {
    optional("RELFLATE_BLOCK_SIZE")
}

pub fn window_size() -> Option<usize> {
    optional("RELFLATE_WINDOW_SIZE")
}

pub fn level() -> u8 {
    numbers("RELFLATE_LEVEL", 6)[0] as u8
}

pub fn strategy() -> usize {
    numbers("RELFLATE_STRATEGY", 0)[0]
}

pub fn memory_level() -> usize {
    numbers("RELFLATE_MEMORY_LEVEL", 8)[0]
}

/// The input in pieces, each with the flush that follows it.
pub fn pieces(mut input: &[u8]) -> impl Iterator<Item = (&[u8], usize)> {
    let sizes = numbers("RELFLATE_WRITES", usize::MAX).into_iter().cycle();
    let flushes = numbers("RELFLATE_FLUSHES", 0).into_iter().cycle();
    sizes.zip(flushes).map_while(move |(size, flush)| {
        let (piece, rest) = input.split_at(size.min(input.len()));
        input = rest;
        (!piece.is_empty()).then_some((piece, flush))
    })
}

/// Gives the size of the next output buffer at each call.
pub fn reads() -> impl FnMut() -> usize {
    let mut sizes = numbers("RELFLATE_READS", 1 << 16).into_iter().cycle();
    move || sizes.next().unwrap()
}

/// A source that gives the input in the plan's pieces, as a pipe or a socket would.
pub fn source(input: &[u8]) -> impl Read + '_ {
    struct Source<'a, I>(&'a [u8], I);
    impl<'a, I: Iterator<Item = &'a [u8]>> Read for Source<'a, I> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            if self.0.is_empty() {
                self.0 = self.1.next().unwrap_or_default();
            }
            self.0.read(buffer)
        }
    }
    Source(&[], pieces(input).map(|(piece, _)| piece))
}

pub fn write_all(encoder: &mut impl Write, input: &[u8]) -> io::Result<()> {
    for (piece, flush) in pieces(input) {
        encoder.write_all(piece)?;
        if flush != 0 {
            encoder.flush()?;
        }
    }
    Ok(())
}

pub fn read_all(mut decoder: impl Read) -> Outcome {
    let (mut output, mut room) = (Vec::new(), reads());
    loop {
        let mut buffer = vec![0; room()];
        match decoder.read(&mut buffer)? {
            0 => return Ok(output),
            n => output.extend(&buffer[..n]),
        }
    }
}
