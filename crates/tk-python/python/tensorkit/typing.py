"""The types of arguments, for annotations."""

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal, Protocol, SupportsIndex, TypeAlias, TypedDict, Union

from ._core.spaces import Space

if TYPE_CHECKING:
    from fractions import Fraction

    from numpy.random import Generator

__all__ = [
    "HasSpace",
    "Indices",
    "KrylovOptions",
    "Label",
    "NetworkOptions",
    "Path",
    "Rng",
    "Spaces",
    "Truncation",
]

#: A sector: `1`, `0.5` or `Fraction(1, 2)`, `"tau"`, `(1, 0)` for SU(3), `("odd", 1, 0.5)`.
Label: TypeAlias = Union[float, "Fraction", str, tuple["Label", ...]]
#: The numbers of some legs or sites, from 0, or one such number.
Indices: TypeAlias = SupportsIndex | Iterable[SupportsIndex]
#: A seed, a generator to draw one from, or `None` for a new one each time.
Rng: TypeAlias = Union[int, "Generator", None]
Path: TypeAlias = str | os.PathLike[str]


class HasSpace(Protocol):
    """A site or a basis, which can stand for its space."""

    @property
    def space(self) -> Space: ...


#: The spaces of some legs or sites, or of one.
Spaces: TypeAlias = Space | HasSpace | Iterable[Space | HasSpace]


class Truncation(TypedDict, total=False):
    """The keywords that choose among singular values or eigenvalues, across all sectors at once.

    A value is kept if all rules keep it. Each counts as often as the dimension of its sector.

    - `max_dim`: the largest dimension of the bond.
    - `within`: a space, which has the most copies of each sector.
    - `threshold`, `relative_threshold`: drops values up to this, or this fraction of the largest.
    - `error`, `relative_error`: drops the smallest, as long as their norm is at most this, or this
      fraction of the norm of all.
    - `discarded_weight`: the square of `relative_error`.
    - `keep_if`: a function of the sector and the value.
    - `min_dim`: takes back what a tolerance has dropped, up to this dimension.
    - `whole_multiplets`: never cuts between values that differ by at most this fraction.
    """

    max_dim: int | None
    within: Space | None
    threshold: float | None
    relative_threshold: float | None
    error: float | None
    relative_error: float | None
    discarded_weight: float | None
    keep_if: Callable[[Any, float], object] | None
    min_dim: int | None
    whole_multiplets: float | None


class NetworkOptions(TypedDict, total=False):
    """The keywords of a network.

    - `planar`: contracts in the plane, as anyons need. Lines cross only at a `Crossing`.
    - `conjugate`: the numbers of the operands that are conjugated. Each label stays on its leg.
    - `order`: the labels that are contracted first, in this order.
    - `search`: or how to find the order. `einsum` has "auto", and `ncon` follows its labels.
    - `max_intermediate`: the most entries that an intermediate result may have.
    """

    planar: bool
    conjugate: Indices
    order: Iterable[int | str] | None
    search: Literal["auto", "greedy", "optimal"] | None
    max_intermediate: int | None


class KrylovOptions(TypedDict, total=False):
    """The keywords of a solver. It has converged once it meets any of the three tolerances.

    - `tolerance`: the residual as a fraction of the problem's scale, by default 2e-12.
    - `absolute_tolerance`: the residual itself.
    - `reduction`: the residual as a fraction of that of the start.
    - `basis`: the number of vectors at which it restarts, by default 30.
    - `max_applications`: how often the operator is applied at most, by default 10,000.
    - `assume_hermitian`: does not refuse an operator that is not quite Hermitian.
    """

    tolerance: float
    absolute_tolerance: float
    reduction: float
    basis: int
    max_applications: int
    assume_hermitian: bool
