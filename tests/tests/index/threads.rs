//! Threads that share a file, or its decoding.

use std::io::Read;

use relflate_engine::index::{Index, SharedFile};
use relflate_engine::{Container, DecodeError, DecodeOptions, Threads};
use relflate_spec::Rng;
use relflate_tests::{data, vectors};

use crate::support::*;

#[test]
fn many_threads_read_at_once() {
    let plain = lines(1, 400_000);
    let file = gzip(&plain, 150_000, 6000);
    let index = Index::open(stored_index(&file, Container::Gzip, 12_000)).unwrap();
    let (shared, plain) = (&SharedFile::new(file, Container::Gzip, index).unwrap(), &plain);
    std::thread::scope(|scope| {
        for seed in 0..12 {
            scope.spawn(move || {
                let mut rng = Rng::new(seed);
                for _ in 0..40 {
                    let (start, mut buffer) =
                        (rng.below(plain.len() + 9), vec![0; rng.below(30_000)]);
                    let count = shared.read_at(&mut buffer, start as u64).unwrap();
                    assert!(
                        buffer[..count]
                            == plain[start.min(plain.len())..plain.len().min(start + buffer.len())]
                    );
                }
            });
        }
    });
}

fn outcome(mut decoder: impl Read) -> (Vec<u8>, Option<DecodeError>) {
    let mut output = Vec::new();
    let error = decoder.read_to_end(&mut output).err();
    (output, error.map(|error| error.downcast().unwrap()))
}

#[test]
fn threads_that_follow_an_index_give_the_result_of_one_whatever_it_says() {
    let plain = lines(2, 300_000);
    let files =
        vectors::CONTAINERS.map(|container| (container, data::in_blocks(&plain, container, 5000)));
    let members = [gzip(&plain, 41_000, 5000), bgzf(&plain)].map(|file| (Container::Gzip, file));
    for (container, file) in files.into_iter().chain(members) {
        let index = stored_index(&file, container, 9000);
        for seed in 0..60 {
            let (mut rng, mut file, mut index, mut options) =
                (Rng::new(seed), file.clone(), index.clone(), DecodeOptions::new(container));
            let (in_file, in_index) = (rng.below(file.len()), 200 + rng.below(index.len() - 200));
            match seed % 6 {
                0 => {}
                1 => file.truncate(in_file),
                2 => index[in_index] ^= 1 << rng.below(8),
                3 => options = options.max_output(rng.below(plain.len()) as u64),
                _ => file[in_file] ^= 1 << rng.below(8),
            }
            let threads = Threads::from(2 + rng.below(3)).with_chunks_of(1 + rng.below(40_000));
            let threaded = Index::open(index)
                .unwrap()
                .parallel_decoder(file.clone(), options.clone(), threads)
                .unwrap();
            let (ours, alone) = (
                outcome(threaded),
                outcome(relflate_engine::bufread::Decoder::with_options(&file[..], options)),
            );
            assert_eq!(ours.1, alone.1, "{container:?}, seed {seed}");
            assert!(ours.0 == alone.0, "{container:?}, seed {seed}");
        }
    }
}
