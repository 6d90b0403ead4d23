//! Every built-in symmetry goes through the whole kit.

use tk_sectors::*;

macro_rules! passes {
    ($($test:ident: $sector:ty,)+) => {$(
        #[test]
        fn $test() -> Result<()> {
            check_sector!($sector)
        }
    )+};
}

passes! {
    trivial: Trivial,
    planar_trivial: PlanarTrivial,
    z2: Z2,
    z5: Zn<5>,
    u1: U1,
    su2: Su2,
    o2: O2,
    a4: A4,
    d1: Dihedral<1>,
    d2: Dihedral<2>,
    d4: Dihedral<4>,
    d6: Dihedral<6>,
    d7: Dihedral<7>,
    fermion_parity: FermionParity,
    fermion_number: FermionNumber,
    fermion_spin: FermionSpin,
    semion: TwistedZn<2, 1>,
    twisted_z3: TwistedZn<3, 1>,
    twisted_z4: TwistedZn<4, 3>,
    fibonacci: Fibonacci,
    ising: Ising,
    su2_level_1: Su2k<1>,
    su2_level_6: Su2k<6>,
    su2_level_40: Su2k<40>,
    reversed_ising: TimeReversed<Ising>,
    reversed_a4: TimeReversed<A4>,
    hubbard: (FermionParity, U1, Su2),
    two_fermions: (FermionParity, FermionNumber),
    doubled_fibonacci: (Fibonacci, TimeReversed<Fibonacci>),
    planar_product: (TwistedZn<3, 1>, Fibonacci),
}

#[test]
fn multiplicities_in_both_factors() -> Result<()> {
    check_sector!((A4, A4), sectors = [(A4::Three, A4::Three), (A4::OnePrime, A4::One)])
}

#[test]
fn the_sample_is_everything_or_a_start() {
    assert_eq!(check::sample::<Dihedral<54>>(&()).len(), 30);
    assert_eq!(check::sample::<U1>(&()).len(), 8);
    assert_eq!(check::sample::<Su2>(&()).last(), Some(&Su2::spin(3)));
    assert!(check_sector!(Su2, sectors = []).is_err());
}
