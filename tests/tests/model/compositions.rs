//! Relations that are put together at random decide and emit alike on both sides.

use std::fmt;
use std::sync::Arc;

use relflate_spec::coding::random_lengths;
use relflate_spec::notation::*;
use relflate_spec::{Writer, bitvec::slice::BitSlice};
use relflate_tests::oracle::{Oracle, bit_string, list, spaced};

const REFUSED: Reason = Reason::new("refused", "the test's own check refuses it");

#[derive(Clone, Debug, PartialEq)]
enum Value {
    Number(u64),
    Items(Vec<Value>),
}

impl Value {
    /// A number for later parts to depend on.
    fn digest(&self) -> u64 {
        match self {
            Self::Number(number) => *number,
            Self::Items(items) => items.iter().map(Self::digest).sum(),
        }
    }

    fn items(&self) -> &[Self] {
        if let Self::Items(items) = self { items } else { &[] }
    }

    /// Changes one number, or the length of one list.
    fn mutate(&mut self, rng: &mut Rng) {
        match self {
            Self::Number(number) => *number ^= 1 << rng.up_to(12),
            Self::Items(items) if items.is_empty() => items.push(Self::Number(0)),
            Self::Items(items) if rng.one_in(6) => drop(items.pop()),
            Self::Items(items) => {
                let index = rng.below(items.len());
                items[index].mutate(rng);
            }
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Items(items) => write!(f, "[{}]", spaced(items)),
        }
    }
}

type Tree = dyn Fn(&Value) -> Vec<u64> + Send + Sync;

/// A relation in both languages, and the model's tree for one of its values.
#[derive(Clone)]
struct Shape {
    text: String,
    relation: Boxed<Value>,
    tree: Arc<Tree>,
}

fn number<T: TryInto<u64> + TryFrom<u64> + 'static>(
    text: String,
    relation: impl Lawful<Value = T> + Send + Sync + 'static,
) -> Shape {
    let back = |value: &Value| {
        if let Value::Number(number) = *value { number.try_into().ok() } else { None }
    };
    let relation = relation.variant(|n| Value::Number(n.try_into().unwrap_or(0)), back).boxed();
    Shape { text, relation, tree: Arc::new(|value| vec![value.digest()]) }
}

fn items(
    text: String,
    item: &Shape,
    relation: impl Lawful<Value = Vec<Value>> + Send + Sync + 'static,
) -> Shape {
    let back =
        |value: &Value| if let Value::Items(items) = value { Some(items.clone()) } else { None };
    let tree = item.tree.clone();
    Shape {
        text,
        relation: relation.variant(Value::Items, back).boxed(),
        tree: Arc::new(move |value| value.items().iter().flat_map(&*tree).collect()),
    }
}

fn bound(first: Shape, later: Vec<Shape>) -> Shape {
    let text = format!("bind {} {}", first.text, list(later.iter().map(|shape| &shape.text)));
    let next = Arc::new(move |first: &Value| later[first.digest() as usize % later.len()].clone());
    let choose = next.clone();
    let pair = first.relation.bind(move |first| choose(first).relation);
    let relation = pair.variant(
        |(a, b)| Value::Items(vec![a, b]),
        |value| <[_; 2]>::try_from(value.items().to_vec()).ok().map(Into::into),
    );
    let tree = move |value: &Value| {
        if let [a, b] = value.items() {
            [(first.tree)(a), (next(a).tree)(b)].concat()
        } else {
            vec![]
        }
    };
    Shape { text, relation: relation.boxed(), tree: Arc::new(tree) }
}

/// The model's tree holds the size, which is no part of the value.
fn region(name: &str, width: u32, content: Shape, relation: Boxed<Value>) -> Shape {
    let whole = relation.clone();
    let size = move |value: &Value| {
        whole.emit(value).map_or(0, |bits| (bits.len() as u64 - u64::from(width)) / 8)
    };
    Shape {
        text: format!("{name} {width} {}", content.text),
        relation,
        tree: Arc::new(move |value| [vec![size(value)], (content.tree)(value)].concat()),
    }
}

