//! Puts a raw stream into a container.

use relflate_spec::container::{Container, Digest, FileFormat, GzipHeader, Header, ZlibHeader};
use relflate_spec::{BitOrder, Relation};

pub(super) fn usual_header(container: Container) -> Header {
    match container {
        Container::Gzip => Header::Gzip(GzipHeader::default()),
        Container::Zlib => Header::Zlib(ZlibHeader::new(7, 2, None)),
        _ => Header::Raw,
    }
}

/// `raw` after a header, and before the trailer for `output`.
pub(super) fn member(header: &Header, raw: &[u8], output: Option<&[u8]>) -> Vec<u8> {
    const VALID: &str = "the headers and trailers of trials are valid";
    let container = match header {
        Header::Gzip(_) => Container::Gzip,
        Header::Zlib(_) => Container::Zlib,
        _ => Container::Raw,
    };
    let start = FileFormat::new(container).header().emit_bytes(header, BitOrder::LsbFirst);
    let trailer =
        |output| Digest::of(container, output).trailer().emit_bytes(&(), BitOrder::LsbFirst);
    [&start.expect(VALID), raw, &output.map(trailer).transpose().expect(VALID).unwrap_or_default()]
        .concat()
}
