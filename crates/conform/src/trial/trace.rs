//! What a file uses of its format, as a set of coverage points.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use relflate_spec::format::{Choice, Event, Origin};

/// Values below this are told apart. Of the others only the size counts, and being at a power of two.
const EXACT: u64 = 20;

/// So many fields have their places recorded.
const MAX_FIELDS: usize = 4096;

type Name = &'static str;

/// One thing that a case may use. The earlier kinds are the plainer ones to name as a cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Point {
    Hazard(Name),
    Violation(Name),
    /// Something about the case that no rule names, such as `several-writes`.
    Manner(Name),
    Branch(Name),
    Rule(Name),
    /// The rule comes more than once.
    Repeated(Name),
    /// A field of a rule has such a value.
    Value(Name, Name, Class),
    /// One branch, and then another: of the very next choice, or of the same choice the next time.
    Succession(Name, Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Class {
    AtLeast(u64),
    Is(u64),
}

/// Its name in reports, and for `--without`.
impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Hazard(name)
            | Self::Violation(name)
            | Self::Manner(name)
            | Self::Branch(name)
            | Self::Rule(name) => f.write_str(name),
            Self::Repeated(rule) => write!(f, "{rule}-again"),
            Self::Value(rule, field, class) => {
                let slash = if rule.is_empty() { "" } else { "/" };
                match class {
                    Class::AtLeast(value) => write!(f, "{rule}{slash}{field}>={value}"),
                    Class::Is(value) => write!(f, "{rule}{slash}{field}={value}"),
                }
            }
            Self::Succession(first, next) => write!(f, "{first}+{next}"),
        }
    }
}

