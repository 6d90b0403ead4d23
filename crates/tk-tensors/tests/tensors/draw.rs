//! The library's seeded random spaces and tensors, for tests that panic.

use std::ops::{Deref, DerefMut};

use tk_dense::Scalar;
use tk_sectors::Sector;
use tk_spaces::Space;
use tk_tensors::TensorMap;
use tk_tensors::check::draw;
pub use tk_tensors::check::draw::around;

pub struct Draw<S>(draw::Draw<S>);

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
        case(&mut Draw::new(&sectors, seed));
    }
}

impl<S: Sector> Draw<S> {
    pub fn new(sectors: &[S], seed: u64) -> Self {
        Self(draw::Draw::new(sectors, seed).unwrap())
    }

    pub fn tensor<T: Scalar>(&mut self, legs: &[Space<S>]) -> TensorMap<S, T> {
        self.0.tensor(legs).unwrap()
    }

    pub fn map<T: Scalar>(
        &mut self,
        codomain: &[Space<S>],
        domain: &[Space<S>],
    ) -> TensorMap<S, T> {
        self.0.map(codomain, domain).unwrap()
    }

    pub fn any_tensor<T: Scalar>(&mut self, max_legs: usize) -> TensorMap<S, T> {
        self.0.any_tensor(max_legs).unwrap()
    }
}

impl<S> Deref for Draw<S> {
    type Target = draw::Draw<S>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<S> DerefMut for Draw<S> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// Most random networks are zero for lack of a singlet, unless every line can be trivial.
pub fn with_unit<S: Sector>(space: Space<S>) -> Space<S> {
    space.supremum(&if space.is_dual() { Space::unit().dual() } else { Space::unit() }).unwrap()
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
