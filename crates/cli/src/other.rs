//! The formats that are not Deflate: how they are recognised, decoded and put on trial.

use std::io::{self, BufRead, Read};

use relflate_conform::trial::Format;
use relflate_engine::spec::reason::{
    OUTPUT_LIMIT, SIZE_MISMATCH, TRAILING_GARBAGE, TRUNCATED, WINDOW_EXCEEDED,
};
use relflate_engine::spec::{BitOrder, Violation};
use relflate_engine::{Profile, Threads};
use relflate_formats::{bzip2, lz4, zstd};

use crate::failure::Failure;
use crate::source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Other {
    Zstd,
    Bzip2,
    Lz4,
}

/// `?` stands for any byte. bzip2's first four may well start a text, or raw Deflate.
const SIGNATURES: [(&[u8], Other); 5] = [
    (b"\x28\xb5\x2f\xfd", Other::Zstd),
    (b"BZh?1AY&SY", Other::Bzip2),
    (b"BZh?\x17\x72\x45\x38\x50\x90", Other::Bzip2),
    (b"\x04\x22\x4d\x18", Other::Lz4),
    (b"\x02\x21\x4c\x18", Other::Lz4),
];

/// Zstandard and LZ4 both have skippable frames. So many bytes of them are looked past.
const MAX_SKIPPED_BYTES: usize = 4 << 20;

/// What the first bytes say.
enum Sign {
    Is(Other),
    /// A skippable frame of this size.
    Skip(usize),
    TooFew,
    None,
}

fn sign(start: &[u8]) -> Sign {
    let agrees = |signature: &[u8]| {
        signature.iter().zip(start).all(|(&wanted, &byte)| wanted == byte || wanted == b'?')
    };
    match SIGNATURES.iter().find(|(signature, _)| agrees(signature)) {
        Some(&(signature, format)) if start.len() >= signature.len() => Sign::Is(format),
        Some(_) => Sign::TooFew,
        None if start[0] & 0xf0 != 0x50 || !agrees(b"?\x2a\x4d\x18") => Sign::None,
        None => start.get(4..8).and_then(<[u8]>::as_array).map_or(Sign::TooFew, |&size| {
            Sign::Skip((u32::from_le_bytes(size) as usize).saturating_add(8))
        }),
    }
}

/// The limits and the dictionary of a decoder.
#[derive(Clone, Copy)]
pub struct Settings<'a> {
    pub dictionary: Option<&'a [u8]>,
    /// Whether the dictionary is content, even if it starts like a trained one.
    pub is_plain: bool,
    pub max_output: u64,
    pub max_window: u64,
    pub profile: Profile,
}

