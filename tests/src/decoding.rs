//! Runs all our decoders on one file, and compares them.

use std::io::{Cursor, Read};

use relflate_engine::read::ParallelDecoder;
use relflate_engine::{
    Backend, DecodeError, DecodeOptions, Decoder, Finding, Loss, Recovery, Status, Threads,
};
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

/// Threads must give the output and the whole error of one. Returns how many bytes of `file` they took
/// off the caller's.
#[track_caller]
pub fn assert_threads_agree<F: BlockFormat + Send + 'static>(
    options: &DecodeOptions<F>,
    file: &[u8],
    threads: Threads,
) -> u64 {
    let (expected, verdict) = in_pieces(options, file, usize::MAX);
    let mut decoder = ParallelDecoder::new(Cursor::new(file.to_vec()), options.clone(), threads);
    let mut output = Vec::new();
    let ended =
        decoder.read_to_end(&mut output).map(drop).map_err(|error| error.downcast().unwrap());
    assert_eq!(ended, verdict, "{threads:?}");
    assert!(output == expected, "{threads:?} give other output");
    assert_eq!(decoder.total_out(), output.len() as u64);
    decoder.total_in_on_other_threads()
}

/// Threads that leave every chunk of this size to a guesser.
pub fn guessers(count: usize, chunk_bytes: usize) -> Threads {
    Threads::from(count).with_chunks_of(chunk_bytes).always_guessing(true)
}

/// All the findings in a file.
#[derive(Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Recovered {
    pub output: Vec<u8>,
    pub losses: Vec<Loss>,
    pub unchecked: Vec<std::ops::Range<u64>>,
    pub unknown_len: u64,
    pub padding_len: u64,
    pub is_limited: bool,
    pub work: u64,
}

/// Recovers `file`, and checks what holds of any recovery.
#[track_caller]
pub fn recover<F: BlockFormat>(options: &DecodeOptions<F>, file: &[u8]) -> Recovered {
    let (mut recovery, mut all) = (Recovery::new(file, options.clone()), Recovered::default());
    while let Some(finding) =
        recovery.next_finding().inspect_err(|_| all.is_limited = true).ok().flatten()
    {
        match finding {
            Finding::Data(bytes) => all.output.extend_from_slice(bytes),
            Finding::Loss(loss) => all.losses.push(loss),
            Finding::Unchecked(range) => all.unchecked.push(range),
            other => panic!("{other:?}"),
        }
    }
    (all.unknown_len, all.padding_len) = (recovery.unknown_len(), recovery.padding_len());
    all.work = recovery.work();
    let (usual, verdict) = in_pieces(options, file, usize::MAX);
    assert_eq!(verdict.is_ok(), all.losses.is_empty() && !all.is_limited);
    assert!(verdict.is_err() || all.output == usual && all.unchecked.is_empty());
    for Loss { input, output_offset, .. } in &all.losses {
        assert!(input.start <= input.end && input.end <= file.len() as u64, "{input:?}");
        assert!(*output_offset <= all.output.len() as u64);
    }
    assert!(all.unchecked.is_sorted_by(|one, next| one.end < next.start));
    assert!(all.unchecked.iter().all(|range| range.end <= all.output.len() as u64));
    all
}
