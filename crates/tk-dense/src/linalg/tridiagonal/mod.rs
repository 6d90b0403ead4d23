//! The eigenpairs of a real symmetric tridiagonal matrix, by Cuppen's divide and conquer.
//!
//! Without one entry `e` beside the diagonal the matrix falls into two halves. In their eigenbases it
//! is `D + z zᵀ`, whose eigenvalues solve a secular equation.

mod qr_iteration;

use super::by_faer::Eigenpairs;
use super::givens::SIZE;
use super::matrix::Matrix;
use super::secular::{Origin, Root, exact_weights, flops, roots};
use crate::order::sort_rising;
use crate::simd::vectorized;
use crate::{parallel, vector};

/// Entries below this, of a matrix that is scaled to 1, are lost in its rounding errors.
const TOLERANCE: f64 = 4.0 * f64::EPSILON;

/// The eigenvalues, lowest first, and what it takes to form their vectors.
pub(super) struct Spectrum {
    pub values: Vec<f64>,
    vectors: Basis,
}

enum Basis {
    Formed(Matrix<f64>),
    /// The eigenvectors of the two halves, and how they mix.
    Mixed([Matrix<f64>; 2], Mixing),
}

/// The eigenvectors of `diag(d) + z zᵀ`.
struct Mixing {
    origins: Vec<Origin>,
    poles: Vec<f64>,
    z: Vec<f64>,
    /// Two indices, with a cosine and a sine.
    rotations: Vec<([usize; 2], f64, f64)>,
}

impl Spectrum {
    /// For the diagonal `d` and the entries `e` beside it.
    pub fn of(d: &mut [f64], e: &[f64]) -> Option<Self> {
        let (n, k) = (d.len(), d.len() / 2);
        if n <= SIZE {
            let (values, vectors) = qr_iteration::eigenpairs(d, e)?;
            return Some(Self { values, vectors: Basis::Formed(vectors) });
        }
        let (coupling, sign) = (e[k - 1].abs(), e[k - 1].signum());
        d[k - 1] -= coupling;
        d[k] -= coupling;
        let (above, below) = d.split_at_mut(k);
        let whole = |d: &mut [f64], e: &[f64]| Self::of(d, e).map(Self::into_pairs);
        let (upper, lower) =
            parallel::join(flops(n), || whole(above, &e[..k - 1]), || whole(below, &e[k..]));
        let ((upper_values, upper), (lower_values, lower)) = (upper?, lower?);
        let ends =
            (0..k).map(|j| upper[(k - 1, j)]).chain((0..n - k).map(|j| sign * lower[(0, j)]));
        let z = ends.map(|x| x * coupling.sqrt()).collect();
        let (values, mixing) = updated([upper_values, lower_values].concat(), z);
        Some(Self { values, vectors: Basis::Mixed([upper, lower], mixing) })
    }

    /// The vectors of the values with these numbers.
    pub fn vectors(&self, chosen: &[usize]) -> Matrix<f64> {
        let ([upper, lower], mixing) = match &self.vectors {
            Basis::Formed(vectors) => return vectors.select_cols(chosen),
            Basis::Mixed(halves, mixing) => (halves, mixing.vectors(chosen)),
        };
        let mut vectors = Matrix::zeros(mixing.rows, mixing.cols);
        for (basis, top) in [(upper, 0), (lower, upper.rows)] {
            let part = mixing.part(top..top + basis.rows, 0..mixing.cols);
            vectors.add_product(top, 1.0, basis.whole(), part);
        }
        vectors
    }

    fn into_pairs(self) -> Eigenpairs<f64, f64> {
        let vectors = match self.vectors {
            Basis::Formed(vectors) => vectors,
            Basis::Mixed(..) => self.vectors(&Vec::from_iter(0..self.values.len())),
        };
        (self.values, vectors)
    }
}

