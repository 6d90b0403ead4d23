from collections.abc import Iterable
from typing import Any, Self, TypeAlias, Unpack, final

import numpy as np
from numpy.typing import DTypeLike, NDArray
from typing_extensions import disjoint_base

from .._results import Sweep
from ..mps._algorithms import _Run
from ..typing import Indices, Label, Path, Rng, Spaces, Truncation
from .sites import Operator
from .spaces import Space, Symmetry
from .tensors import DiagonalTensor, TensorMap

_Term: TypeAlias = Operator | TensorMap

@final
class Lattice:
    """The sites of a lattice in the order of a chain, and which of them are neighbours.

    A cylinder is open along x and closed along y. Cell `(x, y)` is number `x * width + y`.

    Raises `ArgumentError` for a lattice without sites.

    >>> mps.Lattice.chain(4).second_neighbours()
    [(0, 2), (1, 3)]
    >>> mps.Lattice.ladder(2, 2).neighbours()
    [(0, 1), (0, 2), (1, 3), (2, 3)]
    >>> mps.Lattice.square(2, 3).positions()[5].tolist(), mps.Lattice.triangular(8, 4).num_sites
    ([1.0, 2.0], 32)
    >>> mps.Lattice.honeycomb(8, 4).num_sites, mps.Lattice.kagome(8, 4).num_sites
    (64, 96)
    """

    @staticmethod
    def chain(length: int) -> Lattice:
        """An open chain."""
    @staticmethod
    def ladder(length: int, width: int) -> Lattice:
        """A square lattice that is open in both directions."""
    @staticmethod
    def square(length: int, width: int) -> Lattice:
        """A square cylinder."""
    @staticmethod
    def triangular(length: int, width: int) -> Lattice:
        """A triangular cylinder, with one of its bonds around it: YC, in the usual names."""
    @staticmethod
    def honeycomb(length: int, width: int) -> Lattice:
        """A honeycomb cylinder with zigzag ends, and two sites in a cell."""
    @staticmethod
    def kagome(length: int, width: int) -> Lattice:
        """A kagome cylinder, with three sites in a cell. A width of 4 is YC8."""
    @property
    def num_sites(self) -> int:
        """The number of sites."""
    def neighbours(self) -> list[tuple[int, int]]:
        """The pairs of nearest neighbours, each once."""
    def second_neighbours(self) -> list[tuple[int, int]]:
        """The pairs of second neighbours, each once."""
    def positions(self) -> NDArray[np.float64]:
        """A row `x, y` for each site of the unrolled cylinder, with neighbours 1 apart."""

@final
class Hamiltonian:
    """A sum of terms on a chain of these sites, which starts as zero. It need not be Hermitian.

    >>> site = mps.sites.Spin("SU2", 0.5)
    >>> h = mps.Hamiltonian([site] * 2)
    >>> h.add(1.0, site.exchange(), [0, 1])
    >>> h.add_consecutive(0.5, site.exchange(), 0)
    >>> len(h.sites), len(h.with_ancillas().sites), h.to_mpo().width
    (2, 4, 5)
    """

    def __new__(cls, sites: Spaces) -> Self: ...
    def __copy__(self) -> Hamiltonian: ...
    def __setstate__(self, calls: tuple[Any, ...]) -> None: ...
    @staticmethod
    def infinite(cell: Spaces) -> Hamiltonian:
        """One whose terms repeat in every cell. Sites count on through the next cells.

        >>> site = mps.sites.Spin("SU2", 1)
        >>> h = mps.Hamiltonian.infinite([site])
        >>> h.add(1.0, site.exchange() + site.exchange() @ site.exchange() / 3, [0, 1])
        >>> h.to_mpo().is_infinite
        True
        """
    @property
    def sites(self) -> list[Space]:
        """The space of each site, or of those of the unit cell."""
    def add(self, coefficient: complex, operator: _Term, sites: Indices) -> None:
        """Adds a multiple of an operator, whose legs act on these sites: near or far, in any order.

        Fermions get their signs, and legs on one site are multiplied as they were written.

        Raises `NotSymmetricError` if the operator lacks the symmetry, `ArgumentError` if a site is
        out of range, `LegsError` if their number is wrong, and `SpaceMismatchError` if they have
        other spaces. Nothing is then added.
        """
    def add_consecutive(self, coefficient: complex, operator: _Term, first: int) -> None:
        """As `add`, on the sites from `first` on. It needs no braiding.

        Raises as `Hamiltonian.add` does.
        """
    def with_ancillas(self) -> Hamiltonian:
        """The same terms for `Mps.infinite_temperature`, where site `i` has become `2 i`."""
    def to_mpo(self, *, error: float = 0.0) -> Mpo:
        """The matrix product operator, real if it can be. With an `error` it may be narrower.

        Raises `ArgumentError` if there are no sites or the error is not from 0 to below 1, and
        `UnsupportedError` if a term passes a site without a braiding.
        """

