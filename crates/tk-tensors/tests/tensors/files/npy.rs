//! Dense arrays from NumPy.

use ndarray::{ArrayD, arr0, array};
use tk_dense::{Complex32, Scalar};
use tk_sectors::{Complex64, ErrorKind, Result};
use tk_tensors::read_npy;

use super::{assert_refused, scratch};

/// A file in the words of `numpy.save`.
pub fn npy(descr: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let text = format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': {shape}, }}  \n");
    [b"\x93NUMPY\x01\x00", &(text.len() as u16).to_le_bytes()[..], text.as_bytes(), data].concat()
}

fn read<T: Scalar>(bytes: Vec<u8>) -> Result<ArrayD<T>> {
    let (_folder, path) = scratch();
    std::fs::write(&path, bytes).unwrap();
    read_npy(path)
}

#[test]
fn both_orders_of_axes_and_of_bytes() {
    let expected = Ok(array![[1.0, 2.0, 3.0], [4.0, 5.0, -6.0]].into_dyn());
    for (fortran, values) in [(false, [1, 2, 3, 4, 5, -6]), (true, [1, 4, 2, 5, 3, -6_i16])] {
        for (descr, data) in [
            ("'<f8'", values.map(|x| f64::from(x).to_le_bytes()).concat()),
            ("'>f8'", values.map(|x| f64::from(x).to_be_bytes()).concat()),
            ("'>f4'", values.map(|x| f32::from(x).to_be_bytes()).concat()),
            ("'<i8'", values.map(|x| i64::from(x).to_le_bytes()).concat()),
            ("'>i2'", values.map(i16::to_be_bytes).concat()),
        ] {
            assert_eq!(read(npy(descr, fortran, "(2, 3)", &data)), expected);
        }
    }
    let z = npy("'>c8'", false, "()", &[1.5, -2.0].map(f32::to_be_bytes).concat());
    assert_eq!(read(z.clone()), Ok(arr0(Complex32::new(1.5, -2.0)).into_dyn()));
    assert_eq!(read(z), Ok(arr0(Complex64::new(1.5, -2.0)).into_dyn()));
}

#[test]
fn nothing_is_rounded_or_dropped() {
    let z = npy("'<c16'", false, "(1,)", &[1.0, 1e-30].map(f64::to_le_bytes).concat());
    assert_refused(read::<f64>(z), ErrorKind::NotReal, "is not real");
    let tenth = npy("'<f8'", false, "(1,)", &0.1_f64.to_le_bytes());
    assert_refused(read::<f32>(tenth), ErrorKind::Format, "0.1 would be rounded");
    let large = npy("'<u8'", false, "(1,)", &u64::MAX.to_le_bytes());
    assert_refused(read::<f64>(large), ErrorKind::Format, "would be rounded");
}

#[test]
fn other_dtypes_and_damage() {
    for (descr, shape, cause) in [
        ("'<f2'", "(4,)", "\"<f2\" is not read"),
        ("'|O'", "(1,)", "not a type of numbers"),
        ("[('x', '<f8')]", "(1,)", "not a type of numbers"),
        ("'<f8'", "(99999999999, 99999999999)", "claims more data"),
        ("'<f4'", "(1,)", "claims less data"),
        ("'<f8'", "(-1,)", "damaged"),
    ] {
        assert_refused(read::<f64>(npy(descr, false, shape, &[0; 8])), ErrorKind::Format, cause);
    }
    let endless = b"\x93NUMPY\x02\x00\xff\xff\xff\xff".to_vec();
    assert_refused(read::<f64>(endless), ErrorKind::Format, "4294967295 bytes");
}
