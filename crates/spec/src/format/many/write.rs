//! Writing the items of a repetition.

use super::ending::Ending;
use super::{Many, NextItem};
use crate::combinator::Idle;
use crate::format::fast::Cpu;
use crate::format::fast_writing::Attempts;
use crate::format::journal::Keep;
use crate::format::producer::Producer;
use crate::format::writing::Writing;
use crate::reason::NO_ENCODING;
use crate::{Violation, ensure};

type Item<State, Next> = <<Next as NextItem<State>>::Item as Producer>::Value;

impl<State: Keep, Next: NextItem<State>, End: Ending<State>> Many<State, Next, End> {
    pub(super) fn write_items<C: Cpu>(
        &self,
        items: &[Item<State, Next>],
        out: &mut Writing<'_>,
        cpu: C,
    ) -> Result<State, Violation> {
        let (mut state, mut idle) = (self.start.clone(), Idle::up_to(self.max_idle));
        let (mut index, mut attempts) = (0, Attempts::default());
        while index < items.len() {
            if const { C::WRITES_FAST && Next::Item::HAS_FAST_PATH } && attempts.is_due(index) {
                let next = self.next.local();
                (index, state) = attempts.write(
                    (items, index),
                    state,
                    (out, cpu),
                    #[inline(always)]
                    move |state, item, fast| {
                        (!self.end.is_done(&state)).then_some(())?;
                        next.with(
                            state,
                            #[inline(always)]
                            |next| next.write_fast(item, fast),
                        )
                    },
                );
                continue;
            }
            let start = (out.position(), out.output.len());
            ensure(!self.end.is_done(&state), || {
                NO_ENCODING.with("items", items.len()).with("expected", index).offset_by(start.0)
            })?;
            self.condition(index == 0).inspect(|&ahead| out.claim(ahead, true));
            state = self.next.with(state, |next| next.write(&items[index], out, cpu))?;
            Self::admit(&mut idle, start, (out.position(), out.output.len()), start.0)?;
            index += 1;
        }
        let may_end = self.condition(items.is_empty()).is_some() || self.end.is_done(&state);
        ensure(may_end, || {
            NO_ENCODING.with("too few items", items.len()).offset_by(out.position())
        })?;
        self.claim_end(out);
        Ok(state)
    }
}
