//! The same random calls on both crates. Each has to obey the rules that callers rely on, so a rule
//! that flate2 does not keep fails here too.

use miniz_oxide::deflate::{core::CompressorOxide, stream::deflate};
use miniz_oxide::{DataFormat, MZFlush};
use relflate_engine::{Container, DecodeOptions};
use relflate_spec::Rng;
use relflate_tests::decoding::in_pieces;
use relflate_tests::peers::flate2_compress;
use relflate_tests::{data, vectors::CONTAINERS};

use crate::both;

const MARKER: [u8; 4] = [0, 0, 0xff, 0xff];

/// How far a decoder may be ahead of its caller, in bytes of output.
const MAX_LEAD: usize = 4 << 10;

/// A length of input or of room: often none or tiny, and sometimes more than is needed.
fn any_len(rng: &mut Rng, scale: usize) -> usize {
    let most = [0, 1, 9, scale, scale, scale, 40 * scale][rng.below(7)];
    rng.below(most + 1)
}

struct Stream {
    plain: Vec<u8>,
    /// With other bytes after it.
    input: Vec<u8>,
    /// By bytes of the stream: how much output they determine.
    determined: Vec<usize>,
}

impl Stream {
    fn draw(rng: &mut Rng, container: Container) -> Self {
        let most = [30, 3000, 90_000][rng.below(3)];
        let plain = data::mixed(rng.next_u64(), rng.below(most));
        let mut input = match rng.below(4) {
            0 => data::in_blocks(&plain, container, 1 + rng.below(9000)),
            kind => flate2_compress(&plain, container, [0, 1, 6][kind - 1]),
        };
        let (mut decoder, mut room) = (DecodeOptions::new(container).decoder(), vec![0; 1 << 16]);
        let mut determined = vec![0];
        for byte in input.chunks(1) {
            _ = decoder.decode(byte, &mut room).unwrap();
            determined.push(decoder.total_out() as usize);
        }
        input.extend(data::noise(rng.next_u64(), [0, 1, 40][rng.below(3)]));
        Self { plain, input, determined }
    }

    fn len(&self) -> usize {
        self.determined.len() - 1
    }
}

#[test]
fn decoders_count_what_they_have_really_used() {
    for seed in 0..150 {
        let mut rng = Rng::new(seed);
        let container = CONTAINERS[rng.below(2)];
        let streams = [(); 2].map(|()| Stream::draw(&mut rng, container));
        both!(z => {
            use z::{FlushDecompress, Status};
            let (mut rng, who) = (Rng::new(seed), std::any::type_name::<Status>());
            let mut decoder = z::Decompress::new(container == Container::Zlib);
            for stream in &streams {
                let (scale, gives_up) = ([20, 700, 9000][rng.below(3)], rng.one_in(4));
                loop {
                    let (taken, given) = (decoder.total_in() as usize, decoder.total_out() as usize);
                    let rest = &stream.input[taken..];
                    let input = &rest[..any_len(&mut rng, scale).min(rest.len())];
                    let mut room = vec![0; any_len(&mut rng, scale)];
                    let flush = [FlushDecompress::None, FlushDecompress::Sync, FlushDecompress::Finish]
                        [rng.below(3)];
                    let status = decoder.decompress(input, &mut room, flush).unwrap();
                    let (total_in, total_out) = (decoder.total_in() as usize, decoder.total_out() as usize);
                    let (consumed, produced) = (total_in - taken, total_out - given);
                    let call = format!("{who}, seed {seed}, at {taken}: {status:?}");

                    assert!(consumed <= input.len() && total_in <= stream.len(), "{call}");
                    assert!(room[..produced] == stream.plain[given..total_out], "{call}");
                    assert!(stream.determined[total_in.saturating_sub(8)] <= total_out + MAX_LEAD, "{call}");
                    if status == Status::StreamEnd {
                        assert_eq!((total_in, total_out), (stream.len(), stream.plain.len()), "{call}");
                        let again = decoder.decompress(&stream.input[total_in..], &mut [0; 9], flush);
                        assert_eq!((again.unwrap(), decoder.total_in()), (status, total_in as u64));
                        break;
                    }
                    if produced < room.len() {
                        assert_eq!((consumed, total_out), (input.len(), stream.determined[total_in]), "{call}");
                    }
                    let has_trailer = container != Container::Raw;
                    assert!(total_in < stream.len() || !has_trailer && produced == room.len(), "{call}");
                    let is_stuck = consumed + produced == 0 || flush == FlushDecompress::Finish;
                    assert_eq!(status == Status::BufError, is_stuck, "{call}");
                    if gives_up && rng.one_in(9) {
                        break;
                    }
                }
                decoder.reset(container == Container::Zlib);
                assert_eq!((decoder.total_in(), decoder.total_out()), (0, 0));
            }
        });
    }
}

