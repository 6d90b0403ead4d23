from fractions import Fraction

import numpy as np
import pytest

import tensorkit as tk
from samples import close
from tensorkit import errors


@pytest.mark.parametrize("half", [0.5, Fraction(1, 2), "1/2", np.float32(0.5), np.float64(0.5)])
def test_a_half_may_be_any_value(half):
    assert tk.Space("SU2", {half: 2, np.int8(1): 1}) == tk.Space("SU2(1/2 => 2, 1 => 1)")


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("U1", -1.5),
        ("Z5", 4),
        ("SU3", (1, 1)),
        ("O2", "0-"),
        ("Oh", "T1u"),
        ("Fibonacci", "τ"),
        ("fZ2xU1xSU2", ("odd", -1, 0.5)),
        ("SU3x(U1xZ2)", ((0, 1), (2, 1))),
    ],
)
def test_labels_come_back_as_they_were_given(name, label):
    space = tk.Space(name, {label: 3})
    assert repr(space.sectors) == repr({label: 3})
    assert eval(repr(space.dual()), {"Space": tk.Space}) == space.dual()


@pytest.mark.parametrize("label", [0.51, Fraction(1, 3), -1, float("nan"), "up", (1, 2), 10**30])
def test_what_is_no_spin_is_not_rounded_to_one(label):
    with pytest.raises(ValueError, match=r"SU2|Su2|spin|number"):
        tk.Space("SU2", {label: 1})


def test_spaces_fuse_and_restrict():
    v = tk.Space("SU2", "1/2 => 1")
    assert v.fuse(v, v).sectors == {0.5: 2, 1.5: 1}
    assert v.restrict("U1").sectors == {-0.5: 1, 0.5: 1}
    assert np.zeros(v.direct_sum(v).dim).shape == (4,)
    assert (v.dual().is_dual, v.flip().is_isomorphic(v), v.fits_in(v.fuse(v))) == (
        True,
        True,
        False,
    )
    assert (v.infimum(v.fuse(v)).dim, v.supremum(v.fuse(v)).dim) == (0, 6)
    assert (v.degeneracy(0.5), v.degeneracy(7)) == (1, 0)
    assert tk.Space("Fibonacci", {"tau": 1}).dim == pytest.approx((1 + 5**0.5) / 2)
    assert tk.HomSpace([v, v], [v, v]).dim == 2


def test_generators_give_a_group():
    s3 = tk.Symmetry.from_permutations([[1, 0, 2], [1, 2, 0]])
    turn = 2 * np.pi / 3
    rotation = [[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]
    assert tk.Symmetry.from_matrices([np.diag([1, -1]), rotation]) == s3
    assert [s3.dim(a) for a in s3.sectors()] == [1, 1, 2]
    close([np.trace(g) for g in s3.generator_matrices(2)], [0, -1])

    # The coefficients intertwine the matrices.
    vertex = s3.fusion_tensor(2, 2, 2)[..., 0].reshape(4, 2)
    for g in s3.generator_matrices(2):
        close(np.kron(g, g) @ vertex, vertex @ g)


def test_symbols_give_a_category_and_are_checked():
    semion = tk.Symmetry.from_symbols({(2, 2, 1): 1}, {(2, 2, 2, 2, 1, 1): -1}, {(2, 2, 1): 1j})
    assert semion.twist(2) == 1j
    close(semion.time_reversed().twist(2), -1j)
    close(semion.s_matrix(), np.array([[1, 1], [1, -1]]) / 2**0.5)
    with pytest.raises(errors.AxiomError):
        tk.Symmetry.from_symbols({(2, 2, 1): 1}, {(2, 2, 2, 2, 1, 1): 1j})


def test_a_table_is_read_with_its_braiding_or_without(tmp_path):
    (tmp_path / "Nabc.txt").write_text("1 1 1 1\n1 2 2 1\n2 1 2 1\n2 2 1 1\n")
    fuse = {(a, b): 1 + (a != b) for a in (1, 2) for b in (1, 2)}
    rows = [
        f"{a} {b} {c} {fuse[e, c]} 1 {e} 1 1 {fuse[b, c]} 1 1 0\n"
        for (a, b), e in fuse.items()
        for c in (1, 2)
    ]
    (tmp_path / "F.txt").write_text("".join(rows))
    planar = tk.Symmetry.from_table(tmp_path / "F.txt")
    with pytest.raises(errors.UnsupportedError, match="braiding"):
        planar.twist(2)

    signs = [f"{a} {b} {c} 1 1 {-1 if a == b == 2 else 1} 0\n" for (a, b), c in fuse.items()]
    (tmp_path / "R.txt").write_text("".join(signs))
    assert tk.Symmetry.from_table(str(tmp_path / "R.txt")).twist(2) == -1


def test_a_symmetry_tells_of_its_sectors():
    su3 = tk.Symmetry("SU3")
    assert su3.n_symbol((1, 1), (1, 1), (1, 1)) == 2
    assert set(su3.fusion_outputs((1, 0), su3.dual((1, 0)))) == {su3.unit, (1, 1)}
    assert tk.Symmetry.product(["fZ2", "U1"]).factors == [tk.Symmetry("fZ2"), tk.Symmetry("U1")]
    assert tk.Symmetry("SU2").sectors(3) == [0, 0.5, 1]
    close(tk.Symmetry("Fibonacci").f_symbol(*["tau"] * 4, 1, 1), 2 / (1 + 5**0.5))
    close(tk.Symmetry("SU2").r_symbol(0.5, 0.5, 0), -1)
    with pytest.raises(errors.TooLargeError, match="count"):
        su3.sectors()
