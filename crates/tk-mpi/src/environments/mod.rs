//! Environments that are split over the ranks.
//!
//! Rank 0 runs the sweep, and orders the others to make each call of [`Environments`] with it. So all
//! that steers a run is decided once, and the ranks cannot drift apart, whatever their processors.

mod bonds;
mod leader;
mod order;

use std::fmt::{self, Display};

use bonds::Bonds;
use itertools::Itertools;
use leader::Leader;
use order::{Order, Received};
use tk_dense::Scalar;
use tk_mps::{Environments, LocalEnvironments, Mpo};
use tk_sectors::{Error, Result, Sector};
use tk_spaces::HomSpace;
use tk_tensors::{TensorMap, Truncation};

use crate::layout::Layout;
use crate::ranks::fingerprint;
use crate::{Ranks, SplitTensor};

/// The environments of DMRG or TDVP, of which each rank holds a part. The ranks share the products
/// and the factorizations too. [The crate](crate) has a whole program.
///
/// ```
/// # use {std::{ops::ControlFlow, process::ExitCode}, tk_mpi::*, tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
/// # fn main() -> ExitCode { run(|ranks| {
/// # let site = Spin::<Su2>::new(0.5)?;
/// # let mut h = Hamiltonian::new([site.space(); 2]);
/// # h.add(1.0, site.exchange(), [0, 1])?;
/// # let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
/// # let (h, start) = (h.to_mpo::<f64>()?, Mps::product([&singlet])?);
/// let mut split = SplitEnvironments::new_with(ranks, LocalEnvironments::new(&h), ())?;
/// let dmrg = Dmrg::new(Truncation::max_dim(10));
/// if let Some(ground) = split.lead(|environments| dmrg.run_in(environments, start, |_| ControlFlow::Continue(())))? {
///     assert!((ground.energy + 0.75).abs() < 1e-12);
///     println!("rank 0 held {} bytes, and received {}", split.peak_bytes(), ranks.bytes_received());
/// }
/// # Ok::<(), Error>(()) }) }
/// ```
pub struct SplitEnvironments<'a, S: Sector, T: Scalar = f64> {
    ranks: &'a Ranks,
    own: LocalEnvironments<'a, S, T, Bonds<'a>>,
    context: S::Context,
    peak_bytes: usize,
}

impl<S: Sector, T: Scalar> fmt::Debug for SplitEnvironments<'_, S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SplitEnvironments").field("own", &self.own).finish_non_exhaustive()
    }
}

impl<'a, S: Sector, T: Scalar> SplitEnvironments<'a, S, T> {
    /// Splits these environments. A [budget](LocalEnvironments::memory_budget) of theirs holds for this
    /// rank's part, and its folder may be one that only this machine sees. It is [collective](Ranks).
    ///
    /// # Errors
    ///
    /// If the ranks have different Hamiltonians.
    pub fn new(ranks: &'a Ranks, environments: LocalEnvironments<'a, S, T>) -> Result<Self>
    where
        S::Context: Default,
    {
        Self::new_with(ranks, environments, Default::default())
    }

    /// As [`new`](Self::new), with the symmetry, table or group that is chosen at run time.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn new_with(
        ranks: &'a Ranks,
        environments: LocalEnvironments<'a, S, T>,
        context: S::Context,
    ) -> Result<Self> {
        ranks.together("compares the Hamiltonians", || check_same(ranks, environments.mpo()))?;
        let own = environments.split(Bonds(ranks));
        Ok(Self { ranks, own, context, peak_bytes: 0 })
    }

    /// Does `work` on rank 0, and gives its result there. The other ranks serve its environments
    /// meanwhile, and get `None`. It is [collective](Ranks).
    ///
    /// So the state, the callbacks and the checkpoints are on rank 0 alone. `work` may make any number
    /// of runs, and no other collective call.
    ///
    /// # Errors
    ///
    /// If `work` fails, or the environments do on any rank.
    pub fn lead<R, E: From<Error> + Display + 'static>(
        &mut self,
        work: impl FnOnce(&mut dyn Environments<S, T>) -> Result<R, E>,
    ) -> Result<Option<R>, E> {
        let ranks = self.ranks;
        ranks.together("shares environments", || {
            if ranks.rank() > 0 {
                while self.follow()? {}
                return Ok(None);
            }
            let result = work(&mut Leader(self))?;
            Order::End.send::<S, T>(ranks, &[])?;
            Ok(Some(result))
        })
    }

    /// The most that this rank has had in memory: its parts of the environments, and the one that is
    /// gathered.
    pub fn peak_bytes(&self) -> usize {
        self.peak_bytes
    }

    /// Carries out the next order. It gives whether more will come.
    fn follow(&mut self) -> Result<bool> {
        let Received { order, spaces, tensors } = Order::receive(self.ranks, &self.context)?;
        // The truncation of an SVD is that of rank 0.
        self.carry_out(order, |Self { ranks, own, .. }| match order {
            Order::Start => own.start(&spaces[0].codomain()[0], &spaces[1].codomain()[0]),
            Order::Push(side) => own.push(side, &tensors[0]),
            Order::Pop(side) => own.pop(side),
            Order::Restrict(side) => own.restrict(side, &tensors[0]),
            Order::Apply => own.apply(&tensors[0]).map(drop),
            Order::Sample(side) => own.sample(side, &tensors[0], &tensors[1]).map(drop),
            Order::Svd => on_first::<S, T>(ranks, None, &spaces[0])?
                .svd_placed(Truncation::none(), to_first)
                .map(drop),
            Order::Qr => on_first::<S, T>(ranks, None, &spaces[0])?.qr_placed(to_first).map(drop),
            Order::End => Ok(()),
        })?;
        Ok(!matches!(order, Order::End))
    }

    fn carry_out<R>(
        &mut self,
        order: Order,
        call: impl FnOnce(&mut Self) -> Result<R>,
    ) -> Result<R> {
        let result = self.ranks.together(format_args!("is at {order:?} in a sweep"), || call(self));
        self.peak_bytes = self.peak_bytes.max(self.own.resident_bytes());
        result
    }
}

fn on_first<'r, S: Sector, T: Scalar>(
    ranks: &'r Ranks,
    whole: Option<&TensorMap<S, T>>,
    space: &HomSpace<S>,
) -> Result<SplitTensor<'r, S, T>> {
    SplitTensor::on(ranks, 0, whole, space, 0)
}

fn to_first<S: Sector>(ranks: &Ranks, space: &HomSpace<S>, leg: usize) -> Result<Layout<S>> {
    Layout::on(ranks, 0, space, leg)
}

/// The MPOs must agree entry by entry, since the parts of an environment share their channels.
fn check_same<S: Sector, T: Scalar>(ranks: &Ranks, mpo: &Mpo<S, T>) -> Result<()> {
    let set = mpo.to_set();
    let tensors: Vec<TensorMap<S, T>> = set.names().map(|name| set.get(name)).try_collect()?;
    let spaces = fingerprint(tensors.iter().map(|tensor| tensor.space().to_string()).collect_vec());
    let (sites, width) = (mpo.sites().len(), mpo.width());
    let shape =
        format!("{} on {sites} sites, of width {width:.0} ({:08x})", T::NAME, spaces as u32);
    ranks.check_same("a Hamiltonian of", shape)?;
    for own in tensors {
        let mut first = own.clone();
        ranks.broadcast(0, &mut first)?;
        if (&first - &own).norm() > 1e3 * T::EPSILON * first.norm() {
            bail!(Argument, "the Hamiltonian has other terms or couplings than that of rank 0");
        }
    }
    Ok(())
}
