//! Functions of small matrices in 32 digits, by textbook methods that share nothing with the library.
//!
//! Each gives nothing where its method does not converge, or the function does not exist.

mod factors;
mod functions;

pub use factors::{Svd, eigh, qr, svd};
pub use functions::{dominant_projector, exp, inverse, log, power};
use qd::Quad;
use tensorkit::ndarray::Array2;
use tk_dense::Scalar;
use tk_sectors::U1;
use tk_tensors::TensorMap;

pub type Number = num_complex::Complex<Quad>;
pub type Matrix = Array2<Number>;

pub fn real(x: f64) -> Number {
    Quad::from(x).into()
}

/// The one block of a tensor.
pub fn of_tensor<T: Scalar>(tensor: &TensorMap<U1, T>) -> Matrix {
    let block = tensor.block(&U1::new(0)).expect("it has one block");
    block.mapv(|x| Number::new(x.to_c64().re.into(), x.to_c64().im.into()))
}

pub fn adjoint(a: &Matrix) -> Matrix {
    a.t().mapv(|x| x.conj())
}

pub fn scaled(a: &Matrix, factor: f64) -> Matrix {
    a.mapv(|x| x.scale(factor.into()))
}

pub fn divided(a: &Matrix, divisor: Number) -> Matrix {
    let inverse = divisor.inv();
    a.mapv(|x| x * inverse)
}

/// `a diag(factors) b†`.
pub fn weighted(a: &Matrix, factors: &[Quad], b: &Matrix) -> Matrix {
    let term = |(i, j), k: usize| (a[[i, k]] * b[[j, k]].conj()).scale(factors[k]);
    Matrix::from_shape_fn((a.nrows(), b.nrows()), |at| {
        (0..factors.len()).map(|k| term(at, k)).sum()
    })
}

fn modulus(x: Number) -> f64 {
    x.re.0.hypot(x.im.0)
}

pub fn norm(a: &Matrix) -> f64 {
    a.iter().map(|&x| modulus(x)).fold(0.0, f64::hypot)
}

/// `Re tr(a† b)`.
pub fn inner(a: &Matrix, b: &Matrix) -> f64 {
    a.iter().zip(b).map(|(x, y)| x.conj() * y).sum::<Number>().re.0
}
