//! Writing the parts of a file one by one, as an encoder does.

use super::fast::{Cpu, Portable};
use super::fast_writing::Attempts;
use super::output::Outlet;
use super::producer::Producer;
use super::writing::Writing;
use crate::backref::window::{Buffer, Window};
use crate::{Relation, Violation, Writer};

/// Writes trees whose output is known beforehand: it is the `text` that is being compressed.
///
/// So it makes no output, and only counts how far the trees have come. It refuses what a rule refuses, but it
/// does not compare a match with the text, nor test what a rule expects to come next. Decode what it has written to
/// check that, as the encoders of `relflate_engine::format` do.
///
/// ```
/// use relflate_spec::{Writer, format::*};
///
/// let mut out = Emitter::new(Writer::new(BitOrder::LsbFirst), b"abcd", 0, 0, Portable);
/// out.field(&byte(), &2)?;
/// out.part(&many(stretch(2)), &vec![Stretch::given(2); 2])?;
/// assert_eq!(out.into_bits().as_bytes(), b"\x02abcd");
/// # Ok::<(), Violation>(())
/// ```
pub struct Emitter<'t, C = Portable> {
    out: Writing<'t>,
    cpu: Encoding<C>,
}

#[derive(Clone, Copy)]
struct Encoding<C>(C);

impl<C: Cpu> Cpu for Encoding<C> {
    const WRITES_FAST: bool = true;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        self.0.run(work)
    }
}

impl<'t, C: Cpu> Emitter<'t, C> {
    /// One that appends to `bits`. Earlier parts have stood for `text[..done]`, and `offset` bytes before that.
    ///
    /// # Panics
    /// If `done` is past the end of `text`.
    pub fn new(bits: Writer, text: &'t [u8], done: usize, offset: u64, cpu: C) -> Self {
        assert!(done <= text.len(), "`done` counts bytes of the text");
        let mut output = Outlet::new(Buffer::Absent, offset + text.len() as u64, u64::MAX);
        output.window = Window::given(text, done, offset);
        Self { out: Writing::new(bits, output), cpu: Encoding(cpu) }
    }

    /// Writes the value of a plain relation.
    pub fn field<R: Relation>(&mut self, relation: &R, value: &R::Value) -> Result<(), Violation> {
        relation.write(value, &mut self.out)
    }

    /// Writes a tree that stands for the next bytes of the text, and gives its meaning.
    pub fn part<P: Producer>(
        &mut self,
        rule: &P,
        tree: &P::Value,
    ) -> Result<P::Meaning, Violation> {
        self.out.settle();
        rule.write(tree, &mut self.out, self.cpu)
    }

    /// The same for a part that is worth it only in at most `max_bytes` all told, such as a compressed block. If it takes
    /// more, it gives `None` and nothing is written, even if the rule refuses so large a part.
    pub fn part_within<P: Producer>(
        &mut self,
        max_bytes: usize,
        rule: &P,
        tree: &P::Value,
    ) -> Result<Option<P::Meaning>, Violation> {
        self.out.settle();
        let (start, written) = (self.out.bookmark(), self.part(rule, tree));
        let end = if written.is_ok() { self.out.position() } else { self.out.furthest };
        if end.saturating_sub(start.position).div_ceil(8) <= max_bytes as u64 {
            return written.map(Some);
        }
        self.out.go_back(&start);
        Ok(None)
    }

    /// The same for a part that is written piece by piece, after a header that states its size in bytes. It says
    /// whether the `body`, without the header, fitted in `max_bytes`; if not, nothing is written.
    ///
    /// ```
    /// use relflate_spec::{Writer, format::*};
    ///
    /// let mut out = Emitter::new(Writer::new(BitOrder::LsbFirst), b"ab", 0, 0, Portable);
    /// assert!(out.sized_within(9, &byte(), |size| size as u8, |out| out.part(&stretch(2), &Stretch::given(2)))?);
    /// assert_eq!(out.into_bits().as_bytes(), b"\x02ab");
    /// # Ok::<(), Violation>(())
    /// ```
    pub fn sized_within<R: Relation>(
        &mut self,
        max_bytes: usize,
        header: &R,
        value: impl Fn(usize) -> R::Value,
        body: impl FnOnce(&mut Self) -> Result<(), Violation>,
    ) -> Result<bool, Violation> {
        self.out.settle();
        let start = self.out.bookmark();
        self.field(header, &value(max_bytes))?;
        let place = start.position..self.out.position();
        body(self)?;
        self.out.settle();
        let size = (self.out.position() - place.end).div_ceil(8);
        if size > max_bytes as u64 {
            self.out.go_back(&start);
            return Ok(false);
        }
        self.out.bits.replace(place, |out| header.write(&value(size as usize), out)).map(|_| true)
    }

    /// Writes parts of one rule, one after another: for each of `sources`, the one or two trees that `trees` gives. That is
    /// faster than a [`many`](super::many) of them, for it takes no list. `trees` may be called twice for a source.
    /// Where a sequence can take more than two trees, make a list of the trees, and write a `many`.
    ///
    /// ```
    /// use relflate_spec::{Writer, format::*};
    ///
    /// let mut out = Emitter::new(Writer::new(BitOrder::LsbFirst), b"abcdef", 0, 0, Portable);
    /// out.each(&stretch(2), &[false, true], |&twice| [true, twice].map(|is| is.then(|| Stretch::given(2))))?;
    /// assert_eq!(out.text_left(), 0);
    /// # Ok::<(), Violation>(())
    /// ```
    pub fn each<P: Producer, Source>(
        &mut self,
        rule: &P,
        sources: &[Source],
        trees: impl Fn(&Source) -> [Option<P::Value>; 2],
    ) -> Result<(), Violation> {
        let (mut index, mut attempts, trees) = (0, Attempts::default(), &trees);
        self.out.settle();
        while let Some(source) = sources.get(index) {
            if P::HAS_FAST_PATH && attempts.is_due(index) {
                (index, ()) = attempts.write(
                    (sources, index),
                    (),
                    (&mut self.out, self.cpu),
                    #[inline(always)]
                    move |(), source, fast| {
                        let [first, second] = trees(source);
                        if let Some(tree) = first {
                            rule.write_fast(&tree, fast)?;
                        }
                        if let Some(tree) = second {
                            rule.write_fast(&tree, fast)?;
                        }
                        Some(())
                    },
                );
            } else {
                trees(source)
                    .into_iter()
                    .flatten()
                    .try_for_each(|tree| self.part(rule, &tree).map(drop))?;
                index += 1;
            }
        }
        Ok(())
    }

    /// How many bytes of the text no part has stood for yet.
    pub fn text_left(&self) -> usize {
        self.out.output.window.ahead().map_or(0, <[u8]>::len)
    }

    /// All that it has written.
    pub fn into_bits(self) -> Writer {
        self.out.bits
    }
}
