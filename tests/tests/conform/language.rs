//! Listings as people type them.

use relflate_conform::{AssembleError, Assembler, Checker, Container, FileFormat, Profile};
use relflate_tests::{peers, vectors};

use crate::{assemble, raw};

const ANANAS: &str =
    "literal \"an\"\nmatch 3 2\nliteral \"s_b\"\nmatch 5 8\nmatch 3 7\nliteral \"t\"\nmatch 3 2\n";

#[test]
fn what_is_left_out_is_worked_out() {
    for container in vectors::CONTAINERS {
        for block in ["fixed", "dynamic", "dynamic; dist 1 1; dist 5 1"] {
            let file = assemble(format!(
                "{}; stored; data 0x3e ' '; last; {block}\n{ANANAS}",
                container.name()
            ));
            assert_eq!(
                peers::flate2_decompress(&file, container).unwrap(),
                b"> ananas_banana_batata"
            );
            let report = Checker::new(FileFormat::new(container).profile(Profile::Strict))
                .check(&file[..])
                .unwrap();
            assert_eq!((report.fault, report.hazards.total()), (None, 0));
        }
    }
    let spelled =
        "last; dynamic; count 257 1; zeros 97; lens 1; zeros 138; zeros 20; lens 1 1; literal 'aa'";
    assert_eq!(raw().decompress(&assemble(spelled)).unwrap(), b"aa");
}

#[test]
fn the_papers_bits_can_be_pasted() {
    let bits = "1 1 0\n\n10010001 10011110 0000001 00001 10100011 10001111 10010010\n\
                0000011 00101 1 0000001 00101 0 10100100 0000001 00001\n0000000\n\n0000\n";
    assert_eq!(assemble(bits), vectors::named("raw-paper-static.deflate"));
    assert_eq!(assemble(bits), assemble(format!("last; fixed; {ANANAS}")));
    let wrapped = assemble(format!("gzip\n{bits}"));
    assert_eq!(
        peers::flate2_decompress(&wrapped, Container::Gzip).unwrap(),
        b"ananas_banana_batata"
    );
}

#[test]
fn invalid_streams_can_be_written() {
    for (container, listing, reason) in [
        (Container::Raw, "bits 1 11", "reserved-block-type"),
        (Container::Raw, "last; fixed; bits 11000110", "reserved-length-symbol"),
        (Container::Raw, "last; fixed; literal 0; match 258 1 using 284", "length-284-extra-31"),
        (Container::Raw, "fixed; end; stop", "truncated"),
        (Container::Raw, "last; stored 5; data 'abc'; stop", "truncated"),
        (Container::Zlib, "zlib; last; fixed; adler 2", "adler32-mismatch"),
        (Container::Gzip, "gzip; last; fixed; crc 1", "crc32-mismatch"),
        (Container::Gzip, "gzip; last; fixed; length 1", "isize-mismatch"),
        (Container::Gzip, "gzip; last; fixed; end; bytes 'junk'", "trailing-garbage"),
        (Container::Gzip, "gzip; last; fixed; end; fill 9 0", "trailing-zeros"),
    ] {
        let fault = FileFormat::new(container)
            .profile(Profile::Strict)
            .decompress(&assemble(listing))
            .unwrap_err();
        assert_eq!(fault.reason().id(), reason, "{listing}");
    }
}

#[test]
fn a_match_that_reaches_too_far_is_written_with_a_warning() {
    let warning =
        |listing: &str| Assembler::new().assemble(listing.as_bytes(), Vec::new()).unwrap();
    let violation = warning("zlib; last; fixed; match 3 1").unwrap();
    assert_eq!((violation.reason().id(), violation.bit()), ("distance-too-far", 19));
    assert_eq!(warning("zlib; dictionary 'a'; last; fixed; match 3 1"), None);
}

