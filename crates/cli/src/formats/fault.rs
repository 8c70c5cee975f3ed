//! A fault in the data of any format.

use std::io;

use relflate_engine::DecodeError;
use relflate_engine::spec::Violation;
use relflate_engine::spec::container::reason::TRAILING_ZEROS;
use relflate_engine::spec::reason::TRAILING_GARBAGE;

use crate::process::failure::Failure;

pub struct Fault {
    pub violation: Violation,
    pub message: String,
}

impl From<Violation> for Fault {
    fn from(violation: Violation) -> Self {
        Self { message: violation.to_string(), violation }
    }
}

impl Fault {
    /// Tells a decoder's verdict from a failure to read the input of this name.
    pub fn of(error: io::Error, input: &str) -> Result<Self, Failure> {
        let deflate = error.downcast::<DecodeError>().map(|error| error.violation().clone());
        let violation = deflate.or_else(io::Error::downcast::<Violation>);
        violation.map(Self::from).map_err(Failure::io(input))
    }

    pub fn is_after_the_data(&self) -> bool {
        [TRAILING_GARBAGE, TRAILING_ZEROS].contains(&self.violation.reason())
    }
}