@final
class Mpo:
    """A matrix product operator, from `Hamiltonian.to_mpo`.

    >>> site = mps.sites.Spin("SU2", 0.5)
    >>> h = mps.Hamiltonian([site] * 2)
    >>> h.add(1.0, site.exchange(), [0, 1])
    >>> h.to_mpo().save("h.npz")
    >>> mpo = mps.Mpo.load("h.npz")
    >>> mpo.sites == h.sites, mpo.dtype.name, mpo.is_infinite, mpo.is_hermitian
    (True, 'float64', False, True)
    >>> mpo.channels(1).sectors, mpo.width, mpo.error
    ({1: 1}, 5, 0.0)
    """

    @property
    def sites(self) -> list[Space]:
        """The space of each site, or of those of the unit cell."""
    @property
    def dtype(self) -> np.dtype[Any]:
        """`float64` or `complex128`."""
    @property
    def is_infinite(self) -> bool:
        """Whether it repeats its sites along an infinite chain."""
    @property
    def is_hermitian(self) -> bool:
        """Whether the sum of its terms is Hermitian."""
    @property
    def width(self) -> float:
        """The largest dimension of a bond."""
    @property
    def error(self) -> float:
        """A bound of `‖H − MPO‖ / ‖H − mean energy‖` in the Frobenius norm."""
    def channels(self, site: int) -> Space:
        """The space of the terms that are under way to the left of a site."""
    def save(self, path: Path) -> None:
        """As `TensorMap.save`."""
    @staticmethod
    def load(path: Path, symmetry: Symmetry | str | None = None) -> Mpo:
        """Reads what `save` wrote, as `TensorMap.load` does."""

@disjoint_base
class _State:
    """What finite and infinite states have."""

    @property
    def num_sites(self) -> int:
        """The number of sites, or of those of the unit cell."""
    @property
    def tensors(self) -> list[TensorMap]:
        """A copy of the tensor `left bond ⊗ site ← right bond` of each site."""
    @property
    def bond_dim(self) -> float:
        """The largest dimension of a bond."""
    @property
    def symmetry(self) -> Symmetry:
        """The symmetry of its sites."""
    @property
    def dtype(self) -> np.dtype[Any]:
        """`float64` or `complex128`."""
    def copy(self) -> Self:
        """An equal state, which shares the entries.

        >>> site = mps.sites.Spin("U1", 0.5)
        >>> up, down = site.state(0), site.state(1)
        >>> state = mps.Mps.product([up, down])
        >>> state.num_sites, state.bond_dim, state.dtype.name, state.symmetry == site.space.symmetry
        (2, 1, 'float64', True)
        >>> state.copy().tensors == state.tensors
        True
        """
    def expect(self, operator: _Term, sites: Indices) -> Any:
        """The expectation value of an operator, on sites as for `Hamiltonian.add`.

        It is that of the normalized state, and a `complex` if the state or the operator is.

        Raises as `Hamiltonian.add` does, and `NumericalError` if the state is zero.

        >>> site = mps.sites.Spin("U1", 0.5)
        >>> up, down = site.state(0), site.state(1)
        >>> state = mps.Mps.product([up, down])
        >>> z = site.spin().z()
        >>> state.expect(z, 1), state.expect_each(z).tolist()
        (-0.5, [0.5, -0.5])
        >>> state.correlations(z.kron(z)).round(12).tolist()
        [[0.25, -0.25], [-0.25, 0.25]]
        """
    def expect_each(self, operator: _Term) -> NDArray[Any]:
        """The expectation value on each site, or on each run of as many neighbours as it needs.

        Raises as `Hamiltonian.add` does.
        """
    def correlations(self, operator: _Term, sites: Indices | None = None) -> NDArray[Any]:
        """The matrix of the expectation values on each pair of these sites, by default of all.

        Raises as `Hamiltonian.add` does.
        """
    def schmidt_values(self) -> list[DiagonalTensor]:
        """The Schmidt values of the bond to the right of each site, but for the last of a chain.

        Raises `NumericalError` if the state is zero.

        >>> singlet = mps.Mps.random([mps.sites.Spin("SU2", 0.5)] * 2, charge=0)
        >>> assert np.isclose(singlet.schmidt_values()[0].block(0.5), 0.5**0.5)
        >>> assert np.allclose(singlet.entropies(), np.log(2))
        """
    def entropies(self) -> NDArray[np.float64]:
        """The entanglement entropy of each of those bonds.

        Raises `NumericalError` if the state is zero.
        """

