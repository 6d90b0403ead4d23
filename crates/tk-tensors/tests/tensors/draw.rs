//! Seeded random spaces and tensors.

use rand::prelude::*;
use tk_dense::Scalar;
use tk_sectors::Sector;
use tk_spaces::Space;
use tk_tensors::TensorMap;

pub struct Draw<S> {
    pub rng: StdRng,
    sectors: Vec<S>,
}

/// Runs `case` for each seed, on the first few sectors of `S`.
pub fn for_seeds<S: Sector<Context: Default>>(
    seeds: u64,
    sectors: usize,
    case: impl Fn(&mut Draw<S>),
) {
    struct Report(u64);
    impl Drop for Report {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("failed for seed {}", self.0);
            }
        }
    }
    let sectors: Vec<S> = S::list(&Default::default()).take(sectors).collect();
    for seed in 0..seeds {
        let _report = Report(seed);
        case(&mut Draw { rng: StdRng::seed_from_u64(seed), sectors: sectors.clone() });
    }
}

impl<S: Sector> Draw<S> {
    pub fn below(&mut self, end: usize) -> usize {
        self.rng.random_range(0..end)
    }

    /// A space of either arrow, whose dimension is at most `max_dim` unless it has one sector.
    pub fn space(&mut self, max_dim: f64) -> Space<S> {
        self.sectors.shuffle(&mut self.rng);
        let (mut chosen, mut dim) = (Vec::new(), 0.0);
        for sector in self.sectors.iter().take(3) {
            let n = if self.rng.random_ratio(1, 3) { 2 } else { 1 };
            if chosen.is_empty() || dim + n as f64 * sector.dim() <= max_dim {
                dim += n as f64 * sector.dim();
                chosen.push((sector.clone(), n));
            }
        }
        let space = Space::new(chosen).unwrap();
        if self.rng.random() { space.dual() } else { space }
    }

    pub fn spaces(&mut self, count: usize) -> Vec<Space<S>> {
        (0..count).map(|_| self.space(if count > 3 { 4.0 } else { 7.0 })).collect()
    }

    /// A tensor with these outgoing legs, split anywhere, and now and then a lazy adjoint.
    pub fn tensor<T: Scalar>(&mut self, legs: &[Space<S>]) -> TensorMap<S, T> {
        let (codomain, domain) = legs.split_at(self.below(legs.len() + 1));
        let domain: Vec<_> = domain.iter().map(Space::dual).collect();
        self.map(codomain, &domain)
    }

    pub fn map<T: Scalar>(
        &mut self,
        codomain: &[Space<S>],
        domain: &[Space<S>],
    ) -> TensorMap<S, T> {
        if self.rng.random_ratio(1, 3) {
            return TensorMap::random(domain, codomain, &mut self.rng).unwrap().adjoint();
        }
        TensorMap::random(codomain, domain, &mut self.rng).unwrap()
    }

    /// A tensor with up to `max_legs`, which has entries unless that is hard to come by.
    pub fn any_tensor<T: Scalar>(&mut self, max_legs: usize) -> TensorMap<S, T> {
        let count = self.below(max_legs + 1);
        let mut attempts = std::iter::repeat_with(|| {
            let legs = self.spaces(count);
            self.tensor(&legs)
        });
        attempts
            .by_ref()
            .take(5)
            .find(|t| !t.entries().is_empty())
            .or_else(|| attempts.next())
            .unwrap()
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

#[track_caller]
pub fn assert_close<S: Sector, T: Scalar>(found: &TensorMap<S, T>, expected: &TensorMap<S, T>) {
    assert_eq!(found.space(), expected.space());
    let error = (found - expected).norm();
    assert!(
        error <= 1e3 * T::EPSILON * (1.0 + expected.norm()),
        "off by {error:e}:\n{found}\n{expected}"
    );
}
