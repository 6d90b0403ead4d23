//! `A = Q H Q†`, with `H` zero below its first subdiagonal.

use super::reflections::block_width;
use super::sweep::{Form, Sweeps, Vectors};
use super::{Reflection, least_normal};
use crate::linalg::matrix::{Matrix, squared};
use crate::simd::{Isa, vectorized};
use crate::{Scalar, vector};

/// Replaces `A` by `H`, and `Z` by `Z Q`.
pub(in crate::linalg) fn hessenberg<T: Scalar>(
    isa: Isa,
    a: &mut Matrix<T>,
    z: &mut Matrix<T>,
) -> Option<()> {
    let (n, width) = (a.rows, block_width(a.rows));
    if n <= 2 {
        return Some(());
    }
    let (mut sweeps, mut factors) = (Sweeps::new(a)?, Vec::with_capacity(n));
    vectorized(
        #[inline(always)]
        || {
            for k in 0..n - 1 {
                let (done, x) = sweeps.col_mut(k).split_at_mut(k + 1);
                a.col_mut(k).fill(T::zero());
                a.col_mut(k)[..=k].swap_with_slice(done);
                let Reflection { factor, image: length, .. } =
                    Reflection::of(x, least_normal::<T>());
                a[(k + 1, k)] = T::from_f64(length);
                factors.push(factor);

                let top = k / width * width;
                let Vectors { u, next, w, image, columns } =
                    sweeps.run(isa, k, Form::Hessenberg { top });

                // H† A H = A − conj(factor) · u (u† A) − w u†, with
                // w = factor · A u − |factor|² (u† A u) u.
                for (column, u) in columns.iter_mut().zip(&u[k + 1..]) {
                    column.due = [-factor.conj() * column.overlap, -u.conj()];
                }
                let along_u = T::nearest(-squared(factor) * vector::dot(&u[top..], &image[top..]));
                let y = columns[0].due[0];
                for ((w, next), (&u, image)) in
                    w.iter_mut().zip(next).zip(u.iter().zip(image)).skip(top)
                {
                    *w = factor * *image + along_u * u;
                    *next += y * u - *w;
                }
                // The rows of a block of steps are read by no later step, and drop out of the passes.
                if (k + 1) % width == 0 {
                    sweeps.settle(k, top..k + 1);
                }
            }
        },
    );
    a.col_mut(n - 1).copy_from_slice(sweeps.col_mut(n - 1));
    for (first, block) in sweeps.into_reflections(1, factors).blocks(width) {
        block.apply_from_right(a.part_mut(0..first - 1, first..n));
        block.apply_from_right(z.part_mut(0..z.rows, first..n));
    }
    Some(())
}
