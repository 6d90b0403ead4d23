//! Loads damaged files. Each must be refused, or give the tensors that were saved.

use std::error::Error;
use std::fs;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::prelude::*;
use rawzip::{CompressionMethod, DataDescriptorOutput};
use serde_json::{Value, json};
use tk_sectors::{A4, Complex64, ErrorKind, FermionParity, Fibonacci, Sector, Su2, U1};
use tk_spaces::Space;
use tk_tensors::{DiagonalTensor, TensorMap, TensorSet};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The files in an archive, with their names.
type Members = Vec<(String, Vec<u8>)>;

/// Loads `count` seeded damaged files, and prints how many were refused.
pub fn run(count: usize) -> std::result::Result<(), String> {
    let symmetries =
        [symmetry::<U1>, symmetry::<(FermionParity, Su2)>, symmetry::<A4>, symmetry::<Fibonacci>];
    let mut refused = 0;
    for (k, symmetry) in symmetries.iter().enumerate() {
        let seeds: Vec<u64> = (k as u64..count as u64).step_by(symmetries.len()).collect();
        refused += symmetry(&seeds).map_err(|error| error.to_string())?;
    }
    let loaded = count - refused;
    println!("{count} damaged files: {refused} refused, {loaded} loaded with the right tensors");
    Ok(())
}

/// The number of files that were refused.
fn symmetry<S: Sector<Context: Default>>(seeds: &[u64]) -> Result<usize> {
    let folder = tempfile::tempdir()?;
    let path = &folder.path().join("set.npz");
    let saved = |set: &TensorSet<S>| -> Result<Vec<u8>> {
        set.save(path)?;
        Ok(fs::read(path)?)
    };
    // The same spaces with other entries, so that a splice of the two looks well formed.
    let files = [saved(&sample(0)?)?, saved(&sample(1)?)?];
    let contents = [read(&files[0])?, read(&files[1])?];
    let packed = [forge(&contents[0], true)?, forge(&contents[1], true)?];
    let mut refused = 0;
    for &seed in seeds {
        let rng = &mut StdRng::seed_from_u64(seed);
        let deflate = rng.random();
        let (bytes, allowed) = if rng.random() {
            (damage(if deflate { &packed } else { &files }, rng), contents.to_vec())
        } else {
            // With valid checksums, a header may well describe other spaces for the same blocks.
            let mut altered = contents[0].clone();
            alter(&mut altered.0, rng);
            (forge(&altered, deflate)?, vec![altered])
        };
        // Some file systems wait for the disk when a file is overwritten.
        fs::remove_file(path)?;
        fs::write(path, bytes)?;
        let fault = match catch_unwind(AssertUnwindSafe(|| TensorSet::<S>::load(path))) {
            Err(_) => "a panic".to_owned(),
            Ok(Err(error)) if error.kind() != ErrorKind::Format => format!("the error: {error}"),
            Ok(Err(_)) => {
                refused += 1;
                continue;
            }
            Ok(Ok(set)) => {
                let found = meaning(read(&saved(&set)?)?);
                if allowed.into_iter().map(meaning).any(|expected| expected == found) {
                    continue;
                }
                "a wrong tensor".to_owned()
            }
        };
        return Err(format!("damaged file {seed}, over {}, gave {fault}", S::name()).into());
    }
    Ok(refused)
}

fn sample<S: Sector<Context: Default>>(seed: u64) -> Result<TensorSet<S>> {
    let rng = &mut StdRng::seed_from_u64(seed);
    let v = Space::new(S::list(&Default::default()).take(4).zip([2, 1, 1, 2]))?;
    let diagonal = (0..v.degeneracies().iter().sum()).map(|_| rng.random::<f32>()).collect();
    let mut set = TensorSet::new();
    set.insert("s", &DiagonalTensor::from_entries(&v.dual(), diagonal)?);
    set.insert("a", &TensorMap::<S>::random([&v, &v.dual(), &v], [], rng)?);
    set.insert("b", &TensorMap::<S, Complex64>::random([&v, &v], [&v], rng)?);
    set.set_metadata("sweep", seed);
    Ok(set)
}

/// Flips bits, overwrites a run, truncates, or splices in a part of either file.
fn damage([file, other]: &[Vec<u8>; 2], rng: &mut StdRng) -> Vec<u8> {
    let mut bytes = file.clone();
    let len = file.len().min(other.len());
    // The directory is a small part of the file, but has most of its offsets and lengths.
    let first = if rng.random() { 0 } else { len - len / 10 };
    let at = rng.random_range(first..len);
    let end = len.min(at + 1 + (rng.random_range(0..len) >> rng.random_range(0..12)));
    match rng.random_range(0..7) {
        0 => bytes[at] ^= 1 << rng.random_range(0..8),
        1 => (0..4).for_each(|_| bytes[rng.random_range(0..len)] ^= rng.random::<u8>()),
        2 => bytes[at..end].fill(if rng.random() { 0 } else { 0xff }),
        3 => bytes.truncate(at),
        4 => bytes[at..end].copy_from_slice(&other[at..end]),
        5 => drop(bytes.drain(at..end)),
        _ => drop(bytes.splice(at..at, other[rng.random_range(0..end)..end].iter().copied())),
    }
    bytes
}

