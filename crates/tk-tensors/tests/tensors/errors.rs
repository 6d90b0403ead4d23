//! Bad input gets an error that names the cause.

use std::fmt::Debug;

use tk_sectors::ErrorKind::*;
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::TensorMap;

use crate::hard_cases::space;

#[track_caller]
pub fn assert_error<V: Debug>(result: Result<V>, kind: ErrorKind, text: &str) {
    let error = result.unwrap_err();
    assert!(
        error.kind() == kind && error.to_string().contains(text),
        "{:?}: {error}",
        error.kind()
    );
}

#[test]
fn mismatched_spaces() {
    let (v, w) = (space::<U1>("0 => 1, 1 => 2"), space::<U1>("0 => 1, -1 => 2"));
    let [a, dual, b] = [&v, &v.dual(), &w].map(|v| TensorMap::<U1>::identity([v]).unwrap());
    assert_error(a.compose(&dual), SpaceMismatch, "from U1(0 => 1, 1 => 2) on leg 1");
    assert_error(dual.compose(&b), SpaceMismatch, "U1(0 => 1, 1 => 2)'");
    assert_error(a.contract(&a, &[[0, 0]]), SpaceMismatch, "leg 0 of the first tensor");
    assert_error(a.inner(&b), SpaceMismatch, "leg 0");
    assert_error(
        a.outer(&b).unwrap().partial_trace(&[[0, 3]], &[1], &[2]),
        SpaceMismatch,
        "cannot trace leg 0",
    );
    assert_error(TensorMap::<U1>::isometry([&v], [&w]), SpaceMismatch, "sector -1 2 and 0 times");
    assert_error(a.scalar(), SpaceMismatch, "not a number");

    let mut target = b.clone();
    assert_error(a.compose_into(&a, 1.0, 0.0, &mut target), SpaceMismatch, "target");
    assert_error(target.add_scaled(1.0, &a), SpaceMismatch, "cannot add");
    assert_eq!(target, b);
}

#[test]
#[should_panic(
    expected = "cannot add: leg 0 has the space U1(0 => 1) in one tensor, and U1(1 => 1) in the other"
)]
fn operators_panic_with_the_same_text() {
    let [a, b] = ["0 => 1", "1 => 1"].map(|v| TensorMap::<U1>::identity([&space(v)]).unwrap());
    let _ = a + b;
}

#[test]
fn bad_legs() {
    let v = space::<U1>("0 => 1, 1 => 2");
    let t: TensorMap<U1> = TensorMap::identity([&v, &v]).unwrap();
    assert_error(t.permute(&[0, 0], &[2, 3]), Legs, "leg 0 is named twice");
    assert_error(t.permute(&[0, 1], &[3]), Legs, "leg 2 is missing");
    assert_error(t.permute(&[0, 1], &[2, usize::MAX]), Legs, "there is no leg");
    assert_error(t.transpose(&[1, 0], &[2, 3]), NotPlanar, "would cross");
    assert_error(t.planar_trace(&[[0, 3]], &[1], &[2]), NotPlanar, "would cross");
    assert_error(t.braid(&[1, 0], &[2, 3], &[1, 1, 2, 3]), Legs, "distinct level");
    assert_error(t.contract(&t, &[[2, 0], [2, 1]]), Legs, "twice");
    assert_error(t.contract(&t, &[[2, 4]]), Legs, "leg 4 of the second");
    assert_error(t.repartition(5), Legs, "has 4");
    assert_error(t.fuse_legs(1..3), Legs, "not within");
    assert_error(t.remove_unit(0), SpaceMismatch, "not one trivial state");
}

#[test]
fn too_large() {
    let zeros = |v: &Space<Su2>, m, n| TensorMap::<Su2>::zeros(vec![v; m], vec![v; n]);
    assert_error(zeros(&space("0 => 20000"), 2, 2), TooLarge, "cannot allocate");
    assert_error(zeros(&space("0 => 4000000000"), 2, 2), TooLarge, "too many entries");
    assert_error(zeros(&Space::unit(), 40, 25), TooLarge, "65 legs");
    assert_error(zeros(&space("1/2 => 1"), 60, 0), TooLarge, "3814986502092304 fusion trees");
    assert_error(zeros(&space("1500 => 1"), 2, 0), Fusion, "limit of 2000");
    let wide = zeros(&Space::unit(), 40, 0).unwrap();
    assert_error(wide.outer(&wide), TooLarge, "80 legs");
    assert_error(zeros(&space("1000 => 1"), 2, 2).unwrap().to_dense(), TooLarge, "dense array");
    let charge = Space::new([(U1::new(i32::MAX), 1)]).unwrap();
    assert_error(TensorMap::<U1>::identity([&charge, &charge]), Fusion, "overflow");
}

#[test]
fn sectors_of_different_tables_do_not_fuse() {
    let tables =
        [BraidedTable::from_sector::<Ising>(&()), BraidedTable::from_sector::<Fibonacci>(&())];
    let [v, w] = tables
        .map(|table| Space::<BraidedTableSector>::parse_with("2 => 1", &table.unwrap()).unwrap());
    assert_eq!(TensorMap::<_>::identity([&v, &w]).unwrap_err().kind(), Fusion);
}
