//! States of an infinite chain that repeat a unit cell.

mod growth;
mod iteration;
mod start;
mod vumps;

use ndarray::Array2;
use rand::SeedableRng;
use rand::rngs::StdRng;
use tk_contract::planar;
use tk_dense::Scalar;
use tk_krylov::{Options, Which, krylov_schur};
use tk_sectors::{Braided, Result, Sector};
use tk_spaces::Space;
use tk_tensors::{DiagonalTensor, TensorMap, TensorSet};
pub use vumps::{InfiniteGroundState, Iteration, Vumps};

use crate::chain::Chain;
use crate::files::{get_each, insert_each, new_file, open_as, saved_as_file};
use crate::measure::{Correlator, Stretch};
use crate::state::{check_bonds, largest_bond};
use crate::term::Window;
use crate::{Side, Term};

const KIND: &str = "infinite MPS";

/// A normalized matrix product state of an infinite chain, from [`Vumps`]. Sites are numbered on
/// through the cells that follow the first.
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
/// # let site = Spin::<Su2>::new(1.0)?;
/// # let mut h = Hamiltonian::infinite([site.space()]);
/// # h.add(1.0, site.exchange() + site.exchange() * site.exchange() * (1.0 / 3.0), [0, 1])?;
/// # let h = h.to_mpo::<f64>()?;
/// // `h` is the chain of Affleck, Kennedy, Lieb and Tasaki.
/// let state = Vumps::new(Truncation::max_dim(2)).run(&h)?.state;
/// assert_eq!((state.num_sites(), state.bond_dim()), (1, 2.0));
/// let close = |x: f64, y: f64| (x - y).abs() < 1e-6;
/// assert!(close(state.expect_each(site.exchange())?[0], -4.0 / 3.0));
/// assert!(close(state.expect(site.exchange(), [0, 2])?, 4.0 / 9.0));
/// assert!(close(state.correlations(site.exchange(), 0..4)?[[0, 3]], -4.0 / 27.0));
/// assert!(close(state.correlation_length(&Su2::spin(1))?, 1.0 / 3_f64.ln()));
/// assert!(close(state.schmidt_values()?[0].entropy()?, state.entropies()?[0]));
/// assert_eq!(state.cast::<Complex64>()?.bond_dim(), 2.0);
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("run.npz");
/// state.save(&path)?;
/// assert_eq!(InfiniteMps::load(&path)?.tensors(), state.tensors());
/// assert_eq!(InfiniteMps::<Su2>::load_with(&path, &())?.tensors(), InfiniteMps::from_set(&state.to_set())?.tensors());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct InfiniteMps<S: Sector, T: Scalar = f64> {
    /// By side, the isometry of each site, seen from there.
    isometries: [Vec<TensorMap<S, T>>; 2],
    /// The matrix on the bond to the left of each site.
    bonds: Vec<TensorMap<S, T>>,
}

saved_as_file!(InfiniteMps);

impl<S: Sector, T: Scalar> InfiniteMps<S, T> {
    /// The number of sites of the unit cell.
    pub fn num_sites(&self) -> usize {
        self.bonds.len()
    }

    /// The left-canonical tensor of each site of the cell.
    pub fn tensors(&self) -> &[TensorMap<S, T>] {
        &self.isometries[Side::Left as usize]
    }

    /// The same state with another type of entries.
    ///
    /// # Errors
    ///
    /// If it is complex and that type is real.
    pub fn cast<U: Scalar>(&self) -> Result<InfiniteMps<S, U>> {
        let cast = |all: &[TensorMap<S, T>]| all.iter().map(TensorMap::cast).collect::<Result<_>>();
        let [left, right] = &self.isometries;
        Ok(InfiniteMps { isometries: [cast(left)?, cast(right)?], bonds: cast(&self.bonds)? })
    }

    /// The largest dimension of a bond.
    pub fn bond_dim(&self) -> f64 {
        largest_bond(self.tensors())
    }

    /// The expectation value of an operator on these sites.
    ///
    /// # Errors
    ///
    /// As for [`Mps::expect`](crate::Mps::expect).
    pub fn expect(&self, operator: impl Term<S>, sites: impl AsRef<[usize]>) -> Result<T>
    where
        S: Braided,
    {
        let window = Window::new(&self.chain(), operator, sites.as_ref())?;
        self.stretch()?.expect(&window.tensors, window.first)
    }

    /// The expectation value of an operator on the run of neighbours from each site of the cell.
    ///
    /// # Errors
    ///
    /// As for [`Mps::expect_each`](crate::Mps::expect_each).
    pub fn expect_each(&self, operator: impl Term<S>) -> Result<Vec<T>> {
        self.stretch()?.expect_each(&self.chain(), operator)
    }

    /// The matrix of the expectation values of an operator on each pair of these sites.
    ///
    /// # Errors
    ///
    /// As for [`Mps::correlations`](crate::Mps::correlations).
    pub fn correlations(
        &self,
        operator: impl Term<S>,
        sites: impl IntoIterator<Item = usize>,
    ) -> Result<Array2<T>>
    where
        S: Braided,
    {
        Correlator::new(&self.chain(), operator, sites.into_iter().collect())?
            .measure(&self.stretch()?)
    }

    /// The Schmidt values of the bond to the right of each site of the cell.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::svd_values`].
    pub fn schmidt_values(&self) -> Result<Vec<DiagonalTensor<S, T::Real>>> {
        (0..self.num_sites()).map(|site| self.bond_after(Side::Left, site).svd_values()).collect()
    }

