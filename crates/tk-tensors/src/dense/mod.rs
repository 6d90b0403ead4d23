//! Conversion to and from dense arrays.

mod basis;
mod coupling;
mod expansion;
mod restrict;
mod sparse;
mod vertices;

pub use basis::Basis;
use coupling::{Coupling, too_large};
use itertools::Itertools;
use ndarray::{ArrayD, ArrayRef, Dimension};
use tk_dense::{Scalar, buffer, vector};
use tk_fusiontrees::Sides;
use tk_sectors::erased::AnyFusionTensors;
use tk_sectors::precision::{is_single_rounding, were_single};
use tk_sectors::{ClebschGordan, Complex64, Result, Symmetry, bail, memory};
use tk_spaces::{HomSpace, Space};

use crate::{DiagonalTensor, TensorMap, from_dense_error};

/// The symmetric part of a dense array.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Projection<S: ClebschGordan, T: Scalar = f64> {
    /// The symmetric tensor nearest to the array.
    pub tensor: TensorMap<S, T>,
    /// The norm of what was dropped.
    pub residual: f64,
}

impl<S: ClebschGordan, T: Scalar> DiagonalTensor<S, T> {
    /// The dense matrix, as [`TensorMap::to_dense`] gives it. A value stands on its diagonal once for
    /// each state of its multiplet.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<Su2>::from_entries(&"0 => 1, 1/2 => 1".parse()?, vec![3.0, 2.0])?;
    /// assert!((s.to_dense()?.diag().to_owned() - ndarray::array![3.0, 2.0, 2.0]).abs().sum() < 1e-14);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the array is too large to allocate.
    pub fn to_dense(&self) -> Result<ArrayD<T>> {
        self.to_full()?.to_dense()
    }
}

impl<S: ClebschGordan, T: Scalar> TensorMap<S, T> {
    /// The dense array, with an axis for each leg.
    ///
    /// An axis runs through the sectors of its space in ascending order, within a sector through
    /// its copies, and fastest through the states of the irrep: for SU(2) from `m = j` down to
    /// `−j`. A dual space has the dual basis, in the same order.
    ///
    /// ```
    /// # use {ndarray::array, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let one: TensorMap<Su2> = TensorMap::identity([&spin])?;
    /// assert_eq!(one.to_dense()?, array![[1.0, 0.0], [0.0, 1.0]].into_dyn());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the array is too large to allocate, or is complex for a real tensor.
    pub fn to_dense(&self) -> Result<ArrayD<T>> {
        self.expand(&standard(self.space())?)
    }

