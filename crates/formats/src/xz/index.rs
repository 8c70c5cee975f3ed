//! The index, which lists the sizes of a stream's blocks after them.

use std::hash::Hasher;
use std::sync::Arc;

use relflate_spec::format::*;
use sha2::{Digest, Sha256};

use super::block::padding_after;
use super::header::number;
use super::reason::{HEADER_CRC_MISMATCH, INDEX_MISMATCH};
use super::tree::Record;
use crate::checks::Crc32;

/// So many records are kept as they are. A fault in a later one shows only at the end of the index.
const KEPT: usize = 256;

/// Some records, in bounded memory.
#[derive(Clone, Default)]
pub struct Records {
    count: u64,
    first: Arc<Vec<Record>>,
    digest: Sha256,
}

impl Records {
    pub fn and(&self, record: Record) -> Self {
        let mut all = self.clone();
        if all.first.len() < KEPT {
            Arc::make_mut(&mut all.first).push(record);
        }
        all.digest.update(record.unpadded_size.to_le_bytes());
        all.digest.update(record.uncompressed_size.to_le_bytes());
        all.count += 1;
        all
    }

    fn is_same(&self, other: &Self) -> bool {
        self.digest.clone().finalize() == other.digest.clone().finalize()
    }
}

/// A number that has to be `expected`, if that is known.
fn known(expected: Option<u64>) -> impl Lawful<Value = u64> {
    let check = move |&found: &u64| {
        let expected = expected.unwrap_or(found);
        ensure(found == expected, || INDEX_MISMATCH.with("found", found).with("expected", expected))
    };
    number().guard(check).sampled_by(move |rng| expected.unwrap_or_else(|| rng.up_to(8)))
}

relation! {
    /// It means its size in bytes. `blocks` is `None` if the stream was entered in its middle.
    #[section("xz 4")]
    pub yield fn index(blocks: Option<Records>) -> Vec<Record> means u64 {
        records, (size, crc) <- yield padded_records(blocks.clone()).input_hashed_if(true, Crc32::new());
        crc32: le::<u32>().exactly(crc.finish() as u32, HEADER_CRC_MISMATCH);
        => records means size + 4
    }

    #[unnamed]
    yield fn padded_records(blocks: Option<Records>) -> Vec<Record> means u64 {
        records, ((), extent) <- yield records(blocks.clone()).measured();
        padding: padding_after(extent.input);
        => records means extent.input.next_multiple_of(4)
    }

    #[unnamed]
    yield fn records(blocks: Option<Records>) -> Vec<Record> {
        indicator: byte().exactly(0, INDEX_MISMATCH);
        count: known(blocks.as_ref().map(|blocks| blocks.count)) = records.len();
        records, listed <- yield many_with(Records::default(), |listed| record(blocks, listed)).until(|listed| listed.count == count);
        require blocks.as_ref().is_none_or(|blocks| blocks.is_same(&listed)) else INDEX_MISMATCH;
        => records
    }

    #[inline(never)]
    yield fn record(blocks: &Option<Records>, listed: Records) -> Record means Records {
        let expected = blocks.as_ref().and_then(|blocks| blocks.first.get(usize::try_from(listed.count).unwrap_or(KEPT)).copied());
        unpadded_size: known(expected.map(|record| record.unpadded_size));
        uncompressed_size: known(expected.map(|record| record.uncompressed_size));
        => Record { unpadded_size, uncompressed_size } means listed.and(Record { unpadded_size, uncompressed_size })
    }
}
