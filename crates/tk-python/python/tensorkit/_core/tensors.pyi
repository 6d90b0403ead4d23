from collections.abc import Iterable
from typing import (
    Any,
    ClassVar,
    Generic,
    Literal,
    Self,
    TypeAlias,
    TypeVar,
    Unpack,
    final,
    overload,
)

from numpy import dtype as _Dtype
from numpy.typing import ArrayLike, DTypeLike, NDArray
from typing_extensions import disjoint_base

from .._results import Eigen, Projection, Svd
from ..typing import Indices, Label, Path, Rng, Spaces, Truncation
from .autodiff import TrackedDiagonal, TrackedScalar, TrackedTensor
from .spaces import HomSpace, Space, Symmetry

# The classes of a family: its tensors, its diagonal tensors, its numbers and its real numbers.
_T = TypeVar("_T")
_D = TypeVar("_D")
_N = TypeVar("_N")
_R = TypeVar("_R")

_Plain: TypeAlias = TensorMap | DiagonalTensor
_Tracked: TypeAlias = TrackedTensor | TrackedDiagonal

@disjoint_base
class _Map(Generic[_N, _R]):
    """What all tensors have: full or diagonal, plain or tracked."""

    __array_ufunc__: ClassVar[None]
    __hash__: ClassVar[None]  # type: ignore[assignment]
    def __eq__(self, other: object, /) -> bool: ...
    def __neg__(self) -> Self: ...
    def __radd__(self, other: Literal[0], /) -> Self: ...
    def __copy__(self) -> Self: ...
    def __deepcopy__(self, memo: object) -> Self: ...
    @property
    def dtype(self) -> _Dtype[Any]:
        """`float64` or `complex128`."""
    @property
    def symmetry(self) -> Symmetry:
        """The symmetry of its legs."""
    def copy(self) -> Self:
        """An equal tensor. The entries are copied only once one of the two is written to."""
    def adjoint(self) -> Self:
        """The adjoint `domain ← codomain`.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> t.adjoint().domain == t.codomain, t.copy() == t, t.symmetry == v.symmetry
        (True, True, True)
        >>> t.dtype.name, t.to_complex().dtype.name
        ('float64', 'complex128')
        """
    def to_complex(self) -> Self:
        """The same map with complex entries."""
    @overload
    def inner(self, other: _Plain) -> _N:
        """`tr(self† other)`, in which sector `c` counts `d_c` times. It has no fermion sign.

        Raises `SpaceMismatchError` if the spaces differ.

        >>> one = tk.TensorMap.identity([tk.Space("SU2", {1.5: 1})])
        >>> one.inner(one), one.norm(), one.trace()
        (4.0, 2.0, 4.0)
        """
    @overload
    def inner(self, other: _Tracked) -> TrackedScalar: ...
    def norm(self) -> _R:
        """`√tr(self† self)`, which is the norm of the dense array."""
    def trace(self) -> _N:
        """The trace of a map from a space to itself. It has no fermion sign.

        Raises `SpaceMismatchError` for any other map.
        """
    def inverse(self) -> Self:
        """The inverse map.

        Raises `SpaceMismatchError` if a block is not square, and `NumericalError` if one is
        singular.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> assert (a.inverse() @ a @ a - a).norm() < 1e-12
        """
    def exp(self) -> Self:
        """The exponential of the map, and not of each entry.

        Raises `SpaceMismatchError` unless it maps a space to itself, and `NumericalError` if the
        result does not exist or overflows.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> assert (a.log().exp() - a).norm() < 1e-12 and (a.sqrt().power(2) - a).norm() < 1e-12
        """
    def log(self) -> Self:
        """The principal logarithm. It is complex if an eigenvalue is negative.

        Raises `SpaceMismatchError` unless it maps a space to itself, and `NumericalError` if the
        result does not exist or overflows.
        """
    def sqrt(self) -> Self:
        """The principal square root. It is complex if an eigenvalue is negative.

        Raises `SpaceMismatchError` unless it maps a space to itself, and `NumericalError` if the
        result does not exist or overflows.
        """
    def power(self, exponent: float) -> Self:
        """The principal power.

        Raises `SpaceMismatchError` unless it maps a space to itself, and `NumericalError` if the
        result does not exist or overflows.
        """

