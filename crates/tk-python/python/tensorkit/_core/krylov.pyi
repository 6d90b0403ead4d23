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

    Raises as `krylov_schur` does, and `NumericalError` if the operator shows that it is not
    Hermitian.

    >>> a = np.diag([-3.0, 1.0, 2.0])
    >>> tk.krylov.lanczos(lambda x: a @ x, np.ones(3), count=2).values.round(10).tolist()
    [-3.0, 1.0]
    """

def davidson(
    operator: Callable[[_V], _V],
    preconditioner: Callable[[_V, float], _V],
    start: _V,
    which: _Which = "lowest",
    count: int = 1,
    **options: Unpack[KrylovOptions],
) -> Eigenpairs[_V]:
    """As `lanczos`, where `preconditioner(r, λ)` gives something like `(A − λ)⁻¹ r`.

    Raises as `lanczos` does.

    >>> a = np.diag([-3.0, 1.0, 2.0])
    >>> found = tk.krylov.davidson(lambda x: a @ x, lambda r, _: r / (np.diag(a) + 4), np.ones(3))
    >>> found.values.round(10).tolist()
    [-3.0]
    """

def krylov_schur(
    operator: Callable[[_V], _V],
    start: _V,
    which: _Which = "largest",
    count: int = 1,
    **options: Unpack[KrylovOptions],
) -> Eigenpairs[_V]:
    """As `lanczos`, for any operator. The pairs are complex, and "lowest" goes by real parts.

    Raises `ArgumentError` if the start is zero or an option is out of range, and `NumericalError`
    if a value is not finite.

    >>> turn = np.array([[0.0, -2.0], [2.0, 0.0]])
    >>> abs(tk.krylov.krylov_schur(lambda x: turn @ x, np.ones(2)).values.imag).round(10).tolist()
    [2.0]
    """

def exponential(
    operator: Callable[[_V], _V], t: complex, v: _V, **options: Unpack[KrylovOptions]
) -> Exponential[_V]:
    """`exp(t A) v` for any operator.

    Raises as `krylov_schur` does.

    >>> a = np.diag([-3.0, 1.0, 2.0])
    >>> found = tk.krylov.exponential(lambda x: a @ x, -1j, np.ones(3))
    >>> assert np.allclose(found.vector, np.exp(-1j * np.diag(a)))
    """

def gmres(
    operator: Callable[[_V], _V], b: _V, guess: _V | None = None, **options: Unpack[KrylovOptions]
) -> Solution[_V]:
    """Solves `A x = b` for any operator, from a guess or from zero.

    Raises `ArgumentError` if an option is out of range, and `NumericalError` if a value is not
    finite.

    >>> a = np.diag([-3.0, 1.0, 2.0])
    >>> assert np.allclose(tk.krylov.gmres(lambda x: a @ x, np.ones(3)).vector, 1 / np.diag(a))
    """

def conjugate_gradients(
    operator: Callable[[_V], _V], b: _V, guess: _V | None = None, **options: Unpack[KrylovOptions]
) -> Solution[_V]:
    """As `gmres`, for a Hermitian and positive operator. It keeps no basis.

    Raises as `gmres` does, and `NumericalError` if the operator shows that it is not positive.

    >>> tk.krylov.conjugate_gradients(lambda x: 4 * x, np.ones(2)).vector.round(12).tolist()
    [0.25, 0.25]
    """
