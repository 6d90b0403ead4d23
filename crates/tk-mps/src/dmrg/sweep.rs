//! One sweep, there and back.

use rand::SeedableRng;
use rand::rngs::StdRng;
use tk_dense::Scalar;
use tk_krylov::{Which, lanczos};
use tk_sectors::{Result, Sector};
use tk_tensors::TensorMap;

use super::schedule::Stage;
use super::{Sweep, Update};
use crate::progress::Callback;
use crate::state::Cut;
use crate::sweeper::{Expansion, Sweeper};
use crate::{Environments, Mps, Progress, Side};

#[derive(Default)]
pub(super) struct Outcome {
    pub discarded_weight: f64,
    pub entropy: f64,
}

impl Outcome {
    /// The bond has so many sites to its left, of `len`.
    fn record<S: Sector, T: Scalar>(
        &mut self,
        cut: &Cut<S, T>,
        bond: usize,
        len: usize,
    ) -> Result<()> {
        self.discarded_weight = self.discarded_weight.max(cut.discarded_weight);
        if bond == len / 2 {
            self.entropy = cut.values.entropy()?;
        }
        Ok(())
    }
}

/// It gives `None` if the callback has stopped it.
pub(super) fn sweep<S: Sector, T: Scalar>(
    sweeper: &mut Sweeper<'_, S, T, impl Environments<S, T>>,
    stage: &Stage<S>,
    callback: Callback<'_, Sweep, Mps<S, T>>,
) -> Result<Option<Outcome>> {
    let (len, mut outcome) = (sweeper.state.num_sites(), Outcome::default());
    let rng = &mut StdRng::seed_from_u64(stage.seed);
    let total = 2 * (len - 1);
    let truncates_behind = stage.update == Update::OneSite && !stage.keeps_new_states;
    for done in 0..=total {
        let side = if done < len - 1 { Side::Left } else { Side::Right };
        if stage.update == Update::OneSite {
            let centre = sweeper.centre().clone();
            let centre = lowest(sweeper.environments, centre, stage)?;
            sweeper.set_centre(centre);
        }

        // The bond that was last expanded has now been used, and tells which states to keep.
        if truncates_behind && done > 0 {
            let came_from = if done < len { Side::Left } else { Side::Right };
            let cut = sweeper.truncate_behind(came_from, &stage.truncation)?;
            let bond = sweeper.state.centre + usize::from(came_from == Side::Right);
            outcome.record(&cut, bond, len)?;
        }
        if done > 0 && callback(Progress::Update { done, total }).is_break() {
            return Ok(None);
        } else if done == total {
            break;
        }

        // Move on, and expand the bond on the way.
        let matrix = if stage.update == Update::OneSite {
            side.view(sweeper.centre())?
        } else {
            let pair = sweeper.open_pair(side)?;
            side.view_matrix(&lowest(sweeper.environments, pair, stage)?)
        };
        let (isometry, rest) = if truncates_behind {
            sweeper.environments.qr(&matrix)?
        } else {
            let cut = sweeper.cut(&matrix, &stage.truncation)?;
            outcome.record(&cut, sweeper.state.centre + usize::from(side == Side::Left), len)?;
            (cut.isometry, cut.rest)
        };
        let dim = stage.expansion(isometry.domain().dim());
        sweeper.advance(side, isometry, rest, Expansion { dim, rng })?;
    }
    Ok(Some(outcome))
}

fn lowest<S: Sector, T: Scalar>(
    environments: &mut dyn Environments<S, T>,
    start: TensorMap<S, T>,
    stage: &Stage<S>,
) -> Result<TensorMap<S, T>> {
    let mut found = lanczos(|x| environments.apply(x), start, Which::Lowest(1), stage.eigensolver)?;
    Ok(found.vectors.swap_remove(0))
}
