//! The branch filters. The encoder has added each call's address to its target, and this takes it off.
//!
//! The format's text only names them. What they do is what XZ Utils does, and tests compare the two.

use super::tree::Processor;

impl Processor {
    pub(super) const ALL: [Self; 8] = [
        Self::X86,
        Self::PowerPc,
        Self::Ia64,
        Self::Arm,
        Self::ArmThumb,
        Self::Sparc,
        Self::Arm64,
        Self::RiscV,
    ];

    /// Its instructions start at multiples of this.
    pub(super) fn alignment(self) -> u32 {
        match self {
            Self::X86 => 1,
            Self::ArmThumb | Self::RiscV => 2,
            Self::PowerPc | Self::Arm | Self::Sparc | Self::Arm64 => 4,
            Self::Ia64 => 16,
        }
    }
}

/// One branch filter, in the middle of its data.
#[derive(Clone)]
pub struct Branches {
    processor: Processor,
    /// That of the next byte.
    address: u32,
    near: NearCalls,
}

impl Branches {
    pub fn new(processor: Processor, address: u32) -> Self {
        Self { processor, address, near: NearCalls::default() }
    }

    /// Says how many of the first bytes are done.
    pub fn undo(&mut self, bytes: &mut [u8]) -> usize {
        let start = self.address;
        let done = match self.processor {
            Processor::X86 => x86(bytes, start, &mut self.near),
            Processor::PowerPc => walk(bytes, start, |at, address| {
                word(at, (u32::from_be_bytes, u32::to_be_bytes), |it| power_pc(it, address))
            }),
            Processor::Ia64 => walk(bytes, start, ia64),
            Processor::Arm => walk(bytes, start, |at, address| {
                word(at, (u32::from_le_bytes, u32::to_le_bytes), |it| arm(it, address))
            }),
            Processor::ArmThumb => walk(bytes, start, arm_thumb),
            Processor::Sparc => walk(bytes, start, |at, address| {
                word(at, (u32::from_be_bytes, u32::to_be_bytes), |it| sparc(it, address))
            }),
            Processor::Arm64 => walk(bytes, start, |at, address| {
                word(at, (u32::from_le_bytes, u32::to_le_bytes), |it| arm64(it, address))
            }),
            Processor::RiscV => walk(bytes, start, risc_v),
        };
        self.address = start.wrapping_add(done as u32);
        done
    }
}

/// Calls `step` for as long as `N` bytes are left. It gets their address, and says how far to go on.
#[inline(always)]
fn walk<const N: usize>(
    bytes: &mut [u8],
    start: u32,
    step: impl Fn(&mut [u8; N], u32) -> usize,
) -> usize {
    let mut at = 0;
    while let Some(next) = bytes[at..].first_chunk_mut() {
        at += step(next, start.wrapping_add(at as u32));
    }
    at
}

type ByteOrder = (fn([u8; 4]) -> u32, fn(u32) -> [u8; 4]);

#[inline(always)]
fn word(
    bytes: &mut [u8; 4],
    (read, write): ByteOrder,
    change: impl Fn(u32) -> Option<u32>,
) -> usize {
    if let Some(changed) = change(read(*bytes)) {
        *bytes = write(changed);
    }
    bytes.len()
}

/// `word`, with the bits of `mask` taken from `bits`.
fn with_bits(word: u32, mask: u32, bits: u32) -> u32 {
    word & !mask | bits & mask
}

fn power_pc(word: u32, address: u32) -> Option<u32> {
    (word & 0xfc00_0003 == 0x4800_0001)
        .then(|| with_bits(word, 0x03ff_fffc, word.wrapping_sub(address)))
}

fn arm(word: u32, address: u32) -> Option<u32> {
    (word >> 24 == 0xeb)
        .then(|| with_bits(word, 0x00ff_ffff, word.wrapping_sub(address.wrapping_add(8) >> 2)))
}

/// Only a call whose target is within 23 bits, with their sign.
fn sparc(word: u32, address: u32) -> Option<u32> {
    let target = (word.wrapping_sub(address >> 2) << 9).cast_signed() >> 9;
    matches!(word >> 22, 0x100 | 0x1ff)
        .then(|| with_bits(word, 0x3fff_ffff, target.cast_unsigned()))
}

/// `bl`, and an `adrp` whose page is within 18 bits, with their sign.
fn arm64(word: u32, address: u32) -> Option<u32> {
    if word >> 26 == 0x25 {
        return Some(with_bits(word, 0x03ff_ffff, word.wrapping_sub(address >> 2)));
    }
    let page = word >> 29 & 3 | word >> 3 & 0x001f_fffc;
    (word & 0x9f00_0000 == 0x9000_0000 && matches!(page >> 17, 0 | 0xf)).then(|| {
        let page = ((page.wrapping_sub(address >> 12) << 14).cast_signed() >> 14).cast_unsigned();
        with_bits(with_bits(word, 0x6000_0000, page << 29), 0x00ff_ffe0, page << 3)
    })
}

