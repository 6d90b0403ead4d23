"""Each operation against the same on dense arrays."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg

import tensorkit as tk
from samples import ANYONS, BOSONIC, SPINS, close, matrix, near, random
from tensorkit import errors

spaces = pytest.mark.parametrize("v", BOSONIC, ids=lambda v: str(v.symmetry))
dtypes = pytest.mark.parametrize("dtype", [float, complex])


@spaces
@dtypes
@pytest.mark.parametrize("other", [float, complex])
def test_real_and_complex_mix_as_in_numpy(v, dtype, other):
    a, b = random([v, v], [v, v], dtype, 1), random([v, v], [v, v], other, 2)
    d, x = (b.svd_values(), 1.5) if other is float else (b.eig_values(), 1.5 + 1j)
    fused = tk.TensorMap.isomorphism([v, v], d.space)
    for found, expected in [
        (a + b, matrix(a) + matrix(b)),
        (a - b, matrix(a) - matrix(b)),
        (a @ b.adjoint(), matrix(a) @ matrix(b).conj().T),
        (-a * x, -matrix(a) * x),
        (x * a / 4, x * matrix(a) / 4),
        (sum([a, b, a]), 2 * matrix(a) + matrix(b)),
        (a @ fused @ d, matrix(a @ fused) @ matrix(d)),
        (d @ (a @ fused).adjoint(), matrix(d) @ matrix(a @ fused).conj().T),
        (d @ d + d.to_full(), matrix(d) @ matrix(d) + matrix(d)),
    ]:
        close(matrix(found), expected)
        assert found.dtype == expected.dtype
    close(a.inner(b), np.vdot(matrix(a), matrix(b)))
    close([a.norm(), a.trace()], [np.linalg.norm(matrix(a)), np.trace(matrix(a))])
    assert type(a.trace()) is dtype


@pytest.mark.parametrize(
    "two", [np.float64(2), np.float32(2), np.int8(2), np.complex64(2), np.array(2.0), Fraction(2)]
)
def test_any_number_scales_a_tensor_from_either_side(two):
    t = random(SPINS, SPINS)
    assert isinstance(two * t, tk.TensorMap)
    assert two * t == t * two == t + t
    assert (np.complex64(1j) * t).dtype == complex


def test_the_entries_are_real_by_default():
    assert tk.TensorMap.zeros(SPINS, SPINS, dtype=None).dtype == float
    assert tk.DiagonalTensor.identity(SPINS, dtype=None).dtype == float


def test_what_is_ambiguous_is_refused():
    t = random(SPINS, SPINS)
    with pytest.raises(TypeError, match="@"):
        t * t
    for wrong in [lambda: t + 1, lambda: 1 + t, lambda: np.ones(2) * t, lambda: hash(t)]:
        with pytest.raises(TypeError):
            wrong()
    with pytest.raises(ZeroDivisionError):
        t / 0
    with pytest.raises(errors.SpaceMismatchError, match="leg 1"):
        t + random(SPINS, SPINS.dual())
    with pytest.raises(errors.SpaceMismatchError):
        t @ tk.DiagonalTensor.identity(SPINS.dual())


@spaces
@dtypes
def test_legs_move_as_axes_do(v, dtype):
    t = random([v, v.dual()], [v, v.dual()], dtype)
    x = t.to_dense()
    close(t.permute([3, 0, 2], [1]).to_dense(), x.transpose(3, 0, 2, 1))
    close(t.braid([1, 0], [2, 3], range(4)).to_dense(), x.transpose(1, 0, 2, 3))
    close(t.transpose([1, 3], [0, 2]).to_dense(), x.transpose(1, 3, 0, 2))
    close(t.repartition(3).to_dense(), x.transpose(0, 1, 3, 2))
    close(t.partial_trace([(0, 2)], 3, 1).to_dense(), np.einsum("abad->db", x))
    close(t.planar_trace([(1, 3)], [0], [2]).to_dense(), np.einsum("abcb->ac", x))
    close(t.contract(t, [(2, 0), (1, 3)]).to_dense(), np.einsum("abcd,cefb->adef", x, x))
    small = random(v, v)
    close(t.outer(small).to_dense(), np.einsum("abcd,ef->abecdf", x, small.to_dense()))
    d = small.diagonal()
    close(t.scale_leg(2, d).to_dense(), np.einsum("abcd,cc->abcd", x, matrix(d)))
    close(t.insert_unit_in_domain(1).to_dense(), x[:, :, :, None])
    assert t.insert_unit_in_codomain(1).remove_unit(1) == t
    near(t.flip([0, 3]).unflip([0, 3]), t)
    near(t.fuse_legs(range(2)).split_leg(0, t.codomain), t)
    assert t.reshape(v.fuse(v.dual()), t.domain) == t.fuse_legs([0, 1])
    close(t.restrict("Trivial").to_dense(), x)
    assert (t.leg(2), t.num_legs, t.symmetry) == (v.dual(), 4, v.symmetry)


def test_tensors_join_and_grow():
    a, b = random(SPINS, SPINS, seed=1), random(SPINS, SPINS, complex)
    first, second = tk.TensorMap.injections([SPINS, SPINS])
    near(tk.TensorMap.concatenate(0, [a, b]), first @ a + second @ b)
    near(a.embed(first.codomain, SPINS), first @ a)
    assert tk.TensorMap.isometry(first.codomain, SPINS) == first
    assert tk.TensorMap.random_isometry([SPINS] * 2, SPINS, rng=1).is_isometric()
    assert tk.TensorMap.from_scalar(2j).scalar() == 2j


def test_fermions_have_signs_and_anyons_phases():
    odd = tk.Space("fZ2", {"odd": 1})
    one = tk.TensorMap.identity([odd, odd])
    assert one.permute([1, 0], [2, 3]) == one.twist(0) == -one
    t = random([ANYONS] * 2, ANYONS)
    crossed = t.braid([1, 0], [2], [0, 1, 2])
    assert crossed.dtype == complex
    near(crossed.braid([1, 0], [2], [1, 0, 2]), t)
    near(t.twist(0).untwist(0), t)
    with pytest.raises(errors.UnsupportedError, match="Fibonacci"):
        t.permute([1, 0], [2])


@spaces
@dtypes
def test_factorizations_give_the_dense_values_and_the_tensor_back(v, dtype):
    t, square = random([v, v], v, dtype), random([v, v], [v, v], dtype)
    for name in ["qr", "lq", "ql", "rq"]:
        for method in [name, f"{name}_full"]:
            first, second = getattr(t, method)()
            near(first @ second, t)
            assert (first if name[0] == "q" else second.adjoint()).is_isometric()
    for u, s, vh in [t.svd(), t.svd_full()]:
        near(u @ s @ vh, t)
    close(np.sort(matrix(t.svd_values()).diagonal())[::-1], scipy.linalg.svdvals(matrix(t)))
    close(matrix(t.left_polar()[1]), scipy.linalg.polar(matrix(t))[1])
    close(matrix(t.right_polar()[0]), scipy.linalg.polar(matrix(t), "left")[1])
    close(matrix(t.project_isometric()), scipy.linalg.polar(matrix(t))[0])
    rank = np.linalg.matrix_rank(matrix(t))
    assert (t.rank(), t.left_null().domain[0].dim) == (rank, v.dim**2 - rank)
    close((t.adjoint() @ t.adjoint().right_null(threshold=1e-9).adjoint()).norm(), 0)

    hermitian = square.project_hermitian()
    assert (hermitian.is_hermitian(), square.is_hermitian()) == (True, False)
    close(
        np.sort(matrix(hermitian.eigh_values()).diagonal()), np.linalg.eigvalsh(matrix(hermitian))
    )
    for a, (values, vectors) in [(hermitian, hermitian.eigh()), (square, square.eig())]:
        near(a @ vectors, vectors @ values)
        close(values.trace(), a.trace())


@spaces
@dtypes
def test_functions_are_those_of_the_matrix(v, dtype):
    a, b = random([v, v], [v, v], dtype, 1), random([v, v], [v, v], float, 2)
    x, y = matrix(a), matrix(b)
    close(matrix(a.exp()), scipy.linalg.expm(x), 1e-9)
    close(matrix(a.inverse()), np.linalg.inv(x), 1e-9)
    close(matrix(a.power(3)), x @ x @ x)
    near(a.sqrt() @ a.sqrt(), a, 1e-9)
    near(a.log().exp(), a, 1e-9)
    close(matrix(a.solve(b)), np.linalg.solve(x, y), 1e-9)
    solution = matrix(tk.TensorMap.sylvester(a, b, b))
    close(x @ solution + solution @ y, y, 1e-9)
    close(a.condition_number(), np.linalg.cond(x), 1e-8)
    tall = random([v, v], v, dtype)
    close(matrix(tall.pseudo_inverse()), np.linalg.pinv(matrix(tall)))
    close(matrix(tall.least_squares(b)), np.linalg.pinv(matrix(tall)) @ y)
    near((tall @ tall.adjoint()).power_with_cutoff(-1.0), (tall @ tall.adjoint()).pseudo_inverse())


def test_diagonals_have_the_functions_of_their_entries():
    d = tk.DiagonalTensor.from_entries([4, 0.25, -1], SPINS)
    close(d.sqrt().entries(), [2, 0.5, 1j])
    close(d.pseudo_inverse(threshold=0.5).entries(), [0.25, 0, -1])
    close(d.power_with_cutoff(2, relative_threshold=0.5).entries(), [16, 0, 0])
    close([d.trace(), d.p_norm(1), d.rank(), d.condition_number()], [2.25, 6.25, 4, 16])
    close(tk.DiagonalTensor.identity(SPINS).entropy(), np.log(4))


@pytest.mark.parametrize(
    ("rules", "kept"),
    [
        ({"max_dim": 3}, [4, 2]),
        ({"max_dim": None}, [4, 1, 2]),
        ({"threshold": 2}, [4]),
        ({"relative_threshold": 0.3}, [4, 2]),
        ({"error": 1.5}, [4, 2]),
        ({"relative_error": 0.61}, [4]),
        ({"discarded_weight": 0.05}, [4, 2]),
        ({"threshold": 9, "min_dim": 2}, [4, 2]),
        ({"max_dim": 3, "whole_multiplets": 0.6}, []),
        ({"within": tk.Space("SU2", {0: 5})}, [4, 1]),
        ({"keep_if": lambda sector, value: sector == 0.5 or value < 2}, [1, 2]),
    ],
)
def test_keywords_truncate(rules, kept):
    t = tk.DiagonalTensor.from_entries([4, 1, 2], SPINS).to_full()
    found = t.svd_truncated(**rules)
    close(found.s.entries(), kept)
    close(found.error, (t - found.u @ found.s @ found.vh).norm())
    close([found.relative_error, found.discarded_weight], [found.error / 5, found.error**2 / 25])
    close(sorted(t.eigh_truncated(**rules).values.entries()), sorted(kept))
    close(sorted(t.eig_truncated(**rules).values.entries().real), sorted(kept))


def test_a_misspelled_rule_is_not_ignored():
    with pytest.raises(TypeError, match=r"chi_max.*max_dim"):
        random(SPINS, SPINS).svd_truncated(chi_max=None)


def test_seeds_repeat_and_none_does_not():
    first, second = (np.random.default_rng(1) for _ in range(2))
    draws = [
        tk.TensorMap.random(SPINS, SPINS, rng=rng) for rng in (first, second, first, None, None)
    ]
    assert draws[0] == draws[1] != draws[2] != draws[3] != draws[4]
    t = random([SPINS] * 2, [SPINS] * 2)
    near(t.svd_randomized(max_dim=4, rng=1).s, t.svd_truncated(max_dim=4).s)


def test_single_entries_parts_and_entropies():
    v = tk.Space("U1", {0: 2, 1: 1})
    t = tk.TensorMap.zeros([v, v], v)
    t.set_entry([0, 1], [1], [1, 0, 0], 2.5)
    assert t.entry([0, 1], [1], [1, 0, 0]) == t.to_dense()[1, 2, 2] == 2.5
    with pytest.raises(ValueError, match="shape"):
        t.entry([0, 1], [1], [2, 0, 0])
    with pytest.raises(errors.NotRealError):
        t.set_entry([0, 1], [1], [1, 0, 0], np.complex128(1j))

    z = random(SPINS, SPINS, complex)
    z.set_entry([0], [0], [0, 1], 1j)
    assert z.to_dense()[0, 1] == 1j
    close(z.re().to_dense() + 1j * z.im().to_dense(), z.to_dense())
    s = z.svd_values()
    weights = np.diag(s.to_dense()) ** 2 / z.norm() ** 2
    close(s.renyi_entropy(2), -np.log(sum(weights**2)))
    assert (s * 1j).im() == s.re() == s

    both = z.deligne_product(t)
    close(both.to_dense(), np.einsum("ij,klm->ikljm", z.to_dense(), t.to_dense()))
    wider = v.direct_sum(v)
    assert wider.direct_difference(v) == v
    assert (t * 0).absorb(t.embed([wider, v], wider)) == t
    assert [tk.Symmetry("SU2xU1").frobenius_schur_indicator((0.5, q)) for q in (0, 1)] == [-1, 0]
