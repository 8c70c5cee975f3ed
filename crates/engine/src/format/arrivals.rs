//! Which of a file's entry points an index can hold.

use relflate_spec::format::{Arrival, Driver};

use super::Format;
use crate::watch::{Opening, Place};

/// A key cannot be stored. So an index takes only entry points like the file's first, whose key is quick to find again.
pub(crate) struct Arrivals {
    can_enter: bool,
    first: Option<Arrival>,
}

impl Arrivals {
    pub fn of(format: &Format, first: Option<Arrival>) -> Self {
        Self { can_enter: format.entries().is_some(), first }
    }

    /// Where `driver` has paused, if that is such a one.
    pub fn place_of(&mut self, driver: &Driver<'_>) -> Option<Place> {
        let arrival = driver.arrival().filter(|_| self.can_enter)?;
        let is_alike = self.first.get_or_insert_with(|| arrival.clone()).is_like(arrival);
        is_alike.then(|| Place {
            opening: Opening::Rule,
            bit: arrival.bit(),
            output: driver.made(),
        })
    }
}
