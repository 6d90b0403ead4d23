"""The exceptions of tensorkit. Each also derives from the built-in one that fits."""

import errno
import re
import warnings
from typing import Protocol

from numpy.linalg import LinAlgError

__all__ = [
    "ArgumentError",
    "AxiomError",
    "ConvergenceWarning",
    "Error",
    "FormatError",
    "FusionError",
    "IoError",
    "LegsError",
    "MissingFileError",
    "NotPlanarError",
    "NotRealError",
    "NotSymmetricError",
    "NumericalError",
    "OtherRankError",
    "ParseError",
    "SpaceMismatchError",
    "TooLargeError",
    "UnsupportedError",
]


class Error(Exception):
    """The base of all the others."""


class ParseError(Error, ValueError):
    """A name, a label or a notation means nothing."""


class FusionError(Error, ValueError):
    """Sectors cannot be fused: they belong to different symmetries, or a charge overflows."""


class AxiomError(Error, ValueError):
    """The data of a category is incomplete or breaks an axiom."""


class SpaceMismatchError(Error, ValueError):
    """Spaces or shapes that must agree do not."""


class LegsError(Error, ValueError):
    """A list of legs or labels is not valid."""


class NotPlanarError(Error, ValueError):
    """A diagram that must be planar is not."""


class NotSymmetricError(Error, ValueError):
    """An array or an operator lacks the symmetry."""


class NotRealError(Error, ValueError):
    """A number must be real, and is not."""


class ArgumentError(Error, ValueError):
    """An argument is outside its range."""


class TooLargeError(Error, MemoryError):
    """A stated limit, or the memory, is exceeded."""


class NumericalError(Error, LinAlgError):
    """The entries do not allow the operation: NaN, a singular or a non-Hermitian map."""


class UnsupportedError(Error, TypeError):
    """The symmetry lacks what the operation needs: a braiding, or a dense form."""


class OtherRankError(Error, RuntimeError):
    """Another rank of MPI was given other work, or has failed outside the library."""


class IoError(Error, OSError):
    """A file cannot be read or written."""


class MissingFileError(IoError, FileNotFoundError):
    """A file or its folder does not exist."""


class FormatError(Error, OSError, ValueError):
    """A file is damaged, or holds something else than was asked for."""


class ConvergenceWarning(RuntimeWarning):
    """A solver has ended before it converged. Its result is the best that it has found."""


# The library's advice names its Rust items.
_IN_PYTHON = {
    "`load_with`": "`load`",
    "a planar network with `over` and `under`": "`planar=True` with a `Crossing`",
    "`over` or `under`": "a `Crossing`",
    "`block`, `sub_block` and `from_fn`": "`block` and `sub_block`",
    "use `read_npy`": "use `numpy.load` and `TensorMap.from_dense`",
    "make the symmetry `from` that": "use `Symmetry.from_table` or `from_permutations`",
    "make the symmetry `from` a group": "use `Symmetry.from_permutations`",
    "count the charge from a `Filling`": "give the site a `filling`",
    "the table of `mps::sites`": "`help(tensorkit.mps.sites)`",
    " (feature `sun`)": "",
    " (feature `groups`)": "",
}


def _exception(kind: str, message: str) -> Error:
    """The exception for an error of the library, whose kind has this name."""
    for rust, python in _IN_PYTHON.items():
        message = message.replace(rust, python)
    message = re.sub(r"(`\w+)::(\w+`)", r"\1.\2", message)
    if kind == "Io" and (code := re.search(r" \(os error (\d+)\)", message)):
        number = int(code[1])
        failure = MissingFileError if number == errno.ENOENT else IoError
        return failure(number, message.replace(code[0], ""))
    exception: type[Error] = globals().get(f"{kind}Error", Error)
    return exception(message)


class _Result(Protocol):
    @property
    def converged(self) -> bool: ...


def _warn_unless_converged(solver: str, result: _Result, stacklevel: int) -> None:
    if not result.converged:
        warnings.warn(f"{solver} has not converged", ConvergenceWarning, stacklevel=stacklevel)
