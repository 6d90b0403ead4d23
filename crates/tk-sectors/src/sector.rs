//! The fusion data of a symmetry, and what follows from it.

use std::fmt::Debug;
use std::hash::Hash;

use num_complex::Complex64;

use crate::text::{excerpt, find_label};
use crate::{Result, Symbol, bail};

/// What a symmetry promises about its fusion, which allows shortcuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FusionStyle {
    /// Two sectors fuse to exactly one, and every F symbol is 1.
    Abelian,
    /// No sector appears twice in a product.
    MultiplicityFree,
    /// No promise.
    General,
}

impl FusionStyle {
    /// The strongest promise that all factors of a product keep.
    pub(crate) const fn common(styles: &[Self]) -> Self {
        match styles {
            [] => Self::Abelian,
            [first, rest @ ..] => {
                let others = Self::common(rest);
                if *first as u8 > others as u8 { *first } else { others }
            }
        }
    }
}

/// A simple object of a unitary fusion category: an irrep, a charge, an anyon.
///
/// Write `X(a,b;c,μ)` for the `μ`-th isometry from `c` into `a ⊗ b`. The provided methods follow
/// from the required ones; override them only for speed or exactness.
///
/// Sectors are compared by value, and `Ord` fixes their order in spaces and files.
///
/// A *multi-fusion* category has several units. It overrides [`units`](Self::units),
/// [`left_unit`](Self::left_unit) and [`right_unit`](Self::right_unit), and has no braiding.
pub trait Sector: Clone + Ord + Hash + Debug + Send + Sync + 'static {
    /// What is needed to list or parse sectors: `()`, unless the category is made at run time.
    type Context;

    /// What the symmetry promises about its fusion.
    const FUSION: FusionStyle = FusionStyle::General;

    /// The name of the symmetry, in messages and files.
    fn name() -> String;

    /// The name of the symmetry that a context stands for. It is [`name`](Self::name), but for an
    /// [`AnySector`](crate::AnySector).
    ///
    /// ```
    /// # use tk_sectors::*;
    /// assert_eq!(AnySector::name_in(&"SU2".parse()?), Su2::name());
    /// # Ok::<(), Error>(())
    /// ```
    fn name_in(_context: &Self::Context) -> String {
        Self::name()
    }

    /// What this sector's symmetry promises about its fusion. It is [`FUSION`](Self::FUSION), but
    /// for an [`AnySector`](crate::AnySector).
    ///
    /// ```
    /// # use tk_sectors::*;
    /// assert_eq!("U1".parse::<Symmetry>()?.unit().fusion_style(), U1::FUSION);
    /// # Ok::<(), Error>(())
    /// ```
    fn fusion_style(&self) -> FusionStyle {
        Self::FUSION
    }

    /// Every sector once, the unit first and small ones early. The list may be endless.
    fn list(context: &Self::Context) -> impl Iterator<Item = Self>;

    /// The trivial sector `I`. Of several units it is the first.
    fn unit() -> Self;

    /// Every unit of the category that this sector belongs to, the first of the
    /// [`list`](Self::list) first.
    ///
    /// ```
    /// use tk_sectors::{IsingBimodule, Sector};
    ///
    /// let sigma: IsingBimodule = "σ[0,1]".parse()?;
    /// assert!(sigma.units().eq([sigma.left_unit(), sigma.right_unit()]));
    /// assert_eq!(sigma.fusion_outputs(&sigma).count(), 0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    fn units(&self) -> impl Iterator<Item = Self> {
        std::iter::once(Self::unit())
    }

    /// The unit `I` with `I ⊗ a = a`.
    fn left_unit(&self) -> Self {
        Self::unit()
    }

    /// The unit `I` with `a ⊗ I = a`. Unless it is the left unit of `b`, `a ⊗ b` is empty.
    fn right_unit(&self) -> Self {
        Self::unit()
    }

    /// Whether it is one of the [`units`](Self::units).
    ///
    /// ```
    /// # use tk_sectors::*;
    /// assert!("1[1,1]".parse::<IsingBimodule>()?.is_unit());
    /// # Ok::<(), Error>(())
    /// ```
    fn is_unit(&self) -> bool {
        *self == self.left_unit()
    }

    /// The sector `ā` that fuses with this one to the unit.
    fn dual(&self) -> Self;

    /// The sectors in `self ⊗ other`, each once, in any order.
    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self>;

    /// The F symbol, with indices `[μ, ν, κ, λ]` and the shape [`f_shape`](Self::f_shape).
    ///
    /// ```text
    ///  a   b   c                            a   b   c
    ///   \ /   /                              \   \ /
    ///    μ   /                                \   κ
    ///   e \ /     =  Σ_{f,κ,λ} F[μ,ν,κ,λ]      \ / f
    ///      ν                                    λ
    ///      |                                    |
    ///      d                                    d
    /// ```
    ///
    /// It is the identity if `a`, `b` or `c` is the unit.
    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4>;

    /// How often `c` appears in `a ⊗ b`. A symmetry with multiplicities must override this.
    fn n_symbol(a: &Self, b: &Self, c: &Self) -> usize {
        a.fusion_outputs(b).any(|output| output == *c).into()
    }

    /// The multiplicities of the four vertices of an F symbol.
    fn f_shape(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> [usize; 4] {
        [(a, b, e), (e, c, d), (b, c, f), (a, f, d)].map(|(x, y, z)| Self::n_symbol(x, y, z))
    }

    /// Checks that two sectors can be fused. Spaces ask this before they fuse any.
    ///
    /// # Errors
    ///
    /// If they belong to different categories, or an output would pass the type's limit.
    fn check_fusion(&self, _other: &Self) -> Result<()> {
        Ok(())
    }

    /// The quantum dimension `d`. For a group it is the dimension of the irrep.
    fn dim(&self) -> f64 {
        1.0 / snake(self).norm()
    }

    /// The Frobenius-Schur phase `χ`: the phase of `F(a,ā,a,a;I,I)`.
    fn frobenius_schur(&self) -> Complex64 {
        let value = snake(self);
        value / value.norm()
    }

    /// The Frobenius-Schur indicator: 1 for a real irrep, −1 for a pseudo-real one, and 0 for a
    /// sector that is not its own dual. Unlike the phase, it does not depend on the gauge.
    ///
    /// ```
    /// use tk_sectors::{Sector, Su2, U1};
    ///
    /// assert_eq!(Su2::half(1).frobenius_schur_indicator(), -1);
    /// assert_eq!([0, 1].map(|n| U1::new(n).frobenius_schur_indicator()), [1, 0]);
    /// ```
    fn frobenius_schur_indicator(&self) -> i32 {
        if *self == self.dual() { self.frobenius_schur().re.round() as i32 } else { 0 }
    }

    /// The unitary `B[μ,ν]` that turns `X(a,b;c,μ)` into `X(c,b̄;a,ν)†` when `b` is bent down.
    fn b_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        b_from_f(a, b, c)
    }

    /// The unitary `A[μ,ν]` that turns `X(a,b;c,μ)` into `X(ā,c;b,ν)†` when `a` is bent down.
    fn a_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        a_from_f(a, b, c)
    }

    /// The sector as a physicist writes it, such as `1/2`. Files store it, so it must not change.
    fn label(&self) -> String {
        format!("{self:?}")
    }

    /// The inverse of [`label`](Self::label). Unless overridden, it searches the first 10,000
    /// sectors of [`list`](Self::list), and takes another case or spacing if only one then fits.
    ///
    /// # Errors
    ///
    /// If no sector has that label, or it may mean several.
    fn parse(text: &str, context: &Self::Context) -> Result<Self> {
        let (mut sectors, mut labels) = (Vec::new(), Vec::new());
        for sector in Self::list(context).take(10_000) {
            if *labels.push_mut(sector.label()) == text.trim() {
                return Ok(sector);
            }
            sectors.push(sector);
        }
        let Some(position) = find_label(text, &labels, &Self::name)? else {
            let first = labels[..labels.len().min(8)].join(", ");
            bail!(Parse, "{} is not a sector of {}, such as {first}", excerpt(text), Self::name());
        };
        Ok(sectors.swap_remove(position))
    }

    /// Names the choice of basis for the vertices between these sectors.
    ///
    /// A tensor's entries mean something only in one gauge, so files store this text and are
    /// refused if it differs. A category made at run time returns a fingerprint of its data.
    fn gauge(_sectors: &[Self]) -> String {
        "1".to_owned()
    }
}

