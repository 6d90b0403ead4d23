"""Matrix product states, from a Hamiltonian to a result, for every symmetry.

>>> from tensorkit import mps
>>> site = mps.sites.Spin("SU2", 1)
>>> h = mps.Hamiltonian([site] * 10)
>>> for pair in mps.Lattice.chain(10).neighbours():
...     h.add(1.0, site.exchange(), pair)
>>> ground = mps.dmrg(h, mps.Mps.random(h.sites, charge=0), max_dim=250)
>>> round(ground.energy, 8)
-12.89456013

The algorithms take a truncation as keywords, at least one of those of `typing.Truncation`, and:

- `progress`: shows a bar. It needs the extra `progress`.
- `callback`: is called as `callback(report, state)` after each sweep, step or iteration. If it
  returns `True`, the run ends with the result so far.
- `checkpoint`: a file to which the run saves each time, and from which it goes on if that exists.
- `memory_budget`: the most bytes of environments in memory. The others wait in the folder
  `scratch`, by default the system's temporary one.
- `comm`: a communicator of mpi4py, whose ranks all make the call and share the environments. It
  needs a build with MPI. The start, the bar, the callback and the checkpoint are those of rank 0,
  and every rank gets the result.

They leave the start as it is, and warn if they end by themselves without converging.
"""

from .._core.mps import Hamiltonian, InfiniteMps, Lattice, Mpo, Mps
from .._results import Eigenstate, Evolved, InfiniteGroundState, Iteration, Sweep, TimeStep
from . import sites
from ._algorithms import dmrg, tdvp, tebd, vumps

__all__ = [
    "Eigenstate",
    "Evolved",
    "Hamiltonian",
    "InfiniteGroundState",
    "InfiniteMps",
    "Iteration",
    "Lattice",
    "Mpo",
    "Mps",
    "Sweep",
    "TimeStep",
    "dmrg",
    "sites",
    "tdvp",
    "tebd",
    "vumps",
]
