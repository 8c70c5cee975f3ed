/// How much memory an open stream may hold, for speed or for size.
///
/// ```
/// use relflate_engine::{Container, DecodeOptions, EncodeOptions, Footprint};
///
/// let file = EncodeOptions::new(Container::Gzip).footprint(Footprint::Small).compress(b"banana")?;
/// let options = DecodeOptions::new(Container::Gzip).footprint(Footprint::Small);
/// assert_eq!(options.decompress(&file)?, b"banana");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Footprint {
    /// For a few streams at a time: megabytes for an encoder, and up to 400 KiB for a decoder.
    #[default]
    Large,
    /// For many streams at once, as in a server. An encoder holds under 600 KiB up to level 6, works
    /// in short steps, and starts no thread. A decoder holds under 160 KiB.
    Small,
}