#[test]
fn encoders_take_all_that_they_have_room_for_and_flush_when_they_are_told() {
    for seed in 0..60 {
        let mut rng = Rng::new(seed);
        // At level 1, zlib-rs may hold input back from a flush.
        let (container, level) = (CONTAINERS[rng.below(2)], [0, 2, 6, 9][rng.below(4)]);
        let plain = data::mixed(seed, rng.up_to(300_000) as usize);
        both!(z => {
            use z::FlushCompress::{Finish, Full, None, Partial, Sync};
            let (mut rng, who) = (Rng::new(seed), std::any::type_name::<z::Status>());
            let mut encoder = z::Compress::new(z::Compression::new(level), container == Container::Zlib);
            for gives_up in [true, false] {
                let (scale, mut file) = ([3000, 30_000][rng.below(2)], Vec::new());
                let call = |encoder: &mut z::Compress, input: &[u8], room, flush, file: &mut Vec<u8>| {
                    let (taken, mut room) = (encoder.total_in(), vec![0; room]);
                    let status = encoder.compress(input, &mut room, flush).unwrap();
                    let (consumed, produced) =
                        ((encoder.total_in() - taken) as usize, encoder.total_out() as usize - file.len());
                    file.extend_from_slice(&room[..produced]);
                    assert!(consumed == input.len() || produced == room.len(), "{who}, seed {seed}");
                    assert!(consumed + produced == 0 || status != z::Status::BufError, "{who}, seed {seed}");
                    assert!(flush == Finish || status != z::Status::StreamEnd, "{who}, seed {seed}");
                    (status, produced < room.len())
                };
                while let rest @ [_, ..] = &plain[encoder.total_in() as usize..] {
                    let input = &rest[..any_len(&mut rng, scale).min(rest.len())];
                    let flush = *[Partial, Sync, Full].get(rng.below(12)).unwrap_or(&None);
                    let (room, start) = (any_len(&mut rng, scale), encoder.total_in() as usize);
                    if !call(&mut encoder, input, room, flush, &mut file).1 || flush == None {
                        continue;
                    }
                    // A call that only collects what was waiting may not have flushed yet.
                    while !call(&mut encoder, &[], 50 + any_len(&mut rng, scale), flush, &mut file).1 {}
                    let decoded = in_pieces(&DecodeOptions::new(container), &file, usize::MAX).0;
                    assert!(decoded == plain[..start + input.len()], "{who}, seed {seed}, {flush:?}");
                    assert!(flush == Partial || file.ends_with(&MARKER), "{who}, seed {seed}");
                    if gives_up {
                        break;
                    }
                }
                if !gives_up {
                    while call(&mut encoder, &[], any_len(&mut rng, 99), Finish, &mut file).0 != z::Status::StreamEnd {}
                    assert!(relflate_engine::decompress(&file, container).unwrap() == plain);
                }
                encoder.reset();
                assert_eq!((encoder.total_in(), encoder.total_out()), (0, 0));
            }
        });
    }
}

#[test]
fn flushes_without_input_give_miniz_oxides_statuses_and_bytes() {
    use relflate_flate2::{Compress, Compression, FlushCompress, Status};

    let flushes = [
        (FlushCompress::None, MZFlush::None),
        (FlushCompress::Partial, MZFlush::Partial),
        (FlushCompress::Sync, MZFlush::Sync),
        (FlushCompress::Full, MZFlush::Full),
    ];
    for seed in 0..300 {
        let (mut rng, mut theirs) = (Rng::new(seed), Box::<CompressorOxide>::default());
        theirs.set_format_and_level(DataFormat::Raw, 6);
        let mut ours = Compress::new(Compression::default(), false);
        for _ in 0..12 {
            let ((flush, their_flush), mut room) = (flushes[rng.below(4)], [0; 99]);
            let result = deflate(&mut theirs, &[], &mut room, their_flush);
            let status = if result.status.is_ok() { Status::Ok } else { Status::BufError };
            let mut output = Vec::with_capacity(room.len());
            assert_eq!(ours.compress_vec(&[], &mut output, flush).unwrap(), status, "{flush:?}");
            assert_eq!(output, room[..result.bytes_written], "{flush:?}");
        }
    }
}

#[test]
fn each_flush_of_a_writer_ends_with_a_marker_of_its_own() {
    use std::io::Write;

    let mut encoder = relflate_flate2::write::DeflateEncoder::new(Vec::new(), Default::default());
    for message in ["", "ping", "", ""] {
        encoder.write_all(message.as_bytes()).and_then(|()| encoder.flush()).unwrap();
        assert!(std::mem::take(encoder.get_mut()).ends_with(&MARKER), "{message}");
    }
}

#[test]
fn the_first_bytes_of_a_long_stream_take_little_of_it() {
    let file = flate2_compress(&data::text(1, 500_000), Container::Zlib, 6);
    let (ours, theirs) = both!(z => {
        let mut decoder = z::Decompress::new(true);
        decoder.decompress(&file, &mut [0; 32], z::FlushDecompress::None).unwrap();
        decoder.total_in()
    });
    assert!(ours.abs_diff(theirs) <= 64, "{ours}, {theirs}");
}
