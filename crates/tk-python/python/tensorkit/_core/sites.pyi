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

    >>> c = mps.sites.Fermion("fZ2").annihilate()
    >>> (c @ c.adjoint() + c.adjoint() @ c).to_matrix().tolist()
    [[1.0, 0.0], [0.0, 1.0]]
    >>> c.kron(c).plus_adjoint().to_tensor().is_hermitian()
    True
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
        """The matrix in the basis `(c₁†)ⁿ¹ (c₂†)ⁿ² … |0⟩`, where the first site runs slowest.

        Raises `TooLargeError` beyond 4096 rows.
        """
    def to_tensor(self) -> TensorMap:
        """The map from its sites to themselves. It must have the symmetry.

        Raises `NotSymmetricError` if it does not.
        """

@disjoint_base
class Site:
    """A site of your own. `states` has the sector of each state, as for `tensorkit.Basis`.

    States with fermionic sectors are fermions.

    Raises `ArgumentError` if there is no state, or a multiplet is not named once for each of its
    states.

    >>> t_j = mps.sites.Site("fZ2xU1xSU2", [("even", 0, 0), ("odd", 1, 0.5), ("odd", 1, 0.5)])
    >>> number = t_j.identity() - t_j.operator(np.diag([1, 0, 0]))
    >>> t_j.space.dim, len(t_j.states), mps.Mps.product([t_j.state(0)]).expect(number, 0)
    (3, 3, 0.0)
    """

    def __new__(cls, symmetry: Symmetry | str, states: Iterable[Label]) -> Self: ...
    @property
    def space(self) -> Space:
        """The space that the states span."""
    @property
    def states(self) -> list[Any]:
        """The sector of each state."""
    def operator(self, matrix: ArrayLike) -> Operator:
        """The operator with this matrix, in the order of the states.

        Raises `SpaceMismatchError` if it has another size than the site.
        """
    def identity(self) -> Operator:
        """The identity."""
    def state(self, index: int) -> TensorMap:
        """The state with this number, for `Mps.product`. It may not be part of a multiplet.

        Raises `NotSymmetricError` if it is, and `ArgumentError` if there is no such state.
        """

@final
class SpinVector:
    """The components of the spin of one site.

    >>> s = mps.sites.Spin("Trivial", 1).spin()
    >>> assert np.allclose((s.x() @ s.y() - s.y() @ s.x()).to_matrix(), 1j * s.z().to_matrix())
    >>> assert np.allclose((s.raising() + s.lowering()).to_matrix(), 2 * s.x().to_matrix())
    >>> s.dot(s).to_matrix().shape
    (9, 9)
    """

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
    """A spin `S`, with its states from `Sᶻ = S` down to `−S`.

    Raises `ArgumentError` unless the spin is a multiple of ½ from 0 to 31.5, and `UnsupportedError`
    if the symmetry does not suit it.

    >>> site = mps.sites.Spin("SU2", 0.5)
    >>> site.exchange().to_tensor().entries().round(12).tolist()
    [-0.75, 0.25]
    >>> site.spin().z().to_matrix().tolist()
    [[0.5, 0.0], [0.0, -0.5]]
    """

    def __new__(cls, symmetry: Symmetry | str, spin: float | Fraction) -> Self: ...
    def spin(self) -> SpinVector:
        """The components of the spin."""
    def exchange(self) -> Operator:
        """`S·S` on two such sites."""

@final
class Boson(Site):
    """A site whose state `n` holds `n` bosons, up to `max_occupation`.

    Raises `ArgumentError` unless that is from 1 to 63, and `UnsupportedError` if the symmetry does
    not suit it.

    >>> site = mps.sites.Boson("U1", 2, filling=1)
    >>> b = site.annihilate()
    >>> site.states, site.hopping().to_matrix().shape
    ([-1, 0, 1], (9, 9))
    >>> assert np.allclose((b.adjoint() @ b).to_matrix(), site.number().to_matrix())
    """

    def __new__(
        cls, symmetry: Symmetry | str, max_occupation: int, filling: float | Fraction = 0
    ) -> Self: ...
    def annihilate(self) -> Operator:
        """`b`. Its adjoint creates a boson."""
    def number(self) -> Operator:
        """`b† b`."""
    def hopping(self) -> Operator:
        """`b₁† b₂ + b₂† b₁`."""

