//! The output of an encoder, of which only what has passed the check is handed out.

use alloc::vec::Vec;

use relflate_spec::{BitOrder, Writer};

use super::check::InverseCheck;
use crate::EncodeError;

/// The three offsets count bytes of `bits`.
#[derive(Clone)]
pub(super) struct Output {
    bits: Writer,
    check: Option<InverseCheck>,
    /// How many bytes came before `bits`.
    origin: u64,
    handed_out: usize,
    passed: usize,
    submitted: usize,
}

impl Output {
    pub fn new(packing: BitOrder) -> Self {
        Self {
            bits: Writer::new(packing),
            check: None,
            origin: 0,
            handed_out: 0,
            passed: 0,
            submitted: 0,
        }
    }

    /// Starts over, and keeps the buffer.
    pub fn reset(&mut self, check: Option<InverseCheck>) {
        self.bits.truncate(0);
        (self.check, self.origin, self.handed_out, self.passed, self.submitted) =
            (check, 0, 0, 0, 0);
    }

    /// Has `write` append what stands for `input`, and checks that.
    pub fn append(
        &mut self,
        input: &[u8],
        write: impl FnOnce(&mut Writer) -> Result<(), EncodeError>,
    ) -> Result<(), EncodeError> {
        self.drop_handed_out();
        write(&mut self.bits)?;
        self.submit((self.bits.position() / 8) as usize, input, false)
    }

    /// The last byte is filled up with zeros.
    pub fn finish(&mut self) -> Result<(), EncodeError> {
        self.submit(self.bits.as_bytes().len(), &[], true)
    }

    fn submit(&mut self, end: usize, input: &[u8], is_last: bool) -> Result<(), EncodeError> {
        let output = &self.bits.as_bytes()[core::mem::replace(&mut self.submitted, end)..end];
        self.passed = match &mut self.check {
            Some(check) => check
                .piece(output, input, is_last)?
                .map_or(0, |len| len.saturating_sub(self.origin) as usize)
                .max(self.passed),
            None => end,
        };
        Ok(())
    }

    fn drop_handed_out(&mut self) {
        if self.handed_out > 0 && self.handed_out == self.passed {
            let count = core::mem::take(&mut self.handed_out);
            let rest = self.bits.as_bytes()[count..].to_vec();
            let len = self.bits.position() - 8 * count as u64;
            self.bits.truncate(0);
            join(&mut self.bits, &rest, len);
            (self.origin, self.passed, self.submitted) =
                (self.origin + count as u64, 0, self.submitted - count);
        }
    }

    pub fn pending(&self) -> &[u8] {
        &self.bits.as_bytes()[self.handed_out..self.passed]
    }

    pub fn hand_out(&mut self, count: usize) {
        self.handed_out += count.min(self.pending().len());
    }

    pub fn total_out(&self) -> u64 {
        self.origin + self.handed_out as u64
    }

    /// Hands out all of a finished stream at once.
    pub fn take(&mut self) -> Vec<u8> {
        let empty = Writer::new(self.bits.packing());
        self.origin += self.passed as u64;
        (self.handed_out, self.passed, self.submitted) = (0, 0, 0);
        core::mem::replace(&mut self.bits, empty).into_bytes()
    }
}

/// Appends the first `len` bits of `bytes`, which has no further byte.
pub(super) fn join(bits: &mut Writer, bytes: &[u8], len: u64) {
    let end = bits.position() + len;
    bits.write_bytes(bytes);
    bits.truncate(end);
}
