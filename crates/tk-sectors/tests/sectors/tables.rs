use std::fs;
use std::path::PathBuf;

use itertools::{Itertools, iproduct};
use tempfile::TempDir;
use tk_sectors::*;

const N: &str = "Nabc.txt";
const F: &str = "0/F.txt";
const R: &str = "0/0/R.txt";

fn braided<S: Braided<Context = ()>>() -> Table {
    BraidedTable::from_sector::<S>(&()).unwrap().table()
}

fn written(table: Table) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = table.write(&folder).unwrap();
    (folder, path)
}

/// Writes Ising, changes the text of some files, and reads it again.
fn reread<B: AsRef<[u8]>>(files: &[&str], change: impl Fn(&str) -> B) -> Result<Table> {
    let (folder, path) = written(braided::<Ising>());
    for file in files.iter().map(|file| folder.path().join(file)) {
        fs::write(&file, change(&fs::read_to_string(&file).unwrap())).unwrap();
    }
    Table::read(path)
}

#[track_caller]
fn refused<T: std::fmt::Debug>(outcome: Result<T>, kind: ErrorKind, expected: &str) {
    let error = outcome.expect_err(expected);
    assert!(error.to_string().contains(expected), "`{error}` does not say `{expected}`");
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().len() < 1000, "{expected}: the message is too long");
}

#[test]
fn tables_pass_the_kit() -> Result<()> {
    check_sector!(BraidedTableSector, context = BraidedTable::from_sector::<A4>(&())?)?;
    check_sector!(TableSector, context = Table::from_sector::<TwistedZn<3, 1>>(&())?)?;
    check_sector!(TableSector, context = Table::builder(1).build()?)
}

#[test]
fn files_hold_multiplicities_in_the_published_columns() -> Result<()> {
    let table = braided::<A4>();
    let (folder, path) = written(table);
    let irreps: Vec<A4> = A4::list(&()).collect();
    for line in fs::read_to_string(folder.path().join(F)).unwrap().lines() {
        let fields: Vec<f64> = line.split(' ').map(|field| field.parse().unwrap()).collect();
        let [a, b, c, d, alpha, e, beta, mu, f, nu] =
            std::array::from_fn(|k| fields[k] as usize - 1);
        let [a, b, c, d, e, f] = [a, b, c, d, e, f].map(|k| &irreps[k]);
        assert_eq!(A4::f_symbol(a, b, c, d, e, f)[[alpha, beta, mu, nu]].re, fields[10]);
    }
    assert_eq!(Table::read(&path)?, table);
    assert_eq!(BraidedTable::read(path.join("R.txt"))?.table(), table);
    assert_eq!(Table::read(folder.path().join(F))?, Table::from_sector::<A4>(&())?);
    refused(BraidedTable::read(folder.path().join("0")), ErrorKind::Argument, "no braiding");
    refused(table.write(&folder), ErrorKind::Io, "exists already");
    Ok(())
}

fn fixture(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "fixtures", name].iter().collect()
}

fn r(table: Table, labels: [usize; 3]) -> Symbol<2> {
    let [a, b, c] = labels.map(|label| table.sector(label).unwrap().try_into().unwrap());
    BraidedTableSector::r_symbol(&a, &b, &c)
}

/// Checks that each row of an `R.txt` holds the table's symbol of `b ⊗ a`.
#[track_caller]
fn assert_rows_are_on_b_a(table: Table, path: PathBuf) {
    for line in fs::read_to_string(path).unwrap().lines() {
        let fields: Vec<f64> = line.split(' ').map(|field| field.parse().unwrap()).collect();
        let [a, b, c, alpha, mu] = std::array::from_fn(|k| fields[k] as usize);
        let found = r(table, [b, a, c])[[alpha - 1, mu - 1]];
        assert_eq!(found, Complex64::new(fields[5], fields[6]), "{line}");
    }
}

#[test]
fn the_vertex_of_r_is_on_b_a() -> Result<()> {
    let table = Table::read(fixture("ising-complex-gauge/0/0"))?;
    assert_rows_are_on_b_a(table, fixture("ising-complex-gauge").join(R));
    let (folder, path) = written(table);
    let r_path = folder.path().join(R);
    assert_rows_are_on_b_a(table, r_path.clone());
    assert_eq!(Table::read(&path)?, table);

    // Python spells numbers as release 0.1.0 did, and then the axioms decide.
    let text = fs::read_to_string(&r_path).unwrap();
    fs::write(&r_path, text.replace(" 0\n", " 0.0\n")).unwrap();
    assert_eq!(Table::read(&path)?, table);
    let exchange = |line: &str| format!("{} {}{}", &line[2..3], &line[..1], &line[3..]);
    fs::write(&r_path, text.lines().map(exchange).join("\n")).unwrap();
    refused(Table::read(&path), ErrorKind::Axiom, "with the columns a and b exchanged");
    Ok(())
}

