//! The two workloads of the paper, written as a user would write them.

use std::hint::black_box;

use tensorkit::BoundPlan;
use tensorkit::prelude::*;

use crate::Case;

/// How often a workload applies its effective Hamiltonian.
pub const APPLICATIONS: usize = 5;

/// The random tensors of one case, of whatever symmetry.
pub trait Workloads: Send + Sync {
    /// Applies the one-site Hamiltonian this many times.
    fn one_site(&self, applications: usize) -> Result<()>;
    /// The same, through a plan that it first binds to the Hamiltonian.
    fn one_site_bound(&self, applications: usize) -> Result<()>;
    /// Forms the two-site tensor, and applies its Hamiltonian. It gives the SVD that is left to do.
    fn two_site(&self) -> Result<Box<dyn Fn() -> Result<()> + '_>>;
    /// The entries of the two-site tensor, and of the largest intermediate of its Hamiltonian.
    fn two_site_sizes(&self) -> Result<[usize; 2]>;
    /// The relative errors of one application on one site, bound and not, and on two, against pairwise
    /// contraction.
    fn errors(&self) -> Result<[f64; 3]>;
}

/// Draws the tensors of a case.
///
/// # Errors
///
/// If its symmetry is unknown.
pub fn workloads(case: &Case) -> Result<Box<dyn Workloads>> {
    fn parity(label: i32) -> FermionParity {
        FermionParity::of(label.into())
    }
    fn spin(twice: i32) -> Su2 {
        Su2::half(twice.unsigned_abs())
    }
    match case.symmetry.as_str() {
        "Trivial" => Tensors::boxed(case, |_| Trivial),
        "U1" => Tensors::boxed(case, |q| U1::new(q[0])),
        "SU2" => Tensors::boxed(case, |q| spin(q[0])),
        "U1xU1" => Tensors::boxed(case, |q| (U1::new(q[0]), U1::new(q[1]))),
        "SU3" => Tensors::boxed(case, |q| Su3::new([q[0] as u16, q[1] as u16])),
        "fZ2" => Tensors::boxed(case, |q| parity(q[0])),
        "fZ2xU1xU1" => Tensors::boxed(case, |q| (parity(q[0]), U1::new(q[1]), U1::new(q[2]))),
        "fZ2xU1xSU2" => Tensors::boxed(case, |q| (parity(q[0]), U1::new(q[1]), spin(q[2]))),
        "fZ2xSU2xSU2" => Tensors::boxed(case, |q| (parity(q[0]), spin(q[1]), spin(q[2]))),
        other => Err(tensorkit::Error::new(
            tensorkit::ErrorKind::Parse,
            format!("unknown symmetry {other}"),
        )),
    }
}

/// Draws the same tensors as [`workloads`], with the symmetry as a value.
///
/// # Errors
///
/// If its symmetry is unknown.
pub fn workloads_on_any_sector(case: &Case) -> Result<Box<dyn Workloads>> {
    Tensors::in_spaces(case.any_spaces()?)
}

struct Tensors<S> {
    a: TensorMap<S>,
    b: TensorMap<S>,
    m: TensorMap<S>,
    fl: TensorMap<S>,
    /// The right environment of one site, and that of two.
    fr: [TensorMap<S>; 2],
}

impl<S: SymmetricBraiding> Tensors<S> {
    fn boxed(case: &Case, sector: fn(&[i32]) -> S) -> Result<Box<dyn Workloads>> {
        Self::in_spaces(case.spaces(sector)?)
    }

    fn in_spaces(spaces: [Space<S>; 4]) -> Result<Box<dyn Workloads>> {
        let [l, r, p, w] = &spaces;
        let rng = &mut StdRng::seed_from_u64(0);
        Ok(Box::new(Self {
            a: TensorMap::random([l, p], [r], rng)?,
            b: TensorMap::random([r, p], [l], rng)?,
            m: TensorMap::random([w, p], [p, w], rng)?,
            fl: TensorMap::random([l], [l, w], rng)?,
            fr: [
                TensorMap::random([w, &r.dual()], [&r.dual()], rng)?,
                TensorMap::random([w, &l.dual()], [&l.dual()], rng)?,
            ],
        }))
    }

