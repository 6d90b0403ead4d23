//! Archives that other programs made from ours, and ours as other programs see it.

use std::fs;
use std::io::Write;
use std::path::Path;

use rand::prelude::*;
use rawzip::{CompressionMethod, DataDescriptorOutput};
use tk_sectors::{Complex64, ErrorKind, FermionParity, Su2, U1};
use tk_spaces::Space;
use tk_tensors::{DiagonalTensor, TensorMap, TensorSet};

use super::fixtures::fixture;
use super::npy::npy;
use super::{assert_refused, sample, scratch};

pub type Members = std::collections::BTreeMap<String, Vec<u8>>;

pub fn unzip(path: &Path) -> Members {
    let zip = rawzip::ZipArchive::from_slice(fs::read(path).unwrap()).unwrap();
    let members = zip.entries().map(Result::unwrap).map(|entry| {
        let name = String::from_utf8(entry.file_path().as_ref().to_vec()).unwrap();
        (name, zip.get_entry(entry.wayfinder()).unwrap().data().to_vec())
    });
    members.collect()
}

/// Compresses each member, and lets `edit` change its packed bytes and its stated length.
fn zip_with(path: &Path, members: &Members, edit: &dyn Fn(&str, &mut Vec<u8>, &mut u64)) {
    let mut zip = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, bytes) in members {
        let mut packed = miniz_oxide::deflate::compress_to_vec(bytes, 1);
        let mut len = bytes.len() as u64;
        edit(name, &mut packed, &mut len);
        let file = zip.new_file(name).compression_method(CompressionMethod::DEFLATE);
        let (mut member, _) = file.start().unwrap();
        member.write_all(&packed).unwrap();
        member.finish(DataDescriptorOutput::new(crc32fast::hash(bytes), len)).unwrap();
    }
    fs::write(path, zip.finish().unwrap()).unwrap();
}

pub fn zip(path: &Path, members: &Members) {
    zip_with(path, members, &|_, _, _| ());
}

const BLOCK: &str = "tensor0_block0.npy";

/// `savez_compressed`; the same in C order, big-endian and backwards; `zip -r -fz` of a folder with
/// a note in it; and `zip` into a pipe.
#[test]
fn by_numpy_and_by_zip() {
    let load = |name: &str| TensorMap::<(FermionParity, U1, Su2), Complex64>::load(fixture(name));
    let original = load("v1-fermions.npz").unwrap();
    for name in ["savez-compressed", "rows-big-endian", "zip64-folder", "zip-stream"] {
        assert_eq!(load(&format!("repacked/{name}.npz")).as_ref(), Ok(&original), "{name}");
    }
}

#[test]
fn a_large_block_in_each_order_of_axes_and_of_bytes() {
    let (_folder, path) = scratch();
    let [v, w] = [211, 173].map(|n| Space::new([(U1::new(0), n)]).unwrap());
    let t = TensorMap::<U1>::random([&v], [&w], &mut StdRng::seed_from_u64(0)).unwrap();
    t.save(&path).unwrap();
    let (mut members, block) = (unzip(&path), t.block(&U1::new(0)).unwrap());
    for (fortran, big) in itertools::iproduct!([false, true], [false, true]) {
        let bytes = if big { f64::to_be_bytes } else { f64::to_le_bytes };
        let ordered = if fortran { block.t() } else { block.view() };
        let data: Vec<u8> = ordered.iter().copied().flat_map(bytes).collect();
        let [descr, wrong] = if big { ["'>f8'", "'<f8'"] } else { ["'<f8'", "'>f8'"] };
        let mut load = |descr, fortran| {
            members.insert(BLOCK.to_owned(), npy(descr, fortran, "(211, 173)", &data));
            zip(&path, &members);
            TensorMap::<U1>::load(&path)
        };
        assert_eq!(load(descr, fortran).as_ref(), Ok(&t));
        assert_refused(load(wrong, fortran), ErrorKind::Format, "was altered");
        assert_refused(load(descr, !fortran), ErrorKind::Format, "was altered");
    }
}

#[test]
fn a_file_of_a_big_endian_machine() {
    let (_folder, path) = scratch();
    let t = TensorMap::<U1>::from_scalar(0.1);
    t.save(&path).unwrap();
    let mut members = unzip(&path);
    let [own, big] = [0.1_f64.to_ne_bytes(), 0.1_f64.to_be_bytes()];
    let header = String::from_utf8(members["header.npy"][64..].to_vec()).unwrap();
    let header =
        header.replace(&crc32fast::hash(&own).to_string(), &crc32fast::hash(&big).to_string());
    let checksum = crc32fast::hash(header.as_bytes()).to_be_bytes();
    members.extend([
        (BLOCK.into(), npy("'>f8'", true, "(1, 1)", &big)),
        (
            "header.npy".into(),
            npy("'|u1'", true, &format!("({},)", header.len()), header.as_bytes()),
        ),
        ("checksum.npy".into(), npy("'>u4'", true, "()", &checksum)),
    ]);
    zip(&path, &members);
    assert_eq!(TensorMap::load(&path), Ok(t));
}

