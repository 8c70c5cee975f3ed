use alloc::{sync::Arc, vec::Vec};

use relflate_spec::block::Profile;
use relflate_spec::container::{Container, Digest, FileFormat, GzipHeader, Header, ZlibHeader};
use relflate_spec::deflate::WINDOW;
use relflate_spec::{BitOrder, Relation};

use super::compressor::Settings;
#[cfg(feature = "std")]
use super::workers::Threading;
use super::{EncodeError, Encoder};
use crate::Footprint;

/// Compresses `data` with the inverse check, on one thread.
///
/// ```
/// use relflate_engine::{Container, Level, compress, decompress};
///
/// let file = compress(b"ananas_banana_batata", Container::Gzip, Level::DEFAULT)?;
/// assert_eq!(decompress(&file, Container::Gzip)?, b"ananas_banana_batata");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compress(data: &[u8], container: Container, level: Level) -> Result<Vec<u8>, EncodeError> {
    EncodeOptions::new(container).level(level).compress(data)
}

/// How hard the encoder tries, from 0 to 12.
///
/// | Level | Method |
/// |---|---|
/// | 0 | Stored blocks |
/// | 1 | Two candidates for each match |
/// | 2–5 | Lazy matching over hash chains |
/// | 6–9 | That, or the cheapest path through a few candidates for each byte, whichever suits the data |
/// | 10–12 | All useful matches, and shortest paths under iterated costs. After a flush, a piece below 4 KiB is parsed as at 9 |
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u8);

impl Level {
    /// 0: no compression.
    pub const STORED: Self = Self(0);
    /// 1: the fastest that compresses.
    pub const FASTEST: Self = Self(1);
    /// 6.
    pub const DEFAULT: Self = Self(6);
    /// 12: the smallest output, some seventy times slower than the default.
    pub const SMALLEST: Self = Self(12);

    /// The level of this number, if it is at most 12.
    pub const fn new(level: u8) -> Option<Self> {
        if level <= Self::SMALLEST.0 { Some(Self(level)) } else { None }
    }

    /// Its number.
    pub const fn get(self) -> u8 {
        self.0
    }
}

impl Default for Level {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// Which features of the format the encoder uses. Level 0 stores, whatever the strategy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// All of them: each block is the cheapest of stored, fixed and dynamic.
    #[default]
    Default,
    /// Back-references in fixed blocks only, like the compressor of Senjak and Hofmann.
    Fixed,
    /// No back-references.
    Huffman,
    /// Back-references of distance 1 only.
    Rle,
    /// The fastest: one candidate for each match, at any level but 0.
    #[cfg(feature = "encoders")]
    Quick,
}

/// How far back matches may reach: a power of two from 256 bytes to 32 KiB.
///
/// ```
/// use relflate_engine::WindowSize;
///
/// assert_eq!(WindowSize::from_bits(9), WindowSize::new(512));
/// assert_eq!(WindowSize::new(1000), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WindowSize(u32);

impl WindowSize {
    /// 256 bytes, the least that a zlib header can declare.
    pub const SMALLEST: Self = Self(256);
    /// 32 KiB, the default.
    pub const LARGEST: Self = Self(WINDOW);

    /// The window of this many bytes, if there is one.
    pub const fn new(bytes: u32) -> Option<Self> {
        let is_in_range = Self::SMALLEST.0 <= bytes && bytes <= Self::LARGEST.0;
        if is_in_range && bytes.is_power_of_two() { Some(Self(bytes)) } else { None }
    }

    /// The window of 2^`bits` bytes, as zlib and WebSocket peers name it, for 8 to 15 bits.
    pub const fn from_bits(bits: u8) -> Option<Self> {
        Self::new(1_u32.unbounded_shl(bits as u32))
    }

    /// Its size.
    pub const fn bytes(self) -> u32 {
        self.0
    }
}

impl Default for WindowSize {
    fn default() -> Self {
        Self::LARGEST
    }
}

/// What to write, and how.
///
/// The output depends on these options but for the threads and the check, on the input, and on
/// where it is flushed. It may change between versions of this crate.
///
/// ```
/// use relflate_engine::{Container, EncodeOptions, Level, Strategy};
///
/// let options = EncodeOptions::new(Container::Raw).level(Level::FASTEST).strategy(Strategy::Fixed);
/// assert_eq!(options.compress(b"")?, [0x03, 0x00]);
/// # Ok::<(), relflate_engine::EncodeError>(())
/// ```
#[derive(Clone, Debug)]
pub struct EncodeOptions {
    pub(super) container: Container,
    pub(crate) chunk: Settings,
    pub(super) dictionary: Option<Arc<[u8]>>,
    gzip_header: Option<GzipHeader>,
    #[cfg(feature = "std")]
    pub(super) threading: Threading<super::compressor::Compressor>,
}

impl EncodeOptions {
    /// Level 6 in this container, with the inverse check, on one thread.
    pub fn new(container: Container) -> Self {
        let (level, strategy, window, footprint) = Default::default();
        Self {
            container,
            chunk: Settings {
                level,
                strategy,
                window,
                footprint,
                verify: true,
                #[cfg(feature = "encoders")]
                is_bgzf: false,
                #[cfg(feature = "encoders")]
                is_rsyncable: false,
            },
            dictionary: None,
            gzip_header: None,
            #[cfg(feature = "std")]
            threading: Threading::NONE,
        }
    }

