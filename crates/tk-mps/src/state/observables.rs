//! What can be measured on a state of a finite chain.

use ndarray::Array2;
use tk_contract::planar;
use tk_dense::Scalar;
use tk_sectors::{Braided, Result, Sector};
use tk_tensors::{DiagonalTensor, TensorMap, Truncation};

use super::{Mps, cut};
use crate::measure::{Correlator, Stretch, left_edge, transfer};
use crate::term::Window;
use crate::{Mpo, Side, Term};

/// Expectation values are those of the normalized state.
impl<S: Sector, T: Scalar> Mps<S, T> {
    /// `⟨self|other⟩`, with their norms. It is zero for different total charges or boundaries.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Spin::<U1>::new(0.5)?;
    /// let [up, down] = [site.state(0)?, site.state(1)?];
    /// let state: Mps<U1> = Mps::product([&up, &down])?;
    /// assert_eq!([state.inner(&state)?, state.inner(&Mps::product([&down, &up])?)?], [1.0, 0.0]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the sites differ.
    pub fn inner(&self, other: &Self) -> Result<T> {
        self.chain().check_same(&other.chain(), "the other state")?;
        if !self.has_ends_of(other) {
            return Ok(T::zero());
        }
        let mut left = TensorMap::<S, T>::identity([self.first_bond()])?;
        for (bra, ket) in self.tensors.iter().zip(&other.tensors) {
            left = planar!([q; r] = left[k; l] * ket[l, s; r] * conj(bra[k, s; q]))?;
        }
        left.trace()
    }

    /// The expectation value of an operator, on sites as for [`Hamiltonian::add`](crate::Hamiltonian::add).
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
    /// let dimers = Mps::product([&singlet; 2])?;
    /// assert!(dimers.expect(site.exchange(), [3, 0])?.abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the state is zero, or the operator lacks the symmetry, does not fit the sites, or is
    /// complex for a real state.
    pub fn expect(&self, operator: impl Term<S>, sites: impl AsRef<[usize]>) -> Result<T>
    where
        S: Braided,
    {
        let window = Window::new(&self.chain(), operator, sites.as_ref())?;
        self.stretch(window.first, window.last())?.expect(&window.tensors, window.first)
    }

    /// The expectation value of an operator on each site, or on each run of as many neighbours as
    /// it acts on.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
    /// let dimers = Mps::product([&singlet; 2])?;
    /// let bonds = dimers.expect_each(site.exchange())?;
    /// assert!(bonds.iter().zip([-0.75, 0.0, -0.75]).all(|(x, y)| (x - y).abs() < 1e-14));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`expect`](Self::expect). The operator must fit everywhere.
    pub fn expect_each(&self, operator: impl Term<S>) -> Result<Vec<T>> {
        self.stretch(0, self.num_sites() - 1)?.expect_each(&self.chain(), operator)
    }

    /// The matrix whose entry `[i, j]` is the [expectation value](Self::expect) of an operator on
    /// the `i`-th and the `j`-th of these sites. It is made in one pass.
    ///
    /// ```
    /// # use {tk_mps::{sites::Spin, *}, tk_sectors::*, tk_tensors::TensorMap};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
    /// let matrix = Mps::product([&singlet; 2])?.correlations(site.exchange(), 0..4)?;
    /// assert!((matrix[[2, 2]] - 0.75).abs() < 1e-14 && matrix.sum().abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`expect`](Self::expect), or if there are no sites or more than 16,384.
    pub fn correlations(
        &self,
        operator: impl Term<S>,
        sites: impl IntoIterator<Item = usize>,
    ) -> Result<Array2<T>>
    where
        S: Braided,
    {
        let correlator = Correlator::new(&self.chain(), operator, sites.into_iter().collect())?;
        let sites = &correlator.distinct;
        correlator.measure(&self.stretch(sites[0], sites[sites.len() - 1])?)
    }

    /// The expectation value of an MPO, such as the energy.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let mut h = Hamiltonian::new([site.space(); 2]);
    /// h.add(1.0, site.exchange(), [0, 1])?;
    /// let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
    /// assert!((Mps::product([&singlet])?.expect_mpo(&h.to_mpo()?)? + 0.75).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the state is zero, or the MPO is on other sites.
    pub fn expect_mpo(&self, mpo: &Mpo<S, T>) -> Result<T> {
        self.chain().check_same(&mpo.chain, "the MPO")?;
        let (state, mut left) = (self.normalized()?, left_edge(&self.tensors[0])?);
        for (site, a) in state.tensors.iter().enumerate() {
            left = transfer(&left, a, &mpo.whole_tensor(site, T::zero())?)?;
        }
        left.remove_unit(2)?.trace()
    }

    /// `‖(H − ⟨H⟩) ψ‖²`, which is zero for an eigenstate. It takes the square of the MPO's width
    /// times the memory of a bond matrix.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let mut h = Hamiltonian::new([site.space(); 2]);
    /// h.add(1.0, site.exchange(), [0, 1])?;
    /// let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
    /// assert!(Mps::product([&singlet])?.variance(&h.to_mpo()?)? < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`expect_mpo`](Self::expect_mpo).
    pub fn variance(&self, mpo: &Mpo<S, T>) -> Result<f64> {
        // With the mean taken off beforehand, far less cancels.
        let (mean, state) = (self.expect_mpo(mpo)?, self.normalized()?);
        let mut left = left_edge(&state.tensors[0])?.insert_unit_in_codomain(1)?;
        for (site, a) in state.tensors.iter().enumerate() {
            let w = mpo.whole_tensor(site, -mean)?;
            left = planar!([q, y; r, x] = left[k, v; l, w] * a[l, s; r] * w[w, u; s, x]
                * conj(w[v, u; t, y]) * conj(a[k, t; q]))?;
        }
        Ok(left.trace()?.re().max(0.0))
    }

    /// The Schmidt values of each bond between two sites, by sector. The entanglement spectrum is
    /// `−ln σ²`. The total charge counts to the right part.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
    /// let dimers = Mps::product([&singlet; 2])?;
    /// // One value stands for both members of its multiplet.
    /// assert!((dimers.schmidt_values()?[0].entries()[0] - 0.5_f64.sqrt()).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the state is zero.
    pub fn schmidt_values(&self) -> Result<Vec<DiagonalTensor<S, T::Real>>> {
        let mut state = self.normalized()?;
        state.move_centre(0)?;
        let next = |site: usize| {
            let cut = cut(&state.tensors[site], &Truncation::none())?;
            state.advance(Side::Left, &cut.isometry, &cut.rest)?;
            Ok(cut.values)
        };
        (0..self.num_sites() - 1).map(next).collect()
    }

    /// The entanglement entropy of each bond between two sites.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
    /// let dimers = Mps::product([&singlet; 2])?;
    /// assert!((dimers.entropies()?[0] - 2_f64.ln()).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the state is zero.
    pub fn entropies(&self) -> Result<Vec<f64>> {
        self.schmidt_values()?.iter().map(DiagonalTensor::entropy).collect()
    }

    fn normalized(&self) -> Result<Self> {
        let mut state = self.clone();
        state.normalize()?;
        Ok(state)
    }

    fn stretch(&self, first: usize, last: usize) -> Result<Stretch<S, T>> {
        let (mut state, mut centres) = (self.normalized()?, Vec::new());
        for site in first..=last {
            state.move_centre(site)?;
            centres.push(state.tensors[site].clone());
        }
        Ok(Stretch { first, isometries: state.tensors[first..last].to_vec(), centres })
    }
}
