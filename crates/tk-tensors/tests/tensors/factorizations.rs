//! Every factorization reproduces its tensor, with isometric and ordered factors.

use itertools::Itertools;
use ndarray::{Array2, Axis};
use rand::prelude::*;
use tk_dense::{Complex32, Scalar, linalg};
use tk_sectors::ErrorKind::*;
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::{Cutoff, DiagonalTensor, Sampling, TensorMap, Truncation};

use crate::draw::{Draw, assert_close, for_seeds};
use crate::errors::assert_error;
use crate::hard_cases::space;

/// The U(1) map with these blocks, each given by its rows, for the charges 0, 1 and so on.
pub fn with_blocks<const N: usize>(blocks: &[[[f64; N]; N]]) -> TensorMap<U1> {
    let v = Space::new((0..).map(U1::new).zip(vec![N; blocks.len()])).unwrap();
    let entry = |c: U1, index: &[usize]| blocks[c.twice() as usize / 2][index[0]][index[1]];
    TensorMap::from_fn([&v], [&v], |pair, index| entry(pair.coupled(), index)).unwrap()
}

pub fn random(codomain: &Space<U1>, domain: &Space<U1>) -> TensorMap<U1> {
    TensorMap::random([codomain], [domain], &mut StdRng::seed_from_u64(0)).unwrap()
}

/// The same space, with blocks that are generic, zero, rank-deficient, graded or degenerate.
fn troubled<S: Sector, T: Scalar>(draw: &mut Draw<S>, t: TensorMap<S, T>) -> TensorMap<S, T> {
    let svd = t.svd().unwrap();
    let mut k = 0;
    let mut with_values = |value: fn(i32) -> f64| {
        let values = svd.s.map(|_| {
            T::from_f64(value({
                k += 1;
                k
            }))
        });
        &svd.u * values * &svd.vh
    };
    let t = match draw.below(7) {
        0 => with_values(|_| 0.0),
        1 => with_values(|k| f64::from(k % 2)),
        2 => with_values(|k| 1e-3_f64.powi(k - 1)),
        3 => with_values(|_| 1.0),
        _ => t,
    };
    let extreme = if T::EPSILON < 1e-10 { 1e290 } else { 1e20 };
    [t.clone(), t.clone(), &t * extreme, &t / extreme][draw.below(4)].clone()
}

fn tolerance<S: Sector, T: Scalar>(t: &TensorMap<S, T>) -> f64 {
    let sides = [t.codomain(), t.domain()].map(|side| side.fuse().unwrap());
    let longest = sides.iter().flat_map(|side| side.degeneracies()).max();
    20.0 * T::EPSILON * (*longest.unwrap_or(&1) as f64).sqrt()
}

#[track_caller]
fn assert_small<S: Sector, T: Scalar>(residual: TensorMap<S, T>, t: &TensorMap<S, T>) {
    assert!(residual.norm() <= tolerance(t) * t.norm(), "off by {:e} for {t}", residual.norm());
}

#[track_caller]
fn assert_isometry<S: Sector, T: Scalar>(w: &TensorMap<S, T>) {
    let defect = w.adjoint() * w - TensorMap::<S, T>::identity(w.domain()).unwrap();
    assert!(defect.entries().iter().all(|x| x.modulus() <= tolerance(w)), "{defect}");
}

/// Every block is upper triangular with a non-negative diagonal, once it is turned by half if
/// `reversed`.
#[track_caller]
fn assert_triangular<S: Sector, T: Scalar>(r: &TensorMap<S, T>, reversed: bool) {
    for (_, mut block) in r.blocks() {
        if reversed {
            (0..2).for_each(|axis| block.invert_axis(Axis(axis)));
        }
        assert!(block.indexed_iter().all(|((i, j), x)| i <= j || x.is_zero()), "{r}");
        assert!(block.diag().iter().all(|x| x.re() == x.modulus()), "{r}");
    }
}

