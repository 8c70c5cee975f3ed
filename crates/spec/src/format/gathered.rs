//! A long plain repetition, read as its input arrives.

use alloc::{sync::Arc, vec::Vec};

use super::fast::Cpu;
use super::journal::Keep;
use super::producer::{Both, Producer};
use super::reading::{Halt, Reading};
use super::writing::Writing;
use crate::combinator::{Idle, Repeat, TwoWayPlan};
use crate::{Lawful, Relation, Rng, Violation};

/// A plain repetition whose items a later step needs all at once, such as the symbols of a block
/// that is to be transformed. They are its meaning, and it makes no output.
///
/// As a plain field, it would be read again from its start whenever its input runs out. This goes on
/// at the item where it stood.
pub fn gathered<P>(items: Repeat<P>) -> Gathered<P>
where
    Repeat<P>: Lawful,
{
    Gathered(items)
}

/// See [`gathered`].
#[derive(Clone, Copy, Debug)]
pub struct Gathered<P>(Repeat<P>);

impl<P: TwoWayPlan<Item: Keep, State: Keep>> Producer for Gathered<P> {
    type Value = Vec<P::Item>;
    type Meaning = Arc<Vec<P::Item>>;

    fn read(&self, reading: &mut Reading<'_, '_>, _: impl Cpu) -> Result<Both<Self>, Halt> {
        // A trace is passed on after so many items.
        const TRACED_ITEMS: usize = 1;
        reading.resumable(
            |_| (Vec::new(), self.0.start(), Idle::up_to(self.0.max_empty_items())),
            |reading, (items, state, idle)| {
                let most = if reading.scope.observer.is_some() { TRACED_ITEMS } else { usize::MAX };
                loop {
                    let mut input = reading.input;
                    let answer = self.0.read_on(most, (items, state, idle), &mut input);
                    reading.conclude_field(&input, answer.as_ref().err());
                    reading.input.catch_up(&input);
                    if answer? {
                        break;
                    }
                }
                let items = core::mem::take(items);
                Ok((
                    if reading.run.keeps_tree { items.clone() } else { Vec::new() },
                    Arc::new(items),
                ))
            },
        )
    }

    fn write(
        &self,
        items: &Self::Value,
        out: &mut Writing<'_>,
        _: impl Cpu,
    ) -> Result<Self::Meaning, Violation> {
        self.0.write(items, out).map(|()| Arc::new(items.clone()))
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<Self>> {
        self.0.draw(rng, out).map(|items| (items.clone(), Arc::new(items)))
    }
}
