//! What a decoder shows to one who makes an index of its file.

/// What starts at a place where a file can be entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Opening {
    File,
    /// A gzip member, with its header.
    Member,
    /// A block of Deflate's shape, whose matches may reach before it.
    Block,
    /// An `entry_point` of a format's rules, with the same key as the file's first.
    Rule,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub opening: Opening,
    pub bit: u64,
    /// How much output comes before it.
    pub output: u64,
}

impl Place {
    /// Becomes a `later` one with the same output, if that is the better entry. An empty block is a poor one: its header may
    /// be so short that a decoder from the start does not pause before it.
    pub fn improve(&mut self, later: Self) {
        if self.opening == Opening::Block {
            *self = later;
        }
    }
}

pub(crate) trait Watcher {
    /// The file's bytes from `offset` on. They leave no gap, but may have been shown before.
    fn input(&mut self, offset: u64, bytes: &[u8]);

    /// It comes before the output that follows it.
    fn place(&mut self, place: Place);

    /// It comes after the input that it was made from.
    fn output(&mut self, bytes: &[u8]);
}
