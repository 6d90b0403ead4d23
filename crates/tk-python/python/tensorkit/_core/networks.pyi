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

        einsum("lsr*,lsq->r;q", a, a)
        einsum("left s right*, left s new -> right; new", a, a)

    Each letter is a label, or each word if a space stands between two. A label joins two legs, or
    is one of the result. `*` conjugates a tensor, and `;` ends a codomain. Without `->`, the result
    has the labels that stand once, in alphabetical order. Without legs it is still a tensor, whose
    `scalar()` is the number. `tensorkit.typing.NetworkOptions` has the keywords.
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
    """Two lines that cross in a planar network: an operand `W ⊗ V ← V ⊗ W` without numbers."""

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
        """The crossing as a tensor of numbers. It needs its spaces."""

@final
class Network:
    """Labels and options, before they meet any tensor."""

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
    """A network that is compiled for the spaces of its operands. `print` shows its steps."""

    @overload
    def run(self, *operands: _Plain) -> TensorMap:  # type: ignore[overload-overlap]
        """Contracts operands that have those spaces."""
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
    """A plan that holds some operands, moved and packed once. It suits a Krylov solver."""

    def run(self, *operands: _Plain) -> TensorMap:
        """Contracts the bound operands with the others, which are given in their order."""
