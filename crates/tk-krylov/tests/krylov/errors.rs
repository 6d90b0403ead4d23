use tk_dense::Complex64;
use tk_krylov::*;
use tk_sectors::{Error, ErrorKind, Result};

use super::*;

/// The message of every solver that takes a start, and then of those for equations.
fn messages(apply: impl Fn(&Dense) -> Result<Dense>, v: &Dense, options: Options) -> Vec<String> {
    let (which, unchanged) = (Which::Lowest(1), |r: &Dense, _| Ok(r.clone()));
    let errors = [
        lanczos(&apply, v.clone(), which, options).err(),
        davidson(&apply, unchanged, v.clone(), which, options).err(),
        krylov_schur(&apply, v.clone(), which, options).err(),
        exponential(&apply, 1.0, v.clone(), options).err(),
        gmres(&apply, v, None, options).err(),
        conjugate_gradients(&apply, v, None, options).err(),
    ];
    errors.iter().map(|error| error.as_ref().map_or(String::new(), Error::to_string)).collect()
}

#[track_caller]
fn assert_all(messages: &[String], cause: &str) {
    assert!(messages.iter().all(|message| message.contains(cause)), "{messages:?}");
}

#[test]
fn bad_input_names_its_cause() {
    let (v, options, same) = (random_vector(6, 1), Options::new(), |x: &Dense| Ok(x.clone()));
    assert_all(&messages(same, &(&v * 0.0), options)[..4], "the start is zero");
    assert_all(&messages(same, &(&v * f64::NAN), options), "NaN");
    assert_all(&messages(|x| Ok(x * f64::INFINITY), &v, options), "the result of the operator");
    assert_all(&messages(|_| Err(Error::new(ErrorKind::Io, "mine")), &v, options), "mine");
    assert_all(&messages(|_| Ok(random_vector(7, 1)), &v, options), "inner product");
    assert_all(&messages(same, &v, options.tolerance(f64::NAN)), "a tolerance");
    assert_all(&messages(same, &v, options.basis(1)), "at least 2");
    assert_all(&messages(same, &v, options.max_applications(0)), "at least 1");
    assert!(lanczos(same, v.clone(), Which::Lowest(0), options).is_err());
    assert!(Vector::inner(&vec![v.clone()], &vec![]).is_err());

    let kind = |time: Complex64| exponential(same, time, v.clone(), options).unwrap_err().kind();
    assert_eq!(kind(Complex64::I), ErrorKind::NotReal);
    assert_eq!(kind(f64::NAN.into()), ErrorKind::Argument);
    assert_eq!(kind(1e4.into()), ErrorKind::Numerical);
}

#[test]
fn an_operator_that_lacks_what_a_method_needs_is_refused() {
    let (a, v) = (random_matrix::<f64>(20, 1) + diagonal::<f64>(&[3.0; 20]), random_vector(20, 2));
    let found = messages(|x| a.compose(x), &v, Options::new());
    assert_all(&[0, 1, 5].map(|k| found[k].clone()), "not Hermitian");
    assert_all(&messages(|x| Ok(-x), &v, Options::new())[5..], "not positive");
}
