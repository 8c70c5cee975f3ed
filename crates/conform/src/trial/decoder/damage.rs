//! Small changes to the fields of a valid file.

use std::ops::Range;

use relflate_spec::{BitOrder, Rng, Violation};

use crate::trial::draw::Draw;
use crate::trial::trace::Field;

/// How the bits of a field make its number.
#[derive(Clone, Copy)]
enum Layout {
    Packed,
    BitsReversed,
    BytesSwapped,
}

/// A field of up to 64 bits in a file.
struct Slot {
    bits: Range<u64>,
    packing: BitOrder,
    layout: Layout,
}

impl Slot {
    /// With the layout in which it holds `value`, if there is one.
    fn holding(file: &[u8], bits: &Range<u64>, packing: BitOrder, value: u64) -> Option<Self> {
        let width = bits.end - bits.start;
        let layouts = [Layout::Packed, Layout::BitsReversed, Layout::BytesSwapped];
        let layouts = layouts.into_iter().take(if width.is_multiple_of(8) { 3 } else { 2 });
        let mut slots = layouts.map(|layout| Self { bits: bits.clone(), packing, layout });
        (width <= 64 && bits.end <= 8 * file.len() as u64)
            .then(|| slots.find(|slot| slot.get(file) == value))?
    }

    /// For each of its bits from the least significant: the byte, and the mask.
    fn places(&self) -> impl Iterator<Item = (usize, u8)> {
        let (width, is_lsb) = (self.bits.end - self.bits.start, self.packing == BitOrder::LsbFirst);
        (0..width).map(move |rank| {
            let rank = match self.layout {
                Layout::Packed => rank,
                Layout::BitsReversed => width - 1 - rank,
                Layout::BytesSwapped => width - 8 - rank / 8 * 8 + rank % 8,
            };
            let bit = if is_lsb { self.bits.start + rank } else { self.bits.end - 1 - rank };
            ((bit / 8) as usize, if is_lsb { 1 << (bit % 8) } else { 0x80 >> (bit % 8) })
        })
    }

    fn get(&self, file: &[u8]) -> u64 {
        self.places()
            .enumerate()
            .map(|(rank, (at, mask))| u64::from(file[at] & mask != 0) << rank)
            .sum()
    }

    fn set(&self, file: &mut [u8], value: u64) {
        for (rank, (at, mask)) in self.places().enumerate() {
            file[at] = file[at] & !mask | if value >> rank & 1 == 1 { mask } else { 0 };
        }
    }
}

/// A valid file, with its fields by rule.
pub(super) struct Original {
    file: Vec<u8>,
    packing: BitOrder,
    rules: Vec<Vec<Field>>,
}

impl Original {
    /// `None` if it is empty.
    pub fn new(file: &[u8], fields: &[Field], packing: BitOrder) -> Option<Self> {
        let whole = Field { name: "", bits: 0..8 * file.len() as u64, value: None };
        let mut fields =
            Vec::from_iter(fields.iter().filter(|field| field.bits.end <= whole.bits.end).cloned());
        fields.push(whole);
        fields.sort_by_key(|field| field.name);
        let rules =
            fields.chunk_by(|one, other| one.name == other.name).map(<[_]>::to_vec).collect();
        (!file.is_empty()).then(|| Self { file: file.to_vec(), packing, rules })
    }

    /// The file with one change. Each rule is as likely to be hit, however many bits it has.
    pub fn damaged(&self, rng: &mut Rng) -> Vec<u8> {
        let fields = &self.rules[rng.below(self.rules.len())];
        let field = &fields[rng.toward_ends(0..=fields.len() - 1)];
        let (bits, mut file) = (&field.bits, self.file.clone());
        let bytes = (bits.start / 8) as usize..bits.end.div_ceil(8) as usize;
        match rng.below(24) {
            // Many a command takes no input for no output.
            0 => file.truncate(rng.one_of(&[bytes.start, bytes.end - 1, bytes.end]).max(1)),
            1 if bytes.len() < file.len() => drop(file.drain(bytes)),
            2 => drop(file.splice(bytes.end..bytes.end, self.file[bytes].iter().copied())),
            3 => file.insert(bytes.end, rng.one_of(&[0, 1, 0xff])),
            _ => {
                let slot =
                    field.value.and_then(|value| Slot::holding(&file, bits, self.packing, value));
                let slot = slot.unwrap_or_else(|| self.part_of(rng, bits));
                let (old, width) = (slot.get(&file), (slot.bits.end - slot.bits.start) as usize);
                let (any, bit) = (rng.next_u64(), 1 << rng.below(width));
                let (up, down) = (old.wrapping_add(1), old.wrapping_sub(1));
                slot.set(
                    &mut file,
                    rng.one_of(&[0, u64::MAX, up, up, down, down, old ^ bit, old ^ bit, any]),
                );
            }
        }
        file
    }

    /// All of a short stretch, or up to a byte of a long one, which is often at an end.
    fn part_of(&self, rng: &mut Rng, bits: &Range<u64>) -> Slot {
        let len = (bits.end - bits.start) as usize;
        let width = if len <= 16 && rng.one_in(2) { len } else { rng.within(1..=len.min(8)) };
        let start = bits.start + rng.toward_ends(0..=len - width) as u64;
        Slot { bits: start..start + width as u64, packing: self.packing, layout: Layout::Packed }
    }

    /// `damaged` with the checksum or size set right that `fault` is about, so that the change shows.
    pub fn mended(&self, damaged: &[u8], fault: &Violation) -> Option<Vec<u8>> {
        let names = [("found", "expected"), ("expected", "found"), ("announced", "size")];
        let (slot, right) = names.into_iter().find_map(|(stated, right)| {
            let (stated, right) = (fault.fact(stated)?, fault.fact(right)?);
            let fields = self.rules.iter().flatten().filter(|field| field.value == Some(stated));
            let slots = fields
                .filter_map(|field| Slot::holding(damaged, &field.bits, self.packing, stated));
            Some((slots.min_by_key(|slot| slot.bits.start.abs_diff(fault.bit()))?, right))
        })?;
        let mut file = damaged.to_vec();
        slot.set(&mut file, right);
        Some(file)
    }
}