/// Release 0.1.0 wrote these folders. Never write them again.
#[test]
fn folders_of_the_first_release_give_the_table_that_was_written() -> Result<()> {
    let ising = Table::read(fixture("ising-complex-gauge/0/0"))?;
    assert_eq!(Table::read(fixture("v1-ising-complex-gauge/0/0"))?, ising);

    // Its F is real, so the axioms hold for either reading.
    let toric = Table::read(fixture("v1-toric-code/0/0"))?;
    assert_eq!([[2, 3, 4], [3, 2, 4]].map(|abc| r(toric, abc)[[0, 0]].re), [-1.0, 1.0]);
    let (folder, path) = written(toric);
    assert_rows_are_on_b_a(toric, folder.path().join(R));
    assert_eq!(Table::read(&path)?, toric);
    let old = fs::read_to_string(fixture("v1-toric-code").join(R)).unwrap();
    fs::write(folder.path().join(R), format!("# toric\n{old}").replace('\n', "\r\n")).unwrap();
    assert_eq!(Table::read(&path)?, toric);
    Ok(())
}

/// Runs itself again under a limit on the size of files, which kills the process or, if that signal
/// is ignored, fails the write as a full disk does.
#[cfg(unix)]
#[test]
fn a_write_that_fails_or_is_killed_can_be_tried_again() {
    const FOLDER: &str = "TENSORKIT_TEST_WRITE_TO";
    let table = braided::<A4>();
    if let Some(folder) = std::env::var_os(FOLDER) {
        return refused(table.write(folder), ErrorKind::Io, "too large");
    }
    for (trap, survives) in [("trap '' XFSZ;", true), ("", false)] {
        let folder = tempfile::tempdir().unwrap();
        let script = format!("{trap} ulimit -c 0; ulimit -f 1; exec \"$0\" a_write_that_fails");
        let run = std::process::Command::new("sh")
            .args(["-c", &script])
            .arg(std::env::current_exe().unwrap())
            .env(FOLDER, folder.path())
            .output();
        assert_eq!(run.unwrap().status.success(), survives);
        assert!([N, F, R].iter().all(|file| !folder.path().join(file).exists()));
        let count = |inner| fs::read_dir(folder.path().join(inner)).unwrap().count();
        assert_eq!(count("0"), usize::from(!survives));
        assert_eq!(table.write(&folder).and_then(Table::read), Ok(table));
        assert_eq!(["", "0", "0/0"].map(count), [2, 2, 1]);
    }
}

#[test]
fn a_write_completes_its_own_files_and_no_others() {
    let table = braided::<Ising>();
    let (folder, path) = written(table);
    // It was killed before its last rename.
    let staged = folder.path().join(".Nabc.txt.tmp");
    fs::rename(folder.path().join(N), &staged).unwrap();
    let busy = fs::File::open(&staged).unwrap();
    busy.lock().unwrap();
    refused(table.write(&folder), ErrorKind::Io, "is being written");
    busy.unlock().unwrap();
    refused(braided::<Fibonacci>().write(&folder), ErrorKind::Io, "F.txt exists already");
    assert_eq!(table.write(&folder), Ok(path.clone()));
    assert_eq!(Table::read(path), Ok(table));
}

#[test]
fn a_header_says_where_the_columns_are() {
    let header = |text: &str| match text.lines().next().unwrap().split(' ').count() {
        4 => "a b c N",
        7 => "a b c α μ ReR ImR",
        _ => "A B C D alpha E beta mu F nu real imag",
    };
    let each = |text: &str, change: fn(usize, &str) -> String| {
        let lines = [header(text)].into_iter().chain(text.lines());
        lines.enumerate().map(|(k, line)| change(k, line)).join("\n")
    };
    let changes: [fn(usize, &str) -> String; 4] = [
        |_, line| line.rsplit(' ').join(" "),
        |k, line| format!("{}{}", if k == 0 { "# " } else { "" }, line.rsplit(' ').join("\t")),
        |k, line| format!("{},{}", if k == 0 { "" } else { "7" }, line.replace(' ', ",")),
        |_, line| format!("\"a remark, or two\",{}", line.replace(' ', ",")),
    ];
    for change in changes {
        assert_eq!(reread(&[N, F, R], |text| each(text, change)), Ok(braided::<Ising>()));
    }
}

