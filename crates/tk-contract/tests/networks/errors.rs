//! Mistakes are named, before any arithmetic.

use itertools::Itertools;
use tk_contract::{Network, einsum, ncon, planar, tensor};
use tk_sectors::*;
use tk_tensors::TensorMap;

use crate::space;

#[track_caller]
pub fn assert_error<V: std::fmt::Debug>(result: Result<V>, text: &str) {
    let error = result.unwrap_err().to_string();
    assert!(error.contains(text), "{error}");
}

#[test]
fn mismatched_spaces_name_the_label_the_tensors_the_legs_and_the_spaces() {
    let v = space::<Su2>("1/2 => 40");
    let a: TensorMap<_> = TensorMap::zeros([&v, &v], [&v]).unwrap();
    let b = [TensorMap::<_>::identity([&v.dual()]).unwrap()];
    let (result, line) = (tensor!([l, s; r] = a[l, s; m] * b[0][m; r]), line!());
    let message = "cannot contract label `m`: leg 2 of `a` is Su2(1/2 => 40)', and leg 0 of `b[0]` is Su2(1/2 => 40)'.\n\
         One must be the dual of the other. Did you mean conj(b[0]), or to flip that leg?";
    assert_eq!(result.unwrap_err().to_string(), format!("{}:{line}: {message}", file!()));
    assert_error(tensor!([r; q] = a[l, s; r] * a[l, s; q]), "Both are in a codomain");
    assert_error(einsum("lsr,lsq", [&a, &a]), "Did you mean to conjugate tensor 1");
    assert_error(tensor!([l; t] = a[l, s; m] * a[m, s; t]), "with the dual() of that space");
    assert_error(tensor!([m] = a[s, s; m]), "with the dual() of that space");
    assert_error(
        tensor!([l, s, k; u] = conj(a[l, s; m]) * a[m, k; u]),
        "leg 2 of `conj(a)` is Su2(1/2 => 40),",
    );
    assert_error(tensor!([l; s] = a[l; s]), "`a` needs a label for each leg, 3 in all, and has 2");
    assert_error(
        tensor!([l; s, m] = a[l; s, m]),
        "needs 2 of its labels before the `;`, and has 1",
    );
    assert_error(
        tensor!([x; y] = b[0][x; y] + b[0][y; x]),
        "label `x` is Su2(1/2 => 40)' in term 1",
    );
    assert_error(
        planar!([l, s, x; r, y] = a[l, m; r] * over[s, x; m, y]),
        "label `s` on leg 0 of `over` cannot be inferred",
    );
}

#[test]
fn bad_labels() {
    let t: TensorMap<U1> = TensorMap::identity([&space("0 => 2")]).unwrap();
    assert_error(ncon(&[(&t, &[1, 1]), (&t, &[1, 1])], 0), "label `1` is used 4 times");
    assert_error(ncon(&[(&t, &[-1, -3])], 1), "label -2 is missing");
    assert_error(ncon(&[(&t, &[-1, -1])], 1), "label `-1` is used 3 times");
    assert_error(ncon(&[(&t, &[0, 0])], 0), "label 0");
    assert_error(ncon(&[(&t, &[-1, 7])], 1), "label `7` is only on leg 1 of `tensor 0`");
    assert_error(ncon(&[(&t, &[-1, -2])], 3), "cannot have 3");
    assert_error(ncon::<TensorMap<U1>>(&[], 0), "one at least");
    assert_error(einsum("ij->ik", [&t]), "label `j`");
    assert_error(einsum("ij->ijk", [&t]), "label `k` of the result");
    assert_error(einsum("i1", [&t]), "unexpected `1`");
    assert_error(einsum("ij,jk", [&t]), "labels for 2 tensors and is given 1");
    let network = Network::einsum("ij,jk").unwrap();
    assert_error(network.clone().conjugate([2]).contract([&t, &t]), "cannot conjugate tensor 2");
    assert_error(network.order(['i']).contract([&t, &t]), "label `i`");
}

#[test]
fn long_networks_are_evaluated_or_refused() {
    let t: TensorMap<U1> = TensorMap::identity([&space("0 => 2")]).unwrap();
    let ring =
        |count: i32| Network::ncon((0..count).map(|k| [1 + k, 1 + (k + 1) % count]), 0).unwrap();
    assert_error(
        ring(100_000).contract(vec![&t; 100_000]),
        "100000 tensors, and the limit is 4096",
    );
    assert_error(ncon(&[(&t, &(1..=100_000).collect_vec())], 0), "and has 100000");
    assert_eq!(ring(4096).contract_planar(vec![&t; 4096]).unwrap().scalar(), Ok(2.0));
    assert_eq!(
        ring(1000).search(tk_contract::search::Auto).contract(vec![&t; 1000]).unwrap().scalar(),
        Ok(2.0)
    );
}
