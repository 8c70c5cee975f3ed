//! Where blocks end. Tokens are counted in short segments, and neighbours are merged for as long as
//! one header for both is cheaper than a coding for each.

use alloc::{collections::BinaryHeap, vec::Vec};
use core::ops::Range;

use crate::cpu::Cpu;
use crate::encode::histogram::Histogram;
use crate::encode::token::Packed;

/// A stretch of tokens that is to be one block.
#[derive(Clone)]
pub(in crate::encode) struct Part {
    pub tokens: Range<usize>,
    pub bytes: usize,
    pub histogram: Histogram,
}

impl Part {
    #[inline(never)]
    pub fn of(cpu: Cpu, all: &[Packed], tokens: Range<usize>) -> Self {
        let own = &all[tokens.clone()];
        cpu.run(
            #[inline(always)]
            move || {
                let bytes = own.iter().map(|token| token.output_len() as u32).sum::<u32>() as usize;
                Self { tokens, bytes, histogram: Histogram::of(own) }
            },
        )
    }

    pub fn absorb(&mut self, next: &Self) {
        self.tokens.end = next.tokens.end;
        self.bytes += next.bytes;
        self.histogram.add(&next.histogram);
    }
}

#[derive(Clone, Copy)]
struct Link {
    previous: Option<usize>,
    next: usize,
    bits: f32,
    /// The estimate for this part merged with the next.
    merged_bits: f32,
    /// What that saves, as it stands in the queue; `None` once the part is gone.
    saving: Option<i32>,
}

#[derive(Clone, Default)]
pub(in crate::encode) struct Splitter {
    links: Vec<Link>,
    queue: BinaryHeap<(i32, usize)>,
}

impl Splitter {
    /// Merges neighbouring parts, the most alike first. A block is taken to cost `block_bits` beyond
    /// its code lengths, which may include a price for the time that it takes.
    pub fn merge(&mut self, cpu: Cpu, parts: &mut Vec<Part>, block_bits: f32) {
        if parts.len() < 2 {
            return;
        }
        self.queue.clear();
        self.links.clear();
        for (index, part) in parts.iter().enumerate() {
            let bits = part.histogram.estimate_with(cpu, &Histogram::EMPTY);
            let (previous, next) = (index.checked_sub(1), index + 1);
            self.links.push(Link { previous, next, bits, merged_bits: 0.0, saving: Some(0) });
        }
        for index in 0..parts.len() {
            self.offer(cpu, parts, index, block_bits);
        }
        while let Some((saving, index)) = self.queue.pop() {
            let link = self.links[index];
            if link.saving != Some(saving) {
                continue;
            }
            let (left, right) = parts.split_at_mut(link.next);
            left[index].absorb(&right[0]);
            let after = self.links[link.next].next;
            self.links[link.next].saving = None;
            (self.links[index].next, self.links[index].bits) = (after, link.merged_bits);
            if let Some(after) = self.links.get_mut(after) {
                after.previous = Some(index);
            }
            for changed in link.previous.into_iter().chain([index]) {
                self.offer(cpu, parts, changed, block_bits);
            }
        }
        let mut links = self.links.iter();
        parts.retain(|_| links.next().is_some_and(|link| link.saving.is_some()));
    }

    /// Queues the merging of a part with its next, if that saves anything.
    fn offer(&mut self, cpu: Cpu, parts: &[Part], index: usize, block_bits: f32) {
        let link = self.links[index];
        let mut saving = -1;
        if let Some(next) = parts.get(link.next) {
            let merged_bits = parts[index].histogram.estimate_with(cpu, &next.histogram);
            saving = (link.bits + self.links[link.next].bits + block_bits - merged_bits) as i32;
            self.links[index].merged_bits = merged_bits;
        }
        self.links[index].saving = Some(saving);
        if saving >= 0 {
            self.queue.push((saving, index));
        }
    }
}
