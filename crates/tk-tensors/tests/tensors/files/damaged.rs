//! Each kind of bad file gets its own error.

use std::fs;

use serde_json::{Value, json};
use tk_sectors::{Complex64, ErrorKind, Su2, U1};
use tk_tensors::TensorMap;

use super::npy::npy;
use super::repacked::{Members, unzip, zip};
use super::{assert_refused, sample, scratch};

/// Saves the sample and repacks it, as a tool would, so that the archive's own checksums hold.
#[track_caller]
fn assert_repacked_is_refused(cause: &str, edit: &dyn Fn(&mut Members)) {
    let (_folder, path) = scratch();
    sample(0).save(&path).unwrap();
    let mut members = unzip(&path);
    edit(&mut members);
    zip(&path, &members);
    assert_refused(TensorMap::<Su2>::load(&path), ErrorKind::Format, cause);
}

#[track_caller]
fn assert_header_is_refused(cause: &str, pointer: &str, edit: &dyn Fn(&mut Value)) {
    assert_repacked_is_refused(cause, &|members| {
        let bytes = members.get_mut("header.npy").unwrap();
        let start = bytes.iter().position(|&byte| byte == b'\n').unwrap();
        let mut header: Value = serde_json::from_slice(&bytes[start..]).unwrap();
        edit(header.pointer_mut(&pointer.replace("@", "/tensors/tensor/")).unwrap());
        let text = header.to_string();
        *bytes = npy("'|u1'", false, &format!("({},)", text.len()), text.as_bytes());
    });
}

#[test]
fn an_edited_header() {
    let huge = json!({"sectors": [["0", 1], ["1/2", 1], ["1", 1]], "dual": false});
    for (cause, pointer, value) in [
        ("newer version 2", "", json!({"format": "tensorkit", "version": 2})),
        ("its format is", "/format", json!("other")),
        ("header is not valid", "/tensors", json!(3)),
        ("its gauge is \"2\"", "@layout/gauge", json!("2")),
        ("scalar type is f32", "@scalar", json!("float32")),
        ("claims more data", "@layout/blocks/0/shape", json!([1_u64 << 40, 1_u64 << 40])),
        ("the header claims [1, 1]", "@layout/blocks/0/shape", json!([1, 1])),
        ("claim more data", "@layout/domain/0/sectors/0/1", json!(1_u64 << 40)),
        ("numbers of blocks or trees", "@layout/codomain", json!(vec![huge; 9])),
        ("not a spin", "@layout/domain/0/sectors/0/0", json!("-1")),
        ("order or spelling", "@layout/domain/0/sectors/1/0", json!("0.5")),
        ("it has block \"1\"", "@layout/blocks/1/sector", json!("1")),
        ("0 arrays for 2 blocks", "@arrays", json!([])),
        ("header was altered", "@layout/domain/0/dual", json!(true)),
        ("header was altered", "/metadata", json!({"sweep": "9"})),
    ] {
        assert_header_is_refused(cause, pointer, &|old| *old = value.clone());
    }
    assert_header_is_refused("order of trees", "@layout/blocks/1/rows", &|trees| {
        // Two trees with the same legs, and so the same size, change places.
        let last = trees.as_array().unwrap().len() - 1;
        let inner = trees[last]["inner"].take();
        trees[last]["inner"] = std::mem::replace(&mut trees[last - 1]["inner"], inner);
    });
}

#[test]
fn a_message_quotes_little_of_a_long_header() {
    for long in ["x".repeat(3 << 20), "ψ ".repeat(1 << 14)] {
        for (cause, pointer) in [
            ("its format is", "/format"),
            ("header is not valid", "/version"),
            ("its symmetry is", "/symmetry"),
            ("its gauge is", "@layout/gauge"),
            ("is missing", "@arrays/0/name"),
            ("not valid here", "@layout/domain/0/sectors/0/0"),
        ] {
            assert_header_is_refused(cause, pointer, &|old| *old = json!(long));
        }
        for field in ["version", "symmetry"] {
            let mut value = serde_json::to_value(sample(0)).unwrap();
            value[field] = json!(long);
            let error = serde_json::from_value::<TensorMap<Su2>>(value).unwrap_err();
            assert!(error.to_string().len() < 1000);
        }
    }
}

#[test]
fn edited_arrays() {
    const BLOCK: &str = "tensor0_block0.npy";
    assert_repacked_is_refused("is missing", &|members| drop(members.remove(BLOCK)));
    assert_repacked_is_refused("no header", &|members| drop(members.remove("header.npy")));
    assert_repacked_is_refused("more data", &|members| {
        members.get_mut(BLOCK).unwrap().truncate(99)
    });
    assert_repacked_is_refused("block0\" was altered", &|members| {
        let (_folder, path) = scratch();
        sample(1).save(&path).unwrap();
        members.insert(BLOCK.to_owned(), unzip(&path).remove(BLOCK).unwrap());
    });
}

#[test]
fn another_type_than_was_saved() {
    let (_folder, path) = scratch();
    sample(0).save(&path).unwrap();
    assert_refused(TensorMap::<U1>::load(&path), ErrorKind::Format, "symmetry is Su2, not U1");
    let complex = TensorMap::<Su2, Complex64>::load(&path);
    assert_refused(complex, ErrorKind::Format, "scalar type is f64, not Complex64");
    for (bytes, cause) in [(npy("'<f8'", true, "()", &[0; 8]), "read_npy"), (vec![7; 99], "not an")]
    {
        fs::write(&path, bytes).unwrap();
        assert_refused(TensorMap::<Su2>::load(&path), ErrorKind::Format, cause);
    }
}

#[test]
fn every_truncation_and_every_altered_byte() {
    let (folder, path) = scratch();
    let t = TensorMap::<Su2>::from_scalar(0.1);
    t.save(&path).unwrap();
    let bytes = fs::read(&path).unwrap();
    for at in 0..bytes.len() {
        let path = folder.path().join(format!("cut{at}"));
        fs::write(&path, &bytes[..at]).unwrap();
        assert_refused(TensorMap::<Su2>::load(&path), ErrorKind::Format, "truncated");
        let mut altered = bytes.clone();
        altered[at] ^= 1 << (at % 8);
        let path = folder.path().join(format!("altered{at}"));
        fs::write(&path, altered).unwrap();
        // Some bytes of an archive, such as its dates, mean nothing.
        match TensorMap::load(&path) {
            Ok(loaded) => assert_eq!(loaded, t),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Format, "{error}"),
        }
    }
}
