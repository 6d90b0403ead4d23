from collections.abc import Iterable
from fractions import Fraction
from typing import Any, ClassVar, Literal, Self, TypeAlias, final

from numpy.typing import ArrayLike, NDArray
from typing_extensions import disjoint_base

from ..typing import Label
from .spaces import Space, Symmetry
from .tensors import TensorMap

_Flavour: TypeAlias = Literal["up", "down"]

@final
class Operator:
    """An operator on one site or on several, which need not have the symmetry.

    `+` and `@` combine operators on the same sites, `kron` goes on to the next, and `*` scales.
    """

    __array_ufunc__: ClassVar[None]
    def __neg__(self) -> Operator: ...
    def __add__(self, other: Operator, /) -> Operator: ...
    def __radd__(self, other: Literal[0], /) -> Operator: ...
    def __sub__(self, other: Operator, /) -> Operator: ...
    def __matmul__(self, other: Operator, /) -> Operator: ...
    def __mul__(self, other: complex, /) -> Operator: ...
    def __rmul__(self, other: complex, /) -> Operator: ...
    def __truediv__(self, other: complex, /) -> Operator: ...
    def kron(self, other: Operator) -> Operator:
        """This operator on the first sites times the other on the next, with fermions' signs."""
    def adjoint(self) -> Operator:
        """The adjoint."""
    def plus_adjoint(self) -> Operator:
        """The sum of the operator and its adjoint."""
    def to_matrix(self) -> NDArray[Any]:
        """The matrix in the basis `(c₁†)ⁿ¹ (c₂†)ⁿ² … |0⟩`, where the first site runs slowest."""
    def to_tensor(self) -> TensorMap:
        """The map from its sites to themselves. It must have the symmetry."""

@disjoint_base
class Site:
    """A site of your own. `states` has the sector of each state, as for `tensorkit.Basis`.

    States with fermionic sectors are fermions.
    """

    def __new__(cls, symmetry: Symmetry | str, states: Iterable[Label]) -> Self: ...
    @property
    def space(self) -> Space:
        """The space that the states span."""
    @property
    def states(self) -> list[Any]:
        """The sector of each state."""
    def operator(self, matrix: ArrayLike) -> Operator:
        """The operator with this matrix, in the order of the states."""
    def identity(self) -> Operator:
        """The identity."""
    def state(self, index: int) -> TensorMap:
        """The state with this number, for `Mps.product`. It may not be part of a multiplet."""

@final
class SpinVector:
    """The components of the spin of one site."""

    def x(self) -> Operator:
        """`Sˣ`."""
    def y(self) -> Operator:
        """`Sʸ`."""
    def z(self) -> Operator:
        """`Sᶻ`."""
    def raising(self) -> Operator:
        """`S⁺`."""
    def lowering(self) -> Operator:
        """`S⁻`."""
    def dot(self, other: SpinVector) -> Operator:
        """`S·S` on two sites: this one, and then that of the other."""

@final
class Spin(Site):
    """A spin `S`, with its states from `Sᶻ = S` down to `−S`."""

    def __new__(cls, symmetry: Symmetry | str, spin: float | Fraction) -> Self: ...
    def spin(self) -> SpinVector:
        """The components of the spin."""
    def exchange(self) -> Operator:
        """`S·S` on two such sites."""

@final
class Boson(Site):
    """A site whose state `n` holds `n` bosons, up to `most`."""

    def __new__(
        cls, symmetry: Symmetry | str, most: int, filling: float | Fraction = 0
    ) -> Self: ...
    def annihilate(self) -> Operator:
        """`b`. Its adjoint creates a boson."""
    def number(self) -> Operator:
        """`b† b`."""
    def hopping(self) -> Operator:
        """`b₁† b₂ + b₂† b₁`."""

@final
class Fermion(Site):
    """A site that is empty in state 0, and holds a fermion in state 1."""

    def __new__(cls, symmetry: Symmetry | str, filling: float | Fraction = 0) -> Self: ...
    def annihilate(self) -> Operator:
        """`c`. Its adjoint creates a fermion."""
    def number(self) -> Operator:
        """`c† c`."""
    def hopping(self) -> Operator:
        """`c₁† c₂ + c₂† c₁`."""

@final
class Electron(Site):
    """A site with the states `↑↓`, `↑`, `↓` and empty, in that order."""

    def __new__(cls, symmetry: Symmetry | str, filling: float | Fraction = 0) -> Self: ...
    def without_double_occupancy(self) -> Electron:
        """The site of the t-J model, with the states `↑`, `↓` and empty."""
    def other_sublattice(self) -> Electron:
        """The same site with the opposite sign of `↑↓`, to which hopping has a charge SU(2)."""
    def annihilate(self, flavour: _Flavour) -> Operator:
        """`c↑` or `c↓`. Its adjoint creates an electron."""
    def number(self) -> Operator:
        """`n↑ + n↓`."""
    def double_occupancy(self) -> Operator:
        """`n↑ n↓`."""
    def symmetric_repulsion(self) -> Operator:
        """`(n↑ − ½)(n↓ − ½)`, which keeps the charge SU(2)."""
    def spin(self) -> SpinVector:
        """The components of the spin."""
    def exchange(self) -> Operator:
        """`S·S` on two such sites."""
    def hopping(self) -> Operator:
        """`Σ_σ c₁σ† c₂σ + c₂σ† c₁σ` on two such sites."""
    def transfer_from(self, other: Electron) -> Operator:
        """`Σ_σ c₁σ† c₂σ`, where the second site is the other."""
    def occupied(self, *flavours: _Flavour) -> TensorMap:
        """The state with electrons of these flavours, for `Mps.product`."""

@final
class Irrep:
    """A site that holds one irrep of SU(N), given by its Dynkin labels."""

    def __new__(cls, symmetry: Symmetry | str, irrep: Label) -> Self: ...
    def restrict(self, subgroup: Symmetry | str) -> Irrep:
        """The same site under a subgroup, as for `TensorMap.restrict`."""
    @property
    def space(self) -> Space:
        """Its space."""
    def exchange(self) -> TensorMap:
        """`Σ_a Tᵃ Tᵃ` on two such sites, where `tr Tᵃ Tᵇ = δ / 2` in the fundamental irrep."""

@final
class Anyon:
    """A site that holds one sector of any symmetry."""

    def __new__(cls, symmetry: Symmetry | str, sector: Label) -> Self: ...
    @property
    def space(self) -> Space:
        """Its space."""
    def projector(self, channel: Label) -> TensorMap:
        """The projector of two such sites on the states in which they fuse to `channel`."""
