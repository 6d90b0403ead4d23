//! QR, SVD, polar and eigendecompositions.

use ndarray::{Array2, ArrayView2, ShapeBuilder, array, s};
use num_complex::Complex64;
use tk_dense::linalg::{self, Cutoff, Extent, Sampling};
use tk_dense::{Error, Scalar};

use super::plain::*;
use super::properties::*;
use super::samples::{KINDS, Samples};

fn check_all<T: Scalar>(a: ArrayView2<T>) {
    for extent in [Extent::Compact, Extent::Full] {
        check_qr(a, extent);
        check_mirrors_of_qr(a, extent);
        check_svd(a, extent);
    }
    check_polar(a);
    if a.is_square() {
        check_eigh(a);
        check_eig(a);
    }
}

#[test]
fn every_kind_and_small_shape() {
    fn check<T: Scalar>() {
        let mut samples = Samples::new::<T>(1);
        for shape in
            [(0, 0), (0, 3), (3, 0), (1, 1), (1, 4), (2, 2), (3, 3), (7, 3), (4, 9), (11, 11)]
        {
            (0..KINDS)
                .for_each(|kind| check_all(narrow::<T>(&samples.of_kind(kind, shape)).view()));
        }
    }
    for_each_type!(check());
}

/// These reach the blocked reflections, divide and conquer, and the QR ahead of an SVD.
#[test]
fn larger_shapes() {
    fn check<T: Scalar>(kinds: [usize; 2]) {
        let mut samples = Samples::new::<T>(2);
        for kind in kinds {
            let [square, tall] =
                [(50, 50), (110, 20)].map(|shape| narrow::<T>(&samples.of_kind(kind, shape)));
            check_eigh(square.view());
            check_eig(square.view());
            for a in [square.view(), tall.view(), tall.t()] {
                check_qr(a, Extent::Compact);
                check_svd(a, Extent::Compact);
            }
        }
    }
    check::<f32>([2, 13]);
    check::<f64>([3, 8]);
    check::<num_complex::Complex32>([0, 9]);
    check::<Complex64>([4, 14]);
}

#[test]
fn layout_does_not_change_a_bit() {
    let big = Samples::new::<Complex64>(3).dense((12, 9));
    let strided = big.slice(s![..;-2, 1..;2]);
    let column_major = Array2::from_shape_fn(strided.dim().f(), |index| strided[index]);
    let expected = linalg::svd(column_major.view(), Extent::Full).unwrap();
    assert_eq!(linalg::svd(strided, Extent::Full).unwrap(), expected);
    assert_eq!(linalg::svd(strided.as_standard_layout().view(), Extent::Full).unwrap(), expected);
}

#[test]
fn extreme_scales() {
    fn check<T: Scalar>() {
        let (large, subnormal) = if T::EPSILON > 1e-10 { (1e37, 1e-42) } else { (1e300, 1e-320) };
        let a = Samples::new::<T>(4).dense((5, 5));
        for scale in [large, 1.0 / large] {
            check_all(narrow::<T>(&(&a * scale)).view());
        }
        // Subnormal values have few digits, but the vectors have all of theirs.
        let integers = real((3, 3), |i, j| (i * i + 2 * j + i * j * j) as f64);
        let unit = T::from_f64(subnormal).re();
        let tiny = linalg::svd(narrow::<T>(&(&integers * unit)).view(), Extent::Compact).unwrap();
        let usual = linalg::svd(narrow::<T>(&integers).view(), Extent::Compact).unwrap();
        assert_close(&plain(&tiny.u), &plain(&usual.u), 100.0 * T::EPSILON);
        assert!((tiny.s[0].re() / unit - usual.s[0].re()).abs() < 1e-2);
    }
    for_each_type!(check());
    assert_eq!(linalg::svd_values(array![[f64::MAX, 0.0]].view()), Ok(vec![f64::MAX]));
    assert_eq!(linalg::svd_values(array![[f32::MAX, f32::MAX]].view()), Err(Error::Overflow));
}

#[test]
fn inputs_that_faer_gets_wrong() {
    let mut bidiagonal =
        Array2::from_shape_fn((128, 128), |(i, j)| f64::from(i < 64 && (j == i || j == i + 1)));
    bidiagonal[[64, 64]] = 1e-13;
    check_svd(bidiagonal.view(), Extent::Compact);

    let mut ones = Array2::<f64>::ones((1000, 3));
    ones[[0, 1]] += 1e-10;
    ones[[1, 2]] += 1e-6;
    check_qr(ones.view(), Extent::Compact);
    check_svd(ones.view(), Extent::Compact);
    assert!(linalg::qr(ones.view(), Extent::Compact).unwrap().1[[1, 1]] > 0.9e-10);

    check_eig(array![[2.0, 1.0], [-1.0, 0.0]].view());
}

