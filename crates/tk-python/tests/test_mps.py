from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg

import tensorkit as tk
from samples import SX, SY, SZ, close, dense_exchange, dense_heisenberg, heisenberg, on_sites
from tensorkit import errors, mps
from tensorkit.mps import sites


def ground(h, charge=None, **options):
    return mps.dmrg(h, mps.Mps.random(h.sites, charge, rng=0), max_dim=256, **options)


def neel(site, length):
    return mps.Mps.product(site.state(i % 2) for i in range(length))


@pytest.mark.parametrize("symmetry", ["SU2", "U1", "Trivial"])
@pytest.mark.parametrize("update", ["one_site", "two_sites"])
def test_the_ground_state_and_its_measures_are_the_exact_ones(symmetry, update):
    site, h = heisenberg(6, symmetry)
    energies, vectors = np.linalg.eigh(dense_heisenberg(6))
    found, exact = ground(h, update=update), vectors[:, 0]
    state = found.state
    close([found.energy, found.sweeps[-1].energy, state.expect_mpo(h)], energies[0])
    close([abs(np.vdot(exact, state.to_dense([site] * 6))), state.variance(h)], [1, 0])
    pairs = np.array(
        [[np.vdot(exact, dense_exchange(6, i, j) @ exact) for j in range(6)] for i in range(6)]
    )
    np.fill_diagonal(pairs, 0.75)
    close(state.correlations(site.exchange()), pairs, 1e-6)
    close(state.expect_each(site.exchange()), pairs.diagonal(1), 1e-6)
    close(state.expect(site.exchange().to_tensor(), [4, 1]), pairs[4, 1], 1e-6)
    weights = scipy.linalg.svdvals(exact.reshape(8, 8)) ** 2
    entropy = -weights @ np.log(weights)
    close([state.entropies()[2], state.schmidt_values()[2].entropy()], entropy, 1e-6)


def test_own_complex_terms_and_excited_states():
    site = sites.Site("U1", [0.5, -0.5])
    x, y, z = map(site.operator, [SX, SY, SZ.tolist()])
    h, dense = mps.Hamiltonian([site] * 5), 0
    for i, j in [(0, 1), (1, 2), (4, 2), (3, 0), (3, 4)]:
        h.add(1 + i, sum([x.kron(y), -y.kron(x), z.kron(z) / 2]), (i, j))
        terms = [on_sites(5, {i: a, j: b}) for a, b in [(SX, SY), (-SY, SX), (SZ, SZ / 2)]]
        dense += (1 + i) * sum(terms)
    h.add(0.3, 2j * (x @ y), 2)
    dense += on_sites(5, {2: 0.6j * SX @ SY})
    kept = sum(on_sites(5, {i: SZ}) for i in range(5)).diagonal() == 0.5
    exact = np.linalg.eigvalsh(dense[kept][:, kept])

    assert h.to_mpo().dtype == complex
    first = ground(h, 0.5)
    start = mps.Mps.random(h.sites, 0.5, rng=1)
    second = mps.dmrg(h.to_mpo(), start, max_dim=None, orthogonal_to=[first.state])
    close([first.energy, second.energy], exact[:2], 1e-9)
    with pytest.raises(errors.NotSymmetricError):
        h.add(1.0, x, 0)
    with pytest.raises(errors.SpaceMismatchError, match="kron"):
        x + x.kron(x)


def test_fermions_on_a_cylinder_fill_the_lowest_orbitals():
    site, lattice = sites.Fermion("fU1"), mps.Lattice.triangular(3, 3)
    h, hopping = mps.Hamiltonian([site] * 9), np.zeros((9, 9))
    for i, j in lattice.neighbours():
        h.add(-1.0, site.hopping(), (i, j))
        hopping[i, j] = hopping[j, i] = -1
    close(ground(h, 4).energy, np.linalg.eigvalsh(hopping)[:4].sum())


@pytest.mark.parametrize(
    ("site", "term", "energy"),
    [
        (sites.Irrep("SU3", (1, 1)), lambda site: site.exchange(), -6.464101615138),
        (sites.Irrep("SU3", (1, 1)).restrict("U1xU1"), lambda s: s.exchange(), -6.464101615138),
        (sites.Anyon("Fibonacci", "tau"), lambda site: -site.projector(1), -2.506941916150),
        (sites.Spin("SU2", 1), lambda site: site.spin().dot(site.spin()), -4.645751311065),
    ],
)
def test_other_sites_have_the_energies_of_exact_diagonalization(site, term, energy):
    h = mps.Hamiltonian([site] * 4)
    for i in range(3):
        h.add_consecutive(1, term(site), i)
    close(ground(h).energy, energy, 1e-10)


def test_the_operators_of_built_in_sites():
    spin, boson = sites.Spin("U1", 0.5).spin(), sites.Boson("U1", 2, Fraction(1, 2))
    found = [x.to_matrix() for x in (spin.x(), spin.y(), spin.z(), spin.raising(), spin.lowering())]
    close(found, [SX, SY, SZ, SX + 1j * SY, SX - 1j * SY])
    assert boson.states == [-1, 1, 3]
    close((boson.annihilate().adjoint() @ boson.annihilate()).to_matrix(), np.diag([0, 1, 2]))
    close(boson.number().to_matrix(), np.diag([0, 1, 2]))

    site = sites.Electron("fZ2xSU2xSU2")
    up, down = site.annihilate("up"), site.annihilate("down")
    close(site.double_occupancy().to_matrix(), ((up @ down).adjoint() @ up @ down).to_matrix())
    h, pair = mps.Hamiltonian([site] * 6), [site, site.other_sublattice()]
    for i in range(6):
        h.add(4, site.symmetric_repulsion(), i)
    for i in range(5):
        h.add(-1, pair[i % 2].transfer_from(pair[1 - i % 2]).plus_adjoint(), [i, i + 1])
    close(ground(h).energy, -9.092565319505, 1e-10)
    assert len(sites.Electron("fZ2xU1xSU2").without_double_occupancy().states) == 3


