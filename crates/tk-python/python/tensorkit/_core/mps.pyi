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
    """

    @staticmethod
    def chain(length: int) -> Lattice:
        """An open chain."""
    @staticmethod
    def ladder(length: int, legs: int) -> Lattice:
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
    """A sum of terms on a chain of these sites, which starts as zero. It need not be Hermitian."""

    def __new__(cls, sites: Spaces) -> Self: ...
    def __copy__(self) -> Hamiltonian: ...
    def __setstate__(self, calls: tuple[Any, ...]) -> None: ...
    @staticmethod
    def infinite(cell: Spaces) -> Hamiltonian:
        """One whose terms repeat in every cell. Sites count on through the next cells."""
    @property
    def sites(self) -> list[Space]:
        """The space of each site, or of those of the unit cell."""
    def add(self, coefficient: complex, operator: _Term, sites: Indices) -> None:
        """Adds a multiple of an operator, whose legs act on these sites: near or far, in any order.

        Fermions get their signs, and legs on one site are multiplied as they were written.
        """
    def add_consecutive(self, coefficient: complex, operator: _Term, first: int) -> None:
        """As `add`, on the sites from `first` on. It needs no braiding."""
    def with_ancillas(self) -> Hamiltonian:
        """The same terms for `Mps.infinite_temperature`, where site `i` has become `2 i`."""
    def to_mpo(self, *, error: float = 0.0) -> Mpo:
        """The matrix product operator, real if it can be. With an `error` it may be narrower."""

@final
class Mpo:
    """A matrix product operator, from `Hamiltonian.to_mpo`."""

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
        """An equal state, which shares the entries."""
    def expect(self, operator: _Term, sites: Indices) -> Any:
        """The expectation value of an operator, on sites as for `Hamiltonian.add`.

        It is that of the normalized state, and a `complex` if the state or the operator is.
        """
    def expect_each(self, operator: _Term) -> NDArray[Any]:
        """The expectation value on each site, or on each run of as many neighbours as it needs."""
    def correlations(self, operator: _Term, sites: Indices | None = None) -> NDArray[Any]:
        """The matrix of the expectation values on each pair of these sites, by default of all."""
    def schmidt_values(self) -> list[DiagonalTensor]:
        """The Schmidt values of the bond to the right of each site, but for the last of a chain."""
    def entropies(self) -> NDArray[np.float64]:
        """The entanglement entropy of each of those bonds."""

@final
class Mps(_State):
    """A matrix product state of a finite chain, in canonical form.

    Methods that change it do so in place, or not at all if they fail. Their `rules` are those of
    `tensorkit.typing.Truncation`, and they return the sum of the discarded weights.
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
        """
    @staticmethod
    def product(factors: Iterable[TensorMap]) -> Mps:
        """The normalized product of states of one site or several, such as `Site.state` gives."""
    @staticmethod
    def from_tensors(tensors: Iterable[TensorMap]) -> Mps:
        """The state with these `tensors`, in any gauge. The last bond is the total charge."""
    @staticmethod
    def infinite_temperature(sites: Spaces) -> Mps:
        """The purified state of infinite temperature: each site is followed by its dual."""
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
        """`⟨self|other⟩`, with their norms."""
    def expect_mpo(self, mpo: Mpo | Hamiltonian) -> Any:
        """The expectation value of an MPO, such as the energy."""
    def variance(self, mpo: Mpo | Hamiltonian) -> float:
        """`‖(H − ⟨H⟩) ψ‖²`, which is zero for an eigenstate."""
    def to_tensor(self) -> TensorMap:
        """The whole state as one tensor, `sites ← charge`."""
    def to_dense(self, sites: Spaces) -> NDArray[Any]:
        """The amplitudes in the states of these sites, of which the first runs slowest."""
    def move_centre(self, site: int) -> None:
        """Changes the gauge, so that this site is the centre."""
    def normalize(self) -> float:
        """Divides by the norm, and returns that."""
    def scale(self, factor: complex) -> None:
        """Multiplies by a number."""
    def add_scaled(self, factor: complex, other: Mps) -> None:
        """Adds a multiple of another state. The bonds add up, so `compress` the sum."""
    def compress(self, **rules: Unpack[Truncation]) -> float:
        """Truncates every bond, and keeps the norm."""
    def apply(self, operator: _Term, sites: Indices, **rules: Unpack[Truncation]) -> float:
        """Applies a gate or another operator, on sites as for `Hamiltonian.add`."""
    def apply_consecutive(self, operator: _Term, first: int, **rules: Unpack[Truncation]) -> float:
        """As `apply`, on the sites from `first` on. It needs no braiding."""
    def apply_mpo(self, mpo: Mpo | Hamiltonian, **rules: Unpack[Truncation]) -> float:
        """Applies an MPO. The product is exact before it is truncated."""
    def save(self, path: Path) -> None:
        """As `TensorMap.save`."""
    @staticmethod
    def load(path: Path, symmetry: Symmetry | str | None = None) -> Mps:
        """Reads a saved state or a checkpoint, as `TensorMap.load` does."""

@final
class InfiniteMps(_State):
    """A normalized state of an infinite chain, from `vumps`. Sites count on through the cells."""

    def correlation_length(self, sector: Label | None = None) -> float:
        """The number of sites over which correlations fall by `e`, if they carry this charge."""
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
