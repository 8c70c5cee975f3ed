//! What the user of a format chooses.

use alloc::sync::Arc;

use crate::block::Profile;

/// The most that a decoder keeps for matches unless it is told otherwise: 128 MiB.
pub const DEFAULT_MAX_WINDOW: u64 = 128 << 20;

/// The choices that any format is decoded with. The decoder itself holds to the two limits, and the
/// rest is for the format's rules to heed. It is cheap to clone.
///
/// ```
/// use relflate_spec::format::Settings;
///
/// let settings = Settings::default().with_max_output(1 << 20).with_dictionary(b"banana");
/// assert_eq!((settings.max_output, settings.dictionary.len()), (1 << 20, 6));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// `Compat` by default.
    pub profile: Profile,
    /// Empty by default.
    pub dictionary: Arc<[u8]>,
    /// Whether the dictionary is plain content, even if it starts like one with tables in it.
    pub is_dictionary_plain: bool,
    /// More output is the violation `output-limit`. By default there is no limit.
    pub max_output: u64,
    /// A match from further back is the violation `window-too-large`. [`DEFAULT_MAX_WINDOW`] by default.
    pub max_window: u64,
    /// How much output there is, if an archive says so. Only a format that has no end of its own needs it.
    pub output_size: Option<u64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            profile: Profile::Compat,
            dictionary: Arc::default(),
            is_dictionary_plain: false,
            max_output: u64::MAX,
            max_window: DEFAULT_MAX_WINDOW,
            output_size: None,
        }
    }
}

impl Settings {
    /// Sets the [`profile`](Self::profile).
    #[must_use]
    pub fn with_profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// Sets the [`dictionary`](Self::dictionary).
    #[must_use]
    pub fn with_dictionary(self, dictionary: &[u8]) -> Self {
        Self { dictionary: dictionary.into(), is_dictionary_plain: false, ..self }
    }

    /// Sets a dictionary that [is plain](Self::is_dictionary_plain).
    #[must_use]
    pub fn with_plain_dictionary(self, content: &[u8]) -> Self {
        Self { is_dictionary_plain: true, ..self.with_dictionary(content) }
    }

    /// Sets [`max_output`](Self::max_output).
    #[must_use]
    pub fn with_max_output(self, bytes: u64) -> Self {
        Self { max_output: bytes, ..self }
    }

    /// Sets [`max_window`](Self::max_window).
    #[must_use]
    pub fn with_max_window(self, bytes: u64) -> Self {
        Self { max_window: bytes, ..self }
    }
}

/// So that settings can be the key of an [entry point](super::entry_point). Clones compare at once,
/// however large their dictionary is.
impl PartialEq for Settings {
    fn eq(&self, other: &Self) -> bool {
        let numbers = |it: &Self| {
            (it.profile, it.is_dictionary_plain, it.max_output, it.max_window, it.output_size)
        };
        numbers(self) == numbers(other)
            && (Arc::ptr_eq(&self.dictionary, &other.dictionary)
                || self.dictionary == other.dictionary)
    }
}
