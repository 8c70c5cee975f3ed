//! A repetition that is run item by item agrees with the whole.

use std::io::Read;

use relflate_spec::backref::{BackRef, History};
use relflate_spec::notation::*;
use relflate_spec::{Reader, Writer};

use crate::support::REFUSED;

struct ByteByByte<'a>(&'a [u8]);

impl Read for ByteByByte<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.by_ref().take(1).read(buffer)
    }
}

/// `$items` runs `$whole` item by item, and `$list` gives the items of one of its values.
macro_rules! assert_agree {
    ($whole:expr, $items:expr, $list:expr) => {
        for seed in 0..50 {
            let (value, bytes) =
                $whole.sample_bytes(&mut Rng::new(seed).with_size(60), BitOrder::LsbFirst).unwrap();
            let list = $list(value);

            let (mut items, mut out, mut written) = ($items, Writer::default(), Vec::new());
            for item in &list {
                items.write(item, &mut out).unwrap();
                written.extend(out.take_bytes());
                assert!(out.as_bytes().len() <= 1);
            }
            items.finish(&mut out).unwrap();
            written.extend(out.take_bytes());
            assert!(bytes.starts_with(&written) && bytes.len() <= written.len() + 2);

            let (mut items, mut input) = ($items, Cursor::from(&bytes));
            assert_eq!(
                Vec::from_iter(std::iter::from_fn(|| items.read(&mut input).unwrap())),
                list
            );
            let mut taken = Vec::new();
            $items.for_each(&mut Cursor::from(&bytes), |item| Ok(taken.push(item))).unwrap();
            assert_eq!(taken, list);
            let (mut items, mut input) =
                ($items, Reader::new(ByteByByte(&bytes), BitOrder::LsbFirst));
            assert_eq!(
                Vec::from_iter(std::iter::from_fn(|| items.read_from(&mut input).unwrap())),
                list
            );
        }
    };
}

#[test]
fn every_kind_reads_and_writes_the_same_items_as_the_whole() {
    let all = |list: Vec<u16>| list;
    let field = || lsb::<u16>(11);
    let widen = |width: &mut u32, _: &u16| {
        *width = 3 + (*width + 5) % 10;
        Ok(())
    };
    assert_agree!(count(9, field()), count(9, field()).items(), all);
    assert_agree!(until(field(), |&n| n == 0), until(field(), |&n| n == 0).items(), all);
    let spent = || budget(40, field(), |&n| u64::from(n % 4), REFUSED);
    assert_agree!(spent(), spent().items(), all);
    let chain = || unfold(3, |&width| lsb::<u16>(width), widen, |&width| width == 5);
    assert_agree!(chain(), chain().items(), all);
    let filled = || fill(unit(12_u8), leb128::<u16>());
    assert_agree!(filled(), filled().items(12), all);
    assert_agree!(rest_of(leb128::<u16>()), rest_of(leb128::<u16>()).items(), all);
    let marked = || rest_of(field()).ended_by(lsb::<u8>(4), 9);
    assert_agree!(marked(), marked().items(), all);
    let fitting = || while_they_fit(3, |&width| lsb::<u16>(width), widen);
    assert_agree!(fitting(), fitting().items(), |(list, _)| all(list));
}

#[test]
fn too_many_items_and_too_few_are_refused() {
    let (mut items, mut out) = (count(1, byte()).items(), Writer::default());
    assert!(count(1, byte()).items().finish(&mut out).is_err());
    assert!(items.write(&1, &mut out).is_ok() && items.write(&2, &mut out).is_err());
    let mut filled = fill(unit(1_u8), le::<u16>()).items(1);
    assert_eq!(filled.write(&1, &mut out).unwrap_err().reason().id(), "size-mismatch");
    assert!(rest_of(byte()).ended_by(byte(), 0).items().write(&0, &mut out).is_err());
}

#[test]
fn a_history_resolves_as_the_whole_output_does() {
    let mut rng = Rng::new(1);
    for window in [1, 33, 4000, 300_000] {
        let (mut history, mut all) = (History::new(b"dictionary"), b"dictionary".to_vec());
        history.restart(window);
        while all.len() < 1_500_000 {
            let start = all.len();
            let block = history.append(20_000, |block| {
                for _ in 0..rng.below(4) {
                    let literals = Vec::from_iter((0..rng.up_to(40)).map(|_| rng.below(256) as u8));
                    let distance = 1 + rng.up_to(window.min(all.len() as u64) - 1) as u32;
                    let reference = BackRef { length: rng.up_to(5000) as u32, distance };
                    all.extend(&literals);
                    reference.resolve(&mut all)?;
                    block.bytes(&literals).and_then(|()| block.copy(reference))?;
                }
                Ok(())
            });
            assert!(block.unwrap() == &all[start..], "window {window}, offset {start}");
        }
    }
}