#[test]
fn ties_do_not_turn_on_rounding() {
    let mut samples = Samples::new::<f64>(5);
    let exchange = real((2, 2), |i, j| f64::from(i != j));
    let cycle = real((4, 4), |i, j| f64::from((i + 1) % 4 == j));
    let roots = diagonal((4, 4), &[Complex64::ONE, Complex64::I, -Complex64::I, -Complex64::ONE]);
    for _ in 0..20 {
        let noisy = &exchange + samples.dense((2, 2)) * 1e-15;
        let vectors = linalg::eigh(noisy.view()).unwrap().vectors;
        assert!(vectors.row(0).iter().all(|x| x.re > 0.7));
        let values = linalg::eig_values(samples.rotate(cycle.clone()).view()).unwrap();
        assert_close(&diagonal((4, 4), &values), &roots, 1e-14);
    }
}

#[test]
fn hermiticity_is_relative() {
    let defect = |a: &Plain| linalg::hermiticity_defect(a.view()).unwrap();
    let a = Samples::new::<Complex64>(6).dense((4, 4));
    assert_eq!(defect(&Plain::zeros((4, 4))), 0.0);
    for scale in [1e-300, 1.0, 1e300] {
        assert!(defect(&((&a + adjoint(&a) + &a * 1e-15) * scale)) < 2e-15);
        assert!((defect(&((&a - adjoint(&a)) * scale)) - 1.0).abs() < 1e-15);
    }
}

#[test]
fn randomized_svd_is_nearly_optimal_and_knows_its_error() {
    fn check<T: Scalar>(shape: (usize, usize)) {
        let values: Vec<f64> = (0..30).map(|i| 0.7f64.powi(i)).collect();
        let a = narrow::<T>(&Samples::new::<T>(7).rotate(diagonal(shape, &values)));
        let bound = tolerance::<T>(shape);
        for rank in [0, 5, 25, usize::MAX] {
            let run = || linalg::svd_randomized(a.view(), rank, Sampling::with_seed(1)).unwrap();
            let ((svd, error), rank) = (run(), rank.min(30));
            assert_eq!(run().0.u, svd.u);
            let (u, vh) = (plain(&svd.u), plain(&svd.vh));
            assert_isometry(&u, bound);
            assert_isometry(&adjoint(&vh), bound);
            let rest = product(&[&u, &diagonal((rank, rank), &svd.s), &vh]) - widen(a.view());
            assert!((norm(&rest) - error).abs() <= bound);
            let least = values[rank..].iter().fold(0.0, |sum, value| value.hypot(sum));
            assert!(error <= 1.001 * least + bound);
        }
    }
    for_each_type!(check((30, 40)));
    check::<f64>((45, 30));
}

#[test]
fn bad_input_is_an_error() {
    type Call = fn(ArrayView2<Complex64>) -> Option<Error>;
    let any_shape: [Call; 7] = [
        |a| linalg::qr(a, Extent::Full).err(),
        |a| linalg::svd(a, Extent::Compact).err(),
        |a| linalg::svd_values(a).err(),
        |a| linalg::svd_randomized(a, 1, Sampling::with_seed(0)).err(),
        |a| linalg::right_null(a, Cutoff::Rounding).err(),
        |a| linalg::least_squares(Plain::eye(2).view(), a, Cutoff::Rounding).err(),
        |a| linalg::solve(Plain::eye(2).view(), a).err(),
    ];
    let square: [Call; 9] = [
        |a| linalg::eigh(a).err(),
        |a| linalg::eigh_values(a).err(),
        |a| linalg::hermiticity_defect(a).err(),
        |a| linalg::eig(a).err(),
        |a| linalg::inverse(a).err(),
        |a| linalg::exp(a).err(),
        |a| linalg::log(a).err(),
        |a| linalg::power(a, 0.0).err(),
        |a| linalg::sylvester(a, a, a).err(),
    ];
    for bad in [Complex64::new(0.0, -f64::NAN), f64::NEG_INFINITY.into()] {
        let mut a = Plain::eye(2);
        a[[0, 1]] = bad;
        any_shape
            .iter()
            .chain(&square)
            .for_each(|call| assert_eq!(call(a.view()), Some(Error::NotFinite)));
    }
    for call in square {
        assert_eq!(call(Plain::zeros((2, 3)).view()), Some(Error::NotSquare { rows: 2, cols: 3 }));
    }
    for (shape, extent) in [((1 << 50, 0), Extent::Compact), ((1 << 22, 0), Extent::Full)] {
        let long = Array2::<f64>::zeros(shape);
        assert!(matches!(linalg::svd(long.view(), extent), Err(Error::OutOfMemory { .. })));
    }
}
