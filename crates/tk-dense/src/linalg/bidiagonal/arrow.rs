//! The SVD of a matrix that is diagonal but for one row.

use crate::linalg::givens::rotation;
use crate::linalg::matrix::Matrix;
use crate::linalg::secular::{Origin, Root, exact_weights, roots};
use crate::simd::vectorized;
use crate::vector;

/// Entries below this, of a matrix that is scaled to 1, are lost in its rounding errors.
const TOLERANCE: f64 = 2.0 * f64::EPSILON;

/// `scale · M`, where `M` has the diagonal `d ≥ 0`, but for the row `z` at `row`, where `d` is 0.
pub(super) struct Arrow {
    d: Vec<f64>,
    z: Vec<f64>,
    row: usize,
    scale: f64,
}

/// Two indices, with a cosine and a sine.
type Rotation = ([usize; 2], f64, f64);

impl Arrow {
    pub fn new(d: Vec<f64>, z: Vec<f64>, row: usize) -> Self {
        let scale = d.iter().chain(&z).fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
        Self { d, z, row, scale }
    }

    /// The values in falling order. As many vectors as `u` has columns go into the first rows of `u`
    /// and `v`, which must be zero.
    pub fn solve(mut self, u: &mut Matrix<f64>, v: &mut Matrix<f64>) -> Vec<f64> {
        let (n, unscaled) = (self.d.len(), self.d.clone());
        self.d.iter_mut().chain(&mut self.z).for_each(|x| *x /= self.scale);
        let (coupled, rotations) = self.deflate();
        let [poles, weights] =
            [&self.d, &self.z].map(|all| coupled.iter().map(|&k| all[k]).collect::<Vec<f64>>());
        let roots = roots(&poles, &weights);

        let untouched = (0..n).filter(|&k| self.z[k] == 0.0);
        let mut values: Vec<(f64, Origin)> = (roots.iter().rev())
            .map(|&root| (self.scale * root.value(), Origin::Secular(root)))
            .chain(untouched.map(|k| (unscaled[k], Origin::Diagonal(k))))
            .collect();
        values.sort_by(|x, y| y.0.total_cmp(&x.0));

        // The other entries get a pole that is far from every root.
        (0..n).filter(|&k| self.z[k] == 0.0).for_each(|k| self.d[k] = 1e9);
        for (&k, weight) in coupled.iter().zip(exact_weights(&poles, &roots)) {
            self.z[k] = weight.copysign(self.z[k]);
        }
        for (j, &(_, origin)) in values[..u.cols].iter().enumerate() {
            let (u, v) = (u.col_mut(j), &mut v.col_mut(j)[..n]);
            match origin {
                Origin::Diagonal(k) => (u[k], v[k]) = (1.0, 1.0),
                Origin::Secular(root) => self.vectors(root, u, v),
            }
            for x in [u, v] {
                for &([i, j], c, s) in rotations.iter().rev() {
                    (x[i], x[j]) = (c * x[i] + s * x[j], c * x[j] - s * x[i]);
                }
            }
        }
        values.into_iter().map(|(value, _)| value).collect()
    }

    /// Sets to zero the entries of `z` that are negligible, or that a rotation of two nearly equal
    /// entries of `d` can clear. It gives the others by rising `d`, and the rotations.
    fn deflate(&mut self) -> (Vec<usize>, Vec<Rotation>) {
        let Self { d, z, row, .. } = self;
        let mut order: Vec<usize> = (0..d.len()).rev().filter(|k| k != row).collect();
        order.sort_by(|&i, &j| d[i].total_cmp(&d[j]));
        let (mut coupled, mut rotations) = (Vec::with_capacity(d.len()), Vec::new());
        coupled.push(*row);
        z[*row] = z[*row].abs().max(TOLERANCE).copysign(z[*row]);
        for k in order {
            if z[k].abs() <= TOLERANCE {
                z[k] = 0.0;
                continue;
            }
            d[k] = d[k].max(TOLERANCE);
            if let Some(last) = coupled.pop_if(|last| last != row && d[k] - d[*last] <= TOLERANCE) {
                let (c, s, r) = rotation(z[k], z[last]);
                (z[last], z[k]) = (0.0, r);
                rotations.push(([last, k], c, s));
            }
            coupled.push(k);
        }
        (coupled, rotations)
    }

    /// `v ∝ z / (d² − σ²)`, and `u ∝ M v`.
    fn vectors(&self, root: Root, u: &mut [f64], v: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                for ((u, v), (&d, z)) in u.iter_mut().zip(&mut *v).zip(self.d.iter().zip(&self.z)) {
                    *v = z / root.distance_to(d);
                    *u = d * *v;
                }
                u[self.row] = -1.0;
                for x in [u, v] {
                    let factor = vector::dot(x, x).re.sqrt().recip();
                    x.iter_mut().for_each(|x| *x *= factor);
                }
            },
        );
    }
}
