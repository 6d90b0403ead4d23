//! Sectors as a user might write them.

use tk_sectors::*;

/// `S` in a gauge with complex vertices, with no shortcut, in a type that is not `Copy`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Regauged<S, const COMPLEX: bool = true>(Vec<S>);

impl<S: Sector<Context: Default>, const COMPLEX: bool> Regauged<S, COMPLEX> {
    pub fn new(sector: S) -> Self {
        Self(vec![sector])
    }

    pub fn plain(&self) -> &S {
        &self.0[0]
    }

    fn phase(labels: [&Self; 3], vertex: usize) -> Complex64 {
        if !COMPLEX || labels[..2].contains(&&Self::unit()) {
            return Complex64::ONE;
        }
        let [a, b, c] =
            labels.map(|s| S::list(&Default::default()).position(|t| t == *s.plain()).unwrap());
        Complex64::cis((a * a + 5 * b + 7 * c * a + 11 * vertex) as f64)
    }
}

impl<S: Sector<Context: Default>, const COMPLEX: bool> Sector for Regauged<S, COMPLEX> {
    type Context = ();

    fn name() -> String {
        format!("Regauged{}", S::name())
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        S::list(&Default::default()).take(50).map(Self::new).collect::<Vec<_>>().into_iter()
    }

    fn unit() -> Self {
        Self::new(S::unit())
    }

    fn dual(&self) -> Self {
        Self::new(self.plain().dual())
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        self.plain().fusion_outputs(other.plain()).map(Self::new)
    }

    fn n_symbol(a: &Self, b: &Self, c: &Self) -> usize {
        S::n_symbol(a.plain(), b.plain(), c.plain())
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        let plain = S::f_symbol(a.plain(), b.plain(), c.plain(), d.plain(), e.plain(), f.plain());
        Symbol::from_fn(plain.shape(), |index @ [mu, nu, kappa, lambda]| {
            let left = Self::phase([a, b, e], mu) * Self::phase([e, c, d], nu);
            plain[index] * left / (Self::phase([b, c, f], kappa) * Self::phase([a, f, d], lambda))
        })
    }
}

impl<S: Braided<Context: Default>, const COMPLEX: bool> Braided for Regauged<S, COMPLEX> {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        let plain = S::r_symbol(a.plain(), b.plain(), c.plain());
        Symbol::from_fn(plain.shape(), |[mu, nu]| {
            plain[[mu, nu]] * Self::phase([a, b, c], mu) / Self::phase([b, a, c], nu)
        })
    }
}

impl<S: SymmetricBraiding<Context: Default>, const COMPLEX: bool> SymmetricBraiding
    for Regauged<S, COMPLEX>
{
}

impl<S: ClebschGordan<Context: Default>, const COMPLEX: bool> ClebschGordan
    for Regauged<S, COMPLEX>
{
    fn fusion_tensor(a: &Self, b: &Self, c: &Self) -> Symbol<4> {
        let plain = S::fusion_tensor(a.plain(), b.plain(), c.plain());
        Symbol::from_fn(plain.shape(), |index| plain[index] * Self::phase([a, b, c], index[3]))
    }
}

#[test]
fn the_regauged_sector_is_valid_and_has_a_complex_frobenius_schur_phase() {
    check_sector!(Regauged<A4>).unwrap();
    assert!(Regauged::<A4>::new(A4::OnePrime).frobenius_schur().im.abs() > 0.1);
}
