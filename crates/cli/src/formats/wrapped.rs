//! ZIP and PNG: files that hold compressed streams, and are not one.

use std::path::Path;

use crate::io::source::Source;
use crate::process::failure::Failure;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrapped {
    Zip,
    Png,
}

/// No Deflate stream starts with any of these.
const SIGNATURES: [(&[u8], Wrapped); 5] = [
    (b"PK\x03\x04", Wrapped::Zip),
    (b"PK\x05\x06", Wrapped::Zip),
    (b"PK\x07\x08", Wrapped::Zip),
    // What an archive that was to be split starts with, if it took only one part.
    (b"PK00PK\x03\x04", Wrapped::Zip),
    (b"\x89PNG", Wrapped::Png),
];

impl Wrapped {
    pub fn name(self) -> &'static str {
        if self == Self::Zip { "zip" } else { "png" }
    }

    pub fn noun(self) -> &'static str {
        if self == Self::Zip { "ZIP archive" } else { "PNG image" }
    }

    /// The format that a path's suffix stands for.
    pub fn named(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "zip" | "jar" | "jmod" | "war" | "apk" | "whl" | "egg" => Some(Self::Zip),
            "png" | "apng" => Some(Self::Png),
            _ => None,
        }
    }

    pub fn sniff(start: &[u8]) -> Option<Self> {
        SIGNATURES
            .iter()
            .find(|(signature, _)| start.starts_with(signature))
            .map(|&(_, format)| format)
    }

    /// The format that `source` starts. It waits only for bytes that could change the answer.
    pub fn of(source: &mut Source) -> Result<Option<Self>, Failure> {
        source.settle(SIGNATURES.iter().map(|&(signature, _)| signature))?;
        Ok(Self::sniff(source.head()))
    }

    /// What to do with one in a place that takes a single stream.
    pub fn advice(self) -> String {
        let unpack = if self == Self::Zip { "`unzip` extracts it, " } else { "" };
        format!(
            "{unpack}`decompress --entry NAME` gives one stream of a {}, and `check` and `explain` take them all",
            self.noun()
        )
    }
}