@final
class Fermion(Site):
    """A site that is empty in state 0, and holds a fermion in state 1.

    Raises `UnsupportedError` if the symmetry does not suit it.

    >>> site = mps.sites.Fermion("fU1")
    >>> c = site.annihilate()
    >>> assert site.hopping().to_tensor() == c.adjoint().kron(c).plus_adjoint().to_tensor()
    >>> site.number().to_matrix().diagonal().tolist()
    [0.0, 1.0]
    """

    def __new__(cls, symmetry: Symmetry | str, filling: float | Fraction = 0) -> Self: ...
    def annihilate(self) -> Operator:
        """`c`. Its adjoint creates a fermion."""
    def number(self) -> Operator:
        """`c† c`."""
    def hopping(self) -> Operator:
        """`c₁† c₂ + c₂† c₁`."""

@final
class Electron(Site):
    """A site with the states `↑↓`, `↑`, `↓` and empty, in that order.

    Raises `UnsupportedError` if the symmetry does not suit it.

    >>> site = mps.sites.Electron("fZ2xU1xU1")
    >>> state = mps.Mps.product([site.occupied("up", "down"), site.occupied("down")])
    >>> up = site.annihilate("up")
    >>> for each in [site.number(), site.double_occupancy(), up.adjoint() @ up, site.spin().z()]:
    ...     print(state.expect_each(each).tolist())
    [2.0, 1.0]
    [1.0, 0.0]
    [1.0, 0.0]
    [0.0, -0.5]
    """

    def __new__(cls, symmetry: Symmetry | str, filling: float | Fraction = 0) -> Self: ...
    def without_double_occupancy(self) -> Electron:
        """The site of the t-J model, with the states `↑`, `↓` and empty.

        Raises `ArgumentError` under a charge SU(2).

        >>> site = mps.sites.Electron("fZ2xU1xSU2").without_double_occupancy()
        >>> h = mps.Hamiltonian([site] * 2)
        >>> h.add(-1.0, site.hopping(), [0, 1])
        >>> h.add(0.4, site.exchange() - site.number().kron(site.number()) / 4, [0, 1])
        """
    def other_sublattice(self) -> Electron:
        """The same site with the opposite sign of `↑↓`, to which hopping has a charge SU(2).

        >>> a = mps.sites.Electron("fZ2xSU2xSU2")
        >>> h = mps.Hamiltonian([a] * 2)
        >>> h.add(-1.0, a.transfer_from(a.other_sublattice()).plus_adjoint(), [0, 1])
        >>> h.add(8.0, a.symmetric_repulsion(), 0)
        """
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
        """The state with electrons of these flavours, for `Mps.product`.

        Raises `ArgumentError` if the site has no such state, and `NotSymmetricError` if it is part
        of a multiplet.
        """

@final
class Irrep:
    """A site that holds one irrep of SU(N), given by its Dynkin labels.

    Raises `ArgumentError` for any other symmetry.

    >>> site = mps.sites.Irrep("SU3", (1, 0))
    >>> site.space.dim, len(site.exchange().entries()), len(site.restrict("U1xU1").space.sectors)
    (3, 2, 3)
    """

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
    """A site that holds one sector of any symmetry.

    >>> site = mps.sites.Anyon("Fibonacci", "tau")
    >>> site.space.sectors, site.projector("1").trace()
    ({'τ': 1}, 1.0)
    """

    def __new__(cls, symmetry: Symmetry | str, sector: Label) -> Self: ...
    @property
    def space(self) -> Space:
        """Its space."""
    def projector(self, channel: Label) -> TensorMap:
        """The projector of two such sites on the states in which they fuse to `channel`.

        Raises `FusionError` if they cannot.
        """
