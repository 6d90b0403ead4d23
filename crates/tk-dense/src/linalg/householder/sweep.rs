//! The one pass over the matrix that each step of a two-sided reduction makes.
//!
//! A step needs `u† A`, a product `A x`, and an update `A += u y + w v†` of rank 2. All three are
//! done while a few columns are in the nearest cache, with the update one step late.

use std::ops::Range;

use super::Reflections;
use crate::linalg::matrix::Matrix;
use crate::simd::arithmetic::{Factor, rotate};
use crate::simd::{self, Instructions, Isa, Register};
use crate::{Complex64, Scalar, parallel};

/// Columns are worked on in whole stretches of this many bytes, which any register divides.
const STRETCH: usize = 64;
/// A pass is cut into parts of at least so many bytes, which threads share. The cuts depend only on
/// the size of the matrix, so the sums do not depend on the number of threads.
const PART_BYTES: usize = 384 << 10;
const MOST_PARTS: usize = 32;

/// What a pass knows of one column `a`.
#[derive(Clone, Copy, Default)]
pub(super) struct Column<T> {
    /// The update that is due: `a += due[0] · u + due[1] · w`, with the `u` of the step before.
    pub due: [T; 2],
    /// Set to `u† a`.
    pub overlap: T,
    /// Set to its entry of `x`.
    pub weight: T,
}

/// The form that a matrix is being brought to.
#[derive(Clone, Copy)]
pub(super) enum Form<T> {
    /// `x` is the conjugate of the first row of `(1 − factor · u u†) A`.
    Bidiagonal { factor: T },
    /// `x` is `u`, and the rows from `top` on are kept up to date.
    Hessenberg { top: usize },
    /// `x` is `u`, and each column is kept from the stretch with its diagonal entry on. `A x` lacks
    /// that stretch and all above, whose share is the conjugate of `u† A`.
    Tridiagonal,
}

/// A matrix under reduction. Each column that is done holds the `u` of its step.
pub(super) struct Sweeps<T> {
    /// Its columns are aligned, and padded with zeros. After them come `w`, and `A x` of each part.
    work: Matrix<T>,
    rows: Range<usize>,
    pub columns: Vec<Column<T>>,
}

/// The vectors of step `k`, in all rows.
pub(super) struct Vectors<'a, T> {
    pub u: &'a [T],
    /// Column `k + 1`, which the next pass leaves out.
    pub next: &'a mut [T],
    /// It must be zero in the rows that are done.
    pub w: &'a mut [T],
    /// `A x`.
    pub image: &'a mut [T],
    /// Those from `k + 1` on.
    pub columns: &'a mut [Column<T>],
}

const fn stretch<T>() -> usize {
    STRETCH / size_of::<T>()
}

fn parts<T>(rows: usize, columns: usize) -> usize {
    1 << (rows * columns * size_of::<T>() / PART_BYTES).clamp(1, MOST_PARTS).ilog2()
}

impl<T: Scalar> Sweeps<T> {
    pub fn new(a: &Matrix<T>) -> Option<Self> {
        let height = a.rows.next_multiple_of(stretch::<T>()) + stretch::<T>();
        let mut work =
            Matrix::<T>::try_zeros(height, a.cols + 1 + parts::<T>(height, a.cols)).ok()?;
        let top = work.data.as_ptr().addr().wrapping_neg() % STRETCH / size_of::<T>();
        work.set_block(top, 0, a);
        Some(Self { work, rows: top..top + a.rows, columns: vec![Column::default(); a.cols] })
    }

    pub fn col_mut(&mut self, j: usize) -> &mut [T] {
        &mut self.work.col_mut(j)[self.rows.clone()]
    }

    /// Makes the update that is due after step `k` at once in some `rows` up to `k`, which later
    /// passes then leave as they are.
    pub fn settle(&mut self, k: usize, rows: Range<usize>) {
        let (n, rows) =
            (self.columns.len(), self.rows.start + rows.start..self.rows.start + rows.end);
        for j in k + 2..n {
            let ((a, w), due) = (self.work.two_cols_mut(j, n), self.columns[j].due[1]);
            a[rows.clone()].iter_mut().zip(&w[rows.clone()]).for_each(|(a, &w)| *a += due * w);
        }
        self.work.col_mut(n)[rows].fill(T::zero());
    }

    pub fn into_reflections(self, skipped: usize, factors: Vec<T>) -> Reflections<T> {
        Reflections { vectors: self.work, rows: self.rows, skipped, factors }
    }

