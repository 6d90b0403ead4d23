//! Categories with several units.

use std::f64::consts::SQRT_2;
use std::fs;

use itertools::{Itertools, iproduct};
use tk_sectors::ErrorKind::*;
use tk_sectors::*;

use crate::several_units::{Spoiled, three_units};

#[track_caller]
fn assert_error<X: std::fmt::Debug>(result: Result<X>, kind: ErrorKind, cause: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(cause), "{error}");
}

#[test]
fn the_ising_bimodule_has_six_sectors() -> Result<()> {
    let sectors = IsingBimodule::list(&()).collect_vec();
    let labels = sectors.iter().map(Sector::label).join(" ");
    assert_eq!(labels, "1[0,0] 1[1,1] σ[0,1] σ[1,0] ψ[0,0] ψ[1,1]");
    assert!(sectors.is_sorted());
    assert!(sectors.iter().map(Sector::dim).eq([1.0, 1.0, SQRT_2, SQRT_2, 1.0, 1.0]));
    assert!(sectors.iter().positions(Sector::is_unit).eq([0, 1]));
    assert!(sectors.iter().map(Sector::frobenius_schur_indicator).eq([1, 1, 0, 0, 1, 1]));
    for (a, b) in iproduct!(&sectors, &sectors) {
        assert_eq!(a.fusion_outputs(b).next().is_some(), a.right_unit() == b.left_unit());
    }
    for text in ["sigma[0, 1]", " 'σ(0,1)'", "IsingBimodule(σ[0,1])"] {
        assert_eq!(text.parse::<IsingBimodule>()?, sectors[2]);
    }
    assert_error("σ".parse::<IsingBimodule>(), Parse, "as in 1[0,0]");
    assert_error("(1, 1, 1)".parse::<IsingBimodule>(), Parse, "as in 1[0,0]");
    assert_error("σ[0,0]".parse::<IsingBimodule>(), Parse, "as σ[0,1] is");
    assert_error("ψ[2,2]".parse::<IsingBimodule>(), Parse, "as ψ[1,1] is");
    assert_error(IsingBimodule::new(2, Ising::One), Argument, "no unit 2");
    Ok(())
}

/// The permutations of three things, as a category and as its own grading.
struct Permutations;

impl Grading for Permutations {
    type Sector = TableSector;

    const ORDER: usize = 6;

    fn name() -> String {
        "Permutations".to_owned()
    }

    fn grade(sector: &TableSector) -> usize {
        sector.label().parse::<usize>().unwrap() - 1
    }

    fn product(left: usize, right: usize) -> usize {
        let all = (0..3).permutations(3).collect_vec();
        let product = all[right].iter().map(|&k| all[left][k]).collect_vec();
        all.iter().position(|other| *other == product).unwrap()
    }
}

fn permutations() -> Result<Table> {
    let (mut builder, product) = (Table::builder(6), Permutations::product);
    for (a, b, c) in iproduct!(0..6, 0..6, 0..6) {
        let (e, f) = (product(a, b), product(b, c));
        builder.n([a, b, e].map(|x| x + 1), 1);
        builder.f([a, b, c, product(e, c), e, f].map(|x| x + 1), [1; 4], 1.0);
    }
    builder.build()
}

/// Fusion does not respect it.
struct OddFermion;

impl Grading for OddFermion {
    type Sector = Ising;

    const ORDER: usize = 2;

    fn name() -> String {
        "OddFermion".to_owned()
    }

    fn grade(sector: &Ising) -> usize {
        usize::from(*sector == Ising::Psi)
    }
}

#[test]
fn the_axioms_hold() -> Result<()> {
    check_sector!(IsingBimodule)?;
    check_sector!((IsingBimodule, Fibonacci))?;
    check_sector!(TableSector, context = three_units())?;
    check_sector!(AnySector, context = three_units().into())?;
    let (group, table) = (permutations()?, three_units());
    let sectors = MultiFusion::<Permutations>::list(&group).collect_vec();
    check_sector!(MultiFusion<Permutations>, context = group, sectors = sectors)?;
    assert_eq!((table.rank(), table.sector(18)?.units().count()), (18, 3));
    Ok(())
}

#[test]
fn the_axioms_fail_for_wrong_data() {
    assert_error(check_sector!(Spoiled), Axiom, "unitarity of F");
    assert_error(Table::from_sector::<Spoiled>(&()), Axiom, "unitarity of F");
    assert_error(check_sector!(MultiFusion<OddFermion>), Axiom, "OddFermion");
}

#[test]
fn tables_are_written_read_and_checked() -> Result<()> {
    for table in [Table::from_sector::<IsingBimodule>(&())?, three_units()] {
        let folder = tempfile::tempdir().unwrap();
        let path = table.write(folder.path())?.join("F.txt");
        assert_eq!(Table::read(&path)?, table);

        // Negate the last entry.
        let text = fs::read_to_string(&path).unwrap();
        let (head, last) = text.trim_end().rsplit_once('\n').unwrap();
        let mut words = last.split(' ').map(str::to_owned).collect_vec();
        words[10..].iter_mut().for_each(|x| *x = (-x.parse::<f64>().unwrap()).to_string());
        fs::write(&path, format!("{head}\n{}\n", words.join(" "))).unwrap();
        assert_error(Table::read(&path), Axiom, "F.txt");
    }
    Ok(())
}

/// One sector between each two of three units.
fn matrix_units() -> TableBuilder {
    let (mut builder, label) = (Table::builder(9), |i: usize, j: usize| 3 * i + j + 1);
    for (i, j, k, l) in iproduct!(0..3, 0..3, 0..3, 0..3) {
        builder.n([label(i, j), label(j, k), label(i, k)], 1);
        if i != j && j != k && k != l {
            let sectors = [(i, j), (j, k), (k, l), (i, l), (i, k), (j, l)];
            builder.f(sectors.map(|(left, right)| label(left, right)), [1; 4], 1.0);
        }
    }
    builder
}

#[test]
fn the_units_of_a_table_follow_from_its_rules() -> Result<()> {
    let table = matrix_units().build()?;
    let sector = table.sector(6)?;
    assert_eq!(sector.units().join(" "), "1 5 9");
    assert_eq!([sector.left_unit(), sector.right_unit(), sector.dual()].iter().join(" "), "5 9 8");
    assert_error(sector.check_fusion(&TableSector::unit()), Fusion, "several units");
    assert_error(matrix_units().n([2, 2, 3], 1).build(), Axiom, "must be empty");
    assert_error(matrix_units().r([1, 1, 1], [1; 2], 1.0).build(), Axiom, "cannot have a braiding");
    assert_error(Table::builder(2).n([2, 2, 2], 1).build(), Axiom, "duals");
    Ok(())
}

#[test]
fn a_grading_is_checked() -> Result<()> {
    let ising = Table::from_sector::<Ising>(&())?;
    assert_eq!(ising.multi_fusion(&[0, 0, 0])?, ising);
    assert_error(ising.multi_fusion(&[0, 0, 1]), Argument, "no grading");
    assert_error(ising.multi_fusion(&[0, 1]), Argument, "a grade for each sector");
    assert_error(ising.multi_fusion(&[1, 0, 1]), Argument, "count from 0");
    assert_error(ising.multi_fusion(&[0, usize::MAX, 0]), Argument, "without a gap");
    assert_error(three_units().multi_fusion(&[0; 18]), Argument, "already");
    assert_error(permutations()?.multi_fusion(&[0, 1, 2, 3, 4, 5]), TooLarge, "36 sectors");
    Ok(())
}
