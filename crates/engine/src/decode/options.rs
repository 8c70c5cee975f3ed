use alloc::vec::Vec;

use relflate_spec::block::{BlockFormat, Profile};
use relflate_spec::container::{Container, FileFormat};
use relflate_spec::deflate::Deflate;

use super::{DecodeError, Decoder};
use crate::Footprint;

/// Decodes a whole file: for gzip, all its members.
///
/// The output may be about a thousand times the input. For input that you do not trust, set
/// [`DecodeOptions::max_output`].
#[inline]
pub fn decompress(file: &[u8], container: Container) -> Result<Vec<u8>, DecodeError> {
    DecodeOptions::new(container).decompress(file)
}

/// How tokens are decoded. All give the same output and the same errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Compiled tables, with the best instructions that this CPU has.
    #[default]
    Auto,
    /// Compiled tables, with only the instructions of the build's target.
    Portable,
    /// The token relation itself, without compiled tables.
    Reference,
}

/// What to decode, and how.
///
/// ```
/// use relflate_engine::{Container, DecodeOptions, spec::reason::OUTPUT_LIMIT};
///
/// let options = DecodeOptions::new(Container::Raw).max_output(3);
/// let error = options.decompress(&[0x4b, 0x04, 0x02, 0x00]).unwrap_err();
/// assert_eq!(error.reason(), OUTPUT_LIMIT);
/// ```
#[derive(Clone, Debug)]
pub struct DecodeOptions<F = Deflate> {
    pub(crate) format: FileFormat<F>,
    pub(super) single_member: bool,
    pub(super) backend: Backend,
    pub(crate) footprint: Footprint,
}

impl DecodeOptions {
    /// A whole file of Deflate in this container, under `compat`, with no output limit.
    pub fn new(container: Container) -> Self {
        FileFormat::new(container).into()
    }
}

impl<F> From<FileFormat<F>> for DecodeOptions<F> {
    fn from(format: FileFormat<F>) -> Self {
        Self { format, single_member: false, backend: Backend::Auto, footprint: Footprint::Large }
    }
}

impl<F: BlockFormat> DecodeOptions<F> {
    /// Sets the profile.
    #[must_use]
    pub fn profile(self, profile: Profile) -> Self {
        Self { format: self.format.profile(profile), ..self }
    }

    /// Sets the preset dictionary. A raw stream always uses it, a zlib stream if its header asks
    /// for it, and gzip never.
    #[must_use]
    pub fn dictionary(self, dictionary: &[u8]) -> Self {
        Self { format: self.format.dictionary(dictionary), ..self }
    }

    /// Fails with `output-limit` at the first token or raw block that would take the output past
    /// `bytes` bytes.
    #[must_use]
    pub fn max_output(self, bytes: u64) -> Self {
        Self { format: self.format.max_output(bytes), ..self }
    }

    /// Stops after one stream, or one gzip member, and leaves whatever follows unread. Otherwise
    /// the input is a whole file: further gzip members are decoded, and garbage is an error.
    #[must_use]
    pub fn single_member(self, single_member: bool) -> Self {
        Self { single_member, ..self }
    }

    /// Sets how tokens are decoded.
    #[must_use]
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Sets how much memory a streaming decoder may hold.
    #[must_use]
    pub fn footprint(self, footprint: Footprint) -> Self {
        Self { footprint, ..self }
    }

    /// Decodes another block format in place of Deflate.
    #[must_use]
    pub fn block_format<G: BlockFormat>(self, blocks: G) -> DecodeOptions<G> {
        let Self { format, single_member, backend, footprint } = self;
        DecodeOptions { format: format.block_format(blocks), single_member, backend, footprint }
    }

    /// A decoder with these options.
    pub fn decoder(&self) -> Decoder<F> {
        Decoder::with_options(self.clone())
    }

    /// Decodes `input` at once. See [`Decoder::decompress`].
    pub fn decompress(&self, input: &[u8]) -> Result<Vec<u8>, DecodeError> {
        self.decoder().decompress(input)
    }

    /// Decodes `input` at once into `output`. See [`Decoder::decompress_into`].
    pub fn decompress_into(&self, input: &[u8], output: &mut [u8]) -> Result<usize, DecodeError> {
        self.decoder().decompress_into(input, output)
    }
}
