use std::io::{self, ErrorKind, Read, Write};

use relflate_engine::{Container, DecodeError};
use relflate_tests::flaky::{Flaky, Growing, read_all, retry, write_all};
use relflate_tests::peers::{flate2_compress, flate2_decompress};
use relflate_tests::{data, vectors};

use crate::both;

type Outcome = Result<Vec<u8>, (ErrorKind, String)>;

fn outcome(result: io::Result<Vec<u8>>) -> Outcome {
    result.map_err(|error| (error.kind(), error.to_string()))
}

/// The vectors on which zlib and the relation agree, and each cut of one valid file.
fn files(container: Container) -> Vec<(String, Vec<u8>)> {
    let vectors = vectors::own()
        .into_iter()
        .filter(|vector| vector.container == container && vector.hazard.is_none());
    let vectors = vectors.filter(|vector| !vector.name.contains("long-name"));
    let whole = flate2_compress(&data::text(1, 60), container, 6);
    let cuts = (0..whole.len()).map(|len| (format!("cut at {len}"), whole[..len].to_vec()));
    vectors.map(|vector| (vector.name, vector.bytes)).chain(cuts).collect()
}

#[test]
fn readers_give_flate2s_output_or_its_error() {
    let mut differences = Vec::new();
    macro_rules! compare {
        ($container:ident, $decoder:ident) => {
            for (name, file) in files(Container::$container) {
                let (ours, theirs) = both!(z => outcome(read_all(z::read::$decoder::new(&file[..]))));
                differences.extend((ours != theirs).then(|| format!("{name}: {:?}, {:?}", ours.err(), theirs.err())));
            }
        };
    }
    compare!(Raw, DeflateDecoder);
    compare!(Zlib, ZlibDecoder);
    compare!(Gzip, GzDecoder);
    compare!(Gzip, MultiGzDecoder);
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
fn writers_give_flate2s_output_or_its_kind_of_error() {
    let mut differences = Vec::new();
    macro_rules! compare {
        ($container:ident, $decoder:ident) => {
            for (name, file) in files(Container::$container) {
                let (ours, theirs) = both!(z => {
                    let mut decoder = z::write::$decoder::new(Vec::new());
                    outcome(decoder.write_all(&file).and_then(|()| decoder.finish())).map_err(|(kind, _)| kind)
                });
                differences.extend((ours != theirs).then(|| format!("{name}: {:?}, {:?}", ours.err(), theirs.err())));
            }
        };
    }
    compare!(Raw, DeflateDecoder);
    compare!(Zlib, ZlibDecoder);
    compare!(Gzip, GzDecoder);
    compare!(Gzip, MultiGzDecoder);
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
fn an_error_leads_to_its_violation() {
    let file = vectors::named("zlib-bad-adler.zlib");
    let error = read_all(relflate_flate2::read::ZlibDecoder::new(&file[..])).unwrap_err();
    let cause = std::error::Error::source(&error).unwrap().downcast_ref::<DecodeError>();
    assert_eq!(cause.unwrap().reason().id(), "adler32-mismatch");
}

#[test]
fn a_caller_who_knows_the_length_gets_the_checksums_verdict() {
    let mut file = flate2_compress(&[7; 17], Container::Zlib, 0);
    file[10] ^= 1;
    let kinds = both!(z => z::read::ZlibDecoder::new(&file[..]).read_exact(&mut [0; 17]).unwrap_err().kind());
    assert_eq!(kinds, (ErrorKind::InvalidInput, ErrorKind::InvalidInput));
}

#[test]
fn the_builder_writes_flate2s_header_and_new_reads_no_more_than_that() {
    for level in [0, 1, 6, 9] {
        let (ours, theirs) = both!(z => {
            let builder = z::GzBuilder::new().filename("a").comment("b").extra([1, 2, 3]).mtime(7);
            let file = builder.write(Vec::new(), z::Compression::new(level)).finish().unwrap();
            let decoder = z::bufread::GzDecoder::new(&file[..]);
            let header = decoder.header().unwrap();
            let fields = format!("{:?}", (header.filename(), header.extra(), header.mtime_as_datetime()));
            (fields, file[..file.len() - decoder.get_ref().len()].to_vec())
        });
        assert_eq!(ours, theirs);
    }
}

#[test]
fn short_reads_and_writes_and_passing_errors_lose_nothing() {
    use relflate_flate2::{Compression, read, write};

    let plain = data::mixed(2, 1_200_000);
    let file =
        read_all(read::GzEncoder::new(Flaky::new(1, &plain[..]), Compression::fast())).unwrap();
    let mut encoder = write::GzEncoder::new(Flaky::new(2, file), Compression::fast());
    for piece in plain.chunks(500_000) {
        write_all(&mut encoder, piece).unwrap();
        retry(|| encoder.flush()).unwrap();
    }
    retry(|| encoder.try_finish()).unwrap();
    let (file, twice) = (encoder.finish().unwrap().inner, plain.repeat(2));
    assert!(flate2_decompress(&file, Container::Gzip).unwrap() == twice);

    assert!(read_all(read::MultiGzDecoder::new(Flaky::new(3, &file[..]))).unwrap() == twice);
    let mut decoder = write::MultiGzDecoder::new(Flaky::new(4, Vec::new()));
    write_all(&mut decoder, &file).unwrap();
    retry(|| decoder.try_finish()).unwrap();
    assert!(decoder.get_ref().inner == twice);
}

#[test]
fn a_reader_goes_on_when_its_file_has_grown() {
    use relflate_flate2::read;

    let plain = data::mixed(3, 9000);
    macro_rules! follow {
        ($container:ident, $decoder:ident) => {
            let file = flate2_compress(&plain, Container::$container, 6);
            for piece in [1, 7, 1000] {
                let source = Growing::default();
                let followed = source.follow(read::$decoder::new(source.clone()), &file, piece);
                assert!(followed == (plain.clone(), file.len().div_ceil(piece)), "{piece}");
            }
        };
    }
    follow!(Raw, DeflateDecoder);
    follow!(Zlib, ZlibDecoder);
    follow!(Gzip, GzDecoder);
    follow!(Gzip, MultiGzDecoder);
}

#[test]
fn a_cut_file_keeps_failing_where_it_does_with_flate2() {
    let file = flate2_compress(&data::text(1, 60), Container::Gzip, 6);
    for cut in 0..file.len() {
        let (ours, theirs) = both!(z => {
            let mut decoder = z::read::GzDecoder::new(&file[..cut]);
            [(); 3].map(|()| decoder.read_to_end(&mut Vec::new()).map_err(|error| error.kind()))
        });
        assert_eq!(ours, theirs, "{cut}");
    }
}

#[test]
fn a_writer_goes_on_after_it_was_finished_too_early() {
    let (plain, mut decoder) =
        (data::text(1, 600), relflate_flate2::write::GzDecoder::new(Vec::new()));
    for byte in flate2_compress(&plain, Container::Gzip, 6) {
        assert!(decoder.try_finish().is_err());
        decoder.write_all(&[byte]).unwrap();
    }
    assert_eq!(decoder.finish().unwrap(), plain);
}
