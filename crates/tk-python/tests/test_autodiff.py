import numpy as np
import pytest
import scipy.optimize

import tensorkit as tk
from samples import ANYONS, SPINS, close, matrix, near, random
from tensorkit import autodiff, errors


def cost(inputs):
    a, d, x = inputs
    h = tk.einsum("lsr*,lsk,kq->r;q", a, a, d, planar=True)
    q, r = (a @ h * x + a).qr()
    u, s, vh = (r @ d.exp() / 3).svd_truncated(max_dim=3)
    overlap = (q @ u @ s @ vh).inner(a)
    return (np.log(abs(overlap) ** 2 + 1) - 2 / (1 + x * x) + np.float64(2) * h.trace()).real


@pytest.mark.parametrize("v", [SPINS, ANYONS], ids=["SU2", "Fibonacci"])
@pytest.mark.parametrize("dtype", [float, complex])
def test_the_flat_gradient_is_that_of_finite_differences(v, dtype):
    start = [random([v, v], v, dtype), random(v, v).diagonal(), 0.3]
    objective = autodiff.Objective(start, cost)
    x = objective.start()
    value, gradient = objective(x)
    close(value, cost(start))
    differences = [
        (cost(objective.at(x + step)) - cost(objective.at(x - step))) / 2e-6
        for step in 1e-6 * np.eye(len(x))
    ]
    close(gradient, differences, 1e-6)

    # Dot products of coordinates are inner products of tensors.
    variables = autodiff.variable(start)
    by_tensor, by_diagonal, by_number = cost(variables).gradient(variables)
    assert (by_tensor.dtype, type(by_diagonal)) == (dtype, tk.DiagonalTensor)
    along = by_tensor.inner(start[0]).real + by_diagonal.inner(start[1]) + by_number * start[2]
    close(gradient @ x, along)


def test_scipy_finds_the_lowest_eigenvalue():
    h = random([SPINS] * 2, [SPINS] * 2).project_hermitian()
    objective = autodiff.Objective(h, lambda x: x.inner(h @ x) / x.norm() ** 2)
    found = scipy.optimize.minimize(objective, objective.start(), jac=True, tol=1e-9)
    close(found.fun, np.linalg.eigvalsh(matrix(h))[0], 1e-8)
    near(h @ objective.at(found.x), found.fun * objective.at(found.x), 1e-4)


def test_fixed_points_and_checkpoints_have_the_plain_gradient():
    one = tk.TensorMap.identity(SPINS)
    a = autodiff.variable(0.1 * random(SPINS, SPINS))
    expected = (one - a).inverse().trace().gradient(a)
    near(autodiff.fixed_point(one, lambda x: one + a @ x).trace().gradient(a), expected, 1e-8)
    turned = autodiff.fixed_point(one, lambda x: one + 1j * a @ x)
    near(turned.value, (one - 1j * a.value).inverse(), 1e-8)
    [inverse] = autodiff.checkpoint((a, one), lambda pair: [(pair[1] - pair[0]).inverse()])
    near(inverse.trace().gradient(a), expected)
    near(a.inner(autodiff.stop_gradient(a)).gradient(a), a.value)

    t, u = random([SPINS] * 2, SPINS), tk.TensorMap.random_isometry(SPINS, SPINS, rng=0)
    turned = tk.einsum("kl*,ksq,qr->ls;r", u, t, u)
    near(autodiff.fix_gauge([turned], [t], [(0, 0)])[0].value, t, 1e-9)


def test_no_gradient_is_lost_unnoticed():
    a = autodiff.variable(tk.TensorMap.identity(tk.Space("Trivial", 2)))
    for wrong in [lambda: float(a.norm()), lambda: a.value.least_squares(a), (1j * a).trace]:
        with pytest.raises(TypeError):
            wrong().gradient(a)
    with pytest.raises(ValueError, match="TrackedScalar"):
        autodiff.Objective(a, lambda x: x.value.norm())(np.ones(4))
    largest = a.svd_truncated(max_dim=1).s.trace()
    with pytest.raises(errors.NumericalError):
        largest.gradient(a)
    close(largest.gradient(a, broadening=1e-6).norm(), 1)


def test_torch_differentiates_through_an_objective():
    torch = pytest.importorskip("torch")
    start = [random([SPINS] * 2, SPINS, complex), random(SPINS, SPINS).diagonal(), 0.3]
    objective = autodiff.Objective(start, cost)
    x = torch.tensor(objective.start(), requires_grad=True)
    function = tk.torch.ObjectiveFunction.apply
    assert torch.autograd.gradcheck(lambda x: function(objective, x.sin()) ** 2, [x], rtol=1e-5)
    assert function(objective, x.float()).dtype == torch.float32


@pytest.mark.parametrize(
    "function",
    [
        lambda x: x.fuse_legs([0, 1]).split_leg(0, [SPINS, SPINS]),
        lambda x: x.reshape(SPINS.fuse(SPINS), x.domain),
        lambda x: random(x.codomain, x.codomain, seed=3).solve(x.solve(x.adjoint())),
        lambda x: x.ql()[0] @ x.rq()[1],
        lambda x: x.svd_randomized(max_dim=1, oversampling=0, iterations=0, rng=1).u,
    ],
)
def test_gradients_of_reshaping_solving_and_sampling(function):
    a, direction = (random([SPINS, SPINS], [SPINS, SPINS], seed=seed) for seed in (0, 1))
    weights = random(function(a).codomain, function(a).domain, seed=2)
    x, step = autodiff.variable(a), 1e-6
    slope = (function(a + step * direction) - function(a - step * direction)).inner(weights)
    close(function(x).inner(weights).gradient(x).inner(direction), slope / (2 * step), 1e-6)
