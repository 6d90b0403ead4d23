//! Weights of SU(N). An irrep is named by its highest one.

use std::ops::{Add, Sub};

use smallvec::SmallVec;

/// `N n_i − Σ n`, where `n_i` counts the boxes of a tableau that hold `i`.
///
/// In this form weights add under fusion, and a raising operator gives a greater weight.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Weight(SmallVec<[i64; 5]>);

impl Weight {
    /// From the `N − 1` Dynkin labels.
    pub(super) fn new(labels: &[u16]) -> Self {
        let n = labels.len() + 1;
        let row = |i: usize| labels[i..].iter().map(|&label| i64::from(label)).sum::<i64>();
        let boxes: i64 = (0..n).map(row).sum();
        Self((0..n).map(|i| n as i64 * row(i) - boxes).collect())
    }

    /// The number of simple roots, `N − 1`.
    pub(super) fn rank(&self) -> usize {
        self.0.len() - 1
    }

    /// The Dynkin label `n_k − n_(k+1)`.
    pub(super) fn label(&self, k: usize) -> i64 {
        (self.0[k] - self.0[k + 1]) / self.0.len() as i64
    }

    pub(super) fn labels(&self) -> impl Iterator<Item = i64> {
        (0..self.rank()).map(|k| self.label(k))
    }

    /// This weight plus `steps` times the simple root `k`.
    pub(super) fn raised(&self, k: usize, steps: i64) -> Self {
        let (mut raised, change) = (self.clone(), steps * self.0.len() as i64);
        raised.0[k] += change;
        raised.0[k + 1] -= change;
        raised
    }

    /// The numbers `n_i` for tableaux of `irrep`, unless its N-ality is another.
    pub(super) fn occupations(&self, irrep: &Self) -> Option<Vec<i64>> {
        let (n, empty) = (self.0.len() as i64, irrep.0[irrep.rank()]);
        self.0.iter().map(|x| ((x - empty) % n == 0).then_some((x - empty) / n)).collect()
    }

    /// The dimension of the irrep with this highest weight.
    pub(super) fn dim(&self) -> f64 {
        dimension(self.rank(), |k| self.label(k) as f64)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.0)
    }
}

/// Weyl's formula: the product over `i ≤ j` of the mean of `label + 1` from `i` to `j`.
#[inline]
pub(super) fn dimension(rank: usize, label: impl Fn(usize) -> f64) -> f64 {
    let mut product = 1.0;
    for i in 0..rank {
        let mut sum = 0.0;
        for j in i..rank {
            sum += label(j) + 1.0;
            product *= sum / (j - i + 1) as f64;
        }
    }
    product.round()
}

impl Add for &Weight {
    type Output = Weight;

    fn add(self, other: Self) -> Weight {
        Weight(self.0.iter().zip(&other.0).map(|(x, y)| x + y).collect())
    }
}

impl Sub for &Weight {
    type Output = Weight;

    fn sub(self, other: Self) -> Weight {
        Weight(self.0.iter().zip(&other.0).map(|(x, y)| x - y).collect())
    }
}
