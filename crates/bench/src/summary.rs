//! One figure for many files that no large or lucky one can carry.

use std::fmt;

/// A ratio for each file, by its name.
pub struct Ratios<'a>(Vec<(f64, &'a str)>);

impl<'a> FromIterator<(f64, &'a str)> for Ratios<'a> {
    fn from_iter<I: IntoIterator<Item = (f64, &'a str)>>(ratios: I) -> Self {
        let mut ratios = Vec::from_iter(ratios);
        ratios.sort_by(|one, other| one.0.total_cmp(&other.0));
        Self(ratios)
    }
}

/// The geometric mean, and both ends.
impl fmt::Display for Ratios<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Some((least, lowest)), Some((most, highest))) = (self.0.first(), self.0.last()) else {
            return f.write_str("–");
        };
        let logs: f64 = self.0.iter().map(|(ratio, _)| ratio.ln()).sum();
        let (mean, digits) = ((logs / self.0.len() as f64).exp(), f.precision().unwrap_or(2));
        write!(f, "{mean:.digits$}, from {least:.2} ({lowest}) to {most:.2} ({highest})")
    }
}
