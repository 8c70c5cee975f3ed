//! How an input is read: its format, and what is said of a fault in it.

use std::io::{self, BufRead};

use clap::ValueEnum;
use relflate_engine::spec::Violation;
use relflate_engine::spec::container::FileFormat;
use relflate_engine::spec::container::reason::TRAILING_ZEROS;
use relflate_engine::spec::reason::{OUTPUT_LIMIT, TRAILING_GARBAGE};
use relflate_engine::{Container, DecodeError, Profile};
use relflate_formats::{deflate64, zstd};

use crate::failure::{Failure, Outcome};
use crate::hints::hint;
use crate::options::{DictionaryArg, parse_size};
use crate::other::{Other, Settings};
use crate::source::Source;
use crate::variants::format_name;
use crate::wrapped::Wrapped;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ReadFormat {
    /// By the first bytes, then by the suffix, and else raw
    Auto,
    Gzip,
    Zlib,
    Raw,
    /// A raw stream of ZIP's method 9
    Deflate64,
    #[value(alias = "zstandard", alias = "zst")]
    Zstd,
    #[value(alias = "bz2")]
    Bzip2,
    Lz4,
    /// For check and explain: each stream of a ZIP archive
    #[value(alias = "jar")]
    Zip,
    /// For check and explain: each stream of a PNG image
    #[value(alias = "apng")]
    Png,
}

#[derive(clap::Args)]
pub struct ReadArgs {
    /// The format of the input
    #[arg(long, value_name = "F", default_value = "auto", ignore_case = true)]
    pub format: ReadFormat,
    #[command(flatten)]
    pub dictionary: DictionaryArg,
}

#[derive(clap::Args)]
pub struct WindowArg {
    /// The largest Zstandard window to find memory for; may end in K, M or G [default: 128M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_window: Option<u64>,
}

impl WindowArg {
    pub fn bytes(&self) -> u64 {
        self.max_window.unwrap_or(zstd::DEFAULT_MAX_WINDOW)
    }
}

/// The format of one input.
pub enum Reading {
    Deflate(FileFormat),
    Other(Other),
    Wrapped(Wrapped),
}

impl ReadArgs {
    /// For Zstandard it may be as large as the window.
    pub fn load_dictionary(&self, window: &WindowArg) -> Result<Option<Vec<u8>>, Failure> {
        let may_be_zstd = matches!(self.format, ReadFormat::Zstd | ReadFormat::Auto);
        self.dictionary.load_up_to(if may_be_zstd { window.bytes() } else { 0 })
    }

    pub fn settings<'a>(
        &self,
        window: &WindowArg,
        dictionary: Option<&'a [u8]>,
        max_output: u64,
        profile: Profile,
    ) -> Settings<'a> {
        let is_plain = self.dictionary.is_plain();
        Settings { dictionary, is_plain, max_output, max_window: window.bytes(), profile }
    }

    /// Raw Deflate is only the last guess for an input that neither a signature nor a name tells,
    /// so a fault in it does not show damage.
    pub fn doubt(&self, fault: &mut Fault, reading: &Reading, source: &Source) {
        let is_guess = self.format == ReadFormat::Auto
            && source.named_format().is_none()
            && matches!(reading, Reading::Deflate(format) if format.container() == Container::Raw);
        if is_guess && !fault.is_after_the_data() && fault.violation.reason() != OUTPUT_LIMIT {
            fault.message.insert_str(0, "not a known format; read as raw Deflate, ");
        }
    }

    pub fn resolve(
        &self,
        source: &mut Source,
        profile: Profile,
        dictionary: Option<&[u8]>,
    ) -> Result<Reading, Failure> {
        let reading = self.recognise(source, profile, dictionary)?;
        if !matches!(reading, Reading::Other(Other::Zstd)) {
            self.dictionary.check_small(dictionary)?;
        }
        Ok(reading)
    }

    fn recognise(
        &self,
        source: &mut Source,
        profile: Profile,
        dictionary: Option<&[u8]>,
    ) -> Result<Reading, Failure> {
        let named = source.named_format();
        let format = match self.format {
            ReadFormat::Zip => return Ok(Reading::Wrapped(Wrapped::Zip)),
            ReadFormat::Png => return Ok(Reading::Wrapped(Wrapped::Png)),
            ReadFormat::Auto if let Some(wrapped) = Wrapped::of(source)? => {
                return Ok(Reading::Wrapped(wrapped));
            }
            // Raw Deflate may start with any signature.
            ReadFormat::Auto
                if named == Some(ReadFormat::Raw) && Container::sniff(source.head()).is_none() =>
            {
                ReadFormat::Raw
            }
            ReadFormat::Auto => match (
                Container::sniff(source.head()),
                Other::of(source, named.and_then(ReadFormat::other))?,
            ) {
                (_, Some(other)) => return Ok(Reading::Other(other)),
                (Some(container), _) => container.into(),
                // Too short to tell, or empty: as gzip that is `truncated`, like most such files.
                _ => named.unwrap_or(if matches!(source.head(), [] | [0x1f]) {
                    ReadFormat::Gzip
                } else {
                    ReadFormat::Raw
                }),
            },
            given => given,
        };
        Ok(format.reading(profile, dictionary))
    }
}

