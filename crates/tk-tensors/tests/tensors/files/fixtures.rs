//! Files of version 1, which every release must open. Never write them again.

use std::path::PathBuf;

use tk_dense::{Complex32, Scalar};
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::{DiagonalTensor, TensorMap, TensorSet};

use super::{assert_refused, scratch};

pub fn fixture(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "fixtures", name].iter().collect()
}

/// The tensor `V ⊗ V* ⊗ V ← V` whose entries depend on their labels, not on where they are stored.
fn labelled<S: Sector, T: Scalar>(text: &str, context: &S::Context) -> TensorMap<S, T> {
    let v = Space::<S>::parse_with(text, context).unwrap();
    let tensor = TensorMap::from_fn([&v, &v.dual(), &v], [&v], |pair, index| {
        let tree = pair.splitting();
        let sectors = tree.legs().map(|leg| leg.sector()).chain(tree.inner_lines());
        let labels = sectors.chain([&pair.coupled()]).map(S::label).collect::<String>();
        let numbers = labels.bytes().map(usize::from).chain(tree.vertices()).chain(index.to_vec());
        let hash = numbers.fold(0, |hash, n| (31 * hash + n) % 1009) as f64;
        T::nearest(Complex64::new(hash / 8.0, 1.0 - hash))
    });
    tensor.unwrap()
}

/// `turned` is the product of the entries with those of a transpose. It holds the symbols to the
/// gauge in which the file was saved.
fn opens<S: Sector, T: Scalar>(name: &str, text: &str, context: &S::Context, turned: f64) {
    let t = TensorMap::<S, T>::load_with(fixture(name), context).unwrap();
    assert_eq!(t, labelled(text, context));
    let weights = t.transpose(&[0, 1], &[3, 2]).unwrap().transpose(&[1, 3], &[0, 2]).unwrap();
    let pairs = weights.entries().iter().zip(t.entries());
    let overlap: f64 = pairs.map(|(x, y)| x.re() * y.re()).sum();
    assert!((overlap - turned).abs() <= 1e3 * T::EPSILON * turned.abs(), "{overlap}");
}

#[test]
fn abelian() {
    opens::<U1, Complex32>("v1-u1.npz", "-1/2 => 2, 1 => 1", &(), 165969.90625);
}

#[test]
fn non_abelian() {
    opens::<Su2, f32>("v1-su2.npz", "0 => 1, 1/2 => 2, 1 => 1", &(), 87882.20162433386);
    opens::<Su3, f64>("v1-su3.npz", "[1,0] => 1, [1,1] => 1", &(), 108693.35668209712);
    let group = FiniteGroup::point_group("C3v").unwrap();
    opens::<GroupIrrep, Complex64>("v1-group.npz", "A2 => 2, E => 1", &group, 88447.31473178066);
}

#[test]
fn fermionic() {
    let text = "(even, 0, 0) => 2, (odd, 1, 1/2) => 1";
    opens::<(FermionParity, U1, Su2), Complex64>(
        "v1-fermions.npz",
        text,
        &((), (), ()),
        38318.70095093258,
    );
}

#[test]
fn anyonic() {
    opens::<Fibonacci, Complex64>("v1-fibonacci.npz", "1 => 1, τ => 2", &(), 390242.50876512204);
    let ising = Table::from_sector::<Ising>(&()).unwrap();
    opens::<TableSector, Complex64>("v1-table.npz", "2 => 2, 3 => 1", &ising, 142293.61591678858);
}

/// The toric code, in which either `e` gives a sign as it passes `m`, or the other way round.
fn toric_code(e: usize, m: usize) -> BraidedTable {
    let mut builder = Table::builder(4);
    for (a, b, c) in itertools::iproduct!(0..4, 0..4, 0..4) {
        let vertex = [a, b, a ^ b].map(|x| x + 1);
        builder.n(vertex, 1).r(vertex, [1; 2], if a & e != 0 && b & m != 0 { -1.0 } else { 1.0 });
        builder.f([a, b, c, a ^ b ^ c, a ^ b, b ^ c].map(|x| x + 1), [1; 4], 1.0);
    }
    builder.build().unwrap().try_into().unwrap()
}