fn orthogonal<S: Sector, T: Scalar>(t: &TensorMap<S, T>) {
    let [rows, columns] = [t.codomain(), t.domain()].map(|side| side.fuse().unwrap());
    let compact = rows.infimum(&columns).unwrap();
    let left = [t.qr(), t.qr_full(), t.ql(), t.ql_full()].map(Result::unwrap);
    for (k, (q, r)) in left.iter().enumerate() {
        assert_eq!(&q.domain()[0], [&compact, &rows][k % 2]);
        assert_small(q * r - t, t);
        assert_isometry(q);
        assert_triangular(r, k >= 2);
    }
    let right = [t.lq(), t.lq_full(), t.rq(), t.rq_full()].map(Result::unwrap);
    for (k, (l, q)) in right.iter().enumerate() {
        assert_eq!(&l.domain()[0], [&compact, &columns][k % 2]);
        assert_small(l * q - t, t);
        assert_isometry(&q.adjoint());
        assert_triangular(&l.adjoint(), k >= 2);
    }

    let ((w, p), (p_right, w_right)) = (t.left_polar().unwrap(), t.right_polar().unwrap());
    assert_small(&w * &p - t, t);
    assert_small(&p_right * &w_right - t, t);
    assert_close(&(&w * w.adjoint() * &w), &w);
    assert_eq!(w.is_isometric(tolerance(t)), Ok(columns.fits_in(&rows)));
    for p in [p, p_right] {
        let lowest = p.eigh_values().unwrap().entries().iter().map(|x| x.re()).fold(0.0, f64::min);
        assert!(-lowest <= tolerance(t) * t.norm());
    }

    let cutoff = Cutoff::Relative(3.0 * T::EPSILON.sqrt());
    let (left, right) = (t.left_null(cutoff).unwrap(), t.right_null(cutoff).unwrap().adjoint());
    let rank = t.rank(cutoff).unwrap();
    for (null, side, t) in [(left, rows, t.clone()), (right, columns, t.adjoint())] {
        assert_isometry(&null);
        assert!((null.adjoint() * &t).norm() <= 30.0 * T::EPSILON.sqrt() * t.norm());
        assert!((null.domain().dim() + rank - side.dim()).abs() < 1e-10);
    }
}

fn singular<S: Sector, T: Scalar>(t: &TensorMap<S, T>) {
    let svd = t.svd().unwrap();
    assert_small(&svd.u * &svd.s * &svd.vh - t, t);
    assert_small(&svd.u * (&svd.s * &svd.vh) - t, t);
    assert!(!svd.s.space().is_dual() && svd.error == 0.0);
    for (_, s) in svd.s.blocks() {
        assert!(s.is_sorted_by(|a, b| a >= b) && s[s.len() - 1].re() >= 0.0);
    }
    assert!((t.svd_values().unwrap() - &svd.s).norm() <= tolerance(t) * t.norm());

    let (u, s, vh) = t.svd_full().unwrap();
    assert_small(&u * &s * &vh - t, t);
    for isometry in [svd.u, svd.vh.adjoint(), u.adjoint(), u, vh.adjoint(), vh] {
        assert_isometry(&isometry);
    }

    let dim = (svd.s.space().dim() / 2.0) as usize;
    let mut sampling = Sampling::with_seed(5);
    sampling.oversampling = 0;
    let best = t.svd_truncated(Truncation::max_dim(dim)).unwrap();
    for cut in [t.svd_randomized(Truncation::max_dim(dim), sampling).unwrap(), best] {
        let distance = (&cut.u * &cut.s * &cut.vh - t).norm();
        assert!((distance - cut.error).abs() <= tolerance(t) * t.norm());
        assert!((distance - cut.relative_error * t.norm()).abs() <= tolerance(t) * t.norm());
        assert!(cut.s.space().dim() <= dim as f64 + 1e-9);
        assert_isometry(&cut.u);
        assert_isometry(&cut.vh.adjoint());
    }
}

fn eigen<S: Sector, T: Scalar>(t: &TensorMap<S, T>) {
    let h = t + t.adjoint();
    let (all, cut) = (h.eigh().unwrap(), h.eigh_truncated(Truncation::max_dim(3)).unwrap());
    assert_small(&all.vectors * &all.values * all.vectors.adjoint() - &h, &h);
    assert_isometry(&all.vectors);
    assert!(all.values.blocks().chain(cut.values.blocks()).all(|(_, values)| values.is_sorted()));
    assert!((h.eigh_values().unwrap() - &all.values).norm() <= tolerance(t) * h.norm());
    let distance = (&cut.vectors * &cut.values * cut.vectors.adjoint() - &h).norm();
    assert!((distance - cut.error).abs() <= tolerance(t) * h.norm());

    let complex = t.to_complex();
    for eigen in [t.eig().unwrap(), t.eig_truncated(Truncation::max_dim(3)).unwrap()] {
        assert_small(&complex * &eigen.vectors - &eigen.vectors * &eigen.values, &complex);
        let lengths = (eigen.vectors.adjoint() * &eigen.vectors).diagonal().unwrap();
        assert!(lengths.entries().iter().all(|x| (x.re() - 1.0).abs() <= tolerance(t)));
        let falls = |a: &T::Complex, b: &T::Complex| a.modulus() * (1.0 + 1e-4) >= b.modulus();
        assert!(eigen.values.blocks().all(|(_, values)| values.is_sorted_by(falls)));
    }
    let difference = t.eig_values().unwrap().trace() - complex.trace().unwrap();
    assert!(difference.modulus() <= tolerance(t) * t.norm() * t.domain().dim().sqrt());
}

