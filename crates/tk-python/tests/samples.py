"""Spaces, models and dense references that several tests share."""

from functools import reduce

import numpy as np

import tensorkit as tk
from tensorkit import mps

BOSONIC = [
    tk.Space("Trivial", 3),
    tk.Space("U1", {-1: 1, 0: 2, 1: 1}),
    tk.Space("SU2", {0: 2, 0.5: 1}),
    tk.Space("SU3", {(0, 0): 1, (1, 0): 1}),
    tk.Space("Z3xSU2", {(0, 0): 1, (1, 0.5): 1, (2, 0): 1}),
]
SPINS = BOSONIC[2]
ANYONS = tk.Space("Fibonacci", {1: 1, "tau": 2})


def random(codomain, domain, dtype=float, seed=0):
    return tk.TensorMap.random(codomain, domain, dtype=dtype, rng=seed)


def matrix(t):
    t = t.to_full() if isinstance(t, tk.DiagonalTensor) else t
    return t.to_dense().reshape(int(np.prod([v.dim for v in t.codomain])), -1)


def close(a, b, tolerance=1e-11):
    np.testing.assert_allclose(a, b, atol=tolerance, rtol=tolerance)


def near(a, b, tolerance=1e-11):
    assert (a - b).norm() <= tolerance * max(1.0, b.norm())


def heisenberg(length, symmetry="SU2", spin=0.5):
    site = mps.sites.Spin(symmetry, spin)
    h = mps.Hamiltonian([site] * length)
    for pair in mps.Lattice.chain(length).neighbours():
        h.add(1.0, site.exchange(), pair)
    return site, h


SX, SY, SZ = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]) / 2


def on_sites(length, factors):
    return reduce(np.kron, [factors.get(i, np.eye(2)) for i in range(length)])


def dense_exchange(length, i, j):
    return sum(on_sites(length, {i: s, j: s}) for s in (SX, SY, SZ))


def dense_heisenberg(length):
    return sum(dense_exchange(length, i, i + 1) for i in range(length - 1))
