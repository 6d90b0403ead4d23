//! The group SU(N). Irreps fuse by the Littlewood-Richardson rule, and their states are
//! Gelfand-Tsetlin patterns.
//!
//! Write `E_k = |k⟩⟨k+1|` and `F_k = E_k†` for the ladder operators. A vertex sends the highest
//! state of `c` to a vector of `a ⊗ b` that every `E_k` annihilates, and the other states follow by
//! lowering. F and R are overlaps of such vectors, and all are real.

pub(crate) mod irrep;
mod pattern;
mod product;
pub(crate) mod symbols;
mod vectors;
mod vertex;
mod weight;
mod weight_space;

use std::iter::successors;

use num_complex::Complex64;

use crate::amplitudes::Amplitudes;
use crate::text::text_from_label;
use crate::{Braided, ClebschGordan, Result, Sector, Symbol, SymmetricBraiding};

/// An irrep of SU(N), given by its `N − 1` Dynkin labels and printed like `[1,1]`.
///
/// ```
/// use tk_sectors::{Sector, Su3, Sun};
///
/// let octet = Su3::new([1, 1]);
/// assert_eq!(Su3::n_symbol(&octet, &octet, &octet), 2);
/// assert_eq!("[0,1,0]".parse::<Sun<4>>()?.dim(), 6.0);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Gauge
///
/// The states are the Gelfand-Tsetlin patterns, on which the ladder operators have no negative
/// entry, in the order of [`weights`](Self::weights). Those of one weight are in descending order
/// of their entries, read from the top row down.
///
/// The copies of `c` in `a ⊗ b` are as many as the Littlewood-Richardson patterns `T_0, T_1, …` of
/// `b`: those of weight `c − a` whose tableau, read row by row from the right, never has `k + 1`
/// ahead of `k` by more than label `k` of `a`. The highest state of copy `μ` has a positive
/// coefficient on `|highest of a⟩ ⊗ |T_μ⟩`, and none on those with a later `T`. For N = 2 this is
/// the convention of Condon and Shortley.
///
/// # Limits
///
/// Any irrep fuses with the unit. Two others fuse if the product of their dimensions is at most
/// 1,000,000 and all their labels add up to at most 64.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sun<const N: usize> {
    /// The last is always 0: the length of an array cannot be `N − 1`.
    labels: [u16; N],
}

/// An irrep of SU(3).
pub type Su3 = Sun<3>;

impl<const N: usize> Sun<N> {
    /// The irrep with these Dynkin labels. Another number than `N − 1` does not compile.
    pub const fn new<const RANK: usize>(labels: [u16; RANK]) -> Self {
        const { assert!(RANK + 1 == N, "an irrep of SU(N) has N − 1 Dynkin labels") };
        Self::from_slice(&labels)
    }

    const fn from_slice(given: &[u16]) -> Self {
        const { assert!(N >= 2, "SU(N) needs N ≥ 2") };
        let mut labels = [0; N];
        labels.split_at_mut(given.len()).0.copy_from_slice(given);
        Self { labels }
    }

    /// The `N − 1` Dynkin labels.
    pub fn dynkin_labels(&self) -> &[u16] {
        &self.labels[..N - 1]
    }

    /// The weight of each state, in the order of the fusion tensors: its `N − 1` eigenvalues under
    /// `|k⟩⟨k| − |k+1⟩⟨k+1|`. They add under fusion, and the first state has the Dynkin labels.
    ///
    /// The states descend in their eigenvalue under `|0⟩⟨0|`, then under `|1⟩⟨1|`, and so on.
    ///
    /// ```
    /// use tk_sectors::Su3;
    ///
    /// assert_eq!(Su3::new([1, 0]).weights()?, [[1, 0], [-1, 1], [0, -1]]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the irrep has more than 1,000,000 states.
    pub fn weights(&self) -> Result<Vec<Vec<i32>>> {
        irrep::weights(self.dynkin_labels())
    }
}

impl<const N: usize> Sector for Sun<N> {
    type Context = ();

    fn name() -> String {
        format!("Sun<{N}>")
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        successors(Some(Self::unit()), |&Self { mut labels }| {
            irrep::advance(&mut labels[..N - 1]).map(|()| Self { labels })
        })
    }

    fn unit() -> Self {
        Self::from_slice(&[])
    }

    fn dual(&self) -> Self {
        let mut dual = *self;
        dual.labels[..N - 1].reverse();
        dual
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        let labels = symbols::outputs(self.dynkin_labels(), other.dynkin_labels());
        (0..labels.len()).step_by(N - 1).map(move |k| Self::from_slice(&labels[k..k + N - 1]))
    }

    fn n_symbol(a: &Self, b: &Self, c: &Self) -> usize {
        symbols::n([a, b, c].map(Self::dynkin_labels))
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        symbols::f([a, b, c, d, e, f].map(Self::dynkin_labels))
    }

    fn check_fusion(&self, other: &Self) -> Result<()> {
        irrep::check_fusion(self.dynkin_labels(), other.dynkin_labels())
    }

    fn dim(&self) -> f64 {
        irrep::dim(self.dynkin_labels())
    }

    fn frobenius_schur(&self) -> Complex64 {
        irrep::frobenius_schur(self.dynkin_labels())
    }

    fn label(&self) -> String {
        irrep::label(self.dynkin_labels())
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        irrep::parse(text, N).map(|labels| Self::from_slice(&labels))
    }
}

impl<const N: usize> Braided for Sun<N> {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        symbols::r([a, b, c].map(Self::dynkin_labels))
    }

    fn twist(&self) -> Complex64 {
        Complex64::ONE
    }
}

impl<const N: usize> SymmetricBraiding for Sun<N> {}

impl<const N: usize> ClebschGordan for Sun<N> {
    fn fusion_tensor(a: &Self, b: &Self, c: &Self) -> Symbol<4> {
        symbols::fusion_tensor([a, b, c].map(Self::dynkin_labels))
    }

    fn fusion_amplitudes(a: &Self, b: &Self, c: &Self) -> Amplitudes {
        symbols::fusion_amplitudes([a, b, c].map(Self::dynkin_labels))
    }
}

text_from_label!(Sun<N>, const N: usize);