@final
class Mps(_State):
    """A matrix product state of a finite chain, in canonical form.

    Methods that change it do so in place, or not at all if they fail. Their `rules` are those of
    `tensorkit.typing.Truncation`, and they return the sum of the discarded weights.

    >>> site = mps.sites.Spin("U1", 0.5)
    >>> up, down = site.state(0), site.state(1)
    >>> state = mps.Mps.product([up, down])
    >>> state.add_scaled(-1, mps.Mps.product([down, up]))
    >>> state.scale(2)
    >>> round(state.normalize() ** 2, 12), round(state.norm(), 12), round(state.inner(state), 12)
    (8.0, 1.0, 1.0)
    >>> round(state.compress(max_dim=1), 12)
    0.5
    >>> state.move_centre(1)
    >>> state.save("state.npz")
    >>> mps.Mps.load("state.npz").centre
    1
    """

    @staticmethod
    def random(
        sites: Spaces,
        charge: Label | None = None,
        *,
        boundary: Label | None = None,
        max_dim: int = 16,
        dtype: DTypeLike | None = None,
        rng: Rng = None,
    ) -> Mps:
        """A normalized state with this total charge, by default none.

        `boundary` puts a sector on the first bond, and is then the default charge too. In a
        multi-fusion category all bonds lie in the module of that sector.

        Raises `FusionError` if no state of the sites has that charge.

        >>> state = mps.Mps.random([mps.sites.Spin("SU2", 0.5)] * 20, charge=1, rng=1)
        >>> state.boundary, state.charge
        (0, 1)
        """
    @staticmethod
    def product(factors: Iterable[TensorMap]) -> Mps:
        """The normalized product of states of one site or several, such as `Site.state` gives.

        Raises `LegsError` if a factor has another form, and `FusionError` if the charges can fuse
        in several ways.
        """
    @staticmethod
    def from_tensors(tensors: Iterable[TensorMap]) -> Mps:
        """The state with these `tensors`, in any gauge. The last bond is the total charge.

        Raises `LegsError` or `SpaceMismatchError` if they do not form a chain.

        >>> site = mps.sites.Spin("U1", 0.5)
        >>> up, down = site.state(0), site.state(1)
        >>> state = mps.Mps.product([up, down])
        >>> round(mps.Mps.from_tensors([2 * tensor for tensor in state.tensors]).norm(), 12)
        4.0
        """
    @staticmethod
    def infinite_temperature(sites: Spaces) -> Mps:
        """The purified state of infinite temperature: each site is followed by its dual.

        >>> site = mps.sites.Spin("SU2", 0.5)
        >>> h = mps.Hamiltonian([site] * 2)
        >>> h.add(1.0, site.exchange(), [0, 1])
        >>> hot = mps.Mps.infinite_temperature(h.sites)
        >>> cold = mps.tdvp(h.with_ancillas(), hot, 20.0, step=1.0, imaginary=True, max_dim=10)
        >>> round(cold.state.expect(site.exchange(), [0, 2]), 6)  # site i has become 2 i
        -0.75
        """
    @property
    def centre(self) -> int:
        """The one site whose tensor need not be an isometry."""
    @property
    def charge(self) -> Any:
        """The total charge."""
    @property
    def boundary(self) -> Any:
        """The sector of the first bond. It is a unit, unless the state was made with another."""
    def norm(self) -> float:
        """The norm."""
    def inner(self, other: Mps) -> Any:
        """`⟨self|other⟩`, with their norms.

        Raises `SpaceMismatchError` if the two do not fit together.
        """
    def expect_mpo(self, mpo: Mpo | Hamiltonian) -> Any:
        """The expectation value of an MPO, such as the energy.

        Raises `SpaceMismatchError` if it is on other sites.

        >>> site = mps.sites.Spin("SU2", 0.5)
        >>> h = mps.Hamiltonian([site] * 2)
        >>> h.add(1.0, site.exchange(), [0, 1])
        >>> singlet = mps.Mps.random(h.sites, charge=0)
        >>> round(singlet.expect_mpo(h), 12), round(singlet.variance(h), 12)
        (-0.75, 0.0)
        >>> singlet.apply_mpo(h, max_dim=10), round(singlet.norm(), 12)
        (0.0, 0.75)
        """
    def variance(self, mpo: Mpo | Hamiltonian) -> float:
        """`‖(H − ⟨H⟩) ψ‖²`, which is zero for an eigenstate.

        Raises `SpaceMismatchError` if it is on other sites.
        """
    def to_tensor(self) -> TensorMap:
        """The whole state as one tensor, `sites ← charge`.

        Raises `TooLargeError` beyond 2²⁴ amplitudes.
        """
    def to_dense(self, sites: Spaces) -> NDArray[Any]:
        """The amplitudes in the states of these sites, of which the first runs slowest.

        Raises `TooLargeError` beyond 2²⁴ amplitudes.

        >>> site = mps.sites.Spin("U1", 0.5)
        >>> up, down = site.state(0), site.state(1)
        >>> state = mps.Mps.product([up, down])
        >>> state.to_dense([site] * 2).tolist(), state.to_tensor().num_legs
        ([0.0, 1.0, 0.0, 0.0], 3)
        """
    def move_centre(self, site: int) -> None:
        """Changes the gauge, so that this site is the centre.

        Raises `ArgumentError` if there is no such site.
        """
    def normalize(self) -> float:
        """Divides by the norm, and returns that.

        Raises `NumericalError` if the state is zero.
        """
    def scale(self, factor: complex) -> None:
        """Multiplies by a number."""
    def add_scaled(self, factor: complex, other: Mps) -> None:
        """Adds a multiple of another state. The bonds add up, so `compress` the sum.

        Raises `SpaceMismatchError` if the two do not fit together.
        """
    def compress(self, **rules: Unpack[Truncation]) -> float:
        """Truncates every bond, and keeps the norm.

        Raises `NumericalError` if the state is zero.
        """
    def apply(self, operator: _Term, sites: Indices, **rules: Unpack[Truncation]) -> float:
        """Applies a gate or another operator, on sites as for `Hamiltonian.add`.

        Raises as `Hamiltonian.add` does, and `NumericalError` if the result is zero.

        >>> site = mps.sites.Spin("U1", 0.5)
        >>> up, down = site.state(0), site.state(1)
        >>> state = mps.Mps.product([up, down])
        >>> swap = 2 * site.exchange() + site.identity().kron(site.identity()) / 2
        >>> state.apply(swap, [0, 1]), state.apply_consecutive(2 * site.spin().z(), 0)
        (0.0, 0.0)
        >>> state.expect_each(site.spin().z()).round(12).tolist()
        [-0.5, 0.5]
        """
    def apply_consecutive(self, operator: _Term, first: int, **rules: Unpack[Truncation]) -> float:
        """As `apply`, on the sites from `first` on. It needs no braiding.

        Raises as `Hamiltonian.add` does, and `NumericalError` if the result is zero.
        """
    def apply_mpo(self, mpo: Mpo | Hamiltonian, **rules: Unpack[Truncation]) -> float:
        """Applies an MPO. The product is exact before it is truncated.

        Raises `SpaceMismatchError` if it is on other sites.
        """
    def save(self, path: Path) -> None:
        """As `TensorMap.save`."""
    @staticmethod
    def load(path: Path, symmetry: Symmetry | str | None = None) -> Mps:
        """Reads a saved state or a checkpoint, as `TensorMap.load` does."""