fn properties<S: Sector<Context: Default>, T: Scalar>(sectors: usize) {
    for_seeds(40, sectors, |draw: &mut Draw<S>| {
        let t = draw.any_tensor::<T>(4);
        let t = troubled(draw, t);
        orthogonal(&t);
        singular(&t);
        let legs = draw.below(3);
        let side = draw.spaces(legs);
        let square = draw.map::<T>(&side, &side);
        eigen(&troubled(draw, square));
    });
}

#[test]
fn properties_of_real_tensors() {
    properties::<U1, f64>(4);
    properties::<Su2, f32>(3);
    properties::<IsingBimodule, f64>(6);
}

#[test]
fn properties_of_complex_tensors() {
    properties::<U1, Complex32>(4);
    properties::<(FermionParity, U1, Su2), Complex64>(6);
    properties::<Fibonacci, Complex64>(2);
}

/// The values of a spectrum, each as often as its sector has states, in rising order.
fn expanded<S: Sector>(spectrum: &DiagonalTensor<S>) -> Vec<f64> {
    let copies = spectrum.blocks().flat_map(|(c, values)| values.repeat(c.dim().round() as usize));
    copies.sorted_by(f64::total_cmp).collect()
}

fn dense_spectra<S: ClebschGordan<Context: Default>, T: Scalar<Real = f64>>(sectors: usize) {
    for_seeds(30, sectors, |draw: &mut Draw<S>| {
        let t = draw.any_tensor::<T>(4);
        let (p, q) = draw.arrange(0..t.num_legs());
        let split = t.permute(&p, &q).unwrap();
        let shape = [split.codomain(), split.domain()].map(|side| side.dim().round() as usize);
        let dense = t.to_dense().unwrap().permuted_axes([p, q].concat());
        let matrix = Array2::from_shape_vec(shape, dense.iter().copied().collect()).unwrap();

        let expected = linalg::svd_values(matrix.view()).unwrap();
        let found = expanded(&split.svd().unwrap().s);
        let padded = found.iter().rev().chain(std::iter::repeat(&0.0));
        assert!(found.len() <= expected.len());
        assert!(expected.iter().zip(padded).all(|(x, y)| (x - y).abs() < 1e-12), "{expected:?}");

        let squares = expanded(&(&split * split.adjoint()).eigh().unwrap().values);
        let padded = expected.iter().chain(std::iter::repeat(&0.0));
        assert_eq!(squares.len(), shape[0]);
        assert!(squares.iter().rev().zip(padded).all(|(x, y)| (x - y * y).abs() < 1e-11));
    });
}

#[test]
fn spectra_across_any_split_equal_the_dense_ones() {
    dense_spectra::<U1, f64>(4);
    dense_spectra::<Su2, Complex64>(3);
    dense_spectra::<A4, f64>(4);
}

#[test]
fn threads_do_not_change_the_factors() {
    let v = space("0 => 70, 1 => 50, 2 => 3, 3 => 60");
    let t = random(&v, &v);
    let [one, four] = [1, 4].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| t.svd_truncated(Truncation::max_dim(100))).unwrap()
    });
    assert!(one.u == four.u && one.s == four.s && one.vh == four.vh);
}

#[test]
fn dual_legs_do_not_negate_a_new_bond() {
    let [a, b, c] = ["0 => 1, 1 => 2", "0 => 1, 1 => 1", "-1 => 3, 0 => 2"].map(space::<U1>);
    let rng = &mut StdRng::seed_from_u64(0);
    let t: TensorMap<U1> = TensorMap::random([&a.dual(), &b], [&c], rng).unwrap();
    let bond = space("-1 => 2, 0 => 2");
    assert_eq!([&t.qr().unwrap().0.domain()[0], t.svd().unwrap().s.space()], [&bond, &bond]);
}

#[test]
fn a_lazy_adjoint_has_the_factors_of_its_copy() {
    let v = space::<U1>("0 => 2, 1 => 3");
    let rng = &mut StdRng::seed_from_u64(0);
    let lazy = TensorMap::<U1, Complex32>::random([&v, &v], [&v], rng).unwrap().adjoint();
    let [ours, theirs] = [lazy.clone(), lazy.map(|x| x)].map(|t| {
        let (svd, null) = (t.svd().unwrap(), t.right_null(Cutoff::Rounding));
        (t.qr(), t.rq_full(), t.left_polar(), null, svd.u, svd.s, svd.vh)
    });
    assert_eq!(ours, theirs);
}

