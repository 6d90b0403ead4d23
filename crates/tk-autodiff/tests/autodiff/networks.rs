//! Contractions, in the plane and by labels.

use tk_autodiff::{TrackedTensor, operation, pullback};
use tk_contract::{Factor, Network, Operand, ncon, planar, tensor};
use tk_dense::Scalar;
use tk_fusiontrees::AnyRules;
use tk_sectors::{Braided, Complex64, FermionParity, Result, Sector, Su2, SymmetricBraiding, U1};
use tk_spaces::Space;
use tk_tensors::plan::{Method, Pairing};

use crate::Trial;
use crate::operations::through;

pub fn planar<S: Sector, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    let [v, w, bond] = &trial.spaces;
    let (a, b, d) =
        (trial.random(&[v, w], &[v, w]), trial.random(&[w, v], &[w, v]), trial.random(&[w], &[w]));
    let beside = trial.random(&[&w.dual(), v], &[&w.dual(), v]);
    trial.multilinear(
        "planar pair",
        &[&a, &beside],
        &|x| planar!([i, j; k, l] = x[0][i, m; k, n] * x[1][m, j; n, l]),
    )?;
    trial.multilinear("planar loop and diagonal", &[&a, &b, &d], &|x| {
        let d = x[2].diagonal()?;
        planar!([i, j; k, l] = x[0][m, i; m, n] * d[n; o] * conj(x[1][k, l; o, j]))
    })?;

    let (large, gate) =
        (trial.random(&[bond, w, v], &[bond, w, v]), trial.random(&[w, v], &[w, v]));
    trial.multilinear(
        "planar local operator",
        &[&large, &gate],
        &|x| planar!([l, s, t; r, p, q] = x[1][s, t; u, v] * x[0][l, u, v; r, p, q]),
    )?;

    let plan = Network::einsum("ijkl,lj->i;k")?.plan_planar([&a, &d])?;
    trial.multilinear("plain network", &[&a, &d], &|x| {
        let (plan, [a, d]) = (plan.clone(), [0, 1].map(|k| x[k].value().clone()));
        Ok(operation(&x.to_vec(), plan.run([&a, &d])?, move |y| {
            pullback::network(&plan, &[&a, &d], &y)
        }))
    })
}

pub fn crossings<S: Braided, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    let [v, w, _] = &trial.spaces;
    let (a, b) = (trial.random(&[v, w], &[v, w]), trial.random(&[w, v], &[w, v]));
    trial.multilinear(
        "crossings",
        &[&a, &b],
        &|x| planar!([i, j; k, l] = x[1][i, j; m, n] * over[m, n; o, p] * x[0][o, p; k, l]),
    )?;
    trial.linear(
        "a crossing in a loop",
        &trial.random(&[v, w], &[w, v]),
        &|x| planar!([i; k] = under[m, i; o, p] * x[o, p; m, k]),
    )
}

