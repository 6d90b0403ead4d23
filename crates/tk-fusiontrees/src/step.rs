//! The elementary steps of which every move is made.

use smallvec::SmallVec;
use tk_sectors::{Complex64, Sector};

use crate::braid::Braiding;
use crate::{Combination, Leg, TreePair};

/// Positions count around the pair: along the codomain, and back along the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    BendDown,
    BendUp,
    FoldDown,
    FoldUp,
    /// Crosses two legs of the codomain.
    Swap {
        at: u8,
        inverse: bool,
    },
    /// Joins two legs of the codomain. A graded loop is twisted if its first leg is not dual.
    Tadpole {
        at: u8,
        graded: bool,
    },
    Twist {
        at: u8,
        inverse: bool,
    },
    Flip {
        at: u8,
        inverse: bool,
    },
}

fn required<S>(braiding: Option<&Braiding<S>>) -> &Braiding<S> {
    braiding.expect("a move that crosses or twists legs carries its braiding")
}

impl Step {
    pub fn changes_sides(self) -> bool {
        matches!(self, Self::BendDown | Self::BendUp | Self::FoldDown | Self::FoldUp)
    }

    pub fn apply<S: Sector>(
        self,
        pair: &TreePair<S>,
        braiding: Option<&Braiding<S>>,
    ) -> Combination<TreePair<S>> {
        match self {
            Self::BendDown => pair.bend_down(),
            Self::BendUp => pair.bend_up(),
            Self::FoldDown => pair.fold_down(),
            Self::FoldUp => pair.fold_up(),
            Self::Swap { at, inverse } => {
                pair.with_splitting(pair.splitting.swap(at.into(), inverse, required(braiding)))
            }
            Self::Tadpole { at, .. } => {
                let phase =
                    self.phase(&pair.splitting.branches[usize::from(at)].leg, true, braiding);
                let mut terms = pair.splitting.remove_tadpole(at.into());
                terms.iter_mut().for_each(|(_, x)| *x *= phase);
                pair.with_splitting(terms)
            }
            Self::Twist { at, .. } | Self::Flip { at, .. } => {
                let mut pair = pair.clone();
                let in_codomain = usize::from(at) < pair.splitting.num_legs();
                let mut around =
                    pair.splitting.branches.iter_mut().chain(pair.fusion.branches.iter_mut().rev());
                let leg = &mut around.nth(at.into()).expect("a move checks its legs").leg;
                let phase = self.phase(leg, in_codomain, braiding);
                leg.is_dual ^= matches!(self, Self::Flip { .. });
                drop(around);
                vec![(pair, phase)]
            }
        }
    }

    /// The factor that depends only on the leg that the step acts on.
    fn phase<S: Sector>(
        self,
        leg: &Leg<S>,
        in_codomain: bool,
        braiding: Option<&Braiding<S>>,
    ) -> Complex64 {
        let theta = || (required(braiding).twist)(&leg.sector);
        let chi = || leg.sector.frobenius_schur();
        let flip = |was_dual| match (in_codomain, was_dual) {
            (true, true) => chi() * theta(),
            (true, false) => Complex64::ONE,
            (false, true) => chi().conj(),
            (false, false) => theta(),
        };
        match self {
            Self::Tadpole { graded: true, .. } if !leg.is_dual => theta(),
            Self::Twist { inverse: false, .. } => theta(),
            Self::Twist { inverse: true, .. } => theta().conj(),
            Self::Flip { inverse: false, .. } => flip(leg.is_dual),
            Self::Flip { inverse: true, .. } => flip(!leg.is_dual).conj(),
            _ => Complex64::ONE,
        }
    }
}

/// The shortcut for abelian sectors. Every F is 1 and the legs fix the trees, so the steps only
/// shuffle the legs, and collect a phase. It is 0 if a loop joins legs that do not match.
pub(crate) fn abelian_coefficient<S: Sector>(
    steps: &[Step],
    [codomain, domain]: [&[Leg<S>]; 2],
    braiding: Option<&Braiding<S>>,
) -> Complex64 {
    let mut around: SmallVec<[Leg<S>; 8]> =
        codomain.iter().cloned().chain(domain.iter().rev().map(Leg::dual)).collect();
    let mut above = codomain.len();
    let mut coefficient = Complex64::ONE;
    for &step in steps {
        match step {
            Step::BendDown => above -= 1,
            Step::BendUp => above += 1,
            Step::FoldDown => {
                around.rotate_left(1);
                above -= 1;
            }
            Step::FoldUp => {
                around.rotate_right(1);
                above += 1;
            }
            Step::Swap { at, inverse } => {
                let i = usize::from(at);
                let (a, b) = (&around[i].sector, &around[i + 1].sector);
                for c in a.fusion_outputs(b) {
                    coefficient *= required(braiding).crossing([a, b, &c], inverse)[[0, 0]];
                }
                around.swap(i, i + 1);
            }
            Step::Tadpole { at, .. } => {
                let leg = around.remove(at.into());
                if around.remove(at.into()) != leg.dual() {
                    return Complex64::ZERO;
                }
                coefficient *= step.phase(&leg, true, braiding);
                above -= 2;
            }
            Step::Twist { at, .. } | Step::Flip { at, .. } => {
                let (leg, in_codomain) = (&mut around[usize::from(at)], usize::from(at) < above);
                let in_tree = if in_codomain { leg.clone() } else { leg.dual() };
                coefficient *= step.phase(&in_tree, in_codomain, braiding);
                leg.is_dual ^= matches!(step, Step::Flip { .. });
            }
        }
    }
    coefficient
}
