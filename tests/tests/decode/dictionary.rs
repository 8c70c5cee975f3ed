use std::io::{BufReader, Read};

use relflate_engine::{
    Container, DecodeError, Decoder, DictionaryError, EncodeOptions, bufread, read,
};
use relflate_tests::data;
use relflate_tests::flaky::read_all;

#[test]
fn a_dictionary_can_be_set_when_the_header_asks() {
    let dictionary = data::noise(1, 40_000);
    let plain = &dictionary[30_000..];
    let file = EncodeOptions::new(Container::Zlib).dictionary(&dictionary).compress(plain).unwrap();
    for capacity in [1, 4, 6, 999] {
        let input = || BufReader::with_capacity(capacity, &file[..]);
        let mut decoder = bufread::ZlibDecoder::new(input());
        for _ in 0..2 {
            let error: DecodeError = decoder.read(&mut [0]).unwrap_err().downcast().unwrap();
            assert_eq!(error.wanted_dictionary().unwrap().to_be_bytes(), file[2..6]);
            assert!(matches!(
                decoder.set_dictionary(b"other"),
                Err(DictionaryError::Mismatch { .. })
            ));
            decoder.set_dictionary(&dictionary).unwrap();
            assert!(read_all(&mut decoder).unwrap() == plain);
            assert_eq!(decoder.set_dictionary(&dictionary), Err(DictionaryError::TooLate));
            // It served one stream only.
            decoder.reset(input());
        }
    }
    assert_eq!(Decoder::new(Container::Gzip).set_dictionary(b"a"), Err(DictionaryError::InGzip));
}

#[test]
fn a_clone_of_an_adapter_goes_on_from_the_same_point() {
    let plain = data::mixed(1, 500_000);
    let file = EncodeOptions::new(Container::Gzip).compress(&plain).unwrap();
    let mut decoder = read::GzDecoder::new(&file[..]);
    decoder.read_exact(&mut [0; 1000]).unwrap();
    assert!(read_all(decoder.clone()).unwrap() == plain[1000..]);
    assert!(read_all(decoder).unwrap() == plain[1000..]);
}
