//! Checks that fail because the user's numbers were `f32`s must say so, and only those.

use tensorkit::ndarray::{ArrayD, array};
use tensorkit::prelude::*;

fn single(x: f64) -> f64 {
    f64::from(x as f32)
}

fn blames_precision<X>(result: Result<X>) -> bool {
    result.err().unwrap().to_string().contains("looks like single precision")
}

#[test]
fn a_spin_operator() -> Result<()> {
    let (spin, vector): (Space<Su2>, Space<Su2>) = ("3/2 => 1".parse()?, "1 => 1".parse()?);
    let exact = TensorMap::<Su2>::from_fn([&spin], [&spin, &vector], |_, _| 3.75_f64.sqrt())?;
    let import =
        |array: ArrayD<f64>| TensorMap::<Su2>::from_dense(&array, [&spin], [&spin, &vector]);
    let rounded = exact.to_dense()?.mapv(single);
    assert!(blames_precision(import(rounded.clone())));
    assert!(blames_precision(import(&rounded * 0.1)));
    assert!(import(rounded.clone()).unwrap_err().to_string().contains("`project_dense`"));
    assert!(!blames_precision(import(rounded.mapv(f64::abs))));

    let mended = TensorMap::project_dense(&rounded, [&spin], [&spin, &vector])?.tensor;
    assert!((mended - exact).norm() < 1e-6);

    let v: Space<U1> = "0 => 1, 1 => 1".parse()?;
    assert!(!blames_precision(TensorMap::from_dense(
        &array![[1.0, 1e-11], [0.0, 1.0]],
        [&v],
        [&v]
    )));
    Ok(())
}

#[cfg(feature = "groups")]
#[test]
fn generators_of_a_group() {
    let (sine, cosine) = (std::f32::consts::TAU / 200.0).sin_cos();
    assert!(blames_precision(FiniteGroup::from_matrices(&[
        [[cosine, -sine], [sine, cosine]].map(|row| row.map(f64::from))
    ])));
    assert!(!blames_precision(FiniteGroup::from_matrices(&[[[1.0, 0.5], [0.0, 1.0]]])));
}

/// Splits a doublet into the states along x, with this amplitude.
struct AlongX(f64);

impl Restriction<Su2> for AlongX {
    type Subgroup = Trivial;

    fn branches(&self, spin: &Su2) -> Result<Vec<Branch<Trivial>>> {
        if spin.twice() != 1 {
            return ToTrivial.branches(spin);
        }
        let state = |sign: f64| vec![(0, self.0.into()), (1, (sign * self.0).into())];
        Ok([1.0, -1.0].map(|sign| Branch::new(Trivial, [state(sign)])).into())
    }
}

#[test]
fn the_states_of_a_restriction() -> Result<()> {
    let spin: Space<Su2> = "1/2 => 1".parse()?;
    assert_eq!(spin.restrict(&AlongX(0.5_f64.sqrt()))?.dim(), 2.0);
    assert!(blames_precision(spin.restrict(&AlongX(single(0.5_f64.sqrt())))));
    assert!(!blames_precision(spin.restrict(&AlongX(0.5))));
    Ok(())
}
