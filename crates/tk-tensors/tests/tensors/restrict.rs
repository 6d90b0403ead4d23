//! Restriction to a subgroup keeps the dense array, and commutes with operations.

use itertools::Itertools;
use ndarray::{ArrayD, Axis};
use rand::prelude::*;
use tk_dense::Scalar;
use tk_sectors::restrict::*;
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::TensorMap;

use crate::draw::{Draw, assert_close, for_seeds};
use crate::hard_cases::space;
use crate::user_sectors::Regauged;

/// The new states of a space over its old ones, in the order that `Space::restrict` documents.
fn new_states<G: ClebschGordan>(
    space: &Space<G>,
    rule: &impl Restriction<G>,
) -> Vec<Vec<(usize, Complex64)>> {
    let plain = if space.is_dual() { space.dual() } else { space.clone() };
    let (mut states, mut offset) = (Vec::new(), 0);
    for sector in plain.iter().flat_map(|(sector, n)| std::iter::repeat_n(sector, n)) {
        for branch in rule.branches(sector).unwrap() {
            for state in branch.states() {
                let shifted = state.iter().map(|&(i, x)| (offset + i, x)).collect_vec();
                states.push((branch.sector().clone(), shifted));
            }
        }
        offset += sector.dim().round() as usize;
    }
    states.into_iter().sorted_by(|x, y| x.0.cmp(&y.0)).map(|state| state.1).collect()
}

fn commutes<G: ClebschGordan<Context: Default>, T: Scalar>(
    rule: &impl Restriction<G>,
    seeds: u64,
    sectors: usize,
) {
    for_seeds(seeds, sectors, |draw| commutes_for::<G, T>(rule, draw));
}

fn commutes_for<G: ClebschGordan, T: Scalar>(rule: &impl Restriction<G>, draw: &mut Draw<G>) {
    let down = |t: &TensorMap<G, T>| t.restrict(rule).unwrap();
    let t: TensorMap<G, T> = draw.any_tensor(4);
    let restricted = down(&t);
    let mut array = t.to_dense().unwrap().mapv(Scalar::to_c64);
    for k in 0..t.num_legs() {
        let leg = t.leg(k);
        assert_eq!(restricted.leg(k), leg.restrict(rule).unwrap());
        let mut next = ArrayD::<Complex64>::zeros(array.shape());
        for (new, state) in new_states(&leg, rule).into_iter().enumerate() {
            for (old, x) in state {
                let x = if leg.is_dual() { x } else { x.conj() };
                next.index_axis_mut(Axis(k), new).scaled_add(x, &array.index_axis(Axis(k), old));
            }
        }
        array = next;
    }
    let rest = restricted.to_dense().unwrap().mapv(Scalar::to_c64) - array;
    assert!(rest.iter().all(|x| x.norm() < 1e-12), "{t}");

    assert_close(&down(&t.adjoint()), &restricted.adjoint());
    let (p, q) = draw.arrange(0..t.num_legs());
    assert_close(&down(&t.permute(&p, &q).unwrap()), &restricted.permute(&p, &q).unwrap());
    let other = draw.map(t.codomain(), t.domain()).adjoint();
    let [a, b] = if t.codomain().len() <= 2 { [&t, &other] } else { [&other, &t] };
    assert_close(&down(&(a * b)), &(down(a) * down(b)));
}

#[test]
fn su2_to_u1() {
    commutes::<Su2, f64>(&ToU1, 30, 4);
}

#[test]
fn su3_to_u1_u1() {
    let sectors = [[0, 0], [1, 0], [0, 1], [1, 1]].map(Su3::new);
    (0..12).for_each(|seed| commutes_for::<Su3, f64>(&ToU1, &mut Draw::new(&sectors, seed)));
    let weights = "(0, 0) => 2, (1, 1) => 1, (-1, -1) => 1, (2, -1) => 1, (-2, 1) => 1, (-1, 2) => 1, (1, -2) => 1";
    assert_eq!(space::<Su3>("[1,1] => 1").restrict(&ToU1), Ok(space(weights)));
    let huge = space::<Su3>("[60000,60000] => 1").restrict(&ToTrivial);
    assert_eq!(huge.unwrap_err().kind(), ErrorKind::TooLarge);
}

impl Bosonic for Regauged<A4> {}

#[test]
fn a_complex_gauge_with_multiplicities() {
    commutes::<Regauged<A4>, Complex64>(&ToTrivial, 30, 4);
    commutes::<Regauged<A4>, Complex64>(&Keep, 30, 4);
}

#[test]
fn one_factor_of_a_product() {
    commutes::<(FermionParity, Su2, Su2), Complex64>(&(Keep, ToU1, Keep), 30, 8);
}

/// Two spins, rotated together. Each branch has a phase, and `wrong` gives its states different ones.
struct Diagonal {
    wrong: bool,
}

impl Restriction<(FermionParity, Su2, Su2)> for Diagonal {
    type Subgroup = (FermionParity, U1, Su2);

    fn branches(
        &self,
        &(parity, a, b): &(FermionParity, Su2, Su2),
    ) -> Result<Vec<Branch<Self::Subgroup>>> {
        let branch = |c: Su2| {
            let x = Su2::fusion_tensor(&a, &b, &c);
            let state = |m: usize| {
                let phase =
                    Complex64::cis(c.j() + a.j() + if self.wrong { (m * m) as f64 } else { 0.0 });
                let terms = x.entries().filter(|(index, _)| index[2] == m);
                terms.map(|([i, j, ..], y)| (i * x.shape()[1] + j, phase * y)).collect()
            };
            Branch::new((parity, U1::unit(), c), (0..x.shape()[2]).map(state))
        };
        Ok(a.fusion_outputs(&b).map(branch).collect())
    }
}