@final
class InfiniteMps(_State):
    """A normalized state of an infinite chain, from `vumps`. Sites count on through the cells.

    >>> site = mps.sites.Spin("SU2", 1)
    >>> h = mps.Hamiltonian.infinite([site])
    >>> h.add(1.0, site.exchange() + site.exchange() @ site.exchange() / 3, [0, 1])
    >>> mps.vumps(h, max_dim=2).state.save("aklt.npz")
    >>> assert np.isclose(mps.InfiniteMps.load("aklt.npz").correlation_length(1), 1 / np.log(3))
    """

    def correlation_length(self, sector: Label | None = None) -> float:
        """The number of sites over which correlations fall by `e`, if they carry this charge.

        Raises `NumericalError` if the transfer matrix does not converge.
        """
    def save(self, path: Path) -> None:
        """As `TensorMap.save`."""
    @staticmethod
    def load(path: Path, symmetry: Symmetry | str | None = None) -> InfiniteMps:
        """Reads what `save` wrote, as `TensorMap.load` does."""

def dmrg(
    mpo: Mpo | Hamiltonian,
    start: Mps,
    run: _Run,
    update: str,
    max_sweeps: int,
    tolerance: float | None,
    orthogonal_to: Iterable[Mps],
) -> tuple[Mps, float, bool, list[Sweep]] | None:
    """The fields of an `Eigenstate`. Of a team, only rank 0 gets them."""

def tdvp(
    mpo: Mpo | Hamiltonian, start: Mps, run: _Run, time: float, imaginary: bool, step: float
) -> tuple[Mps, float, float, float, bool] | None:
    """The first fields of an `Evolved`. Of a team, only rank 0 gets them."""

def tebd(
    mpo: Mpo | Hamiltonian,
    start: Mps,
    run: _Run,
    time: float,
    imaginary: bool,
    step: float,
    order: int,
) -> tuple[Mps, float, float, float, bool]:
    """The first fields of an `Evolved`."""

def vumps(
    mpo: Mpo | Hamiltonian,
    start: InfiniteMps | None,
    run: _Run,
    max_iterations: int,
    tolerance: float | None,
    left_unit: Label | None,
) -> tuple[InfiniteMps, float, float, float, bool]:
    """The first fields of an `InfiniteGroundState`."""
