//! What goes wrong on one rank ends all of them.

use std::ops::ControlFlow;

use tk_mpi::rsmpi::traits::{Communicator, CommunicatorCollectives};
use tk_mpi::{SplitEnvironments, rsmpi};
use tk_mps::{Dmrg, LocalEnvironments};
use tk_sectors::{Su2, U1};

use super::sweeps::{j1j2, start};
use super::*;

/// On three ranks the work must fail, with one message that has these words.
fn assert_job_fails(words: &str, work: impl FnOnce(&Ranks) -> Result<()>) {
    if shared_folder().is_some() {
        return as_rank(work);
    }
    let output = launch(3, &tempfile::tempdir().unwrap());
    let printed = String::from_utf8_lossy(&output.stderr);
    let messages = Vec::from_iter(printed.lines().filter(|line| line.starts_with("error: ")));
    assert_eq!(output.status.code(), Some(1), "{printed}");
    assert!(matches!(messages[..], [message] if message.contains(words)), "{printed}");
}

fn one() -> Result<TensorMap<U1>> {
    TensorMap::identity([&"0 => 4".parse()?])
}

fn out_of_luck() -> Result<()> {
    Err(Error::new(ErrorKind::Io, "out of luck"))
}

#[test]
fn an_error() {
    assert_job_fails("rank 2: out of luck", |ranks| match ranks.rank() {
        2 => out_of_luck(),
        _ => ranks.sum(&one()?).map(drop),
    });
}

#[test]
fn a_panic_within_a_call() {
    assert_job_fails("rank 1: panicked: no part", |ranks| {
        let part = |space: &_, _: &dyn Fn(&U1) -> _| {
            assert!(ranks.rank() != 1, "no part");
            TensorMap::<U1>::zeros_in(space)
        };
        SplitTensor::from_parts(ranks, one()?.space(), 0, part).map(drop)
    });
}

#[test]
fn an_error_that_meets_a_call_which_cannot_fail() {
    assert_job_fails("rank 1 sums", |ranks| {
        let mut split = SplitTensor::from_whole(ranks, &one()?, 0)?;
        match ranks.rank() {
            1 => drop(ranks.sum(&one()?)),
            _ => split.scale(2.0),
        }
        Ok(())
    });
}

#[test]
fn an_error_while_the_others_wait_elsewhere() {
    assert_job_fails("rank 1: out of luck", |ranks| {
        if ranks.rank() == 1 {
            out_of_luck()?;
        }
        rsmpi::topology::SimpleCommunicator::world().barrier();
        Ok(())
    });
}

#[test]
fn a_rank_that_ends_early() {
    assert_job_fails("but rank 2 has come to its end", |ranks| match ranks.rank() {
        2 => Ok(()),
        _ => ranks.sum(&one()?).map(drop),
    });
}

#[test]
fn a_scratch_folder_that_vanishes_in_a_sweep() {
    assert_job_fails("rank 2: cannot write an environment", |ranks| {
        let (h, folder) =
            (j1j2(3, 2, 0.5)?, tempfile::tempdir_in(shared_folder().unwrap()).unwrap());
        let spilled = LocalEnvironments::new(&h).memory_budget(0, folder.path())?;
        let _kept = (ranks.rank() != 2).then_some(folder);
        let (dmrg, start) = (Dmrg::new(Truncation::max_dim(8)), start(&h, Su2::spin(0), 0)?);
        let mut split = SplitEnvironments::new(ranks, spilled)?;
        split.lead(|all| dmrg.run_in(all, start, |_| ControlFlow::Continue(()))).map(drop)
    });
}

#[test]
fn the_launcher_of_another_library() {
    if shared_folder().is_some() {
        return as_rank(|_| Ok(()));
    }
    let mut alone = Command::new(env::current_exe().unwrap());
    alone.args([std::thread::current().name().unwrap(), "--exact"]);
    let output = alone.env(FOLDER, ".").env("PMI_SIZE", "2").output().unwrap();
    let printed = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && printed.contains("this one is alone"), "{printed}");
}

#[test]
fn ranks_go_on_after_a_call_has_failed_on_all() {
    on(&[3], |ranks| {
        let is_last = ranks.rank() == 2;
        let split = |h| SplitEnvironments::new(ranks, LocalEnvironments::new(h));

        let longer = j1j2(if is_last { 4 } else { 3 }, 2, 0.5)?;
        assert_error(split(&longer), ErrorKind::OtherRank, "rank 2 has a Hamiltonian of");
        let stronger = j1j2(3, 2, if is_last { 0.500001 } else { 0.5 })?;
        assert_error(split(&stronger), ErrorKind::Argument, "other terms or couplings");

        let h = j1j2(3, 2, 0.5)?;
        let mut environments = split(&h)?;
        assert_error(environments.lead(|_| out_of_luck()), ErrorKind::Io, "out of luck");
        assert_error(
            environments.lead(|_| ranks.sum(&one()?)),
            ErrorKind::OtherRank,
            "rank 0 sums",
        );

        let mut tensor = if is_last { one()?.outer(&one()?)? } else { one()? };
        assert_error(ranks.broadcast(0, &mut tensor), ErrorKind::OtherRank, "the ranks differ");
        assert_error(ranks.broadcast(3, &mut one()?), ErrorKind::Argument, "no rank 3");
        let nothing = SplitTensor::<U1>::scatter(ranks, 2, None, one()?.space(), 0);
        assert_error(nothing, ErrorKind::Argument, "has none");
        assert_error(SplitTensor::from_whole(ranks, &one()?, 2), ErrorKind::Legs, "no leg 2");
        assert_eq!(ranks.sum(&one()?)?, one()? * 3.0);
        Ok(())
    });
}

#[test]
fn a_failure_stays_within_its_communicator() {
    on(&[5], |all| {
        let world = rsmpi::topology::SimpleCommunicator::world();
        let half = world.split_by_color(rsmpi::topology::Color::with_value(world.rank() % 2));
        let sum = tk_mpi::run_on(&half.unwrap(), |ranks| {
            if all.rank() == 3 {
                out_of_luck()?;
            }
            ranks.sum(&one()?)
        });
        match all.rank() {
            1 => assert_error(sum, ErrorKind::Io, "rank 1: out of luck"),
            3 => assert_error(sum, ErrorKind::Io, "out of luck"),
            _ => assert_eq!(sum?, one()? * 3.0),
        }
        Ok(())
    });
}
