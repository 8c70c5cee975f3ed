//! What gives a decoder its input, and the work of other threads.

use std::io;

use crate::Decoder;

/// What the decoder is to do next.
pub enum Next<'a, N> {
    /// Take this input, which is empty at the file's end.
    Input(&'a [u8]),
    /// It has adopted a stretch with these notes. Take the leader's pending output, and then feed
    /// the decoder nothing.
    Adopted(N),
}

pub(crate) trait Leader<F> {
    /// For a decoder that needs input, and has handed out all its output.
    fn next(&mut self, decoder: &mut Decoder<F>) -> io::Result<Next<'_, ()>>;

    /// Some of the output that was adopted last, and how much of that is left in all.
    fn pending(&self) -> &[u8];
    fn pending_len(&self) -> usize;
    fn hand_out(&mut self, count: usize);

    /// Has it ask the source again, though that has ended once.
    fn expect_more(&mut self);
}
