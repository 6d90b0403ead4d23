//! The built-in rules.

use itertools::iproduct;
use num_complex::Complex64;

use super::{Branch, Restriction, checked_branches, dim};
use crate::{A4, ClebschGordan, Dihedral, O2, Result, Su2, TimeReversed, Trivial, U1, Zn, bail};

/// Leaves a symmetry as it is: for the factors of a product that are not to be broken.
#[derive(Clone, Copy, Debug)]
pub struct Keep;

impl<G: ClebschGordan> Restriction<G> for Keep {
    type Subgroup = G;

    fn branches(&self, sector: &G) -> Result<Vec<Branch<G>>> {
        Ok(vec![Branch::spanned_by(sector.clone(), 0..dim(sector))])
    }
}

/// Keeps the charges of the diagonal generators.
///
/// For `Su2` that is `Sᶻ`. For `Sun<3>` to `Sun<7>` it is a tuple of `N − 1` integers, the
/// eigenvalues of `|k⟩⟨k| − |k+1⟩⟨k+1|`.
#[derive(Clone, Copy, Debug)]
pub struct ToU1;

impl Restriction<Su2> for ToU1 {
    type Subgroup = U1;

    fn branches(&self, spin: &Su2) -> Result<Vec<Branch<U1>>> {
        let charge = |k| U1::half((spin.twice() - 2 * k as i64) as i32);
        Ok((0..dim(spin)).map(|k| Branch::spanned_by(charge(k), [k])).collect())
    }
}

macro_rules! weights {
    ($($n:literal: $($charge:ident $k:tt),+;)+) => {$(
        #[cfg(feature = "sun")]
        impl Restriction<crate::Sun<$n>> for ToU1 {
            type Subgroup = ($($charge,)+);

            fn branches(&self, irrep: &crate::Sun<$n>) -> Result<Vec<Branch<Self::Subgroup>>> {
                let weights = irrep.weights()?.into_iter().enumerate();
                Ok(weights.map(|(m, w)| Branch::spanned_by(($(U1::new(w[$k]),)+), [m])).collect())
            }
        }
    )+};
}

weights! {
    3: U1 0, U1 1;
    4: U1 0, U1 1, U1 2;
    5: U1 0, U1 1, U1 2, U1 3;
    6: U1 0, U1 1, U1 2, U1 3, U1 4;
    7: U1 0, U1 1, U1 2, U1 3, U1 4, U1 5;
}

/// Takes integer U(1) charges modulo `N`. A half-integer charge is an error.
#[derive(Clone, Copy, Debug)]
pub struct ToZn<const N: u32>;

impl<const N: u32> Restriction<U1> for ToZn<N> {
    type Subgroup = Zn<N>;

    fn branches(&self, charge: &U1) -> Result<Vec<Branch<Zn<N>>>> {
        Ok(vec![Branch::spanned_by(Zn::new(whole_charge(*charge, N)?), [0])])
    }
}

/// The charge as an integer, to be taken modulo `order`.
pub(super) fn whole_charge(charge: U1, order: u32) -> Result<i64> {
    if charge.twice() % 2 != 0 {
        bail!(Argument, "the U(1) charge {charge} is no integer, so it has no image in Z{order}");
    }
    Ok(charge.twice() / 2)
}

/// Forgets a [`Bosonic`] symmetry. The one block that is left is the dense array.
///
/// Fermion parity cannot be forgotten, since the signs of its permutations would be lost:
///
/// ```compile_fail,E0277
/// use tk_sectors::restrict::{Restriction, ToTrivial};
///
/// Restriction::branches(&ToTrivial, &tk_sectors::FermionParity::Odd);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct ToTrivial;

impl<G: Bosonic> Restriction<G> for ToTrivial {
    type Subgroup = Trivial;

    fn branches(&self, sector: &G) -> Result<Vec<Branch<Trivial>>> {
        Ok((0..dim(sector)).map(|k| Branch::spanned_by(Trivial, [k])).collect())
    }
}

/// Marks a group without fermions, so that [`ToTrivial`] applies to it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not known to be bosonic, so it cannot be restricted to `Trivial`",
    note = "fermion parity cannot be restricted away: give its factor the rule `Keep`",
    note = "for a group of your own without fermions, implement `Bosonic`"
)]
pub trait Bosonic: ClebschGordan {}

impl Bosonic for Trivial {}
impl<const N: u32> Bosonic for Zn<N> {}
impl Bosonic for U1 {}
impl Bosonic for O2 {}
impl Bosonic for Su2 {}
impl<const N: u32> Bosonic for Dihedral<N> {}
impl Bosonic for A4 {}
#[cfg(feature = "sun")]
impl<const N: usize> Bosonic for crate::Sun<N> {}
#[cfg(feature = "groups")]
impl Bosonic for crate::GroupIrrep {}
impl<G: Bosonic> Bosonic for TimeReversed<G> {}

pub(super) type States = Vec<Vec<(usize, Complex64)>>;

/// The products of two sets of states. The second, in an irrep of dimension `dim`, runs fastest.
pub(super) fn kron(first: &States, second: &States, dim: usize) -> States {
    iproduct!(first, second)
        .map(|(u, v)| iproduct!(u, v).map(|(&(i, x), &(j, y))| (i * dim + j, x * y)).collect())
        .collect()
}

macro_rules! product {
    ($($rule:ident $group:ident $k:tt),+) => {
        impl<$($group: Bosonic),+> Bosonic for ($($group,)+) {}

        impl<$($group: ClebschGordan, $rule: Restriction<$group>),+> Restriction<($($group,)+)>
            for ($($rule,)+)
        {
            type Subgroup = ($($rule::Subgroup,)+);

            fn branches(&self, sector: &($($group,)+)) -> Result<Vec<Branch<Self::Subgroup>>> {
                let factors = ($(checked_branches(&self.$k, &sector.$k)?,)+);
                let branches = iproduct!($(&factors.$k),+).map(|chosen| {
                    let states = vec![vec![(0, Complex64::ONE)]];
                    $(let states = kron(&states, &chosen.$k.states, dim(&sector.$k));)+
                    Branch { sector: ($(chosen.$k.sector.clone(),)+), states }
                });
                Ok(branches.collect())
            }
        }
    };
}

product!(P A 0, Q B 1);
product!(P A 0, Q B 1, R C 2);
product!(P A 0, Q B 1, R C 2, S D 3);
product!(P A 0, Q B 1, R C 2, S D 3, T E 4);
product!(P A 0, Q B 1, R C 2, S D 3, T E 4, U F 5);
