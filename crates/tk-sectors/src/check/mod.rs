//! Checks that a sector type is a unitary fusion category and keeps what its traits promise.
//!
//! [`check_sector!`](crate::check_sector) is the one call to make. It picks the last of these
//! functions that the type allows, or for an `AnySector` its symmetry, and each includes those before it.
//!
//! | Function | Checks |
//! |---|---|
//! | [`planar`] | list, labels, units, duals, associativity of N, empty symbols on forbidden channels, triangle, unitarity of F, pentagon, dimensions, `FUSION`, overridden methods |
//! | [`braided`] | commutativity of N, unitarity of R, both hexagons, twists |
//! | [`symmetric`] | crossing twice is the identity |
//! | [`clebsch_gordan`] | the fusion tensors are orthonormal, and give F and R (for fermions, under the graded swap) |
//!
//! The outer legs of each equation run over the given sectors, and the inner ones over all that
//! those fuse to. The two sides must agree to 1e-10.

// The equations work on numbered sectors, so they are compiled once, and can check a table before
// it becomes a sector type.
mod associator;
mod braiding;
mod failure;
mod methods;
mod numbering;
mod pentagon;
mod ring;
mod vertices;

use std::marker::PhantomData;

pub(crate) use self::associator::Associator;
pub(crate) use self::braiding::Braiding;
use self::numbering::Numbering;
pub(crate) use self::ring::{FusionRules, Ring};
use crate::any::Capability;
use crate::{Braided, ClebschGordan, Result, Sector, SymmetricBraiding, Symmetry};

/// Checks a sector type as fully as its traits allow. See [`check`](mod@crate::check) for how.
///
/// After the type come `context = …`, unless the context has a default, and `sectors = …`, to
/// check other sectors than the [`sample`]. In a generic function it sees only the traits that
/// the bounds name.
///
/// ```
/// use tk_sectors::{Fibonacci, Su2, Table, TableSector, check_sector};
///
/// check_sector!(Fibonacci)?;
/// check_sector!(Su2, sectors = [Su2::half(1), Su2::spin(2)])?;
/// check_sector!(TableSector, context = Table::from_sector::<Fibonacci>(&())?)?;
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// The first equation that fails, with its labels, as [`ErrorKind::Axiom`](crate::ErrorKind).
/// Also if no sectors are given, or they cannot be fused.
#[macro_export]
macro_rules! check_sector {
    ($sector:ty $(, sectors = $sectors:expr)? $(,)?) => {
        $crate::check_sector!(
            $sector, context = ::core::default::Default::default() $(, sectors = $sectors)?
        )
    };
    ($sector:ty, context = $context:expr $(,)?) => {{
        let context: &<$sector as $crate::Sector>::Context = &$context;
        $crate::check_sector!($sector, context = *context, sectors = $crate::check::sample(context))
    }};
    ($sector:ty, context = $context:expr, sectors = $sectors:expr $(,)?) => {{
        use $crate::check::Strongest as _;
        (&&&&$crate::check::Probe::<$sector>(::core::marker::PhantomData))
            .check(&$context, &$sectors)
    }};
}

/// The sectors to check when the caller names none.
///
/// These are all of them, if there are at most 32 and `Σ d² ≤ 256`. Otherwise they are the first
/// two to eight, as far as `Σ d² ≤ 160`: the pentagon has about `(Σ d²)³` equations.
pub fn sample<S: Sector>(context: &S::Context) -> Vec<S> {
    let weight = |sectors: &[S]| sectors.iter().map(|a| a.dim().powi(2)).sum::<f64>().round();
    let mut sectors: Vec<S> = S::list(context).take(33).collect();
    if sectors.len() > 32 || weight(&sectors) > 256.0 {
        sectors.truncate(8);
        while sectors.len() > 2 && weight(&sectors) > 160.0 {
            sectors.pop();
        }
    }
    sectors
}

/// Checks what [`Sector`] promises.
///
/// # Errors
///
/// As for [`check_sector!`](crate::check_sector).
pub fn planar<S: Sector>(context: &S::Context, sectors: &[S]) -> Result<()> {
    planar_and(context, sectors, |_, _| Ok(()))
}

