//! The same seeded program gives the same bits on `AnySector` and on the static type.

use tensorkit::check::draw::{Draw, around};
use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, Symmetry};

use crate::symmetry;

type Tensor<S> = TensorMap<S, Complex64>;

/// What a program has computed, without the type of its sectors.
#[derive(Default)]
struct Log(Vec<Line>);

#[derive(Debug, PartialEq)]
struct Line {
    what: &'static str,
    space: String,
    entries: Vec<Complex64>,
}

impl Log {
    fn add<S: Sector>(&mut self, what: &'static str, t: &Tensor<S>) {
        self.0.push(Line { what, space: t.space().to_string(), entries: t.entries().to_vec() });
    }
}

type Program<S> = fn(&mut Draw<S>, &mut Log) -> Result<()>;

/// A bond and a site, both with the unit, and an MPS tensor on them.
fn site_tensor<S: Sector>(draw: &mut Draw<S>) -> Result<Tensor<S>> {
    let mut with_unit = || {
        let space = draw.space(6.0);
        space.supremum(&if space.is_dual() { Space::unit().dual() } else { Space::unit() })
    };
    let (bond, site) = (with_unit()?, with_unit()?);
    draw.map(&[bond.clone(), site], &[bond])
}

fn planar<S: Sector>(draw: &mut Draw<S>, log: &mut Log) -> Result<()> {
    let t: Tensor<S> = draw.any_tensor(4)?;
    let (p, q) = draw.rotate(around(&t));
    log.add("transpose", &t.transpose(&p, &q)?);
    let a = site_tensor(draw)?;
    let theta = planar!([l, s; r, t] = a[l, s; m] * a[m, t; r])?;
    log.add("planar!", &theta);
    log.add("ncon_planar", &ncon_planar(&[(&a.adjoint(), &[-1, 1, 2]), (&a, &[1, 2, -2])], 1)?);
    let svd = theta.svd_truncated(Truncation::max_dim(8))?;
    log.add("u", &svd.u);
    log.add("s vh", &(&svd.s * &svd.vh));
    log.add("qr", &a.qr()?.0);
    log.add("eigh", &(a.adjoint() * &a).eigh()?.vectors);
    log.add("exp", &(a.adjoint() * &a / a.norm().powi(2)).exp()?);
    let x = TrackedTensor::variable(a);
    let loss = planar!([l, s; r, t] = x[l, s; m] * x[m, t; r])?.norm();
    log.add("gradient", &loss.gradient(&x)?);
    Ok(())
}

fn braided<S: Braided>(draw: &mut Draw<S>, log: &mut Log) -> Result<()> {
    let t: Tensor<S> = draw.any_tensor(4)?;
    let ((p, q), (low, high)) = (draw.arrange(0..t.num_legs()), draw.arrange(0..t.num_legs()));
    log.add("braid", &t.braid(&p, &q, &[low, high].concat())?);
    log.add("twist and flip", &t.twist(&p)?.flip(&q)?);
    let a = site_tensor(draw)?;
    log.add("crossing", &planar!([s, l; r] = over[s, l; m, t] * a[m, t; r])?);
    planar(draw, log)
}

fn with_dense_form<S: ClebschGordan>(draw: &mut Draw<S>, log: &mut Log) -> Result<()> {
    let t: Tensor<S> = draw.any_tensor(4)?;
    let (p, q) = draw.arrange(0..t.num_legs());
    log.add("permute", &t.permute(&p, &q)?);
    let a = site_tensor(draw)?;
    log.add("partial_trace", &a.partial_trace(&[[0, 2]], &[1], &[])?);
    log.add("contract", &a.contract(&a, &[[2, 0]])?);
    log.add("tensor!", &tensor!([s, r; t, q] = a[l, s; q] * conj(a[l, t; r]))?);
    log.add("ncon", &ncon(&[(&a, &[1, -2, 2]), (&a, &[2, -1, 1])], 1)?);
    let array = a.to_dense()?;
    log.0.push(Line {
        what: "to_dense",
        space: String::new(),
        entries: array.iter().copied().collect(),
    });
    log.add("from_dense", &Tensor::from_dense(&array, a.codomain(), a.domain())?);
    braided(draw, log)
}

