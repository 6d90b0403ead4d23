//! What the compiler refuses of a static type is an error that names the cause.

use tensorkit::autodiff::pullback;
use tensorkit::ndarray::Array2;
use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, Symmetry};
use tensorkit::{Error, ErrorKind};

use crate::symmetry;

type Tensor = TensorMap<AnySector, Complex64>;

/// The first two sectors, once each.
fn space(name: &str) -> Space<AnySector> {
    Space::new(symmetry(name).sectors().take(2).map(|sector| (sector, 1))).unwrap()
}

fn identity(name: &str, legs: usize) -> Tensor {
    Tensor::identity(&vec![space(name); legs]).unwrap()
}

#[track_caller]
fn assert_all_say<const N: usize>(errors: [Option<Error>; N], words: &[&str]) {
    for (k, error) in errors.into_iter().enumerate() {
        let text = error.unwrap_or_else(|| panic!("call {k} succeeded")).to_string();
        assert!(words.iter().all(|word| text.contains(word)), "call {k}: {text}");
    }
}

#[test]
fn anyons_cannot_be_permuted() {
    let (t, x) = (identity("Fibonacci", 2), TrackedTensor::variable(identity("Fibonacci", 2)));
    assert_eq!(t.permute(&[1, 0], &[2, 3]).unwrap_err().kind(), ErrorKind::Unsupported);
    let errors = [
        t.permute(&[1, 0], &[2, 3]).err(),
        t.permute(&[0, 1], &[2, 3]).err(),
        t.permute_into(&[0, 1], &[2, 3], 1.0.into(), 0.0.into(), &mut t.clone()).err(),
        t.partial_trace(&[[0, 2]], &[1], &[3]).err(),
        t.contract(&t, &[[2, 0]]).err(),
        tensor!([a, b; e, f] = t[a, b; c, d] * t[c, d; e, f]).err(),
        ncon(&[(&t, &[1, 2, 1, 2])], 0).err(),
        x.permute(&[1, 0], &[2, 3]).err(),
        x.contract(&x, &[[2, 0]]).err(),
        pullback::permute(t.space(), &[0, 1], &[2, 3], &t).err(),
        pullback::contract(&t, &t, &[[2, 0], [3, 1]], &t).err(),
    ];
    assert_all_say(errors, &["Fibonacci", "not symmetric", "`braid`"]);
}

#[test]
fn lines_cannot_cross_without_a_braiding() {
    let t = identity("TwistedZn<3, 1>", 2);
    let errors = [
        t.braid(&[1, 0], &[2, 3], &[0, 1, 2, 3]).err(),
        t.twist(&[0]).err(),
        t.flip(&[0]).err(),
        t.permute(&[1, 0], &[2, 3]).err(),
        planar!([a, b; e, f] = over[a, b; c, d] * t[c, d; e, f]).err(),
        pullback::braid(t.space(), &[1, 0], &[2, 3], &[0, 1, 2, 3], &t).err(),
        symmetry("TwistedZn<3, 1>").time_reversed().err(),
        BraidedTable::from_sector::<AnySector>(&symmetry("TwistedZn<3, 1>")).err(),
    ];
    assert_all_say(errors, &["TwistedZn<3, 1>", "no braiding"]);
}

#[test]
fn anyons_have_no_dense_form() {
    let (t, v) = (identity("U1xIsing", 1), space("U1xIsing"));
    let array = Array2::<Complex64>::eye(2);
    let errors = [
        t.to_dense().err(),
        Tensor::from_dense(&array, [&v], [&v]).err(),
        Tensor::project_dense(&array, [&v], [&v]).err(),
        Basis::new(v.sectors().to_vec()).err(),
        t.restrict(&ToTrivial).err(),
        v.restrict(&ToTrivial).err(),
    ];
    assert_all_say(errors, &["(U1, Ising)", "no dense form"]);
}

#[test]
fn two_symmetries_cannot_be_mixed() {
    let (a, b, v, w) = (identity("U1", 1), identity("Z3", 1), space("U1"), space("Z3"));
    let errors = [
        Space::new([(v.sectors()[1], 1), (w.sectors()[1], 1)]).err(),
        v.fuse(&w).err(),
        v.direct_sum(&w).err(),
        v.infimum(&w).err(),
        HomSpace::new([&v], [&w]).err(),
        Tensor::zeros([&v, &w], []).err(),
        a.compose(&b).err(),
        a.outer(&b).err(),
        a.contract(&b, &[]).err(),
        a.inner(&b).err(),
        a.svd_truncated(Truncation::none().within(&w)).err(),
        a.clone().add_scaled(1.0, &b).err(),
        tensor!([i; k] = a[i; j] * b[j; k]).err(),
        planar!([i, k; j, l] = a[i; j] * b[k; l]).err(),
        tensor!([i; j] = a[i; j] + b[i; j]).err(),
    ];
    assert_all_say(errors, &["U1", "Z3"]);
}

#[test]
fn a_set_keeps_to_one_symmetry() {
    let (mut set, folder) = (TensorSet::new(), tempfile::tempdir().unwrap());
    set.insert("a", &identity("U1", 1));
    set.insert("b", &identity("Z3", 1));
    assert_all_say([set.save(folder.path().join("set.npz")).err()], &["U1", "Z3"]);
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn an_unknown_name_lists_the_known_ones() {
    let errors = ["SO5", "U1xQ8", "", "U1x", "(U1, "].map(|name| name.parse::<Symmetry>().err());
    assert_all_say(errors, &["SU2", "fZ2", "Fibonacci"]);
    for name in ["Z0", "SU1", "SU100000", "D0", "S4", "Z99999999999999999999", &"(".repeat(100_000)]
    {
        assert!(name.parse::<Symmetry>().is_err(), "{name}");
    }
}

#[test]
fn every_name_parses_back() {
    let names = "trivial u1 SU2 O2 A4 fibonacci Ising PlanarTrivial fZ2 fU1 fSU2 Z7 D5 SU4 SU2_5 \
        TwistedZn<4,2> TimeReversed<Ising> Oh PointGroup<D4> fZ2xU1xSU2 ((U1,Z2),SU3) IsingxFibonacci";
    for symmetry in names.split(' ').map(symmetry) {
        let is_group = symmetry.name() == "GroupIrrep";
        assert!(is_group || symmetry.name().parse() == Ok(symmetry), "{symmetry}");
        for sector in symmetry.sectors().take(10) {
            assert_eq!(symmetry.sector(&sector.label()), Ok(sector));
            assert_eq!(AnySector::product(sector.factors().iter().copied()), sector);
        }
    }
}
