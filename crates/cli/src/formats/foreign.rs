//! Formats that are known by their first bytes, and are not decoded.

use crate::io::source::Source;
use crate::process::failure::Failure;

pub struct Foreign {
    signature: &'static [u8],
    noun: &'static str,
    /// The command that decompresses it, if it is compressed as a whole.
    tool: Option<&'static str>,
}

const fn compressed(signature: &'static [u8], noun: &'static str, tool: &'static str) -> Foreign {
    Foreign { signature, noun, tool: Some(tool) }
}

/// One that may hold compressed streams somewhere.
const fn holder(signature: &'static [u8], noun: &'static str) -> Foreign {
    Foreign { signature, noun, tool: None }
}

static ALL: [Foreign; 8] = [
    compressed(b"\x89LZO\0", "lzop data", "lzop -d"),
    compressed(b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", "7z x"),
    compressed(b"Rar!\x1a\x07", "a RAR archive", "unrar x"),
    compressed(b"\x1f\x1e", "the output of `pack`", "unpack"),
    compressed(b"\x1f\xa0", "the output of SCO's `compress -H`", "uncompress"),
    holder(b"%PDF-", "a PDF document"),
    holder(b"PACK\0\0\0", "a git pack"),
    holder(b"HTTP/", "an HTTP response with its headers"),
];

impl Foreign {
    pub fn sniff(start: &[u8]) -> Option<&'static Self> {
        ALL.iter().find(|format| start.starts_with(format.signature))
    }

    /// Whether `source` is compressed in one of them. It waits only for bytes that could tell.
    pub fn compresses(source: &mut Source) -> Result<bool, Failure> {
        source.settle(ALL.iter().filter_map(|format| format.tool.and(Some(format.signature))))?;
        Ok(Self::sniff(source.head()).is_some_and(|format| format.tool.is_some()))
    }

    pub fn hint(&self) -> String {
        let noun = self.noun;
        match self.tool {
            Some(tool) => format!("this looks like {noun}; try `{tool}`"),
            None => format!("this looks like {noun}; `--offset` takes a stream inside it"),
        }
    }
}
