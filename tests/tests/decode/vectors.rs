use relflate_spec::container::{Container, FileFormat};
use relflate_spec::{BitOrder, BitString, Decide, Relation, block::Profile, deflate};
use relflate_tests::decoding::agreed;
use relflate_tests::vectors::{self, PROFILES, Vector, sha256};

fn assert_verdicts(vectors: &[Vector], is_reason: fn(&str, &str) -> bool) {
    for (vector, profile) in vectors.iter().flat_map(|vector| PROFILES.map(|p| (vector, p))) {
        let context = format!("{} under {profile:?}", vector.name);
        println!("{context}");
        let format = FileFormat::new(vector.container).profile(profile);
        let verdict = agreed(&format, &vector.bytes, &[1, 2, 7, 64, 4099]);
        assert_eq!(verdict.is_ok(), vector.is_valid(profile), "{context}");
        match verdict {
            Ok(output) => assert_eq!(Some(sha256(&output)), vector.sha256, "{context}"),
            Err(violation) => {
                let (ours, theirs) = (violation.reason().id(), vector.reason.as_ref().unwrap());
                assert!(is_reason(ours, theirs), "{context}: {ours}, not {theirs}");
                assert!(violation.section().is_some(), "{context} cites no RFC section");
            }
        }
    }
}

#[test]
fn own_vectors_get_their_verdict_output_and_reason() {
    assert_verdicts(&vectors::own(), |ours, theirs| ours == theirs);
}

#[test]
#[ignore = "needs ../shared"]
fn public_vectors_get_their_verdict_output_and_reason() {
    // Some end inside the extra bits of their bad repeat. Like zlib, we read those first.
    assert_verdicts(&vectors::public(), |ours, theirs| {
        ours == theirs || (ours, theirs) == ("truncated", "repeat-without-previous")
    });
}

#[test]
fn valid_vectors_emit_their_own_bits() {
    for vector in vectors::own().iter().filter(|vector| vector.is_valid(Profile::Compat)) {
        let format = FileFormat::new(vector.container);
        let members = format.members(&vector.bytes).unwrap();
        let emit = |member| format.member().emit_bytes(member, BitOrder::LsbFirst).unwrap();
        let emitted: Vec<u8> = members.iter().flat_map(emit).collect();
        let rest = vector.bytes.strip_prefix(&emitted[..]);
        assert!(rest.is_some_and(|rest| rest.iter().all(|&byte| byte == 0)), "{}", vector.name);
    }
}

#[test]
fn violations_carry_their_place_and_numbers() {
    let violation =
        |name, container| FileFormat::new(container).decompress(&vectors::named(name)).unwrap_err();

    // Three header bits and three literals of eight bits come before the match.
    let far = violation("raw-distance-one-too-far.deflate", Container::Raw);
    assert_eq!((far.bit(), far.fact("distance"), far.fact("available")), (27, Some(4), Some(3)));

    let hlit = violation("raw-hlit-287.deflate", Container::Raw);
    let path: Vec<_> = hlit.path().iter().map(|rule| rule.name()).collect();
    assert_eq!(path, ["block-header", "dynamic-header", "hlit"]);
    assert_eq!(
        (hlit.bit(), hlit.fact("found"), hlit.section()),
        (3, Some(287), Some("RFC 1951 3.2.7"))
    );

    assert_eq!(violation("raw-stored-bad-nlen.deflate", Container::Raw).bit(), 24);
    assert_eq!(violation("gzip-reserved-flag-6.gz", Container::Gzip).bit(), 29);
    assert_eq!(violation("gzip-cut-in-name.gz", Container::Gzip).bit(), 23 * 8);
}

#[test]
fn the_papers_listings_decode_to_its_text() {
    let fixed = "1 1 0  10010001 10011110 0000001 00001 10100011 10001111 10010010
        0000011 00101 1 0000001 00101 0 10100100 0000001 00001 0000000  0000";
    let dynamic = "1 0 1  11000 10100 0111
        000 110 110 110 000 000 000 000 000 000 000 010 000 010 000 001 000 001
        110 0010101 01 100 00 00 110 0000000 00 101 100 01 00
        110 1111111 100 01 1111 100 01 100 1110 101 000 1110
        010 100 00 0 1101 1100 011 1111 1 1 00 1 0 101 00 0 1110  0000000";
    for listing in [fixed, dynamic] {
        let bits: BitString =
            listing.chars().filter_map(|c| c.to_digit(2)).map(|d| d == 1).collect();
        let syntax = deflate::syntax(Profile::Strict);
        assert!(syntax.holds(&syntax.decide_all(&bits).unwrap(), &bits));
        let (text, file) = (b"ananas_banana_batata", bits.as_raw_slice());
        assert_eq!(agreed(&FileFormat::new(Container::Raw), file, &[1]).unwrap(), text);
        assert!(deflate::encodes(text, file, Profile::Strict));
        assert!(!deflate::encodes(b"ananas_banana_batato", file, Profile::Strict));
    }
}
