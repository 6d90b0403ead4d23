//! What O(2) and the dihedral groups share: rotations, and a reflection that negates their charge.
//!
//! A charge `q` that differs from `−q` gives a doublet with the states `q` and `−q`, which the
//! reflection swaps. One that equals `−q` gives two singlets, on which the reflection is ±1. In
//! this basis every fusion tensor is real.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::text::{excerpt, plain};
use crate::{Result, Symbol, bail};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Irrep {
    /// From 0 to half the modulus.
    pub(super) charge: i64,
    /// Whether this is a singlet that the reflection negates.
    pub(super) odd: bool,
    /// Charges count modulo this, or without end if it is 0.
    modulus: u32,
}

const fn reduce(charge: i64, modulus: u32) -> i64 {
    if modulus == 0 { charge } else { charge.rem_euclid(modulus as i64) }
}

impl Irrep {
    /// The irrep that holds a state of this charge. Of two singlets, the even one.
    pub(crate) const fn even(charge: i64, modulus: u32) -> Self {
        let (up, down) = (reduce(charge, modulus).abs(), reduce(-charge, modulus).abs());
        Self { charge: if up < down { up } else { down }, odd: false, modulus }
    }

    /// The other singlet of the same charge, or the same doublet.
    pub(super) const fn times_sign(self) -> Self {
        Self { odd: self.states() == 1 && !self.odd, ..self }
    }

    /// The doublet or the two singlets that hold a state of this charge.
    pub(super) fn with_charge(charge: i64, modulus: u32) -> impl Iterator<Item = Self> {
        let even = Self::even(charge, modulus);
        [even, even.times_sign()].into_iter().take(3 - even.states())
    }

    pub(crate) const fn states(self) -> usize {
        if reduce(2 * self.charge, self.modulus) == 0 { 1 } else { 2 }
    }

    pub(crate) fn outputs(self, other: Self) -> impl Iterator<Item = Self> {
        let doublets = self.states() + other.states() - 2;
        let charges = [self.charge + other.charge, self.charge - other.charge];
        (charges.into_iter().take(doublets.max(1)))
            .flat_map(move |charge| Self::with_charge(charge, self.modulus))
            .filter(move |c| doublets > 0 || c.odd == (self.odd != other.odd))
    }

    pub(crate) fn fusion_tensor(a: Self, b: Self, c: Self) -> Symbol<4> {
        let shape = [a.states(), b.states(), c.states(), a.outputs(b).filter(|&x| x == c).count()];
        let charge = |irrep: Self, state: usize| [irrep.charge, -irrep.charge][state];
        let sign = |negative: bool| if negative { -1.0 } else { 1.0 };
        Symbol::from_fn(shape, |[i, j, k, _]| match shape {
            _ if reduce(charge(a, i) + charge(b, j) - charge(c, k), a.modulus) != 0 => 0.0,
            [2, 2, 1, _] => sign(i == 1 && c.odd) * FRAC_1_SQRT_2,
            // The second state of a doublet is the reflection of the first.
            _ => sign(k == 1 && a.odd != b.odd),
        })
    }

    /// What follows the charge in a label.
    pub(super) fn suffix(self) -> &'static str {
        match (self.states(), self.odd) {
            (2, _) => "",
            (_, false) => "+",
            (_, true) => "-",
        }
    }

    /// The inverse of a label, given how to read its charge.
    ///
    /// # Errors
    ///
    /// If it is the charge of two singlets.
    pub(super) fn parse(
        text: &str,
        modulus: u32,
        charge: impl Fn(&str) -> Option<i64>,
    ) -> Result<Option<Self>> {
        let label = plain(text);
        let (number, suffix) = label.split_at(label.trim_end_matches(['+', '-']).len());
        let number = number.strip_suffix(['^', '_']).unwrap_or(number).trim();
        let Some(charge) = charge(number) else { return Ok(None) };
        let mut irreps = Self::with_charge(charge, modulus).filter(|irrep| irrep.charge == charge);
        if suffix.is_empty() && Self::even(charge, modulus).states() == 1 && irreps.next().is_some()
        {
            bail!(Parse, "{} is ambiguous: write {charge}+ or {charge}-", excerpt(text));
        }
        Ok(irreps.find(|irrep| irrep.suffix() == suffix))
    }
}

/// The items of `Sector` that follow from the `Irrep` in a newtype.
macro_rules! reflection_fusion {
    () => {
        const FUSION: $crate::FusionStyle = $crate::FusionStyle::MultiplicityFree;

        fn unit() -> Self {
            Self::new(0)
        }

        fn dual(&self) -> Self {
            *self
        }

        fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
            self.0.outputs(other.0).map(Self)
        }

        fn f_symbol(
            a: &Self,
            b: &Self,
            c: &Self,
            d: &Self,
            e: &Self,
            f: &Self,
        ) -> $crate::Symbol<4> {
            <Self as $crate::ClebschGordan>::f_from_fusion_tensors(a, b, c, d, e, f)
        }

        fn dim(&self) -> f64 {
            self.0.states() as f64
        }
    };
}

/// The traits above `Sector`, for a newtype of an `Irrep`.
macro_rules! reflection_braiding {
    ($sector:ty $(, $($generics:tt)+)?) => {
        impl$(<$($generics)+>)? $crate::Braided for $sector {
            fn r_symbol(a: &Self, b: &Self, c: &Self) -> $crate::Symbol<2> {
                <Self as $crate::ClebschGordan>::r_from_fusion_tensors(a, b, c)
            }

            fn twist(&self) -> $crate::Complex64 {
                $crate::Complex64::ONE
            }
        }

        impl$(<$($generics)+>)? $crate::SymmetricBraiding for $sector {}

        impl$(<$($generics)+>)? $crate::ClebschGordan for $sector {
            fn fusion_tensor(a: &Self, b: &Self, c: &Self) -> $crate::Symbol<4> {
                Irrep::fusion_tensor(a.0, b.0, c.0)
            }
        }
    };
}

pub(super) use {reflection_braiding, reflection_fusion};
