//! All that a plan knows of a tensor.

use std::sync::Arc;

use tk_dense::{MatrixLayout, MixPlan, Mixing};
use tk_fusiontrees::cache::{Footprint, Measure};
use tk_sectors::AnySector;
use tk_spaces::{AnyHomSpace, Block, Locator};

/// The space of a tensor, and how its blocks are stored.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Storage {
    /// The space of the tensor.
    pub space: AnyHomSpace,
    /// Whether the stored blocks are those of the adjoint, which kernels read transposed.
    pub as_adjoint: bool,
}

impl Storage {
    /// That of a tensor that is stored as itself.
    pub fn plain(space: AnyHomSpace) -> Self {
        Self { space, as_adjoint: false }
    }

    /// That of the tensor's adjoint.
    #[must_use]
    pub fn adjoint(&self) -> Self {
        Self { space: self.space.adjoint(), as_adjoint: !self.as_adjoint }
    }

    pub(super) fn locator(&self) -> Locator<'_> {
        self.space.locator(self.as_adjoint)
    }

    /// The legs, from the one that runs fastest.
    pub(super) fn legs_in_memory(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let first = if self.as_adjoint { self.space.codomain().len() } else { 0 };
        (first..self.space.num_legs()).chain(0..first)
    }

    /// How many legs run faster than this one.
    pub(super) fn rank_of(&self, leg: usize) -> usize {
        self.legs_in_memory().take_while(|&other| other != leg).count()
    }

    /// The most entries of a sub-block that come before a step along this leg.
    pub(super) fn largest_stride(&self, leg: usize) -> f64 {
        let faster = self.legs_in_memory().take_while(|&other| other != leg);
        faster.map(|leg| self.space.factor(leg).largest_degeneracy() as f64).product()
    }

    /// The plan that copies the tensor block by block, to be stored as itself.
    pub(crate) fn copy(&self) -> MixPlan {
        self.copy_to(&self.space)
    }

    /// The same, into a space that may have its one block several times.
    pub(super) fn copy_to(&self, target: &AnyHomSpace) -> MixPlan {
        let mut plan = MixPlan::new(Arc::new(Mixing::copy()));
        for (source, block) in self.space.blocks().cycle().zip(target.blocks()) {
            let source_and_target =
                [matrix_layout(&source, self.as_adjoint), matrix_layout(&block, false)]
                    .map(|MatrixLayout { offset, strides: [down, across] }| [offset, down, across]);
            plan.push(0, &[block.rows, block.columns], source_and_target.as_flattened());
        }
        plan
    }
}

impl Measure for Storage {
    fn measure(&self, footprint: &mut Footprint) {
        self.space.measure(footprint);
    }
}

pub(super) fn matrix_layout(block: &Block<'_, AnySector>, as_adjoint: bool) -> MatrixLayout {
    MatrixLayout {
        offset: block.offset,
        strides: if as_adjoint { [block.columns, 1] } else { [1, block.rows] },
    }
}
