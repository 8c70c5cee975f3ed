//! Shows a file part by part. `deflate` and `rules` each decode it once, for one of four views.

mod deflate;
mod difference;
mod json_text;
mod page;
mod request;
mod rules;
mod table;

use std::io::{BufRead, BufWriter, Write};

use relflate_engine::format::Settings;
use relflate_engine::{DecodeError, Format};
use relflate_spec::Violation;
use relflate_spec::container::FileFormat;

use crate::grammar::{Described, Grammar};
use crate::{Extent, IoError, Mismatch, Report};
use request::Request;
pub use request::View;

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
pub struct Explainer(Request<Grammar>);

type Verdict = Result<Option<DecodeError>, IoError>;

impl Explainer {
    /// An explainer for raw Deflate, zlib or gzip, under its profile and with its dictionary.
    pub fn new(format: FileFormat) -> Self {
        let name = format.container().name();
        Self(Request::new(Grammar::Deflate(format.into()), name, "Deflate stream"))
    }

    /// An explainer for any other format, which shows its rules and fields by their names. It fails if
    /// the rules refuse the settings.
    pub fn of(format: &Format, settings: &Settings) -> Result<Self, Violation> {
        let (grammar, name) =
            (Grammar::Rules(Described::new(format, settings)?.into()), format.name());
        Ok(Self(Request::new(grammar, name, &format!("{name} file"))))
    }

    /// Sets where the stream may end.
    #[must_use]
    pub fn extent(self, extent: Extent) -> Self {
        Self(Request { extent, ..self.0 })
    }

    /// Has the views say where the stream lies in a larger file, and under which name.
    #[must_use]
    pub fn entry(self, name: Option<&str>, offset: u64) -> Self {
        Self(Request { entry: Some((name.map(str::to_owned), offset)), ..self.0 })
    }

    /// Names the format's variant of Deflate. To assemble the listing, give
    /// [`Assembler::variant`](crate::Assembler::variant) the same name: letters, digits and `-`.
    #[must_use]
    pub fn variant(self, name: &str) -> Self {
        Self(Request { variant: Some(name.to_owned()), ..self.0 })
    }

    /// Sets the title of the web page.
    #[must_use]
    pub fn title(self, title: &str) -> Self {
        Self(Request { title: title.to_owned(), ..self.0 })
    }

    /// Sets the offset in the output from which the web page shows 64 KiB.
    #[must_use]
    pub fn page_start(self, offset: u64) -> Self {
        Self(Request { page_start: offset, ..self.0 })
    }

    /// Has the views mark this byte, and the token that wrote it. It comes from
    /// [`Checker::compare`](crate::Checker::compare) on the same file.
    #[must_use]
    pub fn mismatch(self, mismatch: Mismatch) -> Self {
        Self(Request { difference: Some(mismatch.into()), ..self.0 })
    }

    /// Writes the listing. One of Deflate assembles to the very bytes of `file`, even if that is broken.
    /// Those of other formats are for reading.
    pub fn listing(&self, file: impl BufRead, out: impl Write) -> Verdict {
        Ok(self.show(View::Listing, file, out)?.fault)
    }

    /// Writes a table of the [parts](Format::parts). For Deflate those are the blocks, with the bits that
    /// each loses against an optimal coding.
    pub fn summary(&self, file: impl BufRead, out: impl Write) -> Verdict {
        Ok(self.show(View::Summary, file, out)?.fault)
    }

    /// Writes what the listing has as one JSON object on one line.
    pub fn json(&self, file: impl BufRead, out: impl Write) -> Verdict {
        Ok(self.show(View::Json, file, out)?.fault)
    }

    /// Writes a self-contained web page: a map of all parts, and some of the output in detail.
    pub fn html(&self, file: impl BufRead, out: impl Write) -> Verdict {
        Ok(self.show(View::Html, file, out)?.fault)
    }

    /// Writes any of those views, and gives all that a [`Checker`](crate::Checker) would.
    pub fn show(&self, view: View, file: impl BufRead, out: impl Write) -> Result<Report, IoError> {
        let out = BufWriter::new(out);
        match &self.0.format {
            Grammar::Deflate(format) => {
                deflate::show(&self.0.of(FileFormat::clone(format)), view, file, out)
            }
            Grammar::Rules(described) => {
                rules::show(&self.0.of(Described::clone(described)), view, file, out)
            }
        }
    }
}