/// Changes one value, at any depth.
fn alter(value: &mut Value, rng: &mut StdRng) {
    let children: Vec<&mut Value> = match value {
        Value::Array(items) => items.iter_mut().collect(),
        Value::Object(fields) => fields.values_mut().collect(),
        _ => Vec::new(),
    };
    // By weight, or nearly all changes would hit the first few fields.
    let weights: Vec<_> = children.iter().map(|child| child.to_string().len().isqrt()).collect();
    if let Ok(choice) = rand::distr::weighted::WeightedIndex::new(weights)
        && rng.random_ratio(9, 10)
    {
        return alter(children.into_iter().nth(rng.sample(choice)).expect("it has a weight"), rng);
    }
    let words =
        ["", "0", "1", "-1", "1/2", "3", "τ", "(odd, 2000)", "2147483648", "float32", "diagonal"];
    match value {
        Value::Array(items) if !items.is_empty() => {
            let [i, j] = [(); 2].map(|()| rng.random_range(0..items.len()));
            match rng.random_range(0..3) {
                0 => items.swap(i, j),
                1 => drop(items.remove(i)),
                _ => items.extend(vec![items[i].clone(); 1 << rng.random_range(0..7)]),
            }
        }
        Value::Bool(flag) => *flag = !*flag,
        Value::Number(_) => *value = json!(u64::MAX >> [0, 24, 44, 62, 63][rng.random_range(0..5)]),
        Value::String(_) => *value = json!(words.choose(rng)),
        _ => *value = Value::Null,
    }
}

/// The header of a sound file, and its blocks.
fn read(file: &[u8]) -> Result<(Value, Members)> {
    let zip = rawzip::ZipArchive::from_slice(file)?;
    let (mut header, mut blocks) = (Value::Null, Members::new());
    for entry in zip.entries() {
        let entry = entry?;
        let bytes = zip.get_entry(entry.wayfinder())?.data();
        match str::from_utf8(entry.file_path().as_ref())? {
            "header.npy" => header = serde_json::from_slice(&bytes[preamble_len(bytes)..])?,
            "checksum.npy" => {}
            name => blocks.push((name.to_owned(), bytes.to_vec())),
        }
    }
    Ok((header, blocks))
}

fn preamble_len(npy: &[u8]) -> usize {
    10 + usize::from(u16::from_le_bytes([npy[8], npy[9]]))
}

/// The header, with the bytes of each array in place of its name.
fn meaning((mut header, blocks): (Value, Members)) -> Value {
    let tensors = header["tensors"].as_object_mut().into_iter().flat_map(|map| map.values_mut());
    for array in tensors.filter_map(|tensor| tensor.get_mut("arrays")?.as_array_mut()).flatten() {
        let name = format!("{}.npy", array["name"].as_str().unwrap_or_default());
        *array = json!(blocks.iter().find(|block| block.0 == name).map(|block| &block.1));
    }
    header
}

/// A file with this header, in which every checksum holds.
fn forge((header, blocks): &(Value, Members), deflate: bool) -> Result<Vec<u8>> {
    let npy = |descr: &str, shape: &str, data: &[u8]| {
        let text = format!("{{'descr':'{descr}','fortran_order':False,'shape':({shape})}}\n");
        [b"\x93NUMPY\x01\x00", &(text.len() as u16).to_le_bytes()[..], text.as_bytes(), data]
            .concat()
    };
    let text = serde_json::to_vec(header)?;
    let own = [
        ("header.npy".to_owned(), npy("|u1", &format!("{},", text.len()), &text)),
        ("checksum.npy".to_owned(), npy("<u4", "", &rawzip::crc32(&text).to_le_bytes())),
    ];
    let mut zip = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, bytes) in blocks.iter().chain(&own) {
        let (method, data) = if deflate {
            (CompressionMethod::DEFLATE, miniz_oxide::deflate::compress_to_vec(bytes, 1))
        } else {
            (CompressionMethod::STORE, bytes.clone())
        };
        let (mut member, _) = zip.new_file(name).compression_method(method).start()?;
        member.write_all(&data)?;
        member.finish(DataDescriptorOutput::new(rawzip::crc32(bytes), bytes.len() as u64))?;
    }
    Ok(zip.finish()?)
}
