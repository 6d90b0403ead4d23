"""Arrays that go in, and views that come out."""

import gc
from fractions import Fraction

import numpy as np
import pytest

import tensorkit as tk
from samples import SPINS, close, random
from tensorkit import autodiff, errors, mps

PLAIN = tk.Space("Trivial", 3)
VALUES = np.arange(9.0).reshape(3, 3)


def unaligned(array):
    return np.frombuffer(b"x" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "given",
    [
        VALUES.tolist(),
        np.asfortranarray(VALUES),
        VALUES[::-1, ::-1].copy()[::-1, ::-1],
        np.repeat(VALUES, 2, axis=1)[:, ::2],
        unaligned(VALUES),
        np.ma.array(VALUES),
        [[Fraction(int(x)) for x in row] for row in VALUES],
        *[VALUES.astype(name) for name in [">f8", ">c16", "f2", "f4", "c8", "g", "G", "u1", ">i8"]],
    ],
)
def test_any_layout_and_exact_type_is_read(given):
    t = tk.TensorMap.from_dense(given, PLAIN, PLAIN)
    assert np.array_equal(t.to_dense(), VALUES)
    assert t.dtype == (complex if np.iscomplexobj(given) else float)


@pytest.mark.parametrize(
    ("given", "error"),
    [
        (np.full((3, 3), 2**53 + 1), errors.ArgumentError),
        (np.full((3, 3), 2**64 - 1, "u8"), errors.ArgumentError),
        ([[Fraction(1, 3)] * 3] * 3, errors.ArgumentError),
        ([[10**400] * 3] * 3, errors.ArgumentError),
        (np.ma.masked_equal(VALUES, 4), errors.ArgumentError),
        (VALUES.astype(str), TypeError),
        ([[None] * 3] * 3, TypeError),
        (np.ones((3, 4)), errors.SpaceMismatchError),
        (np.ones((1,) * 32), errors.SpaceMismatchError),
    ],
)
def test_what_would_change_is_refused(given, error):
    with pytest.raises(error):
        tk.TensorMap.from_dense(given, PLAIN, PLAIN)


def test_a_basis_gives_the_order_of_an_axis():
    spin = tk.Basis("U1", [0.5, -0.5])
    sz = tk.TensorMap.from_dense(np.diag([0.5, -0.5]), spin, spin)
    close(sz.block(0.5), [[0.5]])
    close(sz.to_dense(), np.diag([-0.5, 0.5]))
    close(sz.to_dense(spin, [spin.space]), [[0, 0.5], [-0.5, 0]])
    close(sz.transpose([0, 1], []).to_dense([spin, spin.dual()]), np.diag([0.5, -0.5]))


def test_an_array_without_the_symmetry_is_refused_or_projected():
    half = tk.Space("SU2", {0.5: 1})
    with pytest.raises(errors.NotSymmetricError, match="project_dense"):
        tk.TensorMap.from_dense(np.diag([3, 1]), half, half)
    found = tk.TensorMap.project_dense(np.diag([3, 1]), half, half)
    close([found.tensor.trace(), found.residual], [4, 2**0.5])


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("is_adjoint", [False, True])
def test_views_share_the_entries_and_write_to_their_tensor(dtype, is_adjoint):
    v = tk.Space("U1", {0: 2, 1: 3})
    t = random([v, v], [v, v], dtype)
    t = t.adjoint() if is_adjoint else t
    expected = t.to_dense()
    part = t.sub_block([0, 1], [1, 0])
    close(part, expected[:2, 2:, 2:, :2])
    assert np.shares_memory(part, t.block(1))
    assert np.shares_memory(t.blocks()[1], t.entries())
    part[...] = expected[:2, 2:, 2:, :2] = np.arange(36).reshape(2, 3, 3, 2)
    close(t.to_dense(), expected)

    d = t.svd_values()
    d.block(2)[:] = 0
    assert d.rank() == 25 - 9


def holders(t):
    """All that could share the entries of a tensor, each as a function that reads them."""
    sharing = [t.copy(), t.adjoint().adjoint(), t.permute([0], [1]), t.reshape(SPINS, SPINS)]
    sharing += [tk.einsum("ij->i;j", t), 0 + t, t.insert_unit_in_domain(0).remove_unit(1)]
    tracked, one = autodiff.variable(t), tk.TensorMap.identity(SPINS)
    plan = tk.Network.einsum("ij,jk->i;k").bind([t, one], [0])
    h = mps.Hamiltonian([SPINS] * 2)
    h.add(1.0, t, 0)
    return [
        *[each.copy for each in sharing],
        lambda: tracked.value,
        lambda: plan.run(one.to_complex()),
        lambda: h.__reduce__()[2][0][1][1],
    ]


@pytest.mark.parametrize("view_first", [False, True])
def test_a_view_changes_no_other_tensor(view_first):
    t, original = random(SPINS, SPINS), random(SPINS, SPINS)
    view = t.block(0) if view_first else None
    others = holders(t)
    (view if view_first else t.block(0))[...] = 7
    assert t != original
    assert all(read() == original for read in others)


def test_a_view_outlives_its_tensor():
    large = tk.Space("Trivial", 300)
    view = tk.TensorMap.identity(large).block(0)[::2].T
    gc.collect()
    others = [random(large, large, seed=seed) for seed in range(5)]
    view += 1
    assert view.sum() == 150 * 301
    assert others == [random(large, large, seed=seed) for seed in range(5)]


def test_an_array_that_went_in_is_not_kept():
    entries = np.ones(3)
    d = tk.DiagonalTensor.from_entries(entries, SPINS)
    entries[:] = 0
    assert d.trace() == 4


def test_a_tensor_without_entries_has_an_empty_view():
    t = tk.TensorMap.zeros(tk.Space("U1", {1: 2}), tk.Space("U1", {0: 2}))
    assert (t.entries().shape, t.blocks()) == ((0,), {})
    with pytest.raises(errors.ArgumentError, match="no block"):
        t.block(0)