    /// The pass of step `k`, over the later columns.
    pub fn run(&mut self, isa: Isa, k: usize, form: Form<T>) -> Vectors<'_, T> {
        let (height, n) = (self.work.rows, self.columns.len());
        let (done, rest) = self.work.data.split_at_mut((k + 1) * height);
        let (later, rest) = rest.split_at_mut((n - k - 1) * height);
        let (w, images) = rest.split_at_mut(height);
        let first_row = if let Form::Hessenberg { top } = form { top } else { k };
        let end = self.rows.len().next_multiple_of(stretch::<T>());
        let pass = Pass {
            form,
            step: k,
            top: self.rows.start,
            rows: first_row / stretch::<T>() * stretch::<T>()..end,
            updates: [&done[k.saturating_sub(1) * height..][..height], w],
            u: &done[k * height..],
        };
        pass.run(isa, later, &mut self.columns[k + 1..], images);
        let rows = || self.rows.clone();
        Vectors {
            u: &done[k * height..][rows()],
            next: &mut later[rows()],
            w: &mut w[rows()],
            image: &mut images[rows()],
            columns: &mut self.columns[k + 1..],
        }
    }
}

/// What all parts of a pass share. Its vectors are whole columns.
struct Pass<'a, T> {
    form: Form<T>,
    step: usize,
    /// Where row 0 lies in a column.
    top: usize,
    /// Whole stretches.
    rows: Range<usize>,
    updates: [&'a [T]; 2],
    u: &'a [T],
}

/// Neighbouring columns, from number `first` on.
struct Part<'a, T> {
    first: usize,
    entries: &'a mut [T],
    columns: &'a mut [Column<T>],
    image: &'a mut [T],
}

