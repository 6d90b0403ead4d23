//! What returns a `Result` must not abort. It is one test, since all threads share the limit.

use std::alloc::System;

use cap::Cap;
use tensorkit::ErrorKind;
use tensorkit::ndarray::arr0;
use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, s_matrix};

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

const MB: usize = 1 << 20;

fn with_room<X>(bytes: usize, work: impl FnOnce() -> X) -> X {
    ALLOCATOR.set_limit(ALLOCATOR.allocated() + bytes).unwrap();
    let result = work();
    ALLOCATOR.set_limit(usize::MAX).unwrap();
    result
}

/// Raises the limit until the work succeeds, so that each of its large allocations fails once.
#[track_caller]
fn fails_until_it_fits<X>(mut work: impl FnMut() -> Result<X>) -> X {
    for step in 0..200 {
        tensorkit::cache::clear();
        match with_room(MB * 3 / 4 + step * MB, &mut work) {
            Ok(result) => {
                assert!(step > 0, "it needs no memory");
                return result;
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::TooLarge, "{error}"),
        }
    }
    panic!("it never fits");
}

#[track_caller]
fn is_refused<X>(work: impl FnOnce() -> Result<X>) {
    assert_eq!(with_room(64 * MB, work).err().map(|error| error.kind()), Some(ErrorKind::TooLarge));
}

fn copies() -> Result<()> {
    let (v, unit): (Space<U1>, _) = ("0 => 400".parse()?, Space::unit());
    let t: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
    let (z, d) = (&t * Complex64::I, t.diagonal()?.to_complex());
    let pair = t.space().tree_pairs().next().unwrap();

    assert_eq!(fails_until_it_fits(|| t.try_to_complex()), t.to_complex());
    assert_eq!(fails_until_it_fits(|| z.try_adjoint()), z.adjoint());
    assert_eq!(fails_until_it_fits(|| t.try_scaled(Complex64::I)), z);
    assert_eq!(fails_until_it_fits(|| t.adjoint().try_scaled(2.0)), t.adjoint() * 2.0);
    let mut sum = z.clone();
    fails_until_it_fits(|| sum.add_scaled(2.0, &t.adjoint()));
    assert_eq!(sum, &z + t.adjoint() * 2.0);

    fails_until_it_fits(|| t.cast::<Complex64>());
    fails_until_it_fits(|| t.compose(&z));
    fails_until_it_fits(|| t.contract(&z, &[[1, 0]]));
    fails_until_it_fits(|| tensor!([i; k] = t[i; j] * z[j; k]));
    fails_until_it_fits(|| t.inner(&z.adjoint()));
    fails_until_it_fits(|| t.scale_leg(0, &d));
    fails_until_it_fits(|| t.permute_into(&[0], &[1], 1.0, 1.0, &mut t.clone()));
    fails_until_it_fits(|| t.clone().sub_block_mut(&pair).map(drop));
    fails_until_it_fits(|| t.adjoint().sub_block(&pair).map(drop));
    fails_until_it_fits(|| t.adjoint().trace());
    fails_until_it_fits(|| t.adjoint().diagonal());
    fails_until_it_fits(|| t.adjoint().reshape([&v, &unit], [&v]));
    fails_until_it_fits(|| t.adjoint().embed([&v], [&v]));

    let long = DiagonalTensor::<U1>::identity(&"0 => 150000".parse()?)?;
    let turned = fails_until_it_fits(|| long.try_scaled(Complex64::I));
    assert_eq!(fails_until_it_fits(|| turned.try_adjoint()), -&turned);
    assert_eq!(fails_until_it_fits(|| long.try_to_complex()), long.to_complex());
    fails_until_it_fits(|| turned.clone().add_scaled(1.0, &long));
    fails_until_it_fits(|| long.inner(&turned));
    Ok(())
}

fn dense_arrays() -> Result<()> {
    let rng = &mut StdRng::seed_from_u64(1);
    let (spin, many): (Space<Su2>, Space<Su2>) = ("25 => 1".parse()?, "1/2 => 50000".parse()?);
    let half: Space<Su2> = "1/2 => 1".parse()?;
    let cubic = TensorMap::<Su2>::random([&spin, &spin.dual()], [&spin], rng)?;
    for t in [cubic, TensorMap::random([&many, &half], [], rng)?] {
        let array = fails_until_it_fits(|| t.to_dense());
        let back = fails_until_it_fits(|| TensorMap::from_dense(&array, t.codomain(), t.domain()));
        assert!((back - &t).norm() < 1e-12 * t.norm());
    }
    let tall = TensorMap::<Su2>::random([&many], [&half], rng)?;
    let restricted = fails_until_it_fits(|| tall.restrict(&ToU1));
    assert!((restricted.norm() / tall.norm() - 1.0).abs() < 1e-12);

    let large: Space<Su2> = "300 => 1".parse()?;
    let t = TensorMap::<Su2>::random([&large; 2], [&large], rng)?;
    is_refused(|| t.to_dense());
    is_refused(|| t.restrict(&ToTrivial));
    let (zero, wide) = (arr0(0.0), Basis::new(vec![U1::new(0); 10_000])?);
    let zeros = zero.broadcast([10_000; 2]).unwrap();
    is_refused(|| TensorMap::from_dense_in(&zeros, [&wide], [&wide]));
    is_refused(|| TensorMap::project_dense(&zeros, [wide.space()], [wide.space()]));

    // As an array, the one fusion tensor of this would take 44 MB.
    let spin: Space<Su2> = "70 => 1".parse()?;
    let t = TensorMap::<Su2>::random([&spin; 2], [&spin], rng)?;
    let restricted = with_room(40 * MB, || t.restrict(&ToU1))?;
    assert!((restricted.norm() / t.norm() - 1.0).abs() < 1e-12);
    Ok(())
}

fn sectors() -> Result<()> {
    let v: Space<(Su2, Su2, Su2)> = "(900, 900, 900) => 1".parse()?;
    is_refused(|| v.fuse(&v));
    let any: Space<AnySector> = v.to_string().parse()?;
    is_refused(|| HomSpace::new([&any; 2], []));
    is_refused(|| "(40, 40, 40) => 1".parse::<Space<(Su2, Su2, Su2)>>()?.restrict(&ToTrivial));
    is_refused(|| s_matrix(&Vec::from_iter(Zn::<10_000>::list(&()))));
    Ok(())
}

#[test]
fn a_refused_allocation_is_an_error() -> Result<()> {
    // The workspaces of other threads would come and go.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    pool.install(|| copies().and_then(|()| dense_arrays()).and_then(|()| sectors()))
}
