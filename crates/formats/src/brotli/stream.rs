//! A stream: its window, and its meta-blocks (RFC 7932, section 9).

use relflate_engine::Format;
use relflate_spec::format::*;
use relflate_spec::reason::{CONTENT_SIZE_MISMATCH, OVERLONG_NUMBER};

use super::command::{FIRST_DISTANCES, Latest, commands};
use super::header::header;
use super::reason::{BAD_WINDOW, RESERVED_BIT};
use super::tree::{Content, MetaBlock, Stream, Window};
use crate::limits::window_within;

/// Brotli, as a format. It has no signature.
pub fn format() -> Format {
    Format::new("brotli", BitOrder::LsbFirst, file)
        .about("Brotli")
        .alias("br")
        .suffix(".br")
        .limited_by(crate::aims::brotli())
        .parts(&["meta-block"])
}

/// The rules of a whole file, whose bits are packed LSB first.
pub fn file(settings: &Settings) -> impl Producer<Value = Stream, Meaning = ()> + use<> {
    stream(settings.profile, settings.max_window)
}

impl Window {
    fn bytes(self) -> u32 {
        let (Self::Standard(bits) | Self::Large(bits)) = self;
        (1 << bits) - 16
    }
}

/// What one meta-block passes on to the next.
#[derive(Clone, Copy)]
struct Carried {
    latest: Latest,
    is_done: bool,
}

/// A size from 1 on, written as one less in `count` digits of `width` bits. Beyond the `least` count,
/// its highest digit may not be 0.
fn size(count: u8, width: u8, least: u8) -> impl Lawful<Value = u32> {
    let smallest = if count > least { 1 << ((count - 1) * width) } else { 0 };
    let from_field =
        move |less: u32| ensure(less >= smallest, || OVERLONG_NUMBER).map(|()| less + 1);
    lsb::<u32>((count * width).into()).try_map(from_field, |size| size.checked_sub(1))
}

/// Few meta-blocks that are drawn come to the 64 KiB of a length with more nibbles.
fn usual_length_code(rng: &mut Rng) -> u8 {
    [1, 2, 3, 3].get(rng.below(16)).copied().unwrap_or(0)
}

relation! {
    #[unnamed]
    yield fn stream(profile: Profile, max_window: u64) -> Stream {
        window <- window_bits(profile);
        yield relflate_spec::format::window(window_within(window.bytes().into(), max_window)?);
        meta_blocks <- yield many_with(Carried { latest: FIRST_DISTANCES, is_done: false }, move |carried| meta_block(window, carried.latest))
            .until(|carried| carried.is_done);
        padding: padding_of_zeros();
        => Stream { window, meta_blocks }
    }

    #[section("RFC 7932 9.1")]
    fn window_bits(profile: Profile) -> Window {
        is_other <- bit();
        if !is_other { => Window::Standard(16) }
        above_17 <- lsb::<u8>(3) = if let Window::Standard(bits @ 18..) = *it { bits - 17 } else { 0 };
        if above_17 > 0 {
            let bits = 17 + above_17;
            => Window::Standard(bits)
        }
        above_8 <- lsb::<u8>(3) = if let Window::Standard(bits) = *it { bits.checked_sub(8)? } else { 1 };
        match above_8 {
            0 => Window::Standard(17),
            1 => {
                require profile == Profile::Compat else BAD_WINDOW;
                _ <- bit().exactly(false, RESERVED_BIT);
                bits <- lsb::<u8>(6);
                require (10..=30).contains(&bits) else BAD_WINDOW.with("bits", bits);
                => Window::Large(bits)
            }
            _ => {
                let bits = 8 + above_8;
                => Window::Standard(bits)
            }
        }
    }

    #[section("RFC 7932 9.2")]
    #[inline(never)]
    yield fn meta_block(window: Window, latest: Latest) -> MetaBlock means Carried {
        is_last: bit();
        content, after <- yield content(window, latest, is_last);
        => MetaBlock { is_last, content } means Carried { latest: after, is_done: is_last }
    }

    #[unnamed]
    yield fn content(window: Window, latest: Latest, is_last: bool) -> Content means Latest {
        is_empty: when(is_last, bit()) = is_last.then_some(*it == Content::Empty);
        if is_empty == Some(true) { => Content::Empty means latest }
        length_code: lsb::<u8>(2).sampled_by(usual_length_code) = match it {
            Content::Stored { nibbles, .. } | Content::Compressed { nibbles, .. } => nibbles.checked_sub(4)?,
            _ => 3,
        };
        if length_code == 3 {
            metadata <- yield metadata();
            => Content::Metadata(metadata) means latest
        }
        let nibbles = 4 + length_code;
        length: size(nibbles, 4, 4) = length_of(data);
        is_stored: when(!is_last, bit()) = (!is_last).then_some(matches!(it, Content::Stored { .. }));
        if is_stored == Some(true) {
            padding: padding_of_zeros();
            data: yield literals_to_length();
            => Content::Stored { nibbles, bytes: data } means latest
        }
        header, codes <- header(matches!(window, Window::Large(_)));
        // The stated length is the tighter limit. This one keeps a sample within its nibbles.
        data, after <- yield commands(&codes, window.bytes(), latest).at_most(1 << (4 * nibbles), CONTENT_SIZE_MISMATCH);
        => Content::Compressed { nibbles, header, commands: data } means after
    }

    yield fn metadata() -> Vec<u8> {
        reserved: bit().exactly(false, RESERVED_BIT);
        size_bytes: lsb::<u8>(2) = [0, 1 << 8, 1 << 16, 1 << 24].iter().position(|&most| bytes.len() <= most)?;
        size: when(size_bytes > 0, size(size_bytes, 8, 1)) = (size_bytes > 0).then_some(bytes.len() as u32);
        padding: padding_of_zeros();
        bytes: yield skipped(size.unwrap_or(0).into());
        => bytes
    }
}