    /// The same for BGZF: gzip in members of up to 64 KiB that state their sizes, and then an empty one that marks the
    /// end. Any gzip decoder reads it, and tabix and samtools can index it. A flush ends a member. It has its own
    /// gzip header, and the large footprint.
    #[cfg(feature = "encoders")]
    pub fn bgzf() -> Self {
        // Each member has its own header and trailer, so the stream as a whole has none.
        let mut options = Self::new(Container::Raw);
        options.chunk.is_bgzf = true;
        options
    }

    /// Cuts chunks where the content says, so that a change in the input changes only the output of about 100 KiB
    /// around it. That lets rsync and backup programs skip the rest. It has the large footprint.
    #[cfg(feature = "encoders")]
    #[must_use]
    pub fn rsyncable(mut self, is_rsyncable: bool) -> Self {
        self.chunk.is_rsyncable = is_rsyncable;
        self
    }

    /// Whether its streams can have no dictionary.
    pub(super) fn is_gzip(&self) -> bool {
        #[cfg(feature = "encoders")]
        if self.chunk.is_bgzf {
            return true;
        }
        self.container == Container::Gzip
    }

    /// Sets the level.
    #[must_use]
    pub fn level(mut self, level: Level) -> Self {
        self.chunk.level = level;
        self
    }

    /// Sets the strategy.
    #[must_use]
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.chunk.strategy = strategy;
        self
    }

    /// Lets no match reach farther back than this. A zlib header says so.
    #[must_use]
    pub fn window(mut self, window: WindowSize) -> Self {
        self.chunk.window = window;
        self
    }

    /// Sets how much memory an encoder may hold. A small one starts no thread.
    #[must_use]
    pub fn footprint(mut self, footprint: Footprint) -> Self {
        self.chunk.footprint = footprint;
        self
    }

    /// Turns the inverse check on or off. When it is on, each piece of output is decoded under
    /// `strict` and compared with the input before it is handed out.
    #[must_use]
    pub fn verify(mut self, verify: bool) -> Self {
        self.chunk.verify = verify;
        self
    }

    /// Sets the preset dictionary of a raw or zlib stream. Only its last 32 KiB are referred to, and
    /// an empty one is none.
    #[must_use]
    pub fn dictionary(self, dictionary: &[u8]) -> Self {
        Self { dictionary: (!dictionary.is_empty()).then(|| dictionary.into()), ..self }
    }

    /// Sets every field of the gzip header. Other containers have no use for it.
    #[must_use]
    pub fn gzip_header(self, header: GzipHeader) -> Self {
        Self { gzip_header: Some(header), ..self }
    }

    /// Compresses chunks of about 1 MiB on up to this many threads, and at most 256. With 0 or 1,
    /// no thread is started.
    #[cfg(feature = "std")]
    #[must_use]
    #[inline]
    pub fn threads(self, threads: usize) -> Self {
        Self { threading: Threading::up_to(threads), ..self }
    }

    /// The most bytes that `len` bytes can compress to without flushes. Random bytes reach it,
    /// except under [`Strategy::Fixed`] or with a small footprint. Each flush or change of level adds at most 11.
    pub fn bound(&self, len: usize) -> usize {
        let trailer =
            Digest::new(self.container).trailer().emit(&()).map_or(0, |bits| bits.len() / 8);
        let container = self.header().map_or(0, |header| header.len()) + trailer;
        self.chunk.bound(len).saturating_add(container)
    }

    /// An encoder with these options.
    pub fn encoder(&self) -> Encoder {
        Encoder::with_options(self.clone())
    }

    /// Compresses `data` at once.
    pub fn compress(&self, data: &[u8]) -> Result<Vec<u8>, EncodeError> {
        self.encoder().compress(data)
    }

    /// Compresses `data` at once into `output`, and returns how much of that it fills.
    pub fn compress_into(&self, data: &[u8], output: &mut [u8]) -> Result<usize, EncodeError> {
        self.encoder().compress_into(data, output)
    }

    /// The container's header, as the strict relation emits it.
    pub(super) fn header(&self) -> Result<Vec<u8>, EncodeError> {
        let mut format = FileFormat::new(self.container).profile(Profile::Strict);
        let level = self.chunk.level.get();
        let header = match (self.container, &self.dictionary) {
            (_, Some(_)) if self.is_gzip() => return Err(EncodeError::DictionaryInGzip),
            (Container::Gzip, _) => Header::Gzip(self.gzip_header.clone().unwrap_or_else(|| {
                let mut header = GzipHeader::default();
                header.xfl = match level {
                    0..=1 => 4,
                    2..=8 => 0,
                    9.. => 2,
                };
                header
            })),
            (Container::Zlib, dictionary) => {
                if let Some(dictionary) = dictionary {
                    format = format.dictionary(dictionary);
                }
                let id =
                    dictionary.as_ref().map(|bytes| Digest::of(Container::Zlib, bytes).checksum());
                let flevel = [2, 6, 7].iter().filter(|&&step| level >= step).count() as u8;
                let cinfo = (self.chunk.window.bytes() / WindowSize::SMALLEST.bytes()).ilog2();
                Header::Zlib(ZlibHeader::new(cinfo as u8, flevel, id))
            }
            _ => Header::Raw,
        };
        format.header().emit_bytes(&header, BitOrder::LsbFirst).map_err(EncodeError::Header)
    }
}
