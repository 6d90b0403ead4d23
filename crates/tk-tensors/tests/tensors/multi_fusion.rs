//! Tensors of categories with several units.

use std::f64::consts::SQRT_2;

use itertools::Itertools;
use tk_fusiontrees::{Leg, Move, TreePair};
use tk_sectors::ErrorKind::*;
use tk_sectors::*;
use tk_spaces::{HomSpace, ProductSpace, Space};
use tk_tensors::{TensorMap, TensorSet, Truncation, check_tensors};

use crate::draw::{Draw, around, assert_close, for_seeds};
use crate::errors::assert_error;
use crate::hard_cases::space;
use crate::several_units::{Spoiled, three_units};

#[test]
fn the_laws_hold() -> Result<()> {
    check_tensors!(IsingBimodule)?;
    check_tensors!(TableSector, context = three_units())?;
    check_tensors!(AnySector, context = "IsingBimodule x U1".parse()?)?;
    assert_error(check_tensors!(Spoiled), Axiom, "fails");
    Ok(())
}

#[test]
fn a_module_and_its_dual() -> Result<()> {
    let v = space::<IsingBimodule>("σ[0,1] => 3");
    let one = TensorMap::<_>::identity([&v, &v.dual()])?;
    assert_eq!(one.trace()?, 18.0);
    assert!((one.codomain().dim() - 18.0).abs() < 1e-13);
    assert!((one.planar_trace(&[[0, 2], [1, 3]], &[], &[])?.scalar()? - 18.0).abs() < 1e-13);

    let t: TensorMap<_, Complex64> = Draw::new(v.sectors(), 0).map(one.codomain(), one.domain());
    let mut turned = t.clone();
    for quarter in 1..=4 {
        turned = turned.transpose(&[1, 3], &[0, 2])?;
        assert!((turned.norm() - t.norm()).abs() < 1e-13);
        assert!(turned.blocks().all(|(sector, _)| sector.left() == quarter % 2));
    }
    assert_close(&turned, &t);
    Ok(())
}

/// Legs around a tensor, each with one unit on either side.
fn ring<S: Sector>(draw: &mut Draw<S>, legs: usize) -> Vec<Space<S>> {
    let regions = (0..legs).map(|_| draw.unit()).collect_vec();
    let pairs = regions.iter().circular_tuple_windows();
    pairs.map(|(left, right)| draw.space_between(left, right, 4.0)).collect()
}

/// The same entries between the same anyons, without their units.
fn as_ising(t: &TensorMap<IsingBimodule>) -> TensorMap<Ising> {
    let plain = |v: &Space<IsingBimodule>| {
        let plain = Space::new(v.iter().map(|(sector, n)| (*sector.graded(), n))).unwrap();
        if v.is_dual() { plain.flip() } else { plain }
    };
    let [codomain, domain] =
        [t.codomain(), t.domain()].map(|side| side.iter().map(plain).collect_vec());
    TensorMap::from_entries(&HomSpace::new(&codomain, &domain).unwrap(), t.entries().to_vec())
        .unwrap()
}

#[test]
fn the_bimodule_turns_as_ising_anyons_do() {
    for_seeds(60, 6, |draw: &mut Draw<IsingBimodule>| {
        let count = 1 + draw.below(5);
        let legs = ring(draw, count);
        let t = draw.map::<f64>(&legs, &[]);
        let (p, q) = draw.rotate(around(&t));
        let turned = t.transpose(&p, &q).unwrap();
        assert_close(&as_ising(&turned), &as_ising(&t).transpose(&p, &q).unwrap());

        let values = turned.svd_values().unwrap();
        assert_eq!(values.entries(), as_ising(&turned).svd_values().unwrap().entries());
        assert_eq!(values.truncated(Truncation::none()).unwrap().values, values);
    });
}

/// By how much a whole turn of each pair of trees misses that pair.
fn defect_of_turns<S: Sector>(sectors: &[S], seed: u64) -> Result<f64> {
    let (mut draw, mut defect) = (Draw::new(sectors, seed), 0.0_f64);
    let legs = ring(&mut draw, 4).iter().map(|v| Leg::new(v.sectors()[0].clone())).collect_vec();
    for pair in TreePair::all(&legs, &[])? {
        assert_eq!(pair.fusion().coupled(), legs[0].sector().left_unit());
        assert_eq!(pair.splitting().split(0).0.coupled(), pair.coupled());
        let turn = (0..4).try_fold(Move::identity(4, 0), |x, _| x.transpose(&[1, 2, 3, 0], &[]))?;
        let off = |(image, x): (_, Complex64)| (x - f64::from(image == pair)).norm();
        let terms = turn.apply(&pair)?;
        defect =
            terms.iter().cloned().map(off).fold(f64::from(terms.is_empty()), f64::max).max(defect);
    }
    Ok(defect)
}

#[test]
fn trees_come_back_after_a_whole_turn() -> Result<()> {
    fn worst<S: Sector>(context: &S::Context) -> Result<f64> {
        let sectors = S::list(context).collect_vec();
        (0..100).try_fold(0.0, |worst, seed| Ok(defect_of_turns(&sectors, seed)?.max(worst)))
    }
    assert!(worst::<IsingBimodule>(&())? < 1e-13);
    assert!(worst::<TableSector>(&three_units())? < 1e-13);
    assert!(worst::<Spoiled>(&())? > 0.1);
    Ok(())
}

