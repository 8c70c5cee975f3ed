//! The order of directives: members, their blocks and their trailers. Whatever is still open when
//! the next part starts is ended as the format demands.

use std::io::Write;

use relflate_spec::block::{BlockFormat, Profile, Token};
use relflate_spec::combinator::padding;
use relflate_spec::container::{Container, FileFormat};
use relflate_spec::deflate::Deflate;
use relflate_spec::{BitOrder, Relation, Violation};

use super::VERSION;
use super::block::{BlockDraft, Item, Plan, coded};
use super::codings::CodingsDraft;
use super::error::{AssembleError, Place, Problem};
use super::header::HeaderDraft;
use super::output::Output;
use super::parse::Directive;

type Outcome = Result<(), AssembleError>;

/// Both trailers are made of 32-bit fields.
const FIELD_BYTES: usize = 4;

#[expect(clippy::large_enum_variant, reason = "there is only one at a time")]
enum Stage {
    /// No member has begun. A block begins a raw one.
    Start,
    Header(HeaderDraft),
    BetweenBlocks,
    Block(BlockDraft),
    /// The last block has ended.
    Padding,
    Trailer {
        bytes: Vec<u8>,
        written: usize,
    },
    Closed,
}

pub(super) struct FileDraft<'a, W> {
    variants: &'a [(String, Deflate)],
    blocks: Deflate,
    out: Output<W>,
    stage: Stage,
    container: Container,
    /// Where the current member begins.
    member: Place,
    /// Where `last` stands, until its block begins.
    last: Option<Place>,
    /// Whether the member has raw bits, which may hold anything, such as its last block.
    has_raw: bool,
    is_empty: bool,
    warning: Option<Violation>,
}

impl<'a, W: Write> FileDraft<'a, W> {
    pub fn new(variants: &'a [(String, Deflate)], out: W) -> Self {
        Self {
            variants,
            blocks: Deflate::new(Profile::Compat),
            out: Output::new(out),
            stage: Stage::Start,
            container: Container::Raw,
            member: Place { line: 1, column: 1 },
            last: None,
            has_raw: false,
            is_empty: true,
            warning: None,
        }
    }

    pub fn apply(&mut self, directive: Directive, place: Place) -> Outcome {
        use Directive as D;
        if !matches!(directive, D::Stored(_) | D::Fixed | D::Dynamic) {
            self.require_no_last()?;
        }
        self.is_empty &= matches!(directive, D::Version(_) | D::Variant(_));
        match directive {
            D::Version(..=VERSION) => {}
            D::Version(later) => return Err(place.error(Problem::UnknownVersion(later))),
            D::Variant(name) => self.choose_variant(name, place)?,
            D::Member(container) => {
                self.close_member()?;
                self.out.align();
                self.has_raw = false;
                self.begin_member(container, place);
            }
            D::Field(field) => {
                if matches!(self.stage, Stage::Start) {
                    self.begin_member(Container::Raw, place);
                }
                let Stage::Header(header) = &mut self.stage else {
                    return Err(place.misplaced("a header's fields come before its blocks"));
                };
                header.set(field).map_err(|problem| place.error(problem))?;
            }
            D::Last => self.last = Some(place),
            D::Stored(len) => self.begin_block(Plan::Stored { len, padding: 0 }, place)?,
            D::Fixed => self.begin_block(Plan::Fixed, place)?,
            D::Dynamic => self.begin_block(Plan::Dynamic(CodingsDraft::default()), place)?,
            D::Padding(bits) => self.padding(bits, place)?,
            D::Lengths(lengths) => {
                let Some(Plan::Dynamic(codings)) = self.open_plan() else {
                    return Err(place.misplaced("code lengths come straight after `dynamic`"));
                };
                codings.set(lengths).map_err(|problem| place.error(problem))?;
            }
            D::Literal(bytes) => self.tokens(bytes.into_iter().map(Token::Literal), place)?,
            D::Match { length, distance, symbols } => {
                let (first, second) = symbols.unzip();
                let length = coded("a length", self.blocks.litlen_alphabet(), length, first);
                let length = length.map_err(|problem| place.error(problem))?;
                let distance = coded(
                    "a distance",
                    self.blocks.distance_alphabet(),
                    distance,
                    second.flatten(),
                );
                let distance = distance.map_err(|problem| place.error(problem))?;
                self.tokens([Token::Match { length, distance }], place)?;
            }
            D::End => {
                place
                    .require(matches!(self.stage, Stage::Block(_)), "`end` needs a block to end")?;
                self.end_block()?;
            }
            D::Adler(sum) => self.trailer(Container::Zlib, 0, sum.map(u32::to_be_bytes), place)?,
            D::Crc(sum) => self.trailer(Container::Gzip, 0, sum.map(u32::to_le_bytes), place)?,
            D::Length(size) => {
                self.trailer(Container::Gzip, 1, size.map(u32::to_le_bytes), place)?
            }
            D::Stop => {
                self.write_header()?;
                if let Stage::Block(block) = &mut self.stage {
                    block.write_header(&mut self.out.bits)?;
                }
                self.stage = Stage::Closed;
            }
            D::Bits(bits) => self.raw(bits.into_iter().map(Item::Bit), place)?,
            D::Bytes(bytes) => {
                if matches!(self.stage, Stage::Padding | Stage::Trailer { .. }) {
                    self.close_member()?;
                }
                self.raw(bytes.into_iter().map(Item::Byte), place)?;
            }
        }
        Ok(self.out.spill()?)
    }

    pub fn finish(mut self) -> Result<Option<Violation>, AssembleError> {
        self.require_no_last()?;
        self.member.require(!self.is_empty, "the listing is empty")?;
        self.close_member()?;
        self.out.finish()?;
        Ok(self.warning)
    }

