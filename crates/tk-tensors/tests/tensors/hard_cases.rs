//! Inputs on which other libraries have gone wrong.

use approx::assert_abs_diff_eq;
use ndarray::{Array2, ShapeBuilder, array};
use rand::prelude::*;
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::{Basis, TensorMap};

use crate::draw::assert_close;
use crate::values::graded;

pub fn space<S: Sector<Context: Default>>(text: &str) -> Space<S> {
    text.parse().unwrap()
}

#[test]
fn signs_in_an_outer_product() {
    let product = graded(1.0, 2.0).outer(&graded(3.0, 5.0)).unwrap();
    let swapped = product.permute(&[1, 0], &[2, 3]).unwrap().to_dense().unwrap();
    let product = product.to_dense().unwrap();
    let states = [(0, 0), (0, 1), (1, 0), (1, 1)];
    assert_eq!(states.map(|(i, j)| product[[i, j, i, j]]), [3.0, 5.0, 6.0, 10.0]);
    assert_eq!(states.map(|(i, j)| swapped[[j, i, i, j]]), [3.0, 5.0, 6.0, -10.0]);
}

#[test]
fn flipping_both_ends_of_a_fermionic_bond() {
    let t = graded(1.0, 2.0);
    assert_eq!(
        t.flip(&[1]).unwrap().contract(&t.flip(&[0]).unwrap(), &[[1, 0]]),
        Ok(graded(1.0, 4.0))
    );
}

#[test]
fn semions_rotate_back_to_themselves() {
    let s = space::<TwistedZn<2, 1>>("1 => 1");
    let t: TensorMap<_> = TensorMap::isomorphism([&s, &Space::unit()], [&s]).unwrap();
    assert_eq!(t.transpose(&[1, 2], &[0]).unwrap().transpose(&[2, 0], &[1]), Ok(t));
}

#[test]
fn no_block_is_allowed() {
    let t: TensorMap<U1> = TensorMap::zeros([&space("1 => 1")], [&space("0 => 1")]).unwrap();
    assert_eq!(t.norm(), 0.0);
    assert_eq!(t.to_dense().unwrap(), array![[0.0]].into_dyn());
    assert_eq!((t.adjoint() * &t).entries(), [0.0]);
    let empty: TensorMap<U1> = TensorMap::identity([&space("")]).unwrap();
    assert_eq!(empty.permute(&[1], &[0]).unwrap().to_dense().unwrap().shape(), [0, 0]);
}

#[test]
fn every_entry_of_a_target_is_written() {
    let (v, w) = (space::<U1>("0 => 2, 1 => 3"), space("0 => 2, 2 => 1"));
    let a: TensorMap<U1> = TensorMap::random([&v], [&w], &mut StdRng::seed_from_u64(0)).unwrap();
    let nan = TensorMap::from_fn([&v], [&v], |_, _| f64::NAN).unwrap();
    let [mut composed, mut contracted, mut traced] = [(); 3].map(|()| nan.clone());
    a.compose_into(&a.adjoint(), 1.0, 0.0, &mut composed).unwrap();
    a.contract_into(&a.adjoint(), &[[1, 0]], 1.0, 0.0, &mut contracted).unwrap();
    a.outer(&a.adjoint())
        .unwrap()
        .partial_trace_into(&[[1, 2]], &[0], &[3], 1.0, 0.0, &mut traced)
        .unwrap();
    for result in [composed, contracted, traced] {
        assert_close(&result, &(&a * a.adjoint()));
        assert!(result.block(&U1::new(1)).unwrap().iter().all(|&x| x == 0.0));
    }
}

#[test]
fn no_legs() {
    let t = TensorMap::<Su2>::from_scalar(-3.0);
    assert_eq!([t.adjoint().scalar(), t.permute(&[], &[]).unwrap().scalar()], [Ok(-3.0), Ok(-3.0)]);
    assert_eq!(t.norm(), 3.0);
}

