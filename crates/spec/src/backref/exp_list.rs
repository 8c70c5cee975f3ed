//! The paper's `ExpList`.

use alloc::sync::Arc;
use core::fmt;

/// A persistent list in which item `i` is reached in about log `i` steps, so near items are cheap.
///
/// A clone takes constant time and shares all items. A push takes constant time on average, and
/// leaves the list that it was made from as it is.
///
/// ```
/// use relflate_spec::backref::ExpList;
///
/// let older = ExpList::new().pushed('a');
/// let newer = older.pushed('b');
/// assert_eq!((newer.get(0), newer.get(1)), (Some(&'b'), Some(&'a')));
/// assert_eq!((older.get(0), older.get(1)), (Some(&'a'), None));
/// ```
pub struct ExpList<T>(Option<Arc<Level<T>>>);

/// The paper's `Econs1`, or with `second` its `Econs2`. At level `k` a tree has 2^`k` items.
struct Level<T> {
    first: Arc<Tree<T>>,
    second: Option<Arc<Tree<T>>>,
    rest: ExpList<T>,
}

/// The paper nests pair types without end. Rust cannot, so the nesting is in the values.
enum Tree<T> {
    Item(T),
    Pair(Arc<Self>, Arc<Self>),
}

impl<T> ExpList<T> {
    /// The empty list.
    pub const fn new() -> Self {
        Self(None)
    }

    /// This list with `item` in front, at index 0.
    #[must_use]
    pub fn pushed(&self, item: T) -> Self {
        self.with_tree(Arc::new(Tree::Item(item)))
    }

    fn with_tree(&self, first: Arc<Tree<T>>) -> Self {
        let (second, rest) = match self.0.as_deref() {
            None => (None, Self::new()),
            Some(Level { first, second: None, rest }) => (Some(first.clone()), rest.clone()),
            Some(Level { first, second: Some(second), rest }) => {
                (None, rest.with_tree(Arc::new(Tree::Pair(first.clone(), second.clone()))))
            }
        };
        Self(Some(Arc::new(Level { first, second, rest })))
    }

    /// The item that was pushed `index` pushes before the latest.
    pub fn get(&self, mut index: usize) -> Option<&T> {
        for (tree, size) in self.trees() {
            match index.checked_sub(size) {
                Some(further) => index = further,
                None => return Some(tree.get(index, size)),
            }
        }
        None
    }

    /// How many items there are. It takes logarithmic time.
    pub fn len(&self) -> usize {
        self.trees().map(|(_, size)| size).sum()
    }

    /// Whether there is no item.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The items, the latest first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.trees().flat_map(|(tree, size)| (0..size).map(move |index| tree.get(index, size)))
    }

    /// Each tree with its number of items.
    fn trees(&self) -> impl Iterator<Item = (&Tree<T>, usize)> {
        let levels = core::iter::successors(self.0.as_deref(), |level| level.rest.0.as_deref());
        levels.enumerate().flat_map(|(depth, Level { first, second, .. })| {
            core::iter::once(first).chain(second).map(move |tree| (&**tree, 1 << depth))
        })
    }
}

impl<T> Tree<T> {
    fn get(&self, index: usize, size: usize) -> &T {
        match self {
            Self::Item(item) => item,
            Self::Pair(newer, _) if index < size / 2 => newer.get(index, size / 2),
            Self::Pair(_, older) => older.get(index - size / 2, size / 2),
        }
    }
}

impl<T> Clone for ExpList<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Default for ExpList<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: fmt::Debug> fmt::Debug for ExpList<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
