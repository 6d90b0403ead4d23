//! Environments on one machine.

use std::path::PathBuf;

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::TensorMap;

use super::stack::Stack;
use super::{Block, Effective, Enlarged, Environments};
use crate::mpo::MpoTensor;
use crate::{Mpo, Side};

/// [`Environments`] in memory, and beyond a budget in a scratch folder.
///
/// ```
/// # use {rand::prelude::*, std::ops::ControlFlow, tk_mps::*, tk_sectors::*, tk_tensors::Truncation};
/// # let site = sites::Spin::<Su2>::new(1.0)?;
/// # let mut h = Hamiltonian::new([site.space(); 6]);
/// # Lattice::chain(6)?.neighbours().try_for_each(|pair| h.add(1.0, site.exchange(), pair))?;
/// # let h: Mpo<Su2> = h.to_mpo()?;
/// # let start = Mps::random(h.sites(), Su2::spin(0), 16, &mut StdRng::seed_from_u64(1))?;
/// let mut environments = LocalEnvironments::new(&h).memory_budget(1 << 30, std::env::temp_dir())?;
/// let dmrg = Dmrg::new(Truncation::max_dim(50));
/// assert!(dmrg.run_in(&mut environments, start, |_| ControlFlow::Continue(()))?.converged);
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct LocalEnvironments<'a, S: Sector, T: Scalar = f64> {
    mpo: &'a Mpo<S, T>,
    /// By side. Each begins with the block of no sites.
    stacks: [Stack<S, T>; 2],
    budget: Option<Budget>,
    /// These follow from the tops of the stacks, and are kept for as long as those are.
    enlarged: [Option<Enlarged<S, T>>; 2],
    effective: Option<Effective<S, T>>,
}

#[derive(Debug)]
struct Budget {
    bytes: usize,
    folder: PathBuf,
}

impl<'a, S: Sector, T: Scalar> LocalEnvironments<'a, S, T> {
    /// Environments that stay in memory.
    pub fn new(mpo: &'a Mpo<S, T>) -> Self {
        let stacks = [Stack::new(), Stack::new()];
        Self { mpo, stacks, budget: None, enlarged: [None, None], effective: None }
    }

    /// Keeps at most so many bytes of them in memory, or the two that are in use if those are more.
    /// The others wait in the folder, in files without a name, which vanish with the process. The
    /// work on the open sites needs memory too, which does not grow with the chain.
    ///
    /// # Errors
    ///
    /// If no file can be made in the folder.
    pub fn memory_budget(mut self, bytes: usize, folder: impl Into<PathBuf>) -> Result<Self> {
        let folder = folder.into();
        tempfile::tempfile_in(&folder).map_err(|error| {
            error!(Io, "cannot use {} as a scratch folder: {}", folder.display(), error.kind())
        })?;
        self.budget = Some(Budget { bytes, folder });
        Ok(self)
    }

    /// The bytes of the environments that are in memory.
    pub fn resident_bytes(&self) -> usize {
        self.stacks.iter().map(|stack| stack.resident_bytes).sum()
    }

    fn num_open(&self) -> usize {
        self.mpo.tensors.len() + 2 - self.stacks.iter().map(Stack::len).sum::<usize>()
    }

    /// The MPO tensor of the open site that is nearest to a side, seen from there.
    fn next_site(&self, side: Side) -> Result<MpoTensor<S, T>> {
        if self.num_open() == 0 {
            bail!(Argument, "no site of the environments is open");
        }
        let passed = self.stacks[side as usize].len().saturating_sub(1);
        self.mpo.tensors[side.site(passed, self.mpo.tensors.len())].seen_from(side)
    }

    fn enlarged(&mut self, side: Side) -> Result<Enlarged<S, T>> {
        if let Some(enlarged) = &self.enlarged[side as usize] {
            return Ok(enlarged.clone());
        }
        let enlarged = self.stacks[side as usize].top()?.enlarge(&self.next_site(side)?)?;
        Ok(self.enlarged[side as usize].insert(enlarged).clone())
    }

    /// The stack of a side, to be changed.
    fn stack_mut(&mut self, side: Side) -> &mut Stack<S, T> {
        (self.enlarged[side as usize], self.effective) = (None, None);
        &mut self.stacks[side as usize]
    }

    fn keep_to_budget(&mut self) -> Result<()> {
        let Some(Budget { bytes, folder }) = &self.budget else { return Ok(()) };
        while self.resident_bytes() > *bytes {
            let [left, right] = &mut self.stacks;
            let fuller = if left.spare_bytes() > right.spare_bytes() { left } else { right };
            if fuller.spare_bytes() == 0 {
                break;
            }
            fuller.store_farthest(folder).map_err(|error| {
                error!(Io, "cannot write an environment to {}: {error}", folder.display())
            })?;
        }
        Ok(())
    }
}

impl<S: Sector, T: Scalar> Environments<S, T> for LocalEnvironments<'_, S, T> {
    fn mpo(&self) -> &Mpo<S, T> {
        self.mpo
    }

    fn start(&mut self, last_bond: &Space<S>) -> Result<()> {
        [Side::Left, Side::Right].into_iter().for_each(|side| *self.stack_mut(side) = Stack::new());
        for (side, bond) in [(Side::Left, &Space::unit()), (Side::Right, last_bond)] {
            let edge = Block::zero(bond, &self.next_site(side)?)?;
            self.stack_mut(side).push(edge);
        }
        Ok(())
    }

    fn push(&mut self, side: Side, isometry: &TensorMap<S, T>) -> Result<()> {
        self.effective = None;
        let block = self.enlarged(side)?.absorb(isometry)?;
        self.stack_mut(side).push(block);
        self.keep_to_budget()
    }

    fn pop(&mut self, side: Side) -> Result<()> {
        if self.stacks[side as usize].len() < 2 {
            bail!(Argument, "the {side:?} side of the environments has no site");
        }
        self.stack_mut(side).pop()?;
        self.keep_to_budget()
    }

    fn restrict(&mut self, side: Side, part: &TensorMap<S, T>) -> Result<()> {
        let stack = self.stack_mut(side);
        let block = stack.top()?.restrict(part)?;
        stack.replace_top(block);
        Ok(())
    }

    fn apply(&mut self, tensor: &TensorMap<S, T>) -> Result<TensorMap<S, T>> {
        if let Some(effective) = &self.effective {
            return effective.apply(tensor);
        }
        let left = self.enlarged(Side::Left)?;
        let effective = match self.num_open() {
            1 => {
                let right = self.stacks[Side::Right as usize].top()?;
                Effective::one_site(&left, right, &self.next_site(Side::Right)?, tensor)?
            }
            2 => Effective::two_sites(&left, &self.enlarged(Side::Right)?, tensor)?,
            open => {
                bail!(Argument, "the Hamiltonian acts on one or two open sites, and not {open}")
            }
        };
        self.effective.insert(effective).apply(tensor)
    }

    fn sample(
        &mut self,
        side: Side,
        ket: &TensorMap<S, T>,
        sketch: &TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>> {
        self.enlarged(side)?.sample(ket, sketch)
    }
}
