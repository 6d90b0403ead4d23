use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use itertools::{Itertools, iproduct};
use tk_sectors::*;

fn s4() -> Result<FiniteGroup> {
    FiniteGroup::from_permutations(&[[1, 0, 2, 3], [1, 2, 3, 0]])
}

fn a5() -> Result<FiniteGroup> {
    FiniteGroup::from_permutations(&[[1, 2, 0, 3, 4], [1, 2, 3, 4, 0]])
}

fn q8() -> Result<FiniteGroup> {
    let (zero, one, i) = (Complex64::ZERO, Complex64::ONE, Complex64::I);
    FiniteGroup::from_matrices(&[[[i, zero], [zero, -i]], [[zero, one], [-one, zero]]])
}

/// The maps `x + 1` and `factor x`, modulo `n`.
fn affine(n: usize, factor: usize) -> Result<FiniteGroup> {
    let map = |a, b| (0..n).map(|x| (a * x + b) % n).collect_vec();
    FiniteGroup::from_permutations(&[map(1, 1), map(factor, 0)])
}

/// The indicator is 0 for an irrep that is not its own dual.
fn dims_and_indicators(group: FiniteGroup) -> Vec<(usize, i32)> {
    let indicator =
        |a: GroupIrrep| i32::from(a == a.dual()) * a.frobenius_schur().re.round() as i32;
    group.irreps().map(|a| (a.dim() as usize, indicator(a))).collect()
}

fn is_real<const N: usize>(symbol: &Symbol<N>) -> bool {
    symbol.entries().all(|(_, value)| value.im == 0.0)
}

pub fn has_real_vertices(group: FiniteGroup) -> bool {
    let irreps = group.irreps().collect_vec();
    iproduct!(&irreps, &irreps, &irreps)
        .all(|(a, b, c)| is_real(&GroupIrrep::fusion_tensor(a, b, c)))
}

/// The matrices follow the words, and the vertices commute with the generators.
pub fn check_matrices(group: FiniteGroup) -> Result<()> {
    let irreps = group.irreps().collect_vec();
    assert_eq!(irreps.iter().map(|a| a.dim().powi(2)).sum::<f64>(), group.order() as f64);
    for &a in &irreps {
        let (matrices, d) = (group.matrices(a)?, a.dim() as usize);
        let times = |x: Symbol<2>, &k: &usize| {
            let y = &matrices[group.generators()[k]];
            Symbol::from_fn([d; 2], |[i, j]| {
                (0..d).map(|m| x[[i, m]] * y[[m, j]]).sum::<Complex64>()
            })
        };
        for (word, matrix) in group.words().zip(matrices) {
            let product = word.iter().fold(matrices[0].clone(), times);
            assert!(product.entries().all(|(index, x)| (x - matrix[index]).norm() < 1e-12));
        }
    }
    let last = irreps.iter().rev().take(4);
    for (a, b, &g) in iproduct!(last.clone(), last, group.generators()) {
        for c in a.fusion_outputs(b) {
            let x = GroupIrrep::fusion_tensor(a, b, &c);
            let [da, db, dc, _] = x.shape();
            let [on_a, on_b, on_c] = [*a, *b, c].map(|irrep| &group.matrices(irrep).unwrap()[g]);
            for ([i, j, k, mu], _) in x.entries() {
                let term = |(p, q)| on_a[[i, p]] * on_b[[j, q]] * x[[p, q, k, mu]];
                let after: Complex64 = iproduct!(0..da, 0..db).map(term).sum();
                let before: Complex64 = (0..dc).map(|r| x[[i, j, r, mu]] * on_c[[r, k]]).sum();
                assert!((after - before).norm() < 1e-12, "{group:?}: {a} ⊗ {b} → {c}");
            }
        }
    }
    Ok(())
}

#[test]
fn s4_q8_and_a5_are_as_in_the_textbook() -> Result<()> {
    assert_eq!(dims_and_indicators(s4()?), [1, 1, 2, 3, 3].map(|d| (d, 1)));
    assert_eq!(dims_and_indicators(q8()?), [(1, 1), (1, 1), (1, 1), (1, 1), (2, -1)]);
    assert_eq!(dims_and_indicators(a5()?), [1, 3, 3, 4, 5].map(|d| (d, 1)));
    let (a5, golden) = (a5()?, (1.0 + 5_f64.sqrt()) / 2.0);
    let on_five_cycle = a5.characters(a5.irrep("3")?)?[a5.generators()[1]];
    assert_abs_diff_eq!(on_five_cycle.re, golden, epsilon = 1e-14);
    assert!(a5.irreps().all(|a| a5.matrices(a).unwrap().iter().all(is_real)));
    for group in [s4()?, q8()?, a5] {
        check_sector!(GroupIrrep, context = group)?;
        check_matrices(group)?;
        assert!(has_real_vertices(group));
    }
    Ok(())
}

#[test]
fn groups_without_a_real_gauge_pass_the_kit() -> Result<()> {
    // No automorphism of these sends every element into the class of its inverse.
    for group in [affine(5, 2)?, affine(7, 2)?] {
        check_sector!(GroupIrrep, context = group)?;
        check_matrices(group)?;
        assert!(!has_real_vertices(group));
    }
    Ok(())
}

