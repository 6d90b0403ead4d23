//! Two mixings as one, so that what the first passes to the second never leaves the cache.

use std::sync::Arc;

use super::{Mixing, narrow};

/// Builds patterns that apply some of one [`Mixing`], and then some of another. The result runs with
/// two operands, one for each.
#[derive(Debug)]
pub struct Chain<'a> {
    parts: [&'a Mixing; 2],
    whole: Mixing,
}

impl<'a> Chain<'a> {
    /// A chain with no patterns.
    ///
    /// # Panics
    ///
    /// If a part is a chain itself.
    pub fn new(first: &'a Arc<Mixing>, second: &'a Arc<Mixing>) -> Self {
        assert!(first.parts.is_none() && second.parts.is_none());
        let whole = Mixing {
            num_weights: first.num_weights + second.num_weights,
            parts: Some([first.clone(), second.clone()]),
            largest_imaginary_part: first.largest_imaginary_part.max(second.largest_imaginary_part),
            ..Mixing::default()
        };
        Self { parts: [first, second], whole }
    }

    /// Adds a pattern, and gives its number. Its sources are those of the patterns `gates[0]` of the
    /// first part, end to end, and its targets those of `gates[1]` of the second. Source `k` of the
    /// latter is target `wires[k]` of the former.
    ///
    /// # Panics
    ///
    /// If there is no target, or the wires do not fit the gates.
    pub fn pattern(&mut self, gates: [&[usize]; 2], wires: &[u32]) -> usize {
        let Self { parts, whole } = self;
        let numbers = [gates[0].len(), gates[1].len()].into_iter().chain(gates.concat());
        let key = numbers.map(|n| n as u64).chain(wires.iter().map(|&k| k.into())).collect();
        let number = *whole.known.entry(key).or_insert(whole.patterns.len());
        if number < whole.patterns.len() {
            return number;
        }
        let patterns = |part: usize| gates[part].iter().map(move |&k| (part, k));
        let [[sources, passed_on], [read, targets]] = [0, 1].map(|part| {
            let sizes = gates[part].iter().map(|&k| &parts[part].patterns[k]);
            sizes.fold([0, 0], |[sources, targets], p| [sources + p.sources, targets + p.targets])
        });
        assert!(targets > 0 && read == wires.len());
        assert!(wires.iter().all(|&k| (k as usize) < passed_on));

        let wired = wires.iter().map(|&k| narrow(sources + k as usize));
        let slots_read: Vec<u32> = (0..narrow(sources)).chain(wired).collect();
        let (mut slots_read, mut next, first_tile) = (&slots_read[..], sources, whole.tiles.len());
        for (part, gate) in patterns(0).chain(patterns(1)) {
            let (mixing, pattern) = (parts[part], &parts[part].patterns[gate]);
            let own = slots_read.split_off(..pattern.sources).expect("each source has a slot");
            for tile in &mixing.tiles[pattern.tiles.clone()] {
                let written = next..next + tile.targets as usize;
                next = written.end;
                whole.push_tile(
                    written,
                    mixing.tile_sources[tile.sources()].iter().map(|&k| own[k as usize]),
                    tile.first_weight as usize + part * parts[0].num_weights,
                );
            }
        }
        whole.close_pattern(first_tile, [sources, passed_on, targets]);
        number
    }

    /// The patterns that were added.
    pub fn finish(mut self) -> Mixing {
        self.whole.shrink_to_fit();
        self.whole
    }
}