/// `F(a,ā,a,a;I,I) = χ / d`: a line bent up and down again.
pub(crate) fn snake<S: Sector>(a: &S) -> Complex64 {
    let f = S::f_symbol(a, &a.dual(), a, a, &a.left_unit(), &a.right_unit());
    // Only a faulty sector type has no entry here, and `check_sector!` must live to say why.
    f.entries().next().map_or(f64::NAN.into(), |(_, value)| value)
}

pub(crate) fn b_from_f<S: Sector>(a: &S, b: &S, c: &S) -> Symbol<2> {
    let f = S::f_symbol(a, b, &b.dual(), a, c, &b.left_unit());
    let scale = (a.dim() * b.dim() / c.dim()).sqrt();
    Symbol::from_fn([f.shape()[0], f.shape()[1]], |[mu, nu]| scale * f[[mu, nu, 0, 0]])
}

pub(crate) fn a_from_f<S: Sector>(a: &S, b: &S, c: &S) -> Symbol<2> {
    let f = S::f_symbol(&a.dual(), a, b, b, &a.right_unit(), c);
    let scale = (a.dim() * b.dim() / c.dim()).sqrt() * a.frobenius_schur();
    Symbol::from_fn([f.shape()[2], f.shape()[3]], |[mu, nu]| (scale * f[[0, 0, mu, nu]]).conj())
}

/// The FNV-1a hash, for [`Sector::gauge`]. Files store it, so it must not change.
pub(crate) fn fingerprint(numbers: impl Iterator<Item = i64>) -> u64 {
    numbers.flat_map(i64::to_le_bytes).fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}
