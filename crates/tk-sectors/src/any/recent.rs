//! The fusions that a thread has met lately.
//!
//! Planning fuses the same few pairs again and again, and each output of a new pair must be looked up
//! among the sectors of its symmetry.

use std::cell::RefCell;
use std::ptr;

use super::AnySector;
use super::symbols::Outputs;
use crate::store::Store;

/// A pair has one slot, and drives out the pair that was there.
const SLOTS: usize = 4096;

#[derive(Clone)]
struct Fused {
    /// The addresses of the two sectors, which unlike `==` tell the units of symmetries apart.
    pair: [usize; 2],
    outputs: Outputs,
}

thread_local! {
    static RECENT: RefCell<Vec<Option<Fused>>> = RefCell::new(vec![None; SLOTS]);
}

/// The sectors in `a ⊗ b`, for two of one symmetry.
pub(super) fn outputs([a, b]: [AnySector; 2]) -> Outputs {
    let pair = [a, b].map(|sector| ptr::from_ref(sector.0).addr());
    let slot = Store::hash(&pair) as usize % SLOTS;
    let known = RECENT.try_with(|recent| {
        let recent = recent.borrow();
        recent[slot].as_ref().filter(|fused| fused.pair == pair).map(|fused| fused.outputs.clone())
    });
    known.ok().flatten().unwrap_or_else(|| {
        let outputs = a.fusion().outputs(a, b);
        // Long lists would make the memory unbounded. A thread that is ending has no slots.
        if !outputs.spilled() {
            let fused = Fused { pair, outputs: outputs.clone() };
            _ = RECENT.try_with(|recent| recent.borrow_mut()[slot] = Some(fused));
        }
        outputs
    })
}
