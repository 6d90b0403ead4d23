from collections.abc import Iterable
from typing import TypeAlias, Unpack, final, overload

from .._results import Step
from ..typing import Indices, NetworkOptions
from .autodiff import TrackedDiagonal, TrackedTensor
from .spaces import HomSpace, Space
from .tensors import DiagonalTensor, TensorMap

_Plain: TypeAlias = TensorMap | DiagonalTensor | Crossing
_Operand: TypeAlias = _Plain | TrackedTensor | TrackedDiagonal

@overload
def einsum(notation: str, *operands: _Plain, **options: Unpack[NetworkOptions]) -> TensorMap:  # type: ignore[overload-overlap]
    """Contracts tensors by their labels, in the cheapest order that it finds.

    Each letter is a label, or each word if a space stands between two. A label joins two legs, or
    is one of the result. `*` conjugates a tensor, and `;` ends a codomain. Without `->`, the result
    has the labels that stand once, in alphabetical order. Without legs it is still a tensor, whose
    `scalar()` is the number. `tensorkit.typing.NetworkOptions` has the keywords.

    Raises `LegsError` if the labels do not pair up or fit the operands, `SpaceMismatchError` if two
    joined legs do not fit, `NotPlanarError` if lines cross in a planar network, and
    `UnsupportedError` if one of anyons is not `planar`.

    >>> v = tk.Space("U1", {0: 2, 1: 1})
    >>> t = tk.TensorMap.random([v, v], [v], rng=1)
    >>> assert (tk.einsum("lsr*,lsq->r;q", t, t) - t.adjoint() @ t).norm() < 1e-12
    >>> by_words = tk.einsum("left s bra*, left s ket -> bra; ket", t, t)
    >>> assert (by_words - t.adjoint() @ t).norm() < 1e-12
    """

@overload
def einsum(
    notation: str, *operands: _Operand, **options: Unpack[NetworkOptions]
) -> TrackedTensor: ...
@overload
def ncon(  # type: ignore[overload-overlap]
    operands: Iterable[_Plain],
    labels: Iterable[Iterable[int]],
    codomain_len: int | None = None,
    **options: Unpack[NetworkOptions],
) -> TensorMap:
    """Contracts tensors in the NCON convention, with an integer for each leg.

    A positive one joins two legs, and those are contracted in their order. `-1, -2, …` are the legs
    of the result, of which the first `codomain_len` make up its codomain: by default all.
    `tensorkit.typing.NetworkOptions` has the keywords.

    Raises as `einsum` does.

    >>> v = tk.Space("U1", {0: 2, 1: 1})
    >>> a = tk.TensorMap.random([v], [v], rng=1)
    >>> assert (tk.ncon([a, a], [[-1, 1], [1, -2]], 1) - a @ a).norm() < 1e-12
    """

@overload
def ncon(
    operands: Iterable[_Operand],
    labels: Iterable[Iterable[int]],
    codomain_len: int | None = None,
    **options: Unpack[NetworkOptions],
) -> TrackedTensor: ...

@final
class Crossing:
    """Two lines that cross in a planar network: an operand `W ⊗ V ← V ⊗ W` without numbers.

    >>> tau = tk.Space("Fibonacci", {"tau": 1})
    >>> one = tk.TensorMap.identity([tau, tau])
    >>> crossed = tk.einsum("abij,ijcd->ab;cd", tk.Crossing.over(), one, planar=True)
    >>> assert (crossed - tk.Crossing.under().of(tau, tau).adjoint().to_tensor()).norm() < 1e-12
    """

    @staticmethod
    def over() -> Crossing:
        """The crossing by the R symbols of `V` and `W`."""
    @staticmethod
    def under() -> Crossing:
        """The inverse of the over-crossing of `W` and `V`."""
    def of(self, v: Space, w: Space) -> Crossing:
        """Gives the spaces of the domain, where no neighbour in the network tells them."""
    def adjoint(self) -> Crossing:
        """The adjoint, which is the inverse."""
    def to_tensor(self) -> TensorMap:
        """The crossing as a tensor of numbers. It needs its spaces.

        Raises `ArgumentError` without them, and `UnsupportedError` without a braiding.
        """

