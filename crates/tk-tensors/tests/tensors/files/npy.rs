//! Dense arrays from and for NumPy.

use ndarray::{Array3, ArrayD, arr0, array, s};
use tk_dense::{Complex32, Scalar};
use tk_sectors::{Complex64, ErrorKind, Result};
use tk_tensors::{read_npy, write_npy};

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
fn the_first_of_several_arrays() {
    let [first, second] = [1.5, 2.5].map(|x| npy("'<f8'", false, "(1L,)", &f64::to_le_bytes(x)));
    for next in [&second[..], &second[..3], b"PK\x03\x04", b"\x80\x04N."] {
        assert_eq!(read([&first, next].concat()), Ok(array![1.5].into_dyn()));
    }
}

#[test]
fn what_is_written_is_what_numpy_writes() {
    let (_folder, path) = scratch();
    let matrix = array![[1.0_f32, 2.0, 3.0], [4.0, 5.0, 6.0]];
    for (array, order, shape) in [(matrix.view(), "False", "2, 3"), (matrix.t(), "True", "3, 2")] {
        write_npy(&path, &array).unwrap();
        let text = format!("{{'descr': '<f4', 'fortran_order': {order}, 'shape': ({shape}), }}");
        let data = [1., 2., 3., 4., 5., 6.].map(f32::to_le_bytes).concat();
        let text = format!("{text:117}\n");
        let expected = [&b"\x93NUMPY\x01\x00\x76\x00"[..], text.as_bytes(), &data];
        assert_eq!(std::fs::read(&path).unwrap(), expected.concat());
    }
}

#[test]
fn any_view_comes_back() {
    let (folder, path) = scratch();
    let entry = |(i, j, k)| Complex64::new((i + 10 * j) as f64, k as f64 / 3.0);
    let cube = Array3::from_shape_fn((2, 3, 4), entry);
    for view in [
        cube.view().permuted_axes([1, 0, 2]).into_dyn(),
        cube.slice(s![..;-1, .., ..;2]).into_dyn(),
        cube.slice(s![.., ..0, ..]).into_dyn(),
        cube.slice(s![1, 2, ..;-1]).into_dyn(),
        cube.slice(s![1, 2, 3]).into_dyn(),
    ] {
        write_npy(&path, &view).unwrap();
        assert_eq!(read_npy(&path), Ok(view.to_owned()));
    }
    assert_refused(write_npy(&path, &ArrayD::<f64>::zeros(vec![1; 65])), ErrorKind::TooLarge, "65");
    assert_refused(write_npy(&folder, &cube), ErrorKind::Io, "not a regular file");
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
        (&"x".repeat(60_000), "(1,)", "damaged"),
        ("'<f8'", &format!("({})", "9, ".repeat(20_000)), "claims more data"),
    ] {
        assert_refused(read::<f64>(npy(descr, false, shape, &[0; 8])), ErrorKind::Format, cause);
    }
    let endless = b"\x93NUMPY\x02\x00\xff\xff\xff\xff".to_vec();
    assert_refused(read::<f64>(endless), ErrorKind::Format, "4294967295 bytes");
}
