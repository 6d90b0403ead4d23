"""What the extension asks NumPy about its arguments."""

import numbers
import operator
import os
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import ArgumentError


def exact(given: Any) -> NDArray[np.float64] | NDArray[np.complex128]:
    """The same numbers as an aligned, row-major array of float64 or complex128."""
    masks = sys.modules.get("numpy.ma")
    if masks is not None and masks.is_masked(given):
        raise ArgumentError("the array has masked entries: fill them first")
    array = np.asarray(given)
    if array.dtype.kind == "O" and all(isinstance(x, numbers.Complex) for x in array.flat):
        is_complex = not all(isinstance(x, numbers.Real) for x in array.flat)
    elif array.dtype.kind in "biufc":
        is_complex = array.dtype.kind == "c"
    else:
        raise TypeError(f"expected an array of numbers, not of {array.dtype}")
    dtype = np.dtype(np.complex128 if is_complex else np.float64)
    try:
        with np.errstate(over="ignore", under="ignore"):
            converted: NDArray[Any] = np.require(array, dtype, ["C_CONTIGUOUS", "ALIGNED"])
    except OverflowError:
        raise ArgumentError(f"an entry is too large for {dtype}") from None
    if not _is_same(array, converted):
        raise ArgumentError(
            f"entries of the type {array.dtype} would be rounded: to allow that, "
            f"call `.astype({dtype.name!r})` first"
        )
    return converted


def _is_same(array: NDArray[Any], converted: NDArray[Any]) -> bool:
    kind = array.dtype.kind
    if kind == "O" or (kind in "iu" and np.any(np.abs(converted) >= 2.0**53)):
        # NumPy would round the integers before it compares them, and Python does not.
        array, converted = array.astype(object), converted.astype(object)
    elif np.can_cast(array.dtype, converted.dtype):
        return True
    return bool(np.all((array == converted) | (array != array)))


def number(given: object) -> float | complex | None:
    """A number of any class as a built-in one, and else nothing."""
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given.item()
    if isinstance(given, numbers.Real):
        return float(given)
    return complex(given) if isinstance(given, numbers.Complex) else None


def seed(rng: Any) -> int:
    """The seed that an argument `rng` stands for."""
    if rng is None:
        return int.from_bytes(os.urandom(8))
    if not isinstance(rng, numbers.Integral):
        if not isinstance(rng, np.random.Generator):
            raise TypeError(f"`rng` is an integer or a NumPy Generator, not {type(rng).__name__}")
        return int.from_bytes(rng.bytes(8))
    if not 0 <= operator.index(rng) < 2**64:
        raise ArgumentError("a seed must be from 0 to below 2⁶⁴")
    return operator.index(rng)