/// Release 0.1.0 read the files of this table as `toric_code(2, 1)`, and saved that fingerprint.
#[test]
fn over_a_table_whose_braiding_was_misread() -> Result<()> {
    let (table, text) = (toric_code(1, 2), "2 => 1, 3 => 2");
    let (path, expected) = (fixture("v1-braided-table.npz"), labelled(text, &table));
    assert_eq!(TensorMap::<BraidedTableSector>::load_with(&path, &table)?, expected);
    let any = Symmetry::from(table);
    assert_eq!(TensorMap::<AnySector>::load_with(&path, &any)?, labelled(text, &any));
    let json = std::fs::read_to_string(fixture("v1-braided-table.json")).unwrap();
    let json = &mut serde_json::Deserializer::from_str(&json);
    assert_eq!(TensorMap::deserialize_with(json, &table).unwrap(), expected);

    let load = |path, table| TensorMap::<BraidedTableSector>::load_with(path, &table);
    assert_eq!(load(&path, toric_code(2, 1))?, labelled(text, &toric_code(2, 1)));
    assert_refused(load(&path, toric_code(1, 1)), ErrorKind::Format, "its gauge is");
    // A new file is of one table only.
    let (_folder, new) = scratch();
    expected.save(&new)?;
    assert_eq!(load(&new, table)?, expected);
    assert_refused(load(&new, toric_code(2, 1)), ErrorKind::Format, "its gauge is");
    Ok(())
}

/// The first factor came from files and was misread, and the last was built in memory.
#[test]
fn over_a_product_with_such_a_table() -> Result<()> {
    type Product = (BraidedTableSector, U1, TimeReversed<BraidedTableSector>);
    let (table, text) = (toric_code(1, 2), "(2, 0, 3) => 1, (3, 1, 4) => 1");
    let (path, context) = (fixture("v1-braided-tables.npz"), (table, (), table));
    assert_eq!(TensorMap::<Product>::load_with(&path, &context)?, labelled(text, &context));
    let any = Symmetry::from(table);
    let any = Symmetry::product([any, "U1".parse()?, any.time_reversed()?]);
    assert_eq!(TensorMap::<AnySector>::load_with(&path, &any)?, labelled(text, &any));
    let other = TensorMap::<Product>::load_with(&path, &(table, (), toric_code(1, 1)));
    assert_refused(other, ErrorKind::Format, "its gauge is");
    Ok(())
}

#[test]
fn a_set() {
    let [v, w] = ["0 => 1, 1 => 2", "2 => 1"].map(|text| text.parse::<Space<U1>>().unwrap());
    let diagonal = DiagonalTensor::from_entries(&v.dual(), vec![0.5, 0.25, 0.125]).unwrap();
    let legless = TensorMap::from_scalar(Complex64::new(-3.0, 0.1));
    let blockless = TensorMap::<U1>::zeros([&v], [&w]).unwrap();
    let set = TensorSet::<U1>::load(fixture("v1-set.npz")).unwrap();
    assert_eq!(set.get("diagonal"), Ok(diagonal));
    assert_eq!(set.get("legless"), Ok(legless));
    assert_eq!(set.get("blockless"), Ok(blockless));
    assert_eq!(set.metadata("sweep"), Some("7"));
}

#[test]
fn a_set_with_values_and_several_units() -> Result<()> {
    let set = TensorSet::<IsingBimodule>::load(fixture("v1-multi-fusion.npz"))?;
    let v: Space<IsingBimodule> = "σ[0,1] => 1, ψ[1,1] => 2".parse()?;
    let counting: TensorMap<IsingBimodule> = set.get("counting")?;
    assert_eq!(counting.space(), TensorMap::<_>::identity([&v])?.space());
    assert_eq!(counting.entry(&["ψ[1,1]".parse()?], &["ψ[1,1]".parse()?], &[1, 0])?, 3.0);
    assert_eq!(set.get::<TensorMap<_>>("closed")?.entries(), [0.0, 2.0]);
    assert_eq!(set.get("number"), Ok(TensorMap::from_scalar(7.0)));
    assert_eq!(set.value::<Vec<f64>>("energies")?, [-0.5, 0.1]);
    assert_eq!((set.value::<usize>("sweep")?, set.value::<String>("name")?), (7, "7".to_owned()));
    Ok(())
}