#[test]
fn untidy_files_give_the_same_table() {
    let exponents = |text: &str, mark: &str| {
        let number =
            |field: &str| format!("{:e}", field.parse::<f64>().unwrap()).replace('e', mark);
        text.lines().map(|line| line.split(' ').map(number).join(" ")).join("\n")
    };
    let changes: [&dyn Fn(&str) -> String; 14] = [
        &|text| text.replace(' ', ";").replace('.', ","),
        &|text| text.replace(' ', "\t").replace('.', ","),
        &|text| format!("```text\n{text}```\n"),
        &|text| format!("3 sectors of the Ising model\n{text}"),
        &|text| format!("\u{feff}{}", text.replace('\n', "\r\n")),
        &|text| text.replace('\n', "\r"),
        &|text| text.replace(' ', " \t").replace('\n', " \n\n  "),
        &|text| format!("Ising anyons\na b c …\n{text}# the end"),
        &|text| text.replace('\n', " % a remark\n"),
        &|text| text.replace(' ', ",").replace('-', "−"),
        &|text| text.lines().rev().join("\n").replace(" 0.0", " -0"),
        &|text| exponents(text, "E"),
        &|text| exponents(text, "D"),
        &|text| exponents(text, "*^"),
    ];
    for change in changes {
        assert_eq!(reread(&[N, F, R], change), Ok(braided::<Ising>()));
    }
    let utf16 = |text: &str| {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect_vec()
    };
    assert_eq!(reread(&[N, F, R], utf16), Ok(braided::<Ising>()));
}

#[test]
fn damage_is_named_by_file_and_line_or_by_equation() {
    use ErrorKind::{Axiom, Format, TooLarge};
    let row = "2 3 2 3 1 2 1 1 2 1 -1.0 0.0\n";
    let long = "x".repeat(3 << 20);
    let cases = [
        (N, "2 2 3 1", "2 2 4 1", Format, "Nabc.txt, line 6: label 4 is out of range"),
        (N, "2 2 3 1", "2 0 3 1", Format, "line 6: label 0 is out of range"),
        (N, "2 2 3 1", "2 2 3 -1", Format, "line 6: `-1` in column 4"),
        (N, "2 2 3 1", "2 2.5 3 1", Format, "line 6: `2.5` in column 2"),
        (N, "2 2 3 1", "2 2 3", Format, "line 6: a row has the 4 columns"),
        (N, "2 2 3 1", "2 2 3 1\n2 2 3 2", Format, "line 7: line 6 has the same labels"),
        (N, "2 2 3 1", "2 2 3 99999999999999999999999", TooLarge, "line 6: multiplicity"),
        (N, "2 2 3 1", "1 4000000000 4000000000 1", TooLarge, "limit on rank, 32"),
        (N, "1 1 1 1", "#N/A 1 1 1", Axiom, "line 1 was skipped, since `#N/A` in column 1"),
        (N, "2 2 3 1", &format!("2 2 3 {long}"), Format, "line 6: `xxx"),
        (N, "2 2 3 1", &"2 ".repeat(1 << 20), Format, "and this has 1048576"),
        (N, "2 2 3 1\n", "", Axiom, "Nabc.txt: associativity of N fails at a = 2"),
        (N, "3 3 1 1\n", "", Axiom, "Nabc.txt: the law of duals fails at a = 3"),
        (N, "1 1 1 1\n", "", Axiom, "Nabc.txt: the unit law fails at a = 1"),
        (F, row, "", Format, "F.txt: the row for a = 2, b = 3, c = 2, d = 3, e = 2, f = 2"),
        (F, row, "2 3 2 3 1 2 1 1 2 1 1 0\n", Axiom, "F.txt: the pentagon equation fails at a = 2"),
        (F, row, "2 3 2 3 1 2 1 1 2 1 -0.99999 0\n", Axiom, "F.txt: unitarity of F"),
        (F, row, "2 3 2 3 1 2 1 1 2 1 NaN 0\n", Format, "not a finite number"),
        (F, row, "2 3 2 3 1 2 1 1 2 1 -1,0 0\n", Format, "decimals take a point"),
        (F, row, "2 3 2 3 2 2 1 1 2 1 -1 0\n", Format, "vertex label 2 is out of range"),
        (F, row, "2 3 2 3 1 1 1 1 2 1 -1 0\n", Format, "forbid this channel"),
        (F, "1 1 2 2 1 1 1 1 2 1 1", "1 1 2 2 1 1 1 1 2 1 -1", Axiom, "the triangle equation"),
        (R, "3 3 1 1 1 -1", "3 3 1 1 1 1", Axiom, "R.txt: the first hexagon equation"),
        (R, "1 1 1 1 1 1.0", "l 1 1 1 1 1.0", Format, "R.txt: the row for a = 1, b = 1, c = 1"),
    ];
    for (file, old, new, kind, expected) in cases {
        refused(reread(&[file], |text| text.replace(old, new)), kind, expected);
    }
    refused(reread(&[N], |_| ""), Format, "no rule `1 1 1 1`");
    refused(reread(&[R], |_| ""), Format, "R.txt: it holds no rows");
    refused(TableSector::parse(&long, &braided::<Ising>()), ErrorKind::Parse, "is not a sector");
    let (folder, path) = written(braided::<Ising>());
    refused(Table::read(&folder), ErrorKind::Io, "is not an F.txt");
    refused(Table::read(path.join("absent")), ErrorKind::Io, "absent");
    fs::remove_file(folder.path().join(N)).unwrap();
    refused(Table::read(path), ErrorKind::Io, "needs the file Nabc.txt");
}

