//! Operators on a whole chain as plain matrices, with Jordan-Wigner strings written out.

use ndarray::linalg::kron;
use ndarray::{Array1, Array2, Axis};
use tk_dense::{Complex64, linalg};

pub type Matrix = Array2<Complex64>;
pub type Vector = Array1<Complex64>;

pub fn adjoint(matrix: &Matrix) -> Matrix {
    matrix.t().mapv(|z| z.conj())
}

pub fn inner(x: &Vector, y: &Vector) -> Complex64 {
    x.mapv(|z| z.conj()).dot(y)
}

pub fn distance(x: &Vector, y: &Vector) -> f64 {
    inner(&(x - y), &(x - y)).re.sqrt()
}

pub fn expect(matrix: &Matrix, x: &Vector) -> Complex64 {
    inner(x, &matrix.dot(x)) / inner(x, x)
}

/// `Sˣ`, `Sʸ` and `Sᶻ` of one of several spins, which have these numbers of states.
pub fn spin(dims: &[usize], site: usize) -> [Matrix; 3] {
    let s = (dims[site] - 1) as f64 / 2.0;
    let m = |k: usize| s - k as f64;
    let raise = Matrix::from_shape_fn([dims[site]; 2], |(i, j)| {
        (f64::from(i + 1 == j) * (s * (s + 1.0) - m(j) * (m(j) + 1.0)).sqrt()).into()
    });
    let z = Matrix::from_shape_fn([dims[site]; 2], |(i, j)| (f64::from(i == j) * m(i)).into());
    let [before, after] =
        [&dims[..site], &dims[site + 1..]].map(|x| Matrix::eye(x.iter().product()));
    let (x, y) = ((&raise + &raise.t()) * 0.5, (&raise - &raise.t()) * Complex64::new(0.0, -0.5));
    [x, y, z].map(|component| kron(&kron(&before, &component), &after))
}

pub fn exchange(dims: &[usize], i: usize, j: usize) -> Matrix {
    let (a, b) = (spin(dims, i), spin(dims, j));
    a[0].dot(&b[0]) + a[1].dot(&b[1]) + a[2].dot(&b[2])
}

/// The annihilator of one of several modes. The first mode is the highest bit.
pub fn annihilate(modes: usize, mode: usize) -> Matrix {
    let bit = 1 << (modes - 1 - mode);
    Matrix::from_shape_fn([1 << modes; 2], |(row, column)| {
        let sign =
            if (column >> (modes - mode)).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 };
        (sign * f64::from(column & bit != 0 && row == column ^ bit)).into()
    })
}

/// Electrons are two modes on each site, in the opposite order of states: `↑↓, ↑, ↓, 0`.
pub fn annihilate_electron(sites: usize, site: usize, flavour: usize) -> Matrix {
    let mut matrix = annihilate(2 * sites, 2 * site + flavour);
    (0..2).for_each(|axis| matrix.invert_axis(Axis(axis)));
    matrix
}

/// The eigenvalues of a Hermitian matrix on these basis states.
pub fn levels(matrix: &Matrix, is_kept: impl Fn(usize) -> bool) -> Vec<f64> {
    let kept: Vec<usize> = (0..matrix.nrows()).filter(|&state| is_kept(state)).collect();
    linalg::eigh_values(matrix.select(Axis(0), &kept).select(Axis(1), &kept).view()).unwrap()
}

pub fn exp(matrix: &Matrix, factor: Complex64) -> Matrix {
    linalg::exp((matrix * factor).view()).unwrap()
}
