//! The resolvers against the plain definition.

use std::sync::Arc;

use relflate_spec::backref::{BackRef, ExpList, QueueOfDoom, Reach};
use relflate_spec::{Rng, reason};

/// Resolves text in which `<5,8>` is a back-reference, in both ways.
fn resolved(text: &str) -> String {
    let (mut whole, mut bounded, mut history) = (Vec::new(), Vec::new(), QueueOfDoom::new(8));
    for piece in text.split(['<', '>']) {
        if let Some((length, distance)) = piece.split_once(',') {
            let reference =
                BackRef { length: length.parse().unwrap(), distance: distance.parse().unwrap() };
            reference.resolve(&mut whole).unwrap();
            history = history.resolve(reference, &mut bounded).unwrap();
        } else {
            whole.extend(piece.bytes());
            bounded.extend(piece.bytes());
            history = piece.bytes().fold(history, |history, byte| history.pushed(byte));
        }
    }
    assert_eq!(whole, bounded);
    String::from_utf8(whole).unwrap()
}

#[test]
fn the_papers_examples_resolve() {
    assert_eq!(resolved("ananas_b<5,8><3,7>tata"), "ananas_banana_batata");
    assert_eq!(resolved("an<3,2>s_b<5,8><3,7>t<3,2>"), "ananas_banana_batata");
    assert_eq!(resolved("a<7,1>rgh!"), "aaaaaaaargh!");
}

#[test]
fn every_version_of_an_exp_list_keeps_its_items() {
    let mut versions = vec![ExpList::new()];
    (0..300).for_each(|item| versions.push(versions[item].pushed(item)));
    for (length, list) in versions.iter().enumerate() {
        assert_eq!((list.len(), list.is_empty()), (length, length == 0));
        assert!(list.iter().copied().eq((0..length).rev()));
        for index in (0..=length).chain([usize::MAX]) {
            assert_eq!(list.get(index).copied(), length.checked_sub(index.saturating_add(1)));
        }
    }
}

#[test]
fn the_queue_of_doom_fills_as_in_the_papers_illustration() {
    let mut queue = QueueOfDoom::new(3);
    let steps = [
        "([1], [])",
        "([2, 1], [])",
        "([3, 2, 1], [])",
        "([4], [3, 2, 1])",
        "([5, 4], [3, 2, 1])",
        "([6, 5, 4], [3, 2, 1])",
        "([7], [6, 5, 4])",
    ];
    for (item, lists) in (1..).zip(steps) {
        queue = queue.pushed(item);
        assert_eq!(format!("{:?}", queue.lists()), lists);
    }
}

#[test]
fn a_queue_holds_two_windows_at_most_and_its_clones_copy_no_item() {
    for window in [0, 1, 5, 64] {
        let (item, mut queue) = (Arc::new(()), QueueOfDoom::new(window));
        for _ in 0..500 {
            queue = queue.pushed(Arc::clone(&item));
            let held = Arc::strong_count(&item) - 1;
            assert!(held <= 2 * window as usize);
            let _clone = queue.clone();
            assert_eq!(Arc::strong_count(&item) - 1, held);
        }
    }
}

#[test]
fn both_resolvers_agree_with_the_definition_on_all_small_cases() {
    for window in 0..=6 {
        let mut history = QueueOfDoom::new(window);
        for known in 0..=14_u8 {
            for (length, distance) in (0..=15).flat_map(|l| (0..=16).map(move |d| (l, d))) {
                let (reference, before) = (BackRef { length, distance }, Vec::from_iter(0..known));
                let (mut plain, mut whole, mut bounded) = (before.clone(), before.clone(), before);
                let verdict = history.resolve(reference, &mut bounded).map(drop);
                assert_eq!(verdict, Reach::new(0).restarted(window, known.into()).admit(reference));
                let expected = if distance == 0 || distance > known.into() {
                    assert_eq!(reference.resolve(&mut whole), verdict);
                    Err(reason::DISTANCE_TOO_FAR)
                } else if distance > window {
                    Err(reason::WINDOW_EXCEEDED)
                } else {
                    (0..length).for_each(|_| plain.push(plain[plain.len() - distance as usize]));
                    reference.resolve(&mut whole).map_err(|violation| violation.reason())
                };
                assert_eq!(verdict.map_err(|violation| violation.reason()), expected);
                assert_eq!((&whole, &bounded), (&plain, &plain));
            }
            history = history.pushed(known);
        }
    }
}

#[test]
fn an_old_history_can_be_resumed_from() {
    let mut rng = Rng::new(1);
    let mut versions = vec![(QueueOfDoom::new(20), Vec::new())];
    for _ in 0..2000 {
        let recent = versions.len() - 1 - rng.below(versions.len().min(4));
        let (history, mut all) = versions[recent].clone();
        all.push(rng.next_u64());
        versions.push((history.pushed(all[all.len() - 1]), all));
    }
    for (history, all) in &versions {
        let latest = (1..=21).map_while(|distance| history.get(distance));
        assert!(latest.eq(all.iter().rev().take(20)));
    }
}

#[test]
fn reach_refuses_the_first_byte_past_its_limit() {
    let mut reach = Reach::new(4).limited_to(5);
    reach.advance(2).unwrap();
    let refused = reach.admit(BackRef { length: 4, distance: 1 }).unwrap_err();
    assert_eq!((refused.reason(), refused.fact("limit")), (reason::OUTPUT_LIMIT, Some(5)));
    reach.admit(BackRef { length: 3, distance: 2 }).unwrap();
    assert_eq!((reach.available(), reach.room()), (5, 0));
}
