//! The output of a run: its window, its limits, and how much of it may be handed out.

use core::cell::Cell;

use super::hazard::MetHazards;
use crate::backref::window::{Behind, Buffer, Horizon, Window};
use crate::reason::OUTPUT_LIMIT;
use crate::{Reason, Violation, ensure};

/// The offset that the output may not pass, and what to say if it would.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    end: u64,
    size: u64,
    reason: Reason,
}

impl Limit {
    fn admit(self, len: u64, count: u64) -> Result<(), Violation> {
        ensure(count <= self.end.saturating_sub(len), || self.reason.with("limit", self.size))
    }
}

/// Offsets up to which something holds of the output.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Marks {
    /// What comes after this is withheld until its rule has passed.
    pub withheld: Option<u64>,
    /// A checksum that is due ends here.
    pub summed: u64,
    /// A checksum has vouched for the bytes before this.
    pub checked: u64,
    /// No later fault casts doubt on the bytes before this.
    pub settled: u64,
    /// The latest entry point's relation starts or ends here.
    pub entry: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Outlet<'w> {
    pub window: Window<'w>,
    pub marks: Marks,
    pub hazards: MetHazards,
    /// The tightest that the rules have set, and the caller's.
    scope: Limit,
    max_output: Limit,
    /// Where the output of the innermost `length_of` has to end.
    pub stated_end: u64,
}

/// Where an [`Outlet`] stood.
#[derive(Clone, Debug)]
pub(super) struct Checkpoint {
    pub len: u64,
    horizon: Horizon,
    marks: Marks,
}

impl<'w> Outlet<'w> {
    pub fn new(buffer: Buffer<'w>, max_output: u64, max_window: u64) -> Self {
        let limit = |size| Limit { end: size, size, reason: OUTPUT_LIMIT };
        let (scope, max_output) = (limit(u64::MAX), limit(max_output));
        let window = Window::new(buffer, max_window);
        Self {
            window,
            marks: Marks::default(),
            hazards: MetHazards::default(),
            scope,
            max_output,
            stated_end: u64::MAX,
        }
    }

    /// The same, with a copy of any buffer that was lent.
    pub fn into_owned(self) -> Outlet<'static> {
        let Self { window, marks, hazards, scope, max_output, stated_end } = self;
        Outlet { window: window.into_owned(), marks, hazards, scope, max_output, stated_end }
    }

    #[inline]
    pub fn len(&self) -> u64 {
        self.window.len()
    }

    /// The offset up to which it may be handed out.
    #[inline]
    pub fn released(&self) -> u64 {
        self.marks.withheld.unwrap_or(self.len())
    }

    /// The offset that no limit lies before.
    #[inline]
    pub fn end(&self) -> u64 {
        self.scope.end.min(self.max_output.end)
    }

    /// The caller's limits on the output and on the window.
    pub fn limits(&self) -> (u64, u64) {
        (self.max_output.size, self.window.max_size())
    }

    /// Whether the limits allow `count` more bytes.
    pub fn admit(&self, count: u64) -> Result<(), Violation> {
        self.scope.admit(self.len(), count)?;
        self.max_output.admit(self.len(), count)
    }

    /// Allows at most `size` bytes from the offset `start` on. Returns the limit to put back.
    pub fn narrow(&mut self, start: u64, size: u64, reason: Reason) -> Limit {
        let (outer, end) = (self.scope, start.saturating_add(size));
        if end <= outer.end {
            self.scope = Limit { end, size, reason };
        }
        outer
    }

    pub fn widen(&mut self, outer: Limit) {
        self.scope = outer;
    }

    /// The output from this offset on, which has come in the present run.
    pub fn since(&self, offset: u64) -> &[u8] {
        self.window.part(offset..self.len())
    }

    pub fn forget_history(&mut self) {
        self.window.set_horizon(Horizon::unbounded(self.len()));
        self.marks.entry = self.len();
    }

    pub fn mark_checked(&mut self) {
        (self.marks.checked, self.marks.settled) = (self.len(), self.len());
    }

    /// How much of it rules see.
    pub fn seen(&self) -> u64 {
        self.len() - self.marks.entry
    }

    /// `has_failed` is set if a rule asks for a byte, and the output is only counted.
    pub fn view<'a>(&'a self, has_failed: &'a Cell<bool>) -> Output<'a> {
        let has_failed = (!self.window.has_bytes()).then_some(has_failed);
        Output { len: self.seen(), behind: self.window.behind(), has_failed }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { len: self.len(), horizon: self.window.horizon().clone(), marks: self.marks }
    }

    pub fn go_back(&mut self, to: &Checkpoint) {
        self.window.truncate(to.len);
        self.window.set_horizon(to.horizon.clone());
        self.marks = to.marks;
    }
}

/// What a rule sees as `output`, in a `let` or a `require`.
#[derive(Clone, Copy, Debug)]
pub struct Output<'a> {
    pub(super) len: u64,
    pub(super) behind: Behind<'a>,
    pub(super) has_failed: Option<&'a Cell<bool>>,
}

impl Output<'_> {
    /// The greatest distance of a match into it, leaving aside any dictionary.
    #[inline(always)]
    pub fn reach(&self) -> u64 {
        self.len.min(self.behind.max_distance as u64)
    }

    /// The byte that a match from this distance would start with: 1 gives the latest. `None` if no
    /// match can reach so far.
    #[inline(always)]
    pub fn back(&self, distance: u32) -> Option<u8> {
        self.has_failed.inspect(|has_failed| has_failed.set(true));
        self.behind.byte(distance as usize)
    }

    /// How many bytes there are since an [entry point](super::entry_point)'s relation last started or
    /// ended, or else in all.
    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are none.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}
