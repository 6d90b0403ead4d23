//! What must hold in every category, also where there are no dense arrays.

use itertools::Itertools;
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::check_tensors;

use crate::draw::{Draw, around, for_seeds};
use crate::user_sectors::Regauged;

type Tensor<S> = tk_tensors::TensorMap<S, Complex64>;

macro_rules! tests {
    ($($name:ident: ($($arguments:tt)+);)+) => {$(
        #[test]
        fn $name() -> Result<()> {
            check_tensors!($($arguments)+)
        }
    )+};
}

// A static type of each level, and two that no name stands for.
tests! {
    su2: (Su2);
    fermions_with_charge_and_spin: ((FermionParity, U1, Su2));
    fibonacci: (Fibonacci);
    table: (TableSector, context = Table::from_sector::<A4>(&())?);
    a4_in_a_complex_gauge: (Regauged<A4>);
    ising_in_a_complex_gauge: (Regauged<Ising>);
}

// `tk-sectors` tests that each of these has the symbols of its static type.
tests! {
    trivial: (AnySector, context = "Trivial".parse()?);
    z3: (AnySector, context = "Z3".parse()?);
    u1: (AnySector, context = "U1".parse()?);
    o2: (AnySector, context = "O2".parse()?);
    su3: (AnySector, context = "SU3".parse()?);
    point_group: (AnySector, context = "T".parse()?);
    dihedral: (AnySector, context = "D4".parse()?);
    a4: (AnySector, context = "A4".parse()?);
    fermion_parity: (AnySector, context = "fZ2".parse()?);
    fermion_number: (AnySector, context = "fU1".parse()?);
    fermion_spin: (AnySector, context = "fSU2".parse()?);
    ising: (AnySector, context = "Ising".parse()?);
    su2_at_level_3: (AnySector, context = "SU2_3".parse()?);
    time_reversed: (AnySector, context = "TimeReversed<Fibonacci>".parse()?);
    z3_with_a_cocycle: (AnySector, context = "TwistedZn<3, 1>".parse()?);
    planar_trivial: (AnySector, context = "PlanarTrivial".parse()?);
    braided_table: (AnySector, context = BraidedTable::from_sector::<Ising>(&())?.into());
}

/// A spin, in a symmetry with one wrong sign: in F if the flag is 0, in R if it is 1, and in a
/// fusion tensor if it is 2. The flag is a part of the value so that one type serves for all three.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Faulty(Su2, Option<u8>);

impl Faulty {
    fn new(spin: Su2, flag: Option<u8>) -> Self {
        Self(spin, flag.filter(|_| spin != Su2::unit()))
    }

    fn spoil<const N: usize>(
        symbol: Symbol<N>,
        at: &[&Self],
        flag: u8,
        twice: &[i64],
    ) -> Symbol<N> {
        let wrong =
            at[0].1 == Some(flag) && at.iter().map(|s| s.0.twice()).eq(twice.iter().copied());
        Symbol::from_fn(symbol.shape(), |index| if wrong { -symbol[index] } else { symbol[index] })
    }
}

impl Sector for Faulty {
    type Context = u8;

    fn name() -> String {
        "Faulty".to_owned()
    }

    fn list(&flag: &u8) -> impl Iterator<Item = Self> {
        Su2::list(&()).take(3).map(move |spin| Self::new(spin, Some(flag)))
    }

    fn unit() -> Self {
        Self(Su2::unit(), None)
    }

    fn dual(&self) -> Self {
        *self
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        self.0.fusion_outputs(&other.0).map(|spin| Self::new(spin, self.1.or(other.1)))
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        let right = Su2::f_symbol(&a.0, &b.0, &c.0, &d.0, &e.0, &f.0);
        Self::spoil(right, &[a, b, c, d, e, f], 0, &[1, 1, 1, 3, 2, 2])
    }
}

impl Braided for Faulty {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        Self::spoil(Su2::r_symbol(&a.0, &b.0, &c.0), &[a, b, c], 1, &[1, 2, 1])
    }
}

impl SymmetricBraiding for Faulty {}

impl ClebschGordan for Faulty {
    fn fusion_tensor(a: &Self, b: &Self, c: &Self) -> Symbol<4> {
        Self::spoil(Su2::fusion_tensor(&a.0, &b.0, &c.0), &[a, b, c], 2, &[1, 2, 1])
    }
}

#[test]
fn the_check_names_the_law_that_a_wrong_symbol_breaks() {
    for (flag, law) in [(0, "turn"), (1, "crossings"), (2, "permutes the dense array")] {
        let error = check_tensors!(Faulty, context = flag).unwrap_err();
        assert!(error.kind() == ErrorKind::Axiom && error.to_string().contains(law), "{error}");
    }
    check_tensors!(Faulty, context = 3).unwrap();
}

#[test]
fn the_check_refuses_sectors_that_it_cannot_use() {
    let kind = |sectors: &[U1]| check_tensors!(U1, sectors = sectors).unwrap_err().kind();
    assert_eq!([kind(&[]), kind(&[U1::new(1); 2])], [ErrorKind::Argument; 2]);
    assert_eq!(kind(&[U1::new(i32::MAX)]), ErrorKind::Fusion);
}

#[test]
fn the_abelian_shortcut_equals_the_general_algorithm() {
    type General = Regauged<FermionNumber, false>;
    fn operations<S: SymmetricBraiding>(t: &Tensor<S>, p: &[usize], q: &[usize]) -> Vec<Complex64> {
        let t = t.flip(p).unwrap().twist(q).unwrap().permute(p, q).unwrap();
        let legs = around(&t);
        let t = t.transpose(&legs[1..], &legs[..1]).unwrap().unflip(q).unwrap();
        let square = &t * t.adjoint();
        square
            .partial_trace(&[[0, 3], [5, 2]], &[4], &[1])
            .unwrap()
            .entries()
            .iter()
            .chain(t.entries())
            .copied()
            .collect()
    }
    for_seeds(40, 5, |draw: &mut Draw<FermionNumber>| {
        let legs = draw.spaces(4);
        let t: Tensor<_> = draw.tensor(&legs);
        let general = |space: &Space<FermionNumber>| {
            let plain = if space.is_dual() { space.dual() } else { space.clone() };
            let general = Space::new(plain.iter().map(|(&s, n)| (General::new(s), n))).unwrap();
            if space.is_dual() { general.dual() } else { general }
        };
        let [codomain, domain] =
            [t.codomain(), t.domain()].map(|side| side.iter().map(general).collect_vec());
        let mut twin = Tensor::zeros(&codomain, &domain).unwrap();
        twin.entries_mut().copy_from_slice(t.entries());
        let (p, q) = draw.arrange(0..4);
        assert_eq!(operations(&t, &p, &q), operations(&twin, &p, &q));
    });
}
