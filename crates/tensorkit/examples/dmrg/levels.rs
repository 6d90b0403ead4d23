//! The lowest levels with the ground state's `Sᶻ` and number of particles.
//!
//! Under a non-abelian symmetry those lie in several sectors. Each is searched once a level has
//! been taken from a sector next to it, since the lowest energy rises with the total spin.

use tensorkit::mps::{Eigenstate, Mps};
use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, Symmetry};

use crate::flags::Outcome;

pub type State = Mps<AnySector>;
pub type Level = Eigenstate<AnySector>;

/// The levels of one total charge.
struct Tower {
    charge: AnySector,
    /// How many states of each multiplet count.
    members: usize,
    taken: Vec<State>,
    next: Option<Level>,
}

/// `solve` gives the lowest level of a charge above some states.
pub fn lowest(
    count: usize,
    sites: &[Space<AnySector>],
    ground: AnySector,
    mut solve: impl FnMut(AnySector, &[State]) -> Outcome<Level>,
) -> Outcome<Vec<Level>> {
    // Only a small system can run out of states.
    let is_small = sites.iter().map(Space::dim).product::<f64>() < 1e12;
    let all_states = is_small.then(|| ProductSpace::new(sites).fuse()).transpose()?;
    let steps = sites[0].fuse(&sites[0].dual())?;

    let mut towers = vec![Tower { charge: ground, members: 1, taken: Vec::new(), next: None }];
    let mut levels: Vec<Level> = Vec::new();
    while levels.len() < count {
        for tower in towers.iter_mut().filter(|tower| tower.next.is_none()) {
            if all_states
                .as_ref()
                .is_none_or(|all| all.degeneracy(&tower.charge) > tower.taken.len())
            {
                tower.next = Some(solve(tower.charge, &tower.taken)?);
            }
        }
        let energy =
            |tower: &Tower| tower.next.as_ref().map_or(f64::INFINITY, |level| level.energy);
        let best = towers.iter_mut().min_by(|x, y| energy(x).total_cmp(&energy(y)));
        let Some((level, tower)) = best.and_then(|tower| Some((tower.next.take()?, tower))) else {
            return Err(format!(
                "there are only {} such states: use a smaller --excited",
                levels.len()
            )
            .into());
        };
        tower.taken.push(level.state.clone());
        levels.extend(std::iter::repeat_n(level, tower.members));

        for &charge in Space::new([(tower.charge, 1)])?.fuse(&steps)?.sectors() {
            let members = members(charge, ground)?;
            if members > 0 && towers.iter().all(|tower| tower.charge != charge) {
                towers.push(Tower { charge, members, taken: Vec::new(), next: None });
            }
        }
    }
    levels.sort_by(|x, y| x.energy.total_cmp(&y.energy));
    levels.truncate(count);
    Ok(levels)
}

/// How many states of a multiplet have the abelian charges of the ground state's first one.
fn members(charge: AnySector, ground: AnySector) -> Result<usize> {
    let symmetry = ground.symmetry();
    if !symmetry.has_dense_form() {
        return Ok(usize::from(charge == ground));
    }
    let abelian: Symmetry =
        symmetry.name().replace("Su2", "U1").replace("Sun<3>", "U1xU1").parse()?;
    let states = Space::new([(charge, 1)])?.restrict(&abelian)?;
    Ok(states.degeneracy(abelian.branches(&ground)?[0].sector()))
}
