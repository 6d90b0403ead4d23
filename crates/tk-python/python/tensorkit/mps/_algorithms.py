"""The algorithms, with their keywords."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Unpack

from .._core import mps as _core
from .._core.mps import Hamiltonian, InfiniteMps, Mpo, Mps
from .._results import Eigenstate, Evolved, InfiniteGroundState, Iteration, Sweep, TimeStep
from ..typing import Label, Path, Truncation
from ._monitor import Monitor
from ._team import Team

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm


class _Run(NamedTuple):
    """What the extension reads for every algorithm."""

    rules: Truncation
    monitor: Monitor[Any]
    checkpoint: Path | None = None
    memory_budget: int | None = None
    scratch: Path | None = None
    team: Team | None = None


def _required(rules: Truncation) -> Truncation:
    if not rules:
        raise TypeError("give a truncation such as `max_dim=200`, or `max_dim=None` for none")
    return rules


def dmrg(
    hamiltonian: Hamiltonian | Mpo,
    start: Mps,
    *,
    update: Literal["one_site", "two_sites"] = "two_sites",
    max_sweeps: int = 50,
    tolerance: float | None = None,
    orthogonal_to: Iterable[Mps] = (),
    progress: bool = False,
    callback: Callable[[Sweep, Mps], object] | None = None,
    checkpoint: Path | None = None,
    memory_budget: int | None = None,
    scratch: Path | None = None,
    comm: "Intracomm | None" = None,
    **rules: Unpack[Truncation],
) -> Eigenstate:
    """Finds the lowest state with the total charge of `start`.

    The bond starts small and doubles. The energy has settled once a sweep at the full bond lowers
    it by less than `tolerance`, by default 3e-13, times the energy of all terms, or by far less
    than the truncation costs. For an excited state, give those below it as `orthogonal_to`, and a
    new random start. `help(tensorkit.mps)` has the other keywords.

    Raises `NumericalError` if the Hamiltonian is not Hermitian, `SpaceMismatchError` if the start
    is on other sites, `ArgumentError` if an option is out of range, and `IoError` or `FormatError`
    if the checkpoint fails or is that of another run.

    >>> site = mps.sites.Spin("SU2", 0.5)
    >>> h = mps.Hamiltonian([site] * 2)
    >>> h.add(1.0, site.exchange(), [0, 1])
    >>> runs = [mps.dmrg(h, mps.Mps.random(h.sites, charge=s), max_dim=10) for s in (0, 1)]
    >>> round(runs[1].energy - runs[0].energy, 12)  # the spin gap
    1.0
    """
    settings = {"update": update, "max_sweeps": max_sweeps, "tolerance": tolerance, **rules}
    team = Team(comm, {"charge": getattr(start, "charge", None), **settings})
    with team, Monitor[Sweep]("dmrg", progress and team.is_first, callback) as monitor:
        run = _Run(_required(rules), monitor, checkpoint, memory_budget, scratch, team or None)
        found = _core.dmrg(hamiltonian, start, run, update, max_sweeps, tolerance, orthogonal_to)
    result = Eigenstate(*team.share(found))
    if team.is_first:
        monitor.check(result)
    return result


def tdvp(
    hamiltonian: Hamiltonian | Mpo,
    start: Mps,
    time: float,
    *,
    step: float,
    imaginary: bool = False,
    progress: bool = False,
    callback: Callable[[TimeStep, Mps], object] | None = None,
    checkpoint: Path | None = None,
    memory_budget: int | None = None,
    scratch: Path | None = None,
    comm: "Intracomm | None" = None,
    **rules: Unpack[Truncation],
) -> Evolved:
    """Applies `exp(−i H time)`, or `exp(−H time)` if that is `imaginary`, in equal steps.

    They are at most `step` long. The terms may be far or not Hermitian, and the start a product
    state. `help(tensorkit.mps)` has the other keywords.

    Raises as `dmrg` does, except that the Hamiltonian need not be Hermitian.

    >>> site = mps.sites.Spin("SU2", 0.5)
    >>> h = mps.Hamiltonian([site] * 2)
    >>> h.add(1.0, site.exchange(), [0, 1])
    >>> start = mps.Mps.random(h.sites, charge=0)
    >>> end = mps.tdvp(h, start, 2.0, step=0.5, max_dim=10)
    >>> assert np.isclose(start.inner(end.state), np.exp(1.5j))
    """
    settings = {"time": time, "step": step, "imaginary": imaginary, **rules}
    team = Team(comm, {"charge": getattr(start, "charge", None), **settings})
    with team, Monitor[TimeStep]("tdvp", progress and team.is_first, callback, time) as monitor:
        run = _Run(_required(rules), monitor, checkpoint, memory_budget, scratch, team or None)
        found = _core.tdvp(hamiltonian, start, run, time, imaginary, step)
    result = Evolved(*team.share(found), team.share(monitor.reports))
    if team.is_first:
        monitor.check(result)
    return result


def tebd(
    hamiltonian: Hamiltonian | Mpo,
    start: Mps,
    time: float,
    *,
    step: float,
    imaginary: bool = False,
    order: Literal[2, 4] = 2,
    progress: bool = False,
    callback: Callable[[TimeStep, Mps], object] | None = None,
    checkpoint: Path | None = None,
    **rules: Unpack[Truncation],
) -> Evolved:
    """As `tdvp`, for terms on single sites and on neighbours.

    A step costs far less, and has a Trotter error of this `order`.

    Raises as `tdvp` does, and `ArgumentError` if a term reaches beyond neighbours.

    >>> site = mps.sites.Spin("SU2", 0.5)
    >>> h = mps.Hamiltonian([site] * 2)
    >>> h.add(1.0, site.exchange(), [0, 1])
    >>> start = mps.Mps.random(h.sites, charge=0)
    >>> end = mps.tebd(h, start, 2.0, step=0.5, imaginary=True, max_dim=10)
    >>> round(end.log_growth, 12), len(end.steps)
    (1.5, 4)
    """
    with Monitor[TimeStep]("tebd", progress, callback, time) as monitor:
        run = _Run(_required(rules), monitor, checkpoint)
        found = _core.tebd(hamiltonian, start, run, time, imaginary, step, order)
    result = Evolved(*found, monitor.reports)
    monitor.check(result)
    return result


def vumps(
    hamiltonian: Hamiltonian | Mpo,
    start: InfiniteMps | None = None,
    *,
    max_iterations: int = 2000,
    tolerance: float | None = None,
    left_unit: Label | None = None,
    progress: bool = False,
    callback: Callable[[Iteration, InfiniteMps], object] | None = None,
    **rules: Unpack[Truncation],
) -> InfiniteGroundState:
    """Finds the ground state of `Hamiltonian.infinite`, with the period of its unit cell.

    The bond finds its own sectors. `tolerance` is the residual that is enough, by default 1e-7, or
    on a critical chain far less than the bond costs. In a multi-fusion category, `left_unit` keeps
    the bonds to one module. `help(tensorkit.mps)` has the other keywords.

    Raises as `dmrg` does, and `FusionError` if the unit cell has a charge.

    >>> site = mps.sites.Spin("SU2", 1)
    >>> h = mps.Hamiltonian.infinite([site])
    >>> h.add(1.0, site.exchange() + site.exchange() @ site.exchange() / 3, [0, 1])
    >>> round(mps.vumps(h, max_dim=2).energy_per_site, 8)
    -0.66666667
    """
    with Monitor[Iteration]("vumps", progress, callback) as monitor:
        run = _Run(_required(rules), monitor)
        found = _core.vumps(hamiltonian, start, run, max_iterations, tolerance, left_unit)
    result = InfiniteGroundState(*found, monitor.reports)
    monitor.check(result)
    return result
