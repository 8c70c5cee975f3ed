//! The inverse check: the format's one decoder reads the output under `strict`, and has to give the input.

use alloc::vec::Vec;

use relflate_spec::Violation;
use relflate_spec::format::{Driver, Need};

use crate::EncodeError;

#[derive(Clone)]
pub(super) struct InverseCheck {
    driver: Driver<'static>,
    /// Input that the decoder has not given back yet, for it waits for more output.
    owed: Vec<u8>,
}

impl InverseCheck {
    pub fn new(driver: Driver<'static>) -> Self {
        Self { driver, owed: Vec::new() }
    }

    /// Takes further output, and the input that it stands for. Returns how many bytes of all the output have passed
    /// by now, if it can tell.
    pub fn piece(
        &mut self,
        mut output: &[u8],
        input: &[u8],
        is_last: bool,
    ) -> Result<Option<u64>, EncodeError> {
        let mut joined = core::mem::take(&mut self.owed);
        let mut expected = match joined.is_empty() {
            true => input,
            false => {
                joined.extend_from_slice(input);
                &joined[..]
            }
        };
        loop {
            self.compare(&mut expected)?;
            match self.driver.need().map_err(|violation| self.mismatch(Some(violation)))? {
                Need::Input if output.is_empty() && is_last => self.driver.finish(),
                Need::Input if output.is_empty() => break,
                Need::Nothing if expected.is_empty() => break,
                Need::Nothing => return Err(self.mismatch(None)),
                _ => output = &output[self.driver.feed(output, usize::MAX)..],
            }
        }
        self.owed = expected.to_vec();
        let is_all_compared = self.driver.made() == self.driver.total_out();
        let read =
            if self.owed.is_empty() { self.driver.total_in() } else { self.driver.position() / 8 };
        Ok(is_all_compared.then_some(read))
    }

    fn compare(&mut self, expected: &mut &[u8]) -> Result<(), EncodeError> {
        let decoded = self.driver.pending();
        let Some(rest) = expected.strip_prefix(decoded) else {
            let same =
                decoded.iter().zip(*expected).take_while(|(one, other)| one == other).count();
            self.driver.hand_out(same);
            return Err(self.mismatch(None));
        };
        *expected = rest;
        self.driver.hand_out(usize::MAX);
        Ok(())
    }

    fn mismatch(&self, violation: Option<Violation>) -> EncodeError {
        EncodeError::Mismatch { offset: self.driver.total_out(), violation }
    }
}