#[test]
fn no_blocks_and_no_legs() {
    let t = random(&space("1 => 1"), &space("0 => 1"));
    let svd = t.svd().unwrap();
    assert_eq!((svd.s.space(), &svd.u * &svd.s * &svd.vh), (&space(""), t));
    let svd = TensorMap::<U1>::from_scalar(-3.0).svd().unwrap();
    assert_eq!((svd.s.entries(), (&svd.u * &svd.s * &svd.vh).scalar()), (&[3.0][..], Ok(-3.0)));
}

#[test]
fn sectors_on_one_side_only() {
    let t = random(&space("0 => 2, 1 => 3"), &space("0 => 2, 2 => 1"));
    assert_eq!(t.qr().unwrap().0.domain()[0], space("0 => 2"));
    assert_isometry(&t.qr_full().unwrap().0.adjoint());
    assert_eq!(t.left_null(Cutoff::Rounding).unwrap().domain()[0], space("1 => 3"));
    assert_eq!(t.right_null(Cutoff::Rounding).unwrap().codomain()[0], space("2 => 1"));
}

#[test]
fn hermitian_is_judged_against_the_whole_tensor() {
    let (zero, noise) = ([[0.0; 2]; 2], [[0.0, 1e-20], [0.0, 0.0]]);
    assert_eq!(with_blocks(&[zero]).eigh_values().unwrap().entries(), [0.0, 0.0]);
    assert!(with_blocks(&[[[1.0, 1.0 + 1e-15], [1.0, 0.0]], noise]).eigh().is_ok());
    assert_error(with_blocks(&[zero, noise]).eigh(), Numerical, "Hermitian, least so in sector 1");
    assert_error(with_blocks(&[noise]).eigh_values(), Numerical, "not Hermitian");
}

#[test]
fn complex_and_defective_spectra() {
    let rotation = with_blocks(&[[[0.0, -1.0], [1.0, 0.0]]]);
    assert_eq!(rotation.eig_values().unwrap().entries(), [Complex64::I, -Complex64::I]);
    eigen(&with_blocks(&[[[2.0, 1.0], [-1.0, 0.0]]]));
}

#[test]
fn inputs_on_which_the_fast_kernels_fail() {
    let matrix = |m, n, entry: fn(usize, usize) -> f64| {
        let [v, w] = [m, n].map(|size| Space::new([(U1::new(0), size)]).unwrap());
        TensorMap::from_fn([&v], [&w], |_, index| entry(index[0], index[1])).unwrap()
    };
    let band = matrix(128, 128, |i, j| match (i, j.wrapping_sub(i)) {
        (..64, 0 | 1) => 1.0,
        (64, 0) => 1e-13,
        _ => 0.0,
    });
    let ones = matrix(1000, 3, |i, j| match (i, j) {
        (0, 1) => 1.0 + 1e-10,
        (1, 2) => 1.0 + 1e-6,
        _ => 1.0,
    });
    for t in [band, ones] {
        let (svd, (q, r)) = (t.svd().unwrap(), t.qr().unwrap());
        assert_small(svd.u * svd.s * svd.vh - &t, &t);
        assert_small(q * r - &t, &t);
    }
}

#[test]
fn errors_name_the_sector() {
    for bad in [f64::NAN, f64::INFINITY] {
        let t = with_blocks(&[[[1.0]], [[2.0]], [[bad]]]);
        let one = with_blocks(&[[[1.0]]; 3]);
        let results = [
            t.qr().map(drop),
            t.left_polar().map(drop),
            t.left_null(Cutoff::Absolute(0.0)).map(drop),
            t.svd().map(drop),
            t.eigh().map(drop),
            t.eig_values().map(drop),
            t.exp().map(drop),
            t.sqrt().map(drop),
            t.p_norm(1.0).map(drop),
            one.solve(&t).map(drop),
            t.diagonal().unwrap().entropy().map(drop),
        ];
        for result in results {
            assert_error(result, Numerical, "in sector 2: the matrix holds a NaN");
        }
    }
    let wide = random(&space("0 => 1"), &space("0 => 2"));
    assert_error(wide.eigh(), SpaceMismatch, "must be equal");
    assert_error(wide.eig(), SpaceMismatch, "must be equal");
    let tall = random(&space("0 => 1, 1 => 4000000000"), &space("0 => 1"));
    assert_error(tall.qr_full(), TooLarge, "in sector 1");
    assert_error(tall.svd_full(), TooLarge, "in sector 1");
    assert_error(tall.left_null(Cutoff::Rounding), TooLarge, "in sector 1");
}
