//! The multi-fusion category of a graded fusion category.
//!
//! Each region of a diagram carries an element of the grading group. A sector of grade `g` may lie
//! between `i` on its left and `i g` on its right. Every symbol is that of the graded category.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use num_complex::Complex64;

use crate::any::check_is_static;
use crate::text::{bare_label, excerpt, print_label, split_last_bracket};
use crate::{FusionStyle, Result, Sector, Symbol, bail};

/// A grading of a symmetry by a finite group: if `c` is in `a ⊗ b`, its grade is the product of
/// theirs. [`check_sector!`](crate::check_sector) on its [`MultiFusion`] tests that.
///
/// [`MultiFusion`] has an example.
pub trait Grading: 'static {
    /// The symmetry that is graded. It has one unit.
    type Sector: Sector;

    /// The order of the group. Its elements are numbered from 0, which is the identity.
    const ORDER: usize;

    /// The name of the multi-fusion category, in messages and files.
    fn name() -> String;

    /// The grade of a sector.
    fn grade(sector: &Self::Sector) -> usize;

    /// The product of two grades. Unless overridden, the group is cyclic.
    fn product(left: usize, right: usize) -> usize {
        (left + right) % Self::ORDER
    }
}

/// A sector of the multi-fusion category of a [`Grading`]: a graded sector, with an element of the
/// group on each side. There is a unit for each element, and no braiding.
///
/// Its label is that of the graded sector and the two elements, as in `σ[0,1]`. For a category that
/// is made at run time see [`Table::multi_fusion`](crate::Table::multi_fusion).
///
/// ```
/// use tk_sectors::{Grading, MultiFusion, Sector, Su2, check_sector};
///
/// /// Half-integer spins are a module of the integer ones.
/// struct Centre;
///
/// impl Grading for Centre {
///     type Sector = Su2;
///     const ORDER: usize = 2;
///
///     fn name() -> String {
///         "SpinBimodule".to_owned()
///     }
///
///     fn grade(spin: &Su2) -> usize {
///         (spin.twice() % 2) as usize
///     }
/// }
///
/// check_sector!(MultiFusion<Centre>)?;
/// let half = MultiFusion::<Centre>::new(0, Su2::half(1))?;
/// assert_eq!((half.left(), half.graded(), half.right()), (0, &Su2::half(1), 1));
/// assert_eq!([half.label(), half.dual().label()], ["1/2[0,1]", "1/2[1,0]"]);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
pub struct MultiFusion<G: Grading> {
    sector: G::Sector,
    left: usize,
}

impl<G: Grading> MultiFusion<G> {
    /// The sector with this element of the group on its left.
    ///
    /// # Errors
    ///
    /// If the group has no such element.
    pub fn new(left: usize, sector: G::Sector) -> Result<Self> {
        if left >= G::ORDER {
            bail!(
                Argument,
                "{} has {} units, counted from 0, and no unit {left}",
                G::name(),
                G::ORDER
            );
        }
        Ok(Self { sector, left })
    }

    /// The sector of the graded symmetry.
    pub fn graded(&self) -> &G::Sector {
        &self.sector
    }

    /// The element on its left, which numbers its [`left_unit`](Sector::left_unit).
    pub fn left(&self) -> usize {
        self.left
    }

    /// The element on its right.
    pub fn right(&self) -> usize {
        G::product(self.left, G::grade(&self.sector))
    }

    fn unit_at(left: usize) -> Self {
        Self { sector: Sector::unit(), left }
    }

    /// Whether the regions around a vertex agree.
    fn meet(a: &Self, b: &Self, c: &Self) -> bool {
        a.left == c.left && a.right() == b.left
    }

    fn key(&self) -> (&G::Sector, usize) {
        (&self.sector, self.left)
    }
}

impl<G: Grading> Sector for MultiFusion<G> {
    type Context = <G::Sector as Sector>::Context;

    const FUSION: FusionStyle =
        FusionStyle::common(&[G::Sector::FUSION, FusionStyle::MultiplicityFree]);

    fn name() -> String {
        G::name()
    }

    fn list(context: &Self::Context) -> impl Iterator<Item = Self> {
        let copies = |a: G::Sector| (0..G::ORDER).map(move |left| Self { sector: a.clone(), left });
        G::Sector::list(context).flat_map(copies)
    }

