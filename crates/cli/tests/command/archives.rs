//! Writes ZIP and PNG files for the tests.

use relflate_engine::spec::container::Digest;
use relflate_engine::{Container, Level, compress};

pub fn crc32(bytes: &[u8]) -> u32 {
    Digest::of(Container::Gzip, bytes).checksum()
}

/// A Zstandard frame of one raw block, without a checksum.
pub fn stored_zstd(plain: &[u8]) -> Vec<u8> {
    let block_header = ((plain.len() as u32) << 3 | 1).to_le_bytes();
    [b"\x28\xb5\x2f\xfd\x00\x38", &block_header[..3], plain].concat()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Plain,
    Zip64,
    /// A data descriptor: whether it has its signature, and how many bytes a size has.
    Descriptor(bool, usize),
}

pub const STYLES: [Style; 6] = [
    Style::Plain,
    Style::Zip64,
    Style::Descriptor(true, 4),
    Style::Descriptor(false, 4),
    Style::Descriptor(true, 8),
    Style::Descriptor(false, 8),
];

/// Each entry is a name, flags, a method and its data. Only methods 8 and 93 are really applied.
pub fn zip(entries: &[(&[u8], u16, u16, &[u8])], style: Style) -> Vec<u8> {
    zip_among(entries, style, [&[]; 3])
}

/// With other bytes before the first entry, between two, and before the directory.
pub fn zip_among(
    entries: &[(&[u8], u16, u16, &[u8])],
    style: Style,
    others: [&[u8]; 3],
) -> Vec<u8> {
    let (mut file, mut directory) = (Vec::new(), Vec::new());
    let le = |number: usize, width: usize| (number as u64).to_le_bytes()[..width].to_vec();
    for &(name, flags, method, plain) in entries {
        file.extend(others[usize::from(!directory.is_empty())]);
        let stream = match method {
            8 => compress(plain, Container::Raw, Level::DEFAULT).unwrap(),
            93 => stored_zstd(plain),
            _ => plain.to_vec(),
        };
        let sizes = |width| {
            [crc32(plain).to_le_bytes().to_vec(), le(stream.len(), width), le(plain.len(), width)]
                .concat()
        };
        let (mut declared, mut extra, mut descriptor) = (sizes(4), Vec::new(), Vec::new());
        match style {
            Style::Plain => {}
            Style::Zip64 => {
                declared[4..].fill(0xff);
                extra = [vec![1, 0, 16, 0], le(plain.len(), 8), le(stream.len(), 8)].concat();
            }
            Style::Descriptor(is_signed, width) => {
                descriptor = [&b"PK\x07\x08"[..4 * usize::from(is_signed)], &sizes(width)].concat();
            }
        }
        let flags = flags | if descriptor.is_empty() { 0 } else { 8 };
        let start = [&[45, 0][..], &flags.to_le_bytes(), &method.to_le_bytes(), &[0; 4]].concat();
        let lengths = [le(name.len(), 2), le(extra.len(), 2)].concat();
        directory.extend(
            [
                b"PK\x01\x02\x2d\x03",
                &start[..],
                &declared,
                &lengths,
                &[0; 10],
                &le(file.len(), 4),
                name,
                &extra,
            ]
            .concat(),
        );
        if !descriptor.is_empty() {
            declared.fill(0);
        }
        file.extend(
            [b"PK\x03\x04", &start[..], &declared, &lengths, name, &extra, &stream, &descriptor]
                .concat(),
        );
    }
    file.extend(others[2]);
    let end = [
        b"PK\x05\x06\0\0\0\0".to_vec(),
        le(entries.len(), 2).repeat(2),
        le(directory.len(), 4),
        le(file.len(), 4),
        vec![0; 2],
    ];
    [file, directory, end.concat()].concat()
}

pub fn chunk(kind: &str, data: &[u8]) -> Vec<u8> {
    let body = [kind.as_bytes(), data].concat();
    [&(data.len() as u32).to_be_bytes()[..], &body, &crc32(&body).to_be_bytes()].concat()
}

pub fn zlib(data: &[u8]) -> Vec<u8> {
    compress(data, Container::Zlib, Level::DEFAULT).unwrap()
}

/// A grey image of 9 by 5 pixels, each of two bits.
pub fn png(interlace: u8, chunks: &[Vec<u8>]) -> Vec<u8> {
    let header = chunk("IHDR", &[0, 0, 0, 9, 0, 0, 0, 5, 2, 0, 0, 0, interlace]);
    [&b"\x89PNG\r\n\x1a\n"[..], &header, &chunks.concat(), &chunk("IEND", b"")].concat()
}

pub fn split(kind: &str, prefix: &[u8], stream: &[u8]) -> Vec<u8> {
    stream
        .chunks(3)
        .chain([&[][..]])
        .flat_map(|piece| chunk(kind, &[prefix, piece].concat()))
        .collect()
}