/// A number in a file.
#[derive(Clone, Debug)]
pub(super) struct Field {
    pub name: Name,
    pub bits: Range<u64>,
    pub value: Option<u64>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Trace {
    /// In order, each once.
    points: Vec<Point>,
    /// Each way that it has gone, which also shows the ways that it has not.
    pub choices: Vec<Choice>,
    /// Where the first rules lie.
    pub fields: Vec<Field>,
}

impl Trace {
    /// Of the events that `read` shows to the observer that it is given.
    pub fn of(read: impl FnOnce(&dyn Fn(Event<'_>))) -> Self {
        let recorder = RefCell::new(Recorder::default());
        read(&|event| recorder.borrow_mut().note(event));
        recorder.into_inner().finish()
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn has(&self, point: Point) -> bool {
        self.points.binary_search(&point).is_ok()
    }

    pub fn add(&mut self, point: Point) {
        if let Err(at) = self.points.binary_search(&point) {
            self.points.insert(at, point);
        }
    }

    /// Adds the classes of a number that belongs to no rule.
    pub fn add_size(&mut self, name: Name, value: u64) {
        let mut values = Values::default();
        values.note(value);
        values.classes().for_each(|class| self.add(Point::Value("", name, class)));
    }
}

/// The classes of the values that a field has had, as sets of bits.
#[derive(Clone, Copy, Default)]
struct Values {
    small: u64,
    powers: u64,
    below_powers: u64,
    greatest: u64,
}

impl Values {
    fn note(&mut self, value: u64) {
        self.greatest = self.greatest.max(value);
        match value {
            ..EXACT => self.small |= 1 << value,
            _ if value.is_power_of_two() => self.powers |= value,
            _ if value.wrapping_add(1).is_power_of_two() => self.below_powers |= value + 1,
            _ => {}
        }
    }

    fn classes(self) -> impl Iterator<Item = Class> {
        let members =
            |set: u64| (0..u64::BITS - set.leading_zeros()).filter(move |bit| set >> bit & 1 == 1);
        let exact = members(self.small)
            .map(u64::from)
            .chain(members(self.powers).map(|bit| 1 << bit))
            .chain(members(self.below_powers).map(|bit| (1 << bit) - 1));
        let sizes =
            (0..u64::BITS - self.greatest.leading_zeros()).map(|bit| Class::AtLeast(1 << bit));
        exact.map(Class::Is).chain(sizes)
    }
}

/// A rule, by the addresses of its name and its parent's, which are quicker to compare than the names.
type Site = (usize, usize);

struct Seen {
    names: (Name, Name),
    count: u64,
    values: Option<Values>,
}

#[derive(Default)]
struct Recorder {
    /// The rules that have been entered, each with its place in `seen` and its latest number.
    path: Vec<(usize, Option<u64>)>,
    sites: BTreeMap<Site, usize>,
    seen: Vec<Seen>,
    /// For each way of a choice: its name, and its choice's place in `latest`.
    ways: BTreeMap<usize, (Choice, Option<Name>, usize)>,
    /// For each choice: its first branch, and the way that it went last.
    latest: Vec<(Name, Option<Name>)>,
    previous: Option<Name>,
    successions: BTreeMap<Site, Point>,
    fields: Vec<Field>,
    tokens: Tokens,
}

impl Recorder {
    fn note(&mut self, event: Event<'_>) {
        match event {
            Event::Enter(rule, _) => {
                let parent = self.path.last().map_or("", |&(at, _)| self.seen[at].names.1);
                let site =
                    (parent.as_ptr().addr(), rule.name().as_ptr().addr() ^ rule.name().len() << 24);
                let at = *self.sites.entry(site).or_insert_with(|| {
                    self.seen.push(Seen { names: (parent, rule.name()), count: 0, values: None });
                    self.seen.len() - 1
                });
                self.seen[at].count += 1;
                self.path.push((at, None));
            }
            Event::Leave(rule, bits) => {
                let value = self.path.pop().and_then(|(_, value)| value);
                if self.fields.len() < MAX_FIELDS && !bits.is_empty() {
                    self.fields.push(Field { name: rule.name(), bits, value });
                }
            }
            Event::Number(number) => self.note_value(number.unsigned_abs() as u64),
            Event::Bytes(_, len) => self.note_value(len),
            Event::Choice(choice) => self.note_choice(choice),
            Event::Output(bytes, origin) => self.tokens.note(bytes.len() as u64, origin),
            _ => {}
        }
    }

    fn note_value(&mut self, value: u64) {
        if let Some((at, latest)) = self.path.last_mut() {
            *latest = Some(value);
            self.seen[*at].values.get_or_insert_default().note(value);
        }
    }

    fn note_choice(&mut self, choice: Choice) {
        let &mut (_, name, at) = self.ways.entry(choice.id()).or_insert_with(|| {
            let first = choice.branches().next().map_or("", |branch| branch.name);
            let at =
                self.latest.iter().position(|&(other, _)| other == first).unwrap_or_else(|| {
                    self.latest.push((first, None));
                    self.latest.len() - 1
                });
            (choice, choice.branches().find(|branch| branch.is_taken).map(|branch| branch.name), at)
        });
        let Some(name) = name else { return };
        for before in
            [self.latest[at].1.replace(name), self.previous.replace(name)].into_iter().flatten()
        {
            let site = (before.as_ptr().addr(), name.as_ptr().addr());
            self.successions.entry(site).or_insert(Point::Succession(before, name));
        }
    }

    fn finish(self) -> Trace {
        let mut points = Vec::from_iter(self.successions.into_values());
        points.extend(self.ways.values().filter_map(|&(_, name, _)| name).map(Point::Branch));
        for Seen { names: (parent, name), count, values } in self.seen {
            points.push(Point::Rule(name));
            points.extend((count > 1).then_some(Point::Repeated(name)));
            let classes = values.into_iter().flat_map(Values::classes);
            points.extend(classes.map(|class| Point::Value(parent, name, class)));
        }
        points.extend(self.tokens.points());
        points.sort_unstable();
        points.dedup();
        let choices = self.ways.into_values().map(|(choice, ..)| choice).collect();
        Trace { points, choices, fields: self.fields }
    }
}

/// What the output is made of.
#[derive(Default)]
struct Tokens {
    len: u64,
    lengths: Values,
    distances: Values,
    overlaps: bool,
    reaches_start: bool,
}

impl Tokens {
    fn note(&mut self, len: u64, origin: Origin) {
        if let Origin::Match(copy) = origin {
            let (length, distance) = (u64::from(copy.length), u64::from(copy.distance));
            self.lengths.note(length);
            self.distances.note(distance);
            self.overlaps |= length > distance;
            self.reaches_start |= distance == self.len;
        }
        self.len += len;
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        let sizes = [("length", self.lengths), ("distance", self.distances)].into_iter();
        let manners =
            [("overlapping-match", self.overlaps), ("match-from-the-start", self.reaches_start)];
        sizes
            .flat_map(|(name, values)| {
                values.classes().map(move |class| Point::Value("match", name, class))
            })
            .chain(
                manners
                    .into_iter()
                    .filter_map(|(name, is_met)| is_met.then_some(Point::Manner(name))),
            )
    }
}
