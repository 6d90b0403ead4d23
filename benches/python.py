"""Prints the seconds of one job of `cargo bench --package tk-benches --bench python`."""

import importlib
import sys
import time
import timeit

importlib.import_module("numpy")
before_import = time.perf_counter()
import tensorkit as tk  # noqa: E402
from tensorkit import mps  # noqa: E402

IMPORT_SECONDS = time.perf_counter() - before_import
CALLS = 2000
WARM_CALLS = {
    "compose": "a @ m",
    "einsum": "tk.einsum('lsr*,lk,ksq->r;q', a, m, a)",
    "ncon": "tk.ncon([a, m, a], [[2, 3, -1], [2, 1], [1, 3, -2]], 1, conjugate=[0])",
}


def solve(h: mps.Hamiltonian, charge: tk.typing.Label, max_dim: int) -> float:
    start = time.perf_counter()
    mps.dmrg(h, mps.Mps.random(h.sites, charge, rng=0), max_dim=max_dim)
    return time.perf_counter() - start


def chain() -> float:
    site = mps.sites.Spin("SU2", 1)
    h = mps.Hamiltonian([site] * 100)
    for pair in mps.Lattice.chain(100).neighbours():
        h.add(1.0, site.exchange(), pair)
    return solve(h, 0, 200)


def cylinder() -> float:
    site = mps.sites.Electron("fZ2xU1xSU2")
    h = mps.Hamiltonian([site] * 16)
    for pair in mps.Lattice.square(4, 4).neighbours():
        h.add(-1.0, site.hopping(), pair)
    for i in range(16):
        h.add(8.0, site.double_occupancy(), i)
    return solve(h, ("even", 14, 0), 600)


def warm(call: str) -> float:
    bond, site = tk.Space("SU2", {0.5: 2, 1.5: 1}), tk.Space("SU2", {1: 1})
    a, m = tk.TensorMap.random([bond, site], bond, rng=0), tk.TensorMap.random(bond, bond, rng=0)
    runs = timeit.repeat(call, number=CALLS, repeat=20, globals={"tk": tk, "a": a, "m": m})
    return min(runs) / CALLS


if __name__ == "__main__":
    match sys.argv[1]:
        case "chain":
            print(chain())
        case "cylinder":
            print(cylinder())
        case "import":
            print(IMPORT_SECONDS)
        case name:
            print(warm(WARM_CALLS[name]))