class _Tensor(_Map[_N, _R], Generic[_D, _N, _R]):
    """What plain and tracked tensors have."""

    @overload
    def __add__(self, other: _Plain, /) -> Self: ...
    @overload
    def __add__(self, other: _Tracked, /) -> TrackedTensor: ...
    @overload
    def __sub__(self, other: _Plain, /) -> Self: ...
    @overload
    def __sub__(self, other: _Tracked, /) -> TrackedTensor: ...
    @overload
    def __matmul__(self, other: _Plain, /) -> Self: ...
    @overload
    def __matmul__(self, other: _Tracked, /) -> TrackedTensor: ...
    @overload
    def __mul__(self, other: complex, /) -> Self: ...
    @overload
    def __mul__(self, other: TrackedScalar, /) -> TrackedTensor: ...
    @overload
    def __rmul__(self, other: complex, /) -> Self: ...
    @overload
    def __rmul__(self, other: TrackedScalar, /) -> TrackedTensor: ...
    @overload
    def __truediv__(self, other: complex, /) -> Self: ...
    @overload
    def __truediv__(self, other: TrackedScalar, /) -> TrackedTensor: ...
    @property
    def space(self) -> HomSpace:
        """The codomain and the domain."""
    @property
    def codomain(self) -> list[Space]:
        """The spaces that it maps to."""
    @property
    def domain(self) -> list[Space]:
        """The spaces that it maps from."""
    @property
    def num_legs(self) -> int:
        """The number of legs. They count from 0, through the codomain and then the domain."""
    def leg(self, leg: int) -> Space:
        """The space of a leg, as outgoing: for `W` in the domain it is `W.dual()`.

        Two legs contract if one is the dual of the other.

        Raises `LegsError` if a leg does not exist.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> t.num_legs, t.leg(2) == v.dual(), t.space == tk.HomSpace(t.codomain, t.domain)
        (3, True, True)
        """
    def scalar(self) -> _N:
        """The number that a tensor without legs holds.

        Where there are several units it holds one for each, and all but one must be zero.

        Raises `SpaceMismatchError` if it has legs.

        >>> tk.TensorMap.from_scalar(2.5).scalar()
        2.5
        """
    def diagonal(self) -> _D:
        """The diagonal of a map on one space.

        Raises `SpaceMismatchError` for any other map.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> assert np.isclose(a.diagonal().trace(), a.trace())
        """
    @overload
    def outer(self, other: _Plain) -> Self:
        """The two maps side by side. No legs cross, and there is no fermion sign.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> assert np.isclose(a.outer(a).trace(), a.trace() ** 2)
        """
    @overload
    def outer(self, other: _Tracked) -> TrackedTensor: ...
    @overload
    def contract(self, other: _Plain, pairs: Iterable[Indices]) -> Self:
        """Joins leg `i` with leg `j` of the other, for each pair `(i, j)`.

        The remaining legs of this tensor become the codomain, and those of the other the domain.

        Raises `SpaceMismatchError` unless one leg of each pair is the dual of the other, and
        otherwise as `permute` does.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> assert (a.contract(a, [(1, 0)]) - a @ a).norm() < 1e-12
        """
    @overload
    def contract(self, other: _Tracked, pairs: Iterable[Indices]) -> TrackedTensor: ...
    @overload
    def scale_leg(self, leg: int, diagonal: DiagonalTensor) -> Self:
        """Multiplies along one leg by a diagonal tensor, with no fermion sign.

        Raises `LegsError` if a leg does not exist, and `SpaceMismatchError` if the diagonal is on
        another space.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> assert (a.scale_leg(0, a.diagonal()) - a.diagonal() @ a).norm() < 1e-12
        """
    @overload
    def scale_leg(self, leg: int, diagonal: TrackedDiagonal) -> TrackedTensor: ...
    def permute(self, codomain: Indices, domain: Indices) -> Self:
        """Puts these legs in the codomain and the domain. Odd fermions that cross give −1.

        Raises `LegsError` unless each leg is named once, and `UnsupportedError` for anyons.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> assert np.allclose(t.permute([2], [1, 0]).to_dense(), t.to_dense().transpose(2, 1, 0))
        """
    def transpose(self, codomain: Indices, domain: Indices) -> Self:
        """As `permute`, where no legs may cross. It serves every symmetry.

        The legs must keep their cyclic order, along the codomain and back along the domain.

        Raises `LegsError` unless each leg is named once, and `NotPlanarError` if legs would cross.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> assert t.transpose([0], [2, 1]) == t.repartition(1)
        """
    def repartition(self, codomain_len: int) -> Self:
        """Bends legs around the right side, until the codomain has so many.

        Raises `LegsError` if it has fewer in all.
        """
    def reshape(self, codomain: Spaces, domain: Spaces) -> Self:
        """The same blocks between isomorphic products.

        Raises `SpaceMismatchError` if the products are not isomorphic.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> assert t.reshape([v.fuse(v)], [v]) == t.fuse_legs([0, 1])
        >>> assert t.fuse_legs([0, 1]).split_leg(0, [v, v]) == t
        """
    def fuse_legs(self, legs: Indices) -> Self:
        """Groups neighbouring legs of the codomain, or of the domain, into one.

        Raises `LegsError` if they are not neighbours on one side.
        """
    def split_leg(self, leg: int, factors: Spaces) -> Self:
        """The inverse of `fuse_legs`.

        Raises `SpaceMismatchError` if the products are not isomorphic.
        """
    def braid(self, codomain: Indices, domain: Indices, levels: Indices) -> Self:
        """As `permute`, for anyons. Each leg has a level of its own, which says how it crosses.

        All legs are bent up around the right side. There, neighbours cross by R if the level of the
        first is the lower, and else by its inverse.

        Raises `LegsError` unless each leg is named once and has its own level, and
        `UnsupportedError` without a braiding.

        >>> tau = tk.Space("Fibonacci", {"tau": 1})
        >>> crossed = tk.TensorMap.identity([tau, tau]).braid([1, 0], [2, 3], levels=[0, 1, 2, 3])
        >>> assert (crossed.power(10) - crossed.adjoint() @ crossed).norm() < 1e-12
        """
    def partial_trace(self, pairs: Iterable[Indices], codomain: Indices, domain: Indices) -> Self:
        """Joins the legs of each pair, and permutes the others.

        Raises as `contract` does.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> assert (a.outer(a).partial_trace([(1, 3)], [0], [2]) - a.trace() * a).norm() < 1e-12
        >>> assert (a.outer(a).planar_trace([(1, 3)], [0], [2]) - a.trace() * a).norm() < 1e-12
        """
    def planar_trace(self, pairs: Iterable[Indices], codomain: Indices, domain: Indices) -> Self:
        """As `partial_trace`, where no lines may cross. Loops have no fermion sign.

        Raises as `transpose` does, and `SpaceMismatchError` if the legs of a pair do not fit.
        """
    def twist(self, legs: Indices) -> Self:
        """Multiplies by the twist of the sector on each of these legs.

        Raises `LegsError` if a leg does not exist, and `UnsupportedError` without a braiding.

        >>> odd = tk.TensorMap.identity([tk.Space("fZ2", {"odd": 1})])
        >>> odd.twist([0]) == -odd == odd.untwist([1]), odd.flip([0]).unflip([0]) == odd
        (True, True)
        """
    def untwist(self, legs: Indices) -> Self:
        """The inverse of `twist`.

        Raises `LegsError` if a leg does not exist, and `UnsupportedError` without a braiding.
        """
    def flip(self, legs: Indices) -> Self:
        """Reverses the arrows of these legs, and keeps their sectors.

        Raises `LegsError` if a leg does not exist, and `UnsupportedError` without a braiding.
        """
    def unflip(self, legs: Indices) -> Self:
        """The inverse of `flip`.

        Raises `LegsError` if a leg does not exist, and `UnsupportedError` without a braiding.
        """
    def qr(self) -> tuple[Self, Self]:
        """`q, r` with an isometric `q`. The diagonal of `r` is real and not negative.

        Raises `NumericalError` if an entry is not finite.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> for left, right in [t.qr(), t.lq(), t.ql(), t.rq(), t.left_polar(), t.right_polar()]:
        ...     assert (left @ right - t).norm() < 1e-12
        """
    def lq(self) -> tuple[Self, Self]:
        """`l, q`: the mirror image of `qr`.

        Raises `NumericalError` if an entry is not finite.
        """
    def ql(self) -> tuple[Self, Self]:
        """`q, l` with an isometric `q`, and lower triangular blocks in `l`.

        Raises `NumericalError` if an entry is not finite.
        """
    def rq(self) -> tuple[Self, Self]:
        """`r, q`: the mirror image of `ql`.

        Raises `NumericalError` if an entry is not finite.
        """
    def left_polar(self) -> tuple[Self, Self]:
        """`w, p` with `self = w @ p` and `p = √(self† self)`.

        Raises `NumericalError` if an entry is not finite.
        """
    def right_polar(self) -> tuple[Self, Self]:
        """`p, w` with `self = p @ w` and `p = √(self self†)`.

        Raises `NumericalError` if an entry is not finite.
        """
    def svd(self) -> Svd[Self, _D]:
        """The compact singular value decomposition. Values fall within each sector.

        Raises `NumericalError` if an entry is not finite.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> u, s, vh = t.svd()
        >>> assert (u @ s @ vh - t).norm() < 1e-12 and (s - t.svd_values()).norm() < 1e-12
        """
    def svd_truncated(self, **rules: Unpack[Truncation]) -> Svd[Self, _D]:
        """The part of `svd` that the rules keep, such as `max_dim=200, relative_error=1e-8`.

        `tensorkit.typing.Truncation` lists them.

        Raises as `svd` does, and `ArgumentError` if a rule is out of range.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> svd = t.svd_truncated(max_dim=2)
        >>> assert np.isclose((svd.u @ svd.s @ svd.vh - t).norm(), svd.error)
        """
    def svd_randomized(
        self,
        *,
        oversampling: int | None = None,
        iterations: int | None = None,
        rng: Rng = None,
        **rules: Unpack[Truncation],
    ) -> Svd[Self, _D]:
        """As `svd_truncated`, from a random sample. It is faster where few values are kept.

        By default it draws 10 vectors more than it keeps, and makes 2 iterations.

        Raises as `svd_truncated` does, and `ArgumentError` without `max_dim` or `within`.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> sampled = t.svd_randomized(max_dim=2, rng=1)
        >>> assert np.isclose(sampled.error, t.svd_truncated(max_dim=2).error)
        """
    def svd_values(self) -> _D:
        """The singular values alone.

        Raises `NumericalError` if an entry is not finite.
        """
    def eigh(self) -> Eigen[Self, _D]:
        """The eigenpairs of a Hermitian map, lowest first within each sector.

        Raises as `eig` does, and `NumericalError` if it is not Hermitian.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> h = a.project_hermitian()
        >>> values, vectors = h.eigh()
        >>> assert (h @ vectors - vectors @ h.eigh_values()).norm() < 1e-12
        >>> h.eigh_truncated(max_dim=1).values.space.dim
        1
        """
    def eigh_truncated(self, **rules: Unpack[Truncation]) -> Eigen[Self, _D]:
        """The part of `eigh` that the rules keep. They rank the values by modulus.

        Raises as `eigh` does, and `ArgumentError` if a rule is out of range.
        """
    def eigh_values(self) -> _D:
        """The eigenvalues of `eigh` alone.

        Raises as `eig` does, and `NumericalError` if it is not Hermitian.
        """
    def eig(self) -> Eigen[Self, _D]:
        """The complex eigenvalues and right eigenvectors of any map from a space to itself.

        Raises `SpaceMismatchError` unless it maps a space to itself, and `NumericalError` if an
        entry is not finite.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> values, vectors = a.eig()
        >>> assert (a @ vectors - vectors @ values).norm() < 1e-12
        >>> assert np.isclose(a.eig_values().trace(), a.eig_truncated(max_dim=3).values.trace())
        """
    def eig_truncated(self, **rules: Unpack[Truncation]) -> Eigen[Self, _D]:
        """The part of `eig` that the rules keep. They rank the values by modulus.

        Raises as `eig` does, and `ArgumentError` if a rule is out of range.
        """
    def eig_values(self) -> _D:
        """The eigenvalues of `eig` alone.

        Raises `SpaceMismatchError` unless it maps a space to itself, and `NumericalError` if an
        entry is not finite.
        """
    @overload
    def solve(self, right: _Plain) -> Self:
        """The `x` with `self @ x = right`.

        Raises as `inverse` does, and `SpaceMismatchError` if the codomains differ.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> assert (a.solve(a @ a) - a).norm() < 1e-12
        """
    @overload
    def solve(self, right: _Tracked) -> TrackedTensor: ...
    def project_hermitian(self) -> Self:
        """The nearest Hermitian map.

        Raises `SpaceMismatchError` unless it maps a space to itself.
        """

