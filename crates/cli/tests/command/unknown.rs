//! Inputs that are not what the command decodes, or not only that.

use crate::support::Folder;

const COMPRESSED: [(&str, &[u8], &str); 4] = [
    ("a.lzo", b"\x89LZO\0\r\n", "lzop -d"),
    ("a.pack", b"\x1f\x1e\0\0\0\x01", "unpack"),
    ("a.7z", b"7z\xbc\xaf\x27\x1c\0\x04", "7z x"),
    ("a.zip", b"PK\x03\x04\x14\0\0\0", "unzip"),
];

#[test]
fn what_is_compressed_otherwise_is_refused_with_a_hint_and_never_copied() {
    for (name, file, tool) in COMPRESSED {
        let folder = Folder::with(&[(name, file)]);
        for flags in ["-d", "-dc", "-dcf"] {
            assert_eq!(folder.run(&format!("{flags} {name}")).fails(1, &[tool]), b"");
        }
        assert_eq!(folder.pipe("-dcf", file).fails(1, &[tool]), b"");
        assert_eq!(folder.names(), [name]);
    }
}

#[test]
fn a_file_of_no_known_format_is_called_that() {
    for (file, noun) in [(&b"%PDF-1.4\n1 0 obj\n"[..], "PDF"), (b"HTTP/1.1 200 OK\r\n\r\n", "HTTP")]
    {
        let folder = Folder::with(&[("a", file), ("a.deflate", file)]);
        for flags in ["-d", "-dc", "-t"] {
            folder.run(&format!("{flags} a")).fails(1, &["a: not a known format", noun]);
        }
        assert_eq!(folder.run("-dcf a").ok(), file);
        assert!(!folder.run("-dc a.deflate").stderr.contains("known format"));
    }
}

#[test]
fn what_follows_a_legacy_lz4_frame_is_trailing_garbage() {
    let frame = b"\x02\x21\x4c\x18\x06\0\0\0\x50hello";
    // Padding, the size that a kernel image appends, less than a size, and a size with no block.
    for rest in [&[0; 300][..], b"\x05\0\0\0", b"\0", b"\x02\0\0\0\xff\xff", b"070701"] {
        let folder = Folder::with(&[("a.lz4", &[frame, rest].concat())]);
        folder.run("-d a.lz4").fails(1, &["trailing-garbage", "byte 14"]);
        assert_eq!(folder.read("a"), b"hello");
    }
    Folder::with(&[]).pipe("-d", &frame[..12]).fails(1, &["truncated"]);
}

#[test]
fn a_large_base_needs_no_format_and_a_patch_takes_any_base() {
    let frame = b"\x28\xb5\x2f\xfd\x20\x02\x11\0\0hi";
    let like_trained = b"\x37\xa4\x30\xec\x01\0\0\0 and then no tables";
    let folder = Folder::with(&[("large", &vec![b'a'; 5 << 20]), ("odd", like_trained)]);
    for flags in ["--dict large", "--patch-from large", "--patch-from=odd"] {
        assert_eq!(folder.pipe(&format!("-d {flags}"), frame).ok(), b"hi");
    }
    folder.pipe("-d --dict odd", frame).fails(1, &["the dictionary"]);
    folder.pipe("-d --dict large", b"\x03\0").fails(2, &["at most 4 MiB"]);
}
