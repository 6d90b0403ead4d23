//! Labels, spaces, names and networks as people type them.

#![cfg(all(feature = "groups", feature = "sun"))]

use std::fmt::Debug;

use tensorkit::ErrorKind;
use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, Symmetry};

fn symmetry(name: &str) -> Symmetry {
    name.parse().unwrap()
}

#[track_caller]
fn assert_says<X: Debug>(result: Result<X>, parts: &[&str]) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Parse, "{error}");
    assert!(parts.iter().all(|part| error.to_string().contains(part)), "{error}");
}

/// The label that a text gives, which must be the same for the type and for its `Symmetry`.
fn label<S: Sector<Context: Default>>(text: &str) -> Result<String> {
    let found = S::parse(text, &Default::default()).map(|sector| sector.label());
    assert_eq!(found, symmetry(&S::name()).sector(text).map(|sector| sector.label()));
    found
}

/// Likewise for a space.
fn space<S: Sector<Context: Default>>(text: &str) -> Result<String> {
    let found = text.parse::<Space<S>>().map(|v| v.to_string());
    let any = Space::<AnySector>::parse_with(text, &symmetry(&S::name()));
    assert_eq!(found, any.map(|v| v.to_string()));
    found
}

#[track_caller]
fn all_give(read: fn(&str) -> Result<String>, expected: &str, texts: &[&str]) {
    for text in texts {
        assert_eq!(read(text).as_deref(), Ok(expected), "{text}");
    }
}

#[track_caller]
fn all_fail(read: fn(&str) -> Result<String>, parts: &[&str], texts: &[&str]) {
    texts.iter().for_each(|text| assert_says(read(text), parts));
}

#[test]
fn numbers_are_read_exactly() {
    let half = ["1//2", ".5", "0.50", "+.5", "5e-1", "5.000000000000000000E-01", "2/4", "1⁄2", "½"];
    all_give(label::<Su2>, "1/2", &half);
    all_give(label::<Su2>, "3/2", &["1.50", "3 // 2", "(3/2)", "'3/2'", "\u{feff}１.５", "0.15e1"]);
    all_give(label::<U1>, "-1/2", &["-.5", "−1//2", "–0.5", "- 1/2", "“-1/2”"]);
    all_give(label::<U1>, "1000", &["1000.", "1_000", "1e3", "1000//1", "+1000.00"]);
    all_give(label::<Z3>, "2", &["2.0", "−1", "(2,)", "ZNIrrep{3}(2)", "Irrep[ℤ₃](2)"]);
    all_give(label::<FermionNumber>, "-3", &["-3.0", "fU1(-3)"]);
    all_give(label::<Su2k<3>>, "3/2", &["1.50", "SU2_3(3//2)"]);
    let wrong = [".", "e1", "1e", "0.51", "0.5000000000000000001", "1/0", "1///2", "1,5", "1 5"];
    all_fail(label::<U1>, &["not a U(1) charge"], &wrong);
    all_fail(
        label::<U1>,
        &[],
        &["--1", "1/-2", "1.-5", "_1", "1_", "1._5", "+.", "1e99", "nan", "(1]"],
    );
    all_fail(label::<Z3>, &["integer"], &["1.5", "1/2"]);
}

#[test]
fn names_of_sectors_take_any_case_and_typesetting() -> Result<()> {
    all_give(label::<FermionParity>, "even", &["Even", " EVEN ", "False", "FermionParity(0)"]);
    all_give(label::<FermionParity>, "odd", &["Odd", "'odd'", ":odd", "fZ2(true)"]);
    all_give(label::<Fibonacci>, "τ", &["Tau", ":τ", "FibonacciAnyon(:τ)"]);
    all_give(label::<Ising>, "σ", &["SIGMA", ":σ"]);
    all_give(label::<Ising>, "1", &["One", ":I"]);
    all_give(label::<A4>, "1''", &["1″", "1′′", "1\"", "1’’", "\"1''\""]);
    all_give(label::<O2>, "0-", &["0⁻", "0^-", "0 −", "(0, 1)"]);
    all_give(label::<O2>, "1/2", &[".5", "Irrep[CU₁](1/2, 2)"]);
    all_give(label::<Dihedral<4>>, "2+", &["2₊", "D4(2+)"]);
    all_give(label::<Su3>, "[1,0]", &["(1,0)", "(1, 0,)", "{1, 0}", "[1 0]", "1,0", "SU3(1, 0)"]);
    all_give(label::<Sun<2>>, "[1]", &["(1)", "(1,)"]);
    let products =
        ["[Odd, .5]", "('odd', 0.5,)", "(FermionParity(1) ⊠ Irrep[SU₂](1/2))", "1, 1//2"];
    all_give(label::<(FermionParity, Su2)>, "(odd, 1/2)", &products);
    all_give(label::<(Su3, U1)>, "([0,1], -1)", &["((0,1), -1)", "(0, 1), −1"]);

    let cubic = FiniteGroup::point_group("O_h")?;
    for text in ["t1u", "T_{1u}", "T₁ᵤ", "'T1u'", "Oh(T1u)"] {
        assert_eq!(cubic.irrep(text)?.label(), "T1u");
    }
    let s4 = FiniteGroup::from_permutations(&[[1, 0, 2, 3], [1, 2, 3, 0]])?;
    assert_eq!(s4.irrep("3₂")?.label(), "3_2");
    assert_says(s4.irrep("32"), &["not an irrep"]);
    Ok(())
}

