//! Categories with several units.

use tk_autodiff::TrackedTensor;
use tk_contract::planar;
use tk_dense::Scalar;
use tk_sectors::{Complex64, IsingBimodule, Result, Sector, TableSector};
use tk_spaces::Space;

use crate::several_units::{Spoiled, three_units};
use crate::{Trial, factorizations, networks, operations};

/// Each leg has all these sectors, and so several units on each side.
fn mixed_legs<S: Sector, T: Scalar>(sectors: &[S]) -> Result<()> {
    let trial = Trial::<S, T>::new(sectors)?;
    operations::planar_moves(&trial)?;
    operations::functions(&trial)?;
    operations::diagonals(&trial)?;
    factorizations::orthogonal(&trial)?;
    networks::planar(&trial)
}

fn closed_diagrams<S: Sector, T: Scalar>(module: S) -> Result<()> {
    let trial = Trial::<S, T>::new([module.clone()])?;
    let v = &Space::new([(module, 2)])?;
    let [a, b] = [(); 2].map(|()| trial.random(&[v, &v.dual()], &[v, &v.dual()]));
    let inside = trial.random(&[&v.dual()], &[&v.dual()]);
    let boxed = TrackedTensor::<S, T>::from_scalar;
    trial.linear("quarter turn", &a, &|x| x.transpose(&[1, 3], &[0, 2]))?;
    trial.multilinear("closed", &[&a, &b], &|x| {
        Ok(boxed(&planar!([] = x[0][i, j; k, l] * x[1][k, l; i, j])?.scalar()?))
    })?;
    trial.multilinear(
        "closed part",
        &[&a, &b, &inside],
        &|x| planar!([m; n] = x[0][i, j; k, l] * x[1][k, l; i, j] * x[2][m; n]),
    )?;
    trial.multilinear("a number", &[&a, &inside], &|x| {
        let trace = boxed(&x[0].trace()?);
        planar!([m; n] = trace[] * x[1][m; n])
    })
}

#[test]
fn the_ising_bimodule() -> Result<()> {
    let sectors: Vec<_> = IsingBimodule::list(&()).collect();
    mixed_legs::<_, f64>(&sectors[1..5])?;
    closed_diagrams::<_, f64>(sectors[2])
}

#[test]
fn three_units_with_complex_symbols() -> Result<()> {
    let sectors: Vec<_> = TableSector::list(&three_units()).collect();
    let module: Vec<_> = sectors.iter().copied().filter(|a| a.dim() > 1.1).take(6).collect();
    mixed_legs::<_, Complex64>(&module[2..])?;
    closed_diagrams::<_, Complex64>(module[5])
}

#[test]
fn a_wrong_symbol_gives_wrong_gradients() -> Result<()> {
    let sectors: Vec<_> = Spoiled::list(&()).collect();
    let error = operations::planar_moves(&Trial::<_, f64>::new(&sectors[1..5])?).unwrap_err();
    assert!(error.to_string().contains("differs from central differences"), "{error}");
    Ok(())
}
