//! A caller who knows the length never reads to the end, and must still learn of damage.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};

use relflate_engine::{Container, DecodeError, Level, bufread, compress, read, write};
use relflate_tests::data;
use relflate_tests::peers::flate2_compress;

fn damaged(container: Container, len: usize) -> Vec<u8> {
    let mut file = compress(&data::text(1, len), container, Level::STORED).unwrap();
    file[if container == Container::Zlib { 10 } else { 18 }] ^= 1;
    file
}

#[test]
fn every_way_to_read_a_known_length_fails_on_a_bad_checksum() {
    for (len, capacity) in
        [17, 4096, 300_000].into_iter().flat_map(|len| [1, 3, 8192].map(|c| (len, c)))
    {
        for container in [Container::Zlib, Container::Gzip] {
            let file = damaged(container, len);
            let options = relflate_engine::DecodeOptions::new(container);
            let open = || {
                bufread::Decoder::with_options(
                    BufReader::with_capacity(capacity, &file[..]),
                    options.clone(),
                )
            };
            for error in [
                open().read_exact(&mut vec![0; len]).unwrap_err(),
                BufReader::new(open()).read_exact(&mut vec![0; len]).unwrap_err(),
                open().take(len as u64).read_to_end(&mut Vec::new()).unwrap_err(),
                open().bytes().take(len).find_map(Result::err).unwrap(),
            ] {
                assert!(
                    error.downcast::<DecodeError>().unwrap().reason().id().ends_with("32-mismatch")
                );
            }
        }
    }
}

#[test]
fn no_flipped_bit_and_no_cut_of_a_message_passes_read_exact() {
    let plain = data::text(2, 300);
    for level in [0, 1, 6] {
        let file = flate2_compress(&plain, Container::Zlib, level);
        let mut output = vec![0; plain.len()];
        for bit in 0..8 * file.len() {
            let mut file = file.clone();
            file[bit / 8] ^= 1 << (bit % 8);
            // Bytes after the stream let a block that has lost its end run on into a fault.
            file.resize(file.len() + 99, 0);
            let passes = read::ZlibDecoder::new(&file[..]).read_exact(&mut output).is_ok();
            let is_cut = relflate_engine::decompress(&file, Container::Zlib)
                .is_err_and(|error| error.reason().id() == "truncated");
            assert!(!passes || is_cut || output == plain, "level {level}, bit {bit}");
        }
        for len in 0..file.len() {
            let error = read::ZlibDecoder::new(&file[..len]).read_exact(&mut output).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
        }
    }
}

#[test]
fn what_precedes_a_fault_can_still_be_had() {
    let file = damaged(Container::Zlib, 17);
    let mut output = Vec::new();
    assert!(read::ZlibDecoder::new(&file[..]).read_to_end(&mut output).is_err());
    assert_eq!(output, file[7..24]);
    assert_eq!(read::ZlibDecoder::new(&file[..]).fill_buf().unwrap(), output);

    let mut cut = read::ZlibDecoder::new(&file[..20]);
    assert_eq!(Vec::from_iter(cut.by_ref().bytes().map_while(Result::ok)), file[7..20]);
}

#[test]
fn a_good_member_is_not_blamed_for_what_follows_it() {
    let good = flate2_compress(b"ananas", Container::Gzip, 6);
    for rest in [damaged(Container::Gzip, 17), b"junk".to_vec(), vec![0x1f]] {
        let file = [&good[..], &rest].concat();
        let mut decoder = read::MultiGzDecoder::new(&file[..]);
        decoder.read_exact(&mut [0; 6]).unwrap();
        assert!(decoder.read_exact(&mut [0; 1]).is_err());
    }
}

#[test]
fn a_writer_that_blocked_is_asked_again() {
    struct Gate(bool, Vec<u8>);
    impl Write for Gate {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            if self.0 { self.1.write(bytes) } else { Err(ErrorKind::WouldBlock.into()) }
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let mut decoder = write::ZlibDecoder::new(Gate(false, Vec::new()));
    decoder.write_all(&flate2_compress(b"ananas", Container::Zlib, 6)).unwrap();
    assert_eq!(decoder.flush().unwrap_err().kind(), ErrorKind::WouldBlock);
    let mut decoder = write::ZlibDecoder::new(Gate(false, Vec::new()));
    decoder.write_all(&flate2_compress(b"ananas", Container::Zlib, 6)).unwrap();
    decoder.get_mut().0 = true;
    assert_eq!(decoder.finish().unwrap().1, b"ananas");
}

#[test]
fn bytes_written_after_a_stream_are_named() {
    let file = flate2_compress(b"ananas", Container::Zlib, 6);
    let mut decoder = write::ZlibDecoder::new(Vec::new());
    let error = decoder.write_all(&[&file[..], b"junk"].concat()).unwrap_err();
    let error = error.downcast::<DecodeError>().unwrap();
    assert_eq!(
        (error.reason().id(), error.violation().bit()),
        ("trailing-garbage", 8 * file.len() as u64)
    );
    assert_eq!(decoder.write(b"junk").unwrap(), 0);
    assert_eq!(decoder.finish().unwrap(), b"ananas");
}