@pytest.mark.parametrize(("method", "options"), [(mps.tdvp, {}), (mps.tebd, {"order": 4})])
@pytest.mark.parametrize(("imaginary", "factor"), [(False, -1j), (True, -1)])
def test_evolution_is_the_exponential(method, options, imaginary, factor):
    site, h = heisenberg(6, "U1")
    start, seen = neel(site, 6), []
    exact = scipy.linalg.expm(0.5 * factor * dense_heisenberg(6)) @ start.to_dense([site] * 6)

    def measure(step, state):
        seen.append(step)
        return state.num_sites

    end = method(
        h, start, 0.5, step=0.02, imaginary=imaginary, max_dim=64, callback=measure, **options
    )
    close(np.exp(end.log_growth) * end.state.to_dense([site] * 6), exact, 1e-5)
    assert (end.steps, len(seen), end.time) == (seen, 25, 0.5)
    assert (start.bond_dim, start.dtype) == (1, float)


def test_a_thermal_state():
    site, h = heisenberg(4)
    start = mps.Mps.infinite_temperature(h.sites)
    end = mps.tdvp(h.with_ancillas(), start, 0.5, step=0.02, imaginary=True, max_dim=64)
    weights = scipy.linalg.expm(-dense_heisenberg(4))
    expected = np.trace(weights @ dense_exchange(4, 0, 1)) / np.trace(weights)
    close(end.state.expect(site.exchange(), [0, 2]), expected, 1e-5)


def test_an_infinite_chain():
    site = sites.Spin("SU2", 1)
    h = mps.Hamiltonian.infinite(site)
    h.add(1.0, site.exchange(), [0, 1])
    h.add(1 / 3, site.exchange() @ site.exchange(), [0, 1])
    found = mps.vumps(h, max_dim=2)
    close([found.energy_per_site, found.state.entropies()[0]], [-2 / 3, np.log(2)], 1e-8)
    close(found.state.correlation_length(1), 1 / np.log(3), 1e-6)
    close(found.state.correlations(site.exchange(), range(3))[0], [2, -4 / 3, 4 / 9], 1e-6)
    close(mps.vumps(h, found.state, max_dim=2).energy_per_site, -2 / 3, 1e-8)


def test_a_state_changes_in_place_and_its_copies_do_not():
    site, h = heisenberg(4, "U1")
    state = mps.Mps.random(h.sites, rng=0)
    before, dense = state.copy(), state.to_dense([site] * 4)
    state.apply((0.3j * site.exchange().to_tensor()).exp(), [3, 0], max_dim=8)
    state.apply_consecutive(site.spin().z(), 1)
    state.apply_mpo(h)
    state.add_scaled(2, before)
    state.scale(1j)
    state.move_centre(2)
    close(state.compress(relative_threshold=1e-13), 0)
    gate = on_sites(4, {1: SZ}) @ scipy.linalg.expm(0.3j * dense_exchange(4, 3, 0))
    expected = 1j * (dense_heisenberg(4) @ gate @ dense + 2 * dense)
    close(mps.Mps.from_tensors(state.tensors).to_dense([site] * 4), expected)
    close(before.inner(state), dense @ expected)
    close([state.to_tensor().norm(), state.normalize()], np.linalg.norm(expected))
    close([state.norm(), state.charge], [1, 0])
    state.tensors[0].entries()[:] = 0
    close([state.norm(), *before.to_dense([site] * 4)], [1, *dense])


def test_a_run_warns_unless_it_converged_or_was_stopped(tmp_path):
    _, h = heisenberg(20)
    with pytest.warns(errors.ConvergenceWarning, match="dmrg") as caught:
        ground(h, max_sweeps=1)
    assert caught[0].filename == __file__
    path = tmp_path / "run.npz"
    stopped = ground(h, checkpoint=path, callback=lambda sweep, _: np.int8(sweep.number) == 2)
    assert (stopped.converged, len(stopped.sweeps)) == (False, 2)
    resumed = ground(h, checkpoint=path, memory_budget=0, scratch=tmp_path)
    assert resumed.sweeps[:2] == stopped.sweeps
    close([resumed.energy, mps.Mps.load(path).expect_mpo(h)], ground(h).energy, 1e-10)
    with pytest.raises(TypeError, match="max_dim"):
        mps.dmrg(h, stopped.state)


def test_lattices_have_their_neighbours_one_apart():
    for name in ["ladder", "square", "triangular", "honeycomb", "kagome"]:
        lattice = getattr(mps.Lattice, name)(3, 4)
        positions = lattice.positions()
        distances = np.linalg.norm(positions[:, None] - positions, axis=2)
        adjacent = {(i, j) for i, j in np.argwhere(np.isclose(distances, 1)) if i < j}
        assert adjacent <= set(lattice.neighbours())
        assert adjacent.isdisjoint(lattice.second_neighbours())
        assert len(adjacent) >= lattice.num_sites


def test_an_mpo_tells_its_width():
    mpo = heisenberg(6)[1].to_mpo()
    assert (mpo.width, mpo.channels(3), mpo.is_hermitian) == (5, tk.Space("SU2", {1: 1}), True)


def test_a_chain_is_not_doubled_without_end():
    h = mps.Hamiltonian([mps.sites.Spin("SU2", 0.5).space] * 2**20).with_ancillas()
    with pytest.raises(MemoryError, match="ancillas can be added to 1048576 sites"):
        h.with_ancillas()
