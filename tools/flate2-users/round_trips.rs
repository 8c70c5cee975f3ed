//! Round trips through crates that were written for flate2.

use std::io::{Cursor, Read, Write};

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress};
use miniz_oxide::inflate::decompress_to_vec;

fn lines(count: usize) -> Vec<u8> {
    (0..count).flat_map(|n| format!("{n}: {}\n", n * n % 1009).into_bytes()).collect()
}

fn messages() -> [Vec<u8>; 6] {
    [lines(3), lines(3), Vec::new(), lines(200_000), vec![7; 1_500_000], lines(50)]
}

#[test]
fn a_tar_archive_is_whole_once_its_builder_is_dropped() {
    let (data, mut file) = (lines(300_000), Vec::new());
    let mut builder =
        tar::Builder::new(flate2::write::GzEncoder::new(&mut file, Compression::default()));
    let mut header = tar::Header::new_gnu();
    header.set_size(data.len() as u64);
    builder.append_data(&mut header, "lines", &data[..]).unwrap();
    builder.finish().unwrap();
    drop(builder);

    let mut archive = tar::Archive::new(flate2::read::GzDecoder::new(&file[..]));
    let mut found = Vec::new();
    archive.entries().unwrap().next().unwrap().unwrap().read_to_end(&mut found).unwrap();
    assert!(found == data);
    assert!(decompress_to_vec(&file[10..]).unwrap()[512..].starts_with(&data));
}

#[test]
fn zip_entries_come_back_at_every_level() {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for level in 1..=9 {
        let options = zip::write::SimpleFileOptions::default().compression_level(Some(level));
        writer.start_file(level.to_string(), options).unwrap();
        writer.write_all(&messages()[level as usize % 6]).unwrap();
    }
    let mut archive = zip::ZipArchive::new(writer.finish().unwrap()).unwrap();
    for index in 0..9 {
        let (mut found, mut raw) = (Vec::new(), Vec::new());
        archive.by_index(index).unwrap().read_to_end(&mut found).unwrap();
        archive.by_index_raw(index).unwrap().read_to_end(&mut raw).unwrap();
        assert!(found == messages()[(index + 1) % 6] && decompress_to_vec(&raw).unwrap() == found);
    }
}

#[test]
fn png_pixels_and_text_come_back_whole_and_streamed() {
    let pixels = &lines(300_000)[..700 * 600 * 3];
    for is_streamed in [false, true] {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, 700, 600);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(6));
        encoder.add_ztxt_chunk("Comment".into(), "ananas ".repeat(99)).unwrap();
        let mut writer = encoder.write_header().unwrap();
        match is_streamed {
            true => writer.stream_writer().unwrap().write_all(pixels).unwrap(),
            false => writer.write_image_data(pixels).unwrap(),
        }
        writer.finish().unwrap();

        let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
        let mut found = vec![0; pixels.len()];
        reader.next_frame(&mut found).unwrap();
        assert!(found == pixels);
        assert_eq!(
            reader.info().compressed_latin1_text[0].get_text().unwrap(),
            "ananas ".repeat(99)
        );
    }
}

/// tungstenite has no permessage-deflate of its own, so this is RFC 7692 on its frames.
#[test]
fn tungstenite_frames_carry_messages_under_a_small_window() {
    use tungstenite::protocol::frame::coding::{Data, OpCode};
    use tungstenite::protocol::frame::{Frame, FrameSocket};
    const MARKER: [u8; 4] = [0, 0, 0xff, 0xff];

    let mut sender = FrameSocket::new(Cursor::new(Vec::new()));
    let mut encoder = Compress::new_with_window_bits(Compression::default(), false, 9);
    for message in messages() {
        let (start, mut payload) = (encoder.total_in(), Vec::new());
        while payload.len() == payload.capacity() {
            payload.reserve(1000);
            let rest = &message[(encoder.total_in() - start) as usize..];
            let flush = if rest.is_empty() { FlushCompress::None } else { FlushCompress::Sync };
            encoder.compress_vec(rest, &mut payload, flush).unwrap();
        }
        let payload = payload.strip_suffix(&MARKER).unwrap_or(&[0]).to_vec();
        let mut frame = Frame::message(payload, OpCode::Data(Data::Binary), true);
        frame.header_mut().rsv1 = true;
        sender.send(frame).unwrap();
    }

    let mut receiver = FrameSocket::new(Cursor::new(sender.into_inner().0.into_inner()));
    let mut decoder = Decompress::new_with_window_bits(false, 9);
    for message in messages() {
        let payload = [receiver.read(None).unwrap().unwrap().payload(), &MARKER].concat();
        let (start, mut found) = (decoder.total_in(), Vec::new());
        while found.len() == found.capacity() {
            let rest = &payload[(decoder.total_in() - start) as usize..];
            found.reserve(1000);
            decoder.decompress_vec(rest, &mut found, FlushDecompress::Sync).unwrap();
        }
        assert!(found == message);
    }
}

/// Its decoding half fails with flate2 1.1.11 too: it finishes a stream that has no last block.
#[test]
fn sokettos_deflate_extension_encodes_messages() {
    use soketto::base::{Header, OpCode};
    use soketto::extension::{Extension, deflate::Deflate};
    use soketto::{Mode, Storage};

    let mut client = Deflate::new(Mode::Client);
    client.set_max_client_window_bits(10);
    for message in messages().iter().filter(|message| !message.is_empty()) {
        let (mut header, mut payload) = (Header::new(OpCode::Binary), Storage::Shared(message));
        client.encode(&mut header, &mut payload).unwrap();
        let closed = [payload.as_ref(), &[0, 0, 0xff, 0xff, 3, 0]].concat();
        assert!(decompress_to_vec(&closed).unwrap() == *message);
    }
}