#[test]
fn large_tables_are_refused_from_their_fusion_rules() {
    refused(Table::from_sector::<U1>(&()), ErrorKind::TooLarge, "limit on rank");
    refused(Table::builder(usize::MAX).build(), ErrorKind::TooLarge, "limit on rank");
    refused(Table::from_sector::<Su2k<30>>(&()), ErrorKind::TooLarge, "entries of F");
    let mut dense = Table::builder(32);
    for abc in iproduct!(2..=32, 2..=32, 2..=32) {
        dense.n(abc.into(), 16);
    }
    refused(dense.build(), ErrorKind::TooLarge, "entries of F");
}

#[test]
fn the_builder_fills_in_the_unit_and_nothing_else() -> Result<()> {
    let mut builder = Table::builder(4);
    let irreps: Vec<A4> = A4::list(&()).collect();
    for (a, b, c) in iproduct!(2..=4, 2..=4, 1..=4) {
        builder.n([a, b, c], A4::n_symbol(&irreps[a - 1], &irreps[b - 1], &irreps[c - 1]));
    }
    refused(builder.build(), ErrorKind::Format, "F: the row for a = 2, b = 2, c = 2");
    for labels in iproduct!(2..=4, 2..=4, 2..=4, 1..=4, 1..=4, 1..=4).map(<[usize; 6]>::from) {
        let [a, b, c, d, e, f] = labels.map(|k| &irreps[k - 1]);
        for (index, value) in A4::f_symbol(a, b, c, d, e, f).entries() {
            builder.f(labels, index.map(|mu| mu + 1), value);
        }
    }
    let gauge = |table: Table| table.sector(4).map(|triplet| TableSector::gauge(&[triplet]));
    assert_eq!(gauge(builder.build()?)?, gauge(Table::from_sector::<A4>(&())?)?);
    refused(builder.r([2, 2, 3], [1; 2], 1.0).build(), ErrorKind::Format, "R: the row for");
    Ok(())
}

#[test]
fn a_group_that_does_not_commute_has_no_braiding() -> Result<()> {
    let group: Vec<Vec<usize>> = (0..3).permutations(3).collect();
    let times = |a: usize, b: usize| {
        let product: Vec<usize> = group[b - 1].iter().map(|&k| group[a - 1][k]).collect();
        group.iter().position(|g| *g == product).unwrap() + 1
    };
    let mut builder = Table::builder(6);
    for (a, b, c) in iproduct!(1..=6, 1..=6, 1..=6) {
        let (e, f) = (times(a, b), times(b, c));
        builder.n([a, b, e], 1).f([a, b, c, times(e, c), e, f], [1; 4], 1.0);
    }
    check_sector!(TableSector, context = builder.build()?)?;
    for (a, b) in iproduct!(1..=6, 1..=6) {
        builder.r([a, b, times(a, b)], [1; 2], 1.0);
    }
    refused(builder.build(), ErrorKind::Axiom, "commutativity of N");
    Ok(())
}

#[test]
fn sectors_belong_to_their_table_and_the_unit_to_all() -> Result<()> {
    let (ising, planar) = (braided::<Ising>(), Table::from_sector::<Ising>(&())?);
    let (sigma, other) = (ising.sector(2)?, planar.sector(2)?);
    assert_eq!(ising.sector(1)?, planar.sector(1)?);
    assert_eq!(sigma.fusion_outputs(&sigma).collect_vec(), [TableSector::unit(), ising.sector(3)?]);
    assert_ne!(sigma, other);
    refused(sigma.check_fusion(&other), ErrorKind::Fusion, "different tables");
    assert_eq!(TableSector::n_symbol(&sigma, &other, &TableSector::unit()), 0);
    assert_eq!(TableSector::from(BraidedTableSector::try_from(sigma)?), sigma);
    refused(BraidedTableSector::try_from(other), ErrorKind::Argument, "no braiding");
    refused(TableSector::parse("4", &ising), ErrorKind::Parse, "`4`");
    refused(ising.sector(0), ErrorKind::Argument, "no sector 0");

    // Saved tensors hold the fingerprint, and the order of tables follows it.
    assert_eq!(TableSector::gauge(&[TableSector::unit(), sigma]), "0a46eebb251029e9");
    assert_eq!(sigma.cmp(&other), TableSector::gauge(&[sigma]).cmp(&TableSector::gauge(&[other])));
    Ok(())
}
