//! Seeded matrices of the kinds that trouble factorizations.

use num_complex::Complex64;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use tk_dense::Scalar;

use super::plain::*;

pub const KINDS: usize = 16;

pub struct Samples {
    rng: StdRng,
    complex: bool,
}

impl Samples {
    pub fn new<T: Scalar>(seed: u64) -> Self {
        Self { rng: StdRng::seed_from_u64(seed), complex: T::IS_COMPLEX }
    }

    pub fn dense(&mut self, shape: (usize, usize)) -> Plain {
        let mut part = || self.rng.random_range(-1.0..1.0);
        Plain::from_shape_fn(shape, |_| Complex64::new(part(), part() * f64::from(self.complex)))
    }

    /// `U A V†`, where `U` and `V` are products of a few reflections, and equal if `A` is square.
    pub fn rotate(&mut self, mut a: Plain) -> Plain {
        for _ in 0..3 {
            let u = self.dense((a.nrows(), 1));
            let v = if a.is_square() { u.clone() } else { self.dense((a.ncols(), 1)) };
            for axis in [u, v] {
                let overlap = product(&[&adjoint(&axis), &a]) * (2.0 / norm(&axis).powi(2));
                a = adjoint(&(&a - product(&[&axis, &overlap])));
            }
        }
        a
    }

    /// A matrix of one of the [`KINDS`].
    pub fn of_kind(&mut self, kind: usize, shape: (usize, usize)) -> Plain {
        let (m, n) = shape;
        let size = m.min(n).max(1);
        let rank = self.rng.random_range(1..=size);
        let digits = [3.0, 8.0, 17.0, 40.0, 320.0][self.rng.random_range(0..5)];
        let decay = |i: usize| 10f64.powf(-digits * i as f64 / size as f64);
        let spectrum =
            |value: &dyn Fn(usize) -> f64| real(shape, |i, j| if i == j { value(i) } else { 0.0 });
        let dense = self.dense(shape);
        let small = 10f64.powi(-self.rng.random_range(5..17));
        match kind {
            0 => dense,
            1 => Plain::zeros(shape),
            2 => product(&[&self.dense((m, rank)), &self.dense((rank, n))]),
            3 => self.rotate(spectrum(&decay)),
            4 => self.rotate(spectrum(&|i| (i * 3 / size) as f64)),
            5 => self.rotate(spectrum(&|i| 1.0 + small * (i % rank) as f64)),
            6 => dense * real(shape, |i, j| decay(i) * decay(j)),
            7 => dense * real(shape, |_, j| decay(n - 1 - j)),
            8 => dense
                .mapv(|x| if x.re.abs() < 2.0 / size as f64 { x / x.re } else { Complex64::ZERO }),
            9 => real(shape, |_, _| 1.0) + dense.mapv(|x| x * small * f64::from(x.re > 0.98)),
            10 => real(shape, |i, j| match (i < rank / 2, j.wrapping_sub(i)) {
                (true, 0 | 1) => 1.0,
                _ => small * f64::from(i == rank / 2 && j == i),
            }),
            11 => real(shape, |i, j| f64::from((i + rank) % m == j)),
            12 => real(shape, |i, j| 1.0 / (i + j + 1) as f64),
            // Wilkinson matrices, weakly glued.
            13 => real(shape, |i, j| match i.abs_diff(j) {
                0 => (i % 21).abs_diff(10) as f64,
                1 if i.max(j) % 21 == 0 => small,
                distance => f64::from(distance == 1),
            }),
            14 => {
                dense * real(shape, |i, j| f64::from(i.abs_diff(j) <= 1) * decay(i * rank % size))
            }
            _ => {
                self.rotate(real(shape, |i, j| f64::from(i == j || (i + 1 == j && j % rank != 0))))
            }
        }
    }
}
