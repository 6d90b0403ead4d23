//! All that a plan knows of a tensor.

use std::sync::Arc;

use tk_dense::{MatrixLayout, MixPlan, Mixing};
use tk_fusiontrees::cache::{Footprint, Measure};
use tk_sectors::AnySector;
use tk_spaces::{AnyHomSpace, Block};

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

    /// The plan that copies the tensor block by block, to be stored as itself.
    pub(crate) fn copy(&self) -> MixPlan {
        let mut plan = MixPlan::new(Arc::new(Mixing::copy()));
        for block in self.space.blocks() {
            let source_and_target = [self.as_adjoint, false]
                .map(|as_adjoint| matrix_layout(&block, as_adjoint))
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
