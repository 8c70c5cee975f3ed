//! The views of a file whose format is given by its rules. `walk` turns the driver's events into the
//! nodes of `node`, and each other module writes one kind of output.

mod costs;
mod json;
mod listing;
mod node;
mod page;
mod summary;
mod walk;

use std::io::{BufRead, Write};

use super::request::{Request, View};
use crate::grammar::Described;
use crate::{IoError, Report};
use walk::walk;

pub(super) fn show(
    request: &Request<Described>,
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
