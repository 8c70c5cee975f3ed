//! A file's rules with their types hidden, for tools that serve any format.

use alloc::{sync::Arc, vec::Vec};
use core::fmt;

use super::driver::{Driver, Rules};
use super::fast::Cpu;
use super::output::Outlet;
use super::producer::Producer;
use super::whole::{Resolved, Sample, WholeFile};
use crate::backref::window::Buffer;
use crate::trace::Trace;
use crate::{BitOrder, Rng, Violation};

trait WithTree: Rules {
    fn resolve(&self, file: &[u8], max_output: u64, trace: Option<&Trace>) -> Resolved<()>;
    fn emit_again(&self, file: &[u8], max_output: u64) -> Result<Vec<u8>, Violation>;
    fn sample(&self, rng: &mut Rng) -> Option<Sample<()>>;
}

impl<P: Producer + Send + Sync, C: Cpu> WithTree for WholeFile<P, C> {
    fn resolve(&self, file: &[u8], max_output: u64, trace: Option<&Trace>) -> Resolved<()> {
        let Resolved { tree, output } = self.resolve_traced(file, max_output, trace);
        Resolved { tree: tree.map(drop), output }
    }

    fn emit_again(&self, file: &[u8], max_output: u64) -> Result<Vec<u8>, Violation> {
        self.emit_bytes(&self.resolve_up_to(file, max_output).tree?)
    }

    fn sample(&self, rng: &mut Rng) -> Option<Sample<()>> {
        WholeFile::sample(self, rng).map(|Sample { file, output, .. }| Sample {
            tree: (),
            file,
            output,
        })
    }
}

/// A [`WholeFile`] of any type: both its readings, and its sampler. It is cheap to clone.
///
/// ```
/// use relflate_spec::format::*;
///
/// let rules = FileRules::from(WholeFile::new(many(literals(2)), BitOrder::LsbFirst));
/// let resolved = rules.max_output(3).resolve(b"abcd");
/// assert_eq!((&resolved.output[..], resolved.tree.unwrap_err().reason().id()), (&b"ab"[..], "output-limit"));
/// ```
#[derive(Clone)]
pub struct FileRules {
    rules: Arc<dyn WithTree>,
    packing: BitOrder,
    max_output: u64,
    max_window: u64,
}

impl<P: Producer + Send + Sync + 'static, C: Cpu> From<WholeFile<P, C>> for FileRules {
    fn from(file: WholeFile<P, C>) -> Self {
        let WholeFile { packing, max_output, max_window, .. } = file;
        Self { rules: Arc::new(file), packing, max_output, max_window }
    }
}

impl FileRules {
    /// Lowers the limit on the output of both readings.
    #[must_use]
    pub fn max_output(self, bytes: u64) -> Self {
        Self { max_output: self.max_output.min(bytes), ..self }
    }

    /// How the bits are packed into bytes.
    pub fn packing(&self) -> BitOrder {
        self.packing
    }

    /// The reading without a tree.
    pub fn driver(&self) -> Driver<'static> {
        let output = Outlet::new(Buffer::Own(Vec::new()), self.max_output, self.max_window);
        Driver::new(self.rules.clone(), self.packing, output)
    }

    /// The reading with a tree, which is then dropped. Its memory grows with the file.
    pub fn resolve(&self, file: &[u8]) -> Resolved<()> {
        self.rules.resolve(file, self.max_output, None)
    }

    /// What the reading with a tree meets in `file`.
    #[cfg(feature = "quickcheck")]
    pub(crate) fn trace(&self, file: &[u8]) -> Vec<crate::trace::Event> {
        let trace = Trace::default();
        self.rules.resolve(file, self.max_output, Some(&trace));
        trace.into_inner()
    }

    /// Reads `file` into its tree, and writes that out. It is the same file if the tree is lossless.
    pub fn emit_again(&self, file: &[u8]) -> Result<Vec<u8>, Violation> {
        self.rules.emit_again(file, self.max_output)
    }

    /// See [`WholeFile::sample`].
    pub fn sample(&self, rng: &mut Rng) -> Option<Sample<()>> {
        self.rules.sample(rng)
    }
}

impl fmt::Debug for FileRules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FileRules").field("packing", &self.packing).finish_non_exhaustive()
    }
}
