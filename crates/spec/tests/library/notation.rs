//! Rules that `relation!` makes.

use relflate_spec::laws::{Law, LawKit};
use relflate_spec::notation::*;
use relflate_spec::{Reader, listing, reason};

use crate::support::{PACKINGS, REFUSED};

/// It cannot be cloned, so no rule does that.
#[derive(Debug, PartialEq)]
struct Tree {
    label: Vec<u8>,
    children: Vec<Tree>,
}

#[derive(Debug, PartialEq)]
enum Shape {
    Empty,
    Dot { x: u8, y: i8 },
    Path(Vec<u8>),
    Other(u8),
}

relation! {
    fn tree(subtree: Boxed<Tree>) -> Tree {
        label: bytes_until(0, 3);
        n <- lsb::<u8>(2) = children.len();
        children <- count(n.into(), subtree);
        => Tree { label, children }
    }

    #[section("2.1")]
    fn shape(max: u8) -> Shape {
        kind: lsb::<u8>(3) = other;
        match kind {
            0 => Shape::Empty,
            1 => {
                place: {
                    x: lsb::<u8>(4);
                    y: lsb::<u8>(4).signed();
                }
                require x <= max else REFUSED.with("x", x);
                => Shape::Dot { x, y }
            }
            2 => {
                size: leb128::<u32>() = size_of(points);
                _ <- padding().exactly(0, REFUSED);
                points: rest_bytes();
                => Shape::Path(points)
            }
            3..=6 => { let other = kind; => Shape::Other(other) }
            _ => fail REFUSED,
        }
    }

    /// With `is_strict`, a small number has to be short.
    fn number(is_strict: bool) -> u16 {
        is_wide <- bit();
        match is_wide {
            false => { n <- lsb::<u16>(4); => n }
            true => { n <- lsb::<u16>(9); require n > 15 || !is_strict else REFUSED; => n }
        }
    }

    fn twice<R: Lawful>(item: &R) -> [R::Value; 2] means u8 {
        first <- item;
        second <- item;
        => [first, second] means 2
    }

    fn of_size(bytes: u32) -> Vec<u8> {
        _ <- unit(bytes) = size_of(all);
        all <- rest_bytes();
        => all
    }

    fn miscounted() -> Vec<u8> {
        n <- byte() = items.len() + 1;
        items <- bytes(n.into());
        => items
    }
}

#[test]
fn rules_are_lawful_and_all_their_branches_are_reached() {
    for packing in PACKINGS {
        let kit = LawKit::new().packing(packing).samples(64);
        assert_eq!(kit.check(&shape(9)).unwrap().unreached, 0);
        assert_eq!(kit.check(&twice(&number(true))).unwrap().unreached, 0);
        assert!(kit.check(&recursive(4, tree)).unwrap().encodings > 30);
    }
}

#[test]
fn a_value_is_written_by_the_first_arm_that_can() {
    assert_eq!([15, 16].map(|n| number(true).emit(&n).unwrap().len()), [5, 10]);
    assert_eq!(number(true).emit(&512).unwrap_err().reason(), reason::OUT_OF_RANGE);
    let found = LawKit::new().check(&number(false)).unwrap_err();
    assert!([Law::Soundness, Law::Sampling].contains(&found.law()), "{found}");
}

#[test]
fn a_value_outside_the_rule_is_refused_and_never_written_as_another() {
    assert!(shape(9).emit(&Shape::Other(3)).is_ok());
    for value in [Shape::Other(0), Shape::Other(7), Shape::Other(8), Shape::Dot { x: 1, y: 8 }] {
        assert!(shape(9).emit(&value).is_err(), "{value:?}");
    }
    assert!(miscounted().emit(&vec![1]).is_err());
}

#[test]
fn a_refusal_lies_at_the_field_or_group_before_it_in_every_direction() {
    let bits = shape(15).emit(&Shape::Dot { x: 10, y: -1 }).unwrap().into_vec();
    let pulled = Reader::new(&bits[..], BitOrder::LsbFirst).read(&shape(9)).unwrap_err();
    let expected =
        "the test's own check refuses it (x 10) at byte 0, bit 3, in shape > place [refused; 2.1]";
    assert_eq!(shape(9).decide_all(&bits).unwrap_err().to_string(), expected);
    assert_eq!(shape(9).emit(&Shape::Dot { x: 10, y: -1 }).unwrap_err().to_string(), expected);
    assert_eq!(pulled.to_string(), expected);
}

#[test]
fn a_size_grows_to_fit_its_region() {
    assert!(
        of_size(70_001).emit(&vec![0; 70_001]).is_ok()
            && of_size(70_001).emit(&vec![0; 70_000]).is_err()
    );
    for (len, total) in [(127, 2 + 127), (128, 3 + 128), (20_000, 4 + 20_000)] {
        let value = Shape::Path(vec![7; len]);
        let bytes = shape(0).emit_bytes(&value, BitOrder::LsbFirst).unwrap();
        assert_eq!((bytes.len(), shape(0).decide_all(&bytes)), (total, Ok(value)));
    }
}

#[test]
fn a_listing_has_rules_offsets_and_values_up_to_the_fault() {
    let bits = shape(15).emit(&Shape::Dot { x: 10, y: -1 }).unwrap();
    let listed = listing(&shape(9), &bits);
    let lines = listed
        .lines
        .iter()
        .map(|line| (line.rule.name(), line.start, line.bits, line.values.join(" ")));
    let expected = [
        ("shape", 0, None, ""),
        ("kind", 0, Some(3), "1"),
        ("place", 3, Some(8), ""),
        ("x", 3, Some(4), "10"),
        ("y", 7, Some(4), "-1"),
    ];
    assert_eq!(
        Vec::from_iter(lines),
        expected.map(|(rule, start, bits, values)| (rule, start, bits, values.to_owned()))
    );
    assert_eq!(listed.fault.unwrap().reason(), REFUSED);
    assert!(
        listing(&bytes(2).named("text"), b"\x1b\n").to_string().ends_with("text = \"\\x1b\\n\"\n")
    );
}

#[test]
fn nesting_ends_with_a_violation_and_not_with_the_stack() {
    let deep = (0..9).fold(Tree { label: vec![], children: vec![] }, |inner, _| Tree {
        label: vec![],
        children: vec![inner],
    });
    let bits = recursive(10, tree).emit(&deep).unwrap();
    assert_eq!(recursive(9, tree).decide_all(&bits).unwrap_err().reason(), reason::TOO_DEEP);
    assert_eq!(recursive(9, tree).emit(&deep).unwrap_err().reason(), reason::TOO_DEEP);

    fn unbounded() -> Boxed<u32> {
        let rest = |&more: &bool| if more { unbounded() } else { unit(0).boxed() };
        bit()
            .bind(rest)
            .map(|(more, n)| n + u32::from(more), |&n| (n > 0, n.saturating_sub(1)))
            .boxed()
    }
    let ones = vec![0xff; 100_000];
    assert_eq!(unbounded().decide_all(&ones).unwrap_err().reason(), reason::TOO_DEEP);
    let pulled = Reader::new(&ones[..], BitOrder::LsbFirst).read(&unbounded()).unwrap_err();
    assert!(pulled.to_string().contains("too-deep"));
}