/// Checks what [`Braided`] and the trait below it promise.
///
/// # Errors
///
/// As for [`check_sector!`](crate::check_sector).
pub fn braided<S: Braided>(context: &S::Context, sectors: &[S]) -> Result<()> {
    braided_and(context, sectors, Capability::Braiding, |_, _| Ok(()))
}

/// Checks what [`SymmetricBraiding`] and the traits below it promise.
///
/// # Errors
///
/// As for [`check_sector!`](crate::check_sector).
pub fn symmetric<S: SymmetricBraiding>(context: &S::Context, sectors: &[S]) -> Result<()> {
    braided_and(context, sectors, Capability::SymmetricBraiding, |_, braiding| {
        braiding.check_symmetry()
    })
}

/// Checks what [`ClebschGordan`] and the traits below it promise.
///
/// # Errors
///
/// As for [`check_sector!`](crate::check_sector).
pub fn clebsch_gordan<S: ClebschGordan>(context: &S::Context, sectors: &[S]) -> Result<()> {
    braided_and(context, sectors, Capability::DenseForm, |numbering, braiding| {
        braiding.check_symmetry()?;
        let tensor = |ids| {
            let [a, b, c] = numbering.sectors(ids);
            S::fusion_tensor(&a, &b, &c)
        };
        let dim = |a| numbering.sector(a).dim();
        let swap_sign =
            |[a, b]: [usize; 2]| S::swap_sign(&numbering.sector(a), &numbering.sector(b));
        vertices::check(braiding, &tensor, &dim, &swap_sign)
    })
}

fn planar_and<S: Sector>(
    context: &S::Context,
    sectors: &[S],
    more: impl FnOnce(&Numbering<S>, &Associator) -> Result<()>,
) -> Result<()> {
    let numbering = Numbering::new(&S::list(context).next().unwrap_or_else(S::unit));
    let f_symbol = |ids| {
        let [a, b, c, d, e, f] = numbering.sectors(ids);
        S::f_symbol(&a, &b, &c, &d, &e, &f)
    };
    let ring = Ring::new(&numbering, sectors.iter().map(|a| numbering.number(a)).collect());
    let associator = Associator::new(&ring, &f_symbol);
    methods::check_list(context, sectors)
        .and_then(|()| methods::check_outputs(sectors))
        .and_then(|()| ring.check())
        .and_then(|()| associator.check())
        .and_then(|()| methods::check_planar(sectors))
        .and_then(|()| more(&numbering, &associator))
        .map_err(|error| error.context(S::name_in(context)))
}

fn braided_and<S: Braided>(
    context: &S::Context,
    sectors: &[S],
    needed: Capability,
    more: impl FnOnce(&Numbering<S>, &Braiding) -> Result<()>,
) -> Result<()> {
    Symmetry::of_sectors(sectors)?.require(needed)?;
    planar_and(context, sectors, |numbering, associator| {
        let r_symbol = |ids| {
            let [a, b, c] = numbering.sectors(ids);
            S::r_symbol(&a, &b, &c)
        };
        let braiding = Braiding::new(associator, &r_symbol);
        braiding.check()?;
        methods::check_braided(sectors)?;
        more(numbering, &braiding)
    })
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Probe<S>(pub PhantomData<S>);

/// Method lookup on `&&&&Probe` strips references until it meets an impl whose bound holds.
#[doc(hidden)]
pub trait Strongest<S: Sector> {
    fn check(&self, context: &S::Context, sectors: &[S]) -> Result<()>;
}

/// An `AnySector` has every trait, so its symmetry decides how far the check goes.
macro_rules! level {
    ($probe:ty, $bound:ident, $($capability:ident => $check:ident),*) => {
        impl<S: $bound> Strongest<S> for $probe {
            fn check(&self, context: &S::Context, sectors: &[S]) -> Result<()> {
                $(if Symmetry::of_sectors(sectors)?.has(Capability::$capability) {
                    return $check(context, sectors);
                })*
                planar(context, sectors)
            }
        }
    };
}

level!(
    &&&Probe<S>, ClebschGordan,
    DenseForm => clebsch_gordan, SymmetricBraiding => symmetric, Braiding => braided
);
level!(&&Probe<S>, SymmetricBraiding, SymmetricBraiding => symmetric);
level!(&Probe<S>, Braided, Braiding => braided);
level!(Probe<S>, Sector,);
