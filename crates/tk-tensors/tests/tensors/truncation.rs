//! Each rule of truncation, on spectra whose answer is plain.

use approx::assert_relative_eq;
use tk_sectors::ErrorKind::*;
use tk_sectors::*;
use tk_tensors::{DiagonalTensor, Sampling, TensorMap, Truncation};

use crate::draw::assert_close;
use crate::errors::assert_error;
use crate::factorizations::random;
use crate::hard_cases::space;

pub fn diagonal<S: Sector<Context: Default>>(text: &str, values: &[f64]) -> TensorMap<S> {
    DiagonalTensor::from_entries(&space(text), values.to_vec()).unwrap().to_full().unwrap()
}

/// The kept values, rounded, once the error is seen to be the true one.
#[track_caller]
fn kept<S: Sector>(t: &TensorMap<S>, truncation: Truncation<S>) -> Vec<f32> {
    let svd = t.svd_truncated(truncation).unwrap();
    let distance = (&svd.u * &svd.s * &svd.vh - t).norm();
    assert_relative_eq!(svd.error / t.norm(), distance / t.norm(), epsilon = 1e-14);
    assert_relative_eq!(svd.discarded_weight, (distance / t.norm()).powi(2), epsilon = 1e-14);
    svd.s.entries().iter().map(|&x| x as f32).collect()
}

fn none<S: Sector>() -> Truncation<S> {
    Truncation::none()
}

#[test]
fn values_rank_unweighted_and_count_weighted() {
    let t = diagonal::<Su2>("0 => 1, 1 => 1", &[1.0, 0.8]);
    assert_eq!(kept(&t, Truncation::max_dim(3)), [1.0]);
    let error = 0.8 * 3_f64.sqrt();
    assert_relative_eq!(t.svd_truncated(Truncation::max_dim(3)).unwrap().error, error);
    assert_eq!(kept(&t, none().error(error * 1.001)), [1.0]);
    assert_eq!(kept(&t, none().error(error * 0.999)), [1.0, 0.8]);
    // The last singlet would fit, but comes after a triplet that does not.
    let t = diagonal::<Su2>("0 => 2, 1 => 1", &[1.0, 0.5, 0.8]);
    assert_eq!(kept(&t, Truncation::max_dim(3)), [1.0]);
    assert_eq!(kept(&t, none().threshold(2.0).min_dim(3)), [1.0, 0.8]);
}

#[test]
fn relative_rules_ignore_the_scale() {
    for scale in [1.0, 1e-20, 1e-300, 1e300] {
        let t = diagonal::<U1>("0 => 2, 1 => 8", &Vec::from_iter((1..=10).map(f64::from))) * scale;
        // The squares add up to 385, and those of the two smallest to 5.
        for rule in [
            none().relative_threshold(0.25),
            none().relative_error((5.1_f64 / 385.0).sqrt()),
            none().discarded_weight(13.9 / 385.0),
            none().threshold(2.5 * scale),
            none().error(3.0 * scale),
        ] {
            assert_eq!(kept(&t, rule).len(), 8);
        }
    }
}

#[test]
fn ties_nothing_kept_and_nothing_dropped() {
    let t = diagonal::<U1>("0 => 1, 1 => 1", &[1.0, 1.0]);
    let [one, empty, all] =
        [1, 0, 10].map(|dim| t.svd_truncated(Truncation::max_dim(dim)).unwrap());
    assert_eq!((one.s.space(), empty.s.space()), (&space("0 => 1"), &space("")));
    assert_eq!((empty.u * empty.s * empty.vh, empty.relative_error), (&t * 0.0, 1.0));
    assert_eq!((all.error, all.s.space()), (0.0, &t.domain()[0]));
    let zero = (t * 0.0).svd_truncated(none().relative_error(0.1)).unwrap();
    assert_eq!((zero.s.entries().len(), zero.relative_error), (0, 0.0));
}

#[test]
fn rules_combine() {
    let t = diagonal::<U1>("0 => 3, 1 => 3", &[6.0, 4.0, 2.0, 5.0, 3.0, 1.0]);
    let target = space("0 => 1, 1 => 5, 2 => 1");
    assert_eq!(kept(&t, none().within(&target)), [6.0, 5.0, 3.0, 1.0]);
    assert_eq!(kept(&t, none().within(&target.flip())), [6.0, 5.0, 3.0, 1.0]);
    assert_eq!(kept(&t, Truncation::max_dim(4).within(&target)), [6.0, 5.0, 3.0]);
    assert_eq!(kept(&t, none().keep_if(|c, s| *c == U1::new(0) && s.round() != 4.0)), [6.0, 2.0]);
    assert_eq!(kept(&t, none().threshold(4.5).and(Truncation::max_dim(3))), [6.0, 5.0]);
    assert_eq!(
        kept(&t, Truncation::max_dim(3).or(none().within(&target)).threshold(1.5)),
        [6.0, 4.0, 5.0, 3.0]
    );
    assert_eq!(kept(&t, none().min_dim(3).threshold(9.0).within(&target)), [6.0, 5.0, 3.0]);
    assert_eq!(kept(&t, Truncation::max_dim(1).min_dim(3)), [6.0]);
}

