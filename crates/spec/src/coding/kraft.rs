//! The extended Kraft inequality.

use core::cmp::Ordering;

/// Compares the Kraft sum, of 2^-length over the lengths that are not 0, exactly with 1.
///
/// `Less` means an incomplete coding, `Equal` a complete one, and `Greater` that there is none.
///
/// ```
/// use relflate_spec::coding::compare_kraft_sum;
///
/// assert!(compare_kraft_sum(&[1, 3, 3, 3]).is_lt());
/// assert!(compare_kraft_sum(&[2, 1, 3, 3, 0]).is_eq());
/// assert!(compare_kraft_sum(&[1, 1, 255]).is_gt());
/// ```
#[inline]
pub fn compare_kraft_sum(lengths: &[u8]) -> Ordering {
    let mut counts = [0_usize; 256];
    lengths.iter().for_each(|&length| counts[usize::from(length)] += 1);
    // Binary addition, from the last place up.
    let (mut whole, mut has_fraction) = (0, false);
    for count in counts[1..].iter().rev() {
        has_fraction |= (whole + count) % 2 == 1;
        whole = (whole + count) / 2;
    }
    (whole, has_fraction).cmp(&(1, false))
}
