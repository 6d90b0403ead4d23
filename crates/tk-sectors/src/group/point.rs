//! The 32 crystallographic point groups, and Mulliken's names for their irreps.

use std::array::from_fn;

use itertools::{Itertools, iproduct};

use super::cayley::Cayley;
use super::generators::from_matrices;
use super::irreps::Irrep;
use crate::text::{excerpt, loose, unquoted};
use crate::{Result, bail};

pub(super) type Cartesian = [[f64; 3]; 3];

const fn diagonal(x: f64, y: f64, z: f64) -> Cartesian {
    [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]]
}

const fn about_z(cosine: f64, sine: f64, z: f64) -> Cartesian {
    [[cosine, -sine, 0.0], [sine, cosine, 0.0], [0.0, 0.0, z]]
}

const SIN_60: f64 = 0.866_025_403_784_438_6;

const C2: Cartesian = diagonal(-1.0, -1.0, 1.0);
const C3: Cartesian = about_z(-0.5, SIN_60, 1.0);
const C4: Cartesian = about_z(0.0, 1.0, 1.0);
const C6: Cartesian = about_z(0.5, SIN_60, 1.0);
const S4: Cartesian = about_z(0.0, 1.0, -1.0);
const C2_X: Cartesian = diagonal(1.0, -1.0, -1.0);
const C2_Y: Cartesian = diagonal(-1.0, 1.0, -1.0);
const C3_XYZ: Cartesian = [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
const MIRROR_XY: Cartesian = diagonal(1.0, 1.0, -1.0);
const MIRROR_XZ: Cartesian = diagonal(1.0, -1.0, 1.0);
const INVERSION: Cartesian = diagonal(-1.0, -1.0, -1.0);

const GENERATORS: [(&str, &[Cartesian]); 32] = [
    ("C1", &[]),
    ("Ci", &[INVERSION]),
    ("C2", &[C2]),
    ("Cs", &[MIRROR_XY]),
    ("C2h", &[C2, INVERSION]),
    ("D2", &[C2, C2_X]),
    ("C2v", &[C2, MIRROR_XZ]),
    ("D2h", &[C2, C2_X, INVERSION]),
    ("C4", &[C4]),
    ("S4", &[S4]),
    ("C4h", &[C4, INVERSION]),
    ("D4", &[C4, C2_X]),
    ("C4v", &[C4, MIRROR_XZ]),
    ("D2d", &[S4, C2_X]),
    ("D4h", &[C4, C2_X, INVERSION]),
    ("C3", &[C3]),
    ("S6", &[C3, INVERSION]),
    ("D3", &[C3, C2_X]),
    ("C3v", &[C3, MIRROR_XZ]),
    ("D3d", &[C3, C2_X, INVERSION]),
    ("C6", &[C6]),
    ("C3h", &[C3, MIRROR_XY]),
    ("C6h", &[C6, INVERSION]),
    ("D6", &[C6, C2_X]),
    ("C6v", &[C6, MIRROR_XZ]),
    ("D3h", &[C3, C2_X, MIRROR_XY]),
    ("D6h", &[C6, C2_X, INVERSION]),
    ("T", &[C2, C3_XYZ]),
    ("Th", &[C2, C3_XYZ, INVERSION]),
    ("O", &[C4, C3_XYZ]),
    ("Td", &[S4, C3_XYZ]),
    ("Oh", &[C4, C3_XYZ, INVERSION]),
];

pub(super) struct PointGroup {
    pub(super) name: &'static str,
    /// For each element.
    pub(super) operations: Vec<Cartesian>,
}

impl PointGroup {
    pub(super) fn named(text: &str) -> Result<(Cayley, Self)> {
        let key = loose(unquoted(text));
        let wanted = if key == "c3i" { "S6" } else { &key };
        let Some(&(name, generators)) =
            GENERATORS.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted))
        else {
            let names = GENERATORS.iter().map(|(name, _)| name).join(", ");
            bail!(
                Parse,
                "{} is not a crystallographic point group: those are {names}",
                excerpt(text)
            );
        };
        let cayley = from_matrices(&super::complex_rows(generators))?;
        let times = |x: Cartesian, &k: &usize| -> Cartesian {
            from_fn(|i| from_fn(|j| (0..3).map(|m| x[i][m] * generators[k][m][j]).sum()))
        };
        let operation = |word: &Vec<usize>| word.iter().fold(diagonal(1.0, 1.0, 1.0), times);
        let operations = cayley.words.iter().map(operation).collect();
        Ok((cayley, Self { name, operations }))
    }

    /// The first of these operations that the group has, as an element.
    fn first_of(&self, wanted: &[Cartesian]) -> Option<usize> {
        let same = |x: &Cartesian, y: &Cartesian| {
            iproduct!(0..3, 0..3).all(|(i, j)| (x[i][j] - y[i][j]).abs() < 1e-9)
        };
        wanted.iter().find_map(|x| self.operations.iter().position(|y| same(x, y)))
    }

    pub(super) fn mulliken(&self, irrep: &Irrep) -> String {
        let has = |operation| self.first_of(&[operation]).is_some();
        let by_sign = |wanted: &[Cartesian], even, odd| {
            self.first_of(wanted).map(|g| if irrep.characters[g].re > 0.0 { even } else { odd })
        };
        let principal = irrep.characters[self.first_of(&[C3_XYZ, C6, C4, S4, C3, C2]).unwrap_or(0)];
        let letter = match irrep.dim {
            3 => "T",
            2 => "E",
            _ if principal.im > 0.1 => "1E",
            _ if principal.im < -0.1 => "2E",
            _ if principal.re > 0.0 => "A",
            _ => "B",
        };
        let (letter, number) = if letter.ends_with('E') {
            (letter, by_sign(&[C2], "2", "1").filter(|_| has(C6)))
        } else if has(C3_XYZ) {
            (letter, by_sign(&[C4, S4], "1", "2"))
        } else if matches!(self.name, "D2" | "D2h") {
            // No axis is the principal one: B1, B2 and B3 are even about z, y and x.
            match [C2, C2_Y].map(|axis| by_sign(&[axis], "even", "odd") == Some("even")) {
                [true, true] => ("A", None),
                [true, false] => ("B", Some("1")),
                [false, true] => ("B", Some("2")),
                [false, false] => ("B", Some("3")),
            }
        } else {
            (letter, by_sign(&[C2_X, MIRROR_XZ], "1", "2"))
        };
        let parity = by_sign(&[INVERSION], "g", "u").or_else(|| by_sign(&[MIRROR_XY], "'", "''"));
        [Some(letter), number, parity].into_iter().flatten().collect()
    }
}
