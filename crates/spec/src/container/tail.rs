//! What may follow a member. "Members until the file ends" is not strongly unique, so this is no
//! relation: it is the layer above, and has to be told where the file ends.

use super::{Container, gzip, reason};
use crate::block::Profile;
use crate::reason::TRAILING_GARBAGE;
use crate::{Rule, Violation, ensure};

/// Judges the bytes after a member, piece by piece.
#[derive(Clone, Copy, Debug)]
pub struct Tail {
    container: Container,
    profile: Profile,
    /// The bit offset of the member's end.
    start: u64,
    zeros: u64,
}

impl Tail {
    pub(super) fn new(container: Container, profile: Profile, start: u64) -> Self {
        Self { container, profile, start, zeros: 0 }
    }

    /// Whether these bytes, directly after the member, start another one. `None` if they are too
    /// few to tell; should the file end there, what they hold is a truncated member.
    #[inline]
    pub fn starts_member(&self, bytes: &[u8]) -> Option<bool> {
        if self.container != Container::Gzip || self.zeros > 0 {
            return Some(false);
        }
        let undecided = bytes.len() < gzip::MAGIC.len() && gzip::MAGIC.starts_with(bytes);
        (!undecided).then(|| bytes.starts_with(gzip::MAGIC))
    }

    /// Takes in bytes that start no member. All but zeros are garbage.
    pub fn skip(&mut self, bytes: &[u8]) -> Result<(), Violation> {
        ensure(bytes.iter().all(|&byte| byte == 0), || self.garbage())?;
        self.zeros += bytes.len() as u64;
        Ok(())
    }

    /// The violation for bytes that may not follow.
    pub fn garbage(&self) -> Violation {
        self.locate(TRAILING_GARBAGE.into())
    }

    /// The verdict if the file ends here.
    pub fn finish(&self) -> Result<(), Violation> {
        ensure(self.zeros == 0 || self.profile == Profile::Compat, || {
            self.locate(reason::TRAILING_ZEROS.with("bytes", self.zeros))
        })
    }

    fn locate(&self, violation: Violation) -> Violation {
        let section = match self.container {
            Container::Raw => "RFC 1951 3.2.3",
            Container::Zlib => "RFC 1950 2.2",
            Container::Gzip => "RFC 1952 2.2",
        };
        violation.offset_by(self.start).inside(Rule::new("file").citing(section))
    }
}