#[test]
fn one_folder_is_found_and_two_are_refused() {
    let (_folder, path) = scratch();
    sample(0).save(&path).unwrap();
    let members = unzip(&path);
    let under = |folders: &[&str]| {
        let moved = itertools::iproduct!(folders, &members)
            .map(|(folder, (name, bytes))| (format!("{folder}{name}"), bytes.clone()));
        zip(&path, &moved.collect());
        TensorMap::<Su2>::load(&path)
    };
    assert_eq!(under(&["run/ψ/", "__MACOSX/run/ψ/._"]), Ok(sample(0)));
    assert_eq!(under(&["", "old/", "older/"]), Ok(sample(0)));
    assert_refused(under(&["a/", "b/"]), ErrorKind::Format, "each of [\"a/\", \"b/\"]");
}

#[test]
fn zeros_unpack_and_bombs_do_not() {
    let (_folder, path) = scratch();
    let v = Space::new([(U1::new(0), 300)]).unwrap();
    let zeros = TensorMap::<U1>::zeros([&v], [&v]).unwrap();
    zeros.save(&path).unwrap();
    let members = unzip(&path);
    zip(&path, &members);
    assert!(path.metadata().unwrap().len() < 7200);
    assert_eq!(TensorMap::load(&path), Ok(zeros));

    let refused = |target: &str, bytes: Vec<u8>, edit: &dyn Fn(&mut Vec<u8>, &mut u64), cause| {
        let mut members = members.clone();
        members.insert(target.to_owned(), bytes);
        zip_with(&path, &members, &|name, packed, len| {
            if name == target {
                edit(packed, len);
            }
        });
        assert_refused(TensorMap::<U1>::load(&path), ErrorKind::Format, cause);
    };
    let block = || members[BLOCK].clone();
    refused(BLOCK, [block(), block()].concat(), &|_, _| (), "claims less data");
    refused(BLOCK, block(), &|packed, _| packed.truncate(packed.len() - 99), "end too soon");
    refused(BLOCK, block(), &|packed, _| packed.fill(0xff), "compressed data are damaged");
    let start = |len: u64| npy("'|u1'", false, &format!("({len},)"), &[]);
    refused("header.npy", start(1 << 40), &|_, len| *len += 1 << 40, "claims more data");
    let as_if_packed = |packed: &mut Vec<u8>, len: &mut u64| {
        packed.resize(200_000, 0);
        *len += 100 << 20;
    };
    refused("header.npy", start(100 << 20), &as_if_packed, "above its limit");
}

#[test]
fn another_method_or_a_password_is_named() {
    let (_folder, path) = scratch();
    sample(0).save(&path).unwrap();
    let bytes = fs::read(&path).unwrap();
    let entry = bytes.windows(4).position(|start| start == b"PK\x01\x02").unwrap();
    for (field, value, cause) in [(8, 1, "without a password"), (10, 12, "with deflate")] {
        let mut bytes = bytes.clone();
        bytes[entry + field] = value;
        fs::write(&path, bytes).unwrap();
        assert_refused(TensorMap::<Su2>::load(&path), ErrorKind::Format, cause);
    }
}

/// Java's `ZipInputStream` never sees the directory.
#[test]
fn ours_can_be_read_as_a_stream() {
    let (_folder, path) = scratch();
    sample(0).save(&path).unwrap();
    let (bytes, mut members) = (fs::read(&path).unwrap(), Members::new());
    let mut rest = &bytes[..];
    while rest.starts_with(b"PK\x03\x04") {
        let field = |at: usize| u32::from_le_bytes(rest[at..at + 4].try_into().unwrap());
        let (flags_and_method, crc32, len) = (field(6), field(14), field(18));
        assert_eq!((flags_and_method, field(22)), (0, len));
        let (name, after) = rest[30..].split_at(field(26) as usize);
        let (data, after) = after.split_at(len as usize);
        assert_eq!(crc32fast::hash(data), crc32);
        members.insert(String::from_utf8(name.to_vec()).unwrap(), data.to_vec());
        rest = after;
    }
    assert!(rest.starts_with(b"PK\x01\x02") && members == unzip(&path));
}

#[test]
fn more_arrays_than_a_plain_zip_can_count() {
    let (_folder, path) = scratch();
    let v = Space::new((0..256).map(|charge| (U1::new(charge), 1))).unwrap();
    let s = DiagonalTensor::from_entries(&v, (0..256).map(f64::from).collect()).unwrap();
    let mut set = TensorSet::new();
    (0..256).for_each(|k| set.insert(k.to_string(), &s));
    set.save(&path).unwrap();
    let zip = rawzip::ZipArchive::from_slice(fs::read(&path).unwrap()).unwrap();
    assert_eq!((zip.entries_hint(), zip.entries().flatten().count()), (65_538, 65_538));
}