    fn unit() -> Self {
        Self::unit_at(0)
    }

    fn units(&self) -> impl Iterator<Item = Self> {
        (0..G::ORDER).map(Self::unit_at)
    }

    fn left_unit(&self) -> Self {
        Self::unit_at(self.left)
    }

    fn right_unit(&self) -> Self {
        Self::unit_at(self.right())
    }

    fn dual(&self) -> Self {
        Self { sector: self.sector.dual(), left: self.right() }
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        let outputs =
            (self.right() == other.left).then(|| self.sector.fusion_outputs(&other.sector));
        outputs.into_iter().flatten().map(|sector| Self { sector, left: self.left })
    }

    fn n_symbol(a: &Self, b: &Self, c: &Self) -> usize {
        if Self::meet(a, b, c) { Sector::n_symbol(&a.sector, &b.sector, &c.sector) } else { 0 }
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        let shape = Self::f_shape(a, b, c, d, e, f);
        if shape.contains(&0) {
            return Symbol::from_fn(shape, |_| 0.0);
        }
        let [a, b, c, d, e, f] = [a, b, c, d, e, f].map(Self::graded);
        Sector::f_symbol(a, b, c, d, e, f)
    }

    fn check_fusion(&self, other: &Self) -> Result<()> {
        check_is_static::<G::Sector>()?;
        self.sector.check_fusion(&other.sector)
    }

    fn dim(&self) -> f64 {
        self.sector.dim()
    }

    fn frobenius_schur(&self) -> Complex64 {
        self.sector.frobenius_schur()
    }

    fn label(&self) -> String {
        format!("{}[{},{}]", self.sector.label(), self.left, self.right())
    }

    fn parse(text: &str, context: &Self::Context) -> Result<Self> {
        // The plain label comes first, since `bare_label` would take `A4[0,1]` for a sector of A4.
        let parts = match split_sides(text.trim()) {
            None => split_sides(bare_label(text, &G::name)?),
            plain => plain,
        };
        let Some((graded, [left, right])) = parts else {
            let (name, example) = (G::name(), Self::unit().label());
            bail!(
                Parse,
                "{} is not a sector of {name}: write it with its left and right unit, as in {example}",
                excerpt(text)
            );
        };
        let sector = Self { sector: Sector::parse(graded, context)?, left: left.min(G::ORDER - 1) };
        if [sector.left, sector.right()] != [left, right] {
            bail!(Parse, "{} is not a sector of {}, as {sector} is", excerpt(text), G::name());
        }
        Ok(sector)
    }

    fn gauge(sectors: &[Self]) -> String {
        Sector::gauge(&sectors.iter().map(|a| a.sector.clone()).collect::<Vec<_>>())
    }
}

/// The two parts of `σ[0,1]`.
fn split_sides(label: &str) -> Option<(&str, [usize; 2])> {
    let (graded, sides) = split_last_bracket(label)?;
    let (left, right) = sides.split_once(',')?;
    Some((graded, [left.trim().parse().ok()?, right.trim().parse().ok()?]))
}

// Derived traits would ask the same of the grading, which is only a marker.
impl<G: Grading> Clone for MultiFusion<G> {
    fn clone(&self) -> Self {
        Self { sector: self.sector.clone(), left: self.left }
    }
}

impl<G: Grading<Sector: Copy>> Copy for MultiFusion<G> {}

impl<G: Grading> PartialEq for MultiFusion<G> {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl<G: Grading> Eq for MultiFusion<G> {}

impl<G: Grading> Ord for MultiFusion<G> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl<G: Grading> PartialOrd for MultiFusion<G> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<G: Grading> Hash for MultiFusion<G> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

print_label!(MultiFusion<G>, G: Grading);

impl<G: Grading<Sector: Sector<Context = ()>>> std::str::FromStr for MultiFusion<G> {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text, &())
    }
}

#[cfg(feature = "serde")]
impl<'de, G: Grading<Sector: Sector<Context: Default>>> serde::Deserialize<'de> for MultiFusion<G> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        crate::text::deserialize_label(deserializer)
    }
}
