//! What a long run tells its caller.

use std::ops::ControlFlow;

/// What a run tells its callback, which answers whether to go on.
///
/// ```
/// # use {rand::prelude::*, tk_mps::*, tk_sectors::*, tk_tensors::Truncation};
/// use std::ops::ControlFlow;
///
/// # let site = sites::Spin::<Su2>::new(1.0)?;
/// # let mut h = Hamiltonian::new([site.space(); 6]);
/// # Lattice::chain(6)?.neighbours().try_for_each(|pair| h.add(1.0, site.exchange(), pair))?;
/// # let h: Mpo<Su2> = h.to_mpo()?;
/// # let start = Mps::random(h.sites(), Su2::spin(0), 16, &mut StdRng::seed_from_u64(1))?;
/// let found = Dmrg::new(Truncation::max_dim(50)).run_with(&h, start, |progress| match progress {
///     Progress::Report { report, .. } if report.energy < -7.0 => ControlFlow::Break(()),
///     _ => ControlFlow::Continue(()),
/// })?;
/// assert!(found.energy < -7.0 && !found.converged);
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Progress<'a, Report, State> {
    /// One or two sites have been updated.
    #[non_exhaustive]
    Update {
        /// How many updates of this sweep or step are done.
        done: usize,
        /// How many it has.
        total: usize,
    },
    /// Other work goes on, which may take seconds: the exact check of a short chain.
    Busy,
    /// A sweep or a step has ended, and has been saved if there is a checkpoint.
    #[non_exhaustive]
    Report {
        /// How it went.
        report: &'a Report,
        /// The state after it.
        state: &'a State,
    },
}

pub(crate) type Callback<'a, Report, State> =
    &'a mut dyn FnMut(Progress<'_, Report, State>) -> ControlFlow<()>;

pub(crate) fn go_on<Report, State>(_: Progress<'_, Report, State>) -> ControlFlow<()> {
    ControlFlow::Continue(())
}
