//! Relations whose type is hidden, and so may hold themselves.

use alloc::sync::Arc;
use core::fmt;

use super::fail;
use crate::pull::Supply;
use crate::reason::TOO_DEEP;
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Lawful, Relation, Rng, Stop, Violation, Writer};

/// A lawful relation of any type, cheap to clone. See [`Decide::boxed`].
pub struct Boxed<V> {
    relation: Arc<dyn Lawful<Value = V> + Send + Sync>,
    /// Whether it is inside a [`recursive`] one, and so is left out of a sample that is large enough.
    is_nested: bool,
}

impl<V> Boxed<V> {
    pub(crate) fn new(relation: impl Lawful<Value = V> + Send + Sync + 'static) -> Self {
        Self { relation: Arc::new(relation), is_nested: false }
    }
}

/// A relation that holds itself. `define` gets the relation of what is nested one level deeper.
/// More than `max_depth` levels are the violation `too-deep`, when reading and when writing.
///
/// Every level is built at once, and takes stack when it is reached. Some hundreds are safe.
///
/// ```
/// use relflate_spec::notation::*;
///
/// #[derive(Debug, PartialEq)]
/// struct Tree(Vec<Tree>);
///
/// relation! {
///     fn tree(subtree: Boxed<Tree>) -> Tree {
///         n <- byte() = children.len();
///         children <- count(n.into(), subtree);
///         => Tree(children)
///     }
/// }
///
/// let tree = recursive(100, tree);
/// assert_eq!(tree.decide_all(&[2, 0, 0])?, Tree(vec![Tree(vec![]), Tree(vec![])]));
/// let violation = tree.decide_all(&[0xff; 10_000]).unwrap_err();
/// assert_eq!((violation.reason().id(), violation.bit()), ("too-deep", 800));
/// # Ok::<(), Violation>(())
/// ```
pub fn recursive<V: 'static, R>(max_depth: u32, define: impl Fn(Boxed<V>) -> R) -> Boxed<V>
where
    R: Lawful<Value = V> + Send + Sync + 'static,
{
    let deepest = fail(TOO_DEEP.with("limit", max_depth)).boxed();
    (0..max_depth).fold(deepest, |deeper, _| define(Boxed { is_nested: true, ..deeper }).boxed())
}

impl<V> Clone for Boxed<V> {
    fn clone(&self) -> Self {
        Self { relation: Arc::clone(&self.relation), ..*self }
    }
}

impl<V> fmt::Debug for Boxed<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Boxed").finish_non_exhaustive()
    }
}

impl<V> Decide for Boxed<V> {
    type Value = V;

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<V, Stop> {
        let outer = input.stack;
        input.stack = outer.entered(input.position())?;
        let value = self.relation.read(input);
        input.stack = outer;
        value
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<V, Stop> {
        let outer = *input.stack();
        *input.stack() = outer.entered(input.cursor().position())?;
        let value = self.relation.pull(input);
        *input.stack() = outer;
        value
    }
}

impl<V> Relation for Boxed<V> {
    fn write(&self, value: &V, out: &mut Writer) -> Result<(), Violation> {
        self.relation.write(value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<V> {
        let outer = rng.stack;
        rng.stack = outer.entered(0).ok().filter(|_| !self.is_nested || rng.may_nest())?;
        // Its size tells most boxed branches apart.
        let value =
            rng.within(size_of_val(&*self.relation) as u64, |rng| self.relation.draw(rng, out));
        rng.stack = outer;
        value
    }
}

preserves_laws!([V] Boxed<V>);