class _Diagonal(_Map[_N, _R], Generic[_T, _N, _R]):
    """What plain and tracked diagonal tensors have."""

    @overload
    def __add__(self, other: DiagonalTensor, /) -> Self: ...
    @overload
    def __add__(self, other: TensorMap, /) -> _T: ...
    @overload
    def __add__(self, other: _Tracked, /) -> Any: ...
    @overload
    def __sub__(self, other: DiagonalTensor, /) -> Self: ...
    @overload
    def __sub__(self, other: TensorMap, /) -> _T: ...
    @overload
    def __sub__(self, other: _Tracked, /) -> Any: ...
    @overload
    def __matmul__(self, other: DiagonalTensor, /) -> Self: ...
    @overload
    def __matmul__(self, other: TensorMap, /) -> _T: ...
    @overload
    def __matmul__(self, other: TrackedDiagonal, /) -> TrackedDiagonal: ...
    @overload
    def __matmul__(self, other: TrackedTensor, /) -> TrackedTensor: ...
    @overload
    def __mul__(self, other: complex, /) -> Self: ...
    @overload
    def __mul__(self, other: TrackedScalar, /) -> TrackedDiagonal: ...
    @overload
    def __rmul__(self, other: complex, /) -> Self: ...
    @overload
    def __rmul__(self, other: TrackedScalar, /) -> TrackedDiagonal: ...
    @overload
    def __truediv__(self, other: complex, /) -> Self: ...
    @overload
    def __truediv__(self, other: TrackedScalar, /) -> TrackedDiagonal: ...
    @property
    def space(self) -> Space:
        """The space that it maps to itself."""
    def to_full(self) -> _T:
        """The same map, with its zeros stored.

        >>> d = tk.DiagonalTensor.from_entries([4, 0], tk.Space("U1", {0: 2}))
        >>> d.to_full().codomain == [d.space]
        True
        """
    def power_with_cutoff(
        self,
        exponent: float,
        *,
        threshold: float | None = None,
        relative_threshold: float | None = None,
    ) -> Self:
        """As `TensorMap.power_with_cutoff`."""
    def pseudo_inverse(
        self, *, threshold: float | None = None, relative_threshold: float | None = None
    ) -> Self:
        """As `TensorMap.pseudo_inverse`.

        >>> d = tk.DiagonalTensor.from_entries([4, 0], tk.Space("U1", {0: 2}))
        >>> d.pseudo_inverse().entries().tolist(), d.power_with_cutoff(-0.5).entries().tolist()
        ([0.25, 0.0], [0.5, 0.0])
        """

