from collections.abc import Callable
from typing import Literal, TypeAlias, TypeVar, Unpack

from .._results import Eigenpairs, Exponential, Solution
from ..typing import KrylovOptions

_V = TypeVar("_V")
_Which: TypeAlias = Literal["lowest", "highest", "largest"]

def lanczos(
    operator: Callable[[_V], _V],
    start: _V,
    which: _Which = "lowest",
    count: int = 1,
    **options: Unpack[KrylovOptions],
) -> Eigenpairs[_V]:
    """`count` eigenpairs of a Hermitian operator. "largest" goes by modulus.

    A value comes as often as it is repeated. `tensorkit.typing.KrylovOptions` has the keywords.
    """

def davidson(
    operator: Callable[[_V], _V],
    preconditioner: Callable[[_V, float], _V],
    start: _V,
    which: _Which = "lowest",
    count: int = 1,
    **options: Unpack[KrylovOptions],
) -> Eigenpairs[_V]:
    """As `lanczos`, where `preconditioner(r, λ)` gives something like `(A − λ)⁻¹ r`."""

def krylov_schur(
    operator: Callable[[_V], _V],
    start: _V,
    which: _Which = "largest",
    count: int = 1,
    **options: Unpack[KrylovOptions],
) -> Eigenpairs[_V]:
    """As `lanczos`, for any operator. The pairs are complex, and "lowest" goes by real parts."""

def exponential(
    operator: Callable[[_V], _V], t: complex, v: _V, **options: Unpack[KrylovOptions]
) -> Exponential[_V]:
    """`exp(t A) v` for any operator."""

def gmres(
    operator: Callable[[_V], _V], b: _V, guess: _V | None = None, **options: Unpack[KrylovOptions]
) -> Solution[_V]:
    """Solves `A x = b` for any operator, from a guess or from zero."""

def conjugate_gradients(
    operator: Callable[[_V], _V], b: _V, guess: _V | None = None, **options: Unpack[KrylovOptions]
) -> Solution[_V]:
    """As `gmres`, for a Hermitian and positive operator. It keeps no basis."""
