//! A decoder that enters a file in the middle, and one that takes over where such a decoder stands.

use alloc::vec::Vec;

use relflate_spec::backref::Reach;
use relflate_spec::block::{BlockFormat, Codings};
use relflate_spec::container::Digest;

use super::cell::Cell;
use super::entry::Entry;
use super::machine::{Machine, Pause, State};
use super::{Decoder, marks};

/// Where a decoder stands, and what it has passed since its entry.
pub(super) struct Standing {
    pub bit: u64,
    state: State,
    in_last_block: bool,
    codings: Option<Codings>,
    kept: Vec<u8>,
    reach: Reach,
    /// Of the current member's output, as far as it has no marks.
    digest: Digest,
    members: u64,
    blocks: u64,
    coded_blocks: u64,
    output_len: u64,
    checked_len: u64,
}

impl<F: BlockFormat> Decoder<F> {
    /// Starts over at `entry`, which lies in `byte`, and appends to what is in the window. A block
    /// gets a history of marks, and the decoder is done when it comes to that member's trailer.
    pub(super) fn enter(&mut self, entry: Entry, byte: u8, window: u32) {
        self.stand_at(entry, byte);
        if let Entry::Block(_) = entry {
            self.machine.digest = Digest::new(self.machine.options.format.container());
            self.machine.skip_header(window, window.into());
            (self.machine.cell, self.machine.has_entered) = (Cell::Marked, true);
            self.machine.body.allow_marks();
            marks::fill(self.window.add_history(Cell::Marked.size() * window as usize));
        }
    }

    pub(super) fn stand_at(&mut self, entry: Entry, byte: u8) {
        self.machine.reset();
        (self.machine.bit, self.outcome) = (entry.bit(), Ok(Pause::Starved(None)));
        self.kept.clear();
        self.kept.extend((!entry.bit().is_multiple_of(8)).then_some(byte));
    }

    /// [`enter`](Self::enter) in an empty window, and with so much of the output limit spent.
    pub(super) fn reenter(&mut self, entry: Entry, byte: u8, output_len: u64) {
        self.window.reset(&[]);
        self.enter(entry, byte, self.machine.options.format.blocks().window());
        self.machine.reach =
            self.machine.reach.after(output_len).unwrap_or(self.machine.reach.limited_to(0));
    }

    /// Goes on after the trailer that it is done at, which ends at this byte.
    pub(super) fn leave(&mut self, byte: u64) {
        let machine = &mut self.machine;
        (machine.bit, machine.cell, machine.has_entered) = (8 * byte, Cell::Byte, false);
        machine.end_member();
        self.window.reset(&[]);
        self.outcome = Ok(Pause::Full(0));
    }

    /// Whether it has consumed just what precedes `entry`, and expects what `next` starts there.
    pub(super) fn stands_at(&self, entry: Entry, next: &[u8]) -> bool {
        self.machine.bit == entry.bit()
            && match (entry, self.machine.state) {
                (Entry::Block(_), State::BlockHeader) => true,
                (Entry::Member(_), State::Tail(tail)) => tail.starts_member(next) == Some(true),
                _ => false,
            }
    }

    pub(super) fn standing(&self) -> Standing {
        let Machine { bit, state, in_last_block, reach, members, blocks, .. } = self.machine;
        let Machine { coded_blocks, output_len, checked_len, .. } = self.machine;
        Standing {
            bit,
            state,
            in_last_block,
            codings: self
                .machine
                .body
                .codings()
                .filter(|_| matches!(state, State::Tokens))
                .cloned(),
            kept: self.kept.clone(),
            reach,
            digest: self.machine.digest.clone(),
            members,
            blocks,
            coded_blocks,
            output_len,
            checked_len,
        }
    }

    /// The reach after going from `entry` to `standing`, if this decoder would have come that far:
    /// the way's farthest match reaches `farthest` bytes before the entry.
    pub(super) fn reach_at(
        &self,
        entry: Entry,
        standing: &Standing,
        farthest: usize,
    ) -> Option<Reach> {
        let (own, theirs) = (self.machine.reach, standing.reach);
        let after = own.after(standing.output_len).ok()?;
        if let State::Raw { left } = standing.state {
            // A raw block that would pass the output limit is refused at its start.
            after.after(left.into()).ok()?;
        }
        match entry {
            Entry::Member(_) => Some(after.restarted(theirs.window(), theirs.available())),
            Entry::Block(_) => (own.window() == theirs.window()
                && farthest as u64 <= own.available().min(own.window().into()))
            .then_some(after),
        }
    }

    /// Goes on from `standing`, where the output ends with `latest`. The last byte is left pending,
    /// so that the rules for withholding it apply.
    ///
    /// From a block on, the output's digest is not known yet. Until that is [settled](Self::settle),
    /// the decoder halts at the trailer.
    pub(super) fn take_over(
        &mut self,
        entry: Entry,
        standing: Standing,
        reach: Reach,
        latest: &[u8],
    ) -> Option<Digest> {
        let machine = &mut self.machine;
        let before = core::mem::replace(&mut machine.digest, standing.digest);
        machine.has_entered = matches!(entry, Entry::Block(_));
        if standing.members > 0 {
            machine.checked_len = machine.output_len + standing.checked_len;
        }
        (machine.bit, machine.state, machine.reach) = (standing.bit, standing.state, reach);
        machine.in_last_block = standing.in_last_block;
        machine.members += standing.members;
        machine.blocks += standing.blocks;
        machine.coded_blocks += standing.coded_blocks;
        machine.output_len += standing.output_len;
        if let Some(codings) = &standing.codings {
            machine.resume_tokens(codings);
        }
        self.window.reset(latest);
        let last = standing.output_len.min(1);
        self.window.take_back(last as usize);
        self.total_out += standing.output_len - last;
        // Whatever stopped the other decoder, this one finds out for itself.
        (self.kept, self.outcome) = (standing.kept, Ok(Pause::Full(0)));
        self.machine.has_entered.then_some(before)
    }

    /// Gives it the digest of all the member's output that it has not summed itself.
    pub(super) fn settle(&mut self, mut digest: Digest) {
        digest.append(&self.machine.digest);
        (self.machine.digest, self.machine.has_entered) = (digest, false);
        if let Ok(Pause::Done) = self.outcome {
            self.outcome = Ok(Pause::Full(0));
        }
    }
}
