"""Progress bars and plots."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import objects
import tensorkit as tk
from samples import SPINS, close, heisenberg
from tensorkit import mps

OBJECTS = objects.make()


@pytest.fixture(autouse=True)
def drawn_and_closed():
    yield
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()
    plt.close("all")


def test_bars_show_the_run_only_when_asked(capfd):
    _, h = heisenberg(8)
    start = mps.Mps.random(h.sites, rng=0)
    mps.dmrg(h, start, max_dim=16)
    assert capfd.readouterr() == ("", "")
    found = mps.dmrg(h, start, max_dim=16, progress=True)
    assert f"sweep {len(found.sweeps)}, E = {found.energy:.10f}" in capfd.readouterr().err
    mps.tdvp(h, start, 0.3, step=0.1, max_dim=16, progress=True)
    assert "tdvp 100%" in capfd.readouterr().err


def test_convergence_shows_the_reports():
    _, h = heisenberg(24)
    found = mps.dmrg(h, mps.Mps.random(h.sites, rng=0), max_dim=40)
    energy, weight = tk.plot.convergence(found).lines
    close(energy.get_xydata()[0], [1, found.sweeps[0].energy - found.energy])
    close(weight.get_ydata()[-1], found.sweeps[-1].discarded_weight, 0)
    for name, axis in [("Evolved", "time"), ("InfiniteGroundState", "iteration")]:
        assert tk.plot.convergence(OBJECTS[name]).get_xlabel() == axis


def test_the_spectrum_has_a_column_for_each_sector():
    ax = tk.plot.entanglement_spectrum(tk.DiagonalTensor.from_entries([2, 0, 1], SPINS))
    assert [label.get_text() for label in ax.get_xticklabels()] == ["0", "0.5"]
    levels = [[line[0, 1] for line in column.get_segments()] for column in ax.collections]
    close(levels, -np.log([[4 / 6], [1 / 6]]))


def test_a_lattice_shows_its_values():
    lattice, values = mps.Lattice.square(3, 4), np.linspace(-1, 2, 12)
    _, given = plt.subplots()
    assert tk.plot.lattice(lattice, values + 1e-15j, given) is given
    bonds, sites = given.collections
    close(sites.get_array(), values)
    assert len(bonds.get_segments()) == len(mps.Lattice.ladder(3, 4).neighbours())
    for wrong in [values[1:], 1j * values]:
        with pytest.raises(ValueError, match="values"):
            tk.plot.lattice(lattice, wrong)
