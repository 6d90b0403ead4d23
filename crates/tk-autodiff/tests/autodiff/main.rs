//! Gradients against central differences and exact values.

mod factorizations;
mod gauge;
mod hard_cases;
mod multi_fusion;
mod networks;
#[cfg(feature = "argmin")]
mod objective;
mod operations;
mod scales;
#[path = "../../../tk-sectors/tests/sectors/several_units.rs"]
mod several_units;
mod singular;
mod tape;
mod trial;

use tk_sectors::{A4, Complex64, FermionParity, Fibonacci, Result, Su2, U1};
use trial::Trial;

/// `$braids` says whether real tensors can be braided, and `$more` lists further tests.
macro_rules! symmetry {
    ($name:ident, $sectors:expr, real braids: $braids:literal $(, $module:ident::$more:ident)*) => {
        mod $name {
            use super::*;

            symmetry!(@tests real, f64, $sectors, $braids $(, $module::$more)*);
            symmetry!(@tests complex, Complex64, $sectors, true $(, $module::$more)*);
        }
    };
    (@tests $name:ident, $scalar:ty, $sectors:expr, $braids:literal $(, $module:ident::$more:ident)*) => {
        #[test]
        fn $name() -> Result<()> {
            let trial = Trial::<_, $scalar>::new($sectors)?;
            operations::arithmetic(&trial)?;
            operations::planar_moves(&trial)?;
            operations::functions(&trial)?;
            operations::diagonals(&trial)?;
            networks::planar(&trial)?;
            factorizations::orthogonal(&trial)?;
            factorizations::singular_values(&trial)?;
            factorizations::randomized(&trial)?;
            factorizations::eigenvalues(&trial)?;
            factorizations::equal_values(&trial)?;
            gauge::is_recovered(&trial)?;
            if $braids {
                operations::braids(&trial)?;
                networks::crossings(&trial)?;
            }
            $($module::$more(&trial)?;)*
            println!("largest errors: {:?}", trial.worst);
            Ok(())
        }
    };
}

symmetry!(u1, [0, 1].map(U1::new), real braids: true, networks::by_labels);
symmetry!(su2, [0, 1].map(Su2::half), real braids: true, networks::by_labels);
symmetry!(
    fermions,
    [0, 1].map(|n| (FermionParity::of(n.into()), Su2::half(n))),
    real braids: true,
    networks::by_labels
);
symmetry!(a4, [A4::OnePrime, A4::Three], real braids: true, networks::by_labels);
symmetry!(fibonacci, [Fibonacci::One, Fibonacci::Tau], real braids: false);
