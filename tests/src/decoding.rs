//! Runs all our decoders on one file, and compares them.

use relflate_engine::{Backend, DecodeError, DecodeOptions, Decoder, Status};
use relflate_spec::Violation;
use relflate_spec::block::BlockFormat;
use relflate_spec::container::FileFormat;

/// Feeds `input` in one piece, and appends all the output that it gives. Returns what is consumed.
pub fn feed<F: BlockFormat>(
    decoder: &mut Decoder<F>,
    input: &[u8],
    buffer: &mut [u8],
    output: &mut Vec<u8>,
) -> Result<usize, DecodeError> {
    let mut consumed = 0;
    loop {
        let progress = decoder.decode(&input[consumed..], buffer)?;
        consumed += progress.consumed;
        output.extend_from_slice(&buffer[..progress.produced]);
        if progress.status != Status::HasOutput {
            return Ok(consumed);
        }
    }
}

/// The output and verdict of a streaming decoder that gets `file` in pieces of this size.
pub fn in_pieces<F: BlockFormat>(
    options: &DecodeOptions<F>,
    file: &[u8],
    piece: usize,
) -> (Vec<u8>, Result<(), DecodeError>) {
    let (mut decoder, mut output) = (options.decoder(), Vec::new());
    let mut buffer = vec![0; piece.min(5000)];
    let fed = file
        .chunks(piece)
        .try_for_each(|piece| feed(&mut decoder, piece, &mut buffer, &mut output).map(drop));
    let verdict = fed.and_then(|()| decoder.finish());
    (output, verdict)
}

/// The relation's verdict on `file`. Every backend must give the same output and the same whole
/// violation: at once, and in pieces of each of these sizes.
#[track_caller]
pub fn agreed<F: BlockFormat>(
    format: &FileFormat<F>,
    file: &[u8],
    pieces: &[usize],
) -> Result<Vec<u8>, Violation> {
    let expected = format.decompress(file);
    let options = DecodeOptions::from(format.clone());
    let streamed = in_pieces(&options.clone().backend(Backend::Reference), file, usize::MAX);
    let verdict = streamed.1.clone().map_err(|error| error.violation().clone());
    assert_eq!(verdict.as_ref().err(), expected.as_ref().err(), "the streaming reference decoder");
    assert!(expected.as_ref().ok().is_none_or(|output| *output == streamed.0));

    for backend in [Backend::Auto, Backend::Portable, Backend::Reference] {
        let options = options.clone().backend(backend);
        let whole = options.decompress(file).map_err(|error| error.violation().clone());
        assert_eq!(whole.as_ref().err(), expected.as_ref().err(), "{backend:?} at once");
        assert!(whole == expected, "{backend:?} at once gives other output");
        if let Ok(expected) = &expected {
            let mut exact = vec![0; expected.len()];
            assert_eq!(options.decompress_into(file, &mut exact), Ok(expected.len()));
            assert!(exact == *expected, "{backend:?} gives other output into a slice");
        }
        for &piece in pieces {
            let (output, verdict) = in_pieces(&options, file, piece);
            assert_eq!(verdict, streamed.1, "{backend:?} in pieces of {piece}");
            assert!(output == streamed.0, "{backend:?} in pieces of {piece} gives other output");
        }
    }
    expected
}
