//! The data descriptor, which follows an entry's bytes with its sizes. Its signature is optional,
//! and writers differ in when its sizes are wide.

use relflate_spec::{Cursor, Decide};

use super::records::{DESCRIPTOR, Sizes, sizes, starts_record};

/// The longest descriptor, and the signature after it.
pub const LOOK_AHEAD: usize = 28;

/// One way to read a descriptor.
#[derive(Clone, Copy)]
pub struct Form {
    pub signature_bytes: usize,
    pub size_bits: u32,
}

/// What is known of an entry, to tell its descriptor by.
#[derive(Clone, Copy)]
pub struct Known {
    pub compressed: u64,
    /// Its output's size and CRC-32.
    pub plain: Option<(u64, u32)>,
}

/// How well some bytes serve as an entry's descriptor.
#[derive(Clone, Copy)]
pub struct Fit {
    is_signed: bool,
    is_empty: bool,
    has_size: bool,
    /// As a stored entry's has.
    has_size_twice: bool,
    has_content: bool,
    pub has_record_after: bool,
}

impl Fit {
    /// Whether it also has the CRC of a stored entry.
    pub fn is_sure(self) -> bool {
        self.is_likely() && self.has_content
    }

    /// Whether anything speaks for it, beside the compressed size. Any zeros have the sizes of an empty
    /// entry.
    pub fn is_likely(self) -> bool {
        self.has_size
            && (self.is_signed || self.has_record_after || self.has_size_twice && !self.is_empty)
    }
}

/// The form that best fits what is `known` and what follows. A tie goes by `is_wide`.
pub fn best_form(bytes: &[u8], known: Known, is_wide: bool) -> (Form, Fit) {
    let widths = if is_wide { [64, 32] } else { [32, 64] };
    // A CRC may look like the signature.
    let signatures = [DESCRIPTOR.len() * usize::from(bytes.starts_with(DESCRIPTOR)), 0];
    let forms = signatures
        .into_iter()
        .flat_map(|signature_bytes| widths.map(|size_bits| Form { signature_bytes, size_bits }));
    let fit = |form: Form| {
        let mut rest = Cursor::from(&bytes[form.signature_bytes..]);
        let found = sizes(form.size_bits).read(&mut rest).ok();
        let narrowed = known.compressed & (u64::MAX >> (64 - form.size_bits));
        let content = |Sizes { crc32, plain, .. }| (plain, crc32);
        Fit {
            is_empty: known.compressed == 0,
            is_signed: form.signature_bytes > 0,
            has_size: found.is_some_and(|found| found.compressed == narrowed),
            has_size_twice: found.is_some_and(|found| found.plain == narrowed),
            has_content: known.plain.is_some() && found.map(content) == known.plain,
            has_record_after: found.is_some() && rest.aligned_bytes().is_some_and(starts_record),
        }
    };
    let rank = |(_, fit): &(Form, Fit)| {
        (fit.has_content, fit.has_size, fit.has_record_after, fit.has_size_twice)
    };
    let best = forms.map(|form| (form, fit(form))).rev().max_by_key(rank);
    best.expect("there are four forms")
}

/// Whether `bytes` have this size where a descriptor would.
#[inline]
pub fn may_start(bytes: &[u8], compressed: u64) -> bool {
    let has_size_at = |at| bytes.get(at..at + 4) == Some(&(compressed as u32).to_le_bytes());
    has_size_at(4) || has_size_at(8) && bytes.starts_with(DESCRIPTOR)
}

/// Where the first likely descriptor starts in `bytes`, which follow so many of an entry's.
pub fn find(bytes: &[u8], before: u64) -> Option<usize> {
    (0..bytes.len()).find(|&at| {
        let (rest, compressed) = (&bytes[at..], before + at as u64);
        may_start(rest, compressed)
            && best_form(rest, Known { compressed, plain: None }, false).1.is_likely()
    })
}
