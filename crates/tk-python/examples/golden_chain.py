"""Fibonacci anyons that favour fusing with their neighbours to the unit: a critical chain."""

import argparse

import tensorkit as tk
from tensorkit import mps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=64)
    parser.add_argument("--max-dim", type=int, default=100)
    parser.add_argument("--plot", metavar="FILE", help="draws the run and its spectrum")
    flags = parser.parse_args()

    site = mps.sites.Anyon("Fibonacci", "tau")
    h = mps.Hamiltonian([site] * flags.sites)
    for i in range(flags.sites - 1):
        h.add(-1.0, site.projector(1), [i, i + 1])

    ground = mps.dmrg(h, mps.Mps.random(h.sites, rng=0), max_dim=flags.max_dim)
    middle = ground.state.schmidt_values()[flags.sites // 2 - 1]
    if flags.plot:
        draw(ground, middle, flags.plot)
    print(f"middle bond: {middle.space}, with the entropy {middle.entropy():.6f}")
    print(f"energy: {ground.energy:.12f}")


def draw(ground: mps.Eigenstate, values: tk.DiagonalTensor, path: str) -> None:
    import matplotlib.pyplot as plt

    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    tk.plot.convergence(ground, left)
    tk.plot.entanglement_spectrum(values, right)
    figure.savefig(path)


if __name__ == "__main__":
    main()
