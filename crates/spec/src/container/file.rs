//! One member as a relation, and a whole file on top of it: the reference decoder.

use alloc::{sync::Arc, vec::Vec};

use super::{Container, Digest, Header, Tail, gzip, zlib};
use crate::backref::Reach;
use crate::block::{self, BlockFormat, Profile, Stream};
use crate::deflate::Deflate;
use crate::notation::*;

/// The lossless syntax tree of one member. The trailer follows from it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member<BlockHeader> {
    /// The container's header.
    pub header: Header,
    /// The blocks.
    pub stream: Stream<BlockHeader>,
}

relation! {
    #[unnamed]
    fn member<F: BlockFormat>(format: FileFormat<F>, reach: Reach) -> Member<F::Header> {
        header <- format.header();
        stream <- block::stream(&format.blocks, format.reach_after(header, reach));
        let digest = format.digest(header, stream)?;
        _ <- digest.trailer();
        => Member { header, stream }
    }

    #[unnamed]
    fn header(container: Container, profile: Profile, dictionary_id: Option<u32>) -> Header {
        match container {
            Container::Raw => Header::Raw,
            Container::Zlib => { zlib <- zlib::header(dictionary_id); => Header::Zlib(zlib) }
            Container::Gzip => { gzip <- gzip::header(profile); => Header::Gzip(gzip) }
        }
    }
}

/// Everything that fixes which files are valid and what they mean: container, block format,
/// profile, dictionary and output limit.
#[derive(Clone, Debug)]
pub struct FileFormat<F = Deflate> {
    container: Container,
    profile: Profile,
    blocks: F,
    /// With its Adler-32.
    dictionary: Option<(Arc<[u8]>, u32)>,
    max_output: u64,
}

impl FileFormat {
    /// Deflate in this container, under `compat`, with no dictionary and no output limit.
    #[inline]
    pub fn new(container: Container) -> Self {
        let profile = Profile::Compat;
        let blocks = Deflate::new(profile);
        Self { container, profile, blocks, dictionary: None, max_output: u64::MAX }
    }
}

impl<F: BlockFormat> FileFormat<F> {
    /// Sets the profile, of the container and of the blocks.
    #[must_use]
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile, blocks: self.blocks.under(profile), ..self }
    }

    /// Puts another block format into the container.
    #[must_use]
    pub fn block_format<G: BlockFormat>(self, blocks: G) -> FileFormat<G> {
        let Self { container, profile, dictionary, max_output, .. } = self;
        FileFormat { container, profile, blocks: blocks.under(profile), dictionary, max_output }
    }

    /// Sets the preset dictionary. A raw stream always uses it, a zlib stream if its header asks
    /// for it, and gzip never.
    #[must_use]
    pub fn dictionary(self, dictionary: &[u8]) -> Self {
        let id = Digest::of(Container::Zlib, dictionary).checksum();
        Self { dictionary: Some((dictionary.into(), id)), ..self }
    }

    /// Makes more than `bytes` bytes of output, over all members, the violation `output-limit`.
    #[must_use]
    pub fn max_output(self, bytes: u64) -> Self {
        Self { max_output: bytes, ..self }
    }

    /// The container.
    pub fn container(&self) -> Container {
        self.container
    }

    /// The block format, under the profile.
    pub fn blocks(&self) -> &F {
        &self.blocks
    }

    /// The preset dictionary; empty if there is none.
    pub fn preset_dictionary(&self) -> &[u8] {
        self.dictionary.as_ref().map_or(&[], |(bytes, _)| bytes)
    }

    /// The relation of a member's header.
    #[inline(always)]
    pub fn header(&self) -> impl Lawful<Value = Header> + use<F> {
        header(self.container, self.profile, self.dictionary.as_ref().map(|&(_, id)| id))
    }

    /// The reach at the start of a file.
    #[doc(hidden)] // For the engine; no part of the stable interface.
    pub fn reach(&self) -> Reach {
        Reach::new(self.blocks.window()).limited_to(self.max_output)
    }

    /// The reach at the start of the stream after `header`, given the reach before that header.
    #[doc(hidden)] // For the engine; no part of the stable interface.
    pub fn reach_after(&self, header: &Header, before: Reach) -> Reach {
        let window = match header {
            Header::Zlib(zlib) if self.profile == Profile::Strict => zlib.window(),
            _ => u32::MAX,
        };
        before.restarted(window.min(self.blocks.window()), self.preset_for(header).len() as u64)
    }

    fn preset_for(&self, header: &Header) -> &[u8] {
        match header {
            Header::Raw => self.preset_dictionary(),
            Header::Zlib(zlib) if zlib.dictionary_id.is_some() => self.preset_dictionary(),
            _ => &[],
        }
    }

    /// The judge of what follows a member that ends at this bit offset.
    #[doc(hidden)] // For the engine; no part of the stable interface.
    pub fn tail(&self, member_end: u64) -> Tail {
        Tail::new(self.container, self.profile, member_end)
    }

    /// The relation of one member: header, blocks and trailer.
    pub fn member(&self) -> impl Lawful<Value = Member<F::Header>> + use<F> {
        member(self.clone(), self.reach())
    }

    /// The sums of a stream's output.
    fn digest(&self, header: &Header, stream: &Stream<F::Header>) -> Result<Digest, Violation> {
        let output = match self.container {
            Container::Raw => Vec::new(),
            _ => stream.resolve(self.preset_for(header), self.max_output)?,
        };
        Ok(Digest::of(self.container, &output))
    }

    /// The bytes that a member stands for.
    pub fn resolve(&self, member: &Member<F::Header>) -> Result<Vec<u8>, Violation> {
        member.stream.resolve(self.preset_for(&member.header), self.max_output)
    }

    /// The syntax trees of all members of a file.
    pub fn members(&self, file: &[u8]) -> Result<Vec<Member<F::Header>>, Violation> {
        let (mut input, mut reach, mut members) = (Cursor::from(file), self.reach(), Vec::new());
        loop {
            let member = member(self.clone(), reach).read(&mut input)?;
            reach
                .advance(member.stream.blocks.iter().map(|block| block.data.output_len()).sum())?;
            members.push(member);

            let rest = &file[(input.position() / 8) as usize..];
            let mut tail = self.tail(input.position());
            if rest.is_empty() || tail.starts_member(rest) == Some(false) {
                tail.skip(rest)?;
                return tail.finish().map(|()| members);
            }
        }
    }

    /// The reference decoder: decides the file's syntax trees, then resolves them.
    pub fn decompress(&self, file: &[u8]) -> Result<Vec<u8>, Violation> {
        let mut output = Vec::new();
        for member in self.members(file)? {
            output.append(&mut self.resolve(&member)?);
        }
        Ok(output)
    }

    /// Whether `file` is valid and stands for `data`. It never builds more output than `data` has.
    pub fn encodes(&self, data: &[u8], file: &[u8]) -> bool {
        let bounded = self.clone().max_output(self.max_output.min(data.len() as u64));
        bounded.decompress(file).is_ok_and(|output| output == data)
    }
}
