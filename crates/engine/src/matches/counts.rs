//! Counting literals, for an encoder that gives them a code.

/// How often each byte occurs. A count wraps at 2^32.
///
/// ```
/// assert_eq!(relflate_engine::matches::count_bytes(b"banana")[usize::from(b'a')], 3);
/// ```
pub fn count_bytes(bytes: &[u8]) -> [u32; 256] {
    // Four tallies, so that a run of one byte does not wait for its own count.
    let (mut tallies, (words, rest)) = ([[0_u32; 256]; 4], bytes.as_chunks::<8>());
    let mut count = |index: usize, byte: u8| {
        let count = &mut tallies[index % 4][usize::from(byte)];
        *count = count.wrapping_add(1);
    };
    for word in words {
        word.iter().enumerate().for_each(|(index, &byte)| count(index, byte));
    }
    rest.iter().for_each(|&byte| count(0, byte));
    core::array::from_fn(|byte| {
        tallies.iter().fold(0_u32, |sum, tally| sum.wrapping_add(tally[byte]))
    })
}
