//! Each check catches a symbol that is wrong on purpose.

use std::cell::Cell;

use itertools::Itertools;
use tk_sectors::*;

/// The method that is wrong, its arguments (alternatives are split by `|`), and by what factor.
type Fault = (&'static str, &'static str, f64);

thread_local!(static FAULT: Cell<Fault> = const { Cell::new(("", "", 1.0)) });

fn fault<S: Sector>(method: &str, sectors: &[&S]) -> Option<f64> {
    let (wrong, places, factor) = FAULT.get();
    let here = || sectors.iter().map(|a| a.label()).join(" ");
    (method == wrong && places.split('|').contains(here().as_str())).then_some(factor)
}

/// An empty symbol grows an entry, and a factor of 0 takes all away.
fn spoil<S: Sector, const N: usize>(method: &str, sectors: &[&S], symbol: Symbol<N>) -> Symbol<N> {
    match fault(method, sectors) {
        None => symbol,
        Some(0.0) => Symbol::from_fn([0; N], |_| 0.0),
        Some(_) if symbol.is_empty() => Symbol::from_fn([1; N], |_| 0.0),
        Some(factor) => Symbol::from_fn(symbol.shape(), |index| factor * symbol[index]),
    }
}

/// `S` with the thread's fault. `STYLE` indexes the promise of `FUSION`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Faulty<S, const STYLE: usize = 0>(S);

impl<S: Sector<Context = ()>, const STYLE: usize> Sector for Faulty<S, STYLE> {
    type Context = ();

    const FUSION: FusionStyle =
        [FusionStyle::General, FusionStyle::MultiplicityFree, FusionStyle::Abelian][STYLE];

    fn name() -> String {
        S::name()
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        S::list(&())
            .map(Self)
            .flat_map(|a| vec![a.clone(); fault("list", &[&a]).unwrap_or(1.0) as usize])
    }

    fn unit() -> Self {
        Self(S::unit())
    }

    fn dual(&self) -> Self {
        fault("dual", &[self]).map_or(Self(self.0.dual()), |_| self.clone())
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        self.0.fusion_outputs(&other.0).map(Self)
    }

    fn n_symbol(a: &Self, b: &Self, c: &Self) -> usize {
        fault("N", &[a, b, c]).map_or(S::n_symbol(&a.0, &b.0, &c.0), |n| n as usize)
    }

    fn f_shape(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> [usize; 4] {
        fault("shape", &[a, b, c, d, e, f])
            .map_or(S::f_shape(&a.0, &b.0, &c.0, &d.0, &e.0, &f.0), |_| [2; 4])
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        spoil("F", &[a, b, c, d, e, f], S::f_symbol(&a.0, &b.0, &c.0, &d.0, &e.0, &f.0))
    }

    fn dim(&self) -> f64 {
        self.0.dim() * fault("dim", &[self]).unwrap_or(1.0)
    }

    fn frobenius_schur(&self) -> Complex64 {
        self.0.frobenius_schur() * fault("χ", &[self]).unwrap_or(1.0)
    }

    fn a_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        spoil("A", &[a, b, c], S::a_symbol(&a.0, &b.0, &c.0))
    }

    fn b_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        spoil("B", &[a, b, c], S::b_symbol(&a.0, &b.0, &c.0))
    }

    fn label(&self) -> String {
        self.0.label()
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        let sector = Self(S::parse(text, &())?);
        Ok(fault("parse", &[&sector]).map_or(sector, |_| Self::unit()))
    }
}

impl<S: Braided<Context = ()>> Braided for Faulty<S> {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        spoil("R", &[a, b, c], S::r_symbol(&a.0, &b.0, &c.0))
    }

    fn twist(&self) -> Complex64 {
        self.0.twist() * fault("twist", &[self]).unwrap_or(1.0)
    }
}

impl SymmetricBraiding for Faulty<A4> {}
impl SymmetricBraiding for Faulty<Z4> {}
// This one is a lie.
impl SymmetricBraiding for Faulty<Fibonacci> {}

impl<S: ClebschGordan<Context = ()>> ClebschGordan for Faulty<S>
where
    Self: SymmetricBraiding,
{
    fn fusion_tensor(a: &Self, b: &Self, c: &Self) -> Symbol<4> {
        spoil("X", &[a, b, c], S::fusion_tensor(&a.0, &b.0, &c.0))
    }
}

#[track_caller]
fn fails(outcome: Result<()>, expected: &str) {
    let error = outcome.expect_err(expected);
    assert_eq!(error.kind(), ErrorKind::Axiom);
    assert!(error.to_string().contains(expected), "`{error}` does not say `{expected}`");
}

