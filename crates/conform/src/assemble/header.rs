//! A container's header, as far as the listing has given it.

use relflate_spec::container::{Container, Digest, FileFormat, GzipHeader, Header, ZlibHeader};
use relflate_spec::{Relation, Violation, Writer};

use super::error::Problem;
use super::parse::Field;

const MAX_FIELD_BYTES: usize = 16 << 20;

pub(super) struct HeaderDraft {
    container: Container,
    gzip: GzipHeader,
    cinfo: u8,
    level: u8,
    fcheck: Option<u8>,
    pub dictionary: Option<Vec<u8>>,
}

impl HeaderDraft {
    pub fn new(container: Container) -> Self {
        let gzip = GzipHeader::default();
        Self { container, gzip, cinfo: 7, level: 2, fcheck: None, dictionary: None }
    }

    pub fn set(&mut self, field: Field) -> Result<(), Problem> {
        use Container::{Gzip, Raw, Zlib};
        match (self.container, field) {
            (Gzip, Field::Text) => self.gzip.is_text = true,
            (Gzip, Field::Time(time)) => self.gzip.mtime = time,
            (Gzip, Field::Xfl(xfl)) => self.gzip.xfl = xfl,
            (Gzip, Field::Os(os)) => self.gzip.os = os,
            (Gzip, Field::Extra(bytes)) => append(&mut self.gzip.extra, &bytes)?,
            (Gzip, Field::Name(bytes)) => append(&mut self.gzip.name, &bytes)?,
            (Gzip, Field::Comment(bytes)) => append(&mut self.gzip.comment, &bytes)?,
            (Gzip, Field::Hcrc) => self.gzip.has_crc = true,
            (Zlib, Field::Window(window)) => {
                let fits = |&cinfo: &u8| ZlibHeader::new(cinfo, 0, None).window() == window;
                self.cinfo = (0..=7).find(fits).ok_or(Problem::Expected("a power of two"))?;
            }
            (Zlib, Field::Level(level)) => self.level = level,
            (Zlib, Field::Fcheck(fcheck)) => self.fcheck = Some(fcheck),
            (Zlib | Raw, Field::Dictionary(bytes)) => append(&mut self.dictionary, &bytes)?,
            _ => return Err(Problem::Misplaced("this field belongs to another container")),
        }
        Ok(())
    }

    pub fn write(&self, out: &mut Writer) -> Result<(), Violation> {
        let mut format = FileFormat::new(self.container);
        let header = match self.container {
            Container::Gzip => Header::Gzip(self.gzip.clone()),
            Container::Zlib => {
                let id = self.dictionary.as_deref().map(|dictionary| {
                    format = format.clone().dictionary(dictionary);
                    Digest::of(Container::Zlib, dictionary).checksum()
                });
                let mut header = ZlibHeader::new(self.cinfo, self.level, id);
                header.fcheck = self.fcheck.unwrap_or(header.fcheck);
                Header::Zlib(header)
            }
            _ => Header::Raw,
        };
        format.header().write(&header, out)
    }
}

fn append(field: &mut Option<Vec<u8>>, bytes: &[u8]) -> Result<(), Problem> {
    let field = field.get_or_insert_default();
    if field.len() + bytes.len() > MAX_FIELD_BYTES {
        return Err(Problem::TooLarge("a field may have at most 16 MiB"));
    }
    field.extend_from_slice(bytes);
    Ok(())
}