    fn on_one_site(&self, a: &TensorMap<S>) -> Result<TensorMap<S>> {
        let Self { fl, m, fr: [fr, _], .. } = self;
        tensor!([-1 -2; -3] = a[1 2; 4] * fl[-1; 1 3] * m[3 -2; 2 5] * fr[5 -3; 4])
    }

    fn bound_to_one_site(&self) -> Result<BoundPlan<S>> {
        let Self { a, fl, m, fr: [fr, _], .. } = self;
        let labels: [&[i32]; 4] = [&[1, 2, 4], &[-1, 1, 3], &[3, -2, 2, 5], &[5, -3, 4]];
        Network::ncon(labels, 2)?.bind([a, fl, m, fr], 1..4)
    }

    fn theta(&self) -> Result<TensorMap<S>> {
        tensor!([-1 -2; -3 -4] = self.a[-1 -2; 1] * self.b[1 -4; -3])
    }

    fn on_two_sites(&self, theta: &TensorMap<S>) -> Result<TensorMap<S>> {
        let Self { fl, m, fr: [_, fr], .. } = self;
        tensor!([-1 -2; -3 -4] = theta[1 3; 7 5] * fl[-1; 1 2] * m[2 -2; 3 4] * m[4 -4; 5 6] * fr[6 -3; 7])
    }
}

impl<S: SymmetricBraiding> Workloads for Tensors<S> {
    fn one_site(&self, applications: usize) -> Result<()> {
        black_box((0..applications).try_fold(self.a.clone(), |a, _| self.on_one_site(&a))?);
        Ok(())
    }

    fn one_site_bound(&self, applications: usize) -> Result<()> {
        let hamiltonian = self.bound_to_one_site()?;
        black_box((0..applications).try_fold(self.a.clone(), |a, _| hamiltonian.run([&a]))?);
        Ok(())
    }

    fn two_site(&self) -> Result<Box<dyn Fn() -> Result<()> + '_>> {
        let theta =
            (0..APPLICATIONS).try_fold(self.theta()?, |theta, _| self.on_two_sites(&theta))?;
        let truncation = Truncation::none().within(&self.a.domain()[0]);
        Ok(Box::new(move || black_box(theta.svd_truncated(truncation.clone())).map(drop)))
    }

    fn two_site_sizes(&self) -> Result<[usize; 2]> {
        let (l, p, w) = (&self.a.leg(0), &self.a.leg(1), &self.m.leg(0));
        Ok([HomSpace::new([l, p, p], [l])?.dim(), HomSpace::new([l, p, p], [l, w])?.dim()])
    }

    fn errors(&self) -> Result<[f64; 3]> {
        // Permute and compose, with nothing fused. `x` has its joined legs last, and `y` first.
        let join = |x: &TensorMap<S>,
                    [open, closed]: [&[usize]; 2],
                    y: &TensorMap<S>,
                    [first, rest]: [&[usize]; 2]| {
            let y = y.permute(first, rest)?;
            let duals: Vec<usize> = (0..first.len()).filter(|&leg| y.leg(leg).is_dual()).collect();
            x.permute(open, closed)?.compose(&y.twist(&duals)?)
        };
        let Self { a, fl, m, fr, .. } = self;
        let x = join(fl, [&[0, 2], &[1]], a, [&[0], &[1, 2]])?;
        let x = join(&x, [&[0, 3], &[1, 2]], m, [&[0, 2], &[1, 3]])?;
        let one = join(&x, [&[0, 2], &[1, 3]], &fr[0], [&[2, 0], &[1]])?;

        let theta = self.theta()?;
        let x = join(fl, [&[0, 2], &[1]], &theta, [&[0], &[1, 2, 3]])?;
        let x = join(&x, [&[0, 3, 4], &[1, 2]], m, [&[0, 2], &[1, 3]])?;
        let x = join(&x, [&[0, 1, 3], &[4, 2]], m, [&[0, 2], &[1, 3]])?;
        let two =
            join(&x, [&[0, 2, 3], &[1, 4]], &fr[1], [&[2, 0], &[1]])?.permute(&[0, 1], &[3, 2])?;

        let error =
            |found: TensorMap<S>, plain: TensorMap<S>| (found - &plain).norm() / plain.norm();
        let bound = self.bound_to_one_site()?.run([a])?;
        Ok([
            error(bound, one.clone()),
            error(self.on_one_site(a)?, one),
            error(self.on_two_sites(&theta)?, two),
        ])
    }
}