#[track_caller]
fn catches(check: fn() -> Result<()>, cases: &[(Fault, &str)]) {
    FAULT.set(("", "", 1.0));
    check().unwrap();
    for &(fault, expected) in cases {
        FAULT.set(fault);
        fails(check(), expected);
    }
}

#[test]
fn faults_in_a_group_with_multiplicities() {
    catches(
        || check_sector!(Faulty<A4>),
        &[
            (("list", "1", 0.0), "start with the unit"),
            (("list", "3", 2.0), "each sector once"),
            (("list", "1'", 0.0), "the list fails at a = 1': it must hold every sector"),
            (("parse", "3", 1.0), "parsing fails at a = 3"),
            (("N", "1' 1' 3", 1.0), "`n_symbol` fails at a = 1', b = 1', c = 3"),
            (("N", "1 3 3", 2.0), "the unit law fails at a = 3"),
            (("dual", "1'", 1.0), "the law of duals fails at a = 1'"),
            (("N", "3 3 1'", 2.0), "associativity of N"),
            (("F", "3 3 3 3 3 3", 0.0), "the shape of F"),
            (("F", "3 1 3 3 3 3", -1.0), "the triangle equation"),
            (
                ("F", "3 3 3 3 3 3", 1.0 + 1e-8),
                "unitarity of F fails at a = 3, b = 3, c = 3, d = 3",
            ),
            (("F", "3 3 3 3 3 3", f64::NAN), "unitarity of F"),
            (("F", "3 3 3 1 3 3", -1.0), "the pentagon equation"),
            (("F", "3 3 3 1 1 1", 1.0), "F must be empty"),
            (("shape", "3 3 3 1 1 1", 1.0), "`f_shape`"),
            (("dim", "3", 2.0), "dimensions"),
            (("dim", "3", f64::NAN), "dimensions"),
            (("dim", "3", -1.0 / 3.0), "`dim` fails at a = 3"),
            (("χ", "3", -1.0), "`frobenius_schur` fails at a = 3"),
            (("A", "3 3 3", -1.0), "`a_symbol`"),
            (("B", "3 3 3", -1.0), "`b_symbol`"),
            (("B", "1 1 3", 1.0), "A and B must be empty"),
            (("R", "3 3 3", 0.0), "the shape of R"),
            (("R", "3 3 3", f64::NAN), "unitarity of R"),
            (("R", "3 3 1", -1.0), "the first hexagon equation"),
            // This is another symmetric braiding of the same F symbols, and not the swap.
            (("R", "3 3 3", -1.0), "agreement of R with fusion tensors"),
            (("R", "1 1 3", 1.0), "R must be empty"),
            (("twist", "3", -1.0), "the law of twists"),
            (("X", "1 1 3", 1.0), "the fusion tensor must be empty"),
            (("X", "3 3 3", 0.0), "the shape of the fusion tensor"),
            (("X", "3 1 3", -1.0), "the unit law of fusion tensors"),
            (("X", "3 3 3", 1.1), "orthonormality"),
            (("X", "3 3 1", f64::NAN), "orthonormality"),
            (("X", "3 3 1'", -1.0), "agreement of F with fusion tensors"),
        ],
    );
}

#[test]
fn faults_that_only_one_check_can_see() {
    catches(
        || check_sector!(Faulty<Z4>),
        &[
            // R(1,b) = (−1)^b is a character in b, and not in a.
            (("R", "1 1 2|1 3 0", -1.0), "the second hexagon equation"),
            (("twist", "1|3", -1.0), "`twist` fails at a = 1"),
        ],
    );
}

#[test]
fn the_macro_checks_anyons_as_far_as_their_traits_go() {
    catches(|| check_sector!(Faulty<Ising>), &[(("R", "σ ψ σ", -1.0), "hexagon")]);
    catches(|| check_sector!(Faulty<TwistedZn<3, 1>>), &[(("F", "1 1 1 0 2 2", -1.0), "pentagon")]);
}

#[test]
fn broken_promises() {
    fails(check_sector!(Faulty<Fibonacci>), "symmetry of the braiding fails at a = τ, b = τ");
    fails(check_sector!(Faulty<A4, 1>), "more than once");
    fails(check_sector!(Faulty<Fibonacci, 2>), "not one sector");
    fails(check_sector!(Faulty<TwistedZn<3, 1>, 2>), "that F is 1");
}
