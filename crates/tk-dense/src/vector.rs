//! Operations on entries as one flat vector. Threads share a long one, and no result depends on
//! their number.

use std::ops::Range;

use num_complex::Complex64;

use crate::simd::vectorized;
use crate::{Scalar, Target, parallel};

/// A thread takes so many entries at a time.
const PIECE: usize = 1 << 15;

/// Whether there are so many entries that waking a thread pays.
#[inline]
pub fn is_long<T>(x: &[T]) -> bool {
    size_of_val(x) >= 2 << 20
}

/// Does `work` on all pieces of long vectors, in neighbouring runs so that each thread streams.
fn share<Piece: Send>(mut pieces: Vec<Piece>, work: impl Fn(&mut Piece) + Sync) {
    let len = pieces.len().div_ceil(4 * parallel::threads_for(f64::INFINITY)).max(1);
    let runs = pieces.chunks_mut(len).collect();
    parallel::heaviest_first(runs, |_| f64::INFINITY, |run| run.iter_mut().for_each(&work));
}

/// `Σ conj(x) y`.
///
/// # Panics
///
/// If the lengths differ.
pub fn dot<T: Scalar>(x: &[T], y: &[T]) -> Complex64 {
    assert_eq!(x.len(), y.len());
    if is_long(x) { dots(x, y, &[x.len()])[0] } else { (T::kernels().dot)(x, y) }
}

/// The [`dot`] of each of the blocks that lie end to end in two long vectors.
///
/// # Panics
///
/// If the blocks do not fit.
pub fn dots<T: Scalar>(x: &[T], y: &[T], block_lens: &[usize]) -> Vec<Complex64> {
    let (mut start, mut pieces) = (0, Vec::new());
    for (block, len) in block_lens.iter().enumerate() {
        let end = start + len;
        let ranges = (start..end).step_by(PIECE).map(|first| first..end.min(first + PIECE));
        pieces.extend(ranges.map(|range| (block, range)));
        start = end;
    }
    let dot = T::kernels().dot;
    sum_pieces(&pieces, block_lens.len(), &|range| dot(&x[range.clone()], &y[range]))
}

/// For each block, the sum over its pieces, in their order.
fn sum_pieces(
    pieces: &[(usize, Range<usize>)],
    blocks: usize,
    term: &(dyn Fn(Range<usize>) -> Complex64 + Sync),
) -> Vec<Complex64> {
    let mut terms = vec![Complex64::ZERO; pieces.len()];
    share(terms.iter_mut().zip(pieces).collect(), |(value, (_, range))| {
        **value = term(range.clone())
    });
    let mut sums = vec![Complex64::ZERO; blocks];
    pieces.iter().zip(terms).for_each(|((block, _), term)| sums[*block] += term);
    sums
}

/// `√(Σ |x|²)`, also where the squares would overflow or underflow.
pub fn norm<T: Scalar>(x: &[T]) -> f64 {
    norm_from(x, dot(x, x).re)
}

/// The same, given the plain sum of the squares.
pub fn norm_from<T: Scalar>(x: &[T], squared: f64) -> f64 {
    let safe = if T::EPSILON < 1e-10 { 1e-250..1e300 } else { 1e-20..1e30 };
    if safe.contains(&squared) {
        return squared.sqrt();
    }
    let largest = x.iter().map(|x| x.modulus()).fold(0.0, f64::max);
    let scale = if largest > 0.0 && largest.is_finite() { largest } else { 1.0 };
    scale * scaled_squares(x, scale).sqrt()
}

/// `Σ |x / scale|²`, in halves: in one long sum the rounding errors of like terms add up.
fn scaled_squares<T: Scalar>(x: &[T], scale: f64) -> f64 {
    if x.len() <= 32 {
        return x.iter().fold(0.0, |sum, x| sum + (x.modulus() / scale).powi(2));
    }
    let (first, second) = x.split_at(x.len() / 2);
    scaled_squares(first, scale) + scaled_squares(second, scale)
}

/// Adds `x` to the target.
///
/// # Panics
///
/// If the lengths differ.
pub fn add<T: Scalar>(x: &[T], target: Target<'_, T>) {
    assert_eq!(x.len(), target.entries.len());
    (T::kernels().add)(x, target);
}

/// Multiplies every entry by `factor`.
pub fn scale<T: Scalar>(x: &mut [T], factor: T) {
    (T::kernels().scale)(x, factor);
}

/// Copies `x` to `y`.
///
/// # Panics
///
/// If the lengths differ.
pub fn copy<T: Scalar>(x: &[T], y: &mut [T]) {
    assert_eq!(x.len(), y.len());
    (T::kernels().copy)(x, y);
}

