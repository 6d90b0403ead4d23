//! Product states.

use itertools::Itertools;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::{TensorMap, Truncation};

use super::{Mps, cut};

impl<S: Sector, T: Scalar> Mps<S, T> {
    /// The normalized product of states of one site or of several, such as singlets. Each is a
    /// tensor `sites ← ()`, or `sites ← charge` with one copy of a sector.
    ///
    /// ```
    /// # use {tk_mps::{sites::Spin, *}, tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
    /// let dimers = Mps::product([&singlet; 3])?;
    /// assert!((dimers.expect(site.exchange(), [2, 3])? + 0.75).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a factor is zero or has another form, or the charges can be fused in several ways.
    pub fn product<'a>(factors: impl IntoIterator<Item = &'a TensorMap<S, T>>) -> Result<Self> {
        let (mut tensors, mut bond) = (Vec::new(), Space::unit());
        for (number, factor) in factors.into_iter().enumerate() {
            if let (0, Some(site)) = (number, factor.codomain().first()) {
                bond = site.left_unit();
            }
            let context = |error: tk_sectors::Error| error.context(format!("factor {number}"));
            bond = append(&mut tensors, &bond, factor).map_err(context)?;
        }
        let centre = tensors.len().saturating_sub(1);
        let mut state = Self::with_centre(tensors, centre)?;
        state.normalize()?;
        Ok(state)
    }

    /// The purification of the state of infinite temperature: each site is followed by its dual,
    /// and the two are entangled as much as can be.
    ///
    /// Evolve it with [`with_ancillas`](crate::Hamiltonian::with_ancillas) for an imaginary time
    /// `β / 2`. The sites `0, 2, 4, …` then have the density matrix `exp(−β H) / Z`, over all total
    /// charges.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let hot: Mps<Su2> = Mps::infinite_temperature([site.space(); 3])?;
    /// let matrix = hot.correlations(site.exchange(), [0, 2, 4])?;
    /// assert!((matrix.sum() - 3.0 * 0.75).abs() < 1e-13); // only the diagonal is left
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are no sites, or one has no states.
    pub fn infinite_temperature<'a>(sites: impl IntoIterator<Item = &'a Space<S>>) -> Result<Self> {
        let pairs = sites.into_iter().map(|site| TensorMap::identity([site])?.repartition(2));
        Self::product(&pairs.collect::<Result<Vec<_>>>()?)
    }
}

/// Adds left isometries for the sites of a factor, and gives the bond after them.
fn append<S: Sector, T: Scalar>(
    tensors: &mut Vec<TensorMap<S, T>>,
    bond: &Space<S>,
    factor: &TensorMap<S, T>,
) -> Result<Space<S>> {
    let charge =
        if factor.domain().is_empty() { bond.right_unit() } else { factor.domain().fuse()? };
    if factor.codomain().is_empty() || charge.degeneracies() != [1] {
        bail!(Legs, "a state must be `sites ← ()` or `sites ← charge`, and is {}", factor.space());
    }
    let (norm, total) = (factor.norm(), bond.fuse(&charge)?);
    if !norm.is_normal() {
        bail!(Numerical, "a state cannot have the norm {norm}");
    } else if total.degeneracies() != [1] {
        let outcomes = total.sectors().iter().map(S::label).join(" or ");
        bail!(Fusion, "its charge and those before it fuse to {outcomes}: give them as one factor");
    }
    let whole = TensorMap::<S, T>::identity([bond])?.outer(factor)?;
    let mut rest = whole.reshape(whole.codomain(), [&total])? * (charge.dim().sqrt() / norm);
    for remaining in (1..factor.codomain().len()).rev() {
        let cut = cut(&rest.repartition(2)?, &Truncation::none())?;
        tensors.push(cut.isometry);
        rest = cut.rest.repartition(remaining + 1)?;
    }
    tensors.push(rest);
    Ok(total)
}
