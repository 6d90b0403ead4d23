//! Random tensors of one symmetry, and the checks that every function is put through.

use std::cell::{Cell, RefCell};

use rand::prelude::*;
use tk_autodiff::{TrackedTensor, check};
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::TensorMap;

type Function<'a, S, T> = &'a dyn Fn(&[TrackedTensor<S, T>]) -> Result<Vec<TrackedTensor<S, T>>>;
type Linear<'a, S, T> = &'a dyn Fn(&TrackedTensor<S, T>) -> Result<TrackedTensor<S, T>>;
type Multilinear<'a, S, T> = &'a dyn Fn(&[TrackedTensor<S, T>]) -> Result<TrackedTensor<S, T>>;

pub struct Trial<S, T> {
    /// A space with 2 and 1 copies of its sectors in turn, a dual one with 1 and 2, and one like a bond.
    pub spaces: [Space<S>; 3],
    /// Against central differences, and in the identity of the adjoint.
    pub worst: Cell<[f64; 2]>,
    rng: RefCell<StdRng>,
    scalar: std::marker::PhantomData<T>,
}

impl<S: Sector, T: Scalar> Trial<S, T> {
    pub fn new(sectors: impl AsRef<[S]>) -> Result<Self> {
        let space = |copies: [usize; 2]| {
            Space::new(sectors.as_ref().iter().cloned().zip(copies.into_iter().cycle()))
        };
        Ok(Self {
            spaces: [space([2, 1])?, space([1, 2])?.dual(), space([5, 4])?],
            worst: Cell::default(),
            rng: StdRng::seed_from_u64(1).into(),
            scalar: std::marker::PhantomData,
        })
    }

    pub fn random(&self, codomain: &[&Space<S>], domain: &[&Space<S>]) -> TrackedTensor<S, T> {
        let [codomain, domain] = [codomain, domain].map(|side| side.iter().copied());
        let tensor = TensorMap::random(codomain, domain, &mut *self.rng.borrow_mut()).unwrap();
        assert!(tensor.norm() > 0.0, "{} has no entries", tensor.space());
        TrackedTensor::variable(tensor)
    }

    /// Against central differences. Variables and constants must also give the same values.
    pub fn check(
        &self,
        name: &str,
        at: &[&TrackedTensor<S, T>],
        function: Function<'_, S, T>,
    ) -> Result<()> {
        let variables: Vec<_> =
            at.iter().map(|x| TrackedTensor::variable(x.value().clone())).collect();
        let constants: Vec<_> = at.iter().map(|x| x.stop_gradient()).collect();
        let error = check::gradient(&variables, |x| function(x), 1e-6)
            .map_err(|error| error.context(name))?;
        for (tracked, plain) in function(&variables)?.iter().zip(function(&constants)?) {
            assert!(
                (tracked.value() - plain.value()).norm() < 1e-12 * plain.value().norm(),
                "{name}"
            );
        }
        self.worst.update(|[worst, other]| [worst.max(error), other]);
        Ok(())
    }

    /// As `check`, and `⟨y, f(x)⟩ = ⟨f†(y), x⟩`.
    pub fn linear(
        &self,
        name: &str,
        at: &TrackedTensor<S, T>,
        function: Linear<'_, S, T>,
    ) -> Result<()> {
        self.check(name, &[at], &|x| Ok(vec![function(&x[0])?]))?;
        let error = check::adjoint(at, function, 1e-12).map_err(|error| error.context(name))?;
        self.worst.update(|[other, worst]| [other, worst.max(error)]);
        Ok(())
    }

    /// As `linear` in each input by itself, and as `check` in all together.
    pub fn multilinear(
        &self,
        name: &str,
        at: &[&TrackedTensor<S, T>],
        function: Multilinear<'_, S, T>,
    ) -> Result<()> {
        self.check(name, at, &|x| Ok(vec![function(x)?]))?;
        for k in 0..at.len() {
            self.linear(&format!("{name}, input {k}"), at[k], &|x| {
                let mut inputs: Vec<_> = at.iter().map(|x| x.stop_gradient()).collect();
                inputs[k] = x.clone();
                function(&inputs)
            })?;
        }
        Ok(())
    }
}
