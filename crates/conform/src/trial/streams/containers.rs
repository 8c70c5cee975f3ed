//! Crafted streams for what zlib and gzip add: windows, members, header fields and checksums.

use relflate_spec::Rng;
use relflate_spec::container::{Container, GzipHeader, Header, ZlibHeader};

use super::book::{Book, any_tokens, scripted};
use super::codes::Codes;
use super::member::usual_header;
use super::script::Sort;
use crate::trial::checksums::{CORNERS, data_with};
use crate::trial::draw::Draw;

pub(super) fn containers(book: &mut Book) {
    for (container, sum) in CORNERS {
        if container == book.container {
            book.add(format!("checksum-{sum:08x}"), 1000, move |script| {
                let data = data_with(script.rng, container, sum);
                script.bytes(&data);
            });
        }
    }
    match book.container {
        Container::Gzip => gzip(book),
        Container::Zlib => {
            for cinfo in 0..7 {
                let header = ZlibHeader::new(cinfo, cinfo % 4, None);
                book.file(format!("window-{}", header.window()), 70_000, move |rng| {
                    scripted(rng, &Header::Zlib(header), |script| {
                        script.window = header.window() as usize;
                        any_tokens(script, 1500);
                    })
                });
            }
        }
        _ => {}
    }
}

fn gzip(book: &mut Book) {
    let filled = |rng: &mut Rng, size| {
        scripted(rng, &usual_header(Container::Gzip), |script| script.fill_to(size))
    };
    for (count, size) in
        [(3, 0), (5, 40), (4, 5000), (6, 40_000), (4, 65_280), (3, 65_536), (3, 80_000)]
    {
        book.file(format!("{count}-members-of-{size}"), count * size, move |rng| {
            (0..count).flat_map(|_| filled(rng, size)).collect()
        });
    }
    for copy in 0..4 {
        book.file(format!("any-members-{copy}"), 150_000, move |rng| {
            let sizes = Vec::from_iter((0..6).map(|_| rng.toward_ends(0..=70_000)));
            sizes.into_iter().flat_map(|size| filled(rng, size)).collect()
        });
    }
    for copy in 0..2 {
        book.file(format!("many-members-{copy}"), 400_000, move |rng| {
            filled(rng, copy).repeat(20_000)
        });
    }
    book.file("match-into-the-member-before".to_owned(), 1000, move |rng| {
        // Zeros, so that the checksum is right for a window that was kept and for one that was wiped.
        let header = usual_header(Container::Gzip);
        let second = scripted(rng, &header, |script| {
            script.literals(5, 256);
            script.copy_from(3, 100);
            script.literals(400, 256);
        });
        [scripted(rng, &header, |script| script.literals(500, 1)), second].concat()
    });
    // Some decoders size their buffer by the last member's ISIZE.
    for (name, sizes) in [("large-then-tiny", [100_000, 1]), ("tiny-then-large", [1, 100_000])] {
        book.file(format!("{name}-members"), 100_000, move |rng| {
            let run = |size: usize| {
                scripted(rng, &usual_header(Container::Gzip), |script| {
                    script.literals(1, 256);
                    (0..size / 258).for_each(|_| script.copy(258, 1));
                    script.end_block(Sort::Dynamic(Codes::Best));
                })
            };
            sizes.map(run).concat()
        });
    }
    for flags in 1..32 {
        book.file(format!("header-flags-{flags}"), 200, move |rng| flagged(rng, flags));
    }
    book.file("all-headers-in-later-members".to_owned(), 10_000, |rng| {
        (0..32).flat_map(|flags| flagged(rng, flags)).collect()
    });
}

/// A short member with the optional fields that these bits of FLG ask for.
fn flagged(rng: &mut Rng, flags: u8) -> Vec<u8> {
    let has = |bit: u32| flags >> bit & 1 == 1;
    let words = |rng: &mut Rng| {
        let len = rng.toward_ends(0..=300);
        Vec::from_iter((0..len).map(|_| rng.one_of(b"abc.\xe9")))
    };
    let mut header = GzipHeader::default();
    (header.is_text, header.has_crc) = (has(0), has(1));
    (header.mtime, header.os) = (rng.up_to(u32::MAX.into()) as u32, rng.one_of(&[0, 3, 255]));
    header.extra = has(2).then(|| {
        let len = rng.one_of(&[0, 1, 2, 3, 4, 251, 252, 254, 65_531]);
        [&b"Ap"[..], &(len as u16).to_le_bytes(), &rng.noise(len)].concat()
    });
    (header.name, header.comment) = (has(3).then(|| words(rng)), has(4).then(|| words(rng)));
    scripted(rng, &Header::Gzip(header), |script| script.literals(9, 256))
}
