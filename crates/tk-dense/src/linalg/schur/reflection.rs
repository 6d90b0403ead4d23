//! Householder reflections of three neighbouring indices.

use std::ops::Range;

use crate::Scalar;
use crate::linalg::matrix::squared;
use crate::linalg::phase::phase_of;
use crate::linalg::scaling::{exponent_of, shift};
use crate::simd::arithmetic::Factor;
use crate::simd::{self, Instructions, Isa, Register};

/// `1 − w v†` on the indices from `first` on. `w` is a real multiple of `v`, and both start with a
/// real entry. The entries must be of double precision.
#[derive(Clone, Copy)]
pub(super) struct Reflection<T> {
    pub first: usize,
    v_conjugate: [T; 3],
    minus_w: [T; 3],
}

#[inline(always)]
fn times_real<T: Scalar>(x: T, factor: f64) -> T {
    T::nearest(x.to_c64() * factor)
}

impl<T: Scalar> Reflection<T> {
    /// The one that takes `x` to a multiple of its first axis, unless it is one already.
    #[inline(always)]
    pub fn onto_first_axis(first: usize, mut x: [T; 3]) -> Option<Self> {
        if x[1].is_zero() && x[2].is_zero() {
            return None;
        }
        let squares = |x: [T; 3]| squared(x[0]) + squared(x[1]) + squared(x[2]);
        if squares(x) < 1e-200 {
            let exponent = exponent_of(&x).ok()?;
            shift(&mut x, -exponent);
        }
        let unphase = phase_of(x[0]).conj();
        let head = (x[0] * unphase).re() + squares(x).sqrt();
        let v = [T::from_f64(head), x[1] * unphase, x[2] * unphase];
        let weight = -2.0 / squares(v);
        Some(Self { first, v_conjugate: v.map(T::conj), minus_w: v.map(|x| times_real(x, weight)) })
    }

    /// One that leaves its third index alone, as one that starts an index earlier.
    pub fn moved_up(self) -> Self {
        let turn = |[x, y, z]: [T; 3]| [z, x, y];
        Self {
            first: self.first - 1,
            v_conjugate: turn(self.v_conjugate),
            minus_w: turn(self.minus_w),
        }
    }

    /// Multiplies one column from the left.
    #[inline(always)]
    pub fn apply_left(&self, column: &mut [T]) {
        let entries = column[self.first..].first_chunk_mut().expect("three rows follow");
        *entries = mixed(*entries, self.v_conjugate, self.minus_w);
    }
}

/// `x + (weights · x) shares`.
#[inline(always)]
fn mixed<T: Scalar>([x, y, z]: [T; 3], weights: [T; 3], shares: [T; 3]) -> [T; 3] {
    let overlap = times_real(x, weights[0].re()) + y * weights[1] + z * weights[2];
    [x + times_real(overlap, shares[0].re()), y + overlap * shares[1], z + overlap * shares[2]]
}

/// Some rows of neighbouring columns, which lie end to end in `entries`.
pub(super) struct Columns<'a, T> {
    pub entries: &'a mut [T],
    pub height: usize,
    /// The index of the first column, as reflections count them.
    pub first: usize,
    pub rows: Range<usize>,
}

impl<T: Scalar> Columns<'_, T> {
    /// Multiplies by each reflection in turn, from the right.
    #[inline(never)]
    pub fn reflect(self, isa: Isa, reflections: &[Reflection<T>]) {
        // SAFETY: the processor has these instructions.
        unsafe {
            match isa.instructions() {
                #[cfg(target_arch = "x86_64")]
                Instructions::Avx512 => self.reflect_on::<simd::Avx512>(reflections),
                #[cfg(target_arch = "x86_64")]
                Instructions::Avx2 => self.reflect_on::<simd::Avx2>(reflections),
                Instructions::Portable => self.reflect_on::<simd::Portable>(reflections),
            }
        }
    }

    /// # Safety
    ///
    /// The processor must have the instructions of `V`.
    #[inline(always)]
    unsafe fn reflect_on<V: Register>(self, reflections: &[Reflection<T>]) {
        let Self { entries, height, first, rows } = self;
        const { assert!(size_of::<T::Real>() == 8) };
        let lanes = V::BYTES / size_of::<T>();
        assert!(rows.start <= rows.end && rows.end <= height);
        let rest = rows.end - rows.len() % lanes;
        // SAFETY: each register lies within the `rows` of three columns, which are cut out with a
        // check. The caller vouches for the processor.
        unsafe {
            V::enable(
                #[inline(always)]
                || {
                    for &Reflection { first: column, v_conjugate: v, minus_w: w } in reflections {
                        let three = &mut entries[(column - first) * height..][..3 * height];
                        let (v_head, w_head) = (V::splat(v[0].re()), V::splat(w[0].re()));
                        let x = three.as_mut_ptr();
                        let (y, z) = (x.add(height), x.add(2 * height));
                        for i in (0..rows.len() / lanes).map(|k| rows.start + k * lanes) {
                            let [x, y, z] = [x.add(i), y.add(i), z.add(i)];
                            let (a, b, c) = (V::load(x), V::load(y), V::load(z));
                            let sum =
                                Factor::new::<T>(b, false).times_plus(&w[1], a.mul::<T>(w_head));
                            let sum = Factor::new::<T>(c, false).times_plus(&w[2], sum);
                            let overlap = Factor::new::<T>(sum, false);
                            sum.mul_add::<T>(v_head, a).store(x);
                            overlap.times_plus(&v[1], b).store(y);
                            overlap.times_plus(&v[2], c).store(z);
                        }
                        for i in rest..rows.end {
                            let [x, y, z] = [x.add(i), y.add(i), z.add(i)];
                            [*x, *y, *z] = mixed([*x, *y, *z], w, v);
                        }
                    }
                },
            );
        }
    }
}

#[test]
fn every_kernel_multiplies_by_the_same_matrix() {
    use crate::linalg::{matrix::Matrix, random::Random};

    fn check<T: Scalar>(isa: Isa) {
        let mut random = Random(1);
        let a = Matrix::from_fn(13, 5, |_, _| T::nearest(random.gaussian()));
        let reflection = Reflection::onto_first_axis(1, [a[(0, 0)], a[(1, 0)], a[(2, 0)]]).unwrap();
        let (mut matrix, mut found) = (Matrix::identity(5), a.clone());
        (0..5).for_each(|j| reflection.apply_left(matrix.col_mut(j)));
        Columns { entries: &mut found.data, height: 13, first: 0, rows: 2..13 }
            .reflect(isa, &[reflection]);
        let mut expected = a.times(&matrix);
        expected.set_block(0, 0, &a.block(0..2, 0..5));
        assert!(found.distance(&expected) < 1e-14);
    }
    for isa in Isa::available() {
        check::<f64>(isa);
        check::<crate::Complex64>(isa);
    }
}
