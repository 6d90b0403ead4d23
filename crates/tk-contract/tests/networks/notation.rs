//! What can be written, and known values.

use std::sync::Arc;

use rand::prelude::*;
use tk_contract::{Network, einsum, ncon, planar, tensor};
use tk_dense::Scalar;
use tk_sectors::*;
use tk_tensors::TensorMap;

use crate::draw::assert_close;
use crate::space;

fn matrices<T: Scalar>() -> [TensorMap<U1, T>; 3] {
    let (v, mut rng) = (space("0 => 2, 1 => 3"), StdRng::seed_from_u64(1));
    [(); 3].map(|()| TensorMap::random([&v], [&v], &mut rng).unwrap())
}

#[test]
fn sums_and_factors() -> Result<()> {
    let ([a, b, c], [z, ..]) = (matrices::<f64>(), matrices::<Complex64>());
    let (i, weights) = (Complex64::I, [3.0, 4.0]);
    assert_close(
        &tensor!([x; y] = -a[x; k] * b[k; y] / 2 + 1e-1 * c[x; y] - {weights[1]} * a[x; y])?,
        &(-&a * &b / 2.0 + &c * 0.1 - &a * 4.0),
    );
    assert_close(
        &tensor!([x; y] = a[x; k] * (b[k; y] - (1.0 + 1.0) * c[k; y]))?,
        &(&a * (&b - &c * 2.0)),
    );
    assert_close(&tensor!([x; y] = i * a[x; y] + z[x; k] * a[k; y] / i)?, &(&a * i + &z * &a / i));
    assert_close(
        &tensor!([x; y] = conj(i * z[y; k] * a[k; x]) + conj(z)[y; x] * conj(i))?,
        &((&z * &a * i).adjoint() + (&z * i).adjoint()),
    );
    assert_close(
        &tensor!([x, y; u, v] = a[x; u] * b[y; v] * c[k; k])?,
        &(a.outer(&b)? * c.trace()?),
    );
    Ok(())
}

#[test]
fn operands_are_any_expression() -> Result<()> {
    let list = matrices::<f64>();
    let (borrowed, shared, singular) =
        (&&list[0], Arc::new(list[1].clone()), list[2].svd_values()?);
    let found = tensor!([a; f] = borrowed[a; b] * shared[b; c] * list[2][c; d] * (&list[0] + &list[1])[d; e] * singular.sqrt()?[e; f])?;
    assert_close(
        &found,
        &(&list[0] * &list[1] * &list[2] * (&list[0] + &list[1]) * singular.sqrt()?),
    );
    Ok(())
}

#[test]
fn assignment() -> Result<()> {
    let ([a, b, _], [z, ..]) = (matrices::<f64>(), matrices::<Complex64>());
    let mut targets = [z.map(|_| Complex64::from(f64::NAN))];
    tensor!(targets[0][x; y] = a[x; k] * b[k; y])?;
    let target = &mut targets[0];
    tensor!(target[x; y] += z[x; y] + a[x; y])?;
    planar!(target[x; y] -= target[x; k] * b[k; y])?;
    let sum = &a * &b + &z + &a;
    assert_close(target, &(&sum - &sum * &b));

    let before = target.clone();
    assert!(
        tensor!(target[y; x] += a[x; y]).is_err()
            && tensor!(target[x; y] = a[x; y] + b[y; x]).is_err()
    );
    assert_eq!(*target, before);
    Ok(())
}

#[test]
fn generic_code_needs_one_bound_on_each_type() {
    fn purity<S: Sector, T: Scalar>(a: &TensorMap<S, T>, weight: T) -> Result<T> {
        let svd = a.svd()?;
        let mut rho =
            planar!([x; y] = 0.5 * svd.u[x; k] * svd.s[k; l] * svd.vh[l; m] * conj(a[y; m]))?;
        planar!(rho[x; y] += weight * a[x; m] * conj(a[y; m]))?;
        planar!([] = rho[x; x])?.scalar()
    }
    let [a, ..] = matrices::<f32>();
    assert!((f64::from(purity(&a, 0.5).unwrap()) / a.norm().powi(2) - 1.0).abs() < 1e-5);
}

#[test]
fn labels_that_other_libraries_refuse() -> Result<()> {
    let [two, three] = ["0 => 2", "0 => 3"].map(space::<U1>);
    let (both, one): (TensorMap<_>, TensorMap<_>) =
        (TensorMap::identity([&two, &three])?, TensorMap::identity([&two])?);
    assert_eq!(ncon(&[(&both, &[-1, 1, -2, 1])], 1)?, 3.0 * &one);
    assert_eq!(ncon(&[(&both, &[1, 2, 3, 4]), (&both, &[3, 4, 1, 2])], 0)?.scalar()?, 6.0);
    assert_eq!(ncon(&[(&one, &[-1, -3]), (&TensorMap::identity([&three])?, &[-2, -4])], 2)?, both);
    assert_eq!(einsum("b k a k", [&both])?, (3.0 * &one).permute(&[1, 0], &[])?);
    Ok(())
}

