#!/usr/bin/env python3
"""drop_repeats.py TREE OTHER...: takes from TREE the Rust tests that have run in another tree.

A test has run there if it stands there word for word, and so does every helper that it names,
however indirectly. All else stays, so what remains still has to compile and to pass.
"""

import re
import sys
from functools import cache
from pathlib import Path

PLACES = ["tests/src/**/*.rs", "tests/tests/**/*.rs", "crates/*/tests/**/*.rs"]

# As rustfmt lays them out: only an item starts in the first column after an empty line.
BETWEEN_ITEMS = re.compile(r"(?<=\n\n)(?=\S)")
DEFINED = re.compile(
    r"^(?:pub\S* )?(?:const fn|fn|struct|enum|const|static|type|trait|macro_rules!) (\w+)"
    r"|^impl\b.*?(\w+)(?:<[^{\n]*>)?(?: \{|$)",
    re.MULTILINE,
)

Items = dict[Path, list[str]]


def items_in(tree: Path) -> Items:
    files = (file for place in PLACES for file in tree.glob(place))
    return {file.relative_to(tree): BETWEEN_ITEMS.split(file.read_text()) for file in files}


def is_test(item: str) -> bool:
    return re.search(r"^#\[test\]$", item, re.MULTILINE) is not None


def is_whole(item: str) -> bool:
    """A string with an empty line in it may have been taken for the end of an item."""
    return item.rstrip().endswith("\n}")


def names_of(item: str) -> set[str]:
    return {name for pair in DEFINED.findall(item) for name in pair if name}


@cache
def words(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"\w+", text))


def repeats(ours: Items, theirs: Items) -> set[tuple[Path, str]]:
    """The tests of ours that are the same in theirs."""
    known = {(path, item.rstrip()) for path, items in theirs.items() for item in items}
    texts = {path: "".join(items) for path, items in ours.items()}
    # The names of the helpers that differ, as each file may use them.
    changed: dict[Path, set[str]] = {path: set() for path in ours}

    def differs(path: Path, item: str) -> bool:
        return (path, item.rstrip()) not in known or bool(words(item) & changed[path])

    count = -1
    while count < (count := sum(map(len, changed.values()))):
        for path, items in ours.items():
            helper = ""
            for item in items:
                # A piece without a name is a part of the item before it.
                helper = item if names_of(item) else helper
                if not is_test(item) and differs(path, item):
                    for user, text in texts.items():
                        if user == path or is_visible(helper, path, text):
                            changed[user] |= names_of(helper)
    tests = ((path, item) for path, items in ours.items() for item in items if is_test(item))
    return {(path, item) for path, item in tests if is_whole(item) and not differs(path, item)}


def is_visible(helper: str, path: Path, text: str) -> bool:
    """Whether a helper from the file at this path may be used in another file with this text."""
    if path.stem in ("lib", "main", "mod"):
        return True
    is_public = re.search(r"^(pub|impl|macro_rules)\b", helper, re.MULTILINE) is not None
    return is_public and path.stem in words(text)


def main(tree: Path, others: list[Path]) -> None:
    ours = items_in(tree)
    dropped = {test for other in others for test in repeats(ours, items_in(other))}
    for path, items in ours.items():
        # The names stay, for a test looks for those that the docs cite.
        left = (
            f"/* #[test]\nfn {min(names_of(item))}() */\n\n" if (path, item) in dropped else item
            for item in items
        )
        (tree / path).write_text("".join(left))
    total = sum(is_test(item) for items in ours.values() for item in items)
    print(f"{len(dropped)} of {total} tests have run already")


if __name__ == "__main__":
    main(Path(sys.argv[1]), [Path(other) for other in sys.argv[2:]])
