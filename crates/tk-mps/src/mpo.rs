//! A Hamiltonian as a matrix product operator.

use tk_contract::planar;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::TensorMap;

use crate::Side;
use crate::chain::Chain;

/// A sum of terms as a matrix product operator, from [`Hamiltonian::to_mpo`](crate::Hamiltonian::to_mpo).
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*};
/// let site = Spin::<Su2>::new(0.5)?;
/// let mut h = Hamiltonian::new([site.space(); 2]);
/// h.add(1.0, site.exchange(), [0, 1])?;
/// let mpo: Mpo<Su2> = h.to_mpo()?;
/// assert!(mpo.is_hermitian() && !mpo.is_infinite() && mpo.error() < 1e-14);
/// assert_eq!(mpo.sites(), h.sites());
/// // Between the two sites one spin 1 is under way.
/// assert_eq!((mpo.channels(1).dim(), mpo.width()), (3.0, 5.0));
/// assert_eq!(mpo.cast::<Complex64>()?.width(), 5.0);
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("h.npz");
/// mpo.save(&path)?;
/// assert_eq!(Mpo::<Su2>::load(&path)?.sites(), mpo.sites());
/// assert_eq!(Mpo::<Su2>::load_with(&path, &())?.width(), Mpo::<Su2>::from_set(&mpo.to_set())?.width());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mpo<S: Sector, T: Scalar = f64> {
    pub(crate) chain: Chain<S>,
    pub(crate) tensors: Vec<MpoTensor<S, T>>,
    /// The standard deviation of the eigenvalues. On an infinite chain, that of one cell's terms.
    pub(crate) norm: f64,
    /// That of the anti-Hermitian part, as a fraction. It is 0 for rounding errors.
    pub(crate) asymmetry: f64,
    pub(crate) error: f64,
}

/// The blocks of an MPO tensor that are neither zero nor the identity. Terms that are under way on
/// a bond are in its *channels*, `w` on the left and `x` on the right.
///
/// ```text
///                   not begun   under way   ended
///     not begun   ⎛     1        opening    local   ⎞
///     under way   ⎜     0        passing    closing ⎟
///     ended       ⎝     0           0         1     ⎠
/// ```
#[derive(Clone, Debug)]
pub(crate) struct MpoTensor<S: Sector, T: Scalar> {
    /// `[u; s]`, for the output and the input of the site.
    pub local: TensorMap<S, T>,
    /// `[u; s, x]`.
    pub opening: TensorMap<S, T>,
    /// `[w, u; s, x]`.
    pub passing: TensorMap<S, T>,
    /// `[w, u; s]`.
    pub closing: TensorMap<S, T>,
}

impl<S: Sector, T: Scalar> Mpo<S, T> {
    /// The space of each site, or of those of the unit cell.
    pub fn sites(&self) -> &[Space<S>] {
        &self.chain.sites
    }

    /// Whether it repeats its sites along an infinite chain.
    pub fn is_infinite(&self) -> bool {
        self.chain.is_infinite
    }

    /// The same operator with another type of entries, such as `Complex64` for real time.
    ///
    /// # Errors
    ///
    /// If it is complex and that type is real.
    pub fn cast<U: Scalar>(&self) -> Result<Mpo<S, U>> {
        let cast = |MpoTensor { local, opening, passing, closing }: &MpoTensor<S, T>| {
            let [local, opening, passing, closing] =
                [local, opening, passing, closing].map(TensorMap::cast);
            Ok(MpoTensor { local: local?, opening: opening?, passing: passing?, closing: closing? })
        };
        let (chain, tensors) =
            (self.chain.clone(), self.tensors.iter().map(cast).collect::<Result<_>>()?);
        Ok(Mpo { chain, tensors, norm: self.norm, asymmetry: self.asymmetry, error: self.error })
    }

    /// The largest dimension of a bond. That counts the two states in which no term is under way.
    pub fn width(&self) -> f64 {
        self.tensors.iter().map(|tensor| tensor.passing.leg(0).dim() + 2.0).fold(0.0, f64::max)
    }

