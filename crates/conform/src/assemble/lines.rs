//! The lines of a listing, however an editor has saved it.

use std::io::{self, BufRead, Read};

use super::error::{AssembleError, Place, Problem};
use crate::IoError;

const MAX_LINE_UNITS: usize = 4 << 20;

#[derive(Clone, Copy)]
struct Encoding {
    /// The bytes in a code unit: 1, 2 or 4.
    width: usize,
    is_big_endian: bool,
}

impl Encoding {
    /// By the byte-order mark, or else by the zero bytes of a first character that is ASCII.
    fn sniff(start: &[u8]) -> Self {
        let (width, is_big_endian) = match start {
            [0, 0, _, _] => (4, true),
            [_, _, 0, 0] => (4, false),
            [0xfe, 0xff, ..] | [0, _, ..] => (2, true),
            [0xff, 0xfe, ..] | [_, 0, ..] => (2, false),
            _ => (1, false),
        };
        Self { width, is_big_endian }
    }

    /// What is not text becomes U+FFFD, which only a comment may hold.
    fn decode(self, units: &[u32]) -> String {
        const NOT_TEXT: char = char::REPLACEMENT_CHARACTER;
        match self.width {
            1 => {
                let bytes: Vec<u8> = units.iter().map(|&unit| unit as u8).collect();
                String::from_utf8_lossy(&bytes).into_owned()
            }
            2 => char::decode_utf16(units.iter().map(|&unit| unit as u16))
                .map(|next| next.unwrap_or(NOT_TEXT))
                .collect(),
            _ => units.iter().map(|&unit| char::from_u32(unit).unwrap_or(NOT_TEXT)).collect(),
        }
    }
}

pub(super) struct Lines<R> {
    bytes: io::Bytes<io::BufReader<io::Chain<io::Cursor<Vec<u8>>, R>>>,
    encoding: Encoding,
    units: Vec<u32>,
    follows_return: bool,
    /// That of the line last returned.
    pub number: u64,
}

impl<R: BufRead> Lines<R> {
    pub fn new(mut input: R) -> Result<Self, IoError> {
        let mut start = Vec::new();
        input.by_ref().take(4).read_to_end(&mut start).map_err(IoError::Input)?;
        let encoding = Encoding::sniff(&start);
        let bytes = io::BufReader::new(io::Cursor::new(start).chain(input)).bytes();
        Ok(Self { bytes, encoding, units: Vec::new(), follows_return: false, number: 0 })
    }

    fn unit(&mut self) -> io::Result<Option<u32>> {
        let mut unit = 0;
        for index in 0..self.encoding.width {
            let Some(byte) = self.bytes.next().transpose()?.map(u32::from) else {
                return Ok((index > 0).then_some(char::REPLACEMENT_CHARACTER.into()));
            };
            unit = if self.encoding.is_big_endian {
                unit << 8 | byte
            } else {
                unit | byte << (8 * index)
            };
        }
        Ok(Some(unit))
    }

    /// The next line, which LF, CR LF or CR ends.
    pub fn next(&mut self) -> Result<Option<String>, AssembleError> {
        const LINE_FEED: u32 = b'\n' as u32;
        const RETURN: u32 = b'\r' as u32;
        self.units.clear();
        loop {
            let unit = self.unit().map_err(IoError::Input)?;
            let follows_return = std::mem::replace(&mut self.follows_return, unit == Some(RETURN));
            match unit {
                None if self.units.is_empty() => return Ok(None),
                Some(LINE_FEED) if follows_return => {}
                None | Some(LINE_FEED | RETURN) => break,
                Some(unit) if self.units.len() < MAX_LINE_UNITS => self.units.push(unit),
                Some(_) => {
                    let problem = Problem::TooLarge("a line may have at most 4 Mi characters");
                    return Err(Place { line: self.number + 1, column: 1 }.error(problem));
                }
            }
        }
        self.number += 1;
        let mut line = self.encoding.decode(&self.units);
        // Not only on the first line: listings get joined.
        line.drain(..line.len() - line.trim_start_matches('\u{feff}').len());
        Ok(Some(line))
    }
}
