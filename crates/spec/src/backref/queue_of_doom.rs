//! The paper's Queue of Doom, and the resolver on top of it.

use super::{BackRef, ExpList};
use crate::{Violation, ensure, reason};

/// A persistent history of the latest `window` items, which holds at most twice that many.
///
/// Items go into a front list. When that is full it becomes the back list, and the former back list
/// is dropped. A clone takes constant time, so any point of a stream can be kept and resumed from.
/// It takes an allocation or more for each item: it is a second opinion, not a fast decoder.
///
/// ```
/// use relflate_spec::backref::{BackRef, QueueOfDoom};
///
/// let mut output = b"a".to_vec();
/// let before = QueueOfDoom::new(4).pushed(b'a');
/// let after = before.resolve(BackRef { length: 7, distance: 1 }, &mut output)?;
/// assert_eq!(output, b"aaaaaaaa");
/// assert_eq!((before.get(2), after.get(2), after.get(5)), (None, Some(&b'a'), None));
/// # Ok::<(), relflate_spec::Violation>(())
/// ```
#[derive(Debug)]
pub struct QueueOfDoom<T> {
    front: ExpList<T>,
    back: ExpList<T>,
    front_len: u32,
    window: u32,
    pushes: u64,
}

impl<T> QueueOfDoom<T> {
    /// An empty history in which distances up to `window` can be looked up.
    pub const fn new(window: u32) -> Self {
        Self { front: ExpList::new(), back: ExpList::new(), front_len: 0, window, pushes: 0 }
    }

    /// This history with `item` as the latest.
    #[must_use]
    pub fn pushed(&self, item: T) -> Self {
        let (front, back, front_len) = if self.window == 0 {
            (ExpList::new(), ExpList::new(), 0)
        } else if self.front_len < self.window {
            (self.front.pushed(item), self.back.clone(), self.front_len + 1)
        } else {
            (ExpList::new().pushed(item), self.front.clone(), 1)
        };
        Self { front, back, front_len, window: self.window, pushes: self.pushes + 1 }
    }

    /// The item `distance` back, where 1 is the latest, if that is within the window.
    pub fn get(&self, distance: u32) -> Option<&T> {
        let index = distance.checked_sub(1).filter(|&index| index < self.window)?;
        match index.checked_sub(self.front_len) {
            None => self.front.get(index as usize),
            Some(index) => self.back.get(index as usize),
        }
    }

    /// The front list and the back list.
    pub fn lists(&self) -> (&ExpList<T>, &ExpList<T>) {
        (&self.front, &self.back)
    }

    /// Appends the items that `reference` stands for to `output`, and gives the history after them.
    /// It refuses the same distances as [`Reach::admit`](super::Reach::admit).
    pub fn resolve(
        &self,
        reference: BackRef,
        output: &mut impl Extend<T>,
    ) -> Result<Self, Violation>
    where
        T: Clone,
    {
        let BackRef { length, distance } = reference;
        reference.check_start(self.pushes)?;
        let beyond =
            || reason::WINDOW_EXCEEDED.with("distance", distance).with("window", self.window);
        ensure(distance <= self.window, beyond)?;
        (0..length).try_fold(self.clone(), |history, _| {
            let item = history.get(distance).ok_or_else(beyond)?;
            output.extend([item.clone()]);
            Ok(history.pushed(item.clone()))
        })
    }
}

impl<T> Clone for QueueOfDoom<T> {
    fn clone(&self) -> Self {
        Self { front: self.front.clone(), back: self.back.clone(), ..*self }
    }
}
