//! Finite groups made at run time, from their generators.

mod cayley;
mod conjugation;
mod data;
mod generators;
mod irreps;
mod point;
mod sector;
mod subspace;

use std::fmt;

use num_complex::Complex64;

use self::data::Data;
use self::irreps::Irrep;
use self::point::PointGroup;
pub use self::sector::GroupIrrep;
use crate::{Result, Sector, Symbol, bail};

/// A finite group of order at most 256, with its irreps. Its sectors are [`GroupIrrep`]s.
///
/// Elements are numbered by their shortest [`words`](Self::words), from the identity at 0. This is
/// a handle: generators with the same relations, in the same order, always give the same group,
/// which stays in memory until the process ends.
///
/// ```
/// use tk_sectors::{FiniteGroup, Sector};
///
/// let s4 = FiniteGroup::from_permutations(&[[1, 0, 2, 3], [1, 2, 3, 0]])?;
/// let dims: Vec<f64> = s4.irreps().map(|irrep| irrep.dim()).collect();
/// assert_eq!((s4.order(), dims), (24, vec![1.0, 1.0, 2.0, 3.0, 3.0]));
///
/// let transposition = s4.generators()[0];
/// assert_eq!(s4.characters(s4.irrep("3_2")?)?[transposition].re, -1.0);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Gauge
///
/// The order of the irreps, their matrices and all symbols follow from the multiplication table of
/// the numbered elements. Irreps are sorted by dimension, and then by descending characters.
///
/// The fusion tensors, F and R are real if any gauge has real fusion tensors: that is, if
/// `conj ρ(g) = ρ(σg)` can hold in all irreps for one automorphism `σ`. That covers abelian,
/// dihedral and point groups, Q8 and A5. If all irreps are real, so are their matrices.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FiniteGroup(&'static Data);

impl FiniteGroup {
    /// The group of these permutations. Each lists the images of the points `0, 1, …`, and in a
    /// product the right factor acts first.
    ///
    /// # Errors
    ///
    /// If a generator is no permutation, their lengths differ or pass 4096, or the order passes
    /// 256.
    pub fn from_permutations(generators: &[impl AsRef<[usize]>]) -> Result<Self> {
        let generators: Vec<&[usize]> = generators.iter().map(AsRef::as_ref).collect();
        Ok(Self(Data::intern(generators::from_permutations(&generators)?, None)))
    }

    /// The group of these real or complex matrices, each given by its rows. They need not be
    /// unitary. Two products `g` and `h` are one element if `g⁻¹h` is the identity to 1e-6.
    ///
    /// ```
    /// use tk_sectors::FiniteGroup;
    ///
    /// assert_eq!(FiniteGroup::from_matrices(&[[[0.0, -1.0], [1.0, 1.0]]])?.order(), 6);
    /// assert!(FiniteGroup::from_matrices(&[[[1.0, 1.0], [0.0, 1.0]]]).is_err());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a generator is not square, not finite or singular, their sizes differ or pass 64 rows, or
    /// the group is infinite or its order passes 256.
    pub fn from_matrices<T: Copy + Into<Complex64>, Row: AsRef<[T]>>(
        generators: &[impl AsRef<[Row]>],
    ) -> Result<Self> {
        Ok(Self(Data::intern(generators::from_matrices(&complex_rows(generators))?, None)))
    }

    /// The crystallographic point group with this Schoenflies name, such as `C2v`, `D6h` or `Td`.
    ///
    /// The principal axis is z. A twofold axis across it lies along x, and in `Cnv` one mirror is
    /// the xz plane. Cubic groups have the axes of the cube.
    ///
    /// Irreps have Mulliken's labels, such as `A1g`, `E''` or `T2u`. A complex pair is `1E` and
    /// `2E`: the first has a positive imaginary part on the least anticlockwise turn about z, or in
    /// cubic groups about (1,1,1).
    ///
    /// # Errors
    ///
    /// If the name is not one of the 32.
    pub fn point_group(name: &str) -> Result<Self> {
        let (cayley, point_group) = PointGroup::named(name)?;
        Ok(Self(Data::intern(cayley, Some(point_group))))
    }

    /// The number of elements.
    pub fn order(self) -> usize {
        self.0.cayley.order()
    }

    /// The element that each generator is.
    pub fn generators(self) -> &'static [usize] {
        &self.0.cayley.generators
    }

    /// Each element as a product of generators: `[0, 1, 1]` is `g₀ g₁ g₁`. A generator that follows
    /// from earlier ones is not used.
    pub fn words(self) -> impl Iterator<Item = &'static [usize]> {
        self.0.cayley.words.iter().map(Vec::as_slice)
    }

    /// For a point group, the matrix by which each element acts on the column `(x, y, z)`.
    pub fn operations(self) -> Option<&'static [[[f64; 3]; 3]]> {
        self.0.point_group.as_ref().map(|point_group| &point_group.operations[..])
    }

    /// Every irrep, the trivial one first.
    pub fn irreps(self) -> impl Iterator<Item = GroupIrrep> {
        GroupIrrep::list(&self).collect::<Vec<_>>().into_iter()
    }

    /// The irrep with this label.
    ///
    /// # Errors
    ///
    /// If there is none. The message lists the labels.
    pub fn irrep(self, label: &str) -> Result<GroupIrrep> {
        GroupIrrep::parse(label, &self)
    }

    /// The unitary matrix of each element, in the basis of the fusion tensors.
    ///
    /// # Errors
    ///
    /// If the irrep is of another group.
    pub fn matrices(self, irrep: GroupIrrep) -> Result<&'static [Symbol<2>]> {
        Ok(&self.own(irrep)?.matrices)
    }

    /// The character of each element.
    ///
    /// # Errors
    ///
    /// If the irrep is of another group.
    pub fn characters(self, irrep: GroupIrrep) -> Result<&'static [Complex64]> {
        Ok(&self.own(irrep)?.characters)
    }

    pub(crate) fn point_group_name(self) -> Option<&'static str> {
        self.0.name()
    }

    fn own(self, irrep: GroupIrrep) -> Result<&'static Irrep> {
        if let Some(other) = irrep.group().filter(|&group| group != self) {
            bail!(Argument, "{irrep} is an irrep of {other:?}, and not of {self:?}");
        }
        Ok(&self.0.irreps[irrep.index])
    }
}

impl fmt::Debug for FiniteGroup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.name() {
            Some(name) => write!(f, "point group {name}"),
            None => write!(
                f,
                "group {:016x} of order {} with generators {:?}",
                self.0.fingerprint,
                self.order(),
                self.generators()
            ),
        }
    }
}

fn complex_rows<T: Copy + Into<Complex64>, Row: AsRef<[T]>>(
    matrices: &[impl AsRef<[Row]>],
) -> Vec<Vec<Vec<Complex64>>> {
    let row = |row: &Row| row.as_ref().iter().map(|&entry| entry.into()).collect();
    matrices.iter().map(|matrix| matrix.as_ref().iter().map(row).collect()).collect()
}