/// Inside a backward stream bytes are packed the other way round, which the model leaves out.
fn shape(rng: &mut Rng, depth: u32, is_backward: bool) -> Shape {
    let (n, width) = (rng.up_to(4) as usize, rng.up_to(12) as u32);
    let divisor = 2 + n as u64;
    let inner = |rng: &mut Rng| shape(rng, depth - 1, is_backward);
    match if depth == 0 { rng.below(5) } else { 2 + rng.below(11) } {
        1 => number(format!("msb {width}"), msb::<u16>(width)),
        2 => {
            let lengths = [vec![0; n], random_lengths(rng, width as usize, 6)].concat();
            number(
                format!("symbol {}", list(&lengths)),
                prefix_code(&Coding::from_lengths(&lengths[..]).unwrap()),
            )
        }
        3 if !is_backward => number("padding".to_owned(), padding()),
        4 if !is_backward => {
            let numbers =
                |run: Vec<u8>| run.into_iter().map(|byte| Value::Number(byte.into())).collect();
            let back = |all: &Vec<Value>| {
                all.iter()
                    .map(|item| if let Value::Number(n) = *item { n.try_into().ok() } else { None })
                    .collect()
            };
            items(
                format!("bytes {n}"),
                &number(String::new(), byte()),
                bytes(n).variant(numbers, back),
            )
        }
        5 => {
            let item = inner(rng);
            items(format!("count {n} {}", item.text), &item, count(n, item.relation.clone()))
        }
        6 => {
            // The model allows no round without a bit, and the Rust 65,536.
            let item = bound(number("lsb 2".to_owned(), lsb::<u8>(2)), vec![inner(rng)]);
            items(
                format!("until {divisor} {}", item.text),
                &item,
                until(item.relation.clone(), move |item| item.digest() % divisor == 0),
            )
        }
        7 => {
            let Shape { text, relation, tree } = inner(rng);
            let relation =
                relation.guard(move |value| ensure(value.digest() % divisor != 0, || REFUSED));
            Shape { text: format!("guard {divisor} {text}"), relation: relation.boxed(), tree }
        }
        8 if !is_backward => {
            let content =
                bound(inner(rng), vec![number("padding".to_owned(), padding()), inner(rng)]);
            region(
                "sized",
                2 + n as u32,
                content.clone(),
                sized(lsb::<u8>(2 + n as u32), content.relation).boxed(),
            )
        }
        9 if !is_backward => {
            let content = shape(rng, depth - 1, true);
            region(
                "backward",
                2 + n as u32,
                content.clone(),
                backward(content.relation).sized_by(lsb::<u8>(2 + n as u32)).boxed(),
            )
        }
        10.. => bound(inner(rng), (0..=n % 3).map(|_| inner(rng)).collect()),
        _ => number(format!("lsb {width}"), lsb::<u16>(width)),
    }
}

impl Shape {
    fn compare_decide(&self, oracle: &mut Oracle, start: u64, bits: &BitSlice<u8>) -> String {
        let input = bits.to_bitvec();
        let ours = match self.relation.decide(Cursor::from(&input).starting_at(start)) {
            Decision::Yes(value, rest) => {
                format!("yes {value} at {} tree {}", rest.position(), spaced((self.tree)(&value)))
            }
            Decision::No(fault) => format!("no {} at {}", fault.reason().id(), fault.bit()),
            Decision::Incomplete(_) => "incomplete".to_owned(),
        };
        let question =
            format!("decide {} {start} {}", self.text, bit_string(bits.iter().by_vals()));
        assert_eq!(ours, oracle.ask(&question), "{question}");
        ours
    }

    fn compare_emit(&self, oracle: &mut Oracle, start: u64, value: &Value) -> Option<BitString> {
        let mut out = Writer::default();
        out.write_bits(0, start as u32, BitOrder::LsbFirst);
        let ours = self
            .relation
            .write(value, &mut out)
            .ok()
            .map(|()| out.into_bits()[start as usize..].to_bitvec());
        let question = format!("emit {} {start} {}", self.text, list((self.tree)(value)));
        // A tree has no brackets, so that of a malformed value may be the tree of another.
        let models = oracle.ask(&question).strip_prefix(&format!("{value} as ")).map(str::to_owned);
        assert_eq!(
            ours.as_ref().map(|bits| bit_string(bits.iter().by_vals())),
            models,
            "{question}: {value}"
        );
        ours
    }
}

#[test]
#[ignore = "needs the oracle"]
fn the_model_decides_and_emits_random_compositions_alike() {
    let (mut oracle, mut answers, mut refusals) = (Oracle::start(), Vec::new(), 0);
    for seed in 0..1000 {
        let mut rng = Rng::new(seed).with_size(12);
        let shape = shape(&mut rng, 1 + seed as u32 % 3, false);
        for _ in 0..4 {
            let (start, mut out) = (rng.below(8) as u64, Writer::default());
            out.write_bits(0, start as u32, BitOrder::LsbFirst);
            let mut bits = BitString::new();
            if let Some(mut value) = shape.relation.draw(&mut rng.clone(), &mut out) {
                bits = shape.compare_emit(&mut oracle, start, &value).unwrap();
                value.mutate(&mut rng);
                refusals += usize::from(shape.compare_emit(&mut oracle, start, &value).is_none());
            }
            let len = bits.len();
            bits.extend((0..40).map(|_| rng.one_in(2)));
            for flips in 0..4 {
                answers.push(shape.compare_decide(&mut oracle, start, &bits));
                answers.push(shape.compare_decide(
                    &mut oracle,
                    start,
                    &bits[..rng.below(len + 1 + flips)],
                ));
                let at = rng.below(len + 1);
                *bits.get_mut(at).unwrap() ^= true;
            }
        }
    }
    for kind in [
        "yes",
        "incomplete",
        "no refused",
        "no unassigned-code",
        "no size-mismatch",
        "no missing-end-mark",
    ] {
        assert!(answers.iter().filter(|answer| answer.starts_with(kind)).count() > 50, "{kind}");
    }
    assert!(refusals > 500);
}
