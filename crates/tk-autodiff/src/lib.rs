//! Reverse-mode differentiation through contractions and factorizations, for every symmetry.
//!
//! Write a function on [`TrackedTensor`]s as you would on tensors, and ask its result for the
//! [`gradient`](TrackedScalar::gradient). Each tracked value owns its history, so there is no tape
//! to pass around, and dropping the value frees it.
//!
//! ```
//! # use {rand::prelude::*, tk_autodiff::*, tk_contract::tensor, tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
//! let v: Space<Su2> = "0 => 2, 1/2 => 1".parse()?;
//! let rng = &mut StdRng::seed_from_u64(1);
//! let h: TensorMap<Su2> = TensorMap::random([&v], [&v], rng)?;
//! let a = TrackedTensor::variable(TensorMap::<Su2>::random([&v, &v], [&v], rng)?);
//!
//! let energy = tensor!([] = conj(a[l, s; r]) * h[l; k] * a[k, s; r])?.scalar()?;
//! let gradient = energy.gradient(&a)?;
//!
//! let (a, sum) = (a.value(), &h + h.adjoint());
//! assert!((gradient - tensor!([l, s; r] = sum[l; k] * a[k, s; r])?).norm() < 1e-12);
//! # Ok::<(), tk_sectors::Error>(())
//! ```
//!
//! # Conventions
//!
//! The gradient `x̄` of a real function `f` at `x` lives in the space of `x`, and is defined by
//!
//! ```text
//! f(x + δ) = f(x) + Re ⟨x̄, δ⟩ + …
//! ```
//!
//! with the [`inner`](tk_tensors::TensorMap::inner) product that weighs sector `c` by its dimension
//! `d_c`. So it points uphill, also for complex tensors, where it is `2 ∂f/∂x*`. The derivative by
//! one stored entry is `d_c` times that entry of `x̄`. A real input has a real gradient, even if the
//! function passes through complex numbers.
//!
//! | To | See |
//! |---|---|
//! | hold a value fixed | [`TrackedTensor::stop_gradient`] |
//! | add an operation | [`operation`], and [`check`] to test it |
//! | trade time for memory | [`checkpoint`] |
//! | differentiate a converged iteration | [`fixed_point`], and [`fix_gauge`] for its step |
//! | minimize with `argmin` or another optimizer | [`Objective`] |
//! | smooth a cut between equal values | [`Broadening`] |
//! | use another tape | [`pullback`] |

mod broadening;
mod bundle;
pub mod check;
mod extend;
mod fixed_point;
mod gauge;
mod gradient;
mod objective;
pub mod pullback;
mod ratio;
mod tape;
mod tracked;
mod vector;
mod walk;

pub use broadening::Broadening;
pub use bundle::Tracked;
pub use extend::{checkpoint, operation};
pub use fixed_point::{Convergence, fixed_point};
pub use gauge::fix_gauge;
pub use objective::Objective;
pub use tracked::{TrackedDiagonal, TrackedEigen, TrackedScalar, TrackedSvd, TrackedTensor};