@final
class TensorMap(_Tensor[DiagonalTensor, complex, float]):
    """A linear map `codomain ← domain` between products of spaces, which respects their symmetry.

    It stores one matrix for each coupled sector. `@` composes maps, and `*` scales one. Real and
    complex tensors mix, and a real one becomes complex where the result needs that. No operation
    changes a tensor, and `t += u` makes a new one: only the views of its entries can.

    Where values up to a cutoff count as zero, it is `threshold`, or `relative_threshold` times the
    largest value. By default it is the rounding error.

    >>> bond, site = tk.Space("SU2", {0.5: 40, 1.5: 48}), tk.Space("SU2", {1: 1})
    >>> a = tk.TensorMap.random([bond, site], [bond], rng=1)
    >>> (2 * a.adjoint() @ a).codomain == [bond], tk.TensorMap.zeros([bond], [bond]).norm()
    (True, 0.0)
    """

    @staticmethod
    def zeros(codomain: Spaces, domain: Spaces, *, dtype: DTypeLike | None = None) -> TensorMap:
        """The zero map. `dtype` is `float`, the default, or `complex`."""
    @staticmethod
    def identity(spaces: Spaces, *, dtype: DTypeLike | None = None) -> TensorMap:
        """The identity on the product of these spaces."""
    @staticmethod
    def random(
        codomain: Spaces, domain: Spaces, *, dtype: DTypeLike | None = None, rng: Rng = None
    ) -> TensorMap:
        """A map with normal entries of variance 1. `rng` is a seed or a Generator."""
    @staticmethod
    def random_isometry(
        codomain: Spaces, domain: Spaces, *, dtype: DTypeLike | None = None, rng: Rng = None
    ) -> TensorMap:
        """An isometry from the Haar measure, in each sector.

        Raises `SpaceMismatchError` if the domain does not fit in the codomain.
        """
    @staticmethod
    def isometry(codomain: Spaces, domain: Spaces, *, dtype: DTypeLike | None = None) -> TensorMap:
        """The isometry whose blocks have ones on their diagonals.

        Raises `SpaceMismatchError` if the domain does not fit in the codomain.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> large = v.direct_sum(v)
        >>> assert tk.TensorMap.isometry([large], [v]).is_isometric()
        >>> assert tk.TensorMap.random_isometry([large], [v]).is_isometric()
        """
    @staticmethod
    def isomorphism(
        codomain: Spaces, domain: Spaces, *, dtype: DTypeLike | None = None
    ) -> TensorMap:
        """The unitary map whose blocks are identities. It groups or splits legs.

        Raises `SpaceMismatchError` if the two sides are not isomorphic.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> assert tk.TensorMap.isomorphism([v.fuse(v)], [v, v]) @ t == t.fuse_legs([0, 1])
        """
    @staticmethod
    def injections(summands: Spaces, *, dtype: DTypeLike | None = None) -> list[TensorMap]:
        """The isometries from each of the spaces into their direct sum.

        Raises `SpaceMismatchError` if only some are dual.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> first, second = tk.TensorMap.injections([v, v])
        >>> (first.adjoint() @ second).norm()
        0.0
        """
    @staticmethod
    def from_scalar(value: complex) -> TensorMap:
        """The tensor without legs that holds this number."""
    @staticmethod
    def from_entries(entries: ArrayLike, codomain: Spaces, domain: Spaces) -> TensorMap:
        """The tensor with a copy of these `entries`.

        Raises `SpaceMismatchError` if their number is wrong.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.from_entries([1, 2, 3, 4, 5], [v], [v])
        >>> t.block(0).tolist(), list(t.blocks()), len(t.entries())
        ([[1.0, 3.0], [2.0, 4.0]], [0, 1], 5)
        """
    @staticmethod
    def from_dense(array: ArrayLike, codomain: Spaces, domain: Spaces) -> TensorMap:
        """The tensor whose dense array this is. It must have the symmetry.

        The array has an axis for each leg, or is a matrix whose first leg runs slowest. The axis of
        a `Space` is ordered as in `to_dense`, and that of a `Basis` or a site as they say.

        Raises `NotSymmetricError` if it lacks the symmetry, `SpaceMismatchError` if it has another
        shape, and `UnsupportedError` for anyons.

        >>> spin = tk.Space("U1", {0.5: 1, -0.5: 1})  # its axis has −1/2 first, so this is −Sᶻ
        >>> tk.TensorMap.from_dense(np.diag([0.5, -0.5]), [spin], [spin]).block(0.5).item()
        -0.5
        >>> spin = tk.Basis("U1", [0.5, -0.5])
        >>> tk.TensorMap.from_dense(np.diag([0.5, -0.5]), [spin], [spin]).block(0.5).item()
        0.5
        """
    @staticmethod
    def project_dense(array: ArrayLike, codomain: Spaces, domain: Spaces) -> Projection:
        """The symmetric part of any array, whose axes are ordered as in `to_dense`.

        Raises `SpaceMismatchError` if it has another shape, and `UnsupportedError` for anyons.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> tk.TensorMap.project_dense(np.ones((3, 3)), [v], [v]).residual
        2.0
        """
    def to_dense(
        self, codomain: Spaces | None = None, domain: Spaces | None = None
    ) -> NDArray[Any]:
        """The dense array, with an axis for each leg.

        An axis runs through the sectors in ascending order, within each through its copies, and
        fastest through the states of the irrep. For another order, give a `Basis` for each leg.

        Raises `UnsupportedError` for anyons, and `SpaceMismatchError` if a basis has another space
        than its leg.
        """
    def restrict(self, subgroup: Symmetry | str) -> TensorMap:
        """The same map with less symmetry.

        SU(N) goes to N − 1 factors U(1), U(1) to Z_N, and any group without fermions to `Trivial`.
        A product goes factor by factor.

        Raises `UnsupportedError` if there is no such rule.

        >>> list(tk.TensorMap.identity([tk.Space("SU2", {1: 1})]).restrict("U1").blocks())
        [-1, 0, 1]
        """
    @staticmethod
    def concatenate(leg: int, tensors: Iterable[TensorMap]) -> TensorMap:
        """Joins tensors along a leg, whose space becomes the direct sum.

        Raises `LegsError` if a leg does not exist, and `SpaceMismatchError` if the other legs
        differ.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> tk.TensorMap.concatenate(1, [a, a]).block(0).shape
        (2, 4)
        """
    def embed(self, codomain: Spaces, domain: Spaces) -> TensorMap:
        """The same tensor in larger spaces. The old states come first, and new entries are zero.

        Raises `SpaceMismatchError` if the legs do not correspond.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> large = v.direct_sum(v)
        >>> assert a.embed([large], [v]) == tk.TensorMap.zeros([large], [v]).absorb(a)
        """
    def absorb(self, other: TensorMap) -> TensorMap:
        """This tensor with the entries of a larger or smaller one, wherever both have one.

        Raises `SpaceMismatchError` if the legs do not correspond.
        """
    def deligne_product(self, other: TensorMap) -> TensorMap:
        """The `outer` product with a tensor of another symmetry, in the product of the two.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> a.deligne_product(tk.TensorMap.identity([tk.Space("SU2", {1: 1})])).symmetry.unit
        (0, 0)
        """
    def entries(self) -> NDArray[Any]:
        """A view of all stored entries: the column-major blocks, end to end.

        Writing to a view changes this tensor, and no other. A view may outlive the tensor. While
        one exists, each operation on the tensor first copies its entries.
        """
    def blocks(self) -> dict[Any, NDArray[Any]]:
        """The matrix of each coupled sector, as a view of the `entries`."""
    def block(self, sector: Label) -> NDArray[Any]:
        """One of the `blocks`.

        Raises `ArgumentError` if there is none.
        """
    def sub_block(self, codomain: Iterable[Label], domain: Iterable[Label]) -> NDArray[Any]:
        """A view of the entries with these sectors on the legs, and an axis for each leg.

        The sectors must fuse in one way only.

        Raises `ArgumentError` if there is no such entry, or the sectors fuse in several ways.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> t.set_entry([0, 1], [1], [1, 0, 0], 7.0)
        >>> t.sub_block([0, 1], [1]).shape, t.entry([0, 1], [1], [1, 0, 0])
        ((2, 1, 1), 7.0)
        """
    def entry(self, codomain: Iterable[Label], domain: Iterable[Label], index: Indices) -> complex:
        """One entry of a `sub_block`. For a non-abelian symmetry it is a reduced matrix element.

        Raises `ArgumentError` if there is no such entry, or the sectors fuse in several ways.
        """
    def set_entry(
        self, codomain: Iterable[Label], domain: Iterable[Label], index: Indices, value: complex
    ) -> None:
        """Writes one `entry`, as through a view.

        Raises `ArgumentError` if there is no such entry, or the sectors fuse in several ways.
        """
    def re(self) -> TensorMap:
        """The real part of each stored entry.

        That is the real part of the dense array if the Clebsch-Gordan coefficients are real.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> assert (a + 2j * a).re() == a and (2j * a).im() == 2 * a
        """
    def im(self) -> TensorMap:
        """The imaginary part, as `re` is the real one."""
    def insert_unit_in_codomain(self, position: int) -> TensorMap:
        """Inserts a leg of one trivial state in the codomain.

        Raises `LegsError` if there is no such position.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> assert a.insert_unit_in_codomain(0).remove_unit(0) == a
        >>> a.insert_unit_in_domain(1).num_legs
        3
        """
    def insert_unit_in_domain(self, position: int) -> TensorMap:
        """Inserts a leg of one trivial state in the domain.

        Raises `LegsError` if there is no such position.
        """
    def remove_unit(self, leg: int) -> TensorMap:
        """Removes a leg of one trivial state.

        Raises `LegsError` if a leg does not exist, and `SpaceMismatchError` if it holds more.
        """
    def qr_full(self) -> tuple[TensorMap, TensorMap]:
        """`qr` with a unitary `q`.

        Raises `NumericalError` if an entry is not finite.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> for left, right in [t.qr_full(), t.lq_full(), t.ql_full(), t.rq_full()]:
        ...     assert (left @ right - t).norm() < 1e-12
        >>> u, s, vh = t.svd_full()
        >>> assert u.adjoint().is_isometric()
        """
    def lq_full(self) -> tuple[TensorMap, TensorMap]:
        """`lq` with a unitary `q`.

        Raises `NumericalError` if an entry is not finite.
        """
    def ql_full(self) -> tuple[TensorMap, TensorMap]:
        """`ql` with a unitary `q`.

        Raises `NumericalError` if an entry is not finite.
        """
    def rq_full(self) -> tuple[TensorMap, TensorMap]:
        """`rq` with a unitary `q`.

        Raises `NumericalError` if an entry is not finite.
        """
    def svd_full(self) -> tuple[TensorMap, TensorMap, TensorMap]:
        """`u, s, vh` with unitary `u` and `vh`.

        Raises `NumericalError` if an entry is not finite.
        """
    def left_null(
        self, *, threshold: float | None = None, relative_threshold: float | None = None
    ) -> TensorMap:
        """The largest isometry `n` with `n.adjoint() @ self = 0`.

        Raises `NumericalError` if an entry is not finite.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> t.left_null().domain[0].dim, t.right_null().codomain[0].dim, t.rank()
        (6, 0, 3)
        >>> assert np.isclose(t.project_isometric().condition_number(), 1)
        """
    def right_null(
        self, *, threshold: float | None = None, relative_threshold: float | None = None
    ) -> TensorMap:
        """The largest `n` with orthonormal rows and `self @ n.adjoint() = 0`.

        Raises `NumericalError` if an entry is not finite.
        """
    def power_with_cutoff(
        self,
        exponent: float,
        *,
        threshold: float | None = None,
        relative_threshold: float | None = None,
    ) -> TensorMap:
        """As `power`, where eigenvalues up to the cutoff give zero.

        Raises as `power` does.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> assert (a.power_with_cutoff(-1) - a.inverse()).norm() < 1e-12
        """
    def pseudo_inverse(
        self, *, threshold: float | None = None, relative_threshold: float | None = None
    ) -> TensorMap:
        """The Moore-Penrose inverse.

        Raises `NumericalError` if an entry is not finite.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> assert (t @ t.pseudo_inverse() @ t - t).norm() < 1e-12
        """
    def least_squares(
        self,
        right: TensorMap,
        *,
        threshold: float | None = None,
        relative_threshold: float | None = None,
    ) -> TensorMap:
        """The smallest `x` that minimizes the norm of `self @ x - right`.

        Raises `SpaceMismatchError` if the codomains differ, and `NumericalError` if an entry is not
        finite.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> t = tk.TensorMap.random([v, v], [v], rng=1)
        >>> assert (t.least_squares(t) - tk.TensorMap.identity([v])).norm() < 1e-12
        """
    @staticmethod
    def sylvester(a: TensorMap, b: TensorMap, c: TensorMap) -> TensorMap:
        """The `x` with `a @ x + x @ b = c`.

        Raises `SpaceMismatchError` if the maps do not fit, and `NumericalError` if there is no
        single solution.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> assert (tk.TensorMap.sylvester(a, a, 2 * a @ a) - a).norm() < 1e-10
        """
    def project_isometric(self) -> TensorMap:
        """A nearest isometry.

        Raises `NumericalError` if an entry is not finite.
        """
    def is_hermitian(self, tolerance: float = 1e-12) -> bool:
        """Whether it is its own adjoint, up to this fraction of its norm.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> a.is_hermitian(), (a + a.adjoint()).is_hermitian()
        (False, True)
        """
    def is_isometric(self, tolerance: float = 1e-12) -> bool:
        """Whether `self.adjoint() @ self` is the identity, up to this relative error."""
    def p_norm(self, p: float) -> float:
        """`(Σ d_c |x|^p)^(1/p)` over the stored entries.

        Raises `ArgumentError` unless `p` is positive.

        >>> tk.TensorMap.identity([tk.Space("SU2", {1: 2})]).p_norm(1)
        6.0
        """
    def rank(
        self, *, threshold: float | None = None, relative_threshold: float | None = None
    ) -> float:
        """The dimension of the range.

        Raises `NumericalError` if an entry is not finite.
        """
    def condition_number(self) -> float:
        """The largest singular value over the smallest.

        Raises `NumericalError` if an entry is not finite.
        """
    def save(self, path: Path) -> None:
        """Writes an `.npz` archive that Rust reads too, in place of any file there.

        Raises `IoError` if it cannot be written. An old file is then left whole.

        >>> v = tk.Space("U1", {0: 2, 1: 1})
        >>> a = tk.TensorMap.random([v], [v], rng=1)
        >>> a.save("a.npz")
        >>> assert tk.TensorMap.load("a.npz") == a
        """
    @staticmethod
    def load(path: Path, symmetry: Symmetry | str | None = None) -> TensorMap:
        """Reads a file of one tensor. A symmetry from a table or generators must be given.

        Raises `IoError` if it cannot be read, and `FormatError` if it is damaged or holds something
        else.
        """

