//! Other implementations.

use std::io::{self, Read, Write};
use std::process::{Command, Output, Stdio};

use flate2::{Compression, read};
use relflate_engine::Container;

/// Compresses with flate2.
pub fn flate2_compress(data: &[u8], container: Container, level: u32) -> Vec<u8> {
    let (level, mut file) = (Compression::new(level), Vec::new());
    match container {
        Container::Gzip => read::GzEncoder::new(data, level).read_to_end(&mut file),
        Container::Zlib => read::ZlibEncoder::new(data, level).read_to_end(&mut file),
        _ => read::DeflateEncoder::new(data, level).read_to_end(&mut file),
    }
    .unwrap();
    file
}

/// Decompresses with flate2.
pub fn flate2_decompress(file: &[u8], container: Container) -> io::Result<Vec<u8>> {
    let mut data = Vec::new();
    match container {
        Container::Gzip => read::MultiGzDecoder::new(file).read_to_end(&mut data),
        Container::Zlib => read::ZlibDecoder::new(file).read_to_end(&mut data),
        _ => read::DeflateDecoder::new(file).read_to_end(&mut data),
    }?;
    Ok(data)
}

/// Runs a command to its end, with `input` as its standard input.
pub fn run(command: &mut Command, input: &[u8]) -> Output {
    let spawned =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.unwrap_or_else(|error| panic!("this test needs {command:?}: {error}"));
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // A child that fails early does not read it all.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    })
}

/// The output of a command line that has to succeed. `{}` stands for a file that holds `input`;
/// without it, `input` is piped in.
pub fn filter(command_line: &str, input: &[u8]) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, input).unwrap();
    let mut words = command_line
        .split(' ')
        .map(|word| if word == "{}" { file.path().as_os_str() } else { word.as_ref() });
    let output = run(Command::new(words.next().unwrap()).args(words), input);
    assert!(output.status.success(), "{command_line}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}
