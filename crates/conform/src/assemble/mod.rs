//! Turns a listing into bytes. `lines` and `parse` read it, `file` puts its directives in order,
//! and the relation writes every header and token.

mod block;
mod codings;
mod error;
mod file;
mod header;
mod lines;
mod output;
mod parse;

use std::io::{BufRead, BufWriter, Write};

use relflate_spec::Violation;
use relflate_spec::deflate::Deflate;

pub use error::{AssembleError, ListingError, Problem};

/// The version of the listing language. Later ones only add directives.
pub(crate) const VERSION: u64 = 1;

/// Turns listings into bytes, in memory that does not grow with them.
///
/// A listing is what [`Explainer::listing`](crate::Explainer::listing) writes, or something much
/// shorter: what it leaves out is worked out. `docs/listing.md` defines the language.
///
/// ```
/// use relflate_conform::{Assembler, Container, FileFormat};
///
/// let (listing, mut file) = (r#"gzip; last; dynamic; literal "an"; match 3 2"#, Vec::new());
/// Assembler::new().assemble(listing.as_bytes(), &mut file)?;
/// assert_eq!(FileFormat::new(Container::Gzip).decompress(&file)?, b"anana");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Assembler {
    variants: Vec<(String, Deflate)>,
}

impl Assembler {
    /// An assembler that knows Deflate, and no variant of it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets a listing choose these blocks with `variant NAME`.
    #[must_use]
    pub fn variant(mut self, name: &str, blocks: Deflate) -> Self {
        self.variants.push((name.to_owned(), blocks));
        self
    }

    /// Writes the bytes of `listing`, which may be UTF-8, UTF-16 or UTF-32. After an error, `out`
    /// may hold some of them.
    ///
    /// A match that reaches too far is written like any other. If the listing has one, and no raw
    /// bits to show that it means to be invalid, the violation is returned as a warning.
    pub fn assemble(
        &self,
        listing: impl BufRead,
        out: impl Write,
    ) -> Result<Option<Violation>, AssembleError> {
        let mut lines = lines::Lines::new(listing)?;
        let mut file = file::FileDraft::new(&self.variants, BufWriter::new(out));
        while let Some(line) = lines.next()? {
            parse::line(&line, lines.number, |directive, place| file.apply(directive, place))?;
        }
        file.finish()
    }
}
