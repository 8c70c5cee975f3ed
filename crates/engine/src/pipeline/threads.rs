/// How many threads decode one file, the caller's own among them. One more only reads.
///
/// ```
/// use relflate_engine::Threads;
///
/// assert_eq!(Threads::from(4).count(), 4);
/// assert!(Threads::default().count() <= 8);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Threads {
    pub(crate) count: usize,
    pub(crate) chunk_bytes: Option<usize>,
    pub(crate) always_guesses: bool,
}

const MAX_COUNT: usize = 256;

/// Beyond this, writing the output is what takes the time.
const MAX_DEFAULT_COUNT: usize = 8;

impl Threads {
    /// The number.
    pub fn count(self) -> usize {
        self.count
    }

    /// Cuts the input into chunks of this size, and uses the threads from the first on.
    #[doc(hidden)] // For tests; no part of the stable interface.
    #[must_use]
    pub fn with_chunks_of(self, bytes: usize) -> Self {
        Self { chunk_bytes: Some(bytes.max(1)), ..self }
    }

    /// Leaves to the caller's thread only what no other can do, even if that means waiting for input.
    #[doc(hidden)] // For tests and the benchmark; no part of the stable interface.
    #[must_use]
    pub fn always_guessing(self, always_guesses: bool) -> Self {
        Self { always_guesses, ..self }
    }

    /// Whether threads start even where they do not pay.
    pub(crate) fn are_forced(self) -> bool {
        self.always_guesses || self.chunk_bytes.is_some()
    }
}

/// At least 1, and at most 256.
impl From<usize> for Threads {
    fn from(count: usize) -> Self {
        Self { count: count.clamp(1, MAX_COUNT), chunk_bytes: None, always_guesses: false }
    }
}

/// One for each core, and at most 8.
impl Default for Threads {
    fn default() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        cores.min(MAX_DEFAULT_COUNT).into()
    }
}