/// `bl` is two halves, each with 11 bits of the target.
fn arm_thumb(bytes: &mut [u8; 4], address: u32) -> usize {
    let halves = u32::from_le_bytes(*bytes);
    if halves & 0xf800_f800 != 0xf800_f000 {
        return 2;
    }
    let target = (halves << 11 & 0x003f_f800 | halves >> 16 & 0x7ff)
        .wrapping_sub(address.wrapping_add(4) >> 1);
    *bytes =
        with_bits(with_bits(halves, 0x7ff, target >> 11), 0x07ff_0000, target << 16).to_le_bytes();
    4
}

/// A bundle is five bits that say which of its three slots hold branches, and 41 bits for each.
fn ia64(bytes: &mut [u8; 16], address: u32) -> usize {
    let mut bundle = u128::from_le_bytes(*bytes);
    let slots = match bundle & 0x1e {
        0x10 | 0x18 | 0x1c => 2..3,
        0x12 => 1..3,
        0x16 => 0..3,
        _ => 0..0,
    };
    for shift in slots.map(|slot| 5 + 41 * slot) {
        let instruction = bundle >> shift;
        if instruction >> 37 & 0xf == 5 && instruction >> 9 & 7 == 0 {
            let target = (instruction >> 13 & 0xf_ffff | (instruction >> 36 & 1) << 20)
                .wrapping_sub((address >> 4).into());
            let bits = (target & 0xf_ffff) << 13 | (target >> 20 & 1) << 36;
            bundle = bundle & !((0xf_ffff << 13 | 1 << 36) << shift) | bits << shift;
        }
    }
    *bytes = bundle.to_le_bytes();
    bytes.len()
}

/// `jal` that links, and `auipc` with the instruction that uses its register.
fn risc_v(bytes: &mut [u8; 8], address: u32) -> usize {
    const AUIPC: u32 = 0x17;
    let both = u64::from_le_bytes(*bytes);
    let (first, second) = (both as u32, (both >> 32) as u32);
    if first & 0xdff == 0xef {
        let target =
            (first.swap_bytes() << 1 & 0x1_fffe | first << 5 & 0x1e_0000).wrapping_sub(address);
        let spread = target & 0xf_f000
            | (target & 0x800) << 9
            | (target & 0x7fe) << 20
            | (target & 0x10_0000) << 11;
        bytes[..4].copy_from_slice(&(first & 0xfff | spread).to_le_bytes());
        return 4;
    }
    if first & 0x7f != AUIPC {
        return 2;
    }
    // The encoder marks a pair that it has changed with the register x2, and swaps any such pair that
    // the program itself has into the form of an unchanged one.
    let (register, moved) = (first >> 7 & 0x1f, first >> 27);
    let (first, second) = if !matches!(register, 0 | 2) {
        if second & 3 != 3 || second >> 15 & 0x1f != register {
            return 6;
        }
        (AUIPC | 2 << 7 | second << 12, (first & 0xffff_f000).wrapping_add(second >> 20))
    } else if first & 0x3fff == 0x3000 | 2 << 7 | AUIPC && !matches!(moved, 0 | 2) {
        let target = second.swap_bytes().wrapping_sub(address);
        (AUIPC | moved << 7 | target.wrapping_add(0x800) & 0xffff_f000, first >> 12 | target << 20)
    } else {
        return 4;
    };
    *bytes = (u64::from(second) << 32 | u64::from(first)).to_le_bytes();
    8
}

/// The opcodes of calls in the three latest bytes that were left as they are. Bit 0 is the latest byte.
#[derive(Clone, Copy, Default)]
struct NearCalls {
    opcodes: u8,
    /// Those of them whose targets looked near.
    plausible: u8,
}

impl NearCalls {
    fn after(self, bytes: usize) -> Self {
        let later = |bits: u8| bits << bytes.min(3) & 0b111;
        Self { opcodes: later(self.opcodes), plausible: later(self.plausible) }
    }
}

/// `call` and `jmp` with a target within 25 bits. An opcode may as well be a byte of another's target,
/// so one that comes just after others is left, or changed so that they still read the same.
fn x86(bytes: &mut [u8], start: u32, near: &mut NearCalls) -> usize {
    let is_plausible = |top: u32| matches!(top as u8, 0 | 0xff);
    let (mut at, end) = (0, bytes.len().saturating_sub(4));
    while at < end {
        let skipped =
            bytes[at..end].iter().position(|byte| byte & 0xfe == 0xe8).unwrap_or(end - at);
        (at, *near) = (at + skipped, near.after(skipped));
        let Some(operand) = bytes[at + 1..].first_chunk_mut().filter(|_| at < end) else { break };
        let (absolute, next) =
            (u32::from_le_bytes(*operand), start.wrapping_add(at as u32).wrapping_add(5));
        if !is_plausible(absolute >> 24) || near.plausible != 0 || near.opcodes.count_ones() > 1 {
            *near = near.after(1);
            near.opcodes |= 1;
            near.plausible |= u8::from(is_plausible(absolute >> 24));
            at += 1;
            continue;
        }
        let mut target = absolute.wrapping_sub(next);
        if near.opcodes != 0 {
            // Where the earlier opcode's target has its top byte.
            let shift = 16 - 8 * near.opcodes.trailing_zeros();
            if is_plausible(target >> shift) {
                target = (target ^ u32::MAX >> (24 - shift)).wrapping_sub(next);
            }
        }
        *operand = ((target << 7).cast_signed() >> 7).to_le_bytes();
        (at, *near) = (at + 5, NearCalls::default());
    }
    at
}
