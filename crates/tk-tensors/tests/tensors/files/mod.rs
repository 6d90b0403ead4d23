//! Saving and loading.

#[cfg(target_os = "linux")]
mod access;
mod damaged;
mod fixtures;
mod npy;
mod repacked;
mod replacing;
mod serde;

use std::fs;
use std::path::PathBuf;

use rand::prelude::*;
use tempfile::TempDir;
use tk_dense::{Complex32, Scalar};
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::{DiagonalTensor, TensorMap, TensorSet};

use crate::draw::{Draw, for_seeds};
use crate::hard_cases::space;
use crate::user_sectors::Regauged;

/// A path in a folder that lives as long as the first part.
fn scratch() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.npz");
    (folder, path)
}

fn sample(seed: u64) -> TensorMap<Su2> {
    let v = space("0 => 2, 1/2 => 3");
    TensorMap::random([&v, &v.dual(), &v], [&v], &mut StdRng::seed_from_u64(seed)).unwrap()
}

fn bits<S: Sector, T: Scalar>(t: &TensorMap<S, T>) -> &[u8] {
    bytemuck::cast_slice(t.entries())
}

#[track_caller]
fn assert_refused<X>(result: Result<X>, kind: ErrorKind, cause: &str) {
    let error = result.err().unwrap_or_else(|| panic!("no error about {cause}"));
    assert!(error.kind() == kind && error.to_string().contains(cause), "{cause}: {error}");
    assert!(error.to_string().len() < 1000, "{cause}: the message is too long");
}

/// Saves a tensor, and its copy, which is no lazy adjoint.
fn round_trip<S: Sector<Context: Default>, T: Scalar>(t: &TensorMap<S, T>) {
    let (_folder, path) = scratch();
    t.save(&path).unwrap();
    let (loaded, bytes) = (TensorMap::<S, T>::load(&path).unwrap(), fs::read(&path).unwrap());
    assert!(loaded.space() == t.space() && bits(&loaded) == bits(t), "{t}");
    t.map(|x| x).save(&path).unwrap();
    assert!(fs::read(&path).unwrap() == bytes);
}

#[test]
fn any_tensor_comes_back_with_the_same_bits() {
    for_seeds(10, 4, |draw: &mut Draw<U1>| round_trip::<_, Complex32>(&draw.any_tensor(4)));
    for_seeds(10, 4, |draw: &mut Draw<Su2>| round_trip::<_, f32>(&draw.any_tensor(4)));
    for_seeds(10, 4, |draw: &mut Draw<Regauged<A4>>| {
        round_trip::<_, Complex64>(&draw.any_tensor(4))
    });
}

#[test]
fn tensors_without_legs_or_blocks_and_with_odd_entries() {
    round_trip(&TensorMap::<U1>::from_scalar(-3.0));
    round_trip(
        &TensorMap::<U1>::zeros([&space("1 => 1")], [&space("0 => 1"), &space("")]).unwrap(),
    );
    let odd = [-0.0, f64::from_bits(0x7ff8_0000_0000_beef), f64::NEG_INFINITY, 5e-324];
    let v = space::<U1>("0 => 2");
    let t = TensorMap::from_fn([&v], [&v], |_, index| odd[index[0] + 2 * index[1]]).unwrap();
    round_trip(&t);
    round_trip(&t.adjoint());
    round_trip(&sample(0).to_complex().adjoint());
}

#[test]
fn adjoints_of_blocks_larger_than_the_buffer() {
    for (rows, columns) in [(3, 1300), (1300, 3), (70, 90)] {
        let [v, w] = [rows, columns].map(|n| Space::new([(U1::new(0), n)]).unwrap());
        let t = TensorMap::<U1, Complex32>::random([&v], [&w], &mut StdRng::seed_from_u64(0));
        round_trip(&t.unwrap().adjoint());
    }
}

#[test]
fn a_diagonal_tensor_of_either_arrow() {
    let (_folder, path) = scratch();
    let v = space::<U1>("0 => 1, 1 => 2");
    for v in [v.dual(), v] {
        let s = DiagonalTensor::from_entries(&v, vec![1.0, 2.0, 3.0]).unwrap();
        s.save(&path).unwrap();
        assert_eq!(
            serde_json::from_value(serde_json::to_value(&s).unwrap()).ok().as_ref(),
            Some(&s)
        );
        assert_eq!(DiagonalTensor::load(&path), Ok(s));
        assert_refused(TensorMap::<U1>::load(&path), ErrorKind::Format, "is a DiagonalTensor");
    }
}

#[test]
fn a_set_mixes_types_and_keeps_any_name() {
    let (_folder, path) = scratch();
    let (real, complex) = (sample(0), sample(1) * Complex64::I);
    let mut set = TensorSet::new();
    set.insert("../ψ \"0\"\n", &real);
    set.insert("", &complex);
    set.set_metadata("energy", -0.1 - 0.2);
    set.save(&path).unwrap();

    let set = TensorSet::<Su2>::load(&path).unwrap();
    assert_eq!((set.get("../ψ \"0\"\n"), set.get("")), (Ok(real), Ok(complex)));
    assert_eq!(set.metadata("energy").unwrap().parse(), Ok(-0.1 - 0.2));
    assert_eq!((set.names().len(), set.metadata("sweep")), (2, None));
    assert_refused(set.get::<TensorMap<_>>(""), ErrorKind::Format, "is Complex64, not f64");
    assert_refused(set.get::<TensorMap<_>>("b"), ErrorKind::Format, "no tensor \"b\"");
    assert_refused(TensorMap::<Su2>::load(&path), ErrorKind::Format, "TensorSet::load");
}

#[test]
fn a_table_must_be_the_one_that_was_saved() {
    let (_folder, path) = scratch();
    let table = Table::from_sector::<Z3>(&()).unwrap();
    let v = Space::<TableSector>::parse_with("1 => 1, 3 => 2", &table).unwrap();
    let t = TensorMap::random([&v, &v], [&v.dual()], &mut StdRng::seed_from_u64(0)).unwrap();
    t.save(&path).unwrap();
    let load = |table| TensorMap::<TableSector, Complex64>::load_with(&path, &table);
    assert_eq!(load(table), Ok(t));
    for other in [Table::from_sector::<TwistedZn<3, 1>>(&()), Table::from_sector::<Z2>(&())] {
        assert_refused(load(other.unwrap()), ErrorKind::Format, "gauge");
    }
}
