//! The laws of relations that are put together at random.

use std::io::Read;

use relflate_spec::coding::random_lengths;
use relflate_spec::laws::LawKit;
use relflate_spec::prelude::*;
use relflate_spec::{ReadError, Reader};

use crate::support::{PACKINGS, REFUSED};

/// One type for the values of all such relations.
#[derive(Clone, Debug, PartialEq)]
enum Value {
    Number(u64),
    List(Vec<Value>),
}

impl Value {
    /// A number for later parts to depend on.
    fn digest(&self) -> u64 {
        match self {
            Self::Number(number) => *number,
            Self::List(items) => items.iter().map(Self::digest).fold(1, u64::wrapping_add),
        }
    }

    fn items(&self) -> Option<Vec<Self>> {
        if let Self::List(items) = self { Some(items.clone()) } else { None }
    }
}

fn number<T>(relation: impl Lawful<Value = T> + Send + Sync + 'static) -> Boxed<Value>
where
    T: TryInto<u64> + TryFrom<u64> + 'static,
{
    let back = |value: &Value| match *value {
        Value::Number(number) => number.try_into().ok(),
        Value::List(_) => None,
    };
    relation.try_map(|n| n.try_into().map(Value::Number).map_err(|_| REFUSED.into()), back).boxed()
}

fn list(relation: impl Lawful<Value = Vec<Value>> + Send + Sync + 'static) -> Boxed<Value> {
    relation.try_map(|items| Ok(Value::List(items)), Value::items).boxed()
}

fn pair(relation: impl Lawful<Value = (Value, Value)> + Send + Sync + 'static) -> Boxed<Value> {
    let back = |items: &Vec<Value>| <[_; 2]>::try_from(items.clone()).ok().map(Into::into);
    list(relation.try_map(|(a, b)| Ok(vec![a, b]), back))
}

/// The case of a choice whose values carry their tag.
fn untagged(tag: u64) -> impl Fn(&Value) -> Option<Value> {
    move |value| {
        value.items().filter(|items| items.len() == 2 && items[0] == Value::Number(tag))?.pop()
    }
}

fn tagged(tag: u64) -> impl Fn(Value) -> Value {
    move |value| Value::List(vec![Value::Number(tag), value])
}

fn primitive(rng: &mut Rng) -> Boxed<Value> {
    let size = 1 + rng.below(4);
    match rng.below(7) {
        0 => number(lsb::<u8>(size as u32)),
        1 => number(msb::<u8>(size as u32)),
        2 => number(padding()),
        3 => number(byte()),
        4 => number(ranged(3, 1, 1 + size as u32, REFUSED)),
        5 => unit(Value::Number(size as u64)).boxed(),
        _ => number(prefix_code(&Coding::from_lengths(random_lengths(rng, size, 5)).unwrap())),
    }
}

fn relation(rng: &mut Rng, depth: usize) -> Boxed<Value> {
    if depth == 0 {
        return primitive(rng);
    }
    let [a, b, c] = [depth - 1, rng.below(depth), rng.below(depth)].map(|d| relation(rng, d));
    let n = 1 + rng.below(3) as u64;
    let pick = move |key: u64| if key.is_multiple_of(2) { b.clone() } else { c.clone() };
    match rng.below(12) {
        0 => pair((a, pick(0))),
        1 => pair(a.bind(move |value| pick(value.digest()))),
        2 => pair(a.bind_bytes(move |_, seen| pick(seen.last().map_or(0, |&byte| byte.into())))),
        3 => {
            a.guard(move |value| ensure(value.digest() % 5 != n, || REFUSED)).named("rule").boxed()
        }
        4 => choice(lsb::<u8>(2), REFUSED)
            .case(0, a, tagged(0), untagged(0))
            .case(n as u8, pick(0), tagged(1), untagged(1))
            .boxed(),
        5 => list(lsb::<u8>(2).announces(
            move |&items| count(items.into(), a.clone()),
            |items| items.len().try_into().ok(),
        )),
        6 => list(budget(n + 1, a, |item| 1 + item.digest() % 2, REFUSED)),
        7 => list(until(pair((number(lsb::<u8>(1)), a)), |item| untagged(0)(item).is_some())),
        8 => list(count(n as usize, a)),
        9 => sized(leb128::<u8>(), pair((a, number(padding())))).boxed(),
        10 => list(fill(lsb::<u8>(3), pair((pair((number(lsb::<u8>(1)), a)), number(padding()))))),
        _ => list(unfold(
            (n, 0),
            move |&(left, key)| if left == n { a.clone() } else { pick(key) },
            |state, item| {
                *state = (state.0 - 1, item.digest());
                Ok(())
            },
            |&(left, _)| left == 0,
        )),
    }
}

fn checker(seed: u64) -> LawKit {
    let checker = LawKit::new().seed(seed).packing(PACKINGS[seed as usize % 2]);
    checker.samples(24).size(3).exhaustive_bits(5).may_be_empty(true)
}

#[test]
fn random_compositions_are_lawful() {
    let mut inhabited = 0;
    for seed in 0..200 {
        let mut rng = Rng::new(seed);
        let [subject, stranger] = [(); 2].map(|()| relation(&mut rng, 1 + seed as usize % 3));
        let mut rng = rng.with_size(3);
        let foreign: Vec<_> = (0..4).filter_map(|_| Some(stranger.sample(&mut rng)?.0)).collect();
        let coverage = checker(seed).check_with(&subject, &foreign).unwrap();
        inhabited += usize::from(coverage.encodings > 8);
    }
    assert!(inhabited > 150, "{inhabited}");
}

#[test]
fn bind_obeys_the_monad_laws_on_random_compositions() {
    for seed in 0..20 {
        let mut rng = Rng::new(seed);
        let [first, next @ ..] = [(); 5].map(|()| relation(&mut rng, 1));
        let pick =
            |offset: usize, value: &Value| next[offset + value.digest() as usize % 2].clone();
        checker(seed).check_monad(&first, |a| pick(0, a), |b| pick(2, b)).unwrap();
    }
}

#[test]
fn a_reader_that_gets_single_bytes_answers_as_decide_does() {
    let mut verdicts = [0; 2];
    for seed in 0..300 {
        let (mut rng, packing) = (Rng::new(seed), PACKINGS[seed as usize % 2]);
        let subject = relation(&mut rng, 1 + seed as usize % 3);
        for length in 0..20 {
            let input: Vec<_> = (0..length).map(|_| rng.up_to(255) as u8).collect();
            let empty: Box<dyn Read> = Box::new(std::io::empty());
            let source = input.chunks(1).fold(empty, |all, byte| Box::new(all.chain(byte)));
            let mut reader = Reader::new(source, packing);
            let pulled = match reader.read(&subject) {
                Ok(value) => Ok((value, reader.position())),
                Err(ReadError::Violation(violation)) => Err(violation),
                Err(error) => panic!("{error}"),
            };
            let decided = subject.decide(Cursor::new(&input, packing)).finish();
            assert_eq!(
                pulled,
                decided.map(|(value, rest)| (value, rest.position())),
                "seed {seed}"
            );
            verdicts[usize::from(pulled.is_ok())] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 1000), "{verdicts:?}");
}
