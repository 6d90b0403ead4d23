//! Restriction of a tensor to a subgroup. For each branch `γ` of a coupled sector `c`,
//!
//! ```text
//! new block of γ  +=  U(γ) · block_c · V(γ)†
//! ```
//!
//! The entries of `U` and `V` are the overlaps of an old tree, applied to the states of `γ`, with the
//! new trees. They follow from single vertices, so no dense array is ever formed.

mod isometry;
mod isoscalar;

use itertools::{Itertools, iproduct};
use tk_dense::Scalar;
use tk_fusiontrees::{Side, Sides};
use tk_sectors::erased::{AnyFusionTensors, Capability};
use tk_sectors::restrict::Restriction;
use tk_sectors::{ClebschGordan, Result, bail};
use tk_spaces::{AnyHomSpace, AnyRestriction, HomSpace, RestrictedSpace};

use self::isometry::RestrictedSide;
use self::isoscalar::Isoscalars;
use super::sparse::{Batch, zeros};
use crate::TensorMap;

impl<S: ClebschGordan, T: Scalar> TensorMap<S, T> {
    /// The same map between the [restricted](tk_spaces::Space::restrict) spaces, with only the
    /// symmetry of the subgroup that the [rule](tk_sectors::restrict) names.
    ///
    /// It commutes with composition, adjoints, permutations and contraction. The dense array is
    /// never formed.
    ///
    /// ```
    /// # use {tk_sectors::{Su2, U1, restrict::ToU1}, tk_spaces::Space, tk_tensors::TensorMap};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let swap = TensorMap::<Su2>::identity([&spin, &spin])?.permute(&[1, 0], &[2, 3])?;
    /// let swap = swap.restrict(&ToU1)?;
    /// // It takes ↑↓ to ↓↑.
    /// assert!((swap.block(&U1::new(0)).unwrap()[[0, 1]] - 1.0).abs() < 1e-15);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a space cannot be restricted, the result is too large or is complex for a real tensor,
    /// or the rule does not respect the fusion of the two groups.
    pub fn restrict<R: Restriction<S>>(&self, rule: &R) -> Result<TensorMap<R::Subgroup, T>> {
        let rule = AnyRestriction::of(rule);
        let isoscalars = Isoscalars::new(
            &rule,
            self.space().erased().symmetry(),
            AnyFusionTensors::of::<S>(),
            AnyFusionTensors::of::<R::Subgroup>(),
        );
        let change = Change::new(self.space().erased(), &rule)?;
        let mut restricted = TensorMap::zeros_in(&HomSpace::typed(change.new.clone()))?;
        change.apply(isoscalars, self.try_entries()?, restricted.entries_mut())?;
        Ok(restricted)
    }
}

/// The change of basis from the trees of the group to those of the subgroup.
struct Change<'a> {
    old: &'a AnyHomSpace,
    new: AnyHomSpace,
    legs: Sides<Vec<RestrictedSpace>>,
}

impl<'a> Change<'a> {
    fn new(old: &'a AnyHomSpace, rule: &AnyRestriction<'_>) -> Result<Self> {
        old.symmetry().require(Capability::DenseForm)?;
        let restrict =
            |side| old.side(side).iter().map(|v| RestrictedSpace::new(v, rule)).try_collect();
        let legs: Sides<Vec<_>> =
            Sides { codomain: restrict(Side::Codomain)?, domain: restrict(Side::Domain)? };
        let spaces = legs.map(|side| side.iter().map(|leg| leg.space.clone()).collect());
        Ok(Self { old, new: AnyHomSpace::new(rule.subgroup(old.symmetry())?, spaces)?, legs })
    }

    fn apply<T: Scalar>(
        &self,
        mut isoscalars: Isoscalars<'_>,
        source: &[T],
        target: &mut [T],
    ) -> Result<()> {
        let Self { old, new, legs } = self;
        let sides = Sides::from_fn(|side| RestrictedSide { side, old, new, legs: &legs[side] });
        for (number, block) in old.blocks().enumerate() {
            for (k, branch) in isoscalars.branches(*block.sector)?.iter().enumerate() {
                let u = sides.codomain.isometry(number, k, &mut isoscalars)?;
                let v = sides.domain.isometry(number, k, &mut isoscalars)?;
                if !(T::IS_COMPLEX || (u.is_real()? && v.is_real()?)) {
                    bail!(
                        NotReal,
                        "this restriction has complex coefficients, so use complex entries"
                    );
                }
                // A block is column-major, so `V†` acts on its slow index and `U` on its fast one.
                let mut entries = zeros(block.range().len())?;
                entries.iter_mut().zip(&source[block.range()]).for_each(|(x, y)| *x = y.to_c64());
                let Batch { entries, .. } = v.apply(Batch { entries, outer: 1 }, true)?;
                let part = u.apply(Batch { entries, outer: v.targets.len() }, false)?;

                let block = new.block(*branch.sector()).expect("both sides have trees for it");
                for ((column, row), x) in iproduct!(&v.targets, &u.targets).zip(part.entries) {
                    target[block.offset + row + column * block.rows] += T::nearest(x);
                }
            }
        }
        Ok(())
    }
}