#[test]
fn multiplets_stay_whole() {
    let t = diagonal::<U1>("0 => 3, 1 => 2", &[2.0, 1.0 + 1e-9, 0.5, 1.0, 1.0 - 1e-9]);
    let count = |rule| kept(&t, rule).len();
    assert_eq!(count(Truncation::max_dim(3)), 3);
    assert_eq!(count(Truncation::max_dim(3).whole_multiplets(1e-6)), 1);
    assert_eq!(count(Truncation::max_dim(3).whole_multiplets(1e-12)), 3);
    assert_eq!(count(Truncation::max_dim(4).threshold(1.0).whole_multiplets(1e-6)), 4);
    assert_eq!(count(Truncation::max_dim(3).threshold(1.0).whole_multiplets(1e-6)), 1);
}

#[test]
fn eigenvalues_rank_by_modulus() {
    let t = diagonal::<U1>("0 => 4", &[1.0, -5.0, 4.0, -2.0]);
    let eigen = t.eigh_truncated(Truncation::max_dim(2)).unwrap();
    assert_eq!(eigen.values.map(f64::round).entries(), [-5.0, 4.0]);
    assert_close(&(&t * &eigen.vectors), &(&eigen.vectors * &eigen.values));
    let negative = t.eigh_truncated(none().keep_if(|_, value| value < 0.0)).unwrap();
    assert_eq!(negative.values.map(f64::round).entries(), [-5.0, -2.0]);
    let general = t.eig_truncated(none().within(&space("0 => 1"))).unwrap();
    assert_eq!(general.values.entries(), [Complex64::from(-5.0)]);
    assert_relative_eq!(general.error, 21_f64.sqrt());
}

#[test]
fn a_randomized_svd_comes_close_to_the_best_and_repeats() {
    let v = space("0 => 60, 1 => 50, 2 => 2");
    let svd = random(&v, &v).svd().unwrap();
    let decay = svd.s.space().iter().flat_map(|(_, n)| (0..n).map(|k| 0.8_f64.powi(k as i32)));
    let t = &svd.u * DiagonalTensor::from_entries(&v, decay.collect()).unwrap() * &svd.vh;
    for rule in [Truncation::max_dim(10), none().within(&space("0 => 4, 1 => 2"))] {
        let best = t.svd_truncated(rule.clone()).unwrap();
        let [cut, again, other] = [1, 1, 2]
            .map(|seed| t.svd_randomized(rule.clone(), Sampling::with_seed(seed)).unwrap());
        assert_eq!(cut.s.space(), best.s.space());
        assert_relative_eq!(cut.error, best.error, max_relative = 1e-6);
        assert_relative_eq!(cut.error, (&cut.u * &cut.s * &cut.vh - &t).norm(), epsilon = 1e-13);
        assert!(cut.u == again.u && cut.u != other.u);
    }
    assert_error(t.svd_randomized(none().error(0.1), Sampling::with_seed(1)), Argument, "max_dim");
}

#[test]
fn bad_rules() {
    let t = diagonal::<U1>("", &[]);
    for bad in [f64::NAN, -1.0, f64::INFINITY] {
        for (rule, name) in [
            (none().threshold(bad), "`threshold`"),
            (none().relative_threshold(bad), "`relative_threshold`"),
            (none().or(none().error(bad)), "`error`"),
            (none().relative_error(bad), "`relative_error`"),
            (none().discarded_weight(bad), "`discarded_weight`"),
            (none().whole_multiplets(bad).whole_multiplets(0.1), "gap"),
        ] {
            assert_error(t.svd_truncated(rule.clone()), Argument, name);
            assert_error(t.eigh_truncated(rule), Argument, name);
        }
    }
    let huge = diagonal::<U1>("0 => 1, 1 => 1", &[f64::MAX; 2]);
    assert_error(huge.svd_truncated(none().relative_error(0.1)), Numerical, "overflows");
}

#[test]
fn a_truncated_eigh_gives_the_vectors_of_the_whole_one() {
    let v = space("0 => 150, 1 => 40, 2 => 3");
    let h = random(&v, &v).project_hermitian().unwrap();
    let all = h.eigh().unwrap();
    // Both ends of each spectrum, its middle, and nothing.
    for keeps in [|x: f64| x.abs() > 8.0, |x: f64| x.abs() < 1.0, |_| false] {
        let cut = h.eigh_truncated(none().keep_if(move |_, value| keeps(value))).unwrap();
        let projector =
            &all.vectors * all.values.map(|x| f64::from(keeps(x))) * all.vectors.adjoint();
        assert!((&cut.vectors * cut.vectors.adjoint() - projector).norm() < 1e-11);
        assert!((&h * &cut.vectors - &cut.vectors * &cut.values).norm() < 1e-11);
    }
}

#[test]
fn a_spectrum_on_a_dual_space_keeps_its_sectors() {
    let v = space::<U1>("0 => 2, 1 => 2, 2 => 1").dual();
    let spectrum = DiagonalTensor::from_entries(&v, vec![1.0, 5.0, 4.0, -3.0, 2.0]).unwrap();
    let kept = spectrum.truncated(Truncation::max_dim(3)).unwrap();
    assert_eq!(kept.values.space(), &space("0 => 1, 1 => 2").dual());
    assert_eq!(kept.values.block(&U1::new(-1)).unwrap(), [4.0, -3.0]);
    assert_eq!([0, -1, -2].map(|c| kept.numbers(&U1::new(c))), [vec![1], vec![0, 1], vec![]]);
    assert_relative_eq!(kept.error, 5_f64.sqrt(), epsilon = 1e-15);
}
