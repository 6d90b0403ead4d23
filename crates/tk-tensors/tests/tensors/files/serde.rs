//! Sectors, spaces and tensors through `serde`.

use rand::prelude::*;
use serde_json::{from_str, from_value, json, to_string, to_value};
use tk_sectors::*;
use tk_spaces::{HomSpace, Space};
use tk_tensors::TensorMap;

use super::sample;
use crate::draw::{Draw, for_seeds};
use crate::hard_cases::space;
use crate::user_sectors::Regauged;

#[test]
fn sectors_and_spaces_are_their_text() {
    let sector = (FermionParity::Odd, U1::half(-3), TimeReversed::new(Fibonacci::Tau));
    assert_eq!(to_value(sector).unwrap(), json!(["odd", "-3/2", "τ"]));
    assert_eq!(from_value(json!(["odd", "-3/2", "τ"])).ok(), Some(sector));
    assert!(from_value::<Su2>(json!("-1")).unwrap_err().to_string().contains("not a spin"));

    let v = space::<U1>("0 => 2, 1 => 3");
    let maps = HomSpace::new([&v.dual()], []).unwrap();
    let text = json!({"codomain": ["U1(0 => 2, 1 => 3)'"], "domain": []});
    assert_eq!(to_value(&maps).unwrap(), text);
    assert_eq!(from_value(text).ok(), Some(maps));
    assert!(from_value::<Space<U1>>(json!("0 => 1, 0 => 2")).is_err());
    assert!(from_value::<Space<Su2>>(to_value(&v).unwrap()).is_err());
}

#[test]
fn a_sector_of_the_user_needs_no_derive() {
    for_seeds(10, 4, |draw: &mut Draw<Regauged<A4>>| {
        let t: TensorMap<_, Complex64> = draw.any_tensor(4);
        assert_eq!(from_str(&to_string(t.space()).unwrap()).ok().as_ref(), Some(t.space()));
        assert_eq!(from_str(&to_string(&t).unwrap()).ok(), Some(t));
    });
}

#[test]
fn a_table_is_given_as_the_context() {
    let table = Table::from_sector::<Ising>(&()).unwrap();
    let v = Space::<TableSector>::parse_with("1 => 1, 2 => 2", &table).unwrap();
    let t = TensorMap::<_, Complex64>::random([&v], [&v], &mut StdRng::seed_from_u64(0)).unwrap();
    assert_eq!(TensorMap::deserialize_with(to_value(&t).unwrap(), &table).ok(), Some(t));
}

#[test]
fn tensors_are_validated() {
    for (pointer, value, cause) in [
        ("/version", json!(2), "newer version"),
        ("/symmetry", json!("U1"), "symmetry is U1"),
        ("/entries", json!({"float32": [1.0]}), "scalar type is f32"),
        ("/entries/float64", json!([1.0]), "entries, not 1"),
        ("/layout/gauge", json!("2"), "gauge"),
        ("/layout/blocks/0/rows/0/vertices/0", json!(1), "other trees"),
    ] {
        let mut text = to_value(sample(0)).unwrap();
        *text.pointer_mut(pointer).unwrap() = value;
        let error = from_value::<TensorMap<Su2>>(text).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
