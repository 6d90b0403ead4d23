"""Eigenpairs, exponentials and equations of an operator that is given as a function.

A vector is a `TensorMap`, a list or a tuple of them, or a NumPy array. If the operator makes a real
vector complex, the solver starts again with complex ones. One that does not converge warns.
"""

from ._core.krylov import conjugate_gradients, davidson, exponential, gmres, krylov_schur, lanczos
from ._results import Eigenpairs, Exponential, Solution

__all__ = [
    "Eigenpairs",
    "Exponential",
    "Solution",
    "conjugate_gradients",
    "davidson",
    "exponential",
    "gmres",
    "krylov_schur",
    "lanczos",
]