impl ReadFormat {
    /// For one that is a single stream.
    pub fn reading(self, profile: Profile, dictionary: Option<&[u8]>) -> Reading {
        let format = match (self.other(), self) {
            (Some(other), _) => return Reading::Other(other),
            (_, Self::Gzip) => FileFormat::new(Container::Gzip),
            (_, Self::Zlib) => FileFormat::new(Container::Zlib),
            (_, Self::Deflate64) => deflate64::file_format(),
            _ => FileFormat::new(Container::Raw),
        };
        Reading::Deflate(
            dictionary.into_iter().fold(format.profile(profile), FileFormat::dictionary),
        )
    }

    pub fn other(self) -> Option<Other> {
        match self {
            Self::Zstd => Some(Other::Zstd),
            Self::Bzip2 => Some(Other::Bzip2),
            Self::Lz4 => Some(Other::Lz4),
            _ => None,
        }
    }
}

impl From<Container> for ReadFormat {
    fn from(container: Container) -> Self {
        match container {
            Container::Gzip => Self::Gzip,
            Container::Zlib => Self::Zlib,
            _ => Self::Raw,
        }
    }
}

impl Reading {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Deflate(format) => format_name(format),
            Self::Wrapped(wrapped) => wrapped.name(),
            Self::Other(other) => other.name(),
        }
    }

    pub fn hint(&self, violation: &Violation, source: &Source) -> Option<String> {
        match self {
            Self::Deflate(format) => hint(violation, format.container(), source.head()),
            Self::Other(other) => other.hint(violation, source.head()),
            Self::Wrapped(_) => None,
        }
    }
}

/// A fault in the data of any format.
pub struct Fault {
    pub violation: Violation,
    pub message: String,
}

impl Fault {
    /// Tells a decoder's verdict from a failure of its source.
    pub fn of(error: io::Error, source: &Source) -> Result<Self, Failure> {
        let deflate = error
            .downcast::<DecodeError>()
            .map(|error| Self { violation: error.violation().clone(), message: error.to_string() });
        let any = deflate.or_else(|error| {
            error
                .downcast::<Violation>()
                .map(|violation| Self { message: violation.to_string(), violation })
        });
        any.map_err(Failure::io(source.name()))
    }

    pub fn is_after_the_data(&self) -> bool {
        [TRAILING_GARBAGE, TRAILING_ZEROS].contains(&self.violation.reason())
    }

    pub fn into_failure(self, reading: &Reading, source: &Source) -> Failure {
        let is_warning = self.is_after_the_data();
        let failure = Failure::Data {
            name: source.name().to_owned(),
            hint: reading.hint(&self.violation, source),
            message: self.message,
        };
        if is_warning { failure.for_gzip(Outcome::Warning) } else { failure }
    }
}

pub fn skip_all(reader: &mut impl BufRead) -> io::Result<()> {
    drain(reader, |_| {})
}

pub fn drain(reader: &mut impl BufRead, mut see: impl FnMut(&[u8])) -> io::Result<()> {
    while let bytes @ [_, ..] = reader.fill_buf()? {
        let count = bytes.len();
        see(bytes);
        reader.consume(count);
    }
    Ok(())
}
