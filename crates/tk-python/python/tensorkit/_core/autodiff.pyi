from collections.abc import Callable, Iterable
from typing import Any, TypeAlias, TypeVar, final, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..typing import Indices
from .tensors import DiagonalTensor, TensorMap, _Diagonal, _Tensor

_X = TypeVar("_X")
_Number: TypeAlias = complex | TrackedScalar
_Several: TypeAlias = list[Any] | tuple[Any, ...]

@final
class TrackedTensor(_Tensor[TrackedDiagonal, TrackedScalar, TrackedScalar]):
    """A tensor that remembers how it came about, so that a gradient can flow back through it.

    A copy shares that history. A pickle drops it, and comes back as a new variable.

    >>> v = tk.Space("U1", {0: 2, 1: 1})
    >>> a = tk.TensorMap.random([v], [v], rng=1)
    >>> x = tk.autodiff.variable(a)
    >>> assert x.value == a and ((x @ x).trace().gradient(x) - 2 * a.adjoint()).norm() < 1e-12
    """

    @property
    def value(self) -> TensorMap:
        """The plain value. No gradient flows through what is computed from it."""

@final
class TrackedDiagonal(_Diagonal[TrackedTensor, TrackedScalar, TrackedScalar]):
    """A diagonal tensor that remembers how it came about.

    The singular values of a complex tensor have its `dtype`, so take `.real` of their trace.

    >>> v = tk.Space("U1", {0: 2, 1: 1})
    >>> a = tk.TensorMap.random([v], [v], rng=1)
    >>> x = tk.autodiff.variable(a)
    >>> values = x.svd_values()
    >>> assert (values.value - a.svd_values()).norm() < 1e-12
    >>> assert (values.trace().gradient(x) - a.project_isometric()).norm() < 1e-12
    """

    @property
    def value(self) -> DiagonalTensor:
        """The plain value. No gradient flows through what is computed from it."""

@final
class TrackedScalar:
    """A number that remembers how it came about. `numpy.exp`, `log` and `sqrt` take it.

    It does not convert to `float`, which would lose the gradient unnoticed.

    >>> z = tk.autodiff.variable(3 + 4j)
    >>> length = (z * z.conjugate()).real.sqrt()
    >>> length.value, np.round(length.log().exp().gradient(z), 12).item(), z.imag.value
    (5.0, (0.6+0.8j), 4.0)
    """

    def __neg__(self) -> TrackedScalar: ...
    def __abs__(self) -> TrackedScalar: ...
    def __add__(self, other: _Number, /) -> TrackedScalar: ...
    def __radd__(self, other: _Number, /) -> TrackedScalar: ...
    def __sub__(self, other: _Number, /) -> TrackedScalar: ...
    def __rsub__(self, other: _Number, /) -> TrackedScalar: ...
    def __mul__(self, other: _Number, /) -> TrackedScalar: ...
    def __rmul__(self, other: _Number, /) -> TrackedScalar: ...
    def __truediv__(self, other: _Number, /) -> TrackedScalar: ...
    def __rtruediv__(self, other: _Number, /) -> TrackedScalar: ...
    def __pow__(self, exponent: float, modulus: None = None, /) -> TrackedScalar: ...
    def __copy__(self) -> TrackedScalar: ...
    def __deepcopy__(self, memo: object) -> TrackedScalar: ...
    @property
    def value(self) -> Any:
        """The plain `float` or `complex`."""
    @overload
    def gradient(self, inputs: TrackedTensor, *, broadening: float | None = None) -> TensorMap:
        """The gradient of this real number by each input, in its space and of its type.

        Factorizations divide exactly by the gap `Δ` between two values. With a `broadening` they
        use `Δ / (Δ² + η²)`, where `η` is that fraction of the largest value. That gets past a cut
        between equal values, but is no longer the exact gradient.

        Raises `TypeError` if the number is complex, and `NumericalError` if it has no
        derivative.
        """
    @overload
    def gradient(
        self, inputs: TrackedDiagonal | TrackedScalar | _Several, *, broadening: float | None = None
    ) -> Any: ...
    @property
    def real(self) -> TrackedScalar:
        """The real part."""
    @property
    def imag(self) -> TrackedScalar:
        """The imaginary part."""
    def conjugate(self) -> TrackedScalar:
        """The complex conjugate."""
    def exp(self) -> TrackedScalar:
        """The exponential."""
    def log(self) -> TrackedScalar:
        """The principal logarithm."""
    def sqrt(self) -> TrackedScalar:
        """The principal square root."""

