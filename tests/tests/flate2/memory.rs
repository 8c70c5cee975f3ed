use relflate_engine::Container;
use relflate_tests::peers::flate2_compress;
use relflate_tests::{data, vectors};

use crate::both;

#[test]
fn errors_have_zlibs_messages() {
    let mut differences = Vec::new();
    // zlib refuses these at a header that the RFC allows.
    let is_hazard = |name: &str| {
        ["gap-used", "dynamic-distance-30", "empty-clen"].iter().any(|part| name.contains(part))
    };
    for vector in
        vectors::own().iter().filter(|vector| vector.hazard.is_none() && !is_hazard(&vector.name))
    {
        let (ours, theirs) = both!(z => {
            let mut decoder = match vector.container {
                Container::Gzip => z::Decompress::new_gzip(15),
                container => z::Decompress::new(container == Container::Zlib),
            };
            let status = decoder.decompress(&vector.bytes, &mut vec![0; 1 << 20], z::FlushDecompress::Finish);
            let status = status.map_err(|error| (error.to_string(), error.needs_dictionary()));
            format!("{status:?} {:?}", status.is_ok().then(|| (decoder.total_in(), decoder.total_out())))
        });
        differences.extend((ours != theirs).then(|| format!("{}: {ours}, {theirs}", vector.name)));
    }
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
fn a_caller_who_stops_with_the_input_has_all_the_output() {
    use relflate_flate2::{Decompress, FlushDecompress};

    let plain = data::mixed(1, 700_000);
    let file = flate2_compress(&plain, Container::Zlib, 6);
    for (piece, room) in [(1, 1000), (5000, 1), (70_000, 4096), (usize::MAX, 100_000)] {
        let (mut decoder, mut output, mut buffer) =
            (Decompress::new(true), Vec::new(), vec![0; room]);
        while let rest @ [_, ..] = &file[decoder.total_in() as usize..] {
            decoder
                .decompress(&rest[..piece.min(rest.len())], &mut buffer, FlushDecompress::None)
                .unwrap();
            output.extend_from_slice(&buffer[..decoder.total_out() as usize - output.len()]);
        }
        assert!(output == plain, "{piece} into {room}");
    }
}

#[test]
fn a_flush_is_made_though_output_is_waiting() {
    use relflate_flate2::{Compress, Compression, FlushCompress, Status};

    let (plain, mut encoder) =
        (data::noise(1, 1_100_000), Compress::new(Compression::fast(), false));
    let mut file = Vec::new();
    let mut call = |encoder: &mut Compress, input: &[u8], flush| {
        let mut buffer = Vec::with_capacity(4096);
        let status = encoder.compress_vec(input, &mut buffer, flush).unwrap();
        file.extend(buffer);
        status
    };
    while let rest @ [_, ..] = &plain[encoder.total_in() as usize..] {
        call(&mut encoder, rest, FlushCompress::None);
    }
    call(&mut encoder, &[], FlushCompress::Sync);
    while call(&mut encoder, &[], FlushCompress::None) == Status::Ok {}
    file.extend([3, 0]);
    assert!(relflate_engine::decompress(&file, Container::Raw).unwrap() == plain);
}
