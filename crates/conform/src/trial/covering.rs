//! Covering arrays: a few rows in which every three columns have every combination of their values.

use std::collections::BTreeSet;

/// A column, and one of its values.
type Cell = (usize, usize);

/// Rows for columns that have so many values each. There must be three columns or more.
pub(super) fn rows<const N: usize>(values: [usize; N]) -> Vec<[usize; N]> {
    let all = (0..N).flat_map(|column| (0..values[column]).map(move |value| (column, value)));
    let mut missing = BTreeSet::from_iter(triples(&Vec::from_iter(all)));
    let mut rows = Vec::new();
    while let Some(&first) = missing.first() {
        let mut cells = first.to_vec();
        for column in (0..N).filter(|&column| first.iter().all(|cell| cell.0 != column)) {
            let gain = |&value: &usize| {
                let cells = [&cells[..], &[(column, value)]].concat();
                triples(&cells).iter().filter(|&triple| missing.contains(triple)).count()
            };
            // Ties go to each value in turn.
            let choices = (0..values[column]).map(|value| (value + rows.len()) % values[column]);
            cells.push((column, choices.max_by_key(gain).unwrap_or(0)));
        }
        cells.sort_unstable();
        triples(&cells).iter().for_each(|triple| _ = missing.remove(triple));
        rows.push(std::array::from_fn(|column| cells[column].1));
    }
    rows
}

/// Each three of `cells` that are in different columns, in order.
fn triples(cells: &[Cell]) -> Vec<[Cell; 3]> {
    let mut triples = Vec::new();
    for &a in cells {
        for &b in cells.iter().filter(|b| a.0 < b.0) {
            triples.extend(cells.iter().filter(|c| b.0 < c.0).map(|&c| [a, b, c]));
        }
    }
    triples
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_three_columns_have_every_combination_in_few_rows() {
        let values = [4, 5, 3, 2, 3, 3, 4, 1, 3];
        let rows = rows(values);
        for (a, b, c) in
            (0..9).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| (a, b, c))))
        {
            let seen = BTreeSet::from_iter(rows.iter().map(|row| [row[a], row[b], row[c]]));
            assert_eq!(seen.len(), values[a] * values[b] * values[c]);
        }
        assert!(rows.len() < 140, "{}", rows.len());
    }
}
