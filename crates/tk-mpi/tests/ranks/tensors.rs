//! Split tensors against plain ones.

use tk_krylov::{Options, Vector, Which, lanczos};
use tk_sectors::{Trivial, U1};

use super::*;

fn move_and_combine<T: Scalar>(ranks: &Ranks, draw: &mut Draw) -> Result<()> {
    let [u, v, w] = [(); 3].map(|()| draw.space());
    let [a, b] = [(); 2].map(|()| draw.map::<T>(&[&u, &v], &[&w]));
    let factor = T::nearest(Complex64::new(0.5, -2.0));
    for leg in 0..3 {
        let root = draw.rng.random_range(0..ranks.size());
        let only_there = (ranks.rank() == root).then_some(&a);
        let mut split = SplitTensor::scatter(ranks, root, only_there, a.space(), leg)?;
        assert_eq!(split.part(), &a.slice(leg, |sector| split.copies(sector))?);
        assert_eq!(split.gather_to(root)?.as_ref(), only_there);

        let moved = split.split_along((leg + 1) % 3)?;
        assert_eq!((moved.leg(), moved.gather()?), ((leg + 1) % 3, a.clone()));

        let other = SplitTensor::from_whole(ranks, &b, draw.rng.random_range(0..3))?;
        let (inner, norm) = (split.inner(&other)?, split.norm()?);
        assert!((inner - a.inner(&b)?).modulus() <= 100.0 * T::EPSILON * a.norm() * b.norm());
        assert!((norm - a.norm()).abs() <= 100.0 * T::EPSILON * norm);
        ranks.check_same("the numbers", format!("{inner:e} {norm:e}"))?;

        // Only the factors of rank 0 count.
        let own = factor * T::from_f64(1.0 + ranks.rank() as f64);
        split.add_scaled(own, &other)?;
        split.scale(own);
        let mut expected = a.clone();
        expected.add_scaled(factor, &b)?;
        expected.scale(factor);
        assert_close(&split.gather()?, &expected);
    }

    let sum = ranks.sum(&(&a * (1.0 + ranks.rank() as f64)))?;
    assert_close(&sum, &(&a * (1..=ranks.size()).sum::<usize>() as f64));
    ranks.check_same("the sum", format!("{:?}", sum.entries()))
}

#[test]
fn parts_move_and_combine_as_whole_tensors_do() {
    on(&[1, 2, 3, 5], |ranks| {
        Draw::each(3).try_for_each(|mut draw| {
            move_and_combine::<f32>(ranks, &mut draw)?;
            move_and_combine::<Complex64>(ranks, &mut draw)
        })
    });
}

#[test]
fn shares_are_even_with_fewer_copies_than_ranks() {
    on(&[5], |ranks| {
        let split = Space::new((0..20).map(|charge| (U1::new(charge), 2)))?;
        let other =
            Space::new((0..20).map(|charge| (U1::new(charge), 1 + charge.pow(2) as usize)))?;
        let whole = TensorMap::<U1>::zeros([&split], [&other])?;
        let own = SplitTensor::from_whole(ranks, &whole, 0)?.part().space().dim();
        assert!((own as f64 / whole.space().dim() as f64 - 0.2).abs() < 0.005, "{own}");
        Ok(())
    });
}

#[test]
fn a_krylov_solver_takes_split_tensors() {
    on(&[3], |ranks| {
        let v: Space<U1> = "0 => 30, 1 => 2".parse()?;
        let a = TensorMap::<U1>::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
        let a = a.project_hermitian()?;
        let matrix = SplitTensor::from_whole(ranks, &a, 0)?;

        // Parts that are filled with the same stream get different numbers.
        let column = TensorMap::zeros([&v], [&Space::unit()])?;
        let (mut start, mut count) = (SplitTensor::from_whole(ranks, &column, 0)?, 0.0);
        start.fill(&mut || {
            count += 1.0;
            count
        });
        assert_eq!(start.gather()?.entries(), Vec::from_iter((1..=30).map(f64::from)));

        let product = tk_contract::Network::einsum("ij,jk->i;k")?;
        let apply = |x: &_| {
            ranks.contract_split(&product, &[(&matrix).into(), tk_mpi::SplitOperand::from(x)], 0)
        };
        let found = lanczos(apply, start, Which::Lowest(2), Options::new())?;
        let exact = a.eigh_values()?;
        assert!(found.converged);
        for (found, exact) in found.values.iter().zip(exact.entries()) {
            assert!((found - exact).abs() < 1e-9);
        }
        Ok(())
    });
}

/// Sends a matrix with so many columns of 8000 bytes in each way that there is.
fn send_large(ranks: &Ranks, columns: usize) -> Result<()> {
    let [rows, columns] = [1000, columns].map(|len| Space::new([(Trivial, len)]).unwrap());
    let space = HomSpace::new([&rows], [&columns])?;
    let counts = |tensor: &TensorMap<Trivial>, step: usize| {
        tensor.entries().iter().enumerate().all(|(k, &x)| x == (step * k) as f64)
    };
    let mut whole = TensorMap::zeros_in(&space)?;
    if ranks.rank() == 0 {
        whole.entries_mut().iter_mut().enumerate().for_each(|(k, x)| *x = k as f64);
    }
    ranks.broadcast(0, &mut whole)?;
    assert!(counts(&whole, 1));
    let split = SplitTensor::scatter(ranks, 0, Some(&whole), &space, 1)?;
    assert_eq!(split.part(), &whole.slice(1, |sector| split.copies(sector))?);
    drop(whole);
    assert!(split.gather_to(1)?.is_none_or(|whole| counts(&whole, 1)));
    Ok(())
}

#[test]
fn large_messages_go_in_pieces() {
    on(&[2, 4], |ranks| send_large(ranks, 4500));
}

#[test]
#[ignore = "it needs 20 GB"]
fn messages_go_beyond_32_bits() {
    on(&[2], |ranks| send_large(ranks, 545_000));
}
