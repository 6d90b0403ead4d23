//! The fusions that a thread has met lately.
//!
//! Planning fuses the same few pairs again and again, and each output of a new pair must be looked up
//! among the sectors of its symmetry.

use std::cell::RefCell;
use std::ptr;

use super::AnySector;
use super::symbols::Outputs;
use crate::Result;
use crate::store::Store;

/// A pair has one slot, and drives out the pair that was there.
const SLOTS: usize = 4096;

/// What is known of a pair.
#[derive(Clone, Default)]
struct Fused {
    /// The addresses of the two sectors, which unlike `==` tell the units of symmetries apart.
    pair: [usize; 2],
    is_allowed: bool,
    outputs: Option<Outputs>,
}

thread_local! {
    static RECENT: RefCell<Vec<Fused>> = RefCell::new(vec![Fused::default(); SLOTS]);
}

/// A thread that is ending has no slots.
fn with_slot<R>(sectors: [AnySector; 2], access: impl FnOnce(&mut Fused) -> R) -> Option<R> {
    let pair = sectors.map(|sector| ptr::from_ref(sector.0).addr());
    let in_table = |recent: &RefCell<Vec<Fused>>| {
        let fused = &mut recent.borrow_mut()[Store::hash(&pair) as usize % SLOTS];
        if fused.pair != pair {
            *fused = Fused { pair, ..Fused::default() };
        }
        access(fused)
    };
    RECENT.try_with(in_table).ok()
}

/// Whether two sectors of one symmetry can be fused.
pub(super) fn check([a, b]: [AnySector; 2]) -> Result<()> {
    if with_slot([a, b], |fused| fused.is_allowed) != Some(true) {
        a.fusion().check_fusion(a, b)?;
        with_slot([a, b], |fused| fused.is_allowed = true);
    }
    Ok(())
}

/// The sectors in `a ⊗ b`, for two of one symmetry.
pub(super) fn outputs([a, b]: [AnySector; 2]) -> Outputs {
    with_slot([a, b], |fused| fused.outputs.clone()).flatten().unwrap_or_else(|| {
        let outputs = a.fusion().outputs(a, b);
        // Long lists would make the memory unbounded.
        if !outputs.spilled() {
            with_slot([a, b], |fused| fused.outputs = Some(outputs.clone()));
        }
        outputs
    })
}
