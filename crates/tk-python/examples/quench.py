"""A Néel state of electrons melts under the Hubbard Hamiltonian."""

import argparse

from tensorkit import mps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=8)
    parser.add_argument("--width", type=int, default=2, help="1 is a chain, and 2 a ladder")
    parser.add_argument("--u", type=float, default=4.0)
    parser.add_argument("--time", type=float, default=1.0)
    parser.add_argument("--step", type=float, default=0.05)
    parser.add_argument("--max-dim", type=int, default=256)
    flags = parser.parse_args()
    if flags.width < 1 or flags.sites % flags.width:
        parser.error("use a --width that divides the number of --sites")

    site = mps.sites.Electron("fZ2xU1xU1")
    h = mps.Hamiltonian([site] * flags.sites)
    for pair in mps.Lattice.square(flags.sites // flags.width, flags.width).neighbours():
        h.add(-1.0, site.hopping(), pair)
    for i in range(flags.sites):
        h.add(flags.u, site.double_occupancy(), i)

    up, down = site.occupied("up"), site.occupied("down")
    start = mps.Mps.product(
        down if sum(divmod(i, flags.width)) % 2 else up for i in range(flags.sites)
    )

    def doublons(state: mps.Mps) -> float:
        return float(state.expect_each(site.double_occupancy()).real.mean())

    def show(step: mps.TimeStep, state: mps.Mps) -> None:
        print(f"{step.time:6.3f} {doublons(state):16.12f} {step.bond_dim:9}", flush=True)

    print("  time double occupancy dimension")
    end = mps.tdvp(h, start, flags.time, step=flags.step, max_dim=flags.max_dim, callback=show)
    print(f"double occupancy: {doublons(end.state):.12f}")


if __name__ == "__main__":
    main()
