//! The one table of formats. Adding a format is one row.

use relflate_engine::format::Sign;
use relflate_engine::spec::container::FileFormat;
use relflate_engine::{Container, Format};
use relflate_formats::{brotli, bzip2, compress, deflate64, lz4, lzip, lzma, snappy, xz, zstd};

use super::wrapped::Wrapped;

fn built_in() -> impl Iterator<Item = Row> {
    use Container::{Gzip, Raw, Zlib};
    let gzip_suffixes = [(".gz", ""), (".tgz", ".tar"), (".bgz", "")];
    [
        Row::deflate("gzip", "", FileFormat::new(Gzip), &gzip_suffixes),
        Row::deflate("zlib", "", FileFormat::new(Zlib), &[(".zlib", ""), (".zz", "")]),
        Row::deflate(
            "raw",
            "Deflate without a container",
            FileFormat::new(Raw),
            &[(".deflate", "")],
        ),
        Row::deflate("deflate64", "A raw stream of ZIP's method 9", deflate64::file_format(), &[]),
        Row::rules(zstd::format(), Standing::Walked),
        Row::rules(bzip2::format(), Standing::Walked),
        Row::rules(lz4::format(), Standing::Walked),
        Row::rules(lz4::mozilla(), Standing::WalkedOnRequest),
        Row::rules(lz4::hadoop(), Standing::WalkedOnRequest),
        Row::rules(snappy::framed(), Standing::WalkedOnRequest),
        Row::rules(snappy::raw(), Standing::WalkedOnRequest),
        Row::rules(xz::format(), Standing::WalkedOnRequest),
        Row::rules(lzma::format(), Standing::WalkedOnRequest),
        Row::rules(lzma::in_zip(), Standing::WalkedOnRequest),
        Row::rules(lzip::format(), Standing::WalkedOnRequest),
        Row::rules(brotli::format(), Standing::WalkedOnRequest),
        Row::rules(compress::format(), Standing::WalkedOnRequest),
        Row::wrapped(Wrapped::Zip, "jar", "The entries of a ZIP archive"),
        Row::wrapped(Wrapped::Png, "apng", "The streams of a PNG image"),
    ]
    .into_iter()
}

#[allow(clippy::large_enum_variant, reason = "the table has a few rows, and is made once")]
pub enum Kind {
    Deflate(FileFormat),
    Rules(Format),
    Wrapped(Wrapped),
}

/// When `-r` takes files with a format's suffixes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Walked,
    /// Only with `--format`, for `-dr --rm` must not start to remove files that it used to skip.
    WalkedOnRequest,
    /// Always, and the program exists for this format.
    Added,
}

pub struct Row {
    pub name: &'static str,
    pub aliases: Vec<&'static str>,
    pub about: &'static str,
    /// Each with what takes their place when decompressed. The first is written.
    pub suffixes: Vec<(&'static str, &'static str)>,
    pub standing: Standing,
    pub kind: Kind,
}

impl Row {
    fn deflate(
        name: &'static str,
        about: &'static str,
        format: FileFormat,
        suffixes: &[(&'static str, &'static str)],
    ) -> Self {
        let (suffixes, kind) = (suffixes.to_vec(), Kind::Deflate(format));
        Self { name, aliases: Vec::new(), about, suffixes, standing: Standing::Walked, kind }
    }

    fn rules(format: Format, standing: Standing) -> Self {
        Self {
            name: format.name(),
            aliases: format.aliases().to_vec(),
            about: format.description(),
            suffixes: format.suffixes().iter().map(|it| (it.compressed, it.plain)).collect(),
            standing,
            kind: Kind::Rules(format),
        }
    }

    fn wrapped(wrapped: Wrapped, alias: &'static str, about: &'static str) -> Self {
        let (name, kind, standing) = (wrapped.name(), Kind::Wrapped(wrapped), Standing::Walked);
        Self { name, aliases: vec![alias], about, suffixes: Vec::new(), standing, kind }
    }

    pub fn as_rules(&self) -> Option<&Format> {
        if let Kind::Rules(format) = &self.kind { Some(format) } else { None }
    }

    /// Its container, if it is Deflate itself and no variant.
    pub fn container(&self) -> Option<Container> {
        let Kind::Deflate(format) = &self.kind else { return None };
        Some(format.container()).filter(|container| container.name() == self.name)
    }

    /// Its format, if it is a variant of Deflate.
    pub fn as_variant(&self) -> Option<&FileFormat> {
        let Kind::Deflate(format) = &self.kind else { return None };
        self.container().is_none().then_some(format)
    }

    /// Whether it is given by rules, and no first bytes can show it.
    pub fn lacks_signature(&self) -> bool {
        self.as_rules().is_some_and(|format| !format.has_signature())
    }
}

/// Where two rows fit, the first counts.
pub struct Table(Vec<Row>);

impl Table {
    pub fn with(added: Vec<Format>) -> Self {
        let added = added.into_iter().map(|format| Row::rules(format, Standing::Added));
        Self(added.chain(built_in()).collect())
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> + Clone {
        self.0.iter()
    }

    pub fn named(&self, name: &str) -> Option<&Row> {
        self.rows().find(|row| row.name == name)
    }

    /// The built-in row of this name.
    pub fn built_in(&self, name: &str) -> &Row {
        self.0.iter().rfind(|row| row.name == name).expect("the name is one of the table's")
    }

    /// The format given by rules that these bytes start.
    pub fn sniff(&self, start: &[u8]) -> Option<&Row> {
        self.rows().find(|row| row.as_rules().is_some_and(|format| format.sign(start) == Sign::Yes))
    }

    pub fn of_zip_method(&self, method: u16) -> Option<&Row> {
        self.rows().find(|row| row.as_rules().is_some_and(|format| format.is_zip_method(method)))
    }
}
