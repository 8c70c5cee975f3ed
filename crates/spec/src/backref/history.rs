//! The output of a decoder that works block by block, of which only a window is kept.

use alloc::{sync::Arc, vec::Vec};

use super::BackRef;
use super::window::{Buffer, Horizon, Window};
use crate::{Violation, ensure, reason};

/// Resolves back-references in memory of about a window and a block, and never moves the window.
///
/// ```
/// use relflate_spec::backref::{BackRef, History};
///
/// let mut history = History::new(b"ban");
/// history.restart(65_536);
/// let output = history.append(100, |block| {
///     block.copy(BackRef { length: 3, distance: 2 })?;
///     block.bytes(b"s")
/// })?;
/// assert_eq!(output, b"anas");
/// # Ok::<(), relflate_spec::Violation>(())
/// ```
#[derive(Clone, Debug)]
pub struct History {
    window: Window<'static>,
    dictionary: Arc<[u8]>,
    /// The offset in the output at which the latest block starts.
    latest: u64,
}

impl History {
    /// A history that starts with this dictionary, and keeps everything until it is restarted.
    #[inline]
    pub fn new(dictionary: &[u8]) -> Self {
        let window = Window::new(Buffer::Own(Vec::new()), u64::MAX);
        let mut history = Self { window, dictionary: dictionary.into(), latest: 0 };
        history.restart(u64::MAX);
        history
    }

    /// Forgets all but the dictionary. From now on it keeps the last `window` bytes of output, and
    /// the dictionary until there are more. A distance beyond that is a violation.
    #[inline]
    pub fn restart(&mut self, window: u64) {
        self.latest = self.window.len();
        let mut horizon = Horizon::new(self.latest, window, Some(self.dictionary.clone()));
        horizon.is_lenient = true;
        self.window.set_horizon(horizon);
    }

    /// Has `fill` append a block of at most `max_len` bytes, and returns that block. Memory is taken
    /// as the bytes come, so `max_len` may be from the input.
    #[inline]
    pub fn append(
        &mut self,
        max_len: usize,
        fill: impl FnOnce(&mut Appender<'_>) -> Result<(), Violation>,
    ) -> Result<&[u8], Violation> {
        self.latest = self.window.len();
        self.window.make_room(self.latest);
        let filled = fill(&mut Appender { window: &mut self.window, room: max_len });
        filled.inspect_err(|_| self.window.truncate(self.latest)).map(|()| self.latest())
    }

    /// The latest block.
    #[inline]
    pub fn latest(&self) -> &[u8] {
        self.window.part(self.latest..self.window.len())
    }
}

/// A block of a [`History`] that is being appended. More than its size is the violation `output-limit`.
#[derive(Debug)]
pub struct Appender<'a> {
    window: &'a mut Window<'static>,
    room: usize,
}

impl Appender<'_> {
    #[inline]
    fn take(&mut self, len: usize) -> Result<(), Violation> {
        ensure(len <= self.room, || reason::OUTPUT_LIMIT).map(|()| self.room -= len)
    }

    /// Appends bytes.
    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<(), Violation> {
        self.take(bytes.len()).map(|()| self.window.push_bytes(bytes))
    }

    /// [`bytes`](Self::bytes) for some that may be a part of `source`.
    #[inline]
    pub fn bytes_in(&mut self, source: &[u8], bytes: &[u8]) -> Result<(), Violation> {
        let _ = source;
        self.bytes(bytes)
    }

    /// Appends one byte `count` times.
    #[inline]
    pub fn repeat(&mut self, byte: u8, count: usize) -> Result<(), Violation> {
        self.take(count).map(|()| self.window.push_run(byte, count))
    }

    /// Appends the bytes that a back-reference stands for.
    #[inline]
    pub fn copy(&mut self, reference: BackRef) -> Result<(), Violation> {
        self.take(reference.length as usize)?;
        self.window.admit(reference.distance).map(|()| self.window.push_match(reference))
    }
}