#[test]
fn legs_whose_units_cannot_meet_are_refused() -> Result<()> {
    let [module, left, right] =
        ["σ[0,1] => 1", "ψ[0,0] => 1", "ψ[1,1] => 1"].map(space::<IsingBimodule>);
    let [a, b] = [&left, &right].map(|v| TensorMap::<_>::identity([v]).unwrap());
    for outcome in [
        HomSpace::new([&module, &module], [&module]).map(drop),
        HomSpace::new([&left], [&right]).map(drop),
        HomSpace::new([&module], []).map(drop),
        module.fuse(&left).map(drop),
        a.outer(&b).map(drop),
    ] {
        assert_error(outcome.clone(), Fusion, "1[0,0]");
        assert_error(outcome, Fusion, "1[1,1]");
    }
    assert_eq!(HomSpace::new([&module, &space("")], [&left])?.dim(), 0);

    let any: Space<AnySector> = "IsingBimodule(σ[0,1] => 1)".parse()?;
    let one = TensorMap::<_>::identity([&any, &any.dual()])?;
    assert_error(one.permute(&[1, 0], &[2, 3]), Unsupported, "no braiding");
    assert_error(one.twist(&[0]), Unsupported, "no braiding");
    assert_error(one.to_dense(), Unsupported, "no dense form");
    Ok(())
}

/// `context` is that of the bimodule, in the order of its list.
fn tensors_without_legs<S: Sector>(context: &S::Context) -> Result<()> {
    let sectors = S::list(context).collect_vec();
    let line = |k: usize| Space::new([(sectors[k].clone(), 1)]);
    let (module, mixed) = (line(2)?, line(2)?.direct_sum(&line(1)?)?);
    let closed = |v: &Space<S>| TensorMap::<S>::identity([v])?.planar_trace(&[[0, 1]], &[], &[]);

    // A loop has its value in the block of the unit outside it.
    let (outside_0, outside_1) = (closed(&module)?, closed(&module.dual())?);
    assert!(outside_0.entries()[1] == 0.0 && outside_1.entries()[0] == 0.0);
    assert!((outside_1.scalar()? - SQRT_2).abs() < 1e-15);
    assert_error(closed(&mixed)?.scalar(), Numerical, "`trace`");
    assert!((closed(&mixed)?.trace()? - mixed.dim()).abs() < 1e-15);
    assert!((ProductSpace::new([&mixed, &mixed]).dim() - mixed.fuse(&mixed)?.dim()).abs() < 1e-14);

    // A plain number counts for every unit.
    let (two, t) = (TensorMap::<S>::from_scalar(2.0), TensorMap::<S>::identity([&mixed])?);
    assert_eq!(two.scalar()?, 2.0);
    assert_close(&two.outer(&t)?, &(&t * 2.0));
    assert_close(&t.outer(&two)?, &(&t * 2.0));
    assert_close(&two.compose(&outside_1)?, &(&outside_1 * 2.0));
    assert_error(two.inner(&outside_1), SpaceMismatch, "plain number");

    // A unit leg has the units of its neighbours, and one with fewer stands for zeros.
    let one = TensorMap::<S>::identity([&module])?;
    assert_eq!(one.insert_unit_in_codomain(0)?.codomain()[0], line(0)?);
    assert_eq!(one.insert_unit_in_domain(1)?.domain()[1], line(1)?);
    assert_eq!(outside_1.insert_unit_in_domain(0)?.remove_unit(0)?, outside_1);
    let selected = TensorMap::<S>::isometry([&mixed], [&line(1)?, &mixed])?.remove_unit(1)?;
    assert_eq!(selected.entries(), [1.0, 0.0]);
    assert_eq!(TensorMap::<S>::zeros([&Space::unit(), &module], [&module])?.leg(0).dim(), 2.0);

    let cup = one.repartition(2)?;
    let (isometry, positive) = cup.left_polar()?;
    assert_close(&(isometry * positive), &cup);
    assert_error(two.solve(&cup.adjoint()), SpaceMismatch, "only in products");
    assert_error(two.absorb(&outside_1), SpaceMismatch, "only in products");
    assert_eq!(cup.lq_full()?.1.codomain()[0].dim(), 2.0);

    let folder = tempfile::tempdir().unwrap();
    let (path, mut file) = (folder.path().join("set.npz"), TensorSet::new());
    let all = [("number", two), ("closed", outside_1), ("cup", cup), ("mixed", t)];
    all.iter().for_each(|(name, tensor)| file.insert(*name, tensor));
    file.save(&path)?;
    let file = TensorSet::<S>::load_with(&path, context)?;
    all.iter()
        .try_for_each(|(name, t)| file.get(name).map(|found: TensorMap<S>| assert_eq!(&found, t)))
}

#[test]
fn a_tensor_without_legs_has_a_number_for_each_unit() -> Result<()> {
    assert_eq!(HomSpace::<IsingBimodule>::new([], [])?.dim(), 2);
    tensors_without_legs::<IsingBimodule>(&())?;
    tensors_without_legs::<AnySector>(&"IsingBimodule".parse()?)?;
    tensors_without_legs::<TableSector>(&Table::from_sector::<IsingBimodule>(&())?)
}

#[test]
fn tables_do_not_mix() -> Result<()> {
    let tables = [
        three_units(),
        Table::from_sector::<IsingBimodule>(&())?,
        Table::from_sector::<Ising>(&())?,
    ];
    for (ours, theirs) in tables.iter().tuple_combinations() {
        let [v, w] =
            [ours, theirs].map(|table| Space::new([(table.sector(2).unwrap(), 1)]).unwrap());
        assert_eq!(HomSpace::new([&v], [&w]).unwrap_err().kind(), Fusion);
        assert_eq!(v.fuse(&w).unwrap_err().kind(), Fusion);
    }
    Ok(())
}
