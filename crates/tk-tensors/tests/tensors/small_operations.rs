//! Single entries, parts, sums, entropies and metadata.

use itertools::Itertools;
use ndarray::Axis;
use tk_sectors::ErrorKind::*;
use tk_sectors::*;
use tk_tensors::{DiagonalTensor, TensorMap, TensorSet};

use crate::draw::{Draw, assert_close, for_seeds};
use crate::errors::assert_error;
use crate::hard_cases::space;

#[test]
fn one_entry_is_that_of_the_dense_array() -> Result<()> {
    let (v, [zero, one]) = (space::<U1>("0 => 2, 1 => 3"), [0, 1].map(U1::new));
    let original = Draw::new(&[zero], 0).map::<Complex64>(&[v.clone(), v.dual()], &[v]);
    let (mut t, sectors) = (original.adjoint(), [one, U1::new(-1)]);
    assert_eq!(t.entry(&[zero], &sectors, &[1, 2, 0])?, t.to_dense()?[[1, 4, 2]]);
    t.set_entry(&[zero], &sectors, &[1, 2, 0], Complex64::I)?;
    assert_eq!(t.to_dense()?[[1, 4, 2]], Complex64::I);
    assert_eq!((&t - original.adjoint()).entries().iter().filter(|x| x.norm() > 0.0).count(), 1);

    assert_error(t.entry(&[zero], &sectors, &[2, 0, 0]), Argument, "[2, 3, 3] times");
    assert_error(
        t.set_entry(&[zero], &sectors, &[0, 0], Complex64::I),
        Argument,
        "no entry [0, 0]",
    );
    assert_error(t.entry(&[one], &sectors, &[0; 3]), Argument, "0 tree pairs");
    let (spin, half) = (space::<Su2>("1/2 => 1"), [Su2::half(1); 2]);
    let pair = TensorMap::<_>::identity([&spin; 2])?;
    assert_error(pair.entry(&half, &half, &[0; 4]), Argument, "2 tree pairs");
    Ok(())
}

#[test]
fn real_and_imaginary_parts_and_sums() {
    for_seeds(10, 3, |draw: &mut Draw<Su2>| {
        let t = draw.any_tensor::<Complex64>(3);
        let dense = t.to_dense().unwrap();
        assert!((t.re().to_dense().unwrap() - dense.mapv(|z| z.re)).abs().sum() < 1e-12);
        assert!((t.im().to_dense().unwrap() - dense.mapv(|z| z.im)).abs().sum() < 1e-12);
        let parts = [t.re().to_complex(), t.im() * Complex64::I];
        assert_close(&parts.iter().sum(), &t);
        assert_close(&parts.into_iter().sum(), &t);
    });
    let s = DiagonalTensor::<U1>::identity(&space("0 => 2")).unwrap();
    assert_eq!([&s; 3].into_iter().sum::<DiagonalTensor<_>>(), &s * 3.0);
    let one = s.to_full().unwrap();
    let sum: Result<TensorMap<_>> = [5, 1].iter().map(|&legs| one.repartition(legs)).sum();
    assert_eq!(sum.unwrap_err().kind(), Legs);
}

#[test]
fn renyi_entropies_count_every_state_of_a_multiplet() -> Result<()> {
    let s =
        DiagonalTensor::<Su2>::from_entries(&space("0 => 2, 1 => 1"), vec![3e200, 0.0, -1e200])?;
    let weights = [9.0 / 12.0, 1.0 / 12.0, 1.0 / 12.0, 1.0_f64 / 12.0];
    for order in [0.0, 0.5, 0.9, 1.2, 2.0, 7.0] {
        let exact = weights.iter().map(|p| p.powf(order)).sum::<f64>().ln() / (1.0 - order);
        assert!((s.renyi_entropy(order)? - exact).abs() < 1e-14, "{order}");
    }
    assert!((s.renyi_entropy(1.0 + 1e-13)? - s.entropy()?).abs() < 1e-12);
    for order in [1e300, f64::INFINITY] {
        assert!((s.renyi_entropy(order)? + weights[0].ln()).abs() < 1e-15);
    }
    assert_error(s.renyi_entropy(-1.0), Argument, "cannot be -1");
    Ok(())
}

