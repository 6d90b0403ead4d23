//! All rows of a matrix as combinations of a few of them, by elimination with complete pivoting.
//!
//! An SVD would find the same rank, but would mix all rows. This leaves a sparse matrix sparse, so
//! a channel that only passes a site stays an identity.

use ndarray::{Array2, ArrayView1, Axis, s};
use tk_dense::Scalar;

use crate::term::noise;

/// The rows stand for vectors with the inner products `gram`, and the error is measured by those.
pub(super) struct Tolerance<T> {
    pub error: f64,
    pub gram: Array2<T>,
}

/// `matrix ≈ weights · matrix[kept]`.
pub(super) struct Interpolation<T> {
    pub kept: Vec<usize>,
    pub weights: Array2<T>,
    /// What was dropped, beside rounding errors.
    pub error: f64,
}

/// The largest entry of a row.
#[derive(Clone, Copy)]
struct Peak {
    column: usize,
    modulus: f64,
}

fn peak<T: Scalar>(row: ArrayView1<'_, T>) -> Peak {
    let mut peak = Peak { column: 0, modulus: 0.0 };
    for (column, z) in row.iter().map(|x| x.to_c64()).enumerate() {
        if z.l1_norm() > peak.modulus {
            peak = Peak { column, modulus: z.l1_norm() };
        }
    }
    peak
}

pub(super) fn interpolate<T: Scalar>(
    mut residual: Array2<T>,
    tolerance: Option<&Tolerance<T>>,
) -> Interpolation<T> {
    let (rows, columns) = residual.dim();
    let mut peaks: Vec<Peak> = residual.rows().into_iter().map(peak).collect();
    let floors: Vec<f64> = peaks.iter().map(|peak| noise::<T>() * peak.modulus).collect();
    let (mut kept, mut weights) = (Vec::new(), Array2::zeros((rows, rows.min(columns))));
    let (mut last_pivot, mut error) = (f64::INFINITY, 0.0);
    loop {
        let live = (0..rows).rev().filter(|&row| peaks[row].modulus > floors[row]);
        let Some(pivot) = live.max_by(|&i, &j| peaks[i].modulus.total_cmp(&peaks[j].modulus))
        else {
            break;
        };
        // Equal pivots often belong to a term and its adjoint, so they are kept together.
        let Peak { column, modulus } = peaks[pivot];
        if let Some(small) = tolerance.and_then(|tolerance| tolerance.admits(&residual))
            && (modulus - last_pivot).abs() > 1e-6 * modulus
        {
            error = small;
            break;
        }
        last_pivot = modulus;

        // The pivot's residual is its own row, less the combination that it has so far.
        kept.push(pivot);
        let pivot_row = residual.row(pivot).to_owned();
        let mut combination = weights.slice(s![pivot, ..kept.len()]).mapv(|x: T| -x);
        combination[kept.len() - 1] = T::one();
        for (row, mut entries) in residual.axis_iter_mut(Axis(0)).enumerate() {
            if entries[column].is_zero() || peaks[row].modulus <= floors[row] {
                continue;
            }
            let multiple =
                if row == pivot { T::one() } else { entries[column] / pivot_row[column] };
            entries.scaled_add(-multiple, &pivot_row);
            entries[column] = T::zero();
            weights.slice_mut(s![row, ..kept.len()]).scaled_add(multiple, &combination);
            peaks[row] = peak(entries.view());
        }
    }
    Interpolation { weights: weights.slice_move(s![.., ..kept.len()]), kept, error }
}

impl<T: Scalar> Tolerance<T> {
    /// The norm of a residual, if that is small enough.
    fn admits(&self, residual: &Array2<T>) -> Option<f64> {
        let scaled = residual.mapv(|x| T::nearest(x.to_c64() / self.error));
        // The diagonal alone is far cheaper, and mostly tells.
        let rows = scaled.rows().into_iter().zip(self.gram.diag());
        let estimate: f64 = rows
            .map(|(row, g)| g.re() * row.iter().map(|x| x.to_c64().norm_sqr()).sum::<f64>())
            .sum();
        let squared = (estimate <= 1.0).then(|| {
            let image = self.gram.dot(&scaled);
            scaled.iter().zip(&image).map(|(x, &y)| (x.conj() * y).re()).sum::<f64>()
        })?;
        (squared <= 1.0).then(|| squared.max(0.0).sqrt() * self.error)
    }
}
