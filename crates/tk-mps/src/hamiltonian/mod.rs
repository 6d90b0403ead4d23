//! A sum of terms, and its way to a matrix product operator.
//!
//! Each term is expanded in products of orthonormal *pieces* on single sites (`pieces.rs`). Equal
//! products add up (`strings.rs`). What is under way on a bond is then written in as few *channels*
//! as it takes (`finite.rs` with `interpolate.rs`, or `infinite.rs`), and `assemble.rs` fills the
//! tensors.

mod assemble;
mod finite;
mod infinite;
mod interpolate;
mod pieces;
mod strings;

use rustc_hash::FxHashMap;
use strings::Strings;
use tk_dense::{Complex64, Scalar};
use tk_sectors::{Braided, Result, Sector};
use tk_spaces::{HomSpace, Space};
use tk_tensors::TensorMap;

use crate::Mpo;
use crate::chain::Chain;
use crate::term::{Cross, Term, cross, cross_without_braiding, in_order, ranked, sites_from};

/// A sum of terms on a chain of sites. It need not be Hermitian.
///
/// ```
/// # use {tk_mps::{sites::Spin, *}, tk_sectors::*};
/// let site = Spin::<Su2>::new(0.5)?;
/// let mut h = Hamiltonian::new([site.space(); 64]);
/// let exchange = site.exchange();
/// for j in 0..64 {
///     for i in 0..j {
///         h.add(1.0 / ((j - i) as f64).powi(2), &exchange, [i, j])?;
///     }
/// }
/// let mpo: Mpo<Su2> = h.to_mpo_within(1e-6)?;
/// assert!(mpo.error() <= 1e-6 && mpo.width() <= 2.0 + 3.0 * 9.0);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Hamiltonian<S: Sector> {
    chain: Chain<S>,
    /// Each is kept once, with its legs in the order of the chain.
    operators: Vec<TensorMap<S, Complex64>>,
    known: FxHashMap<Key<S>, usize>,
    terms: Vec<Placed>,
    cross: Cross<S>,
}

/// An operator as it was given, and the rank of the site of each leg.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Key<S: Sector> {
    space: HomSpace<S>,
    bits: Vec<u64>,
    ranks: Vec<usize>,
}

#[derive(Clone, Debug)]
struct Placed {
    coefficient: Complex64,
    operator: usize,
    /// They ascend.
    sites: Vec<usize>,
}

type Arrange<S> = fn(TensorMap<S, Complex64>, &[usize]) -> Result<TensorMap<S, Complex64>>;