#[test]
fn spaces_are_read_as_rust_python_and_julia_write_them() -> Result<()> {
    let texts = [
        "0: 2, 1/2: 3",
        "SU2(0 => 2, 1/2 => 3)",
        "su(2) (0=>2, 1//2=>3,)",
        "{0: 2, 0.5: 3}",
        "{\r\n  \"0\": 2,\r\n  \"1/2\": 3\r\n}\r\n",
        "[0 -> 2; .5 → 3.0]",
        "# bond\n0 = 2  # singlets\n1/2 = 3\n",
        "\u{feff}“0：2，½：3”",
        "Rep[SU₂](0=>2, 1/2=>3)",
        "SU2Space(Dict(SU2Irrep(0) => 2, Irrep[SU₂](1/2) => 3))",
        "Su2(0 => 2, 1/2 => 3)''",
    ];
    all_give(space::<Su2>, "Su2(0 => 2, 1/2 => 3)", &texts);
    let duals = ["Rep[U₁](1=>2)'", "U(1)(1: 2)’", "{1: 2}*", "dual(1 => 2)", "U1(1 => 2) '"];
    all_give(space::<U1>, "U1(1 => 2)'", &duals);
    let products = ["Vect[(FermionParity ⊠ Irrep[U₁])]((1, -1)=>2)", "fZ2xU1{('Odd', -1): 2}"];
    all_give(space::<(FermionParity, U1)>, "(FermionParity, U1)((odd, -1) => 2)", &products);
    all_give(space::<Su3>, "Sun<3>([1,0] => 2)", &["(1,0) => 2", "SU3((1,0): 2)", "{(1, 0): 2}"]);
    all_give(space::<Ising>, "Ising(σ => 1)", &["Vect[IsingAnyon](:σ=>1)", ":σ: 1"]);
    all_give(space::<O2>, "O2(0- => 1)", &["0-->1", "0-: 1", "Rep[CU₁]((0, 1)=>1)"]);
    all_give(space::<Trivial>, "Trivial(0 => 3)'", &["(ℂ^3)'"]);
    all_give(space::<U1>, "U1()", &["{}", "Rep[U₁]()"]);

    let open: Space<AnySector> = "Rep[U₁ × SU₂]((−1, 1//2) => 3)'".parse()?;
    assert_eq!(open.to_string(), "(U1, Su2)((-1, 1/2) => 3)'");
    let table = Table::from_sector::<Ising>(&())?;
    let v = Space::<TableSector>::parse_with("{'2': 3}", &table)?;
    assert_eq!(v, Space::new([(table.sector(2)?, 3)])?);

    let wrong = ["0 => 1,5", "0 => 1.5", "0 => 1 1 => 2", "[(0, 2)]", "0 >= 2", "{0: 2", "0 => 1'"];
    all_fail(space::<U1>, &[], &wrong);
    all_fail(
        space::<U1>,
        &[],
        &["U1(0 => 1) ⊗ U1(0 => 1)", "U1(0 => 1, … 3 more)", "0 => ", "# 0 => 1"],
    );
    Ok(())
}

#[test]
fn symmetries_are_named_as_in_papers_and_in_julia() {
    for (name, spellings) in [
        ("Su2", &["SU₂", "SU_2", "SU2Irrep", "Rep[SU₂]", "\"su(2)\"\r\n", "\u{feff}SU2"][..]),
        ("Z12", &["ℤ₁₂", "Z_{12}", "ZNIrrep{12}", "Z12Space"]),
        ("Su2k<3>", &["SU(2)₃", "SU2₃", "SU(2)_{3}"]),
        ("FermionParity", &["fℤ₂", "fermion_parity", "Vect[FermionParity]"]),
        ("(U1, Su2)", &["U₁ × SU₂", "[U1, SU2,]", "ProductSector{Tuple{U1Irrep, SU2Irrep}}"]),
        ("PointGroup<C4v>", &["C_4v", "C_{4v}", "C₄ᵥ"]),
        ("PointGroup<C2v>", &["C₂ᵥ", "C2ᵥ"]),
    ] {
        spellings.iter().for_each(|text| assert_eq!(symmetry(text).to_string(), name, "{text}"));
    }
}

