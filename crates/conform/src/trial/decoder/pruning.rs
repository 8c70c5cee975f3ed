//! Makes a valid file of Deflate smaller through its tree, so that its checksum and codes stay right.

use relflate_spec::block::{Data, Profile};
use relflate_spec::container::{Container, FileFormat};
use relflate_spec::{BitOrder, Cursor, Decide, Relation};

use crate::trial::shrink::Attempt;

/// A larger file would take too much memory as a tree.
const LARGEST_FILE: usize = 1 << 20;

/// Tokens are taken out of so many blocks at the end, for each costs a copy of the tree.
const LAST_BLOCKS: usize = 32;

/// Gives `attempt` files of one member with ever fewer blocks and tokens.
pub(super) fn prune<E>(
    container: Container,
    file: &[u8],
    mut attempt: impl FnMut(&[u8]) -> Result<Attempt, E>,
) -> Result<(), E> {
    let member = FileFormat::new(container).profile(Profile::Compat).member();
    let start = Cursor::new(&file[..file.len().min(LARGEST_FILE)], BitOrder::LsbFirst);
    let Ok(mut tree) = member.decide_all(start) else { return Ok(()) };
    let mut try_tree = |tree: &_| {
        member
            .emit_bytes(tree, BitOrder::LsbFirst)
            .map_or(Ok(Attempt::Passes), |file| attempt(&file))
    };
    tree.stream.padding = 0;

    let mut smaller = tree.clone();
    let mut goes_on = thin(&mut tree.stream.blocks, |blocks| {
        smaller.stream.blocks = blocks.to_vec();
        let count = blocks.len();
        smaller
            .stream
            .blocks
            .iter_mut()
            .zip(1..)
            .for_each(|(block, place)| block.header.last = place == count);
        try_tree(&smaller)
    })?;
    tree.stream.blocks.last_mut().into_iter().for_each(|block| block.header.last = true);
    for at in (0..tree.stream.blocks.len()).rev().take(LAST_BLOCKS) {
        let mut smaller = tree.clone();
        let Data::Tokens(tokens) = &mut tree.stream.blocks[at].data else { continue };
        goes_on = goes_on
            && thin(tokens, |tokens| {
                smaller.stream.blocks[at].data = Data::Tokens(tokens.to_vec());
                try_tree(&smaller)
            })?;
        if !goes_on {
            break;
        }
    }
    Ok(())
}

/// Takes ever shorter stretches out of `items`, from the end. Says whether `attempt` would go on.
fn thin<T: Clone, E>(
    items: &mut Vec<T>,
    mut attempt: impl FnMut(&[T]) -> Result<Attempt, E>,
) -> Result<bool, E> {
    let mut step = items.len() / 2;
    while step > items.len() / 16 {
        // The last item may be what ends them, so it goes only by itself.
        let mut end = items.len() - usize::from(step > 1);
        while let Some(start) = end.checked_sub(step) {
            let fewer = [&items[..start], &items[end..]].concat();
            match attempt(&fewer)? {
                Attempt::StillFails => *items = fewer,
                Attempt::Passes => {}
                Attempt::GiveUp => return Ok(false),
            }
            end = start;
        }
        step = (step / 2).min(items.len() / 2);
    }
    Ok(true)
}