pub(crate) fn run_dot<T: Scalar>(x: &[T], y: &[T]) -> Complex64 {
    /// Independent sums, which the compiler may keep in vector registers.
    const SUMS: usize = 32;
    /// A short vector would otherwise wait for one long chain of additions.
    const FEW: usize = 4;
    /// Runs are short, so that single precision loses little before it is widened.
    const RUN: usize = 128 * SUMS;
    let run = |(x, y): (&[T], &[T])| {
        vectorized(
            #[inline(always)]
            || {
                let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<SUMS>(), y.as_chunks::<SUMS>());
                let ((x_rest, x_last), (y_rest, y_last)) =
                    (x_rest.as_chunks::<FEW>(), y_rest.as_chunks::<FEW>());
                let mut few = lane_sums(x_rest, y_rest);
                if !x.is_empty() {
                    for sums in lane_sums(x, y).as_chunks::<FEW>().0 {
                        (0..FEW).for_each(|k| few[k] += sums[k]);
                    }
                }
                let last: T = x_last.iter().zip(y_last).map(|(x, &y)| x.conj() * y).sum();
                (last + few.into_iter().sum()).to_c64()
            },
        )
    };
    x.chunks(RUN).zip(y.chunks(RUN)).map(run).sum()
}

/// `Σ conj(x) y` for each place in the chunks.
#[inline(always)]
fn lane_sums<T: Scalar, const N: usize>(x: &[[T; N]], y: &[[T; N]]) -> [T; N] {
    let mut sums = [T::zero(); N];
    for (x, y) in x.iter().zip(y) {
        for k in 0..N {
            sums[k] += x[k].conj() * y[k];
        }
    }
    sums
}

pub(crate) fn run_add<T: Scalar>(x: &[T], Target { entries, alpha, beta }: Target<'_, T>) {
    in_pieces(entries, &|start, entries| {
        let pairs = entries.iter_mut().zip(&x[start..]);
        vectorized(
            #[inline(always)]
            || match beta.is_zero() {
                true => pairs.for_each(|(y, &x)| *y = alpha * x),
                false => pairs.for_each(|(y, &x)| *y = alpha * x + beta * *y),
            },
        );
    });
}

pub(crate) fn run_scale<T: Scalar>(x: &mut [T], factor: T) {
    in_pieces(x, &|_, x| {
        vectorized(
            #[inline(always)]
            || x.iter_mut().for_each(|x| *x *= factor),
        );
    });
}

pub(crate) fn run_copy<T: Scalar>(x: &[T], y: &mut [T]) {
    in_pieces(y, &|start, y| y.copy_from_slice(&x[start..][..y.len()]));
}

/// Gives `work` all entries, each piece with the place where it starts.
#[inline(always)]
fn in_pieces<T: Send>(entries: &mut [T], work: &(dyn Fn(usize, &mut [T]) + Sync)) {
    if !is_long(entries) || parallel::threads_for(f64::INFINITY) == 1 {
        return work(0, entries);
    }
    let pieces = (0..).step_by(PIECE).zip(entries.chunks_mut(PIECE)).collect();
    share(pieces, |(start, piece)| work(*start, piece));
}

#[test]
fn a_long_norm_is_accurate_at_extreme_scales() {
    for scale in [1e-300, 1e300] {
        let mut x = vec![0.3 * scale; 100_001];
        x[0] = scale;
        assert!((norm(&x) / scale / 9001_f64.sqrt() - 1.0).abs() < 1e-15);
    }
}

#[test]
fn threads_share_long_vectors() {
    // Sums of small integers are exact in any order.
    let [x, y] = [7, 11].map(|period| Vec::from_iter((0..300_001).map(|k| f64::from(k % period))));
    let plain =
        |range: Range<usize>| range.map(|k| Complex64::from(x[k] * y[k])).sum::<Complex64>();
    assert!(is_long(&x));
    rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().install(|| {
        assert_eq!(dot(&x, &y), plain(0..x.len()));
        assert_eq!(dots(&x, &y, &[5, 0, 299_996]), [0..5, 5..5, 5..x.len()].map(plain));
        let mut z = vec![f64::NAN; x.len()];
        copy(&y, &mut z);
        add(&x, Target { entries: &mut z, alpha: 2.0, beta: 3.0 });
        scale(&mut z, -1.0);
        assert!((0..x.len()).all(|k| z[k] == -2.0 * x[k] - 3.0 * y[k]));
    });
}
