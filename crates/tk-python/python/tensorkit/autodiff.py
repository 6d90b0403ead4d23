"""Gradients through contractions and factorizations.

Write a function on tensors, and give it tracked ones, which `variable` makes. The gradient `g` of a
real `f` at `x` lives in the space of `x`, and has `f(x + δ) ≈ f(x) + g.inner(δ).real`.

Wherever one value is taken, so is a list or a tuple of tensors, diagonal tensors and numbers.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import autodiff as _core
from ._core.autodiff import (
    TrackedDiagonal,
    TrackedScalar,
    TrackedTensor,
    checkpoint,
    fix_gauge,
    fixed_point,
    stop_gradient,
    variable,
)

__all__ = [
    "Objective",
    "TrackedDiagonal",
    "TrackedScalar",
    "TrackedTensor",
    "checkpoint",
    "fix_gauge",
    "fixed_point",
    "stop_gradient",
    "variable",
]


class Objective:
    """A real function of tensors as one of a flat vector, for `scipy.optimize` and others.

    `function` gets tracked values in the spaces of `start`. The coordinates are the real and
    imaginary parts of their entries times `√d_c`, so that a dot product of coordinates is the inner
    product of the tensors. `broadening` is as for `TrackedScalar.gradient`.

    >>> import scipy.optimize
    >>> v = tk.Space("U1", {0: 2, 1: 1})
    >>> a = tk.TensorMap.random([v], [v], rng=1)
    >>> objective = tk.autodiff.Objective(0 * a, lambda x: (x - a).norm() ** 2)
    >>> found = scipy.optimize.minimize(objective, objective.start(), jac=True, method="L-BFGS-B")
    >>> assert (objective.at(found.x) - a).norm() < 1e-5
    """

    def __init__(
        self,
        start: Any,
        function: Callable[[Any], TrackedScalar],
        *,
        broadening: float | None = None,
    ) -> None:
        self._start = stop_gradient(start)
        self._function = function
        self._broadening = broadening

    def start(self) -> NDArray[np.float64]:
        """The coordinates of the start."""
        return _core.coordinates(self._start)

    def at(self, coordinates: ArrayLike) -> Any:
        """The plain values that have these coordinates.

        Raises `ArgumentError` if their number is wrong.
        """
        return _core.values_at(self._start, coordinates)

    def __call__(self, coordinates: ArrayLike) -> tuple[float, NDArray[np.float64]]:
        """The value of the function, and its gradient by the coordinates."""
        return _core.value_and_gradient(self._start, self._function, coordinates, self._broadening)

    def __repr__(self) -> str:
        return f"<Objective of {len(self.start())} coordinates>"