#[test]
fn changing_a_tensor_leaves_its_clones_and_adjoints_alone() {
    let v = space::<U1>("0 => 2");
    let mut t = TensorMap::from_dense(&array![[1.0, 2.0], [3.0, 4.0]], [&v], [&v]).unwrap();
    let (clone, mut adjoint) = (t.clone(), t.adjoint());
    t *= 2.0;
    adjoint.block_mut(&U1::new(0)).unwrap()[[0, 1]] = 0.0;
    assert_eq!(
        [t.entries(), clone.entries(), adjoint.entries()],
        [[2., 6., 4., 8.], [1., 3., 2., 4.], [1., 2., 0., 4.]]
    );
}

#[test]
fn real_with_complex() {
    let one: TensorMap<U1> = TensorMap::identity([&space("0 => 1, 1 => 2")]).unwrap();
    let (two, i) = (2.0 * &one, &one * Complex64::I);
    let expected = &one * Complex64::new(0.0, 2.0);
    assert_eq!([&two * &i, &i * &two], [expected.clone(), expected]);
    assert_eq!((&two + &i).trace(), Ok(Complex64::new(6.0, 3.0)));
    assert_eq!(i.cast::<f64>().unwrap_err().kind(), ErrorKind::NotReal);

    let tau = space::<Fibonacci>("tau => 1");
    let real: TensorMap<_> = TensorMap::identity([&tau, &tau]).unwrap();
    assert_eq!(real.braid(&[1, 0], &[2, 3], &[0, 1, 2, 3]).unwrap_err().kind(), ErrorKind::NotReal);
}

#[test]
fn extreme_scales() {
    let one: TensorMap<Su2> = TensorMap::identity([&space("0 => 1, 1 => 1")]).unwrap();
    for scale in [1e-320, 1e-300, 1e300] {
        assert_eq!((&one * scale).norm(), 2.0 * scale);
        assert_close(&(&one * scale / scale), &one);
    }
    assert!((one * f64::NAN).norm().is_nan());
}

#[test]
fn dense_import_drops_nothing_silently() {
    let spin = space::<U1>("-1/2 => 1, 1/2 => 1");
    let sx = array![[0.0, 0.5], [0.5, 0.0]];
    let sx_sx = ndarray::linalg::kron(&sx, &sx);
    let error = TensorMap::from_dense(&sx_sx, [&spin, &spin], [&spin, &spin]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotSymmetric);
    for part in ["3.536e-1", "[3, 0]", "(1/2, 1/2) ← (-1/2, -1/2)"] {
        assert!(error.to_string().contains(part), "{error}");
    }
    let projection = TensorMap::project_dense(&sx_sx, [&spin, &spin], [&spin, &spin]).unwrap();
    assert_abs_diff_eq!(projection.residual, 0.125_f64.sqrt());
    assert!(TensorMap::from_dense(&(sx * 1e-200), [&spin], [&spin]).is_err());
}

#[test]
fn dense_import_labels_states() {
    let (matrix, spin) = (array![[3.0, 0.0], [0.0, 7.0]], space::<U1>("1/2 => 1, -1/2 => 1"));
    let at = |t: Result<TensorMap<U1>>, twice| t.unwrap().block(&U1::half(twice)).unwrap()[[0, 0]];
    assert_eq!(at(TensorMap::from_dense(&matrix, [&spin], [&spin]), -1), 3.0);
    assert_eq!(at(TensorMap::from_dense(&matrix, [&spin.dual()], [&spin.dual()]), 1), 3.0);
    let basis = Basis::new([U1::half(1), U1::half(-1)]).unwrap();
    let t = TensorMap::from_dense_in(&matrix, [&basis], [&basis]);
    assert_eq!(t.clone().unwrap().to_dense_in([&basis], [&basis]).unwrap(), matrix.into_dyn());
    assert_eq!(at(t, 1), 3.0);
}

#[test]
fn dense_import_takes_any_shape_and_order() {
    let spin = space::<Su2>("1/2 => 1");
    let matrix =
        array![[1., 0., 0., 0.], [0., -1., 2., 0.], [0., 2., -1., 0.], [0., 0., 0., 1.]] / 4.0;
    let mut fortran = Array2::zeros((4, 4).f());
    fortran.assign(&matrix);
    let legs = matrix.clone().into_shape_with_order([2; 4]).unwrap();
    let mut fortran_legs = ndarray::Array4::zeros([2; 4].f());
    fortran_legs.assign(&legs);
    for array in [matrix.into_dyn(), fortran.into_dyn(), legs.into_dyn(), fortran_legs.into_dyn()] {
        let t = TensorMap::from_dense(&array, [&spin, &spin], [&spin, &spin]).unwrap();
        assert_abs_diff_eq!(t.entries(), &[-0.75, 0.25][..], epsilon = 1e-15);
    }
}