impl<T: Scalar> Pass<'_, T> {
    /// Leaves `A x` in the first of the `images`.
    fn run(
        &self,
        isa: Isa,
        mut entries: &mut [T],
        mut columns: &mut [Column<T>],
        images: &mut [T],
    ) {
        let (height, first, len) = (self.u.len(), self.step + 1, columns.len());
        let is_triangle = matches!(self.form, Form::Tridiagonal);
        let mean_rows = if is_triangle { self.rows.len() / 2 } else { self.rows.len() };
        let count = parts::<T>(mean_rows, len);
        let images = &mut images[..count * height];
        images.fill(T::zero());
        if count == 1 {
            return self.run_part(isa, &mut Part { first, entries, columns, image: images });
        }
        let part = |(number, image)| {
            // The parts have equal areas.
            let share = (count - 1 - number) as f64 / count as f64;
            let left = (len as f64 * if is_triangle { share.sqrt() } else { share }) as usize;
            let (start, end) = (first + len - columns.len(), first + len - left);
            let width = (end.next_multiple_of(4) - start).min(columns.len());
            const WITHIN: &str = "the part lies within the columns";
            Part {
                first: start,
                entries: entries.split_off_mut(..width * height).expect(WITHIN),
                columns: columns.split_off_mut(..width).expect(WITHIN),
                image,
            }
        };
        let mut parts: Vec<_> = images.chunks_mut(height).enumerate().map(part).collect();
        // A thread takes the same neighbours in every step, and finds some of them still cached.
        let flops = (mean_rows * len) as f64 * parallel::FLOPS_PER_ENTRY;
        let runs = parts.chunks_mut(count.div_ceil(parallel::threads_for(flops))).collect();
        parallel::heaviest_first(
            runs,
            |_| flops,
            |run| {
                (0..run.len())
                    .for_each(|k| self.run_part(isa, &mut run[self.in_turn(k, run.len())]));
            },
        );
        let (total, others) = images.split_at_mut(height);
        for image in others.chunks(height) {
            total.iter_mut().zip(image).for_each(|(sum, &x)| *sum += x);
        }
    }

    /// Every other pass goes backwards, and so starts on columns that are still cached.
    #[inline(always)]
    fn in_turn(&self, k: usize, count: usize) -> usize {
        if self.step.is_multiple_of(2) { k } else { count - 1 - k }
    }

    fn run_part(&self, isa: Isa, part: &mut Part<'_, T>) {
        // SAFETY: the processor has these instructions.
        unsafe {
            match isa.instructions() {
                #[cfg(target_arch = "x86_64")]
                Instructions::Avx512 => self.run_on::<simd::Avx512, 4>(part),
                #[cfg(target_arch = "x86_64")]
                Instructions::Avx2 => self.run_on::<simd::Avx2, 2>(part),
                Instructions::Portable => self.run_on::<simd::Portable, 2>(part),
            }
        }
    }

    /// Takes `N` columns at a time, from a multiple of `N` on. So their diagonal lies in one stretch.
    ///
    /// # Safety
    ///
    /// The processor must have the instructions of `V`.
    unsafe fn run_on<V: Register, const N: usize>(&self, part: &mut Part<'_, T>) {
        let len = part.columns.len();
        let ahead = (part.first.next_multiple_of(N) - part.first).min(len);
        let groups = (len - ahead) / N;
        // SAFETY: the caller vouches for the processor.
        unsafe {
            V::enable(
                #[inline(always)]
                || {
                    for k in 0..groups {
                        self.group::<V, N>(part, ahead + N * self.in_turn(k, groups));
                    }
                    for j in (0..ahead).chain(ahead + N * groups..len) {
                        self.group::<V, 1>(part, j);
                    }
                },
            );
        }
    }

    /// Works on `N` columns of the part, from `first` on.
    ///
    /// # Safety
    ///
    /// The processor must have the instructions of `V`.
    #[inline(always)]
    unsafe fn group<V: Register, const N: usize>(&self, part: &mut Part<'_, T>, first: usize) {
        let (lanes, height, number) = (V::BYTES / size_of::<T>(), self.u.len(), part.first + first);
        let (start, left_out) = match self.form {
            Form::Tridiagonal => (number / stretch::<T>() * stretch::<T>(), stretch::<T>()),
            _ => (self.rows.start, 0),
        };
        let rows = || self.top + start..self.top + self.rows.end;
        let columns: &mut [_; N] = part.columns[first..].first_chunk_mut().expect("N follow");
        let entries = part.entries[first * height..][..N * height].as_mut_ptr();
        let a: [*mut T; N] =
            std::array::from_fn(|n| entries.wrapping_add(n * height + rows().start));
        let updates = [self.updates[0][rows()].as_ptr(), self.updates[1][rows()].as_ptr()];
        let (u, image) = (self.u[rows()].as_ptr(), part.image[rows()].as_mut_ptr());
        let (due, registers) = (columns.map(|column| column.due), rows().len() / lanes);
        // SAFETY: only whole registers within the rows are touched. Those have been cut out of each
        // vector with a check, and the columns are as long as `u`.
        unsafe {
            let mut overlaps = [[V::splat(T::zero()); 2]; N];
            for i in (0..registers).map(|k| k * lanes) {
                let old = Factor::new::<T>(V::load(updates[0].add(i)), false);
                let other = Factor::new::<T>(V::load(updates[1].add(i)), false);
                let u = V::load(u.add(i));
                for n in 0..N {
                    let x = old.times_plus(&due[n][0], V::load(a[n].add(i)));
                    let x = other.times_plus(&due[n][1], x);
                    x.store(a[n].add(i));
                    // Lane by lane, u x sums to Re(u† x), and (i u) x to Im(u† x).
                    overlaps[n][0] = u.mul_add::<T>(x, overlaps[n][0]);
                    if T::IS_COMPLEX {
                        overlaps[n][1] = rotate::<V, T>(u, 1.0).mul_add::<T>(x, overlaps[n][1]);
                    }
                }
            }
            for (n, column) in columns.iter_mut().enumerate() {
                let im = if T::IS_COMPLEX { overlaps[n][1].sum::<T>() } else { 0.0 };
                column.overlap = T::nearest(Complex64::new(overlaps[n][0].sum::<T>(), im));
                column.weight = match self.form {
                    // The rows start less than a stretch above that of the step.
                    Form::Bidiagonal { factor } => {
                        let head =
                            std::slice::from_raw_parts(a[n], rows().len())[self.step - start];
                        (head - factor * column.overlap).conj()
                    }
                    _ => self.u[self.top + number + n],
                };
            }
            let weights = columns.map(|column| column.weight);
            for i in (left_out / lanes..registers).map(|k| k * lanes) {
                let mut sum = V::load(image.add(i));
                for n in 0..N {
                    let x = Factor::new::<T>(V::load(a[n].add(i)), false);
                    sum = x.times_plus(&weights[n], sum);
                }
                sum.store(image.add(i));
            }
        }
    }
}