#[test]
fn another_symmetry_in_front_is_named_beside_ours() -> Result<()> {
    all_fail(space::<Su2>, &["of U1", "of Su2"], &["U1(1 => 3)", "Rep[U₁](1=>3)'", "U1(1) => 3"]);
    all_fail(space::<Su2>, &["SO3", "of Su2"], &["SO3(1 => 3)"]);
    all_fail(space::<Z2>, &["of FermionParity", "of Z2"], &["fZ2(1 => 3)"]);
    all_fail(space::<(U1, Su2)>, &["of (Su2, U1)", "of (U1, Su2)"], &["SU2xU1((1, 1) => 3)"]);
    all_fail(label::<FermionSpin>, &["of Su2", "of FermionSpin"], &["SU2(1/2)"]);

    let group = FiniteGroup::point_group("C4v")?;
    assert_eq!(Space::<GroupIrrep>::parse_with("C4v(E => 3)", &group)?.dim(), 6.0);
    assert_says(Space::<GroupIrrep>::parse_with("C3v(E => 3)", &group), &["<C3v>", "<C4v>"]);
    assert_says(Space::<AnySector>::parse_with("C3v(E => 3)", &group.into()), &["<C3v>", "<C4v>"]);
    Ok(())
}

#[test]
fn what_may_mean_two_things_is_refused() {
    all_fail(label::<Su3>, &["ambiguous", "[1,0]"], &["3", "Irrep[SU₃](\"8\")"]);
    all_fail(label::<Sun<2>>, &["ambiguous"], &["1"]);
    all_fail(space::<Sun<2>>, &["ambiguous"], &["1 => 1"]);
    all_fail(label::<O2>, &["ambiguous", "0+ or 0-"], &["0"]);
    all_fail(label::<Dihedral<4>>, &["ambiguous", "2+ or 2-"], &["2"]);
    all_fail(label::<FermionParity>, &["ambiguous"], &["+1", "-1"]);
    all_fail(space::<U1>, &["ambiguous", "2 or 2000"], &["0 => 2.000"]);
}

/// Z3, with labels that hold what other notations give a meaning.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Odd(usize);

impl Sector for Odd {
    type Context = ();

    fn name() -> String {
        "Odd".to_owned()
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        (0..3).map(Self)
    }

    fn unit() -> Self {
        Self(0)
    }

    fn dual(&self) -> Self {
        Self((3 - self.0) % 3)
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        std::iter::once(Self((self.0 + other.0) % 3))
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        Symbol::from_fn(Self::f_shape(a, b, c, d, e, f), |_| 1.0)
    }

    fn label(&self) -> String {
        [":a;−U1(0)", "Up", "uP"][self.0].to_owned()
    }
}

#[test]
fn a_users_own_labels_come_first() -> Result<()> {
    let v = Space::new((0..3).map(|k| ((Odd(k), Odd(0)), k + 1)))?.dual();
    assert_eq!(v.to_string().parse(), Ok(v));
    assert_eq!("{'uP': 2}".parse(), Space::new([(Odd(2), 2)]));
    assert_says(Odd::parse("UP", &()), &["ambiguous", "Up or uP"]);
    Ok(())
}

#[test]
fn einsum_takes_typeset_punctuation() -> Result<()> {
    for text in ["ij, kj* → i; k", "\u{feff}ij,kj∗ −> i;k\r\n", "“ij，kj* - > i;k”"] {
        assert_eq!(Network::einsum(text)?, Network::einsum("ij,kj*->i;k")?, "{text}");
    }
    Ok(())
}

/// In more than linear time, this would not end.
#[test]
fn errors_repeat_little_of_a_long_text() -> Result<()> {
    let table = Table::from_sector::<Ising>(&())?;
    let names = [
        "U1",
        "SU2",
        "fZ2",
        "fU1",
        "Z3",
        "O2",
        "D4",
        "SU3",
        "SU2_3",
        "A4",
        "Ising",
        "Fibonacci",
        "Oh",
        "U1xSU2",
    ];
    let symmetries = names.map(symmetry).into_iter().chain([table.into(), Symmetry::default()]);
    let is_short = |error: Option<tensorkit::Error>| error.unwrap().to_string().len() < 1500;
    let long = |piece: &str| piece.repeat(300_000 / piece.len());
    for symmetry in symmetries {
        assert!(is_short(symmetry.sector(&long("é")).err()), "{symmetry}");
        assert!(is_short(Space::<AnySector>::parse_with(&(long("9") + "x => 1"), &symmetry).err()));
    }
    let nested = [
        long("(") + "?" + &long(")"),
        long("U1(") + "?" + &long(")"),
        "(?)".to_owned() + &long("'"),
    ];
    for text in nested.into_iter().chain(["x", "0 => ", "1 => 1, ", "\0", "ℂ^"].map(long)) {
        assert!(is_short(text.parse::<Space<U1>>().err()));
        assert!(is_short(text.parse::<Space<AnySector>>().err()));
        assert!(is_short(<(U1, Su3)>::parse(&text, &((), ())).err()));
        assert!(is_short(text.parse::<Symmetry>().err()));
        assert!(is_short(FiniteGroup::point_group(&text).err()));
        assert!(is_short(Network::einsum(&(text + "?")).err()));
    }
    let error = "x".repeat(3_000_000).parse::<Su2>().unwrap_err().to_string();
    assert!(error.len() < 200 && error.contains("x…` (3000000 bytes) is not a spin"), "{error}");
    Ok(())
}
