//! The built-in rules, for a symmetry that is chosen at run time.

use itertools::Itertools;
use num_complex::Complex64;

use super::rules::{States, kron, whole_charge};
use super::{Branch, Restriction, ToTrivial, ToU1, ToZn, checked_branches, dim};
use crate::any::Definition;
use crate::{AnySector, Result, Su2, Symmetry, U1, bail};

/// The rule is the subgroup itself. It is reached by one of the built-in rules, or for a product
/// by one for each factor.
///
/// ```
/// use tk_sectors::restrict::Restriction;
/// use tk_sectors::Symmetry;
///
/// let electron = "fZ2xSU2".parse::<Symmetry>()?.sector("(odd, 1/2)")?;
/// let branches = "fZ2xU1".parse::<Symmetry>()?.branches(&electron)?;
/// assert_eq!(branches[1].sector().to_string(), "(odd, -1/2)");
/// # Ok::<(), tk_sectors::Error>(())
/// ```
impl Restriction<AnySector> for Symmetry {
    type Subgroup = AnySector;

    fn branches(&self, sector: &AnySector) -> Result<Vec<Branch<AnySector>>> {
        let (group, subgroup) = (sector.symmetry(), *self);
        let one_state = |(state, sector)| Branch::spanned_by(sector, [state]);
        match (group.definition(), subgroup.definition()) {
            _ if group == subgroup || !group.is_specified() => {
                Ok(vec![Branch::spanned_by(subgroup.adopt(*sector), 0..dim(sector))])
            }
            (_, Definition::Trivial) if has_fermions(group) => bail!(
                Unsupported,
                "{group} has fermions, whose parity cannot be restricted away: keep that factor"
            ),
            (_, Definition::Trivial) => {
                Ok((0..dim(sector)).map(|state| one_state((state, subgroup.unit()))).collect())
            }
            (Definition::U1, &Definition::Zn(order)) => {
                let charge = whole_charge(*sector.value::<U1>(), order)?;
                Ok(vec![one_state((0, subgroup.intern(charge.rem_euclid(order.into()) as u32)))])
            }
            (Definition::Su2, Definition::U1) => {
                let branches = ToU1.branches(sector.value::<Su2>())?.into_iter();
                Ok(branches.map(|branch| branch.map(|charge| subgroup.intern(charge))).collect())
            }
            #[cfg(feature = "sun")]
            (Definition::Sun(3..), _) if torus(group) == Some(subgroup) => {
                let u1 = subgroup.factors()[0];
                let charges = |weight: Vec<i32>| {
                    subgroup
                        .of_factors(&weight.iter().map(|&q| u1.intern(U1::new(q))).collect_vec())
                };
                let weights = crate::sectors::sun::irrep::weights(sector.dynkin_labels())?;
                Ok(weights.into_iter().map(charges).enumerate().map(one_state).collect())
            }
            (Definition::Product(factors), Definition::Product(parts))
                if factors.len() == parts.len() =>
            {
                by_factor(sector, &parts.iter().map(|part| part as Rule<'_>).collect_vec())
            }
            _ => {
                bail!(Unsupported, "there is no built-in rule that restricts {group} to {subgroup}")
            }
        }
    }
}

fn has_fermions(symmetry: Symmetry) -> bool {
    match symmetry.definition() {
        Definition::FermionParity | Definition::FermionNumber | Definition::FermionSpin => true,
        Definition::TimeReversed(original) => has_fermions(*original),
        Definition::Product(factors) => factors.iter().copied().any(has_fermions),
        _ => false,
    }
}

/// The charges of the diagonal generators.
fn torus(group: Symmetry) -> Option<Symmetry> {
    let rank = match group.definition() {
        Definition::Su2 => 1,
        #[cfg(feature = "sun")]
        Definition::Sun(n @ 3..) => n - 1,
        _ => return None,
    };
    Some(Symmetry::product(vec![Definition::U1.symmetry(); rank]))
}

impl Restriction<AnySector> for ToU1 {
    type Subgroup = AnySector;

    fn branches(&self, sector: &AnySector) -> Result<Vec<Branch<AnySector>>> {
        match (sector.symmetry(), torus(sector.symmetry())) {
            (_, Some(torus)) => torus.branches(sector),
            (open, _) if !open.is_specified() => open.branches(sector),
            (group, _) => bail!(Unsupported, "`ToU1` restricts SU(2) and SU(N), and not {group}"),
        }
    }
}

impl<const N: u32> Restriction<AnySector> for ToZn<N> {
    type Subgroup = AnySector;

    fn branches(&self, sector: &AnySector) -> Result<Vec<Branch<AnySector>>> {
        const { assert!(N > 0, "Z_N needs N ≥ 1") };
        Definition::Zn(N).symmetry().branches(sector)
    }
}

impl Restriction<AnySector> for ToTrivial {
    type Subgroup = AnySector;

    fn branches(&self, sector: &AnySector) -> Result<Vec<Branch<AnySector>>> {
        Definition::Trivial.symmetry().branches(sector)
    }
}

type Rule<'a> = &'a dyn Restriction<AnySector, Subgroup = AnySector>;

/// The branches of a product, with a rule for each factor. The last factor runs fastest.
fn by_factor(sector: &AnySector, rules: &[Rule<'_>]) -> Result<Vec<Branch<AnySector>>> {
    if !sector.symmetry().is_specified() {
        return sector.symmetry().branches(sector);
    }
    let factors = sector.factors();
    if factors.len() != rules.len() {
        let (group, count) = (sector.symmetry(), factors.len());
        bail!(Argument, "{group} has {count} factors, and there are rules for {}", rules.len());
    }
    let of_factors: Vec<_> = rules
        .iter()
        .zip(factors)
        .map(|(&rule, factor)| checked_branches(rule, factor))
        .try_collect()?;
    let branch = |chosen: Vec<&Branch<AnySector>>| {
        let one: States = vec![vec![(0, Complex64::ONE)]];
        let states = (chosen.iter().zip(factors))
            .fold(one, |states, (part, factor)| kron(&states, &part.states, dim(factor)));
        Branch { sector: AnySector::product(chosen.iter().map(|part| part.sector)), states }
    };
    Ok(of_factors.iter().multi_cartesian_product().map(branch).collect())
}

macro_rules! tuples {
    ($(($($rule:ident $k:tt),+))+) => {$(
        impl<$($rule: Restriction<AnySector, Subgroup = AnySector>),+> Restriction<AnySector>
            for ($($rule,)+)
        {
            type Subgroup = AnySector;

            fn branches(&self, sector: &AnySector) -> Result<Vec<Branch<AnySector>>> {
                by_factor(sector, &[$(&self.$k),+])
            }
        }
    )+};
}

tuples! {
    (P 0, Q 1)
    (P 0, Q 1, R 2)
    (P 0, Q 1, R 2, S 3)
    (P 0, Q 1, R 2, S 3, T 4)
    (P 0, Q 1, R 2, S 3, T 4, U 5)
}
