//! Whether `-dcf` decodes an input, or copies it as it is.
//!
//! Raw Deflate has no signature, and one text in some hundreds starts like zlib. So those are tried.

use relflate_engine::spec::container::FileFormat;
use relflate_engine::spec::reason::{OUTPUT_LIMIT, TRUNCATED};
use relflate_engine::{Container, DecodeError, DecodeOptions, Decoder, Status};

use crate::failure::Failure;
use crate::hints::is_text;
use crate::reading::ReadFormat;
use crate::source::Source;

/// An input that has no fault in this many bytes is taken to be compressed.
const TRIAL_BYTES: usize = 4 << 20;

/// Chance hardly ever decodes to more than this before its first fault.
const CHANCE_OUTPUT: u64 = 256;

/// Consumes nothing of `source`, whose format `format` is a guess at.
pub fn is_compressed(source: &mut Source, format: &FileFormat) -> Result<bool, Failure> {
    let (sniffed, named) = (Container::sniff(source.head()), source.named_format());
    Ok(match sniffed {
        Some(Container::Gzip) => true,
        // The name says what it is, so a fault is damage.
        _ if named == Some(format.container().into()) && named != Some(ReadFormat::Gzip) => true,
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
