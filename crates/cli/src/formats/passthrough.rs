//! Whether `-dcf` decodes an input, or copies it as it is.
//!
//! Raw Deflate has no signature, and one text in some hundreds starts like zlib. So those are tried.

use relflate_engine::spec::container::FileFormat;
use relflate_engine::spec::format::FileRules;
use relflate_engine::spec::reason::{OUTPUT_LIMIT, TRUNCATED};
use relflate_engine::{Container, DecodeError, DecodeOptions, Decoder, Status};

use crate::formats::hints::is_text;
use crate::io::source::Source;
use crate::process::failure::Failure;

/// An input that has no fault in this many bytes is taken to be compressed.
const TRIAL_BYTES: usize = 4 << 20;

/// Chance hardly ever decodes to more than this before its first fault.
const CHANCE_OUTPUT: u64 = 256;

/// Consumes nothing of `source`, whose format `format` is a guess at.
/// `named` is the container that its name stands for.
pub fn is_compressed(
    source: &mut Source,
    format: &FileFormat,
    named: Option<Container>,
) -> Result<bool, Failure> {
    Ok(match Container::sniff(source.head()) {
        Some(Container::Gzip) => true,
        // The name says what it is, so a fault is damage.
        _ if named == Some(format.container()) && named != Some(Container::Gzip) => true,
        None if format.container() != Container::Raw => false,
        None => first_fault(source, format)?.is_none(),
        Some(_) => first_fault(source, format)?.is_none_or(|fault| {
            let is_at_once = fault.block() == Some(0) && fault.output_len() < CHANCE_OUTPUT;
            !is_text(source.head()) && (!is_at_once || fault.reason() == TRUNCATED)
        }),
    })
}

/// Consumes nothing of `source`, and looks at no more than 4 MiB.
pub fn first_fault(
    source: &mut Source,
    format: &FileFormat,
) -> Result<Option<DecodeError>, Failure> {
    let (mut decoder, mut tried) = (DecodeOptions::from(format.clone()).decoder(), 0);
    let verdict = loop {
        let (bytes, has_ended) = source.unread();
        let verdict = discard(&mut decoder, &bytes[tried..]);
        tried = bytes.len();
        match verdict {
            Ok(()) if has_ended => break decoder.finish(),
            // After a flush, more may be long in coming.
            Ok(()) if tried < TRIAL_BYTES && !bytes.ends_with(&[0, 0, 0xff, 0xff]) => {
                source.look_further()?
            }
            verdict => break verdict,
        }
    };
    Ok(verdict.err().filter(|fault| fault.reason() != OUTPUT_LIMIT))
}

/// Whether these rules make any output of the first 4 MiB. It consumes nothing of `source`.
pub fn makes_output(source: &mut Source, rules: &FileRules) -> Result<bool, Failure> {
    while let (bytes, false) = source.unread()
        && bytes.len() < TRIAL_BYTES
    {
        source.look_further()?;
    }
    let mut driver = rules.driver();
    driver.feed(source.unread().0, 1);
    Ok(driver.made() > 0)
}

fn discard(decoder: &mut Decoder, mut input: &[u8]) -> Result<(), DecodeError> {
    let mut output = [0; 8 << 10];
    loop {
        let progress = decoder.decode(input, &mut output)?;
        input = &input[progress.consumed..];
        if progress.status != Status::HasOutput {
            return Ok(());
        }
    }
}
