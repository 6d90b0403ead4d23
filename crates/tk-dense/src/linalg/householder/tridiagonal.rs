//! `A = Q S Q†` for a Hermitian `A`, with `S` real, symmetric and tridiagonal.

use super::sweep::{Form, Sweeps, Vectors};
use super::{Reflection, Reflections, negligible};
use crate::linalg::matrix::{Matrix, squared};
use crate::simd::{Isa, vectorized};
use crate::{Scalar, vector};

pub(in crate::linalg) struct Tridiagonal<T> {
    pub q: Reflections<T>,
    pub diagonal: Vec<f64>,
    pub beside: Vec<f64>,
}

pub(in crate::linalg) fn tridiagonalize<T: Scalar>(
    isa: Isa,
    a: &Matrix<T>,
) -> Option<Tridiagonal<T>> {
    let (n, mut sweeps) = (a.cols, Sweeps::new(a)?);
    let [mut diagonal, mut beside] = [(); 2].map(|()| Vec::with_capacity(n));
    let mut factors = Vec::with_capacity(n);
    vectorized(
        #[inline(always)]
        || {
            for k in 0..n {
                let (done, x) = sweeps.col_mut(k).split_at_mut(k + 1);
                diagonal.push(done[k].re());
                if x.is_empty() {
                    break;
                }
                done.fill(T::zero());
                let Reflection { factor, image: length, .. } = Reflection::of(x, negligible::<T>());
                beside.push(length);
                factors.push(factor);

                let Vectors { u, next, w, image, columns } = sweeps.run(isa, k, Form::Tridiagonal);
                w[k] = T::zero();
                let (u, next) = (&u[k + 1..], &mut next[k + 1..]);
                let (w, image) = (&mut w[k + 1..], &mut image[k + 1..]);
                image.iter_mut().zip(&*columns).for_each(|(x, column)| *x += column.overlap.conj());

                // H† A H = A − u w† − w u†, with w = factor · A u − ½ |factor|² (u† A u) u.
                let along_u = T::from_f64(-0.5 * squared(factor) * vector::dot(u, image).re);
                for ((w, column), (&u, image)) in
                    w.iter_mut().zip(&mut *columns).zip(u.iter().zip(image))
                {
                    *w = factor * *image + along_u * u;
                    column.due = [-w.conj(), -u.conj()];
                }
                let y = columns[0].due[0];
                next.iter_mut().zip(u).zip(w).for_each(|((next, &u), w)| *next += y * u - *w);
            }
        },
    );
    Some(Tridiagonal { q: sweeps.into_reflections(1, factors), diagonal, beside })
}
