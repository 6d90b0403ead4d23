//! The states of a space, in an order of the caller's choice.

use itertools::Itertools;
use tk_sectors::erased::Capability;
use tk_sectors::{ClebschGordan, Result, Sector, Symmetry, bail, memory};
use tk_spaces::{AnySpace, Space};

/// A space together with the order of its states along an axis of a dense array.
///
/// ```
/// use ndarray::array;
/// use tk_sectors::U1;
/// use tk_tensors::{Basis, TensorMap};
///
/// let spin = Basis::new([U1::half(1), U1::half(-1)])?; // up, then down
/// let sz = TensorMap::from_dense_in(&array![[0.5, 0.0], [0.0, -0.5]], [&spin], [&spin])?;
/// assert_eq!(sz.block(&U1::half(1)).unwrap()[[0, 0]], 0.5);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Basis<S: ClebschGordan> {
    space: Space<S>,
    /// For each sector of the space, the indices of its states.
    states: Vec<Vec<usize>>,
}

pub(super) fn irrep_dim<S: Sector>(sector: &S) -> usize {
    sector.dim().round() as usize
}

impl<S: ClebschGordan> Basis<S> {
    /// The basis whose states have these sectors. An irrep of dimension `d` is named `d` times for
    /// each copy, and its states come in their usual order: for SU(2) from `m = j` down to `−j`.
    ///
    /// # Errors
    ///
    /// If the states of a sector do not make up whole irreps.
    pub fn new(states: impl IntoIterator<Item = S>) -> Result<Self> {
        let by_sector =
            states.into_iter().zip(0..).into_group_map().into_iter().sorted().collect_vec();
        Symmetry::of_sectors(by_sector.iter().map(|(sector, _)| sector))?
            .require(Capability::DenseForm)?;
        if let Some((sector, states)) =
            by_sector.iter().find(|(s, states)| states.len() % irrep_dim(s) != 0)
        {
            let (label, dim) = (sector.label(), irrep_dim(sector));
            bail!(
                Argument,
                "sector {label} is given {} states, but each copy of it has {dim}: name it once \
                 for each state of a multiplet",
                states.len()
            );
        }
        let space = Space::new(
            by_sector.iter().map(|(s, states)| (s.clone(), states.len() / irrep_dim(s))),
        )?;
        Ok(Self { space, states: by_sector.into_iter().map(|(_, states)| states).collect() })
    }

    /// The space that the states span.
    pub fn space(&self) -> &Space<S> {
        &self.space
    }

    /// The dual basis of the dual space.
    #[must_use]
    pub fn dual(&self) -> Self {
        Self { space: self.space.dual(), states: self.states.clone() }
    }

    pub(super) fn erased(&self) -> Result<AnyBasis> {
        let copy = |states: &Vec<usize>| memory::collect(states.len(), states.iter().copied());
        Ok(AnyBasis {
            space: self.space.erased().clone(),
            states: self.states.iter().map(copy).try_collect()?,
        })
    }
}

/// A [`Basis`] for sectors of any type.
pub(super) struct AnyBasis {
    pub space: AnySpace,
    pub states: Vec<Vec<usize>>,
}

impl AnyBasis {
    pub fn standard(space: &AnySpace) -> Result<Self> {
        let mut indices = 0..;
        let next = |len| memory::collect(len, indices.by_ref().take(len));
        let states = space.iter().map(|(s, n)| n * irrep_dim(&s)).map(next).try_collect()?;
        Ok(Self { space: space.clone(), states })
    }

    pub fn len(&self) -> usize {
        self.states.iter().map(Vec::len).sum()
    }
}
