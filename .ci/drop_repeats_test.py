import unittest
from pathlib import Path

from drop_repeats import BETWEEN_ITEMS, names_of, repeats

SOURCE = """use a::b;

const SIZE: usize = 1;

struct Toy;

impl<T> Format<T> for Toy {
    fn one() {}
}

fn sample() -> Vec<u8> {
    let size = SIZE;

    vec![0; size]
}

#[test]
fn plain() {
    assert!(b(1));
}

#[test]
fn with_helper() {
    assert!(b(sample()));
}

#[test]
#[ignore = "needs a tool"]
fn with_type() {
    assert!(b(Toy));
}
"""


def dropped(old, new):
    trees = [{Path("a.rs"): BETWEEN_ITEMS.split(it)} for it in (SOURCE, SOURCE.replace(old, new))]
    return {name for _, item in repeats(*trees) for name in names_of(item)}


class Repeats(unittest.TestCase):
    def test_a_new_import_or_item_changes_no_test(self):
        self.assertEqual(
            dropped("a::b;", "a::{b, c};\n\nfn c() {}"), {"plain", "with_helper", "with_type"}
        )

    def test_a_changed_test_stays(self):
        self.assertEqual(dropped("b(1)", "b(2)"), {"with_helper", "with_type"})

    def test_a_change_two_helpers_away_counts(self):
        self.assertEqual(dropped("= 1;", "= 2;"), {"plain", "with_type"})

    def test_a_method_that_has_to_be_added_counts(self):
        self.assertEqual(
            dropped("fn one() {}", "fn one() {}\n    fn two() {}"), {"plain", "with_helper"}
        )

    def test_a_helper_in_another_file_counts_if_it_is_public(self):
        test = ["use crate::support::*;\n\n", "#[test]\nfn uses() {\n    help();\n}\n"]
        for visibility, count in [("pub ", 0), ("", 1)]:
            trees = [
                {Path("a.rs"): test, Path("support.rs"): [f"{visibility}fn help() {{ {body} }}"]}
                for body in (1, 2)
            ]
            self.assertEqual(len(repeats(*trees)), count)


if __name__ == "__main__":
    unittest.main()