/// The eigenvalues of `diag(d) + z zᵀ`.
fn updated(unscaled: Vec<f64>, mut z: Vec<f64>) -> (Vec<f64>, Mixing) {
    let (n, length) = (z.len(), vector::norm(&z));
    let scale = unscaled.iter().fold(length * length, |most, x| most.max(x.abs()));
    let scale = scale.max(f64::MIN_POSITIVE);
    let d: Vec<f64> = unscaled.iter().map(|x| x / scale).collect();
    z.iter_mut().for_each(|z| *z /= scale.sqrt());

    // Clear the entries of `z` that are negligible, or that belong to nearly equal entries of `d`.
    let (mut order, mut coupled, mut rotations) = (Vec::from_iter(0..n), Vec::new(), Vec::new());
    sort_rising(&mut order, &|k| d[k]);
    for &k in &order {
        if z[k].abs() * length <= TOLERANCE * scale.sqrt() {
            z[k] = 0.0;
            continue;
        }
        if let Some(last) = coupled.pop_if(|last| d[k] - d[*last] <= 2.0 * TOLERANCE) {
            let r = z[k].hypot(z[last]);
            rotations.push(([last, k], z[k] / r, z[last] / r));
            (z[last], z[k]) = (0.0, r);
        }
        coupled.push(k);
    }

    // The secular equation is solved for `σ² = λ − lowest`. Other indices get a far pole.
    let lowest = coupled.first().map_or(0.0, |&k| d[k]);
    let mut poles = vec![1e9; n];
    coupled.iter().for_each(|&k| poles[k] = (d[k] - lowest).sqrt());
    let mut found: Vec<(f64, Origin)> =
        (0..n).filter(|&k| z[k] == 0.0).map(|k| (unscaled[k], Origin::Diagonal(k))).collect();
    if !coupled.is_empty() {
        let [poles, weights] =
            [&poles, &z].map(|all| coupled.iter().map(|&k| all[k]).collect::<Vec<f64>>());
        let roots = roots(&poles, &weights);
        for (&k, weight) in coupled.iter().zip(exact_weights(&poles, &roots)) {
            z[k] = weight.copysign(z[k]);
        }
        // Measuring from the nearer pole keeps the digits of a small eigenvalue.
        for (j, &root) in roots.iter().enumerate() {
            let next = (j + 1).min(poles.len() - 1);
            let is_nearer = root.distance_to(poles[next]).abs() < root.distance_to(poles[j]).abs();
            let near = if is_nearer { next } else { j };
            found.push((
                unscaled[coupled[near]] - scale * root.distance_to(poles[near]),
                Origin::Secular(root),
            ));
        }
    }

    sort_rising(&mut order, &|k| found[k].0);
    let (values, origins) = order.iter().map(|&k| found[k]).unzip();
    (values, Mixing { origins, poles, z, rotations })
}

impl Mixing {
    fn vectors(&self, chosen: &[usize]) -> Matrix<f64> {
        let mut vectors = Matrix::zeros(self.z.len(), chosen.len());
        for (j, &k) in chosen.iter().enumerate() {
            let x = vectors.col_mut(j);
            match self.origins[k] {
                Origin::Secular(root) => secular_vector(root, &self.poles, &self.z, x),
                Origin::Diagonal(axis) => x[axis] = 1.0,
            }
            for &([i, j], c, s) in self.rotations.iter().rev() {
                (x[i], x[j]) = (c * x[i] + s * x[j], c * x[j] - s * x[i]);
            }
        }
        vectors
    }
}

/// `x ∝ z / (d − λ)`.
fn secular_vector(root: Root, poles: &[f64], z: &[f64], x: &mut [f64]) {
    vectorized(
        #[inline(always)]
        || {
            for (x, (&pole, z)) in x.iter_mut().zip(poles.iter().zip(z)) {
                *x = z / root.distance_to(pole);
            }
        },
    );
    vector::scale(x, vector::norm(x).recip());
}
