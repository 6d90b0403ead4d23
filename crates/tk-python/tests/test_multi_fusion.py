"""Categories with several units."""

import pickle

import numpy as np
import pytest

import tensorkit as tk
from samples import SX, SZ, close, near, on_sites, random
from tensorkit import errors, mps

BIMODULE = tk.Symmetry("IsingBimodule")
TABLE = tk.Symmetry("Ising").multi_fusion([0, 1, 0])


@pytest.mark.parametrize("symmetry", [BIMODULE, TABLE])
def test_a_module_and_its_dual(symmetry, tmp_path):
    sigma = symmetry.sectors()[2]
    assert [symmetry.left_unit(sigma), symmetry.right_unit(sigma)] == symmetry.units
    assert symmetry.fusion_outputs(sigma, sigma) == []
    v = tk.Space(symmetry, {sigma: 3})
    assert list(v.right_unit().sectors) == symmetry.units[1:]
    one = tk.TensorMap.identity([v, v.dual()])
    closed = tk.einsum("ijij->", one, planar=True)
    close(closed.entries(), [18, 0])
    close([one.trace(), closed.scalar()], 18)

    for x in (closed, closed.space, one):
        assert pickle.loads(pickle.dumps(x)) == x
    closed.save(tmp_path / "closed.npz")
    assert tk.TensorMap.load(tmp_path / "closed.npz", symmetry) == closed

    turned = t = random(one.codomain, one.domain, complex)
    for _ in range(4):
        turned = turned.transpose([1, 3], [0, 2])
        close(turned.norm(), t.norm())
    near(turned, t)

    with pytest.raises(errors.FusionError, match="right unit"):
        tk.TensorMap.identity([v, v])
    with pytest.raises(errors.UnsupportedError, match="no braiding"):
        one.permute([1, 0], [2, 3])


def test_too_many_units_are_refused():
    with pytest.raises(errors.TooLargeError, match="units"):
        tk.Symmetry.product([TABLE] * 11)


def test_kramers_wannier_duality():
    length, field = 6, 0.7
    site = tk.Space(BIMODULE, {"1[1,1]": 1, "psi[1,1]": 1})
    z = tk.TensorMap.from_entries([1.0, -1.0], site, site)
    xx = tk.TensorMap.zeros([site, site], [site, site])
    for block in xx.blocks().values():
        block[:] = [[0, 1], [1, 0]]

    def ising(h, sites, bonds):
        for i in range(sites):
            h.add_consecutive(-field, z, i)
        for i in range(bonds):
            h.add_consecutive(-1.0, xx, i)
        return h

    dense = -sum(on_sites(length, {i: 2 * SX, i + 1: 2 * SX}) for i in range(length - 1))
    dense -= field * sum(on_sites(length, {i: 2 * SZ}) for i in range(length))
    levels = np.linalg.eigvalsh(dense)
    h = ising(mps.Hamiltonian([site] * length), length, length - 1)
    for options, level in [({}, 0), ({"charge": "ψ[1,1]"}, 1), ({"boundary": "σ[0,1]"}, 0)]:
        found = mps.dmrg(h, mps.Mps.random([site] * length, rng=0, **options), max_dim=32)
        close(found.energy, levels[level], 1e-10)
    assert found.state.boundary == found.state.charge == "σ[0,1]"

    infinite = ising(mps.Hamiltonian.infinite([site]), 1, 1)
    found = [mps.vumps(infinite, left_unit=unit, max_dim=12) for unit in BIMODULE.units]
    close(found[0].energy_per_site, found[1].energy_per_site, 1e-7)
    assert [list(x.state.tensors[0].leg(0).left_unit().sectors) for x in found] == [
        [unit] for unit in BIMODULE.units
    ]
    assert all(x.state.correlation_length() > 0 for x in found)
