//! The start and the end of a page, and its tables.

use std::io::{self, Write};
use std::ops::Range;

use relflate_engine::DecodeError;

use super::markup::Escaped;
use crate::explain::request::Request;
use crate::report::describe_fault;

/// One field of a header.
#[derive(Clone)]
pub(crate) struct FieldRow {
    pub bits: Range<u64>,
    /// Its name and its value.
    pub text: String,
}

/// `sizes` goes under the title.
pub(in crate::explain) fn write_head<F>(
    out: &mut impl Write,
    request: &Request<F>,
    sizes: &str,
) -> io::Result<()> {
    let (title, format) = (Escaped(&request.title), Escaped(request.format_name()));
    let (style, sizes) = (include_str!("page.css"), Escaped(sizes));
    let policy = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
    writeln!(
        out,
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n<h1>{title}</h1>\n\
         <p>{format}: {sizes}.</p>",
    )
}

/// Writes the fault, and the fields that were read just before it.
pub(crate) fn write_fault(
    out: &mut impl Write,
    fault: &DecodeError,
    fields: &[FieldRow],
) -> io::Result<()> {
    let message = describe_fault(fault);
    writeln!(out, "<p class=\"fault\"><strong>Fault:</strong> {}.</p>", Escaped(&message))?;
    if fields.is_empty() {
        return Ok(());
    }
    writeln!(
        out,
        "<details id=\"broken\" open><summary>The last fields before the fault</summary>"
    )?;
    write_fields(out, fields, Some(fault.violation().bit()))?;
    writeln!(out, "</details>")
}

/// Marks the field that holds the `faulty` bit.
pub(crate) fn write_fields(
    out: &mut impl Write,
    fields: &[FieldRow],
    faulty: Option<u64>,
) -> io::Result<()> {
    writeln!(
        out,
        "<div class=\"scroll\"><table class=\"fields\">\n<tr><th>at bit<th>bits<th>field</tr>"
    )?;
    for FieldRow { bits, text } in fields {
        let is_faulty = faulty.is_some_and(|bit| bits.start == bit || bits.contains(&bit));
        let class = if is_faulty { " class=\"fault\"" } else { "" };
        let size = bits.end - bits.start;
        writeln!(out, "<tr{class}><td>{}<td>{size}<td>{}</tr>", bits.start, Escaped(text))?;
    }
    writeln!(out, "</table></div>")
}

/// The last row is of the totals.
pub(crate) fn write_table<const N: usize>(
    out: &mut impl Write,
    columns: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    writeln!(
        out,
        "<div class=\"scroll\"><table class=\"totals\">\n<tr><th>{}</tr>",
        columns.join("<th>")
    )?;
    for row in rows {
        let cells = row.map(|cell| Escaped(&cell).to_string());
        writeln!(out, "<tr><td>{}</tr>", cells.join("<td>"))?;
    }
    writeln!(out, "</table></div>")
}

pub(crate) fn write_foot(out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "<div id=\"status\">Point at the output or at the map.</div>")?;
    writeln!(out, "<script>\n{}</script>\n</html>", include_str!("page.js"))?;
    out.flush()
}
