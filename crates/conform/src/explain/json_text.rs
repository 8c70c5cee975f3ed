//! One JSON object of nested lists, written as the file goes by.

use std::fmt::Display;
use std::io::{self, Write};

use relflate_engine::DecodeError;
use serde_json::{Value, json};

use super::difference::Difference;
use super::request::Request;
use crate::report::describe_fault;

pub(super) struct JsonText<W> {
    out: W,
    /// What goes before the next item of the innermost open list.
    separator: &'static str,
}

impl<W: Write> JsonText<W> {
    pub fn new(out: W) -> Self {
        Self { out, separator: "" }
    }

    /// Starts the outermost object, and in it a list.
    pub fn begin<F>(&mut self, request: &Request<F>, list: &str) -> io::Result<()> {
        let mut fields = json!({ "format": request.format_name() });
        if let Some((name, offset)) = &request.entry {
            (fields["entry"], fields["offset"]) = (name.clone().into(), (*offset).into());
        }
        self.open(&fields, list)
    }

    /// Starts an object with these fields, and in it a list.
    pub fn open(&mut self, fields: &Value, list: &str) -> io::Result<()> {
        let fields = ascii(&fields.to_string());
        let separator = std::mem::take(&mut self.separator);
        write!(self.out, "{separator}{},\"{list}\":[", &fields[..fields.len() - 1])
    }

    /// Adds to the list what is JSON already.
    pub fn item(&mut self, item: impl Display) -> io::Result<()> {
        write!(self.out, "{}{item}", std::mem::replace(&mut self.separator, ","))
    }

    /// Ends the list, and after these further fields the object.
    pub fn close(&mut self, fields: &Value) -> io::Result<()> {
        self.separator = ",";
        write!(self.out, "],{}", &fields.to_string()[1..])
    }

    /// Ends the outermost object with the verdict.
    pub fn finish(
        mut self,
        fault: Option<&DecodeError>,
        difference: Option<&Difference>,
    ) -> io::Result<()> {
        let mut verdict = json!({
            "valid": fault.is_none(), "reason": fault.map(|fault| fault.reason().id()),
            "bit": fault.map(|fault| fault.violation().bit()), "message": fault.map(describe_fault),
        });
        if let Some(difference) = difference {
            verdict["mismatch"] = difference.json();
        }
        self.close(&verdict)?;
        writeln!(self.out)?;
        self.out.flush()
    }
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Escapes all but printable ASCII. JSON allows more, but a terminal obeys some of it.
pub(super) fn ascii(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for unit in json.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..=b'~') => text.push(byte.into()),
            _ => text += &format!("\\u{unit:04x}"),
        }
    }
    text
}