#[test]
fn how_a_listing_was_saved_makes_no_difference() {
    let listing = format!("gzip\nname \"é; #!\" ! a comment: é\nlast\nfixed\n{ANANAS}end\n");
    let file = assemble(&listing);
    let marked = format!("\u{feff}{listing}");
    let mut variants = vec![
        marked.clone().into_bytes(),
        listing.replace('\n', "\r\n").into(),
        listing.replace('\n', "\r").into(),
        listing
            .replace('\n', " \n\n\t")
            .replace("match ", "MATCH\t")
            .replace("gzip", "GZip")
            .into(),
        listing.trim_end().into(),
        [b"# Latin-1: \xe9\n", listing.as_bytes()].concat(),
        marked.chars().flat_map(|next| u32::from(next).to_le_bytes()).collect(),
    ];
    for text in [&listing, &marked] {
        variants.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        variants.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    for (index, variant) in variants.iter().enumerate() {
        assert_eq!(assemble(variant), file, "variant {index}");
    }
}

#[test]
fn a_mistake_is_told_with_its_line_and_column() {
    let long_stored = format!("last; stored; data '{}'", "a".repeat(65_536));
    for (listing, message) in [
        (&b"last\r\nfixed\r\n  litteral 1"[..], "line 3, column 3: `litteral` is no directive"),
        (b"fixed; literal 256", "line 1, column 16: a byte must be from 0 to 255"),
        (b"fixed; literal abc", "line 1, column 16: expected a byte, or a string"),
        (b"fixed; literal 'abc", "line 1, column 20: expected a closing quote"),
        (b"fixed; literal 'a\\q'", "line 1, column 18: expected one of the escapes"),
        (b"fixed; literal '\xe9'", "line 1, column 17: this is not Unicode text"),
        ("fixed; literal 'é'; match 3".as_bytes(), "line 1, column 28: expected a distance"),
        (b"fixed; match 259 1", "line 1, column 8: a length must be from 3 to 258"),
        (b"fixed; match 3 0", "a distance must be from 1 to 32768"),
        (b"fixed; match 3 1 using 260", "line 1, column 8"),
        (b"fixed; match 99999999999999999999999 1", "line 1, column 14: a length must be"),
        (b"bytes 1f", "line 1, column 7: expected a number, such as 31 or 0x1f"),
        (b"bits 012", "line 1, column 8: expected the end of the directive"),
        (b"literal 1", "line 1, column 1: this needs a block"),
        (b"\nfixed; end", "line 2, column 1: this stream has no last block"),
        (b"fixed; last", "line 1, column 8: `last` comes straight before"),
        (b"last; fixed; fixed", "line 1, column 14: the stream has ended"),
        (b"last; stored 2; data 1", "line 1, column 7: the block announces 2 bytes, but has 1"),
        (b"last; stored\nmatch 3 1", "line 2, column 1: a stored block has no matches"),
        (long_stored.as_bytes(), "at most 65,535 bytes"),
        (b"last; dynamic; litlen 256 1\nliteral 1", "line 2, column 1: the bits are no codeword"),
        (b"last; dynamic; litlen 0 1; litlen 1 1; litlen 256 1", "oversubscribed-litlen-code"),
        (b"last; dynamic; count 257 1", "line 1, column 7"),
        (b"zlib; name 'x'", "line 1, column 7: this field belongs to another container"),
        (b"zlib; window 1000", "a power of two"),
        (b"last; fixed; crc", "line 1, column 14: a `zlib` stream ends with `adler`"),
        (b"listing 2", "version 2, which needs a later release"),
        (b"variant other", "the variant `other` is not known"),
        (b"! nothing", "the listing is empty"),
    ] {
        let Err(AssembleError::Listing(error)) = Assembler::new().assemble(listing, Vec::new())
        else {
            panic!("no mistake in {}", listing.escape_ascii());
        };
        assert!(error.to_string().contains(message), "{error}, and not {message}");
    }
}

#[test]
fn no_order_of_directives_makes_the_assembler_panic() {
    let directives = [
        "gzip",
        "zlib",
        "raw",
        "last",
        "last; fixed",
        "stored",
        "stored 1",
        "last; dynamic",
        "dynamic",
        "end",
        "literal 1",
        "match 3 1",
        "match 3 1 using 287 31",
        "padding 1",
        "count 288 32",
        "count 257 1 4",
        "code 0 1",
        "lens 15",
        "repeat 6",
        "zeros 138",
        "litlen 256 1",
        "dist 31 0",
        "crc",
        "length",
        "adler",
        "stop",
        "bits 1",
        "bytes 1",
        "name 0",
        "fcheck 3",
        "dictionary ''",
        "hcrc",
    ];
    let (mut rng, mut assembled) = (relflate_conform::spec::Rng::new(1), 0);
    for _ in 0..30_000 {
        let chosen: Vec<_> =
            (0..1 + rng.below(6)).map(|_| directives[rng.below(directives.len())]).collect();
        assembled += usize::from(
            Assembler::new().assemble(chosen.join("\n").as_bytes(), Vec::new()).is_ok(),
        );
    }
    assert!(assembled > 500, "{assembled}");
}

#[test]
fn the_listings_in_the_manual_assemble() {
    let manual = std::fs::read_to_string(relflate_tests::root().join("docs/listing.md")).unwrap();
    let listings: Vec<_> =
        manual.split("```listing\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(listings.len() >= 3);
    listings.iter().for_each(|listing| assert!(!assemble(listing).is_empty()));
}
