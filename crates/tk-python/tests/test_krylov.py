import numpy as np
import pytest
import scipy.linalg

from samples import SPINS, close, matrix, near, random
from tensorkit import errors, krylov

RNG = np.random.default_rng(0)
A, X = RNG.normal(size=(40, 40)), RNG.normal(size=40)
H = A + A.T


@pytest.mark.parametrize("h", [H, H + 1j * (A - A.T)])
def test_hermitian_eigenpairs(h):
    exact = np.linalg.eigvalsh(h)
    found = krylov.lanczos(h.dot, X, "highest", 3)
    close(found.values, exact[:-4:-1])
    close(h @ found.vectors[2], found.values[2] * found.vectors[2], 1e-9)
    close(krylov.davidson(h.dot, lambda r, shift: r / (h.diagonal() - shift), X).values, exact[0])


def test_a_real_operator_has_complex_eigenpairs():
    found = krylov.krylov_schur(A.dot, X.tolist(), count=4)
    close(np.abs(found.values), np.sort(np.abs(np.linalg.eigvals(A)))[:-5:-1], 1e-9)
    assert np.any(found.values.imag != 0)
    for value, vector in zip(found.values, found.vectors, strict=True):
        close(A @ vector, value * vector, 1e-9)


def test_exponentials_and_equations():
    block = RNG.normal(size=(40, 2)).T.copy().T
    close(
        krylov.exponential(H.dot, -0.3j, block).vector, scipy.linalg.expm(-0.3j * H) @ block, 1e-9
    )
    close(krylov.gmres(A.dot, X, basis=40).vector, np.linalg.solve(A, X), 1e-8)
    positive = A @ A.T + np.eye(40)
    found = krylov.conjugate_gradients(positive.dot, X, guess=1j * X)
    close(found.vector, np.linalg.solve(positive, X), 1e-8)


def test_vectors_may_be_tensors_or_several():
    h, x = random([SPINS] * 2, [SPINS] * 2).project_hermitian(), random([SPINS] * 2, SPINS)
    near(krylov.exponential(h.__matmul__, 1j, x).vector, (1j * h).exp() @ x)
    found = krylov.lanczos(lambda pair: (h @ pair[1], h @ pair[0]), (h, h @ h), "highest")
    close(found.values, np.abs(np.linalg.eigvalsh(matrix(h))).max())
    assert isinstance(found.vectors[0], tuple)


def test_no_failure_is_silent():
    with pytest.warns(errors.ConvergenceWarning, match="lanczos") as caught:
        assert not krylov.lanczos(H.dot, X, max_applications=3).converged
    assert caught[0].filename == __file__
    with pytest.raises(np.linalg.LinAlgError, match="Hermitian"):
        krylov.lanczos(A.dot, X)
    with pytest.raises(errors.SpaceMismatchError, match="shape"):
        krylov.gmres(lambda x: x[1:], X)
    with pytest.raises(TypeError, match="tol"):
        krylov.gmres(A.dot, X, tol=1e-3)
