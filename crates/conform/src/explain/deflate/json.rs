//! One JSON object, written as the file goes by.

use std::io::{self, Write};

use relflate_engine::{DecodeError, Part};
use relflate_spec::block::Token;
use relflate_spec::container::FileFormat;
use relflate_spec::container::{Container, Header};
use relflate_spec::deflate::{BlockHeader, BlockKind};
use serde_json::{Value, json};

use super::tally::{Block, kind_name};
use super::walk::Viewer;
use crate::explain::json_text::{JsonText, hex};
use crate::explain::request::Request;
use crate::pump::Event;

pub(super) struct Json<'a, W> {
    request: &'a Request<FileFormat>,
    text: JsonText<W>,
    in_member: bool,
    padding: u8,
}

impl<'a, W: Write> Json<'a, W> {
    pub fn new(request: &'a Request<FileFormat>, out: W) -> Self {
        Self { request, text: JsonText::new(out), in_member: false, padding: 0 }
    }

    fn token(&mut self, bit: u64, fields: std::fmt::Arguments<'_>) -> io::Result<()> {
        self.text.item(format_args!("{{\"bit\":{bit},{fields}}}"))
    }
}

fn member_header(header: &Header) -> Value {
    let latin1 = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect::<String>();
    match header {
        Header::Zlib(header) => json!({
            "window": header.window(), "level": header.flevel, "dictionary_id": header.dictionary_id,
        }),
        Header::Gzip(header) => json!({
            "text": header.is_text, "time": header.mtime, "xfl": header.xfl, "os": header.os,
            "extra": header.extra.as_deref().map(hex), "name": header.name.as_deref().map(latin1),
            "comment": header.comment.as_deref().map(latin1), "hcrc": header.has_crc,
        }),
        _ => Value::Null,
    }
}

fn block_header(header: &BlockHeader, event: &Event<'_>) -> Value {
    let mut fields = json!({
        "type": kind_name(&header.kind), "last": header.last, "bit": event.bits.start,
        "output_offset": event.output_offset,
    });
    if let BlockKind::Dynamic(header) = &header.kind {
        fields["clen_lengths"] = header.clen_coding().lengths().into();
        fields["litlen_lengths"] = header.codings().litlen.lengths().into();
        fields["distance_lengths"] = header.codings().distance.lengths().into();
    }
    fields
}

impl<W: Write> Viewer for Json<'_, W> {
    fn begin(&mut self) -> io::Result<()> {
        self.text.begin(self.request, "members")
    }

    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        let bit = event.bits.start;
        match event.part {
            Part::Header(header) => {
                self.in_member = true;
                self.text.open(&json!({ "bit": bit, "header": member_header(header) }), "blocks")
            }
            Part::BlockHeader(header) => self.text.open(&block_header(header, event), "tokens"),
            Part::Raw(bytes) => self.token(bit, format_args!("\"data\":\"{}\"", hex(bytes))),
            Part::Token(Token::Literal(byte)) => {
                self.token(bit, format_args!("\"literal\":{byte}"))
            }
            Part::Token(Token::Match { length, distance }) => {
                let (length, distance) = (length.value, distance.value);
                self.token(bit, format_args!("\"length\":{length},\"distance\":{distance}"))
            }
            Part::Token(Token::End) => self.token(bit, format_args!("\"end\":true")),
            Part::Padding(bits) => {
                self.padding = bits;
                Ok(())
            }
            Part::Trailer(digest) => {
                self.in_member = false;
                let has_sum = self.request.format.container() != Container::Raw;
                self.text.close(&json!({
                    "whole": true, "padding": self.padding,
                    "checksum": has_sum.then(|| digest.checksum()), "output_bytes": digest.size(),
                }))
            }
            _ => Ok(()),
        }
    }

    fn block(&mut self, block: &Block) -> io::Result<()> {
        let figures = block.figures();
        self.text.close(&json!({
            "index": block.index, "whole": block.is_whole, "header_bits": figures.header_bits,
            "body_bits": figures.body_bits, "literals": figures.literals,
            "matches": figures.matches, "output_bytes": figures.output_len,
            "lost_bits": figures.lost_bits,
        }))
    }

    fn finish(mut self, fault: Option<&DecodeError>) -> io::Result<()> {
        if self.in_member {
            self.text.close(&json!({ "whole": false }))?;
        }
        self.text.finish(fault, self.request.difference.as_ref())
    }
}
