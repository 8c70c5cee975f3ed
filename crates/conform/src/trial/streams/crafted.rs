//! Streams that are aimed at a kind of fault which chance would seldom meet.

use relflate_spec::container::Container;

use super::book::{Book, LONG, Recipe, any_match, any_tokens};
use super::codes::Codes;
use super::containers::containers;
use super::script::{Script, Sort};
use crate::trial::draw::{Draw, Placing, boundaries};

const WINDOW: usize = 32_768;

/// Smallest first.
pub(in crate::trial) fn all(container: Container) -> Vec<Recipe> {
    let mut book = Book { container, recipes: Vec::new() };
    for kind in [tables, blocks, matches, at_boundaries, at_ends, stale_window, long, containers] {
        kind(&mut book);
    }
    book.recipes.sort_by_key(|recipe| recipe.size);
    book.recipes
}

/// The extremes of the tables, and of the bits that one token takes.
fn tables(book: &mut Book) {
    for root in 8..=12 {
        book.add(format!("largest-table-{root}"), 100_000, move |script| {
            script.literals(2000, 256);
            any_tokens(script, 2000);
            script.end_block(Sort::Dynamic(Codes::Largest { root }));
        });
    }
    let codings =
        [("longest", Codes::Longest), ("mixed", Codes::LongestMatches), ("any", Codes::Any)];
    for ((word, codes), most) in
        codings.into_iter().flat_map(|codes| [1, 3, 5].map(|most| (codes, most)))
    {
        book.add(format!("widest-matches-{word}-{most}"), 240_000, move |script| {
            script.fill_to(WINDOW);
            script.end_block(Sort::Fixed);
            for _ in 0..12 {
                let alphabet = script.rng.one_of(&[1, 3, 16]);
                for _ in 0..400 {
                    let count = script.rng.below(most + 1);
                    script.literals(count, alphabet);
                    let (length, distance) =
                        (script.rng.within(131..=257), script.rng.within(16_385..=WINDOW));
                    script.copy(length, distance);
                }
                script.end_block(Sort::Dynamic(codes));
            }
        });
    }
    // Whether a bit buffer runs dry depends on the widths of several tokens in a row.
    book.several("any-widths", 6, 240_000, |script| {
        script.fill_to(WINDOW);
        for _ in 0..40 {
            let alphabet = script.rng.one_of(&[2, 8, 40]);
            for _ in 0..500 {
                let count = script.rng.below(4);
                script.literals(count, alphabet);
                let (length, nearer) = (script.rng.toward_ends(3..=257), script.rng.below(WINDOW));
                script.copy(length, WINDOW - nearer);
            }
            script.end_block(Sort::Dynamic(Codes::Uneven));
        }
    });
    book.several("longest-literals", 2, 5000, |script| {
        script.literals(5000, 16);
        script.end_block(Sort::Dynamic(Codes::Longest));
    });
    book.several("any-codings", 8, 100_000, |script| {
        for _ in 0..60 {
            let count = script.rng.toward_ends(0..=120);
            any_tokens(script, count);
            script.end_block(Sort::Dynamic(Codes::Any));
        }
    });
}

/// Each sort of block after each other, at each bit.
fn blocks(book: &mut Book) {
    let sorts = ["stored", "fixed", "dynamic"].into_iter().zip(Sort::ALL);
    for (first, one) in sorts.clone() {
        for (second, other) in sorts.clone() {
            book.add(format!("{first}-then-{second}"), 3000, move |script| {
                for round in 0..128 {
                    let count = script.rng.toward_ends(0..=9);
                    script.literals(count, 256);
                    script.end_block(if round % 2 == 0 { one } else { other });
                }
            });
        }
    }
}

/// What the loops that copy tell apart.
fn matches(book: &mut Book) {
    book.add("each-short-distance", 240_000, |script| {
        for distance in 1..=70 {
            for length in (3..=40).chain([63, 64, 65, 127, 128, 129, 255, 256, 257, 258]) {
                script.literals(distance.min(1 + length % 9), 256);
                script.copy(length, distance);
            }
        }
    });
    book.several("all-of-the-output", 2, 40_000, |script| {
        script.literals(1, 256);
        while script.len < WINDOW + 2000 {
            let length = script.rng.toward_ends(3..=258);
            script.copy(length, WINDOW);
            script.literals(3, 256);
        }
    });
    book.several("nearly-a-window", 3, 200_000, |script| {
        script.fill_to(WINDOW);
        while script.len < 200_000 {
            let (length, less) = (script.rng.toward_ends(3..=258), script.rng.toward_ends(0..=300));
            script.copy(length, WINDOW - less);
            script.literals(length % 3, 256);
        }
    });
    book.several("any-matches", 6, 150_000, |script| any_tokens(script, 3500));
}

