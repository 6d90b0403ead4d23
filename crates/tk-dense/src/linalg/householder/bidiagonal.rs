//! `A = H₀ H₁ … B (G₀ G₁ …)†`, with `B` real and upper bidiagonal.

use super::sweep::{Form, Sweeps, Vectors};
use super::{Reflection, Reflections, negligible};
use crate::Scalar;
use crate::linalg::matrix::Matrix;
use crate::simd::{Isa, vectorized};

pub(in crate::linalg) struct Bidiagonal<T> {
    pub left: Reflections<T>,
    pub diagonal: Vec<f64>,
    pub above: Vec<f64>,
    pub right: Reflections<T>,
}

/// `a` has no more columns than rows.
pub(in crate::linalg) fn bidiagonalize<T: Scalar>(
    isa: Isa,
    a: &Matrix<T>,
) -> Option<Bidiagonal<T>> {
    let (n, mut sweeps) = (a.cols, Sweeps::new(a)?);
    let mut right = Matrix::try_zeros(n, n.saturating_sub(1)).ok()?;
    let [mut diagonal, mut above] = [(); 2].map(|()| Vec::with_capacity(n));
    let [mut left_factors, mut right_factors] = [(); 2].map(|()| Vec::with_capacity(n));
    vectorized(
        #[inline(always)]
        || {
            for k in 0..n {
                sweeps.col_mut(k)[..k].fill(T::zero());
                let left = Reflection::of(&mut sweeps.col_mut(k)[k..], negligible::<T>());
                diagonal.push(left.image);
                left_factors.push(left.factor);
                if k + 1 == n {
                    break;
                }
                let Vectors { u, next, w, image, columns } =
                    sweeps.run(isa, k, Form::Bidiagonal { factor: left.factor.conj() });

                let v = &mut right.col_mut(k)[k + 1..];
                v.iter_mut().zip(&*columns).for_each(|(v, column)| *v = column.weight);
                let Reflection { factor, image: length, parts } =
                    Reflection::of(v, negligible::<T>());
                above.push(length);
                right_factors.push(factor);

                // With H† A = A + u y, the reflection from the right subtracts w v†, where
                // w = factor · (A + u y) v. The next column gets both updates now.
                let mut overlap = T::zero();
                for (column, &v) in columns.iter_mut().zip(&*v) {
                    column.due = [-left.factor.conj() * column.overlap, -v.conj()];
                    overlap += column.due[0] * v;
                }
                let (along_u, y) = (factor * overlap, columns[0].due[0]);
                w[k] = T::zero();
                let below = w.iter_mut().zip(next).zip(u.iter().zip(image)).skip(k + 1);
                for ((w, next), (&u, image)) in below {
                    *w = parts[0] * *next + parts[1] * *image + along_u * u;
                    *next += y * u - *w;
                }
            }
        },
    );
    Some(Bidiagonal {
        left: sweeps.into_reflections(0, left_factors),
        diagonal,
        above,
        right: Reflections { vectors: right, rows: 0..n, skipped: 1, factors: right_factors },
    })
}
