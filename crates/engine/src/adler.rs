//! Adler-32 with AVX-512 VNNI, which `simd-adler32` does not offer on stable Rust. It is three times
//! as fast, and in stored blocks and long runs the checksum is most of the work.

use core::arch::x86_64::*;

const MODULUS: u64 = 65_521;
const VECTOR: usize = 64;

/// Four vectors are summed side by side, for a dot product takes four cycles.
const WAYS: usize = 4;

/// The checksum takes whole rows of this many bytes.
const ROW: usize = WAYS * VECTOR;

/// No 32-bit lane overflows within this many rows.
const MAX_ROWS: usize = 512;

/// Within a vector, how many bytes there are from each to the end.
const WEIGHTS: [u8; VECTOR] = {
    let mut weights = [0; VECTOR];
    let mut index = 0;
    while index < VECTOR {
        weights[index] = (VECTOR - index) as u8;
        index += 1;
    }
    weights
};

/// The checksum after `rows`, given the one before them.
#[target_feature(enable = "avx512f,avx512vnni")]
pub(crate) fn update(checksum: u32, rows: &[[u8; ROW]]) -> u32 {
    let (mut a, mut b) = (u64::from(checksum & 0xffff), u64::from(checksum >> 16));
    let (weights, ones, zero) = (load(&WEIGHTS), _mm512_set1_epi8(1), _mm512_setzero_si512());
    for rows in rows.chunks(MAX_ROWS) {
        // For each way: its bytes, its weighted bytes, and its bytes so far at the start of each row.
        let (mut sums, mut weighted, mut carried) = ([zero; WAYS], [zero; WAYS], [zero; WAYS]);
        for row in rows {
            for (way, bytes) in row.as_chunks().0.iter().enumerate() {
                let bytes = load(bytes);
                carried[way] = _mm512_add_epi32(carried[way], sums[way]);
                sums[way] = _mm512_dpbusd_epi32(sums[way], bytes, ones);
                weighted[way] = _mm512_dpbusd_epi32(weighted[way], bytes, weights);
            }
        }
        b += a * (rows.len() * ROW) as u64;
        for way in 0..WAYS {
            let (sum, rest_of_row) = (total(sums[way]), ((WAYS - 1 - way) * VECTOR) as u64);
            a += sum;
            b += total(weighted[way]) + rest_of_row * sum + ROW as u64 * total(carried[way]);
        }
        (a, b) = (a % MODULUS, b % MODULUS);
    }
    (b << 16 | a) as u32
}

/// Compiles to one load, and needs no pointer.
#[inline]
#[target_feature(enable = "avx512f")]
fn load(bytes: &[u8; VECTOR]) -> __m512i {
    let word = |index: usize| i64::from_le_bytes(bytes.as_chunks().0[index]);
    _mm512_setr_epi64(word(0), word(1), word(2), word(3), word(4), word(5), word(6), word(7))
}

#[inline]
#[target_feature(enable = "avx512f")]
fn total(lanes: __m512i) -> u64 {
    let (low, high) = (_mm512_maskz_mov_epi32(0x5555, lanes), _mm512_srli_epi64::<32>(lanes));
    _mm512_reduce_add_epi64(_mm512_add_epi64(low, high)) as u64
}
