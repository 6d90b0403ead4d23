//! The algebra of spaces, and the layout of blocks.

use std::hash::{BuildHasher, RandomState};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tk_sectors::{ErrorKind, Su2, U1};
use tk_spaces::{HomSpace, ProductSpace, Space};

type Charges = (U1, Su2);

fn spaces() -> impl Strategy<Value = Space<Charges>> {
    let sectors = (-1..3, 0..3_u32).prop_map(|(q, j)| (U1::half(q), Su2::half(j)));
    (prop::collection::btree_map(sectors, 0..4_usize, 0..5), any::<bool>()).prop_map(
        |(sectors, is_dual)| {
            let space = Space::new(sectors).unwrap();
            if is_dual { space.dual() } else { space }
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn dimensions_add_and_multiply(v in spaces(), w in spaces()) {
        prop_assert_eq!(v.fuse(&w)?.dim(), v.dim() * w.dim());
        prop_assert!(v.fuse(&w)?.dual().is_isomorphic(&w.dual().fuse(&v.dual())?));
        prop_assert_eq!(v.direct_sum(&w).is_ok(), v.is_dual() == w.is_dual());
        let w = if v.is_dual() == w.is_dual() { w } else { w.flip() };
        let (least, most) = (v.infimum(&w)?, v.supremum(&w)?);
        prop_assert_eq!(least.direct_sum(&most)?, v.direct_sum(&w)?);
        prop_assert_eq!(v.direct_sum(&w)?.dim(), v.dim() + w.dim());
        prop_assert!([&v, &w].iter().all(|space| least.fits_in(space) && space.fits_in(&most)));
    }

    #[test]
    fn arrows_tell_isomorphic_spaces_apart(v in spaces()) {
        prop_assert!(v.flip().is_isomorphic(&v) && v.flip() != v && v.dual() != v);
        prop_assert_eq!(v.flip().flip(), v.clone());
        prop_assert_eq!(v.to_string().parse::<Space<Charges>>()?, v);
    }

    #[test]
    fn blocks_are_those_of_the_fused_spaces(legs in prop::collection::vec(spaces(), 0..5), cut in 0..5_usize) {
        let (codomain, domain) = legs.split_at(cut.min(legs.len()));
        let (rows, columns) = (ProductSpace::new(codomain).fuse()?, ProductSpace::new(domain).fuse()?);
        let space = HomSpace::new(codomain, domain)?;
        let expected = rows.iter().map(|(c, m)| (*c, m, columns.degeneracy(c))).filter(|block| block.2 > 0);
        prop_assert!(space.blocks().map(|block| (*block.sector, block.rows, block.columns)).eq(expected));
        prop_assert_eq!(space.dim(), HomSpace::new(codomain.iter().chain(&ProductSpace::new(domain).dual()), [])?.dim());
        let (adjoint, hasher) = (HomSpace::new(domain, codomain)?, RandomState::new());
        prop_assert_eq!(hasher.hash_one(space.adjoint()), hasher.hash_one(&adjoint));
        prop_assert_eq!(space.adjoint(), adjoint);
    }
}

fn u1(text: &str) -> Space<U1> {
    text.parse().unwrap()
}

#[test]
fn a_sector_of_size_zero_is_absent() {
    let (v, w, hasher) = (u1("0 => 2, 1 => 0"), u1("0 => 2"), RandomState::new());
    assert_eq!(hasher.hash_one(&v), hasher.hash_one(&w));
    assert_eq!(v, w);
}

#[test]
fn a_dual_is_not_the_space_of_negated_charges() {
    let spaces = [u1("0 => 1, 1 => 2"), u1("0 => 1, 1 => 2").dual(), u1("0 => 1, -1 => 2")];
    let maps = spaces.each_ref().map(|v| HomSpace::new([v], [v]).unwrap());
    for k in 0..3 {
        assert_eq!(maps[k].leg(0), spaces[k]);
        assert_ne!(maps[k], maps[(k + 1) % 3]);
    }
}

#[test]
fn bad_text_is_named() {
    for (text, kind, part) in [
        ("0 => 1, 0 => 2", ErrorKind::Argument, "sector 0 is listed twice"),
        ("0 => -1", ErrorKind::Parse, "`0 => -1`"),
        ("0 1", ErrorKind::Parse, "such as `0 => 2`"),
        ("1/3 => 1", ErrorKind::Parse, "`1/3`"),
    ] {
        let error = text.parse::<Space<U1>>().unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(part), "{error}");
    }
}
