//! Running the sector checks on a folder of category tables.

use std::io::Write;
use std::path::Path;

use tk_sectors::{BraidedTable, BraidedTableSector, Sector, Table, TableSector, check};
use walkdir::WalkDir;

use crate::Result;

/// Checks each `F.txt` and `R.txt` under `folder`, and returns whether all passed. The braidings
/// of a category that fails count as failed too.
pub fn check(folder: &Path, output: &mut impl Write) -> Result<bool> {
    let (mut categories, mut braidings, mut failed) = (0, 0, 0);
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name() {
        let path = entry?.into_path();
        let outcome = if path.ends_with("F.txt") {
            categories += 1;
            check_category(&path)
        } else if path.ends_with("R.txt") {
            braidings += 1;
            check_braiding(&path)
        } else {
            continue;
        };
        match outcome {
            Ok(()) => writeln!(output, "ok      {}", path.display())?,
            Err(error) => {
                failed += 1;
                writeln!(output, "FAILED  {}\n        {error}", path.display())?;
            }
        }
    }
    if categories + braidings == 0 {
        return Err(format!("there is no F.txt or R.txt under {}", folder.display()).into());
    }
    writeln!(output, "{categories} categories, {braidings} braidings, {failed} failed")?;
    Ok(failed == 0)
}

fn check_category(path: &Path) -> tk_sectors::Result<()> {
    let table = Table::read(path)?;
    check::planar(&table, &TableSector::list(&table).collect::<Vec<_>>())
}

fn check_braiding(path: &Path) -> tk_sectors::Result<()> {
    let table = BraidedTable::read(path)?;
    check::braided(&table, &BraidedTableSector::list(&table).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use tk_sectors::{A4, Ising, TwistedZn};

    use super::*;

    #[test]
    fn counts_tables_and_goes_on_after_a_wrong_sign() -> Result {
        let temporary = tempfile::tempdir()?;
        let folder = temporary.path();
        let run = || -> Result<(bool, String)> {
            let mut output = Vec::new();
            Ok((check(folder, &mut output)?, String::from_utf8(output)?))
        };
        assert!(run().unwrap_err().to_string().contains("no F.txt"));

        let ising = BraidedTable::from_sector::<Ising>(&())?.table().write(folder.join("a"))?;
        BraidedTable::from_sector::<A4>(&())?.table().write(folder.join("b"))?;
        Table::from_sector::<TwistedZn<3, 1>>(&())?.write(folder.join("c"))?;
        let (passed, output) = run()?;
        assert!(passed && output.ends_with("\n3 categories, 2 braidings, 0 failed\n"), "{output}");

        let r = ising.join("R.txt");
        fs::write(&r, fs::read_to_string(&r)?.replace("3 3 1 1 1 -1", "3 3 1 1 1 1"))?;
        let (passed, output) = run()?;
        assert!(!passed && output.ends_with("\n3 categories, 2 braidings, 1 failed\n"), "{output}");
        assert!(output.contains("hexagon"), "{output}");
        Ok(())
    }
}