    /// The dense array in the given bases, one for each space of the codomain and the domain.
    ///
    /// ```
    /// # use {ndarray::array, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let spin = Basis::new([U1::half(1), U1::half(-1)])?; // up, then down
    /// let sz = array![[0.5, 0.0], [0.0, -0.5]];
    /// let t = TensorMap::from_dense_in(&sz, [&spin], [&spin])?;
    /// assert_eq!(t.to_dense_in([&spin], [&spin])?, sz.into_dyn());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the bases have other spaces than the tensor, or as for [`to_dense`](Self::to_dense).
    pub fn to_dense_in<'a>(
        &self,
        codomain: impl IntoIterator<Item = &'a Basis<S>>,
        domain: impl IntoIterator<Item = &'a Basis<S>>,
    ) -> Result<ArrayD<T>> {
        let coupling = in_bases(codomain, domain)?;
        crate::tensor::check_spaces_agree(
            self.space().erased(),
            &coupling.space,
            "use these bases",
        )?;
        self.expand(&coupling)
    }

    /// The tensor whose dense array this is, in the basis of [`to_dense`](Self::to_dense).
    ///
    /// The array has an axis for each leg, or is the matrix `codomain ← domain`. The indices of a
    /// matrix are combined as by `kron`: the first leg runs slowest.
    ///
    /// **An axis lists its sectors in ascending order,** however the space was typed. So on
    /// `"1/2 => 1, -1/2 => 1"`, `diag(0.5, −0.5)` is `−Sᶻ`. Arrays of TensorKit.jl have yet another
    /// order. Neither mistake need give an error: state your order with a [`Basis`] and
    /// [`from_dense_in`](Self::from_dense_in).
    ///
    /// An operator that changes the charge needs an extra leg to carry it:
    ///
    /// ```
    /// # use {ndarray::array, tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
    /// let spin: Space<U1> = "-1/2 => 1, 1/2 => 1".parse()?;
    /// let raise = array![[0.0, 0.0], [1.0, 0.0]];
    /// assert!(TensorMap::from_dense(&raise, [&spin], [&spin]).is_err());
    ///
    /// let charge: Space<U1> = "1 => 1".parse()?;
    /// assert_eq!(TensorMap::from_dense(&raise, [&spin], [&spin, &charge])?.norm(), 1.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the shape does not fit, an entry is not finite, or the array lacks the symmetry by more
    /// than `ε^¾` of its norm, which is 2e-12 for `f64`. The message says by how much and where, and
    /// whether that looks like single precision. [`project_dense`](Self::project_dense) takes such an array.
    pub fn from_dense<'a, D: Dimension>(
        array: &ArrayRef<T, D>,
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
    ) -> Result<Self> {
        Self::import(array, &standard(&HomSpace::new(codomain, domain)?)?)
    }

    /// As [`from_dense`](Self::from_dense), for an array whose states are in the caller's order.
    ///
    /// ```
    /// # use {ndarray::array, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let spin = Basis::new([U1::half(1), U1::half(-1)])?; // up, then down
    /// let sz = array![[0.5, 0.0], [0.0, -0.5]];
    /// let t = TensorMap::from_dense_in(&sz, [&spin], [&spin])?;
    /// assert_eq!(t.entries(), [-0.5, 0.5]); // in ascending order of sector
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`from_dense`](Self::from_dense).
    pub fn from_dense_in<'a, D: Dimension>(
        array: &ArrayRef<T, D>,
        codomain: impl IntoIterator<Item = &'a Basis<S>>,
        domain: impl IntoIterator<Item = &'a Basis<S>>,
    ) -> Result<Self> {
        Self::import(array, &in_bases(codomain, domain)?)
    }

    /// The symmetric part of any array, laid out as for [`from_dense`](Self::from_dense), and the
    /// norm of the rest.
    ///
    /// ```
    /// # use {ndarray::array, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 1, 1 => 1".parse()?;
    /// let projection = TensorMap::project_dense(&array![[1.0, 3.0], [4.0, 2.0]], [&v], [&v])?;
    /// assert_eq!((projection.tensor.entries(), projection.residual), (&[1.0, 2.0][..], 5.0));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the shape does not fit, an entry is not finite, or memory runs out.
    pub fn project_dense<'a, D: Dimension>(
        array: &ArrayRef<T, D>,
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
    ) -> Result<Projection<S, T>> {
        let coupling = standard(&HomSpace::new(codomain, domain)?)?;
        let (tensor, rest) = Self::split_off_symmetric_part(array, &coupling)?;
        Ok(Projection { tensor, residual: vector::norm(&rest) })
    }

    fn expand(&self, coupling: &Coupling) -> Result<ArrayD<T>> {
        let entries = buffer::zeroed(coupling.shape.iter().product()).map_err(from_dense_error);
        let (mut entries, mut largest) =
            (entries.map_err(too_large(&coupling.space))?, Largest::default());
        coupling.expand(self.try_convert()?.try_entries()?, &mut |at, value| {
            entries[at] = largest.narrow(value);
        })?;
        largest.check::<T>()?;
        Ok(ArrayD::from_shape_vec(coupling.shape.clone(), entries)
            .expect("a coupling gives its shape"))
    }

    fn import<D: Dimension>(array: &ArrayRef<T, D>, coupling: &Coupling) -> Result<Self> {
        let (tensor, rest) = Self::split_off_symmetric_part(array, coupling)?;
        let residual = vector::norm(&rest);
        let norm = residual.hypot(tensor.norm());
        if residual > tolerance::<T>() * norm {
            let at = rest.iter().position_max_by(|x, y| x.norm().total_cmp(&y.norm())).unwrap_or(0);
            let index = unravel(at, array.shape());
            let sectors = coupling.sectors_at(&unravel(at, &coupling.shape));
            let is_single = is_single_rounding(residual / norm)
                || (residual < 1e-10 * norm && were_single(array.iter().map(|x| x.to_c64())));
            let advice = match is_single {
                true => {
                    "That looks like single precision, or rounding to about as many digits: compute the array in double precision, or use `project_dense`, which drops that part."
                }
                false if residual < 1e-10 * norm => {
                    "That looks like rounding: use `project_dense`, which drops that part."
                }
                false => {
                    "Check the order of the states, give a charged operator an extra leg, or use `project_dense`."
                }
            };
            bail!(
                NotSymmetric,
                "the array lacks the {} symmetry: a part of norm {residual:.3e}, out of {norm:.3e}, breaks it. \
                 That part is largest, {:.3e}, at index {index:?}, between the sectors {sectors}. \
                 {advice}",
                coupling.space.symmetry(),
                rest[at].norm(),
            );
        }
        Ok(tensor)
    }

    fn split_off_symmetric_part<D: Dimension>(
        array: &ArrayRef<T, D>,
        coupling: &Coupling,
    ) -> Result<(Self, Vec<Complex64>)> {
        let (shape, matrix) = (&coupling.shape, coupling.matrix_shape);
        if array.shape() != shape && array.shape() != matrix {
            let found = array.shape();
            bail!(
                SpaceMismatch,
                "a tensor {} needs an array of shape {shape:?} or {matrix:?}, not {found:?}",
                coupling.space
            );
        }
        let rest = memory::collect(array.len(), array.iter().map(|x| x.to_c64()));
        let mut rest = rest.map_err(too_large(&coupling.space))?;
        if let Some(at) = rest.iter().position(|x| !x.is_finite()) {
            bail!(
                Numerical,
                "the array holds {} at index {:?}",
                T::nearest(rest[at]),
                unravel(at, array.shape())
            );
        }
        let entries = coupling.project(&rest)?;
        coupling.expand(&entries, &mut |at, kept| rest[at] -= kept)?;
        let mut largest = Largest::default();
        let entries = memory::collect(entries.len(), entries.iter().map(|&x| largest.narrow(x)))?;
        largest.check::<T>()?;
        Ok((Self::from_entries(&HomSpace::typed(coupling.space.clone()), entries)?, rest))
    }
}

