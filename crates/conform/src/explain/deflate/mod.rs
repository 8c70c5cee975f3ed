//! The views of a Deflate file. `walk` decodes it, and each other module writes one kind of output.

mod fields;
mod json;
mod listing;
mod page;
mod summary;
mod tally;
mod walk;

use std::io::{BufRead, Write};

use relflate_spec::container::FileFormat;

use super::request::{Request, View};
use crate::{IoError, Report};
use walk::walk;

pub(super) fn show(
    request: &Request<FileFormat>,
    view: View,
    file: impl BufRead,
    out: impl Write,
) -> Result<Report, IoError> {
    match view {
        View::Listing => walk(request, file, listing::Listing::new(request, out)),
        View::Summary => walk(request, file, summary::Summary::new(request, out)),
        View::Json => walk(request, file, json::Json::new(request, out)),
        View::Html => walk(request, file, page::Page::new(request, out)),
    }
}
