//! Factorizations of split tensors against plain ones, gauge and all.

use super::*;

fn compare<T: Scalar>(ranks: &Ranks, draw: &mut Draw) -> Result<()> {
    let [u, v, w] = [(); 3].map(|()| draw.space());
    let t = draw.map::<T>(&[&u, &v], &[&v, &w]);
    let hermitian = draw.map::<T>(&[&u, &w], &[&u, &w]).project_hermitian()?;
    let truncation = match draw.rng.random_range(0..4) {
        0 => Truncation::none(),
        1 => Truncation::none().relative_error(0.3),
        _ => Truncation::max_dim(draw.rng.random_range(0..30)),
    };
    let is_near = |x: f64, y: f64| (x - y).abs() <= 1e-12 * y.max(1.0);
    let leg = draw.rng.random_range(0..4);

    let split = SplitTensor::from_whole(ranks, &t, leg)?;
    let (found, plain) =
        (split.svd_truncated(truncation.clone())?, t.svd_truncated(truncation.clone())?);
    assert_eq!((found.u.leg(), found.vh.leg()), [(0, 0), (1, 0), (2, 1), (2, 2)][leg]);
    assert_close(&found.u.gather()?, &plain.u);
    assert_close(&found.s.to_full()?, &plain.s.to_full()?);
    assert_close(&found.vh.gather()?, &plain.vh);
    assert!(is_near(found.error, plain.error));
    assert!(is_near(found.discarded_weight, plain.discarded_weight));

    let ((q, r), plain) = (split.qr()?, t.qr()?);
    assert_close(&q.gather()?, &plain.0);
    assert_close(&r.gather()?, &plain.1);

    let split = SplitTensor::from_whole(ranks, &hermitian, leg)?;
    let (found, plain) =
        (split.eigh_truncated(truncation.clone())?, hermitian.eigh_truncated(truncation)?);
    assert_close(&found.values.to_full()?, &plain.values.to_full()?);
    assert_close(&found.vectors.gather()?, &plain.vectors);
    assert!(is_near(found.relative_error, plain.relative_error));
    Ok(())
}

#[test]
fn they_are_those_of_the_whole_tensor() {
    on(&[1, 2, 3, 5], |ranks| {
        Draw::each(3).try_for_each(|mut draw| {
            compare::<f64>(ranks, &mut draw)?;
            compare::<Complex64>(ranks, &mut draw)
        })
    });
}

#[test]
fn a_fault_in_one_block_is_an_error_on_every_rank() {
    on(&[3], |ranks| {
        let v: Space<tk_sectors::U1> = "0 => 4, 1 => 2".parse()?;
        let mut t = TensorMap::<_>::identity([&v])?;
        let mut with_entry = |value| {
            t.block_mut(&tk_sectors::U1::new(1))
                .unwrap()
                .assign(&ndarray::array![[0.0, value], [0.0, 0.0]]);
            SplitTensor::from_whole(ranks, &t, 0)
        };
        assert_error(with_entry(1.0)?.eigh(), ErrorKind::Numerical, "not Hermitian");
        assert_eq!(with_entry(1e-17)?.eigh()?.values.entries().len(), 6);

        assert_error(with_entry(f64::NAN)?.qr(), ErrorKind::Numerical, "in sector 1");
        let invalid = with_entry(1.0)?.svd_truncated(Truncation::none().error(-1.0));
        assert_error(invalid, ErrorKind::Argument, "`error`");
        Ok(())
    });
}
