//! Checks that tensors over a sector type keep the laws of their diagrams.
//!
//! [`check_tensors!`](crate::check_tensors) is the one call to make. It picks the last of these
//! functions that the type allows, or for an `AnySector` its symmetry, and each includes those before it.
//!
//! | Function | Checks |
//! |---|---|
//! | [`planar`] | transposes, whole and half turns, outer products, loops, fusing and splitting legs, unit legs |
//! | [`braided`] | the Yang-Baxter equation, inverse crossings, curls against twists, flips |
//! | [`symmetric`] | permutations can be undone, and contraction ignores the arrow of a bond |
//! | [`clebsch_gordan`] | dense arrays convert back, and swap and bend as the tensors do |
//!
//! Each law is tried on 20 seeded sets of random complex tensors with up to five legs, dual ones
//! among them. Its two sides must agree to 1e-10 of their norm.

#[doc(hidden)]
pub mod draw;
mod laws;

use std::marker::PhantomData;

use tk_sectors::erased::Capability;
use tk_sectors::{Braided, ClebschGordan, Result, SymmetricBraiding, Symmetry, bail};
#[doc(hidden)]
pub use tk_sectors::{Sector, check::sample};

use self::draw::Draw;

const SEEDS: u64 = 20;

/// Checks tensor operations over a sector type, as fully as its traits allow. See
/// [`check`](mod@crate::check) for how.
///
/// It takes the arguments of [`check_sector!`](tk_sectors::check_sector), which is the one to call
/// first: that says which symbol is wrong, and this relies on the shapes that it checks.
///
/// ```
/// use tk_sectors::{Su2, Sector};
/// use tk_tensors::check_tensors;
///
/// check_tensors!(Su2, sectors = [Su2::unit(), Su2::half(1)])?;
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// The first law that fails, with its seed and spaces, as
/// [`ErrorKind::Axiom`](tk_sectors::ErrorKind). Also if no sectors are given, one is given twice,
/// or they cannot be fused.
#[macro_export]
macro_rules! check_tensors {
    ($sector:ty $(,)?) => {
        $crate::check_tensors!($sector, context = ::core::default::Default::default())
    };
    ($sector:ty, context = $context:expr $(,)?) => {
        $crate::check_tensors!($sector, sectors = $crate::check::sample::<$sector>(&$context))
    };
    ($sector:ty, $(context = $context:expr,)? sectors = $sectors:expr $(,)?) => {{
        use $crate::check::Strongest as _;
        $(let _: &<$sector as $crate::check::Sector>::Context = &$context;)?
        (&&&&$crate::check::Probe::<$sector>(::core::marker::PhantomData)).check(&$sectors)
    }};
}

/// Checks the operations that need no braiding, on spaces made of these sectors.
///
/// # Errors
///
/// As for [`check_tensors!`](crate::check_tensors).
pub fn planar<S: Sector>(sectors: &[S]) -> Result<()> {
    run(sectors, &[laws::transposes, laws::half_turns, laws::grouping])
}

/// Checks braids, twists and flips, and all that [`planar`] does.
///
/// # Errors
///
/// As for [`check_tensors!`](crate::check_tensors).
pub fn braided<S: Braided>(sectors: &[S]) -> Result<()> {
    planar(sectors).and_then(|()| run(sectors, &[laws::braids]))
}

/// Checks permutations and contraction, and all that [`braided`] does.
///
/// # Errors
///
/// As for [`check_tensors!`](crate::check_tensors).
pub fn symmetric<S: SymmetricBraiding>(sectors: &[S]) -> Result<()> {
    braided(sectors).and_then(|()| run(sectors, &[laws::permutations]))
}

/// Checks dense arrays, and all that [`symmetric`] does.
///
/// # Errors
///
/// As for [`check_tensors!`](crate::check_tensors).
pub fn clebsch_gordan<S: ClebschGordan>(sectors: &[S]) -> Result<()> {
    symmetric(sectors).and_then(|()| run(sectors, &[laws::dense_arrays]))
}

type Laws<S> = fn(&mut Draw<S>) -> Result<()>;

fn run<S: Sector>(sectors: &[S], all: &[Laws<S>]) -> Result<()> {
    if sectors.is_empty() {
        bail!(Argument, "{}: there are no sectors to check", S::name());
    }
    let symmetry = Symmetry::of_sectors(sectors)?;
    itertools::iproduct!(all, 0..SEEDS).try_for_each(|(laws, seed)| {
        laws(&mut Draw::new(sectors, seed)?)
            .map_err(|error| error.context(format_args!("{symmetry}, seed {seed}")))
    })
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Probe<S>(pub PhantomData<S>);

/// Picks the level as `tk_sectors::check::Strongest` does.
#[doc(hidden)]
pub trait Strongest<S> {
    fn check(&self, sectors: &[S]) -> Result<()>;
}

macro_rules! levels {
    ($($probe:ty: $bound:ident [$($capability:ident => $check:ident),*],)+) => {$(
        impl<S: $bound> Strongest<S> for $probe {
            fn check(&self, sectors: &[S]) -> Result<()> {
                $(if Symmetry::of_sectors(sectors)?.has(Capability::$capability) {
                    return $check(sectors);
                })*
                planar(sectors)
            }
        }
    )+};
}

levels! {
    &&&Probe<S>: ClebschGordan
        [DenseForm => clebsch_gordan, SymmetricBraiding => symmetric, Braiding => braided],
    &&Probe<S>: SymmetricBraiding [SymmetricBraiding => symmetric],
    &Probe<S>: Braided [Braiding => braided],
    Probe<S>: Sector [],
}