impl<S: Sector> Hamiltonian<S> {
    /// The zero operator on sites with these spaces.
    pub fn new<'a>(sites: impl IntoIterator<Item = &'a Space<S>>) -> Self {
        Self {
            chain: Chain { sites: sites.into_iter().cloned().collect(), is_infinite: false },
            operators: Vec::new(),
            known: FxHashMap::default(),
            terms: Vec::new(),
            cross: cross_without_braiding,
        }
    }

    /// The zero operator on an infinite chain with this unit cell. Sites are numbered on through
    /// the next cells, and each term is repeated in every cell.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Spin::<U1>::new(0.5)?;
    /// let mut dimerized = Hamiltonian::infinite([site.space(); 2]);
    /// dimerized.add(1.0, site.exchange(), [0, 1])?;
    /// dimerized.add(0.5, site.exchange(), [1, 2])?; // site 2 is the first of the next cell
    /// assert!(dimerized.to_mpo::<f64>()?.is_infinite());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn infinite<'a>(cell: impl IntoIterator<Item = &'a Space<S>>) -> Self {
        let mut hamiltonian = Self::new(cell);
        hamiltonian.chain.is_infinite = true;
        hamiltonian
    }

    /// The space of each site, or of those of the unit cell.
    pub fn sites(&self) -> &[Space<S>] {
        &self.chain.sites
    }

    /// Adds a real or complex multiple of an operator, whose legs act on these sites.
    ///
    /// The sites may be far apart and in any order, and fermions get their signs. Legs on the same
    /// site are multiplied, so `c† ⊗ c` on `[i, i]` is `n`: those of an operator as they were written,
    /// and those of a tensor from the left. For anyons the term passes over the sites between its own.
    ///
    /// # Errors
    ///
    /// If the coefficient is not finite, a site is out of range, or the operator lacks the symmetry
    /// or has other spaces than the sites. Nothing is then added.
    pub fn add(
        &mut self,
        coefficient: impl Scalar,
        operator: impl Term<S>,
        sites: impl AsRef<[usize]>,
    ) -> Result<()>
    where
        S: Braided,
    {
        self.cross = cross;
        let (tensor, sites) = operator.placed(sites.as_ref())?;
        self.push(coefficient.to_c64(), tensor, &sites, in_order)
    }

    /// As [`add`](Self::add), on the sites `first`, `first + 1` and so on. It needs no braiding.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Anyon::new(Fibonacci::parse("tau", &())?)?;
    /// let mut golden = Hamiltonian::new([site.space(); 4]);
    /// (0..3).try_for_each(|i| golden.add_consecutive(-1.0, site.projector(&Fibonacci::unit())?, i))?;
    /// assert!(golden.to_mpo::<f64>()?.is_hermitian());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`add`](Self::add).
    pub fn add_consecutive(
        &mut self,
        coefficient: impl Scalar,
        operator: impl Term<S>,
        first: usize,
    ) -> Result<()> {
        let operator = operator.tensor()?;
        let sites = sites_from(first, &operator);
        self.push(coefficient.to_c64(), operator, &sites, |operator, _| Ok(operator))
    }

    fn push(
        &mut self,
        coefficient: Complex64,
        tensor: TensorMap<S, Complex64>,
        sites: &[usize],
        arrange: Arrange<S>,
    ) -> Result<()> {
        if !coefficient.is_finite() {
            let shown = if coefficient.im == 0.0 {
                coefficient.re.to_string()
            } else {
                coefficient.to_string()
            };
            bail!(
                Argument,
                "the coefficient of the term on {sites:?} is {shown}, and must be finite"
            );
        }
        self.chain.check(&tensor, sites)?;
        let (ascending, ranks) = ranked(sites);
        let key = Key {
            space: tensor.space().clone(),
            bits: bytemuck::cast_slice(tensor.entries()).to_vec(),
            ranks,
        };
        let operator = match self.known.get(&key) {
            Some(&operator) => operator,
            None => {
                self.operators.push(arrange(tensor, sites)?);
                *self.known.entry(key).or_insert(self.operators.len() - 1)
            }
        };
        self.terms.push(Placed { coefficient, operator, sites: ascending });
        Ok(())
    }

    /// The same terms on a chain in which each site is followed by its dual, for
    /// [thermal states](crate::Mps::infinite_temperature). Site `i` becomes site `2i`.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let doubled = Hamiltonian::new([site.space(); 3]).with_ancillas();
    /// assert_eq!((doubled.sites().len(), &doubled.sites()[1]), (6, &site.space().dual()));
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn with_ancillas(&self) -> Self
    where
        S: Braided,
    {
        let mut doubled = Self { cross, ..self.clone() };
        doubled.chain.sites =
            self.sites().iter().flat_map(|site| [site.clone(), site.dual()]).collect();
        doubled.terms.iter_mut().flat_map(|term| &mut term.sites).for_each(|site| *site *= 2);
        doubled
    }

    /// The matrix product operator, with entries of type `T`. It is exact but for rounding, and on
    /// a finite chain as narrow as that allows.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let mut h = Hamiltonian::new([site.space(); 2]);
    /// h.add(1.0, site.exchange(), [0, 1])?;
    /// assert_eq!(h.to_mpo::<f64>()?.width(), 5.0);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are no sites, `T` is real and the operator is not, a term passes a site without a
    /// braiding, or the terms that span one bond make a matrix of more than 2²⁸ entries.
    pub fn to_mpo<T: Scalar>(&self) -> Result<Mpo<S, T>> {
        self.to_mpo_within(0.0)
    }

    /// As [`to_mpo`](Self::to_mpo), but narrower, with at most this [`error`](Mpo::error). That of
    /// an infinite chain stays exact.
    ///
    /// # Errors
    ///
    /// As for [`to_mpo`](Self::to_mpo), or if the error is not from 0 to below 1.
    pub fn to_mpo_within<T: Scalar>(&self, error: f64) -> Result<Mpo<S, T>> {
        if !(0.0..1.0).contains(&error) {
            bail!(Argument, "the error of an MPO must be from 0 to below 1, and is {error}");
        }
        self.chain.check_sites()?;
        let mut strings = Strings::new(self)?;
        let (tensors, error) = if self.chain.is_infinite {
            (infinite::tensors(&self.chain, &mut strings)?, 0.0)
        } else {
            finite::tensors(&self.chain, &mut strings, error)?
        };
        let Strings { norm, asymmetry, .. } = strings;
        Ok(Mpo { chain: self.chain.clone(), tensors, norm, asymmetry, error })
    }
}
