//! Running a move backwards, which gives its adjoint.

use crate::AnyMove;
use crate::elementary::Elementary;

impl AnyMove {
    /// The adjoint, in the inner product that weighs each coupled sector by its dimension.
    ///
    /// Without traces this is one move. Each
    /// [`traced`](Self::traced) pair, from the last to the first, adds another. Before that one
    /// runs, the loop is to be opened at the left of the tensor, as `V ⊗ V* ← 1` with `V` the first
    /// leg of the pair. `is_dual` tells the arrow of such a leg, by its original number.
    pub fn reversed(&self, is_dual: impl Fn(usize) -> bool) -> Vec<Self> {
        let (mut moves, mut last) =
            (Vec::new(), self.restart(self.codomain_len, self.around.len()));
        let mut loops = self.traced.iter().rev();
        for &step in self.steps.iter().rev() {
            let Elementary::Tadpole { at, graded } = step else {
                last.push(step.adjoint().expect("it is no trace"));
                continue;
            };
            (0..at).for_each(|_| last.push(Elementary::FoldDown));
            let opened = self.restart(last.codomain_len + 2, last.around.len() + 2);
            moves.push(std::mem::replace(&mut last, opened));
            (0..at).for_each(|_| last.push(Elementary::FoldUp));
            let [first, _] = *loops.next().expect("each tadpole joins a pair");
            if graded && !is_dual(first.into()) {
                last.push(Elementary::Twist { at, inverse: true });
            }
        }
        moves.push(last);
        moves
    }
}