/// Writes so many bytes as one sort of token.
type Writes = fn(&mut Script<'_>, usize);

const TOKENS: [(&str, Writes); 6] = [
    ("literals", |script, length| script.literals(length, 4)),
    ("run", |script, length| script.copy(length, 1)),
    ("overlap", |script, length| {
        let distance = script.rng.within(2..=length);
        script.copy(length, distance);
    }),
    ("match", |script, length| {
        let distance = script.rng.within(length..=WINDOW);
        script.copy(length, distance);
    }),
    ("farthest-match", |script, length| script.copy(length, WINDOW)),
    ("stored", |script, length| {
        script.end_any_coded_block();
        script.literals(length, 256);
        script.end_block(Sort::Stored);
    }),
];

/// Each sort of token before, across and after each boundary of the output.
fn at_boundaries(book: &mut Book) {
    // A copy that writes past its end spoils the oldest bytes of a window that is a ring.
    for (sort, write) in TOKENS {
        book.add(format!("{sort}-then-oldest-bytes"), 40 * WINDOW, move |script| {
            for boundary in (1..40).map(|windows| windows * WINDOW) {
                let most = script.rng.one_of(&[8, 40, 40, 70, 258]);
                let (length, after) = (script.rng.within(3..=most), script.rng.within(3..=70));
                // Just after a boundary, it is the source of a match that lies across it.
                let start = match script.rng.below(4) {
                    0 => Placing::Before.start(script.rng, boundary, length),
                    1 => Placing::Across.start(script.rng, boundary, length),
                    _ => boundary + script.rng.below(length / 2),
                };
                script.fill_to(start);
                write(script, length);
                script.copy(after, WINDOW);
            }
        });
    }
    for (sort, write) in TOKENS {
        for (word, placing) in Placing::ALL {
            book.add(format!("{sort}-{word}-boundaries"), 135_000, move |script| {
                for boundary in boundaries(135_000) {
                    let length = script.rng.toward_ends(3..=258);
                    let start = placing.start(script.rng, boundary, length);
                    script.fill_to(start);
                    write(script, length);
                    // What comes next may need the bytes on both sides.
                    script.copy(20, length + 5);
                }
            });
        }
    }
}

/// The last bits of a stream, and the last bytes of its output.
fn at_ends(book: &mut Book) {
    book.several("ending", 48, 100, |script| {
        if script.rng.one_in(2) {
            any_tokens(script, 6);
            let sort = script.rng.one_of(&Sort::ALL);
            script.end_block(sort);
        }
        let (count, alphabet) = (script.rng.below(4), script.rng.one_of(&[1, 2, 256]));
        script.literals(count, alphabet);
        if script.rng.one_in(3) {
            any_match(script);
        }
        let dynamic =
            [Codes::Best, Codes::Best, Codes::LongestMatches, Codes::Any].map(Sort::Dynamic);
        let sort = if script.rng.one_in(3) {
            script.rng.one_of(&Sort::ALL)
        } else {
            script.rng.one_of(&dynamic)
        };
        script.end_block(sort);
    });
    book.several("short-end-after-long-code", 8, 300, |script| {
        script.literals(3, 256);
        let count = script.rng.below(8);
        script.literals(count, 1);
        any_match(script);
        script.end_block(Sort::Dynamic(Codes::LongestMatches));
    });
    for boundary in [WINDOW, 2 * WINDOW] {
        for (sort, write) in TOKENS {
            for (word, placing) in Placing::ALL {
                book.add(format!("last-{sort}-{word}-{boundary}"), boundary, move |script| {
                    let length = script.rng.toward_ends(3..=258);
                    let start = placing.start(script.rng, boundary, length);
                    script.fill_to(start);
                    script.end_any_coded_block();
                    write(script, length);
                    if sort != "stored" {
                        script.end_block(Sort::Dynamic(Codes::Best));
                    }
                });
            }
        }
    }
}

/// Invalid: matches from before the start, with the checksum that a zeroed window would give.
fn stale_window(book: &mut Book) {
    for (len, beyond) in [(0, 1), (1, 1), (600, 1), (600, 20_000), (WINDOW - 1, 1)] {
        book.add(format!("{beyond}-before-the-start-at-{len}"), len, move |script| {
            script.fill_to(len);
            script.copy_from(3, len + beyond);
            // A fast loop needs some input after the token.
            script.literals(400, 256);
        });
    }
}

/// Enough of one thing to fill a buffer, a counter or a stack.
fn long(book: &mut Book) {
    let sorts = [
        ("stored", Sort::Stored, 200_000),
        ("fixed", Sort::Fixed, 200_000),
        ("dynamic", Sort::Dynamic(Codes::Best), 20_000),
    ];
    for (word, sort, count) in sorts {
        book.add(format!("many-empty-{word}-blocks"), 1_000_000, move |script| {
            script.end_block(sort);
            script.repeat_block(count);
            script.literals(5, 256);
        });
    }
    book.add("many-short-blocks", LONG, |script| {
        script.literals(1, 256);
        script.end_block(Sort::Fixed);
        script.repeat_block(70_000);
    });
    book.add("long-literals", 400_000, |script| {
        script.literals(400_000, 2);
        script.end_block(Sort::Dynamic(Codes::Best));
    });
    book.add("long-stored", 1_100_000, |script| {
        script.literals(1_100_000, 1);
        script.end_block(Sort::Stored);
    });
    book.add("long-mixture", 3_000_000, |script| {
        while script.len < 3_000_000 {
            any_tokens(script, 2000);
            let sort =
                if script.rng.one_in(8) { Sort::Stored } else { Sort::any_coded(script.rng) };
            script.end_block(sort);
        }
    });
    // The greatest ratio, past 2¹⁶ matches and 2²⁴ bytes.
    book.add("long-run", 17_000_000, |script| {
        script.literals(1, 256);
        (0..66_000).for_each(|_| script.copy(258, 1));
        script.end_block(Sort::Dynamic(Codes::Best));
    });
}
