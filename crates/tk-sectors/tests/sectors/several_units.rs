//! Multi-fusion categories for the tests of every layer.

use tk_sectors::*;

/// Three units, complex F symbols, and sectors of dimension above 1.
pub fn three_units() -> Table {
    type Graded = (TwistedZn<3, 1>, Fibonacci);
    let grades: Vec<_> = Graded::list(&((), ())).map(|(z, _)| z.charge() as usize).collect();
    Table::from_sector::<Graded>(&((), ())).unwrap().multi_fusion(&grades).unwrap()
}

/// `IsingBimodule` with the wrong sign in one F symbol. No `Table` can be made of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Spoiled(pub IsingBimodule);

impl Sector for Spoiled {
    type Context = ();

    fn name() -> String {
        "Spoiled".to_owned()
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        IsingBimodule::list(&()).map(Self)
    }

    fn unit() -> Self {
        Self(IsingBimodule::unit())
    }

    fn units(&self) -> impl Iterator<Item = Self> {
        self.0.units().map(Self)
    }

    fn left_unit(&self) -> Self {
        Self(self.0.left_unit())
    }

    fn right_unit(&self) -> Self {
        Self(self.0.right_unit())
    }

    fn dual(&self) -> Self {
        Self(self.0.dual())
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        self.0.fusion_outputs(&other.0).map(Self)
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        let right = IsingBimodule::f_symbol(&a.0, &b.0, &c.0, &d.0, &e.0, &f.0);
        let is_wrong = [a, b, c, e, f].map(|x| x.0.label())
            == ["σ[0,1]", "σ[1,0]", "σ[0,1]", "ψ[0,0]", "ψ[1,1]"];
        Symbol::from_fn(right.shape(), |at| if is_wrong { -right[at] } else { right[at] })
    }
}