#[test]
fn a_rule_of_the_user_that_mixes_states() {
    commutes::<_, Complex64>(&Diagonal { wrong: false }, 30, 8);
    let v = space("(odd, 1/2, 1/2) => 1");
    let t = TensorMap::<_, Complex64>::identity([&v, &v]).unwrap();
    let error = t.restrict(&Diagonal { wrong: true }).unwrap_err();
    assert!(error.to_string().contains("the rule is no restriction"), "{error}");
    let real = TensorMap::<_, f64>::identity([&v, &v]).unwrap();
    assert_eq!(real.restrict(&Diagonal { wrong: false }).unwrap_err().kind(), ErrorKind::NotReal);
}

#[test]
fn without_a_symmetry_the_dense_array_is_the_same() {
    for_seeds(10, 4, |draw: &mut Draw<Su2>| {
        let t: TensorMap<Su2> = draw.any_tensor(4);
        let rest = t.restrict(&ToTrivial).unwrap().to_dense().unwrap() - t.to_dense().unwrap();
        assert!(rest.iter().all(|x| x.abs() < 1e-13));
    });
}

#[test]
fn u1_to_zn() {
    let (v, rng) = (space::<U1>("-1 => 1, 0 => 2, 2 => 3, 4 => 1"), &mut StdRng::seed_from_u64(0));
    assert_eq!(v.dual().restrict(&ToZn::<3>), Ok(space("0 => 2, 1 => 1, 2 => 4").dual()));
    let t = TensorMap::<U1, Complex64>::random([&v, &v.dual()], [&v], rng).unwrap();
    let order = [1, 2, 6, 0, 3, 4, 5];
    let expected = (0..3).fold(t.to_dense().unwrap(), |array, k| array.select(Axis(k), &order));
    assert_eq!(t.restrict(&ToZn::<3>).unwrap().to_dense().unwrap(), expected);

    let error = space::<U1>("1/2 => 1").restrict(&ToZn::<2>).unwrap_err();
    assert!(error.to_string().contains("1/2 is no integer"), "{error}");
}

#[test]
fn branches_that_are_no_change_of_basis_are_refused() {
    struct Fixed(Vec<Branch<U1>>);
    impl Restriction<FermionSpin> for Fixed {
        type Subgroup = U1;
        fn branches(&self, _: &FermionSpin) -> Result<Vec<Branch<U1>>> {
            Ok(self.0.clone())
        }
    }
    let cases: [(&str, &[&[usize]], &str); 5] = [
        ("1 => 1", &[&[0], &[1]], "the branches have 2 states"),
        ("1 => 1", &[&[0, 1], &[2]], "is given 2 states"),
        ("1 => 1", &[&[0], &[1], &[1]], "not orthonormal"),
        ("1 => 1", &[&[0], &[1], &[3]], "names state 3"),
        ("1/2 => 1", &[&[0], &[1]], "fermion parity"),
    ];
    for (text, states, cause) in cases {
        let branches = states.iter().map(|s| Branch::spanned_by(U1::unit(), s.iter().copied()));
        let error = space::<FermionSpin>(text).restrict(&Fixed(branches.collect())).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_long_chain_keeps_its_dense_array() {
    let (site, rng) = (space::<Su2>("1/2 => 1"), &mut StdRng::seed_from_u64(0));
    let t = TensorMap::<Su2>::random([&site; 12], [&site.dual(); 2], rng).unwrap();
    // U(1) lists the states of a spin upwards, and SU(2) downwards.
    let mut expected = t.to_dense().unwrap();
    (0..14).for_each(|leg| expected.invert_axis(Axis(leg)));
    let rest = t.restrict(&ToU1).unwrap().to_dense().unwrap() - expected;
    assert!(rest.iter().all(|x| x.abs() < 1e-12));
}

/// As `ToU1`, with a phase on the branches of some spins.
struct Phased(fn(Su2) -> f64);

impl Restriction<Su2> for Phased {
    type Subgroup = U1;

    fn branches(&self, spin: &Su2) -> Result<Vec<Branch<U1>>> {
        let phase = Complex64::cis(self.0(*spin));
        let branch = |plain: Branch<U1>| {
            Branch::new(*plain.sector(), [vec![(plain.states()[0][0].0, phase)]])
        };
        Ok(ToU1.branches(spin)?.into_iter().map(branch).collect())
    }
}

#[test]
fn the_phases_of_inner_lines_cancel() {
    commutes::<Su2, Complex64>(&Phased(|spin| 1.0 + spin.j()), 30, 3);
    let (site, rng) = (space::<Su2>("1/2 => 1"), &mut StdRng::seed_from_u64(0));
    let t = TensorMap::<Su2>::random([&site; 4], [], rng).unwrap();
    let on_spin_one = Phased(|spin| f64::from(spin == Su2::spin(1)));
    assert_close(&t.restrict(&on_spin_one).unwrap(), &t.restrict(&ToU1).unwrap());
}

#[test]
fn a_bond_dimension_of_thousands() {
    let (bond, site) = (space::<Su2>("10 => 50, 11 => 50, 12 => 30"), space("1 => 1"));
    let a =
        TensorMap::<Su2>::random([&bond, &site], [&bond], &mut StdRng::seed_from_u64(0)).unwrap();
    let restricted = a.restrict(&ToU1).unwrap();
    assert_eq!(restricted.domain().dim(), 2950.0);
    assert_close(
        &(restricted.adjoint() * &restricted),
        &(a.adjoint() * &a).restrict(&ToU1).unwrap(),
    );
}
