import numpy as np
import pytest

import tensorkit as tk
from samples import ANYONS, BOSONIC, SPINS, close, matrix, near, random
from tensorkit import errors


@pytest.mark.parametrize("v", BOSONIC, ids=lambda v: str(v.symmetry))
def test_every_notation_gives_numpys_einsum(v):
    a, h = random([v, v], v, complex), random(v, v)
    d = h.svd_values()
    x = a.to_dense()
    expected = np.einsum("lsr,st,ltk,kq->rq", x.conj(), h.to_dense(), x, matrix(d))
    labels = [[1, 2, -1], [2, 3], [1, 3, 4], [4, -2]]
    network = tk.Network.ncon(labels, 1, conjugate=[0])
    for found in [
        tk.einsum("lsr*, st, ltk, kq -> r;q", a, h, a, d),
        tk.einsum("l s1 bra*, s1; s', l s' k, k ket_ -> bra; ket_", a, h, a, d, search="greedy"),
        tk.einsum("lsr,st,ltk,kq->r;q", a, h, a, d, conjugate=0, order=["k", "t"], planar=True),
        tk.ncon([a, h, a, d], map(np.array, labels), 1, conjugate=[0]),
        network.contract(a, h, a, d),
        network.plan(a.space, h, a, d.space).run(a, h, a, d),
        network.bind([a, h.space, a, d], [0, 2, 3]).run(h),
        network.bind([a, h, a, d], [1, 3]).run(a, a),
    ]:
        close(found.to_dense(), expected)
        assert found.space == h.space
    assert len(tk.ncon([a, h, a, d], labels, conjugate=[0]).codomain) == 2


def test_a_plan_tells_its_steps_and_refuses_other_spaces():
    wide, narrow = tk.Space("Trivial", 30), tk.Space("Trivial", 2)
    a, x = random(wide, wide), random(wide, narrow)
    plan = tk.Network.einsum("ij,jk,kl->i;l").plan(a, a, x)
    assert [step.flops for step in plan.steps] == [2 * 30 * 30 * 2] * 2
    assert (plan.flops, plan.space) == (7200, x.space)
    assert plan.steps[0].formula in str(plan)
    assert "graph" in plan.to_dot()
    with pytest.raises(errors.SpaceMismatchError, match="plan"):
        plan.run(a, a, a)
    with pytest.raises(errors.TooLargeError):
        tk.einsum("ij,jk,kl->i;l", a, a, x, max_intermediate=10)


def test_crossings_give_the_figure_eight_knot():
    tau = tk.Space("Fibonacci", {"tau": 1})
    over, under = tk.Crossing.over(), tk.Crossing.under()
    knot = tk.einsum(
        "abde, ecfg, dfah, hgbc ->", over.of(tau, tau), under, over, under, planar=True
    ).scalar()
    close(knot, -2)

    t = random([ANYONS] * 2, ANYONS)
    crossed = tk.einsum("abcd,cde->ab;e", over, t, planar=True)
    near(crossed, over.of(ANYONS, ANYONS).to_tensor() @ t)
    near(tk.einsum("abcd,cde->ab;e", over.adjoint(), crossed, planar=True), t)
    near(tk.Network.einsum("abcd,cde->ab;e", planar=True).bind([over, t], [0]).run(t), crossed)
    with pytest.raises(errors.NotPlanarError, match="Crossing"):
        tk.einsum("abc->ba;c", t, planar=True)
    with pytest.raises(errors.UnsupportedError, match="planar=True"):
        tk.einsum("abc->ab;c", t)


@pytest.mark.parametrize(
    ("notation", "error"),
    [
        ("ij,jk->i;l", errors.LegsError),
        ("ij->i;j", ValueError),
        ("i j, j-k -> i; k", errors.ParseError),
        ("ij,kj->i;k", errors.SpaceMismatchError),
    ],
)
def test_a_wrong_network_is_an_error(notation, error):
    t = random(SPINS, SPINS)
    with pytest.raises(error):
        tk.einsum(notation, t, t)
