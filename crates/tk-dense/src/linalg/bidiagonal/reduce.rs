//! Householder's reduction `A = H₀ H₁ … B (G₀ G₁ …)†`, with `B` real and upper bidiagonal.

use super::negligible;
use super::reflections::Reflections;
use super::sweep::{Column, STRETCH, Sweep};
use crate::linalg::matrix::{Matrix, squared};
use crate::linalg::phase::phase_of;
use crate::simd::{Isa, vectorized};
use crate::{Scalar, vector};

pub(super) struct Reduced<T> {
    pub left: Reflections<T>,
    pub diagonal: Vec<f64>,
    pub above: Vec<f64>,
    pub right: Reflections<T>,
}

/// `H = 1 − factor · v v†`, where `v` starts with 1, and `H† x = image · e₀`.
struct Reflection<T> {
    factor: T,
    image: f64,
    /// `factor · v = e₀ · parts[0] + x · parts[1]`.
    parts: [T; 2],
}

impl<T: Scalar> Reflection<T> {
    /// Replaces `x` by `v`.
    #[inline(always)]
    fn of(x: &mut [T]) -> Self {
        let (head, tail) = (std::mem::replace(&mut x[0], T::one()), &mut x[1..]);
        let rest = vector::dot(tail, tail).re;
        if rest < negligible::<T>() * negligible::<T>() {
            tail.fill(T::zero());
            let factor = T::one() - phase_of(head);
            return Self { factor, image: head.modulus(), parts: [factor, T::zero()] };
        }
        let image = -(rest + squared(head)).sqrt().copysign(head.re());
        let scale = T::nearest((head.to_c64() - image).inv());
        tail.iter_mut().for_each(|x| *x *= scale);
        let factor = T::nearest((image - head.to_c64()) / image);
        Self { factor, image, parts: [T::one(), T::from_f64(-1.0 / image)] }
    }
}

/// `a` has no more columns than rows.
pub(super) fn reduce<T: Scalar>(isa: Isa, a: &Matrix<T>) -> Option<Reduced<T>> {
    let (m, n, lanes) = (a.rows, a.cols, STRETCH / size_of::<T>());
    // Each column is aligned and padded with zeros. Two more hold the vectors `A v` in turn.
    let mut work = Matrix::<T>::try_zeros(m.next_multiple_of(lanes) + lanes, n + 2).ok()?;
    let top = work.data.as_ptr().addr().wrapping_neg() % STRETCH / size_of::<T>();
    (0..n).for_each(|j| work.col_mut(j)[top..][..m].copy_from_slice(a.col(j)));
    let mut right = Matrix::try_zeros(n, n.saturating_sub(1)).ok()?;
    let mut columns = vec![Column::<T>::default(); n];
    let [mut diagonal, mut above] = [(); 2].map(|()| Vec::with_capacity(n));
    let mut factors = [(); 2].map(|()| Vec::with_capacity(n));
    vectorized(
        #[inline(always)]
        || {
            for k in 0..n {
                let (last_image, image) = (n + k % 2, n + (k + 1) % 2);
                work.col_mut(k)[..top + k].fill(T::zero());
                let left = Reflection::of(&mut work.col_mut(k)[top + k..top + m]);
                diagonal.push(left.image);
                factors[0].push(left.factor);
                if k + 1 == n {
                    break;
                }
                work.col_mut(image).fill(T::zero());
                let sweep = Sweep {
                    rows: top + k / lanes * lanes..top + m.next_multiple_of(lanes),
                    first_row: top + k,
                    columns: k + 1..n,
                    updates: [k.saturating_sub(1), last_image],
                    u: k,
                    factor: left.factor.conj(),
                    image,
                };
                sweep.run(isa, &mut work, &mut columns);

                let (v, columns) = (&mut right.col_mut(k)[k + 1..], &mut columns[k + 1..]);
                v.iter_mut().zip(&*columns).for_each(|(v, column)| *v = column.head);
                let Reflection { factor, image: length, parts } = Reflection::of(v);
                above.push(length);
                factors[1].push(factor);

                // With H† A = A + u y, the reflection from the right subtracts z v†, where
                // z = factor · (A + u y) v. The next column gets both updates now.
                let mut overlap = T::zero();
                for (column, &v) in columns.iter_mut().zip(&*v) {
                    overlap += column.due[0] * v;
                    column.due[1] = -v.conj();
                }
                let (along_u, y) = (factor * overlap, columns[0].due[0]);
                let (before, after) = work.data.split_at_mut((k + 1) * work.rows);
                let (next, after) = after.split_at_mut(work.rows);
                let below = top + k + 1..top + m;
                let u = &before[k * work.rows..][below.clone()];
                let z = &mut after[(image - k - 2) * work.rows..][below.clone()];
                for ((z, next), &u) in z.iter_mut().zip(&mut next[below]).zip(u) {
                    *z = parts[0] * *next + parts[1] * *z + along_u * u;
                    *next += y * u - *z;
                }
            }
        },
    );
    let [left_factors, right_factors] = factors;
    Some(Reduced {
        left: Reflections { vectors: work, rows: top..top + m, skipped: 0, factors: left_factors },
        diagonal,
        above,
        right: Reflections { vectors: right, rows: 0..n, skipped: 1, factors: right_factors },
    })
}
