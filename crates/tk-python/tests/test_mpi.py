"""Runs under `mpirun`. `cargo xtask mpi` makes the build that they need, and sets `TK_MPI`."""

import os
import shutil
import subprocess
import sys

import pytest

from conftest import ROOT
from test_manual import code_blocks

HAS_MPI = "TK_MPI" in os.environ

SETUP = """
import pytest
from mpi4py import MPI
from tensorkit import errors, mps

world = MPI.COMM_WORLD
site = mps.sites.Spin("SU2", 1)

def chain(coupling=1.0):
    h = mps.Hamiltonian([site] * 10)
    for pair in mps.Lattice.chain(10).neighbours():
        h.add(coupling, site.exchange(), pair)
    return h

h = chain()
start = mps.Mps.random(h.sites, charge=0)
"""


@pytest.fixture
def on_ranks(tmp_path):
    """Runs a script on three ranks, and gives what they have printed."""
    if not HAS_MPI:
        pytest.skip("it needs a build with MPI")

    def run(script):
        launcher = [os.environ.get("MPIEXEC", "mpirun"), "-n", "3"]
        command = [*launcher, sys.executable, "-m", "mpi4py", "-c", script]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.mark.skipif(
    HAS_MPI or not shutil.which("mpirun"), reason="it needs MPI, but not in the build"
)
def test_the_plain_build_tells_how_to_get_mpi(python):
    message = python("-c", SETUP + "mps.dmrg(h, start, max_dim=8, comm=world)", status=1)
    assert "UnsupportedError: `comm` needs a build with MPI" in message


def test_every_rank_gets_the_result_of_its_communicator(on_ranks):
    script = """
comm, seen = world.Split(world.rank % 2, -world.rank), []
coupling = 1.0 + world.rank % 2
ground = mps.dmrg(
    chain(coupling), start, max_dim=250, comm=comm, callback=lambda sweep, _: seen.append(sweep)
)
assert ground.energy == pytest.approx(-12.894560132211 * coupling, abs=1e-9)
assert seen == (ground.sweeps if comm.rank == 0 else [])

state = world.bcast(start)
found, alone = (mps.tdvp(h, state, 0.2, step=0.1, max_dim=250, comm=c) for c in (world, None))
assert found.state.inner(alone.state) == pytest.approx(1, abs=1e-8)
assert len(found.steps) == 2
print(world.reduce(1) or "", end="")
"""
    assert on_ranks(SETUP + script) == "3"


def test_a_fault_of_one_rank_is_raised_on_all(on_ranks):
    script = """
def fails(kind, words, h=h, **keywords):
    with pytest.raises(kind, match=words):
        mps.dmrg(h, start, **{"max_dim": 20, "comm": world} | keywords)

def own(rank, kind):
    return kind if world.rank == rank else errors.OtherRankError

is_last = world.rank == 2
fails(errors.OtherRankError, "rank 2 has .*max_dim=22", max_dim=22 if is_last else 20)
fails(errors.ArgumentError, "other terms or couplings", chain(1.5 if is_last else 1.0))
fails(own(2, TypeError), "callable", callback=1 if is_last else None)
fails(own(2, errors.IoError), "scratch", memory_budget=0, scratch="gone" if is_last else ".")
fails(own(0, ZeroDivisionError), "division", callback=lambda *_: 1 / 0)
fails(errors.IoError, "folder does not exist", checkpoint="gone/run")
fails(TypeError, "intracommunicator", comm=0)
assert mps.dmrg(h, start, max_dim=20, comm=world).converged
print(world.reduce(1) or "", end="")
"""
    assert on_ranks(SETUP + script) == "3"


def test_the_code_of_the_manual_runs(on_ranks):
    (block,) = code_blocks(ROOT / "docs/clusters.md")
    assert float(on_ranks(block)) == pytest.approx(-8.261232563030, abs=1e-9)
