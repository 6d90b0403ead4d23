"""Finds the ground state of a cylinder with block2 under SU(2), or with TeNPy under U(1).

Needs `block2` or `physics-tenpy`. Prints a line for each sweep there and back: its energy, the
states on the widest bond, and the seconds since the start.
"""

import argparse
import json
import tempfile
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

from timing import keep_to_one_thread

# Multiplets for block2, and states for TeNPy.
BONDS = [50, 100, 200, 400, 400, 400, 400, 400]
J2, U = 0.5, 8.0


class Sweep(NamedTuple):
    energy: float
    states: int


class Cylinder(NamedTuple):
    """Site `x · width + y`, open along x and closed along y."""

    length: int
    width: int

    @property
    def num_sites(self) -> int:
        return self.length * self.width

    def pairs(self, dx: int, dy: int) -> list[list[int]]:
        width = self.width
        return [
            sorted([x * width + y, (x + dx) * width + (y + dy) % width])
            for x in range(self.length - dx)
            for y in range(width)
        ]

    def neighbours(self) -> list[list[int]]:
        return sorted(self.pairs(1, 0) + self.pairs(0, 1))

    def exchanges(self) -> Iterator[tuple[list[int], float]]:
        yield from ((pair, 1.0) for pair in self.neighbours())
        yield from ((pair, J2) for pair in sorted(self.pairs(1, 1) + self.pairs(1, -1)))


def block2_sweeps(driver: Any, mpo: Any, shift: float = 0.0) -> Iterator[Sweep]:
    state = driver.get_random_mps(tag="state", bond_dim=BONDS[0], nroots=1)
    for bond in BONDS:
        noise, residual = (1e-4, 1e-5) if bond < BONDS[-1] else (0.0, 1e-7)
        settings = {"bond_dims": [bond], "noises": [noise], "thrds": [residual]}
        energy = driver.dmrg(mpo, state, n_sweeps=2, tol=0, iprint=0, **settings)
        state.info.load_mutable()
        bonds = state.info.left_dims
        states = max(sum(b.n_states[q] * (b.quanta[q].twos + 1) for q in range(b.n)) for b in bonds)
        yield Sweep(energy + shift, states)


def block2_driver(scratch: str) -> Any:
    from pyblock2.driver.core import DMRGDriver, SymmetryTypes

    return DMRGDriver(scratch=scratch, symm_type=SymmetryTypes.SU2, n_threads=1, stack_mem=4 << 30)


def j1j2_su2(scratch: str) -> Iterator[Sweep]:
    cylinder, driver = Cylinder(length=8, width=6), block2_driver(scratch)
    driver.initialize_system(n_sites=cylinder.num_sites, heis_twos=1, spin=0)
    terms = driver.expr_builder()
    for pair, strength in cylinder.exchanges():
        terms.add_term("(T+T)0", pair, -strength * 3**0.5 / 2)
    return block2_sweeps(driver, driver.get_mpo(terms.finalize(adjust_order=False), iprint=0))


def hubbard_su2(scratch: str) -> Iterator[Sweep]:
    cylinder, electrons, driver = Cylinder(length=4, width=4), 14, block2_driver(scratch)
    driver.initialize_system(n_sites=cylinder.num_sites, n_elec=electrons, spin=0)
    terms = driver.expr_builder()
    for i, j in cylinder.neighbours():
        terms.add_term("(C+D)0", [i, j, j, i], -(2**0.5))
    for i in range(cylinder.num_sites):
        terms.add_term("((C+(C+D)0)1+D)0", [i] * 4, U)
    # Our benchmark has U (n↑ − ½)(n↓ − ½), and this one U n↑ n↓.
    shift = U * (cylinder.num_sites / 4 - electrons / 2)
    mpo = driver.get_mpo(terms.finalize(adjust_order=True), iprint=0)
    return block2_sweeps(driver, mpo, shift)


def j1j2_u1(_scratch: str) -> Iterator[Sweep]:
    import tenpy

    cylinder = Cylinder(length=8, width=4)
    chain = tenpy.Chain(cylinder.num_sites, tenpy.SpinHalfSite("Sz", sort_charge=True))
    terms = tenpy.CouplingModel(chain)
    for (i, j), strength in cylinder.exchanges():
        for factor, a, b in ((1.0, "Sz", "Sz"), (0.5, "Sp", "Sm"), (0.5, "Sm", "Sp")):
            terms.add_local_term(factor * strength, [(a, [i, 0]), (b, [j, 0])])
    neel = [("down", "up")[sum(divmod(i, cylinder.width)) % 2] for i in range(cylinder.num_sites)]
    state = tenpy.MPS.from_product_state(chain.mps_sites(), neel, unit_cell_width=len(neel))
    mixer = {"mixer": True, "mixer_params": {"disable_after": 3}}
    truncation = {"trunc_params": {"chi_max": BONDS[-1], "svd_min": 1e-10}}
    model = tenpy.MPOModel(chain, terms.calc_H_MPO())
    engine = tenpy.TwoSiteDMRGEngine(state, model, mixer | truncation)
    engine.pre_run_initialize()
    for bond in BONDS:
        engine.trunc_params["chi_max"] = bond
        yield Sweep(engine.run_iteration()[0], max(state.chi))


def main() -> None:
    runs = {run.__name__: run for run in (j1j2_su2, hubbard_su2, j1j2_u1)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", choices=runs)
    run = runs[parser.parse_args().run]
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        for sweep in run(scratch):
            seconds = round(time.perf_counter() - began, 2)
            line = {"energy": float(sweep.energy), "states": int(sweep.states), "seconds": seconds}
            print(json.dumps(line), flush=True)


if __name__ == "__main__":
    keep_to_one_thread()
    main()
