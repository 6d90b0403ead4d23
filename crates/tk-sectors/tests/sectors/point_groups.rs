use itertools::Itertools;
use tk_sectors::*;

use crate::groups::{check_matrices, has_real_vertices};

/// Name, order, number of classes, and the irreps that `(x, y, z)` holds.
const POINT_GROUPS: [(&str, usize, usize, &str); 32] = [
    ("C1", 1, 1, "A"),
    ("Ci", 2, 2, "Au"),
    ("C2", 2, 2, "A B"),
    ("Cs", 2, 2, "A' A''"),
    ("C2h", 4, 4, "Au Bu"),
    ("D2", 4, 4, "B1 B2 B3"),
    ("C2v", 4, 4, "A1 B1 B2"),
    ("D2h", 8, 8, "B1u B2u B3u"),
    ("C4", 4, 4, "A 1E 2E"),
    ("S4", 4, 4, "B 1E 2E"),
    ("C4h", 8, 8, "Au 1Eu 2Eu"),
    ("D4", 8, 5, "A2 E"),
    ("C4v", 8, 5, "A1 E"),
    ("D2d", 8, 5, "B2 E"),
    ("D4h", 16, 10, "A2u Eu"),
    ("C3", 3, 3, "A 1E 2E"),
    ("S6", 6, 6, "Au 1Eu 2Eu"),
    ("D3", 6, 3, "A2 E"),
    ("C3v", 6, 3, "A1 E"),
    ("D3d", 12, 6, "A2u Eu"),
    ("C6", 6, 6, "A 1E1 2E1"),
    ("C3h", 6, 6, "A'' 1E' 2E'"),
    ("C6h", 12, 12, "Au 1E1u 2E1u"),
    ("D6", 12, 6, "A2 E1"),
    ("C6v", 12, 6, "A1 E1"),
    ("D3h", 12, 6, "A2'' E'"),
    ("D6h", 24, 12, "A2u E1u"),
    ("T", 12, 4, "T"),
    ("Th", 24, 8, "Tu"),
    ("O", 24, 5, "T1"),
    ("Td", 24, 5, "T2"),
    ("Oh", 48, 10, "T1u"),
];

/// The irreps in a representation, given by its character.
fn content(group: FiniteGroup, character: impl Fn(&[[f64; 3]; 3]) -> f64) -> Vec<GroupIrrep> {
    let overlap = |&irrep: &GroupIrrep| -> f64 {
        let pairs = group.operations().unwrap().iter().zip(group.characters(irrep).unwrap());
        pairs.map(|(operation, chi)| character(operation) * chi.re).sum()
    };
    group.irreps().filter(|irrep| overlap(irrep) > 0.5).collect()
}

#[test]
fn all_32_match_the_character_tables() -> Result<()> {
    for (name, order, classes, vector) in POINT_GROUPS {
        let group = FiniteGroup::point_group(name)?;
        assert_eq!((group.order(), group.irreps().count()), (order, classes), "{name}");
        let expected: Vec<_> = vector.split(' ').map(|label| group.irrep(label)).try_collect()?;
        let found = content(group, |m| m[0][0] + m[1][1] + m[2][2]);
        assert_eq!(found, expected.into_iter().sorted().collect_vec(), "{name}");
        check_sector!(GroupIrrep, context = group)?;
        check_matrices(group)?;
        assert!(has_real_vertices(group), "{name}");
    }
    Ok(())
}

#[test]
fn labels_follow_the_axes() -> Result<()> {
    for (name, labels) in [("C2v", ["B1", "B2", "A1"]), ("D2h", ["B3u", "B2u", "B1u"])] {
        let group = FiniteGroup::point_group(name)?;
        for (axis, label) in labels.into_iter().enumerate() {
            assert_eq!(content(group, |m| m[axis][axis]), [group.irrep(label)?]);
        }
    }
    let d4h = FiniteGroup::point_group("D4h")?;
    let x2_minus_y2 = content(d4h, |m| m[0][0].powi(2) - m[0][1].powi(2));
    assert_eq!(x2_minus_y2, [d4h.irrep("B1g")?]);
    Ok(())
}

#[test]
fn names() -> Result<()> {
    assert_eq!(FiniteGroup::point_group(" c3i ")?, FiniteGroup::point_group("S6")?);
    assert_ne!(FiniteGroup::point_group("O")?, FiniteGroup::point_group("Td")?);
    assert!(FiniteGroup::point_group("C5v").unwrap_err().to_string().contains("`C5v`"));
    Ok(())
}
