"""The ground state of H = −Σ (c†c + h.c.) + U Σ (n↑ − ½)(n↓ − ½) on a chain or a cylinder."""

import argparse
import sys

import tensorkit as tk
from tensorkit import mps


def parse_flags() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=100, help="all sites [default: 100]")
    parser.add_argument("--width", type=int, default=1, help="1 is a chain, and 2 a ladder")
    parser.add_argument("--u", type=float, default=4.0, help="the repulsion [default: 4]")
    parser.add_argument("--electrons", type=int, help="[default: one for each site]")
    parser.add_argument("--max-dim", type=int, default=200, help="states on a bond [default: 200]")
    flags = parser.parse_args()
    if flags.electrons is None:
        flags.electrons = flags.sites
    if flags.sites < 2 or flags.width < 1 or flags.sites % flags.width:
        parser.error("use at least 2 --sites, and a --width that divides their number")
    if not 0 <= flags.electrons <= 2 * flags.sites:
        parser.error("use from none to two --electrons for each site")
    return flags


def show(sweep: mps.Sweep, _: mps.Mps) -> None:
    row = f"{sweep.number:5} {sweep.energy:20.12f} {sweep.bond_dim:9} {sweep.discarded_weight:9.1e}"
    print(row, flush=True)


def main() -> None:
    flags = parse_flags()
    site = mps.sites.Electron("fZ2xU1xSU2")
    lattice = mps.Lattice.square(flags.sites // flags.width, flags.width)

    h = mps.Hamiltonian([site] * flags.sites)
    for pair in lattice.neighbours():
        h.add(-1.0, site.hopping(), pair)
    for i in range(flags.sites):
        h.add(flags.u, site.symmetric_repulsion(), i)

    # The parity, the number of electrons, and the lowest spin that they can have.
    charge = (flags.electrons % 2, flags.electrons, flags.electrons % 2 / 2)
    start = mps.Mps.random(h.sites, charge, rng=0)
    print("sweep               energy dimension discarded")
    ground = mps.dmrg(h, start, max_dim=flags.max_dim, relative_threshold=1e-10, callback=show)
    print(f"energy: {ground.energy:.12f}")


if __name__ == "__main__":
    try:
        main()
    except tk.errors.Error as error:
        sys.exit(f"error: {error}")
