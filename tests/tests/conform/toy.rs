//! A small encoder that can be told to make one of the classic mistakes.

use relflate_conform::Container;
use relflate_conform::spec::BitOrder::{LsbFirst, MsbFirst};
use relflate_conform::spec::Writer;
use relflate_conform::spec::coding::{Coding, optimal_lengths};
use relflate_conform::spec::combinator::Symbol;
use relflate_conform::spec::container::Digest;
use relflate_conform::spec::deflate::{
    CLEN_ORDER, DISTANCE_SYMBOLS, LITLEN_SYMBOLS, fixed_codings,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slip {
    None,
    Length258As284,
    WrongNlen,
    StoredBlockOf65536,
    DistanceOffByOne,
    WindowOf32769,
    DeclaredWindowTooSmall,
    ExtraBitsMirrored,
    LengthsClampedTo15,
    EmptyDistanceCode,
    NoFinalBlock,
    NoBlockForEmptyInput,
    LastByteNotFlushed,
    LastInputByteDropped,
    ExtraZeroByte,
    CrcNotInverted,
    AdlerLittleEndian,
    SizeOf16Bits,
    PanicOnLongRun,
}

pub fn encode(mut data: &[u8], container: Container, slip: Slip) -> Vec<u8> {
    let mut out = Writer::default();
    out.write_bytes(match container {
        Container::Gzip => &[0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255],
        Container::Zlib if slip == Slip::DeclaredWindowTooSmall => &[0x68, 0x05],
        Container::Zlib => &[0x78, 0x01],
        _ => &[],
    });
    let mut sum = Digest::of(container, data).checksum();
    let size = data.len() as u32 & if slip == Slip::SizeOf16Bits { 0xffff } else { !0 };
    match slip {
        Slip::LastInputByteDropped => data = &data[..data.len().saturating_sub(1)],
        Slip::CrcNotInverted => sum = !sum,
        Slip::AdlerLittleEndian => sum = sum.swap_bytes(),
        _ => {}
    }
    match slip {
        Slip::NoBlockForEmptyInput if data.is_empty() => {}
        Slip::WrongNlen | Slip::StoredBlockOf65536 => stored(data, slip, &mut out),
        Slip::LengthsClampedTo15 | Slip::EmptyDistanceCode => literals_only(data, slip, &mut out),
        _ => fixed(data, slip, &mut out),
    }
    let unflushed =
        usize::from(slip == Slip::LastByteNotFlushed && !out.position().is_multiple_of(8));
    let mut file = out.into_bytes();
    file.truncate(file.len() - unflushed);
    match container {
        Container::Gzip => file.extend([sum.to_le_bytes(), size.to_le_bytes()].concat()),
        Container::Zlib => file.extend(sum.to_be_bytes()),
        _ => {}
    }
    file.extend((slip == Slip::ExtraZeroByte).then_some(0));
    file
}

fn stored(data: &[u8], slip: Slip, out: &mut Writer) {
    let most = if slip == Slip::StoredBlockOf65536 { 65_536 } else { 65_535 };
    for (last, piece) in data.chunks(most).map(|piece| (0, piece)).chain([(1, &[][..])]) {
        let len = piece.len() as u16;
        let nlen = if slip == Slip::WrongNlen { len.wrapping_neg() } else { !len };
        out.write_bytes(&[&[last], &len.to_le_bytes()[..], &nlen.to_le_bytes(), piece].concat());
    }
}

fn put(coding: &Coding, symbol: usize, out: &mut Writer) {
    let codeword = coding.codeword(symbol).unwrap();
    out.write_bits(codeword.value().into(), codeword.length(), MsbFirst);
}

fn fixed(data: &[u8], slip: Slip, out: &mut Writer) {
    let codings = fixed_codings();
    let order = if slip == Slip::ExtraBitsMirrored { MsbFirst } else { LsbFirst };
    let ranged = |coding, rows: &[Symbol], value: u32, out: &mut Writer| {
        let Some(symbol) = rows.iter().rposition(|row| (row.base()..=row.max()).contains(&value))
        else {
            // The next symbol, as a formula would give it.
            return put(coding, 30, out);
        };
        let symbol = if slip == Slip::Length258As284 { symbol.min(284) } else { symbol };
        put(coding, symbol, out);
        out.write_bits((value - rows[symbol].base()).into(), rows[symbol].extra_bits(), order);
    };
    out.write_bits(0b010 | u64::from(slip != Slip::NoFinalBlock), 3, LsbFirst);
    let window = if slip == Slip::WindowOf32769 { 32_769 } else { 32_768 };
    let (mut latest, mut at) = (vec![None; 1 << 16], 0);
    while at < data.len() {
        let earlier = data.get(at..at + 3).and_then(|three| {
            let slot =
                three.iter().fold(0, |hash, &byte| hash * 251 + usize::from(byte)) % latest.len();
            latest[slot].replace(at).filter(|&from| data[from..].starts_with(three))
        });
        let Some(from) = earlier.filter(|from| at - from <= window) else {
            put(&codings.litlen, data[at].into(), out);
            at += 1;
            continue;
        };
        let length =
            data[at..].iter().zip(&data[from..]).take(258).take_while(|(a, b)| a == b).count();
        assert!(slip != Slip::PanicOnLongRun || length < 258, "the run is too long");
        let distance = at - from + usize::from(slip == Slip::DistanceOffByOne);
        ranged(&codings.litlen, &LITLEN_SYMBOLS, length as u32, out);
        ranged(&codings.distance, &DISTANCE_SYMBOLS, distance as u32, out);
        at += length;
    }
    put(&codings.litlen, 256, out);
}

fn literals_only(data: &[u8], slip: Slip, out: &mut Writer) {
    let mut counts = [0; 257];
    data.iter().map(|&byte| byte.into()).chain([256]).for_each(|symbol: usize| counts[symbol] += 1);
    let limit = if slip == Slip::LengthsClampedTo15 { 32 } else { 15 };
    let lengths: Vec<u8> =
        optimal_lengths(&counts, limit).unwrap().iter().map(|&length| length.min(15)).collect();

    // 257 and 1 lengths follow, in four bits each.
    out.write_bits(0b101, 3, LsbFirst);
    out.write_bits(15 << 10, 14, LsbFirst);
    CLEN_ORDER
        .iter()
        .for_each(|&symbol| out.write_bits(if symbol < 16 { 4 } else { 0 }, 3, LsbFirst));
    let distance_length = u8::from(slip != Slip::EmptyDistanceCode);
    lengths
        .iter()
        .chain([&distance_length])
        .for_each(|&length| out.write_bits(length.into(), 4, MsbFirst));
    if let Ok(coding) = Coding::from_lengths(lengths) {
        data.iter()
            .map(|&byte| byte.into())
            .chain([256])
            .for_each(|symbol| put(&coding, symbol, out));
    }
}