#[test]
fn large_groups() -> Result<()> {
    let psl_2_7 = FiniteGroup::from_permutations(&[[1, 2, 3, 4, 5, 6, 0], [0, 1, 4, 3, 2, 6, 5]])?;
    assert_eq!(dims_and_indicators(psl_2_7), [(1, 1), (3, 0), (3, 0), (6, 1), (7, 1), (8, 1)]);
    for (group, order, classes) in
        [(psl_2_7, 168, 6), (affine(128, 127)?, 256, 67), (affine(25, 4)?, 250, 22)]
    {
        assert_eq!((group.order(), group.irreps().count()), (order, classes));
        check_matrices(group)?;
    }
    check_sector!(
        GroupIrrep,
        context = psl_2_7,
        sectors = [psl_2_7.irrep("3")?, psl_2_7.irrep("3_2")?]
    )
}

#[test]
fn only_the_relations_of_the_generators_matter() -> Result<()> {
    let s3 = FiniteGroup::from_permutations(&[[1, 2, 0], [1, 0, 2]])?;
    let (sine, cosine) = (TAU / 3.0).sin_cos();
    let rounded = [[cosine, -0.866_025_404], [0.866_025_404, cosine]];
    let stretched = [[cosine, -1e6 * sine], [1e-6 * sine, cosine]];
    for rotation in [rounded, stretched] {
        assert_eq!(FiniteGroup::from_matrices(&[rotation, [[1.0, 0.0], [0.0, -1.0]]])?, s3);
    }
    assert_eq!(
        FiniteGroup::from_matrices(&[[[0.0, -1.0], [1.0, -1.0]], [[0.0, 1.0], [1.0, 0.0]]])?,
        s3
    );

    let redundant = FiniteGroup::from_permutations(&[[0, 1, 2], [1, 2, 0], [2, 0, 1], [1, 0, 2]])?;
    assert_eq!(redundant.generators(), [0, 1, 3, 2]);
    assert_eq!(redundant.matrices(redundant.irrep("2")?)?, s3.matrices(s3.irrep("2")?)?);
    assert_eq!(FiniteGroup::from_permutations(&[[0; 0]; 0])?.order(), 1);
    Ok(())
}

/// Saved tensors depend on these numbers.
#[test]
fn the_gauge_is_pinned() -> Result<()> {
    let pinned = [
        (s4()?, "group:b69a4b513127f3a5", -0.510_789_383_36),
        (q8()?, "group:8d13b7b1b824d225", -0.914_586_842_29),
        (a5()?, "group:7e50e8fe1d35b625", 0.692_796_115_86),
        (affine(7, 2)?, "group:8197ba9f9127bb11", -4.330_190_938_27),
        (FiniteGroup::point_group("Th")?, "Th:f3414e16560350e5", 0.544_060_653_77),
    ];
    for (group, gauge, expected) in pinned {
        let irreps = group.irreps().collect_vec();
        let tensors = iproduct!(&irreps, &irreps, &irreps)
            .map(|(a, b, c)| GroupIrrep::fusion_tensor(a, b, c));
        let values =
            tensors.flat_map(|x| x.entries().flat_map(|(_, z)| [z.re, z.im]).collect_vec());
        let sum: f64 = values.zip(1..).map(|(x, k)| x * f64::from(k).sin()).sum();
        assert_eq!(GroupIrrep::gauge(&irreps), gauge);
        assert_abs_diff_eq!(sum, expected, epsilon = 1e-10);
    }
    Ok(())
}

#[test]
fn irreps_of_different_groups_do_not_mix() -> Result<()> {
    let (a, b) = (s4()?.irrep("2")?, q8()?.irrep("2")?);
    assert_eq!(a.check_fusion(&b).unwrap_err().kind(), ErrorKind::Fusion);
    assert_eq!(a.fusion_outputs(&b).count(), 0);
    assert!(s4()?.matrices(b).is_err() && s4()?.irrep("4").is_err());
    assert_eq!(s4()?.irrep("1")?, q8()?.irrep("1")?);
    Ok(())
}

#[test]
fn bad_generators_are_refused() {
    let permutations: [(&[&[usize]], &str); 4] = [
        (&[&[0, 0]], "holds 0 twice"),
        (&[&[1, 2]], "points are 0 to 1"),
        (&[&[1, 0], &[0, 2, 1]], "generator 1 permutes 3 points"),
        (&[&[1, 0, 2, 3, 4, 5], &[1, 2, 3, 4, 5, 0]], "limit of 256"),
    ];
    for (generators, cause) in permutations {
        let message = FiniteGroup::from_permutations(generators).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let (sine, cosine) = 1_f64.sin_cos();
    let matrices: [(&[&[&[f64]]], &str); 8] = [
        (&[&[&[1.0, 0.0]]], "not a square"),
        (&[&[]], "not a square"),
        (&[&[&[1.0]], &[&[1.0, 0.0], &[0.0, 1.0]]], "generator 1 has 2 rows"),
        (&[&[&[f64::NAN]]], "not finite"),
        (&[&[&[1.0, 0.0], &[0.0, 0.0]]], "singular"),
        (&[&[&[1e300]]], "infinite"),
        (&[&[&[cosine, -sine], &[sine, cosine]]], "infinite"),
        // Two reflections, whose product is a shear.
        (&[&[&[-1.0, 0.0], &[0.0, 1.0]], &[&[-1.0, 1.0], &[0.0, 1.0]]], "larger or infinite"),
    ];
    for (generators, cause) in matrices {
        let message = FiniteGroup::from_matrices(generators).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
