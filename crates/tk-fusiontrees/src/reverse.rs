//! Running a move backwards, which gives its adjoint.

use tk_sectors::Sector;

use crate::Move;
use crate::step::Step;

impl<S: Sector> Move<S> {
    /// The adjoint, in the inner product that weighs each coupled sector by its dimension.
    ///
    /// Every step but a trace is unitary, so without traces this is one move: the inverse. Each
    /// [`traced`](Self::traced) pair, from the last to the first, adds another. Before that one
    /// runs, the loop is to be opened at the left of the tensor, as `V ⊗ V* ← 1` with `V` the first
    /// leg of the pair. `is_dual` tells the arrow of such a leg, by its original number.
    #[doc(hidden)]
    pub fn reversed(&self, is_dual: impl Fn(usize) -> bool) -> Vec<Self> {
        let start = |above: usize, all: usize| Self {
            braiding: self.braiding.clone(),
            ..Self::identity(above, all - above)
        };
        let (mut moves, mut last) = (Vec::new(), start(self.codomain_len, self.around.len()));
        let mut loops = self.traced.iter().rev();
        for &step in self.steps.iter().rev() {
            let Step::Tadpole { at, graded } = step else {
                last.undo(step);
                continue;
            };
            (0..at).for_each(|_| last.undo(Step::FoldUp));
            let opened = start(last.codomain_len + 2, last.around.len() + 2);
            moves.push(std::mem::replace(&mut last, opened));
            (0..at).for_each(|_| last.undo(Step::FoldDown));
            let [first, _] = *loops.next().expect("each tadpole joins a pair");
            if graded && !is_dual(first.into()) {
                last.undo(Step::Twist { at, inverse: false });
            }
        }
        moves.push(last);
        moves
    }

    /// Appends the inverse of a step.
    fn undo(&mut self, step: Step) {
        let inverse = match step {
            Step::BendDown => Step::BendUp,
            Step::BendUp => Step::BendDown,
            Step::FoldDown => Step::FoldUp,
            Step::FoldUp => Step::FoldDown,
            Step::Swap { at, inverse } => Step::Swap { at, inverse: !inverse },
            Step::Twist { at, inverse } => Step::Twist { at, inverse: !inverse },
            Step::Flip { at, inverse } => Step::Flip { at, inverse: !inverse },
            Step::Tadpole { .. } => unreachable!("a trace has no inverse"),
        };
        match inverse {
            Step::FoldDown => self.around.rotate_left(1),
            Step::FoldUp => self.around.rotate_right(1),
            Step::Swap { at, .. } => self.around.swap(at.into(), usize::from(at) + 1),
            Step::Flip { at, .. } => self.flipped ^= 1 << self.around[usize::from(at)],
            _ => {}
        }
        match inverse {
            Step::BendDown | Step::FoldDown => self.codomain_len -= 1,
            Step::BendUp | Step::FoldUp => self.codomain_len += 1,
            _ => {}
        }
        self.steps.push(inverse);
    }
}
