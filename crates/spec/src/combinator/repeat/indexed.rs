//! Repetitions whose items depend on their index.

use alloc::{sync::Arc, vec::Vec};

use super::Repeat;
use super::plan::{Extent, Plan, Stepwise, TwoWayPlan};
use crate::meaning::relation_by_meaning;
use crate::pull::{Supply, read_or_pull};
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Meaningful, Rng, Stop, Violation, Writer};

/// `count` items, whose relations are `item(0)`, `item(1)` and so on.
///
/// ```
/// use relflate_spec::notation::*;
///
/// let widths = [1, 3, 4];
/// let fields = indexed(3, |index| msb::<u8>(widths[index]));
/// assert_eq!(fields.decide_all(Cursor::new(&[0b1_010_0011], BitOrder::MsbFirst))?, [1, 2, 3]);
/// # Ok::<(), Violation>(())
/// ```
pub fn indexed<R: Decide, F: Fn(usize) -> R>(count: usize, item: F) -> Repeat<Indexed<F>> {
    Repeat::new(Indexed { count, item })
}

/// See [`indexed`].
#[derive(Clone, Copy, Debug)]
pub struct Indexed<F> {
    count: usize,
    item: F,
}

impl<R: Decide, F: Fn(usize) -> R> Stepwise for Indexed<F> {
    type State = usize;
    type Relation = R;

    fn start(&self) -> usize {
        0
    }

    fn is_done(&self, &index: &usize) -> bool {
        index == self.count
    }

    fn with_next<T>(&self, &index: &usize, run: impl FnOnce(&R) -> T) -> T {
        run(&(self.item)(index))
    }

    fn step(&self, index: &mut usize, _: &R::Value) -> Result<(), Violation> {
        *index += 1;
        Ok(())
    }

    fn extent(&self) -> Extent {
        Extent::Exactly(self.count)
    }
}

/// [`indexed`], whose [meaning](Meaningful) is the list of its items' meanings.
///
/// ```
/// use relflate_spec::notation::*;
///
/// relation! {
///     fn exponent() -> u8 means u32 {
///         exponent <- lsb::<u8>(4);
///         => exponent means 1 << exponent
///     }
/// }
///
/// assert_eq!(collected(2, |_| exponent()).meaning_of(&vec![3, 10])?, [8, 1024]);
/// # Ok::<(), Violation>(())
/// ```
pub fn collected<R: Meaningful<Meaning: Clone>, F: Fn(usize) -> R>(
    count: usize,
    item: F,
) -> Collected<F> {
    Collected(Collecting(Indexed { count, item }))
}

/// See [`collected`].
#[derive(Clone, Copy, Debug)]
pub struct Collected<F>(Collecting<F>);

#[derive(Clone, Copy, Debug)]
struct Collecting<F>(Indexed<F>);

/// The meanings so far. A sampler keeps earlier states, which share them.
#[derive(Clone)]
struct Meanings<M> {
    full: Vec<Arc<[M]>>,
    latest: Vec<M>,
    len: usize,
}

/// So many meanings are shared as one.
const RUN: usize = 64;

impl<M: Clone> Meanings<M> {
    fn push(&mut self, meaning: M) {
        if self.latest.len() == RUN {
            self.full.push(self.latest.drain(..).collect());
        }
        self.latest.push(meaning);
        self.len += 1;
    }

    fn into_vec(self) -> Vec<M> {
        self.full.iter().flat_map(|run| run.iter().cloned()).chain(self.latest).collect()
    }
}

impl<R: Meaningful<Meaning: Clone>, F: Fn(usize) -> R> Plan for &Collecting<F> {
    type State = Meanings<R::Meaning>;
    type Item = R::Value;
    type Part = R;

    fn start(&self) -> Self::State {
        Meanings { full: Vec::new(), latest: Vec::new(), len: 0 }
    }

    fn is_done(&self, meanings: &Self::State) -> bool {
        meanings.len == self.0.count
    }

    fn read(&self, meanings: &mut Self::State, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        let (value, meaning) = (self.0.item)(meanings.len).read_meaning(input)?;
        meanings.push(meaning);
        Ok(value)
    }

    fn pull(&self, meanings: &mut Self::State, input: &mut dyn Supply) -> Result<R::Value, Stop> {
        let next = (self.0.item)(meanings.len);
        let (value, meaning) = read_or_pull(
            input,
            |input| next.read_meaning(input),
            |input| next.pull_meaning(input),
        )?;
        meanings.push(meaning);
        Ok(value)
    }

    fn extent(&self) -> Extent {
        Extent::Exactly(self.0.count)
    }
}

impl<R: Meaningful<Meaning: Clone>, F: Fn(usize) -> R> TwoWayPlan for &Collecting<F> {
    fn write(
        &self,
        meanings: &mut Self::State,
        item: &R::Value,
        out: &mut Writer,
    ) -> Result<(), Violation> {
        (self.0.item)(meanings.len).write_meaning(item, out).map(|meaning| meanings.push(meaning))
    }

    fn draw(
        &self,
        meanings: &Self::State,
        rng: &mut Rng,
        out: &mut Writer,
    ) -> Option<(R::Value, Self::State)> {
        rng.next_item();
        let (value, meaning) = (self.0.item)(meanings.len).draw_meaning(rng, out)?;
        let mut meanings = meanings.clone();
        meanings.push(meaning);
        Some((value, meanings))
    }
}

type Both<R> = (Vec<<R as Decide>::Value>, Vec<<R as Meaningful>::Meaning>);

impl<R: Meaningful<Meaning: Clone>, F: Fn(usize) -> R> Meaningful for Collected<F> {
    type Meaning = Vec<R::Meaning>;

    fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<Both<R>, Stop> {
        Repeat::new(&self.0).read_meaning(input).map(|(items, all)| (items, all.into_vec()))
    }

    fn pull_meaning(&self, input: &mut dyn Supply) -> Result<Both<R>, Stop> {
        Repeat::new(&self.0).pull_meaning(input).map(|(items, all)| (items, all.into_vec()))
    }

    fn write_meaning(
        &self,
        items: &Vec<R::Value>,
        out: &mut Writer,
    ) -> Result<Self::Meaning, Violation> {
        Repeat::new(&self.0).write_meaning(items, out).map(Meanings::into_vec)
    }

    fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer) -> Option<Both<R>> {
        Repeat::new(&self.0).draw_meaning(rng, out).map(|(items, all)| (items, all.into_vec()))
    }
}

relation_by_meaning!([R: Meaningful<Meaning: Clone>, F: Fn(usize) -> R] Collected<F> => Vec<R::Value>);
preserves_laws!([R: Meaningful<Meaning: Clone>, F: Fn(usize) -> R] Collected<F>: R);
