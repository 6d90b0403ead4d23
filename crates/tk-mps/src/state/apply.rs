//! Sums of states, and operators acting on them.

use tk_contract::planar;
use tk_dense::Scalar;
use tk_sectors::{Braided, Result, Sector};
use tk_spaces::Space;
use tk_tensors::{TensorMap, Truncation};

use super::Mps;
use crate::measure::left_edge;
use crate::term::Window;
use crate::{Mpo, Term};

impl<S: Sector, T: Scalar> Mps<S, T> {
    /// Adds `factor · other`. The bonds add up, so [`compress`](Self::compress) the sum.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Spin::<U1>::new(0.5)?;
    /// let [up, down] = [site.state(0)?, site.state(1)?];
    /// let mut state: Mps<U1> = Mps::product([&up, &down])?;
    /// state.add_scaled(-1.0, &Mps::product([&down, &up])?)?;
    /// assert!((state.expect(site.exchange(), [0, 1])? + 0.75).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the sites or the total charges differ, or the factor is not finite.
    pub fn add_scaled(&mut self, factor: T, other: &Self) -> Result<()> {
        self.chain().check_same(&other.chain(), "the other state")?;
        if !self.has_ends_of(other) {
            let [ours, theirs] = [self.show_ends(), other.show_ends()];
            bail!(SpaceMismatch, "cannot add states with the charges {ours} and {theirs}");
        } else if !factor.modulus().is_finite() {
            bail!(Argument, "the factor is {factor}, and must be finite");
        }
        let mut other = other.clone();
        other.scale(factor);
        // Both states share the first and the last bond, and lie side by side on the others.
        let into = |site: usize, bond: usize, leg: fn(&TensorMap<S, T>) -> &Space<S>| {
            let spaces = [leg(&self.tensors[site]), leg(&other.tensors[site])];
            if bond == 0 || bond == self.num_sites() {
                return Ok(vec![TensorMap::identity([spaces[0]])?; 2]);
            }
            TensorMap::<S, T>::injections(spaces)
        };
        let sum = |site: usize| {
            let left = into(site, site, |tensor| &tensor.codomain()[0])?;
            let right = into(site, site + 1, |tensor| &tensor.domain()[0])?;
            let (a, b) = (&self.tensors[site], &other.tensors[site]);
            planar!([k, s; q] = left[0][k; l] * a[l, s; r] * conj(right[0][q; r])
                + left[1][k; l] * b[l, s; r] * conj(right[1][q; r]))
        };
        *self = Self::from_tensors((0..self.num_sites()).map(sum).collect::<Result<Vec<_>>>()?)?;
        Ok(())
    }

    /// Applies a gate, or any other operator, on sites as for [`Hamiltonian::add`](crate::Hamiltonian::add).
    /// The bonds between them are truncated, and the sum of their discarded weights is returned.
    ///
    /// ```
    /// # use {tk_mps::{sites::Spin, *}, tk_sectors::*, tk_tensors::Truncation};
    /// let site = Spin::<U1>::new(0.5)?;
    /// let mut state: Mps<U1> = Mps::product([&site.state(0)?, &site.state(0)?, &site.state(1)?])?;
    /// let swap = 2.0 * site.exchange() + 0.5 * site.identity().kron(&site.identity());
    /// state.apply(swap, [0, 2], Truncation::none())?;
    /// assert!((state.expect(site.spin().z(), [0])? + 0.5).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the operator does not fit the sites, is complex for a real state, or gives zero. The state
    /// is then as it was.
    pub fn apply(
        &mut self,
        operator: impl Term<S>,
        sites: impl AsRef<[usize]>,
        truncation: Truncation<S>,
    ) -> Result<f64>
    where
        S: Braided,
    {
        self.apply_window(&Window::new(&self.chain(), operator, sites.as_ref())?, &truncation)
    }

    /// As [`apply`](Self::apply), on the sites `first`, `first + 1` and so on. It needs no braiding.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
    /// let site = Spin::<U1>::new(0.5)?;
    /// let [up, down] = [site.state(0)?, site.state(1)?];
    /// let mut state: Mps<U1> = Mps::product([&up, &down])?;
    /// state.apply_consecutive(site.spin().z(), 1, Truncation::none())?;
    /// assert!((state.norm() - 0.5).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`apply`](Self::apply).
    pub fn apply_consecutive(
        &mut self,
        operator: impl Term<S>,
        first: usize,
        truncation: Truncation<S>,
    ) -> Result<f64> {
        self.apply_window(&Window::consecutive(&self.chain(), operator, first)?, &truncation)
    }

    /// As [`apply`](Self::apply), for an MPO. The product is exact before it is truncated, so its
    /// bonds are then as many times larger as the MPO is wide.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let mut h = Hamiltonian::new([site.space(); 2]);
    /// h.add(1.0, site.exchange(), [0, 1])?;
    /// let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
    /// let mut state = Mps::product([&singlet])?;
    /// state.apply_mpo(&h.to_mpo()?, Truncation::max_dim(10))?;
    /// assert!((state.norm() - 0.75).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`apply`](Self::apply).
    pub fn apply_mpo(&mut self, mpo: &Mpo<S, T>, truncation: Truncation<S>) -> Result<f64> {
        self.chain().check_same(&mpo.chain, "the MPO")?;
        let tensors = (0..self.num_sites()).map(|site| mpo.whole_tensor(site, T::zero()));
        self.apply_window(
            &Window { first: 0, tensors: tensors.collect::<Result<_>>()? },
            &truncation,
        )
    }

    fn apply_window(&mut self, window: &Window<S, T>, truncation: &Truncation<S>) -> Result<f64> {
        let mut state = self.clone();
        state.move_centre(window.first)?;
        // What is left over from the sites so far, as `[new bond; old bond, channel]`.
        let mut rest = left_edge(&state.tensors[window.first])?;
        for (site, w) in (window.first..).zip(&window.tensors) {
            let a = &state.tensors[site];
            let product = planar!([k, u; r, x] = rest[k; l, w] * a[l, s; r] * w[w, u; s, x])?;
            if site == window.last() {
                state.tensors[site] = product.remove_unit(3)?;
            } else {
                (state.tensors[site], rest) = product.qr()?;
            }
        }
        state.centre = window.last();
        if state.norm() == 0.0 {
            bail!(Numerical, "the operator takes the state to zero");
        }
        let discarded_weight = state.truncate_back_to(window.first, truncation)?;
        *self = state;
        Ok(discarded_weight)
    }
}
