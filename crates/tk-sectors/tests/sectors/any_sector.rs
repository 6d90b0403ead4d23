//! Each symmetry that is chosen at run time has the labels, the order and the symbols of its type.

use itertools::{Itertools, iproduct};
use tk_sectors::*;

/// All that is known of some sectors, without their type.
#[derive(Default)]
struct Facts(Vec<Fact>);

#[derive(Debug, PartialEq)]
struct Fact {
    text: String,
    numbers: Vec<Complex64>,
}

impl Facts {
    fn add(&mut self, text: String, numbers: &[Complex64]) {
        self.0.push(Fact { text, numbers: numbers.to_vec() });
    }

    fn add_symbol<const N: usize>(&mut self, name: &str, symbol: &Symbol<N>) {
        let numbers = symbol.entries().map(|(_, x)| x).collect_vec();
        self.add(format!("{name} of shape {:?}", symbol.shape()), &numbers);
    }
}

fn first<S: Sector>(context: &S::Context) -> Vec<S> {
    S::list(context).take(5).collect()
}

fn vertices<S: Sector>(context: &S::Context) -> Vec<[S; 3]> {
    let (sectors, mut vertices) = (first::<S>(context), Vec::new());
    for (a, b) in iproduct!(&sectors, &sectors) {
        vertices.extend(a.fusion_outputs(b).map(|c| [a.clone(), b.clone(), c]));
    }
    vertices
}

fn planar<S: Sector>(context: &S::Context) -> Facts {
    let (mut facts, sectors) = (Facts::default(), first::<S>(context));
    let style = sectors[0].fusion_style();
    facts.add(format!("{} {style:?} {}", S::name_in(context), S::gauge(&sectors)), &[]);
    for a in &sectors {
        assert_eq!(S::parse(&a.label(), context).as_ref(), Ok(a));
        let labels = format!("{} has the dual {}", a.label(), a.dual().label());
        let units = [a.left_unit(), a.right_unit()].into_iter().chain(a.units());
        facts.add(units.map(|unit| unit.label()).join(" "), &[]);
        facts.add(labels, &[a.dim().into(), a.frobenius_schur()]);
    }
    for [a, b, e] in &vertices::<S>(context) {
        let unit = if a.units().count() == 1 { S::unit() } else { a.left_unit() };
        let order = [a.cmp(b), e.cmp(a), e.cmp(&unit)];
        facts.add(format!("{} × {} {order:?}", S::n_symbol(a, b, e), e.label()), &[]);
        facts.add_symbol("A", &S::a_symbol(a, b, e));
        facts.add_symbol("B", &S::b_symbol(a, b, e));
        for c in &sectors {
            let inner = b.fusion_outputs(c).collect_vec();
            for (d, f) in iproduct!(e.fusion_outputs(c), &inner) {
                facts.add_symbol("F", &S::f_symbol(a, b, c, &d, e, f));
            }
        }
    }
    facts
}

fn braided<S: Braided>(context: &S::Context) -> Facts {
    let mut facts = planar::<S>(context);
    for [a, b, c] in &vertices::<S>(context) {
        facts.add("twist".into(), &[c.twist()]);
        facts.add_symbol("R", &S::r_symbol(a, b, c));
    }
    facts
}

fn dense<S: ClebschGordan>(context: &S::Context) -> Facts {
    let mut facts = braided::<S>(context);
    for [a, b, c] in &vertices::<S>(context) {
        facts.add("swap".into(), &[S::swap_sign(a, b).into()]);
        let (tensor, sparse) = (S::fusion_tensor(a, b, c), S::fusion_amplitudes(a, b, c).unwrap());
        let sparse =
            sparse.iter().map(|x| ([x.states[0], x.states[1], x.states[2], x.vertex], x.value));
        assert!(sparse.eq(tensor.entries().filter(|entry| entry.1 != Complex64::ZERO)));
        facts.add_symbol("X", &tensor);
    }
    facts
}

/// The symmetry decides how much is compared, so it must have what the type has, and no more.
fn assert_same(symmetry: Symmetry, of_type: Facts) -> Result<()> {
    let found = match (symmetry.has_dense_form(), symmetry.has_braiding()) {
        (true, _) => dense::<AnySector>(&symmetry),
        (_, true) => braided::<AnySector>(&symmetry),
        _ => planar::<AnySector>(&symmetry),
    };
    found.0.iter().zip_eq(&of_type.0).for_each(|(x, y)| assert_eq!(x, y));
    check_sector!(AnySector, context = symmetry)
}

macro_rules! same {
    ($($test:ident: $name:literal, $facts:ident::<$sector:ty>;)+) => {$(
        #[test]
        fn $test() -> Result<()> {
            assert_same($name.parse()?, $facts::<$sector>(&Default::default()))
        }
    )+};
}

// Each name that has no number stands in one of the products.
same! {
    z5: "Z5", dense::<Zn<5>>;
    twisted_z4: "TwistedZn<4, 3>", planar::<TwistedZn<4, 3>>;
    d4: "D4", dense::<Dihedral<4>>;
    d7: "D7", dense::<Dihedral<7>>;
    su2_level_5: "SU2_5", braided::<Su2k<5>>;
    reversed_ising: "TimeReversed<Ising>", braided::<TimeReversed<Ising>>;
    reversed_a4: "TimeReversed<A4>", dense::<TimeReversed<A4>>;
    hubbard: "fZ2xU1xSU2", dense::<(FermionParity, U1, Su2)>;
    nested_product: "((fU1, O2), fSU2)", dense::<((FermionNumber, O2), FermionSpin)>;
    anyonic_product: "Fibonacci x Trivial", braided::<(Fibonacci, Trivial)>;
    bimodule: "IsingBimodule", planar::<IsingBimodule>;
    several_units: "IsingBimodule x Z3", planar::<(IsingBimodule, Z3)>;
    planar_product: "PlanarTrivial x A4", planar::<(PlanarTrivial, A4)>;
}

#[cfg(feature = "sun")]
same! {
    su3: "SU3", dense::<Su3>;
}

#[cfg(feature = "groups")]
#[test]
fn point_group() -> Result<()> {
    assert_same("Td".parse()?, dense::<GroupIrrep>(&FiniteGroup::point_group("Td")?))
}

#[test]
fn sectors_sort_by_their_labels_in_whatever_order_they_are_met() -> Result<()> {
    // Each lies between the two before it, so that a rank between theirs soon cannot be had.
    let symmetry: Symmetry = "Z1009".parse()?;
    let charges = (0..500).flat_map(|k| [1008 - k, k]);
    let met: Vec<_> = charges.map(|q| symmetry.sector(&q.to_string())).try_collect()?;
    let sorted = met.iter().sorted().map(|a| a.label().parse::<u32>().unwrap());
    assert!(sorted.eq((0..500).chain(509..1009)));
    Ok(())
}

#[test]
fn braided_table() -> Result<()> {
    let table = BraidedTable::from_sector::<Ising>(&())?;
    assert_same(table.into(), braided::<BraidedTableSector>(&table))
}
