"""One object of every public class."""

from fractions import Fraction

import tensorkit as tk
from samples import ANYONS, SPINS, heisenberg, random
from tensorkit import autodiff, krylov, mps
from tensorkit.mps import sites


def squared_norm(t):
    return t.norm() ** 2


def make():
    t = random([SPINS, SPINS.dual()], SPINS)
    square = random(SPINS, SPINS, complex)
    semion = tk.Symmetry.from_symbols({(2, 2, 1): 1}, {(2, 2, 2, 2, 1, 1): -1}, {(2, 2, 1): 1j})
    group = tk.Symmetry.from_permutations([[1, 0, 2], [1, 2, 0]])
    mixed = tk.Symmetry.product([semion.time_reversed(), group])
    network = tk.Network.einsum("ij,jk->i;k", planar=True, order=iter("j"))
    spin, h = heisenberg(4)
    ground = mps.dmrg(h, mps.Mps.random(h.sites, rng=0), max_dim=8)
    evolved = mps.tebd(h, ground.state, 0.1, step=0.1, max_dim=8)
    endless = mps.Hamiltonian.infinite([spin] * 2)
    endless.add(1, spin.exchange(), [0, 1])
    endless.add_consecutive(0.1, spin.exchange().to_tensor(), 1)
    infinite = mps.vumps(endless, max_dim=4)
    electron = sites.Electron("fZ2xU1xU1", 1).other_sublattice()
    variable = autodiff.variable(square)
    return {
        "Symmetry": tk.Symmetry("fZ2xSU3"),
        "Symmetry of data": mixed,
        "Space": SPINS,
        "dual Space": ANYONS.dual(),
        "unit Space": tk.Space.unit(),
        "wide Space": tk.Space("U1", dict.fromkeys(range(100), 1)),
        "HomSpace": t.space,
        "Basis": tk.Basis("U1", [1, 0]).dual(),
        "TensorMap": t,
        "adjoint TensorMap": square.adjoint(),
        "TensorMap of a number": tk.TensorMap.from_scalar(2.0),
        "TensorMap of data": random(*[tk.Space(mixed, {(2, 2): 2})] * 2),
        "DiagonalTensor": square.svd_values(),
        "TensorSet": tk.TensorSet({"t": t}, {"sweep": "3"}),
        "Svd": t.svd(),
        "Eigen": square.eig(),
        "Projection": tk.TensorMap.project_dense(square.to_dense(), SPINS, SPINS),
        "Crossing": tk.Crossing.under().of(ANYONS, ANYONS).adjoint(),
        "Network": network,
        "Network of numbers": tk.Network.ncon([[-1, 1], [1, -2]], 1),
        "Plan": network.plan(square, square.svd_values()),
        "BoundPlan": network.bind([square, square], [1]),
        "Step": network.plan(square, square).steps[0],
        "Stats": tk.cache.stats(),
        "Eigenpairs": krylov.krylov_schur(square.__matmul__, square),
        "Exponential": krylov.exponential(square.__matmul__, 1, square),
        "Solution": krylov.gmres(square.__matmul__, square),
        "TrackedTensor": variable,
        "TrackedDiagonal": variable.svd_values(),
        "TrackedScalar": variable.norm(),
        "Objective": autodiff.Objective(square, squared_norm),
        "Lattice": mps.Lattice.kagome(2, 3),
        "Hamiltonian": h,
        "Hamiltonian with ancillas": h.with_ancillas(),
        "infinite Hamiltonian": endless,
        "Mpo": h.to_mpo(),
        "Mps": ground.state,
        "complex Mps": evolved.state,
        "InfiniteMps": infinite.state,
        "Eigenstate": ground,
        "Sweep": ground.sweeps[0],
        "Evolved": evolved,
        "TimeStep": evolved.steps[0],
        "InfiniteGroundState": infinite,
        "Iteration": infinite.iterations[0],
        "Site": sites.Site("Z3", [2, 0, 1]),
        "Spin": spin,
        "SpinVector": spin.spin(),
        "Boson": sites.Boson("U1", 2, Fraction(1, 3)),
        "Fermion": sites.Fermion("fU1"),
        "Electron": electron,
        "Irrep": sites.Irrep("SU3", (1, 0)).restrict("U1xU1"),
        "Anyon": sites.Anyon(semion, 2),
        "Operator": spin.exchange(),
        "long Operator": sum(
            k * electron.annihilate("up").kron(electron.number()).adjoint() for k in range(600)
        ),
    }
