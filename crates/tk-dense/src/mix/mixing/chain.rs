//! Two mixings as one, so that what the first passes to the second never leaves the cache.

use std::sync::Arc;

use super::{Mixing, narrow};

/// Builds patterns that apply some of one [`Mixing`], and then some of another. The result runs with
/// the operands of both.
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
    /// If the second is a chain itself.
    pub fn new(first: &'a Arc<Mixing>, second: &'a Arc<Mixing>) -> Self {
        assert!(second.parts.is_empty());
        let earlier =
            if first.parts.is_empty() { std::slice::from_ref(first) } else { &first.parts };
        let whole = Mixing {
            num_weights: first.num_weights + second.num_weights,
            parts: earlier.iter().chain([second]).cloned().collect(),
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
        let patterns = |part: usize| gates[part].iter().map(move |&k| (k, part));
        let [[sources, given], [read, targets]] = [0, 1].map(|part| {
            let sizes = gates[part].iter().map(|&k| &parts[part].patterns[k]);
            sizes.fold([0, 0], |[sources, targets], p| [sources + p.sources, targets + p.targets])
        });
        assert!(targets > 0 && read == wires.len() && wires.iter().all(|&k| (k as usize) < given));

        // Each gate writes the next slots. `written` lists those that are targets of the first part.
        let (mut next, mut written, first_tile) = (sources, Vec::new(), whole.tiles.len());
        let (mut unread, mut wires) = (0..narrow(sources), wires.iter());
        for (gate, part) in patterns(0).chain(patterns(1)) {
            let (mixing, pattern) = (parts[part], &parts[part].patterns[gate]);
            let mut slots: Vec<u32> = match part {
                0 => unread.by_ref().take(pattern.sources).collect(),
                _ => wires.by_ref().take(pattern.sources).map(|&k| written[k as usize]).collect(),
            };
            slots.extend(narrow(next)..narrow(next + pattern.slots - pattern.sources));
            for tile in &mixing.tiles[pattern.tiles.clone()] {
                whole.push_tile(
                    next..next + tile.targets as usize,
                    mixing.tile_sources[tile.sources()].iter().map(|&k| slots[k as usize]),
                    tile.first_weight as usize + part * parts[0].num_weights,
                );
                next += tile.targets as usize;
            }
            written.extend(&slots[pattern.slots - pattern.targets..]);
        }
        whole.close_pattern(first_tile, [sources, next - sources - targets, targets]);
        number
    }

    /// The patterns that were added.
    pub fn finish(mut self) -> Mixing {
        self.whole.shrink_to_fit();
        self.whole
    }
}
