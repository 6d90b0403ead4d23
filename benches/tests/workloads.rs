//! The benchmark times the right numbers.

#[test]
fn workloads_equal_plain_pairwise_contraction() {
    let cases = tk_benches::cases();
    assert_eq!(cases.len(), 34);
    for same_symmetry in cases.chunk_by(|x, y| (&x.model, &x.symmetry) == (&y.model, &y.symmetry)) {
        let small = same_symmetry.partition_point(|case| case.one_site_flops < 1e6);
        for case in &same_symmetry[..small.max(1)] {
            let errors = tk_benches::workloads(case).unwrap().errors().unwrap();
            assert_eq!(
                tk_benches::workloads_on_any_sector(case).unwrap().errors().unwrap(),
                errors
            );
            assert!(
                errors.iter().all(|&error| error < 1e-13),
                "{} D = {}: {errors:?}",
                case.symmetry,
                case.dim
            );
        }
    }
}

#[test]
fn plans_count_the_operations_that_the_networks_state() {
    let cases = tk_benches::network_cases(tk_benches::NETWORKS).unwrap();
    assert_eq!(cases.iter().filter(|case| case.flops.is_none()).count(), 21);
    for case in cases {
        let (planned, stated) = (case.planned_flops().unwrap(), case.flops);
        let ratio = planned.unwrap_or(1.0) / stated.unwrap_or(1.0);
        assert!((ratio - 1.0).abs() < 1e-3, "{} {}: {planned:?}", case.name, case.symmetry);
    }
}
