//! Tests of networks, in one binary so that each symmetry is compiled once.

#[path = "../../../tk-tensors/tests/tensors/draw.rs"]
#[expect(dead_code, reason = "the tests of tensors use the rest")]
mod draw;
#[path = "../../../tk-tensors/tests/tensors/reference.rs"]
mod reference;
#[path = "../../../tk-sectors/tests/sectors/several_units.rs"]
mod several_units;

mod bound;
mod by_labels;
mod errors;
mod fast_paths;
mod gates;
mod large;
mod layout;
mod notation;
mod order;
mod planar;

use tk_sectors::Sector;
use tk_spaces::Space;

fn space<S: Sector<Context: Default>>(text: &str) -> Space<S> {
    text.parse().unwrap()
}