    /// The space of the terms that are under way to the left of a site. It is empty past the end of
    /// a finite chain.
    pub fn channels(&self, site: usize) -> &Space<S> {
        let site = if self.is_infinite() || site < self.tensors.len() { site } else { 0 };
        &self.tensors[site % self.tensors.len()].passing.codomain()[0]
    }

    /// A bound of `‖H − MPO‖ / ‖H − mean energy‖` in the Frobenius norm, beside rounding errors.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// Whether the sum of terms is Hermitian, but for rounding errors.
    pub fn is_hermitian(&self) -> bool {
        self.asymmetry == 0.0
    }

    pub(crate) fn check_hermitian(&self, algorithm: &str) -> Result<()> {
        if !self.is_hermitian() {
            bail!(
                Numerical,
                "{algorithm} needs a Hermitian Hamiltonian, and {:.1e} of this one's norm is not \
                 Hermitian: does a term lack its adjoint?",
                self.asymmetry
            );
        }
        Ok(())
    }

    /// The typical energy of all terms together, which sets the scale of tolerances.
    pub(crate) fn total_energy(&self) -> f64 {
        self.norm * (self.tensors.len() as f64).sqrt()
    }

    /// Whether a term reaches beyond neighbours.
    pub(crate) fn has_far_terms(&self) -> bool {
        self.tensors.iter().any(|tensor| tensor.passing.norm() > 0.0)
    }

    /// The whole tensor `[w, u; s, x]` of a site of a finite chain, for `H + shift`.
    pub(crate) fn whole_tensor(&self, site: usize, shift: T) -> Result<TensorMap<S, T>> {
        let (len, none) = (self.tensors.len(), Space::new([])?);
        let shift = shift * T::from_f64(1.0 / len as f64);
        // Before the first site no term has ended, and after the last all have begun.
        let states = |channels: &Space<S>, bond: usize, unit: Space<S>| {
            let [not_begun, ended] = [len, 0].map(|edge| if bond == edge { &none } else { &unit });
            let into = TensorMap::<S, T>::injections([not_begun, channels, ended])?;
            let state = |k: usize| match into[k].domain()[0] == none {
                true => TensorMap::zeros(into[k].codomain(), []),
                false => into[k].remove_unit(1),
            };
            Result::Ok([state(0)?, into[1].clone(), state(2)?])
        };
        let MpoTensor { local, opening, passing, closing } = &self.tensors[site];
        let [not_begun, from, ended] =
            states(&passing.codomain()[0], site, local.codomain()[0].left_unit())?;
        let [will_begin, to, has_ended] =
            states(&passing.domain()[1], site + 1, local.codomain()[0].right_unit())?;
        let one = TensorMap::<S, T>::identity(local.codomain())?;
        let local = local + &one * shift;
        planar!([w, u; s, x] =
                not_begun[w] * one[u; s] * conj(will_begin[x])
                + not_begun[w] * opening[u; s, n] * conj(to[x; n])
                + not_begun[w] * local[u; s] * conj(has_ended[x])
                + from[w; m] * passing[m, u; s, n] * conj(to[x; n])
                + from[w; m] * closing[m, u; s] * conj(has_ended[x])
                + ended[w] * one[u; s] * conj(has_ended[x]))
    }
}

impl<S: Sector, T: Scalar> MpoTensor<S, T> {
    /// As a block on this side sees it: the right one sees the mirror image.
    pub fn seen_from(&self, side: Side) -> Result<Self> {
        if side == Side::Left {
            return Ok(self.clone());
        }
        Ok(Self {
            local: planar!([u; s] = conj(self.local[u; s]))?,
            opening: planar!([u; s, w] = conj(self.closing[w, u; s]))?,
            passing: planar!([x, u; s, w] = conj(self.passing[w, u; s, x]))?,
            closing: planar!([x, u; s] = conj(self.opening[u; s, x]))?,
        })
    }
}
