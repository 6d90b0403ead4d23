//! The environments that one process holds.

use std::path::PathBuf;

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::TensorMap;

use super::effective::RIGHT_BOND;
use super::stack::Stack;
use super::{Block, Effective, Enlarged, Environments, Split};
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
pub struct LocalEnvironments<'a, S: Sector, T: Scalar = f64, P = ()> {
    mpo: &'a Mpo<S, T>,
    /// By side. Each begins with the block of no sites.
    stacks: [Stack<S, T>; 2],
    budget: Option<Budget>,
    split: P,
    /// If they are split, the side that is gathered: the one that grew last, and so will again.
    whole_side: Option<Side>,
    /// These follow from the tops of the stacks, and are kept for as long as those are.
    enlarged: [Option<Enlarged<S, T>>; 2],
    gathered: Option<Enlarged<S, T>>,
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
        LocalEnvironments::empty(mpo, None, (), None)
    }

    /// Keeps only this process's part of each environment, and does only its part of the products.
    /// Every process must then make the same calls. One environment at a time is gathered.
    ///
    /// `tensorkit::mpi::SplitEnvironments` does this for the ranks of MPI.
    pub fn split<P: Split<S, T>>(self, split: P) -> LocalEnvironments<'a, S, T, P> {
        LocalEnvironments::empty(self.mpo, self.budget, split, Some(Side::Left))
    }
}

impl<'a, S: Sector, T: Scalar, P: Split<S, T>> LocalEnvironments<'a, S, T, P> {
    fn empty(
        mpo: &'a Mpo<S, T>,
        budget: Option<Budget>,
        split: P,
        whole_side: Option<Side>,
    ) -> Self {
        let (stacks, enlarged) = ([Stack::new(), Stack::new()], [None, None]);
        Self { mpo, stacks, budget, split, whole_side, enlarged, gathered: None, effective: None }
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
        let gathered = self.gathered.as_ref().map_or(0, Enlarged::bytes);
        self.stacks.iter().map(|stack| stack.resident_bytes).sum::<usize>() + gathered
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
        let enlarged =
            self.stacks[side as usize].top()?.enlarge(&self.next_site(side)?, &self.split)?;
        Ok(self.enlarged[side as usize].insert(enlarged).clone())
    }

    /// The same, from the parts of all processes.
    fn whole(&mut self, side: Side) -> Result<Enlarged<S, T>> {
        let Some(before) = self.whole_side else { return self.enlarged(side) };
        if let Some(gathered) = self.gathered.take().filter(|_| before == side) {
            return Ok(self.gathered.insert(gathered).clone());
        }
        (self.whole_side, self.effective) = (Some(side), None);
        let gathered = self.enlarged(side)?.gather(&self.split)?;
        self.enlarged[side as usize] = None;
        Ok(self.gathered.insert(gathered).clone())
    }

    /// The Hamiltonian of the open sites, for states like `x`. Both are seen from `side`.
    fn effective(&mut self, side: Side, x: &TensorMap<S, T>) -> Result<Effective<S, T>> {
        let (near, far) = (self.whole(side)?, side.opposite());
        match self.num_open() {
            1 => {
                let block = self.stacks[far as usize].top()?;
                Effective::one_site(&near, block, &self.next_site(far)?, x, &self.split)
            }
            2 => Effective::two_sites(&near, &self.enlarged(far)?, x, &self.split),
            open => {
                bail!(Argument, "the Hamiltonian acts on one or two open sites, and not {open}")
            }
        }
    }

    /// The stack of a side, to be changed.
    fn stack_mut(&mut self, side: Side) -> &mut Stack<S, T> {
        self.gathered.take_if(|_| self.whole_side == Some(side));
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

impl<S: Sector, T: Scalar, P: Split<S, T>> Environments<S, T> for LocalEnvironments<'_, S, T, P> {
    fn mpo(&self) -> &Mpo<S, T> {
        self.mpo
    }

    fn start(&mut self, first_bond: &Space<S>, last_bond: &Space<S>) -> Result<()> {
        [Side::Left, Side::Right].into_iter().for_each(|side| *self.stack_mut(side) = Stack::new());
        for (side, bond) in [(Side::Left, first_bond), (Side::Right, last_bond)] {
            let edge = Block::zero(bond, &self.next_site(side)?)?.part(&self.split)?;
            self.stack_mut(side).push(edge);
        }
        Ok(())
    }

    fn push(&mut self, side: Side, isometry: &TensorMap<S, T>) -> Result<()> {
        self.effective = None;
        let block = self.whole(side)?.absorb(isometry, &self.split)?;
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
        let whole = self.stack_mut(side).top()?.clone().gather(&self.split)?;
        self.stacks[side as usize].replace_top(whole.restrict(part, &self.split)?);
        Ok(())
    }

    fn apply(&mut self, tensor: &TensorMap<S, T>) -> Result<TensorMap<S, T>> {
        let (side, is_pair) = (self.whole_side.unwrap_or(Side::Left), tensor.num_legs() == 4);
        let view = |x: &_| if is_pair { Ok(side.view_matrix(x)) } else { side.view(x) };
        let x = view(tensor)?;
        let effective = match self.effective.take() {
            Some(effective) => effective,
            None => self.effective(side, &x)?,
        };
        let image = self.effective.insert(effective).apply(&x, &self.split)?;
        view(&self.split.gather_result(&image, RIGHT_BOND, &x.domain()[0])?)
    }

    fn sample(
        &mut self,
        side: Side,
        ket: &TensorMap<S, T>,
        sketch: &TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>> {
        // Each process takes some of the samples.
        let reached = self.whole(side)?.sample(ket, &self.split.part(sketch, 1)?)?;
        self.split.gather_result(&reached, 2, &sketch.domain()[0])
    }
}
