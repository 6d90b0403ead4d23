//! The sectors of the built-in sites, under any symmetry that they allow.

use itertools::Itertools;
use tk_sectors::{ClebschGordan, Result, Symmetry};

use super::Site;

/// A mean number of particles, from which a U(1) charge is counted. A state of `n` particles then
/// has the charge `sites · n − particles`. An infinite chain needs this, since its unit cell has no
/// charge.
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*};
/// let site = Boson::<U1>::at_filling(1, Filling::new(1, 3), &())?;
/// assert_eq!(site.states(), [-1, 2].map(U1::new));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filling {
    particles: u16,
    sites: u16,
}

impl Filling {
    pub(super) const EMPTY: Self = Self::new(0, 1);

    /// So many particles on so many sites.
    pub const fn new(particles: u16, sites: u16) -> Self {
        Self { particles, sites }
    }
}

/// The quantum numbers of one state. Spins are doubled.
#[derive(Clone, Copy, Default)]
pub(super) struct State {
    pub particles: i64,
    pub fermions: i64,
    pub spin: i64,
    pub spin_z: i64,
    /// It is `None` for particles that have no charge SU(2).
    pub pseudospin: Option<i64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Charge,
    Spin,
}

/// `name` is the kind of site, in the plural.
pub(super) fn site<S: ClebschGordan>(
    name: &str,
    states: &[State],
    filling: Filling,
    context: &S::Context,
) -> Result<Site<S>> {
    let symmetry = S::name_in(context);
    let unknown = || {
        let advice = "see the table of `mps::sites`, or make a `Site` of your own";
        error!(Unsupported, "{name} have no built-in sectors under {symmetry}: {advice}")
    };
    let parsed: Symmetry = symmetry.parse().map_err(|_| unknown())?;
    let factors: Vec<&str> = parsed.factors().iter().map(|factor| factor.name()).collect();
    let has_particles = states.iter().any(|state| state.particles != 0);
    let roles = roles(&factors, has_particles).ok_or_else(unknown)?;
    if filling.sites == 0 {
        bail!(Argument, "a filling needs at least one site");
    } else if filling != Filling::EMPTY && factors.contains(&"FermionNumber") {
        bail!(Unsupported, "`FermionNumber` cannot count from a filling: use (FermionParity, U1)");
    }

    let sector = |state: &State| {
        let labels =
            factors.iter().zip(&roles).map(|(factor, &role)| label(factor, role, state, filling));
        let labels = labels.collect::<Option<Vec<_>>>().ok_or_else(unknown)?.join(", ");
        let text = if factors.len() == 1 { labels } else { format!("({labels})") };
        let sector = S::parse(&text, context)?;
        if state.fermions == 1 && S::swap_sign(&sector, &sector) > 0.0 {
            bail!(
                Unsupported,
                "{name} would commute under {symmetry}: it needs exactly one `FermionParity`"
            );
        }
        Ok(sector)
    };
    Site::new(states.iter().map(sector).collect::<Result<Vec<_>>>()?)
}

/// The role of each factor. That of the parity is not used.
fn roles(factors: &[&str], has_particles: bool) -> Option<Vec<Role>> {
    let positions = factors.iter().positions(|&factor| factor != "FermionParity").collect_vec();
    let has_fermions = factors.iter().any(|factor| factor.starts_with("Fermion"));
    let spin = match positions[..] {
        [] => None,
        [lone] if factors[lone].ends_with("Su2") || !(has_particles || has_fermions) => Some(lone),
        [_] => None,
        [first, second] if factors[second] == "FermionNumber" => Some(first),
        [first, _] if factors[first] == "FermionSpin" => None,
        [_, second] => Some(second),
        _ => return None,
    };
    Some(
        (0..factors.len())
            .map(|k| if Some(k) == spin { Role::Spin } else { Role::Charge })
            .collect(),
    )
}

fn label(factor: &str, role: Role, state: &State, filling: Filling) -> Option<String> {
    let half = |twice: i64| format!("{}", twice as f64 / 2.0);
    Some(match (factor, role) {
        ("Trivial", _) => "0".to_owned(),
        ("FermionParity", _) => (state.fermions % 2).to_string(),
        ("FermionNumber", _) => state.fermions.to_string(),
        ("FermionSpin", _) | ("Su2", Role::Spin) => half(state.spin),
        ("Su2", Role::Charge) => half(state.pseudospin?),
        ("U1", Role::Spin) => half(state.spin_z),
        ("U1", Role::Charge) => {
            (i64::from(filling.sites) * state.particles - i64::from(filling.particles)).to_string()
        }
        _ => {
            let order: i64 = factor.strip_prefix('Z')?.parse().ok()?;
            let lowered = (state.spin - state.spin_z) / 2;
            (if role == Role::Spin { lowered } else { state.particles } % order).to_string()
        }
    })
}
