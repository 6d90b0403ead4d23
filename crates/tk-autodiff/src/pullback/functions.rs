//! Pullbacks of the inverse, and of functions of a map from a space to itself.

use ndarray::s;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector, bail};
use tk_tensors::TensorMap;

use super::check_cotangent;

/// For `y = a⁻¹`, which it takes: `ā = −y† ȳ y†`.
pub fn inverse<S: Sector, T: Scalar>(
    result: &TensorMap<S, T>,
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    Ok(-result.adjoint().compose(cotangent)?.compose(&result.adjoint())?)
}

/// For [`TensorMap::exp`]. The map need not be diagonalizable.
pub fn exp<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    analytic(a, cotangent, &TensorMap::exp)
}

/// For [`TensorMap::log`].
pub fn log<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    analytic(a, cotangent, &TensorMap::log)
}

/// For [`TensorMap::power`]. Unless the exponent is whole, it fails for a singular map.
pub fn power<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    exponent: f64,
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    if exponent.fract() != 0.0 {
        a.inverse()
            .map_err(|error| error.context("a root has a derivative only at an invertible map"))?;
    }
    analytic(a, cotangent, &|a| a.power(exponent))
}

type Function<'a, S, T> = &'a dyn Fn(&TensorMap<S, T>) -> Result<TensorMap<S, T>>;

/// The derivative of `f` at `a` in the direction `e` is a corner of `f` of a larger map:
///
/// ```text
///   ⎛ a  e ⎞     ⎛ f(a)  Df(a)[e] ⎞
/// f ⎝ 0  a ⎠  =  ⎝  0      f(a)   ⎠        and    ā = Df(a)[ȳ†]†
/// ```
fn analytic<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    cotangent: &TensorMap<S, T>,
    function: Function<'_, S, T>,
) -> Result<TensorMap<S, T>> {
    if a.codomain() != a.domain() {
        bail!(SpaceMismatch, "a function of a map needs equal sides, and this is {}", a.space());
    }
    check_cotangent(a.space(), cotangent)?;
    // A corner of the size of `a` neither drowns in rounding nor swamps `a`.
    let [size, length] =
        [a, cotangent].map(|t| Some(t.norm()).filter(|&norm| norm > 0.0).unwrap_or(1.0));
    let mut corner = cotangent.adjoint() / length * size;
    let fused = a.domain().fuse()?;
    let twice = fused.direct_sum(&fused)?;
    let mut large = TensorMap::zeros([&twice], [&twice])?;
    for (((_, mut block), (_, a)), (_, e)) in
        large.blocks_mut().zip(a.blocks()).zip(corner.blocks())
    {
        let n = a.nrows();
        block.slice_mut(s![..n, ..n]).assign(&a);
        block.slice_mut(s![n.., n..]).assign(&a);
        block.slice_mut(s![..n, n..]).assign(&e);
    }
    for ((_, mut e), (_, block)) in corner.blocks_mut().zip(function(&large)?.blocks()) {
        let n = e.nrows();
        e.assign(&block.slice(s![..n, n..]));
    }
    Ok(corner.adjoint() / size * length)
}