    /// The entanglement entropy of each of those bonds.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::svd_values`].
    pub fn entropies(&self) -> Result<Vec<f64>> {
        self.schmidt_values()?.iter().map(DiagonalTensor::entropy).collect()
    }

    /// The number of sites over which connected correlations fall by `e`, for operators that carry
    /// this charge from one site to the other. It is 0 if the bond carries no such correlations.
    /// A finite bond gives too short a length, and nears the true one far more slowly than the energy.
    ///
    /// # Errors
    ///
    /// If the sector is of another symmetry, or the eigenvalue of the transfer matrix does not
    /// converge.
    pub fn correlation_length(&self, sector: &S) -> Result<f64> {
        let (charge, bond) = (Space::new([(sector.clone(), 1)])?, &self.bonds[0].codomain()[0]);
        let start =
            TensorMap::<S, T>::random([&charge, bond], [bond], &mut StdRng::seed_from_u64(0))?;
        if start.entries().is_empty() {
            return Ok(0.0);
        }
        let transfer = |x: &TensorMap<S, T>| {
            let mut tensors = self.tensors().iter();
            tensors.try_fold(
                x.clone(),
                |x, a| planar!([c, q; r] = x[c, k; l] * a[l, s; r] * conj(a[k, s; q])),
            )
        };
        // Without a charge the largest eigenvalue is 1, and gives the disconnected part.
        let count = if sector.is_unit() { 2 } else { 1 };
        let options = Options::new().tolerance(T::EPSILON.sqrt());
        let found = krylov_schur(transfer, start, Which::Largest(count), options)?;
        if !found.converged {
            bail!(
                Numerical,
                "the transfer matrix has not converged in the sector {}",
                sector.label()
            );
        }
        let decay = found.values.get(count - 1).map_or(f64::INFINITY, |value| -value.norm().ln());
        Ok(self.num_sites() as f64 / decay.max(0.0))
    }

    fn chain(&self) -> Chain<S> {
        let sites = self.tensors().iter().map(|tensor| tensor.codomain()[1].clone()).collect();
        Chain { sites, is_infinite: true }
    }

    fn isometry(&self, side: Side, site: usize) -> &TensorMap<S, T> {
        &self.isometries[side as usize][site % self.num_sites()]
    }

    /// The matrix on the far bond of a site, seen from a side.
    fn bond_after(&self, side: Side, site: usize) -> TensorMap<S, T> {
        side.view_matrix(&self.bonds[(site + usize::from(side == Side::Left)) % self.num_sites()])
    }

    fn centre(&self, site: usize) -> Result<TensorMap<S, T>> {
        self.isometry(Side::Left, site).compose(&self.bond_after(Side::Left, site))
    }

    fn stretch(&self) -> Result<Stretch<S, T>> {
        let centres = (0..self.num_sites()).map(|site| self.centre(site)).collect::<Result<_>>()?;
        Ok(Stretch { first: 0, isometries: self.tensors().to_vec(), centres })
    }

    /// The isometries that best fit `centre = left · bond = bond · right` (Zauner-Stauber et al.,
    /// 2018), and the largest misfit.
    fn from_centres(
        centres: &[TensorMap<S, T>],
        bonds: Vec<TensorMap<S, T>>,
    ) -> Result<(Self, f64)> {
        let bonds = bonds.into_iter().map(|bond| &bond / bond.norm()).collect();
        let (mut state, mut misfit) =
            (Self { isometries: [Vec::new(), Vec::new()], bonds }, 0.0_f64);
        for (side, (site, centre)) in
            itertools::iproduct!([Side::Left, Side::Right], centres.iter().enumerate())
        {
            let (centre, bond) = (side.view(centre)? / centre.norm(), state.bond_after(side, site));
            let isometry =
                centre.project_isometric()?.compose(&bond.project_isometric()?.adjoint())?;
            misfit = misfit.max((isometry.compose(&bond)? - centre).norm());
            state.isometries[side as usize].push(isometry);
        }
        Ok((state, misfit))
    }

    fn to_file(&self) -> TensorSet<S> {
        let mut file = new_file(KIND, self.num_sites());
        insert_each(&mut file, "left", &self.isometries[0]);
        insert_each(&mut file, "right", &self.isometries[1]);
        insert_each(&mut file, "bond", &self.bonds);
        file
    }

    fn from_file(file: &TensorSet<S>) -> Result<Self> {
        let len = open_as(file, KIND)?;
        let [left, right, bonds] = ["left", "right", "bond"].map(|name| get_each(file, name, len));
        let state = Self { isometries: [left?, right?], bonds: bonds? };
        let first = state.bonds.first().and_then(|bond| bond.codomain().first());
        let first = first.cloned().unwrap_or_else(Space::unit);
        let mut fits = check_bonds(state.tensors(), &first)? == &first;
        for (site, left) in state.tensors().iter().enumerate() {
            let ([before, physical], after) =
                ([0, 1].map(|leg| &left.codomain()[leg]), &left.domain()[0]);
            let mirrored = tk_spaces::HomSpace::new([after, &physical.dual()], [before])?;
            fits &= state.isometry(Side::Right, site).space() == &mirrored
                && state.bonds[site].space() == &tk_spaces::HomSpace::new([before], [before])?;
        }
        if !fits {
            bail!(Format, "its tensors do not fit together");
        }
        Ok(state)
    }
}