#[test]
fn the_spin_vector_comes_in_through_a_spin_one_leg() {
    let (spin, vector) = (space::<Su2>("1/2 => 1"), space::<Su2>("1 => 1"));
    // The spherical components −S⁺/√2, Sᶻ and S⁻/√2 along the last axis.
    let r = 0.5_f64.sqrt();
    let array = array![[[0.0, 0.5, 0.0], [-r, 0.0, 0.0]], [[0.0, 0.0, r], [0.0, -0.5, 0.0]]];
    let s = TensorMap::from_dense(&array, [&spin], [&spin, &vector]).unwrap();
    assert_abs_diff_eq!((&s * s.adjoint()).entries()[0], 0.75, epsilon = 1e-15);
}

#[test]
fn display_stays_short() {
    let v = Space::new((0..500).map(|q| (U1::new(q), 3))).unwrap();
    let text = TensorMap::<U1>::identity([&v]).unwrap().to_string();
    assert!(
        text.len() < 600 && text.contains("block 0: 3 × 3") && text.contains("488 more blocks"),
        "{text}"
    );
    assert!(format!("{:.1}", graded(1.0, 2.5)).ends_with("block odd: 1 × 1\n    2.5"));
}

#[test]
fn octets_have_multiplicity_labels() {
    let v = space::<Su3>("[1,1] => 1");
    let invariants = |legs| TensorMap::<Su3>::zeros(vec![&v; legs], []).unwrap().entries().len();
    assert_eq!([3, 4].map(invariants), [2, 8]);

    // One octet in 8 ⊗ 8 is symmetric and the other antisymmetric.
    let swap = TensorMap::<Su3>::identity([&v, &v]).unwrap().permute(&[1, 0], &[2, 3]).unwrap();
    let r = swap.block(&Su3::new([1, 1])).unwrap();
    assert_abs_diff_eq!(r[[0, 0]] + r[[1, 1]], 0.0, epsilon = 1e-14);
    assert_abs_diff_eq!(r[[0, 0]] * r[[1, 1]] - r[[0, 1]] * r[[1, 0]], -1.0, epsilon = 1e-14);
}

#[test]
fn a_forbidden_channel_has_no_block() {
    let [odd, even] =
        ["(odd, [1,1]) => 1", "(even, [1,1]) => 1"].map(space::<(FermionParity, Su3)>);
    let dim = |coupled| tk_spaces::HomSpace::new([&odd, &even], [coupled]).unwrap().dim();
    assert_eq!([dim(&even), dim(&odd)], [0, 2]);
}

#[test]
fn a_huge_irrep_times_the_unit_needs_no_symbols() {
    let v = space::<Sun<5>>("[1,2,2,2] => 1");
    let t = TensorMap::<_, f64>::isomorphism([&v, &Space::unit()], [&v]).unwrap();
    assert_eq!(t.adjoint() * &t, TensorMap::identity([&v]).unwrap());
    assert_eq!(t.remove_unit(1), TensorMap::identity([&v]));
}

fn yang_baxter<S: Braided>(sector: S) {
    let v = Space::new([(sector, 1)]).unwrap();
    for strands in [[&v, &v.dual(), &v], [&v.dual(), &v, &v.dual()]] {
        let one = TensorMap::<S, Complex64>::identity(strands).unwrap();
        let cross = |t: TensorMap<S, _>, k: usize| {
            t.braid(&[[1, 0, 2], [0, 2, 1]][k], &[3, 4, 5], &[0, 1, 2, 3, 4, 5]).unwrap()
        };
        let [left, right] =
            [[0, 1, 0], [1, 0, 1]].map(|word| word.into_iter().fold(one.clone(), cross));
        assert_close(&left, &right);
    }
}

#[test]
fn yang_baxter_with_dual_legs() {
    yang_baxter(Su3::new([1, 1]));
    yang_baxter(Ising::Sigma);
}