/// The same legs with the other type of sectors, by way of their text.
fn respelled<S: Sector, R: Sector>(t: &Tensor<S>, context: &R::Context) -> Result<Tensor<R>> {
    let [codomain, domain] = [t.codomain(), t.domain()].map(|side| {
        side.iter()
            .map(|leg| Space::parse_with(&leg.to_string(), context))
            .collect::<Result<Vec<_>>>()
    });
    Tensor::from_entries(&HomSpace::new(&codomain?, &domain?)?, t.entries().to_vec())
}

fn compare<S: Sector>(
    context: &S::Context,
    symmetry: Symmetry,
    count: usize,
    on_type: Program<S>,
    on_value: Program<AnySector>,
) -> Result<()> {
    let typed: Vec<S> = S::list(context).take(count).collect();
    let any: Vec<AnySector> = symmetry.sectors().take(count).collect();
    assert!(typed.iter().map(S::label).eq(any.iter().map(AnySector::label)));
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["typed.npz", "any.npz"].map(|name| folder.path().join(name));
    for seed in 0..6 {
        let (mut expected, mut found) = (Log::default(), Log::default());
        on_type(&mut Draw::new(&typed, seed)?, &mut expected)?;
        on_value(&mut Draw::new(&any, seed)?, &mut found)?;
        assert_eq!(found.0.len(), expected.0.len());
        found.0.iter().zip(&expected.0).for_each(|(x, y)| assert_eq!(x, y, "seed {seed}"));

        let t = site_tensor(&mut Draw::new(&typed, seed)?)?;
        let twin: Tensor<AnySector> = respelled(&t, &symmetry)?;
        t.save(&first).and_then(|()| twin.save(&second))?;
        assert_eq!(Tensor::load_with(&first, &symmetry)?, twin);
        assert_eq!(Tensor::load_with(&second, context)?, t);
        assert_eq!(std::fs::read(&first).unwrap(), std::fs::read(&second).unwrap());
    }
    Ok(())
}

#[test]
fn abelian() -> Result<()> {
    compare::<U1>(&(), symmetry("U1"), 4, with_dense_form, with_dense_form)
}

#[test]
fn fermionic() -> Result<()> {
    type Hubbard = (FermionParity, U1, Su2);
    compare::<Hubbard>(&((), (), ()), symmetry("fZ2xU1xSU2"), 8, with_dense_form, with_dense_form)
}

#[test]
fn su2() -> Result<()> {
    compare::<Su2>(&(), symmetry("SU2"), 3, with_dense_form, with_dense_form)
}

#[test]
fn su3() -> Result<()> {
    compare::<Su3>(&(), symmetry("SU3"), 3, with_dense_form, with_dense_form)
}

#[test]
fn anyonic() -> Result<()> {
    compare::<Fibonacci>(&(), symmetry("Fibonacci"), 2, braided, braided)
}

#[test]
fn table() -> Result<()> {
    let table = Table::from_sector::<A4>(&())?;
    compare::<TableSector>(&table, table.into(), 4, planar, planar)
}

#[test]
fn restriction() -> Result<()> {
    let spins: Vec<Su2> = Su2::list(&()).take(3).collect();
    for seed in 0..6 {
        let t = site_tensor(&mut Draw::new(&spins, seed)?)?;
        let twin: Tensor<AnySector> = respelled(&t, &symmetry("SU2"))?;
        let expected: Tensor<AnySector> = respelled(&t.restrict(&ToU1)?, &symmetry("U1"))?;
        assert_eq!(twin.restrict(&symmetry("U1"))?, expected);
        assert_eq!(twin.restrict(&ToU1)?, expected);
        assert_eq!(
            twin.restrict(&symmetry("Trivial"))?.entries(),
            t.restrict(&ToTrivial)?.entries()
        );
    }
    Ok(())
}

#[test]
fn a_file_names_its_symmetry() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.npz");
    let t = site_tensor(&mut Draw::new(&[Su2::half(1), Su2::spin(1)], 0)?)?;
    t.save(&path)?;
    let loaded = Tensor::<AnySector>::load(&path)?;
    assert_eq!(loaded.space().symmetry(), symmetry("SU2"));
    assert_eq!(loaded.entries(), t.entries());
    let error = Tensor::<AnySector>::load_with(&path, &symmetry("U1")).unwrap_err().to_string();
    assert!(error.contains("Su2") && error.contains("U1"), "{error}");
    Ok(())
}
