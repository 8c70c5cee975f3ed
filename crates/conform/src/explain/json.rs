//! One JSON object, written as the file goes by.

use std::io::{self, Write};

use relflate_engine::{DecodeError, Part};
use relflate_spec::block::Token;
use relflate_spec::container::{Container, Header};
use relflate_spec::deflate::{BlockHeader, BlockKind};
use serde_json::{Value, json};

use super::tally::{Block, kind_name};
use super::{Explainer, walk::Viewer};
use crate::check::describe_fault;
use crate::pump::Event;

pub(super) struct Json<'a, W> {
    explainer: &'a Explainer,
    out: W,
    /// What goes before the next item of the innermost open list.
    separator: &'static str,
    in_member: bool,
    padding: u8,
}

impl<'a, W: Write> Json<'a, W> {
    pub fn new(explainer: &'a Explainer, out: W) -> Self {
        Self { explainer, out, separator: "", in_member: false, padding: 0 }
    }

    /// Starts an object with these fields, and in it a list.
    fn open(&mut self, fields: &Value, list: &str) -> io::Result<()> {
        let fields = ascii(&fields.to_string());
        let separator = std::mem::take(&mut self.separator);
        write!(self.out, "{separator}{},\"{list}\":[", &fields[..fields.len() - 1])
    }

    /// Ends the list, and after these further fields the object.
    fn close(&mut self, fields: &Value) -> io::Result<()> {
        self.separator = ",";
        write!(self.out, "],{}", &fields.to_string()[1..])
    }

    fn token(&mut self, bit: u64, fields: std::fmt::Arguments<'_>) -> io::Result<()> {
        write!(
            self.out,
            "{}{{\"bit\":{bit},{fields}}}",
            std::mem::replace(&mut self.separator, ",")
        )
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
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

/// Escapes all but printable ASCII. JSON allows more, but a terminal obeys some of it.
fn ascii(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for unit in json.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..=b'~') => text.push(byte.into()),
            _ => text += &format!("\\u{unit:04x}"),
        }
    }
    text
}

impl<W: Write> Viewer for Json<'_, W> {
    fn begin(&mut self) -> io::Result<()> {
        let mut fields = json!({ "format": self.explainer.format_name() });
        if let Some((name, offset)) = &self.explainer.entry {
            (fields["entry"], fields["offset"]) = (name.clone().into(), (*offset).into());
        }
        self.open(&fields, "members")
    }

    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        let bit = event.bits.start;
        match event.part {
            Part::Header(header) => {
                self.in_member = true;
                self.open(&json!({ "bit": bit, "header": member_header(header) }), "blocks")
            }
            Part::BlockHeader(header) => self.open(&block_header(header, event), "tokens"),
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
                let has_sum = self.explainer.format.container() != Container::Raw;
                self.close(&json!({
                    "whole": true, "padding": self.padding,
                    "checksum": has_sum.then(|| digest.checksum()), "output_bytes": digest.size(),
                }))
            }
            _ => Ok(()),
        }
    }

    fn block(&mut self, block: &Block) -> io::Result<()> {
        let figures = block.figures();
        self.close(&json!({
            "index": block.index, "whole": block.is_whole, "header_bits": figures.header_bits,
            "body_bits": figures.body_bits, "literals": figures.literals,
            "matches": figures.matches, "output_bytes": figures.output_len,
            "lost_bits": figures.lost_bits,
        }))
    }

    fn finish(mut self, fault: Option<&DecodeError>) -> io::Result<()> {
        if self.in_member {
            self.close(&json!({ "whole": false }))?;
        }
        self.close(&json!({
            "valid": fault.is_none(), "reason": fault.map(|fault| fault.reason().id()),
            "bit": fault.map(|fault| fault.violation().bit()), "message": fault.map(describe_fault),
        }))?;
        writeln!(self.out)?;
        self.out.flush()
    }
}