@overload
def variable(values: TensorMap | TrackedTensor) -> TrackedTensor:
    """New variables with these values, by which gradients can be taken.

    >>> x, y = tk.autodiff.variable([2.0, 3.0])
    >>> (x * y).gradient([x, y])
    [3.0, 2.0]
    """

@overload
def variable(values: DiagonalTensor | TrackedDiagonal) -> TrackedDiagonal: ...
@overload
def variable(values: _Number) -> TrackedScalar: ...
@overload
def variable(values: _Several) -> Any: ...
def stop_gradient(values: Any) -> Any:
    """The same values as tracked constants.

    >>> x = tk.autodiff.variable(3.0)
    >>> (x * tk.autodiff.stop_gradient(x)).gradient(x)
    3.0
    """

def checkpoint(inputs: Any, function: Callable[[Any], _X]) -> _X:
    """`function(inputs)`, which runs again for the gradient, and so keeps nothing in between.

    It may use no other tracked values.

    >>> x = tk.autodiff.variable(3.0)
    >>> tk.autodiff.checkpoint(x, lambda x: x * x).gradient(x)
    6.0
    """

def fixed_point(
    start: Any, step: Callable[[Any], _X], *, tolerance: float = 1e-10, max_steps: int = 1000
) -> _X:
    """Repeats `step` until `x = step(x)`, up to `tolerance` times the norm.

    The result is a function of the tracked values that `step` uses, of which one step is kept.

    Raises `NumericalError` if it has not converged after `max_steps`.

    >>> a = tk.autodiff.variable(4.0)
    >>> root = tk.autodiff.fixed_point(1.0, lambda x: (x + a / x) / 2)
    >>> round(root.value, 8), round(root.gradient(a), 8)
    (2.0, 0.25)
    """

def fix_gauge(
    tensors: Iterable[TrackedTensor | TensorMap],
    previous: Iterable[TrackedTensor | TensorMap],
    bonds: Iterable[Indices],
) -> list[TrackedTensor]:
    """Changes the basis of each bond, so that the tensors come nearest to the previous ones.

    The step of a `fixed_point` ends with this. Each tensor has a bond as its first leg, and one as
    its whole domain. `bonds` numbers those two for each, and legs with one number change alike.

    Raises `SpaceMismatchError` if the legs with one number do not fit each other.

    >>> v = tk.Space("U1", {0: 2, 1: 1})
    >>> t = tk.TensorMap.random([v, v], [v], rng=1)
    >>> turn = tk.TensorMap.random_isometry([v], [v], rng=2)
    >>> turned = turn.outer(tk.TensorMap.identity([v])) @ t @ turn.adjoint()
    >>> [fixed] = tk.autodiff.fix_gauge([turned], [t], [(0, 0)])
    >>> assert (fixed.value - t).norm() < 1e-6
    """

def coordinates(values: Any) -> NDArray[np.float64]:
    """As `Objective.start`."""

def values_at(start: Any, coordinates: ArrayLike) -> Any:
    """As `Objective.at`."""

def value_and_gradient(
    start: Any,
    function: Callable[[Any], TrackedScalar],
    coordinates: ArrayLike,
    broadening: float | None,
) -> tuple[float, NDArray[np.float64]]:
    """Calls an `Objective`."""
