"""The records that the extension returns. It fills their fields in order."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from ._core.mps import InfiniteMps, Mps
    from ._core.tensors import TensorMap

_Tensor = TypeVar("_Tensor")
_Diagonal = TypeVar("_Diagonal")
_Vector = TypeVar("_Vector")


@dataclass(frozen=True)
class Svd(Generic[_Tensor, _Diagonal]):
    """`t ≈ u @ s @ vh`, as which it also unpacks.

    `error` is the norm of the difference, `relative_error` that over the norm of `t`, and
    `discarded_weight` the square of that.
    """

    u: _Tensor
    s: _Diagonal
    vh: _Tensor
    error: float
    relative_error: float
    discarded_weight: float

    def __iter__(self) -> Iterator[Any]:
        return iter((self.u, self.s, self.vh))


@dataclass(frozen=True)
class Eigen(Generic[_Tensor, _Diagonal]):
    """`t @ vectors = vectors @ values`. It unpacks as `values, vectors`.

    The errors are those of the dropped values, as for `Svd`.
    """

    values: _Diagonal
    vectors: _Tensor
    error: float
    relative_error: float
    discarded_weight: float

    def __iter__(self) -> Iterator[Any]:
        return iter((self.values, self.vectors))


@dataclass(frozen=True)
class Projection:
    """The symmetric part of an array, and the norm of the rest."""

    tensor: TensorMap
    residual: float


@dataclass(frozen=True)
class Step:
    """One step of a `Plan`: its operations for real entries, and the size of its result."""

    formula: str
    flops: float
    entries: int


@dataclass(frozen=True)
class Stats:
    """The state of the cache. Hits and misses count from the last `clear`."""

    entries: int
    bytes: int
    budget: int
    hits: int
    misses: int


@dataclass(frozen=True, eq=False)
class Eigenpairs(Generic[_Vector]):
    """Eigenvalues in the order that was asked for, unit vectors, and each `‖A x − λ x‖`."""

    values: NDArray[Any]
    vectors: list[_Vector] = field(repr=False)
    residuals: NDArray[np.float64]
    applications: int
    converged: bool


@dataclass(frozen=True, eq=False)
class Exponential(Generic[_Vector]):
    """`exp(t A) v`, and an estimate of the norm of its error."""

    vector: _Vector
    error: float
    applications: int
    converged: bool


@dataclass(frozen=True, eq=False)
class Solution(Generic[_Vector]):
    """The `x` of `A x = b`, and `‖b − A x‖`."""

    vector: _Vector
    residual: float
    applications: int
    converged: bool


@dataclass(frozen=True)
class Sweep:
    """The state after one sweep of DMRG, there and back.

    `discarded_weight` is the largest at any bond, and `entropy` that of the middle bond.
    """

    number: int
    energy: float
    bond_dim: float
    discarded_weight: float
    entropy: float


@dataclass(frozen=True)
class TimeStep:
    """The state after one step of an evolution. The last two fields are as in `Evolved`."""

    number: int
    time: float
    bond_dim: float
    discarded_weight: float
    log_growth: float


@dataclass(frozen=True)
class Iteration:
    """The state after one iteration of VUMPS. The error of the energy is about `residual²`."""

    number: int
    energy_per_site: float
    bond_dim: float
    residual: float


@dataclass(frozen=True, eq=False)
class Eigenstate:
    """What `dmrg` has found. `converged` says that the energy has settled at this bond."""

    state: Mps
    energy: float
    converged: bool
    sweeps: list[Sweep] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Evolved:
    """The end of an evolution. The state has the norm of the start.

    `log_growth` is the logarithm of the factor by which the norm would have grown, and
    `discarded_weight` the sum of all weights that were discarded. `converged` says that the end was
    reached, and nothing of the errors of the step and of the truncation.
    """

    state: Mps
    time: float
    log_growth: float
    discarded_weight: float
    converged: bool
    steps: list[TimeStep] = field(repr=False)


@dataclass(frozen=True, eq=False)
class InfiniteGroundState:
    """What `vumps` has found. The residual is that of the last `Iteration`."""

    state: InfiniteMps
    energy_per_site: float
    discarded_weight: float
    residual: float
    converged: bool
    iterations: list[Iteration] = field(repr=False)