@final
class DiagonalTensor(_Diagonal[TensorMap, complex, float]):
    """A map on one space that stores only its diagonal, as singular values and eigenvalues do.

    It can stand wherever a `TensorMap` is taken.

    >>> v = tk.Space("SU2", {0: 1, 0.5: 1})
    >>> d = tk.DiagonalTensor.from_entries([4, 1], v)
    >>> d.entries().tolist(), list(d.blocks()), d.block(0.5).item(), d.to_dense().shape
    ([4.0, 1.0], [0, 0.5], 1.0, (3, 3))
    >>> d.p_norm(1), d.rank(), d.condition_number(), d.re() == d, d.im().norm()
    (6.0, 3, 4.0, True, 0.0)
    >>> d.save("d.npz")
    >>> assert tk.DiagonalTensor.load("d.npz") == d
    """

    @staticmethod
    def from_entries(entries: ArrayLike, space: Space) -> DiagonalTensor:
        """The map with a copy of these `entries`.

        Raises `SpaceMismatchError` if their number is wrong.
        """
    @staticmethod
    def identity(space: Space, *, dtype: DTypeLike | None = None) -> DiagonalTensor:
        """The identity on a space."""
    def entries(self) -> NDArray[Any]:
        """A view of the diagonal, with one entry for each multiplet. See `TensorMap.entries`."""
    def blocks(self) -> dict[Any, NDArray[Any]]:
        """The diagonal of each sector, as a view of the `entries`."""
    def block(self, sector: Label) -> NDArray[Any]:
        """One of the `blocks`.

        Raises `ArgumentError` if there is none.
        """
    def entropy(self) -> float:
        """The entanglement entropy of these singular values, once they are normalized.

        Raises `NumericalError` if all are zero, or one is not finite.

        >>> flat = tk.DiagonalTensor.identity(tk.Space("SU2", {1: 1}))
        >>> assert np.allclose([flat.entropy(), flat.renyi_entropy(2)], np.log(3))
        """
    def renyi_entropy(self, order: float) -> float:
        """The Rényi entropy of any order from 0 to infinity. That of order 1 is the `entropy`.

        Raises as that does, and `ArgumentError` for a negative order.
        """
    def re(self) -> DiagonalTensor:
        """The real part."""
    def im(self) -> DiagonalTensor:
        """The imaginary part."""
    def to_dense(self) -> NDArray[Any]:
        """The dense matrix, with each value once for each state of its multiplet.

        Raises `UnsupportedError` for anyons.
        """
    def p_norm(self, p: float) -> float:
        """As `TensorMap.p_norm`."""
    def rank(
        self, *, threshold: float | None = None, relative_threshold: float | None = None
    ) -> float:
        """As `TensorMap.rank`."""
    def condition_number(self) -> float:
        """The largest modulus over the smallest."""
    def save(self, path: Path) -> None:
        """As `TensorMap.save`."""
    @staticmethod
    def load(path: Path, symmetry: Symmetry | str | None = None) -> DiagonalTensor:
        """Reads a file of one diagonal tensor, as `TensorMap.load` does."""
