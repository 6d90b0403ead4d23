//! Gelfand-Tsetlin patterns: the orthonormal basis of an irrep that follows the chain
//! `U(N) ⊃ U(N − 1) ⊃ … ⊃ U(1)`.
//!
//! ```text
//! m20   m21   m22      Row k is the shape of the boxes of a tableau that hold 0 to k.
//!    m10   m11         The top row is the Young diagram of the irrep,
//!       m00            and each entry lies between the two above it.
//! ```

use itertools::Itertools;

use super::weight::Weight;
use crate::sectors::wide::Wide;

/// The rows, from the shortest.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Pattern(Vec<Vec<i64>>);

impl Pattern {
    /// The patterns of one weight, in descending order when read from the top row down.
    pub(super) fn all(irrep: &Weight, weight: &Weight) -> Vec<Self> {
        let mut found = Vec::new();
        if let Some((top, occupations)) = irrep.occupations(irrep).zip(weight.occupations(irrep)) {
            complete(&mut vec![top], &occupations, &mut found);
        }
        found
    }

    /// The terms of `E_k` on this state: each adds 1 to an entry of row `k`.
    pub(super) fn raised(&self, k: usize) -> impl Iterator<Item = (Self, Wide)> {
        let (row, above) = (&self.0[k], &self.0[k + 1]);
        let has_room =
            move |&i: &usize| row[i] < above[i] && (i == 0 || row[i] < self.0[k - 1][i - 1]);
        (0..=k).filter(has_room).map(move |i| {
            let mut raised = self.clone();
            raised.0[k][i] += 1;
            (raised, self.matrix_element(k, i))
        })
    }

    /// With `l_kj = m_kj − j` and `x = l_ki`, its square is
    ///
    /// ```text
    /// − Π_j (l_(k+1)j − x) Π_j (l_(k−1)j − x − 1) / Π_(j≠i) (l_kj − x) (l_kj − x − 1)
    /// ```
    fn matrix_element(&self, k: usize, i: usize) -> Wide {
        let gap =
            |row: usize, j: usize| (self.0[row][j] - j as i64 - self.0[k][i] + i as i64) as f64;
        let mut square = Wide::new(-gap(k + 1, k) * gap(k + 1, k + 1));
        for (j, other) in (0..=k).filter(|&other| other != i).enumerate() {
            square = square * Wide::new(gap(k + 1, j) * (gap(k - 1, j) - 1.0))
                / Wide::new(gap(k, other) * (gap(k, other) - 1.0));
        }
        square.sqrt()
    }

    /// The greatest lead of `k + 1` over `k` as the tableau is read, row by row from the right.
    pub(super) fn excess(&self, k: usize) -> i64 {
        let entry = |level: usize, row: usize| self.0[level].get(row).copied().unwrap_or(0);
        let count = |letter: usize, row| {
            entry(letter, row) - letter.checked_sub(1).map_or(0, |level| entry(level, row))
        };
        let (mut lead, mut greatest) = (0, 0);
        for row in 0..k + 2 {
            lead += count(k + 1, row);
            greatest = greatest.max(lead);
            lead -= count(k, row);
        }
        greatest
    }
}

/// Finds the patterns whose upper rows, from the top, are `rows`.
fn complete(rows: &mut Vec<Vec<i64>>, occupations: &[i64], found: &mut Vec<Pattern>) {
    let last = &rows[rows.len() - 1];
    let (k, occupations) = (last.len() - 1, &occupations[..last.len()]);
    if !can_fill(last, occupations) {
        return;
    }
    if k == 0 {
        return found.push(Pattern(rows.iter().rev().cloned().collect()));
    }
    for row in rows_below(last, occupations[k]) {
        rows.push(row);
        complete(rows, occupations, found);
        rows.pop();
    }
}

/// A tableau exists if its shape dominates the sorted occupations.
fn can_fill(shape: &[i64], occupations: &[i64]) -> bool {
    let mut slack = 0;
    shape.iter().zip(occupations.iter().sorted_unstable().rev()).all(|(length, count)| {
        slack += length - count;
        slack >= 0
    })
}

/// The rows that fit under `above` and have `removed` boxes fewer, in descending order.
fn rows_below(above: &[i64], removed: i64) -> Vec<Vec<i64>> {
    let k = above.len() - 1;
    let mut rows = vec![(above[..k].to_vec(), removed - above[k])];
    for i in 0..k {
        let (here, later) = (above[i] - above[i + 1], above[i + 1] - above[k]);
        let choices = |(row, left): (Vec<i64>, i64)| {
            ((left - later).max(0)..=left.min(here)).map(move |taken| {
                let mut row = row.clone();
                row[i] -= taken;
                (row, left - taken)
            })
        };
        rows = rows.into_iter().flat_map(choices).collect();
    }
    rows.into_iter().map(|(row, _)| row).collect()
}