pub fn by_labels<S: SymmetricBraiding, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    let [v, w, bond] = &trial.spaces;
    let (a, b) = (trial.random(&[v, w], &[v, w]), trial.random(&[w, v], &[v, w]));
    trial.linear("permute", &a, &|x| x.permute(&[3, 0, 2], &[1]))?;
    trial.linear("trace", &b, &|x| x.partial_trace(&[[1, 2]], &[3], &[0]))?;
    trial.linear("dual trace", &b, &|x| x.partial_trace(&[[3, 0]], &[2, 1], &[]))?;
    trial.linear("crossed traces", &b, &|x| x.partial_trace(&[[0, 3], [2, 1]], &[], &[]))?;
    trial.multilinear("contract", &[&a, &b], &|x| x[0].contract(&x[1], &[[0, 2], [3, 0]]))?;
    trial.multilinear(
        "network",
        &[&a, &b, &a],
        &|x| tensor!([j; i] = x[0][i, m; n, o] * x[1][p, n; q, m] * conj(x[2][j, p; q, o])),
    )?;

    // An operator that is applied in one pass, on lines of both arrows.
    let (large, gate) = (trial.random(&[bond, v], &[w, bond]), trial.random(&[w, v], &[v, w]));
    let (rules, [left, right]) =
        (AnyRules::by_labels::<S>(), [&gate, &large].map(|t| t.space().erased()));
    assert_eq!(
        Pairing::of_pairs(rules, left, right, &[[2, 1], [0, 2]])?.0.method,
        Method::LocalOperator
    );
    trial.multilinear("local operator", &[&gate, &large], &|x| {
        x[0].contract(&x[1], &[[2, 1], [0, 2]])
    })?;
    trial.multilinear("plain local operator", &[&gate, &large], &|x| {
        let value = x[0].value().contract(x[1].value(), &[[2, 1], [0, 2]])?;
        through(x, value, |a, b, y| pullback::contract(a, b, &[[2, 1], [0, 2]], y))
    })?;
    trial.multilinear(
        "local operator in a network",
        &[&gate, &large],
        &|x| tensor!([r, s; l, t] = x[1][l, m; n, r] * x[0][n, s; m, t]),
    )?;

    let (adjoint, small) = (trial.random(&[w, bond], &[bond, v]), trial.random(&[v, w], &[w, v]));
    trial.multilinear(
        "local operator between adjoints",
        &[&small, &adjoint],
        &|x| tensor!([r, s; l, t] = conj(x[1][n, r; l, m]) * conj(x[0][m, t; n, s])),
    )?;

    let (d, e) = (trial.random(&[v], &[v]), trial.random(&[w], &[w]));
    trial.check("diagonals", &[&b, &d, &e], &|x| {
        let (b, d, e) = (&x[0], x[1].diagonal()?, x[2].diagonal()?);
        Ok(vec![
            tensor!([i; j] = e[i; m] * b[m, n; o, j] * conj(d[n; o]))?,
            tensor!([] = d[i; j] * conj(d[k; j]) * d[k; i])?,
            tensor!([] = e[i; j] * e[j; i])?,
            tensor!([i, j; k, l] = d[i; k] * e[j; l])?,
        ])
    })?;

    let plain = a.value();
    trial.check("plain operands, sums and targets", &[&a, &b], &|x| {
        let mut sum =
            tensor!([i, j; k, l] = 0.5 * plain[i, j; m, n] * x[0][m, n; k, l] - x[1][j, i; k, l])?;
        tensor!(sum[i, j; k, l] -= x[0][i, j; m, n] * plain[m, n; k, l])?;
        tensor!(sum[i, j; k, l] += plain[i, j; k, l])?;
        let (tracked, plain) = (x[1].factor(), Factor::<TrackedTensor<S, T>>::new(plain));
        Ok(vec![sum, ncon(&[(&plain, &[1, 2, -1, 3]), (&tracked, &[3, -2, 1, 2])], 1)?])
    })
}

/// Its passes and products are cut into boxes, panels and batches.
fn large_hamiltonian<S: SymmetricBraiding, T: Scalar>(sectors: [S; 2]) -> Result<()> {
    let bond = &Space::new(sectors.iter().cloned().zip([90, 70]))?;
    let trial = Trial::<S, T>::new(sectors)?;
    let [p, w, _] = &trial.spaces;
    let shapes: [[&[_]; 2]; 5] = [
        [&[bond, p, p], &[bond]],
        [&[bond], &[bond, w]],
        [&[w, p], &[p, w]],
        [&[w, p], &[p, w]],
        [&[w, &bond.dual()], &[&bond.dual()]],
    ];
    let tensors = shapes.map(|[codomain, domain]| trial.random(codomain, domain));
    trial.multilinear("two sites", &tensors.each_ref(), &|x| {
        let (a, left, m, n, right) = (&x[0], &x[1], &x[2], &x[3], &x[4]);
        tensor!([-1 -2; -3 -4] = a[1 3 5; 7] * left[-1; 1 2] * m[2 -2; 3 4] * n[4 -4; 5 6] * right[6 -3; 7])
    })
}

#[test]
fn large_networks() -> Result<()> {
    large_hamiltonian::<_, f64>([0, 1].map(Su2::half))?;
    large_hamiltonian::<_, Complex64>([0, 1].map(|n| (FermionParity::of(n.into()), Su2::half(n))))
}

/// Large intermediates reuse memory, which must never be that of a result or of a live history.
#[test]
fn large_networks_do_not_share_their_intermediates() -> Result<()> {
    let trial = Trial::<_, f64>::new([0, 1].map(U1::new))?;
    let (wide, narrow) = (&"0 => 400".parse()?, &trial.spaces[0]);
    let cube = |x: &TrackedTensor<U1>, y: &TrackedTensor<U1>| tensor!([i; l] = (x[i; j] * conj(x[k; j])) * y[k; l]);
    let inputs =
        [(); 3].map(|()| (trial.random(&[wide], &[narrow]), trial.random(&[wide], &[narrow])));
    for _ in 0..2 {
        let results = inputs.each_ref().map(|(x, y)| (cube(x, y), x.outer(x.adjoint())));
        for ((x, y), (result, outer)) in inputs.iter().zip(results) {
            let (found, (x, y)) = (result?.inner(y.value())?.gradient(y)?, (x.value(), y.value()));
            assert!((&found - x * (x.adjoint() * y)).norm() < 1e-13 * found.norm());
            assert!((outer?.value().norm() / x.norm().powi(2) - 1.0).abs() < 1e-13);
        }
    }
    Ok(())
}
