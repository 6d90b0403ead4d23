//! The elementary moves of which every move is made.

use smallvec::SmallVec;
use tk_sectors::erased::AnyBraiding;
use tk_sectors::{AnySector, Complex64, Sector};

use crate::{Combination, FusionTree, Leg, TreePair};

/// Positions count around the pair: along the codomain, and back along the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Elementary {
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
    /// Without legs, gives every unit the sum of the values of all.
    SumOverUnits,
    /// Without legs, drops the values of all units but the one with this number. As bytes it keeps
    /// every move small.
    KeepUnit([u8; 2]),
}

fn required(braiding: Option<AnyBraiding>) -> AnyBraiding {
    braiding.expect("a move that crosses or twists legs carries its braiding")
}

impl Elementary {
    pub fn changes_sides(self) -> bool {
        matches!(self, Self::BendDown | Self::BendUp | Self::FoldDown | Self::FoldUp)
    }

    /// The adjoint move, which undoes a unitary one. That of a trace is no move.
    pub fn adjoint(self) -> Option<Self> {
        Some(match self {
            Self::BendDown => Self::BendUp,
            Self::BendUp => Self::BendDown,
            Self::FoldDown => Self::FoldUp,
            Self::FoldUp => Self::FoldDown,
            Self::Swap { at, inverse } => Self::Swap { at, inverse: !inverse },
            Self::Twist { at, inverse } => Self::Twist { at, inverse: !inverse },
            Self::Flip { at, inverse } => Self::Flip { at, inverse: !inverse },
            Self::SumOverUnits | Self::KeepUnit(_) => self,
            Self::Tadpole { .. } => return None,
        })
    }

    pub fn apply(
        self,
        pair: &TreePair<AnySector>,
        braiding: Option<AnyBraiding>,
    ) -> Combination<TreePair<AnySector>> {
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
            Self::SumOverUnits => {
                let (unit, empty) = (pair.coupled(), FusionTree::empty);
                let pair = |unit| TreePair { splitting: empty(unit), fusion: empty(unit) };
                unit.units().map(|unit| (pair(unit), Complex64::ONE)).collect()
            }
            Self::KeepUnit(number) => {
                let kept = pair.coupled().units().nth(u16::from_ne_bytes(number).into());
                let is_kept = kept == Some(pair.coupled());
                Vec::from_iter(is_kept.then(|| (pair.clone(), Complex64::ONE)))
            }
        }
    }

    /// The factor that depends only on the leg that the step acts on.
    fn phase(
        self,
        leg: &Leg<AnySector>,
        in_codomain: bool,
        braiding: Option<AnyBraiding>,
    ) -> Complex64 {
        let theta = || required(braiding).twist(leg.sector);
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
pub(crate) fn abelian_coefficient(
    steps: &[Elementary],
    [codomain, domain]: [&[Leg<AnySector>]; 2],
    braiding: Option<AnyBraiding>,
) -> Complex64 {
    let mut around: SmallVec<[Leg<AnySector>; 8]> =
        codomain.iter().copied().chain(domain.iter().rev().map(Leg::dual)).collect();
    let mut above = codomain.len();
    let mut coefficient = Complex64::ONE;
    for &step in steps {
        match step {
            Elementary::BendDown => above -= 1,
            Elementary::BendUp => above += 1,
            Elementary::FoldDown => {
                around.rotate_left(1);
                above -= 1;
            }
            Elementary::FoldUp => {
                around.rotate_right(1);
                above += 1;
            }
            Elementary::Swap { at, inverse } => {
                let i = usize::from(at);
                let (a, b, braiding) = (around[i].sector, around[i + 1].sector, required(braiding));
                coefficient *= match inverse {
                    false => braiding.exchange_phase(a, b),
                    true => braiding.exchange_phase(b, a).conj(),
                };
                around.swap(i, i + 1);
            }
            Elementary::Tadpole { at, .. } => {
                let leg = around.remove(at.into());
                if around.remove(at.into()) != leg.dual() {
                    return Complex64::ZERO;
                }
                coefficient *= step.phase(&leg, true, braiding);
                above -= 2;
            }
            Elementary::Twist { at, .. } | Elementary::Flip { at, .. } => {
                let (leg, in_codomain) = (&mut around[usize::from(at)], usize::from(at) < above);
                let in_tree = if in_codomain { *leg } else { leg.dual() };
                coefficient *= step.phase(&in_tree, in_codomain, braiding);
                leg.is_dual ^= matches!(step, Elementary::Flip { .. });
            }
            Elementary::SumOverUnits | Elementary::KeepUnit(_) => {}
        }
    }
    coefficient
}