    fn require_no_last(&self) -> Outcome {
        let rule = "`last` comes straight before `stored`, `fixed` or `dynamic`";
        self.last.map_or(Ok(()), |place| Err(place.misplaced(rule)))
    }

    fn choose_variant(&mut self, name: String, place: Place) -> Outcome {
        let is_outside = matches!(self.stage, Stage::Start | Stage::Closed);
        place.require(is_outside, "`variant` comes before the stream")?;
        let known = self.variants.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name));
        self.blocks = known.ok_or_else(|| place.error(Problem::UnknownVariant(name)))?.1;
        Ok(())
    }

    fn begin_member(&mut self, container: Container, place: Place) {
        (self.container, self.member) = (container, place);
        self.stage = Stage::Header(HeaderDraft::new(container));
    }

    fn write_header(&mut self) -> Outcome {
        let Stage::Header(header) = &self.stage else { return Ok(()) };
        header.write(&mut self.out.bits).map_err(|fault| self.member.error(fault))?;
        let blocks = FileFormat::new(Container::Raw).block_format(self.blocks);
        let dictionary = header.dictionary.as_deref().unwrap_or_default();
        self.out.begin_stream(blocks.dictionary(dictionary), self.container)?;
        self.stage = Stage::BetweenBlocks;
        Ok(())
    }

    fn begin_block(&mut self, plan: Plan, place: Place) -> Outcome {
        if matches!(self.stage, Stage::Start) {
            self.begin_member(Container::Raw, place);
        }
        self.write_header()?;
        self.end_block()?;
        let rule = "the stream has ended; `raw`, `zlib` or `gzip` starts another";
        place.require(matches!(self.stage, Stage::BetweenBlocks), rule)?;
        let is_last = self.last.take().is_some();
        self.stage = Stage::Block(BlockDraft::new(self.blocks, plan, is_last, place));
        Ok(())
    }

    fn open_plan(&mut self) -> Option<&mut Plan> {
        if let Stage::Block(block) = &mut self.stage { block.open_plan() } else { None }
    }

    fn tokens(&mut self, tokens: impl IntoIterator<Item = Token>, place: Place) -> Outcome {
        let Stage::Block(block) = &mut self.stage else {
            return Err(place
                .misplaced("this needs a block: start one with `stored`, `fixed` or `dynamic`"));
        };
        tokens
            .into_iter()
            .try_for_each(|token| block.push(Item::Token(token), place, &mut self.out.bits))
    }

    fn raw(&mut self, items: impl Iterator<Item = Item>, place: Place) -> Outcome {
        self.write_header()?;
        self.has_raw = true;
        for item in items {
            match &mut self.stage {
                Stage::Block(block) => block.push(item, place, &mut self.out.bits)?,
                _ => item.write_raw(&mut self.out.bits),
            }
        }
        Ok(())
    }

    fn end_block(&mut self) -> Outcome {
        self.stage = match std::mem::replace(&mut self.stage, Stage::Closed) {
            Stage::Block(block) => {
                let next = if block.is_last { Stage::Padding } else { Stage::BetweenBlocks };
                block.end(&mut self.out.bits)?;
                next
            }
            other => other,
        };
        Ok(())
    }

    fn padding(&mut self, bits: u8, place: Place) -> Outcome {
        if let Some(Plan::Stored { padding, .. }) = self.open_plan() {
            *padding = bits;
            return Ok(());
        }
        self.end_block()?;
        let rule = "`padding` comes straight after `stored`, or after the last block";
        place.require(matches!(self.stage, Stage::Padding), rule)?;
        padding().write(&bits, &mut self.out.bits).map_err(|fault| place.error(fault))
    }

    /// Moves on from the blocks to the trailer, if the member is not that far yet.
    fn end_blocks(&mut self) -> Outcome {
        self.write_header()?;
        self.end_block()?;
        if !matches!(self.stage, Stage::BetweenBlocks | Stage::Padding) {
            return Ok(());
        }
        let rule =
            "this stream has no last block; put `last` before one, or end the listing with `stop`";
        self.member.require(self.has_raw || matches!(self.stage, Stage::Padding), rule)?;
        let Some((digest, fault)) = self.out.end_stream()? else { return Ok(()) };
        self.warning = self.warning.take().or(fault.filter(|_| !self.has_raw));
        let bytes = digest.trailer().emit_bytes(&(), BitOrder::LsbFirst);
        self.stage =
            Stage::Trailer { bytes: bytes.map_err(|fault| self.member.error(fault))?, written: 0 };
        Ok(())
    }

    /// Writes the trailer up to and including one field, which may be given.
    fn trailer(
        &mut self,
        container: Container,
        field: usize,
        given: Option<[u8; FIELD_BYTES]>,
        place: Place,
    ) -> Outcome {
        let rule =
            "a `zlib` stream ends with `adler`, and a `gzip` member with `crc` and then `length`";
        place.require(self.container == container, rule)?;
        self.end_blocks()?;
        let (start, end) = (field * FIELD_BYTES, (field + 1) * FIELD_BYTES);
        let Stage::Trailer { bytes, written } = &mut self.stage else {
            return Err(place.misplaced(rule));
        };
        place.require(*written <= start, rule)?;
        given.iter().for_each(|given| bytes[start..end].copy_from_slice(given));
        self.out.bits.write_bytes(&bytes[std::mem::replace(written, end)..end]);
        Ok(())
    }

    fn close_member(&mut self) -> Outcome {
        self.end_blocks()?;
        if let Stage::Trailer { bytes, written } = &self.stage {
            self.out.bits.write_bytes(&bytes[*written..]);
            self.stage = Stage::Closed;
        }
        Ok(())
    }
}