fn standard<S: ClebschGordan>(space: &HomSpace<S>) -> Result<Coupling> {
    Coupling::standard(space.erased(), AnyFusionTensors::of::<S>())
}

fn in_bases<'a, S: ClebschGordan>(
    codomain: impl IntoIterator<Item = &'a Basis<S>>,
    domain: impl IntoIterator<Item = &'a Basis<S>>,
) -> Result<Coupling> {
    let bases = Sides {
        codomain: codomain.into_iter().map(Basis::erased).try_collect()?,
        domain: domain.into_iter().map(Basis::erased).try_collect()?,
    };
    Coupling::new(Symmetry::of_type::<S>(), bases, AnyFusionTensors::of::<S>())
}

fn tolerance<T: Scalar>() -> f64 {
    T::EPSILON.powf(0.75)
}

/// The largest real and imaginary part among the numbers that have become entries.
#[derive(Default)]
struct Largest {
    re: f64,
    im: f64,
}

impl Largest {
    fn narrow<T: Scalar>(&mut self, value: Complex64) -> T {
        (self.re, self.im) = (self.re.max(value.re.abs()), self.im.max(value.im.abs()));
        T::nearest(value)
    }

    /// Refuses if they have lost more than rounding.
    fn check<T: Scalar>(&self) -> Result<()> {
        if !T::IS_COMPLEX && self.im > tolerance::<T>() * self.re {
            bail!(
                NotReal,
                "the Clebsch-Gordan tensors of this symmetry are complex, so use complex entries"
            );
        }
        Ok(())
    }
}

/// The index of a position in a row-major array.
fn unravel(position: usize, shape: &[usize]) -> Vec<usize> {
    let step = |axis: usize| shape[axis + 1..].iter().product::<usize>();
    (0..shape.len()).map(|axis| position / step(axis) % shape[axis]).collect()
}
