//! Shows a file part by part. `walk` decodes it once, and each view writes one kind of output.

mod fields;
mod html;
mod json;
mod listing;
mod summary;
mod tally;
mod walk;

use std::io::{BufRead, BufWriter, Write};

use relflate_engine::DecodeError;
use relflate_spec::container::FileFormat;

use crate::text::one_line;
use crate::{Extent, IoError, Report};
use walk::walk;

/// Shows what a file is made of, in memory that does not grow with it.
///
/// Each method writes all that comes before the file's first fault, marks that, and returns it.
///
/// ```
/// use relflate_conform::{Container, Explainer, FileFormat};
///
/// let (stream, mut listing) = ([0x4b, 0x04, 0x02, 0x00], Vec::new());
/// let fault = Explainer::new(FileFormat::new(Container::Raw)).listing(&stream[..], &mut listing)?;
/// assert!(fault.is_none());
/// assert!(String::from_utf8_lossy(&listing).contains("match 3 1"));
/// # Ok::<(), relflate_conform::IoError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Explainer {
    format: FileFormat,
    variant: Option<String>,
    title: String,
    page_start: u64,
    extent: Extent,
    /// Its name and its offset in a larger file.
    entry: Option<(Option<String>, u64)>,
}

/// The ways to show a file. The method of the same name describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// [`Explainer::listing`]
    Listing,
    /// [`Explainer::summary`]
    Summary,
    /// [`Explainer::json`]
    Json,
    /// [`Explainer::html`]
    Html,
}

fn heading(name: Option<&str>, offset: u64) -> String {
    format!("{} at byte {offset}", name.map_or("stream".to_owned(), one_line))
}

type Verdict = Result<Option<DecodeError>, IoError>;

impl Explainer {
    /// An explainer for this format, under its profile and with its dictionary.
    pub fn new(format: FileFormat) -> Self {
        let (title, extent) = ("Deflate stream".to_owned(), Extent::default());
        Self { format, variant: None, title, page_start: 0, extent, entry: None }
    }

    /// Sets where the stream may end.
    #[must_use]
    pub fn extent(self, extent: Extent) -> Self {
        Self { extent, ..self }
    }

    /// Has the views say where the stream lies in a larger file, and under which name.
    #[must_use]
    pub fn entry(self, name: Option<&str>, offset: u64) -> Self {
        Self { entry: Some((name.map(str::to_owned), offset)), ..self }
    }

    /// Names the format's variant of Deflate. To assemble the listing, give
    /// [`Assembler::variant`](crate::Assembler::variant) the same name: letters, digits and `-`.
    #[must_use]
    pub fn variant(self, name: &str) -> Self {
        Self { variant: Some(name.to_owned()), ..self }
    }

    /// Sets the title of the web page.
    #[must_use]
    pub fn title(self, title: &str) -> Self {
        Self { title: title.to_owned(), ..self }
    }

    /// Sets the offset in the output from which the web page shows 64 KiB.
    #[must_use]
    pub fn page_start(self, offset: u64) -> Self {
        Self { page_start: offset, ..self }
    }

    /// Writes the listing. It assembles to the very bytes of `file`, even if that is broken.
    pub fn listing(&self, file: impl BufRead, out: impl Write) -> Verdict {
        Ok(self.show(View::Listing, file, out)?.fault)
    }

    /// Writes a table of the blocks, with the bits that each loses against an optimal coding.
    pub fn summary(&self, file: impl BufRead, out: impl Write) -> Verdict {
        Ok(self.show(View::Summary, file, out)?.fault)
    }

    /// Writes members, blocks and tokens as one JSON object on one line.
    pub fn json(&self, file: impl BufRead, out: impl Write) -> Verdict {
        Ok(self.show(View::Json, file, out)?.fault)
    }

    /// Writes a self-contained web page: a map of all blocks, and part of the output in detail.
    pub fn html(&self, file: impl BufRead, out: impl Write) -> Verdict {
        Ok(self.show(View::Html, file, out)?.fault)
    }

    /// Writes any of those views, and gives all that a [`Checker`](crate::Checker) would.
    pub fn show(&self, view: View, file: impl BufRead, out: impl Write) -> Result<Report, IoError> {
        let out = BufWriter::new(out);
        match view {
            View::Listing => walk(self, file, listing::Listing::new(self, out)),
            View::Summary => walk(self, file, summary::Summary::new(self, out)),
            View::Json => walk(self, file, json::Json::new(self, out)),
            View::Html => walk(self, file, html::Page::new(self, out)),
        }
    }

    fn format_name(&self) -> &str {
        self.variant.as_deref().unwrap_or(self.format.container().name())
    }
}
