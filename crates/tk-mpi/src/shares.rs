//! Which copies of each sector of a space each rank has.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;

/// A space as a direct sum, with a summand for each rank.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shares<S: Sector> {
    whole: Space<S>,
    /// For each sector, where the copies of each rank begin, and where the last ones end.
    starts: Vec<Vec<usize>>,
}

impl<S: Sector> Shares<S> {
    /// `costs` has that of one copy of each sector. Whole numbers give the same shares on every machine.
    pub fn balanced(whole: &Space<S>, costs: &[usize], ranks: usize) -> Self {
        let (mut loads, mut starts) = (vec![0_u128; ranks], vec![Vec::new(); costs.len()]);
        // Copies that do not divide evenly go to the ranks with the least work, the dearest first.
        for position in (0..costs.len()).sorted_by_key(|&position| Reverse(costs[position])) {
            let copies = whole.degeneracies()[position];
            let mut counts = vec![copies / ranks; ranks];
            for rank in (0..ranks).sorted_by_key(|&rank| loads[rank]).take(copies % ranks) {
                counts[rank] += 1;
                loads[rank] += costs[position] as u128;
            }
            starts[position] = counts.iter().fold(vec![0], |mut starts, count| {
                starts.push(starts[starts.len() - 1] + count);
                starts
            });
        }
        Self { whole: whole.clone(), starts }
    }

    /// One rank has it all.
    pub fn on(root: usize, whole: &Space<S>, ranks: usize) -> Self {
        let starts =
            |&copies| (0..=ranks).map(|rank| if rank > root { copies } else { 0 }).collect();
        Self { whole: whole.clone(), starts: whole.degeneracies().iter().map(starts).collect() }
    }

    pub fn whole(&self) -> &Space<S> {
        &self.whole
    }

    /// All that tells these shares from others of the same space.
    pub fn starts(&self) -> &[Vec<usize>] {
        &self.starts
    }

    pub fn copies(&self, rank: usize, sector: &S) -> Range<usize> {
        let starts = self.whole.position(sector).map(|position| &self.starts[position]);
        starts.map_or(0..0, |starts| starts[rank]..starts[rank + 1])
    }

    pub fn space(&self, rank: usize) -> Result<Space<S>> {
        self.whole.with_degeneracies(|sector| self.copies(rank, sector).len())
    }

    /// These shares, or those of the dual space, as another end of the same line has them.
    pub fn with_arrow_of(&self, end: &Space<S>) -> Self {
        let is_turned = end.is_dual() != self.whole.is_dual();
        Self {
            whole: if is_turned { self.whole.dual() } else { self.whole.clone() },
            ..self.clone()
        }
    }
}

#[cfg(test)]
mod tests {
    use tk_sectors::U1;

    use super::*;

    #[test]
    fn single_copies_are_dealt_by_cost() {
        let whole: Space<U1> = "0 => 1, 1 => 1, 2 => 2, 3 => 7, 4 => 1".parse().unwrap();
        let costs = [3, 12, 6, 1, 5];
        let shares = Shares::balanced(&whole, &costs, 3);
        let load = |rank| -> usize {
            whole.sectors().iter().zip(costs).map(|(c, x)| shares.copies(rank, c).len() * x).sum()
        };
        assert_eq!([0, 1, 2].map(load), [14, 13, 12]);
    }
}
