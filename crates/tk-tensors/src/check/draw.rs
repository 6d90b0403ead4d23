//! Seeded random spaces and tensors.

use rand::prelude::*;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::{HomSpace, Space};

use crate::TensorMap;

#[derive(Debug)]
pub struct Draw<S> {
    pub rng: StdRng,
    sectors: Vec<S>,
}

impl<S: Sector> Draw<S> {
    /// Fails if a sector is listed twice, or is past the limit of its type.
    pub fn new(sectors: &[S], seed: u64) -> Result<Self> {
        Space::new(sectors.iter().map(|sector| (sector.clone(), 1)))?;
        Ok(Self { rng: StdRng::seed_from_u64(seed), sectors: sectors.to_vec() })
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.rng.random_range(0..end)
    }

    /// A space of either arrow, whose dimension is at most `max_dim` unless it has one sector. Of
    /// several units it has each on both sides, whatever that takes, so that any two spaces meet.
    pub fn space(&mut self, max_dim: f64) -> Space<S> {
        let mut chosen = self.choose(max_dim, |_| true);
        let units: Vec<S> = self.sectors[0].units().collect();
        for unit in units {
            for side in [S::left_unit, S::right_unit] {
                if chosen.iter().all(|(sector, _)| side(sector) != unit) {
                    let fitting = self.sectors.iter().find(|sector| side(sector) == unit);
                    chosen.push((fitting.unwrap_or(&unit).clone(), 1));
                }
            }
        }
        let space = Space::new(chosen).expect("`new` has tried these sectors");
        if self.rng.random() { space.dual() } else { space }
    }

    /// As [`space`](Self::space), with one unit on each side.
    pub fn space_between(&mut self, left: &S, right: &S, max_dim: f64) -> Space<S> {
        let chosen = self.choose(max_dim, |a| a.left_unit() == *left && a.right_unit() == *right);
        let space = Space::new(chosen).expect("`new` has tried these sectors");
        if self.rng.random() { space.flip() } else { space }
    }

    pub fn unit(&mut self) -> S {
        self.sectors[0].units().choose(&mut self.rng).expect("every category has a unit")
    }

    fn choose(&mut self, max_dim: f64, is_wanted: impl Fn(&S) -> bool) -> Vec<(S, usize)> {
        self.sectors.shuffle(&mut self.rng);
        let (mut chosen, mut dim) = (Vec::new(), 0.0);
        for sector in self.sectors.iter().filter(|sector| is_wanted(sector)).take(3) {
            let n = if self.rng.random_ratio(1, 3) { 2 } else { 1 };
            if chosen.is_empty() || dim + n as f64 * sector.dim() <= max_dim {
                dim += n as f64 * sector.dim();
                chosen.push((sector.clone(), n));
            }
        }
        chosen
    }

    pub fn spaces(&mut self, count: usize) -> Vec<Space<S>> {
        (0..count).map(|_| self.space(if count > 3 { 4.0 } else { 7.0 })).collect()
    }

    /// Spaces with a map from the last to the others. The cost of a move grows with the number of
    /// trees, so of the first three such draws this is the one with the fewest.
    pub fn spaces_with_a_map(&mut self, count: usize) -> Result<Vec<Space<S>>> {
        let mut found = Vec::new();
        for _ in 0..30 {
            let spaces = self.spaces(count);
            let trees = HomSpace::new(&spaces[..count - 1], &spaces[count - 1..])?
                .erased()
                .num_sub_blocks();
            found.extend((trees > 0).then_some((trees, spaces)));
            if found.len() == 3 {
                break;
            }
        }
        let fewest = found.into_iter().min_by_key(|(trees, _)| *trees);
        Ok(fewest.map_or_else(|| self.spaces(count), |(_, spaces)| spaces))
    }

    /// A tensor with these outgoing legs, split anywhere, and now and then stored as its adjoint.
    pub fn tensor<T: Scalar>(&mut self, legs: &[Space<S>]) -> Result<TensorMap<S, T>> {
        let (codomain, domain) = legs.split_at(self.below(legs.len() + 1));
        let domain: Vec<_> = domain.iter().map(Space::dual).collect();
        self.map(codomain, &domain)
    }

    pub fn map<T: Scalar>(
        &mut self,
        codomain: &[Space<S>],
        domain: &[Space<S>],
    ) -> Result<TensorMap<S, T>> {
        if self.rng.random_ratio(1, 3) {
            return Ok(TensorMap::random(domain, codomain, &mut self.rng)?.adjoint());
        }
        TensorMap::random(codomain, domain, &mut self.rng)
    }

    /// A tensor with up to `max_legs`, which has entries unless that is hard to come by.
    pub fn any_tensor<T: Scalar>(&mut self, max_legs: usize) -> Result<TensorMap<S, T>> {
        let (count, mut attempts) = (self.below(max_legs + 1), 0..5);
        loop {
            let legs = self.spaces(count);
            let tensor = self.tensor(&legs)?;
            if tensor.space().dim() > 0 || attempts.next().is_none() {
                return Ok(tensor);
            }
        }
    }

    /// The items in any order, cut in two anywhere.
    pub fn arrange<X>(&mut self, items: impl IntoIterator<Item = X>) -> (Vec<X>, Vec<X>) {
        let mut first: Vec<X> = items.into_iter().collect();
        first.shuffle(&mut self.rng);
        let second = first.split_off(self.below(first.len() + 1));
        (first, second)
    }

    /// A codomain and a domain that keep this cyclic order.
    pub fn rotate<X>(&mut self, mut around: Vec<X>) -> (Vec<X>, Vec<X>) {
        let shift = self.below(around.len().max(1));
        around.rotate_left(shift);
        let mut domain = around.split_off(self.below(around.len() + 1));
        domain.reverse();
        (around, domain)
    }
}

/// The legs along the codomain, and back along the domain.
pub fn around<S: Sector, T: Scalar>(t: &TensorMap<S, T>) -> Vec<usize> {
    (0..t.codomain().len()).chain((t.codomain().len()..t.num_legs()).rev()).collect()
}