#[test]
fn the_indicator_is_zero_for_a_complex_irrep() {
    assert!(A4::list(&()).map(|a| a.frobenius_schur_indicator()).eq([1, 0, 0, 1]));
    assert!(Su2::list(&()).take(3).map(|a| a.frobenius_schur_indicator()).eq([1, -1, 1]));
    assert_eq!((U1::new(1), Su2::half(1)).frobenius_schur_indicator(), 0);
}

#[test]
fn absorbing_copies_the_common_part() {
    for_seeds(20, 3, |draw: &mut Draw<Su2>| {
        let v = draw.spaces_with_a_map(3).unwrap();
        let w = v.iter().map(|v| v.direct_sum(v).unwrap()).collect_vec();
        let [small, large] = [&v, &w].map(|legs| draw.map::<f64>(&legs[..2], &legs[2..]));
        let (filled, cut) = (large.absorb(&small).unwrap(), small.absorb(&large).unwrap());
        let embedded = |t: &TensorMap<Su2>| t.embed(&w[..2], &w[2..]).unwrap();
        assert_close(&filled, &(&large - embedded(&cut) + embedded(&small)));
        assert!(embedded(&cut).inner(&(large - embedded(&cut))).unwrap().abs() < 1e-14);
    });
}

#[test]
fn a_deligne_product_has_the_outer_product_of_the_dense_arrays() -> Result<()> {
    let [v, w] = ["SU2(0 => 1, 1/2 => 2)", "U1(-1 => 1, 0 => 2, 2 => 1)'"].map(space::<AnySector>);
    let draw = &mut Draw::new(v.sectors(), 0);
    let a = draw.map::<f64>(&[v.clone(), v.dual()], &[v]);
    let b = draw.map::<f64>(std::slice::from_ref(&w), &[w.clone(), w.dual()]);
    let both: TensorMap<AnySector> = a.deligne_product(&b)?;
    assert_eq!(both.space().symmetry(), "SU2 x U1".parse()?);
    let spread = |t: &TensorMap<_>, axes: [usize; 3]| {
        axes.iter().fold(t.to_dense().unwrap(), |array, &axis| array.insert_axis(Axis(axis)))
    };
    let outer = spread(&a, [2, 4, 5]) * spread(&b, [0, 1, 3]);
    assert!((both.to_dense()? - outer).abs().sum() < 1e-11);
    Ok(())
}

#[test]
fn files_keep_values_and_cast_on_request() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut set) = (folder.path().join("set.npz"), TensorSet::<U1>::new());
    let s = DiagonalTensor::from_entries(&space("0 => 1"), vec![Complex64::I])?;
    set.insert("s", &s);
    set.set_value("energies", [0.1 + 0.2, -5e-324])?;
    set.set_value("seed", u128::MAX)?;
    set.set_value("name", "7")?;
    set.set_value("sweep", [1])?;
    set.set_metadata("sweep", 7);
    assert_error(set.set_value("sweep", [[f64::NAN]]), Argument, "NaN");
    set.save(&path)?;

    let set = TensorSet::<U1>::load(&path)?;
    assert_eq!(set.value::<Vec<f64>>("energies")?, [0.1 + 0.2, -5e-324]);
    assert_eq!((set.value("seed")?, set.value("sweep")?), (u128::MAX, 7));
    assert_eq!([set.value::<String>("name")?, set.value("sweep")?], ["7"; 2]);
    assert_error(set.value::<String>("seed"), Format, "expected a string");
    assert_error(set.value::<f64>("energy"), Format, "\"energies\"");

    assert_error(set.get_cast::<DiagonalTensor<U1>>("s"), NotReal, "not real");
    assert_error(TensorMap::<U1, Complex64>::load_cast(&path), Format, "not a TensorMap");
    let single = s.im().to_full()?.cast::<f32>()?;
    single.save(&path)?;
    assert_error(TensorMap::<U1, Complex64>::load(&path), Format, "load_cast");
    assert_eq!(TensorMap::<U1, Complex64>::load_cast(&path)?.entries(), [Complex64::ONE]);
    Ok(())
}
