"""Figures of results. It needs the extra `plot`.

Each function draws into `ax`, or else into a new figure, and returns the axes.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core.mps import Lattice
from ._core.tensors import DiagonalTensor
from ._results import Eigenstate, Evolved, InfiniteGroundState

try:
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection, PatchCollection
    from matplotlib.colors import CenteredNorm, Normalize
    from matplotlib.patches import Circle
    from matplotlib.ticker import MaxNLocator
except ImportError as error:
    raise ImportError("tensorkit.plot needs Matplotlib: pip install matplotlib") from error

__all__ = ["convergence", "entanglement_spectrum", "lattice"]


def _axes(ax: Axes | None, width: float = 6.0, height: float = 3.8) -> Axes:
    return ax if ax is not None else plt.subplots(figsize=(width, height), layout="constrained")[1]


def convergence(result: Eigenstate | Evolved | InfiniteGroundState, ax: Axes | None = None) -> Axes:
    """The errors of a run against its sweeps, its time or its iterations.

    >>> site = mps.sites.Spin("SU2", 0.5)
    >>> h = mps.Hamiltonian([site] * 2)
    >>> h.add(1.0, site.exchange(), [0, 1])
    >>> tk.plot.convergence(mps.dmrg(h, mps.Mps.random(h.sites, charge=0), max_dim=10)).get_xlabel()
    'sweep'
    """
    curves: dict[str, ArrayLike]
    if isinstance(result, Eigenstate):
        name, x = "sweep", [float(sweep.number) for sweep in result.sweeps]
        curves = {
            "energy above the last": [sweep.energy - result.energy for sweep in result.sweeps],
            "discarded weight": [sweep.discarded_weight for sweep in result.sweeps],
        }
    elif isinstance(result, InfiniteGroundState):
        name, x = "iteration", [float(each.number) for each in result.iterations]
        energies = np.array([each.energy_per_site for each in result.iterations])
        curves = {
            "energy per site, from the last": np.abs(energies - result.energy_per_site),
            "residual": [each.residual for each in result.iterations],
        }
    elif isinstance(result, Evolved):
        name, x = "time", [step.time for step in result.steps]
        curves = {"discarded weight": [step.discarded_weight for step in result.steps]}
    else:
        raise TypeError(f"expected the result of a run, not {type(result).__name__}")

    ax = _axes(ax)
    # A logarithmic axis has no place for zeros. If there is nothing else, it stays linear.
    is_logarithmic = any(np.any(np.asarray(y) > 0) for y in curves.values())
    for label, y in curves.items():
        shown = np.where(np.asarray(y) > 0, y, np.nan) if is_logarithmic else y
        ax.plot(x, shown, marker="o", markersize=4 if len(x) < 40 else 0, label=label)
    ax.set(xlabel=name, yscale="log" if is_logarithmic else "linear")
    ax.xaxis.set_major_locator(MaxNLocator(integer=name != "time", steps=[1, 2, 5, 10]))
    ax.grid(alpha=0.3)
    ax.legend()
    return ax


def entanglement_spectrum(
    values: DiagonalTensor, ax: Axes | None = None, *, highest: float = 20.0
) -> Axes:
    """The levels `−ln σ²` up to `highest`, with a column for each sector and a line per multiplet.

    `values` are singular values, such as one of `Mps.schmidt_values()`. They are normalized first.

    >>> state = mps.Mps.random([mps.sites.Spin("SU2", 1)] * 10, charge=0, rng=1)
    >>> tk.plot.entanglement_spectrum(state.schmidt_values()[4]).figure.savefig("spectrum.png")
    """
    if not isinstance(values, DiagonalTensor):
        raise TypeError("expected the values of one bond, such as `state.schmidt_values()[bond]`")
    least = np.exp(-highest / 2)
    blocks = {sector: np.abs(block) for sector, block in (values / values.norm()).blocks().items()}
    levels = {c: -2 * np.log(s[s >= least]) for c, s in blocks.items() if np.any(s >= least)}

    ax = _axes(ax, width=max(6.0, 0.25 * len(levels)))
    for column, heights in enumerate(levels.values()):
        ax.hlines(heights, column - 0.35, column + 0.35)
    names = [str(sector).replace("'", "") for sector in levels]
    ax.set_xticks(range(len(names)), names, rotation=90 if sum(map(len, names)) > 40 else 0)
    ax.set(xlabel="sector", ylabel="−ln σ²", ylim=(0, None))
    return ax


def lattice(
    lattice: Lattice, values: ArrayLike, ax: Axes | None = None, *, label: str = ""
) -> Axes:
    """One real value for each site, as a colour. A cylinder is unrolled.

    Raises `ValueError` if the values are complex, or their number is wrong.

    >>> tk.plot.lattice(mps.Lattice.kagome(2, 2), np.arange(12)).figure.savefig("kagome.png")
    """
    shown = _real(values)
    if shown.shape != (lattice.num_sites,):
        raise ValueError(f"expected {lattice.num_sites} values, not the shape {shown.shape}")
    positions = lattice.positions()
    width, height = np.ptp(positions, axis=0) + 1
    scale = min(0.7, 10 / width, 6 / height)
    ax = _axes(ax, width=max(3.0, scale * width + 1.8), height=max(2.0, scale * height + 0.4))

    # Bonds that close the cylinder would run across the picture.
    bonds = [positions[list(pair)] for pair in lattice.neighbours()]
    near = [bond for bond in bonds if np.linalg.norm(bond[1] - bond[0]) < 1.01]
    ax.add_collection(LineCollection(near, colors="0.75", zorder=0))
    changes_sign = shown.min() < 0 < shown.max()
    sites = PatchCollection(
        [Circle((x, y), 0.3) for x, y in positions],
        array=shown,
        cmap="RdBu_r" if changes_sign else "viridis",
        norm=CenteredNorm() if changes_sign else Normalize(),
        edgecolors="0.3",
    )
    ax.add_collection(sites)
    ax.autoscale_view()
    ax.set_aspect("equal")
    ax.set_axis_off()
    ax.figure.colorbar(sites, ax=ax, label=label, shrink=0.9, aspect=12)
    return ax


def _real(values: ArrayLike) -> NDArray[np.float64]:
    """A complex state gives complex expectation values, even of a Hermitian operator."""
    array = np.asarray(values, dtype=np.complex128)
    if np.abs(array.imag).max(initial=0) > 1e-8 * max(1.0, np.abs(array).max(initial=0)):
        raise ValueError("the values are complex: plot their real part or their modulus")
    return array.real
