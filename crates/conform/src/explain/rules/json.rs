//! The rules as nested objects, each with a list of its `items`.

use std::io::{self, Write};

use relflate_spec::format::Origin;
use serde_json::json;

use super::node::{Node, Piece, Value, Values, Viewer};
use crate::Report;
use crate::explain::difference::Difference;
use crate::explain::json_text::{JsonText, ascii, hex};
use crate::explain::request::Request;
use crate::grammar::Described;

pub(super) struct Json<'a, W> {
    request: &'a Request<Described>,
    text: JsonText<W>,
}

impl<'a, W: Write> Json<'a, W> {
    pub fn new(request: &'a Request<Described>, out: W) -> Self {
        Self { request, text: JsonText::new(out) }
    }
}

fn value(value: &Value) -> String {
    match value {
        Value::Number(number) => number.to_string(),
        Value::Bytes(first, len) => format!("{{\"length\":{len},\"start\":\"{}\"}}", hex(first)),
    }
}

impl<W: Write> Viewer for Json<'_, W> {
    fn begin(&mut self) -> io::Result<()> {
        self.text.begin(self.request, "items")
    }

    fn open(&mut self, node: &Node) -> io::Result<()> {
        let mut fields = json!({ "rule": node.name, "output_offset": node.output.start });
        if let Some(number) = node.part {
            fields["index"] = number.into();
        }
        self.text.open(&fields, "items")
    }

    fn close(&mut self, node: &Node) -> io::Result<()> {
        self.text.close(&json!({
            "bit": node.bits.start, "bits": node.bit_count(), "output_bytes": node.output_len(),
            "whole": node.is_whole,
        }))
    }

    fn field(&mut self, node: Option<&Node>, values: &Values) -> io::Result<()> {
        let named = node.map_or(String::new(), |node| {
            let (name, bit) = (ascii(&json!(node.name).to_string()), node.bits.start);
            let (bits, is_whole) = (node.bit_count(), node.is_whole);
            format!("\"field\":{name},\"bit\":{bit},\"bits\":{bits},\"whole\":{is_whole},")
        });
        let first = values.first.iter().map(value).collect::<Vec<_>>().join(",");
        self.text.item(format_args!("{{{named}\"values\":[{first}],\"count\":{}}}", values.count))
    }

    fn piece(&mut self, piece: &Piece) -> io::Result<()> {
        let detail = match piece.origin {
            Origin::Match(reference) => format!("\"distance\":{}", reference.distance),
            _ => format!("\"start\":\"{}\"", hex(&piece.first)),
        };
        let (word, offset, len) = (piece.word(), piece.output.start, piece.len());
        self.text.item(format_args!(
            "{{\"output\":\"{word}\",\"output_offset\":{offset},\"length\":{len},{detail}}}"
        ))
    }

    fn finish(self, _: &Node, report: &Report, difference: Option<&Difference>) -> io::Result<()> {
        self.text.finish(report.fault.as_ref(), difference)
    }
}