#[test]
fn the_ising_torus() -> Result<()> {
    let (beta, bond) = (0.4_f64, space::<U1>("0 => 2"));
    let site: TensorMap<U1> = TensorMap::from_fn([&bond, &bond], [&bond, &bond], |_, index| {
        let odd = index.iter().sum::<usize>() as i32;
        f64::from(odd % 2 == 0) * 2.0 * beta.cosh().powi(2) * beta.tanh().powi(odd / 2)
    })?;
    let line = |x: i32, y: i32, direction: i32| 1 + direction + 2 * (x % 4 + 4 * (y % 4));
    let labels: Vec<[i32; 4]> = (0..16)
        .map(|k| (k % 4, k / 4))
        .map(|(x, y)| [line(x, y, 0), line(x, y, 1), line(x + 1, y, 0), line(x, y + 1, 1)])
        .collect();
    let network: Vec<_> = labels.iter().map(|labels| (&site, &labels[..])).collect();
    assert!((ncon(&network, 0)?.scalar()?.ln() - 14.561093023844).abs() < 1e-10);
    Ok(())
}

#[test]
fn a_plan_runs_on_other_tensors_from_several_threads() -> Result<()> {
    let [a, b, c] = matrices::<f64>();
    let plan = Network::einsum("ij,jk*->i;k")?.plan([&a, &b.permute(&[1], &[0])?])?;
    let turned =
        |t: &TensorMap<U1>| t.permute(&[1], &[0]).unwrap().adjoint().permute(&[0], &[1]).unwrap();
    std::thread::scope(|scope| {
        for (x, y) in [(a.adjoint(), &b), (c.clone(), &c)] {
            let plan = &plan;
            scope.spawn(move || {
                assert_close(&plan.run([&x, &turned(y).adjoint()]).unwrap(), &(&x * y.adjoint()))
            });
        }
    });
    assert!(plan.run([&a, &b]).unwrap_err().to_string().contains("`conj(tensor 1)`"));
    assert!(
        plan.to_string()
            .contains("7.00e1         13  #1[i; k] = tensor 0[i; j] * conj(tensor 1)[k; j]"),
        "{plan}"
    );
    assert!(
        plan.to_dot().contains("t0 -- t1 [label=\"j\"];")
            && plan.to_dot().contains("t1 -- out1 [label=\"k\"];")
    );
    Ok(())
}

#[test]
fn labels_may_be_words() -> Result<()> {
    let [a, b, c] = matrices::<Complex64>();
    let named = Network::named(" β_1; mid , out' mid *,out' 2 → β_1;2")?;
    assert_close(&named.contract([&a, &b, &c])?, &(&a * b.adjoint() * &c));
    for wrong in ["a b* c, c d", "a-b, b c", "a; b; c"] {
        assert_eq!(Network::named(wrong).unwrap_err().kind(), ErrorKind::Parse);
    }
    Ok(())
}

#[test]
fn real_operators_and_numbers_in_generic_code() -> Result<()> {
    type Tensor<T> = TensorMap<U1, T>;
    fn any<T: tk_dense::Scalar>(h: &Tensor<T::Real>, z: T, x: &Tensor<T>) -> Result<Tensor<T>> {
        let twice = tensor!([i; l] = h[i; j] * h[j; k] * x[k; l] + z * x[i; j] * h[j; l])?;
        Ok(twice + h * z)
    }
    fn double<T: tk_tensors::Double<U1>>(
        h: &Tensor<f64>,
        z: T,
        x: &Tensor<T>,
    ) -> Result<Tensor<T>> {
        let twice = tensor!([i; l] = h[i; j] * h[j; k] * x[k; l])?;
        Ok(twice + z * z * x * h / z + 2.0 * (h * z) * 0.5)
    }
    let one = Tensor::<f64>::identity([&space("0 => 2, 1 => 1")])?;
    let (h, z, x) = (&one * 3.0, Complex64::new(0.0, 2.0), &one * Complex64::I);
    let expected = &one * Complex64::new(-6.0, 15.0);
    assert_eq!([any(&h, z, &x)?, double(&h, z, &x)?], [expected.clone(), expected]);
    assert_eq!(any::<f32>(&h.cast()?, 2.0, &one.cast()?)?, (one * 21.0).cast()?);
    Ok(())
}