impl Other {
    pub fn name(self) -> &'static str {
        match self {
            Self::Zstd => "zstd",
            Self::Bzip2 => "bzip2",
            Self::Lz4 => "lz4",
        }
    }

    /// The format that these bytes start.
    pub fn sniff(start: &[u8]) -> Option<Self> {
        if let Sign::Is(format) = sign(start) { Some(format) } else { None }
    }

    /// The format that `source` starts. It waits only for bytes that could change the answer.
    /// If skippable frames hide that, it is `named`, or else Zstandard.
    pub fn of(source: &mut Source, named: Option<Self>) -> Result<Option<Self>, Failure> {
        let mut skipped = 0_usize;
        loop {
            let (bytes, has_ended) = source.unread();
            match sign(bytes.get(skipped..).unwrap_or_default()) {
                Sign::Is(format) if skipped == 0 || format != Self::Bzip2 => {
                    return Ok(Some(format));
                }
                Sign::Skip(size) => skipped = skipped.saturating_add(size),
                Sign::TooFew if !has_ended && skipped <= MAX_SKIPPED_BYTES => {
                    source.look_further()?
                }
                _ if skipped == 0 => return Ok(None),
                _ => return Ok(named.filter(|&named| named == Self::Lz4).or(Some(Self::Zstd))),
            }
        }
    }

    pub fn decoder<'a>(
        self,
        source: &'a mut Source,
        settings: Settings<'_>,
        threads: Option<Threads>,
    ) -> Result<Counted<'a>, Failure> {
        let Settings { dictionary, is_plain, max_output, max_window, profile } = settings;
        let inner: Box<dyn BufRead> = match self {
            Self::Zstd => {
                let bytes = dictionary.unwrap_or_default();
                let dictionary = match is_plain {
                    true => Ok(zstd::Dictionary::plain(bytes)),
                    false => zstd::Dictionary::new(bytes),
                };
                let dictionary = dictionary.map_err(|fault| Failure::Data {
                    name: "the dictionary".to_owned(),
                    message: fault.to_string(),
                    hint: None,
                })?;
                Box::new(
                    zstd::Decoder::new(source)
                        .dictionary(&dictionary)
                        .max_window(max_window)
                        .max_output(max_output),
                )
            }
            Self::Bzip2 if let Some(threads) = threads => {
                Box::new(bzip2::ParallelDecoder::new(source.lend(), threads).max_output(max_output))
            }
            Self::Bzip2 => Box::new(bzip2::Decoder::new(source).max_output(max_output)),
            Self::Lz4 => Box::new(
                lz4::Decoder::new(source)
                    .dictionary(dictionary.unwrap_or_default())
                    .profile(profile)
                    .max_output(max_output),
            ),
        };
        Ok(Counted::new(inner))
    }

    pub fn hint(self, violation: &Violation, head: &[u8]) -> Option<String> {
        use zstd::reason::{
            DICTIONARY_MISMATCH, DICTIONARY_REQUIRED, NO_PREVIOUS_TABLE, WINDOW_TOO_LARGE,
        };
        Some(match violation.reason() {
            OUTPUT_LIMIT => "--max-output sets the limit".to_owned(),
            WINDOW_TOO_LARGE => format!(
                "if you have the memory, try --max-window {}M",
                violation.fact("window")?.div_ceil(1 << 20)
            ),
            DICTIONARY_REQUIRED | DICTIONARY_MISMATCH => {
                format!("give --dict the dictionary whose id is {}", violation.fact("id")?)
            }
            relflate_engine::spec::reason::DISTANCE_TOO_FAR | NO_PREVIOUS_TABLE => {
                "it may need a dictionary (--dict)".to_owned()
            }
            lz4::reason::TOO_FEW_FINAL_LITERALS | lz4::reason::LAST_MATCH_TOO_LATE => {
                "decoders may refuse this; --profile compat takes it".to_owned()
            }
            TRUNCATED if head.is_empty() => "the file is empty".to_owned(),
            _ if Self::sniff(head).is_none_or(|format| format != self) && violation.bit() < 32 => {
                return crate::hints::by_content(None, head);
            }
            TRUNCATED => format!("this {} data is cut short; was all of it copied?", self.name()),
            _ => return None,
        })
    }

    /// The rules that it tolerates are those that the format's own command does not always enforce.
    pub fn for_trial(self) -> Format {
        use BitOrder::{LsbFirst, MsbFirst};
        const ANY: u64 = u64::MAX;
        match self {
            Self::Zstd => Format::new(zstd::syntax(), LsbFirst, |frame| {
                frame.resolve(&zstd::Dictionary::default(), ANY)
            })
            .joined(|file, limit| drain(zstd::Decoder::new(file).max_window(ANY).max_output(limit)))
            .tolerating(&[
                WINDOW_EXCEEDED,
                SIZE_MISMATCH,
                zstd::reason::RESERVED_BIT,
                zstd::reason::ZERO_OFFSET,
                zstd::reason::BLOCK_TOO_LARGE,
                zstd::reason::CONTENT_SIZE_MISMATCH,
            ])
            .suffix(".zst"),
            Self::Bzip2 => Format::new(bzip2::syntax(), MsbFirst, |stream| stream.resolve(ANY))
                .joined(bzip2::decompress)
                .tolerating(&[TRAILING_GARBAGE])
                .suffix(".bz2"),
            Self::Lz4 => Format::new(lz4::syntax(), LsbFirst, |frame| frame.resolve(b"", ANY))
                .joined(lz4::decompress)
                .strictly(|file, limit| {
                    drain(lz4::Decoder::new(file).profile(Profile::Strict).max_output(limit))
                })
                .tolerating(&[TRAILING_GARBAGE, lz4::reason::ZERO_OFFSET])
                .suffix(".lz4"),
        }
    }
}

fn drain(mut decoder: impl Read) -> Result<Vec<u8>, Violation> {
    let mut output = Vec::new();
    // Reading from a slice, the only other error is a lack of memory.
    decoder
        .read_to_end(&mut output)
        .map(|_| output)
        .map_err(|error| error.downcast().unwrap_or(OUTPUT_LIMIT.into()))
}

/// A decoder that counts the bytes taken from it.
pub struct Counted<'a> {
    inner: Box<dyn BufRead + 'a>,
    pub count: u64,
}

impl<'a> Counted<'a> {
    pub fn new(inner: Box<dyn BufRead + 'a>) -> Self {
        Self { inner, count: 0 }
    }
}

impl BufRead for Counted<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.inner.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.count += amount as u64;
        self.inner.consume(amount);
    }
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).inspect(|&count| self.count += count as u64)
    }
}