@final
class Network:
    """Labels and options, before they meet any tensor.

    Raises as `tensorkit.einsum` does, once it knows of the fault.

    >>> v = tk.Space("U1", {0: 2, 1: 1})
    >>> a = tk.TensorMap.random([v], [v], rng=1)
    >>> by_names = tk.Network.einsum("ij,jk->i;k")
    >>> by_numbers = tk.Network.ncon([[-1, 1], [1, -2]], 1)
    >>> assert by_names.contract(a, a) == by_numbers.plan(a, a).run(a, a)
    >>> assert (by_names.bind([a, a], [0]).run(a) - a @ a).norm() < 1e-12
    """

    @staticmethod
    def einsum(notation: str, **options: Unpack[NetworkOptions]) -> Network:
        """The network that `tensorkit.einsum` would contract."""
    @staticmethod
    def ncon(
        labels: Iterable[Iterable[int]],
        codomain_len: int | None = None,
        **options: Unpack[NetworkOptions],
    ) -> Network:
        """The network that `tensorkit.ncon` would contract."""
    @overload
    def contract(self, *operands: _Plain) -> TensorMap:  # type: ignore[overload-overlap]
        """Contracts these operands. The plan is cached for their spaces."""
    @overload
    def contract(self, *operands: _Operand) -> TrackedTensor: ...
    def plan(self, *operands: _Operand | HomSpace | Space) -> Plan:
        """The plan for operands with these spaces. A `Space` stands for a diagonal tensor."""
    def bind(self, operands: Iterable[_Plain | HomSpace | Space], bound: Indices) -> BoundPlan:
        """The plan that holds the operands with these numbers. The others give their spaces."""

@final
class Plan:
    """A network that is compiled for the spaces of its operands. `print` shows its steps.

    >>> v = tk.Space("U1", {0: 2, 1: 1})
    >>> a = tk.TensorMap.random([v], [v], rng=1)
    >>> plan = tk.Network.einsum("ij,jk->i;k").plan(a.space, a.space)
    >>> plan.flops, len(plan.steps), plan.workspace, plan.space == plan.run(a, a).space
    (18.0, 1, 0, True)
    >>> assert "graph" in plan.to_dot()
    """

    @overload
    def run(self, *operands: _Plain) -> TensorMap:  # type: ignore[overload-overlap]
        """Contracts operands that have those spaces.

        Raises `SpaceMismatchError` for other spaces, and `ArgumentError` for another number of
        operands.
        """
    @overload
    def run(self, *operands: _Operand) -> TrackedTensor: ...
    @property
    def space(self) -> HomSpace:
        """The space of the result."""
    @property
    def steps(self) -> list[Step]:
        """The contractions, traces and braids, in order."""
    @property
    def flops(self) -> float:
        """The floating-point operations of all steps, for real entries."""
    @property
    def workspace(self) -> int:
        """The entries that intermediate results take at their peak."""
    def to_dot(self) -> str:
        """The network in the DOT language, which Graphviz draws."""

@final
class BoundPlan:
    """A plan that holds some operands, moved and packed once. It suits a Krylov solver.

    >>> v = tk.Space("U1", {0: 2, 1: 1})
    >>> a = tk.TensorMap.random([v], [v], rng=1)
    >>> sandwich = tk.Network.einsum("ij,jk,lk*->i;l").bind([a, a.space, a], [0, 2])
    >>> assert (sandwich.run(a) - a @ a @ a.adjoint()).norm() < 1e-12
    """

    def run(self, *operands: _Plain) -> TensorMap:
        """Contracts the bound operands with the others, which are given in their order.

        Raises `SpaceMismatchError` for other spaces, and `ArgumentError` for another number of
        operands.
        """
