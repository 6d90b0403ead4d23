//! A symmetry that is chosen at run time, against the static type.

mod errors;
mod same_results;

use tensorkit::sectors::Symmetry;

fn symmetry(name: &str) -> Symmetry {
    name.parse().unwrap()
}
