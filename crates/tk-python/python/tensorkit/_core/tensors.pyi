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
        """The adjoint `domain ← codomain`."""
    def to_complex(self) -> Self:
        """The same map with complex entries."""
    @overload
    def inner(self, other: _Plain) -> _N:
        """`tr(self† other)`, in which sector `c` counts `d_c` times. It has no fermion sign."""
    @overload
    def inner(self, other: _Tracked) -> TrackedScalar: ...
    def norm(self) -> _R:
        """`√tr(self† self)`, which is the norm of the dense array."""
    def trace(self) -> _N:
        """The trace of a map from a space to itself. It has no fermion sign."""
    def inverse(self) -> Self:
        """The inverse map."""
    def exp(self) -> Self:
        """The exponential of the map, and not of each entry."""
    def log(self) -> Self:
        """The principal logarithm. It is complex if an eigenvalue is negative."""
    def sqrt(self) -> Self:
        """The principal square root. It is complex if an eigenvalue is negative."""
    def power(self, exponent: float) -> Self:
        """The principal power."""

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
        """
    def scalar(self) -> _N:
        """The number that a tensor without legs holds.

        Where there are several units it holds one for each, and all but one must be zero.
        """
    def diagonal(self) -> _D:
        """The diagonal of a map on one space."""
    @overload
    def outer(self, other: _Plain) -> Self:
        """The two maps side by side. No legs cross, and there is no fermion sign."""
    @overload
    def outer(self, other: _Tracked) -> TrackedTensor: ...
    @overload
    def contract(self, other: _Plain, pairs: Iterable[Indices]) -> Self:
        """Joins leg `i` with leg `j` of the other, for each pair `(i, j)`.

        The remaining legs of this tensor become the codomain, and those of the other the domain.
        """
    @overload
    def contract(self, other: _Tracked, pairs: Iterable[Indices]) -> TrackedTensor: ...
    @overload
    def scale_leg(self, leg: int, diagonal: DiagonalTensor) -> Self:
        """Multiplies along one leg by a diagonal tensor, with no fermion sign."""
    @overload
    def scale_leg(self, leg: int, diagonal: TrackedDiagonal) -> TrackedTensor: ...
    def permute(self, codomain: Indices, domain: Indices) -> Self:
        """Puts these legs in the codomain and the domain. Odd fermions that cross give −1."""
    def transpose(self, codomain: Indices, domain: Indices) -> Self:
        """As `permute`, where no legs may cross. It serves every symmetry.

        The legs must keep their cyclic order, along the codomain and back along the domain.
        """
    def repartition(self, codomain_len: int) -> Self:
        """Bends legs around the right side, until the codomain has so many."""
    def reshape(self, codomain: Spaces, domain: Spaces) -> Self:
        """The same blocks between isomorphic products."""
    def fuse_legs(self, legs: Indices) -> Self:
        """Groups neighbouring legs of the codomain, or of the domain, into one."""
    def split_leg(self, leg: int, factors: Spaces) -> Self:
        """The inverse of `fuse_legs`."""
    def braid(self, codomain: Indices, domain: Indices, levels: Indices) -> Self:
        """As `permute`, for anyons. Each leg has a level of its own, which says how it crosses.

        All legs are bent up around the right side. There, neighbours cross by R if the level of the
        first is the lower, and else by its inverse.
        """
    def partial_trace(self, pairs: Iterable[Indices], codomain: Indices, domain: Indices) -> Self:
        """Joins the legs of each pair, and permutes the others."""
    def planar_trace(self, pairs: Iterable[Indices], codomain: Indices, domain: Indices) -> Self:
        """As `partial_trace`, where no lines may cross. Loops have no fermion sign."""
    def twist(self, legs: Indices) -> Self:
        """Multiplies by the twist of the sector on each of these legs."""
    def untwist(self, legs: Indices) -> Self:
        """The inverse of `twist`."""
    def flip(self, legs: Indices) -> Self:
        """Reverses the arrows of these legs, and keeps their sectors."""
    def unflip(self, legs: Indices) -> Self:
        """The inverse of `flip`."""
    def qr(self) -> tuple[Self, Self]:
        """`q, r` with an isometric `q`. The diagonal of `r` is real and not negative."""
    def lq(self) -> tuple[Self, Self]:
        """`l, q`: the mirror image of `qr`."""
    def ql(self) -> tuple[Self, Self]:
        """`q, l` with an isometric `q`, and lower triangular blocks in `l`."""
    def rq(self) -> tuple[Self, Self]:
        """`r, q`: the mirror image of `ql`."""
    def left_polar(self) -> tuple[Self, Self]:
        """`w, p` with `self = w @ p` and `p = √(self† self)`."""
    def right_polar(self) -> tuple[Self, Self]:
        """`p, w` with `self = p @ w` and `p = √(self self†)`."""
    def svd(self) -> Svd[Self, _D]:
        """The compact singular value decomposition. Values fall within each sector."""
    def svd_truncated(self, **rules: Unpack[Truncation]) -> Svd[Self, _D]:
        """The part of `svd` that the rules keep, such as `max_dim=200, relative_error=1e-8`.

        `tensorkit.typing.Truncation` lists them.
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
        """
    def svd_values(self) -> _D:
        """The singular values alone."""
    def eigh(self) -> Eigen[Self, _D]:
        """The eigenpairs of a Hermitian map, lowest first within each sector."""
    def eigh_truncated(self, **rules: Unpack[Truncation]) -> Eigen[Self, _D]:
        """The part of `eigh` that the rules keep. They rank the values by modulus."""
    def eigh_values(self) -> _D:
        """The eigenvalues of `eigh` alone."""
    def eig(self) -> Eigen[Self, _D]:
        """The complex eigenvalues and right eigenvectors of any map from a space to itself."""
    def eig_truncated(self, **rules: Unpack[Truncation]) -> Eigen[Self, _D]:
        """The part of `eig` that the rules keep. They rank the values by modulus."""
    def eig_values(self) -> _D:
        """The eigenvalues of `eig` alone."""
    @overload
    def solve(self, right: _Plain) -> Self:
        """The `x` with `self @ x = right`."""
    @overload
    def solve(self, right: _Tracked) -> TrackedTensor: ...
    def project_hermitian(self) -> Self:
        """The nearest Hermitian map."""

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
        """The same map, with its zeros stored."""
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
        """As `TensorMap.pseudo_inverse`."""

@final
class TensorMap(_Tensor[DiagonalTensor, complex, float]):
    """A linear map `codomain ← domain` between products of spaces, which respects their symmetry.

    It stores one matrix for each coupled sector. `@` composes maps, and `*` scales one. Real and
    complex tensors mix, and a real one becomes complex where the result needs that. No operation
    changes a tensor, and `t += u` makes a new one: only the views of its entries can.

    Where values up to a cutoff count as zero, it is `threshold`, or `relative_threshold` times the
    largest value. By default it is the rounding error.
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
        """An isometry from the Haar measure, in each sector."""
    @staticmethod
    def isometry(codomain: Spaces, domain: Spaces, *, dtype: DTypeLike | None = None) -> TensorMap:
        """The isometry whose blocks have ones on their diagonals."""
    @staticmethod
    def isomorphism(
        codomain: Spaces, domain: Spaces, *, dtype: DTypeLike | None = None
    ) -> TensorMap:
        """The unitary map whose blocks are identities. It groups or splits legs."""
    @staticmethod
    def injections(summands: Spaces, *, dtype: DTypeLike | None = None) -> list[TensorMap]:
        """The isometries from each of the spaces into their direct sum."""
    @staticmethod
    def from_scalar(value: complex) -> TensorMap:
        """The tensor without legs that holds this number."""
    @staticmethod
    def from_entries(entries: ArrayLike, codomain: Spaces, domain: Spaces) -> TensorMap:
        """The tensor with a copy of these `entries`."""
    @staticmethod
    def from_dense(array: ArrayLike, codomain: Spaces, domain: Spaces) -> TensorMap:
        """The tensor whose dense array this is. It must have the symmetry.

        The array has an axis for each leg, or is a matrix whose first leg runs slowest. The axis of
        a `Space` is ordered as in `to_dense`, and that of a `Basis` or a site as they say.
        """
    @staticmethod
    def project_dense(array: ArrayLike, codomain: Spaces, domain: Spaces) -> Projection:
        """The symmetric part of any array, whose axes are ordered as in `to_dense`."""
    def to_dense(
        self, codomain: Spaces | None = None, domain: Spaces | None = None
    ) -> NDArray[Any]:
        """The dense array, with an axis for each leg.

        An axis runs through the sectors in ascending order, within each through its copies, and
        fastest through the states of the irrep. For another order, give a `Basis` for each leg.
        """
    def restrict(self, subgroup: Symmetry | str) -> TensorMap:
        """The same map with less symmetry.

        SU(N) goes to N − 1 factors U(1), U(1) to Z_N, and any group without fermions to `Trivial`.
        A product goes factor by factor.
        """
    @staticmethod
    def concatenate(leg: int, tensors: Iterable[TensorMap]) -> TensorMap:
        """Joins tensors along a leg, whose space becomes the direct sum."""
    def embed(self, codomain: Spaces, domain: Spaces) -> TensorMap:
        """The same tensor in larger spaces. The old states come first, and new entries are zero."""
    def absorb(self, other: TensorMap) -> TensorMap:
        """This tensor with the entries of a larger or smaller one, wherever both have one."""
    def deligne_product(self, other: TensorMap) -> TensorMap:
        """The `outer` product with a tensor of another symmetry, in the product of the two."""
    def entries(self) -> NDArray[Any]:
        """A view of all stored entries: the column-major blocks, end to end.

        Writing to a view changes this tensor, and no other. A view may outlive the tensor. While
        one exists, each operation on the tensor first copies its entries.
        """
    def blocks(self) -> dict[Any, NDArray[Any]]:
        """The matrix of each coupled sector, as a view of the `entries`."""
    def block(self, sector: Label) -> NDArray[Any]:
        """One of the `blocks`."""
    def sub_block(self, codomain: Iterable[Label], domain: Iterable[Label]) -> NDArray[Any]:
        """A view of the entries with these sectors on the legs, and an axis for each leg.

        The sectors must fuse in one way only.
        """
    def entry(self, codomain: Iterable[Label], domain: Iterable[Label], index: Indices) -> complex:
        """One entry of a `sub_block`. For a non-abelian symmetry it is a reduced matrix element."""
    def set_entry(
        self, codomain: Iterable[Label], domain: Iterable[Label], index: Indices, value: complex
    ) -> None:
        """Writes one `entry`, as through a view."""
    def re(self) -> TensorMap:
        """The real part of each stored entry.

        That is the real part of the dense array if the Clebsch-Gordan coefficients are real.
        """
    def im(self) -> TensorMap:
        """The imaginary part, as `re` is the real one."""
    def insert_unit_in_codomain(self, position: int) -> TensorMap:
        """Inserts a leg of one trivial state in the codomain."""
    def insert_unit_in_domain(self, position: int) -> TensorMap:
        """Inserts a leg of one trivial state in the domain."""
    def remove_unit(self, leg: int) -> TensorMap:
        """Removes a leg of one trivial state."""
    def qr_full(self) -> tuple[TensorMap, TensorMap]:
        """`qr` with a unitary `q`."""
    def lq_full(self) -> tuple[TensorMap, TensorMap]:
        """`lq` with a unitary `q`."""
    def ql_full(self) -> tuple[TensorMap, TensorMap]:
        """`ql` with a unitary `q`."""
    def rq_full(self) -> tuple[TensorMap, TensorMap]:
        """`rq` with a unitary `q`."""
    def svd_full(self) -> tuple[TensorMap, TensorMap, TensorMap]:
        """`u, s, vh` with unitary `u` and `vh`."""
    def left_null(
        self, *, threshold: float | None = None, relative_threshold: float | None = None
    ) -> TensorMap:
        """The largest isometry `n` with `n.adjoint() @ self = 0`."""
    def right_null(
        self, *, threshold: float | None = None, relative_threshold: float | None = None
    ) -> TensorMap:
        """The largest `n` with orthonormal rows and `self @ n.adjoint() = 0`."""
    def power_with_cutoff(
        self,
        exponent: float,
        *,
        threshold: float | None = None,
        relative_threshold: float | None = None,
    ) -> TensorMap:
        """As `power`, where eigenvalues up to the cutoff give zero."""
    def pseudo_inverse(
        self, *, threshold: float | None = None, relative_threshold: float | None = None
    ) -> TensorMap:
        """The Moore-Penrose inverse."""
    def least_squares(
        self,
        right: TensorMap,
        *,
        threshold: float | None = None,
        relative_threshold: float | None = None,
    ) -> TensorMap:
        """The smallest `x` that minimizes the norm of `self @ x - right`."""
    @staticmethod
    def sylvester(a: TensorMap, b: TensorMap, c: TensorMap) -> TensorMap:
        """The `x` with `a @ x + x @ b = c`."""
    def project_isometric(self) -> TensorMap:
        """A nearest isometry."""
    def is_hermitian(self, tolerance: float = 1e-12) -> bool:
        """Whether it is its own adjoint, up to this fraction of its norm."""
    def is_isometric(self, tolerance: float = 1e-12) -> bool:
        """Whether `self.adjoint() @ self` is the identity, up to this relative error."""
    def p_norm(self, p: float) -> float:
        """`(Σ d_c |x|^p)^(1/p)` over the stored entries."""
    def rank(
        self, *, threshold: float | None = None, relative_threshold: float | None = None
    ) -> float:
        """The dimension of the range."""
    def condition_number(self) -> float:
        """The largest singular value over the smallest."""
    def save(self, path: Path) -> None:
        """Writes an `.npz` archive that Rust reads too, in place of any file there."""
    @staticmethod
    def load(path: Path, symmetry: Symmetry | str | None = None) -> TensorMap:
        """Reads a file of one tensor. A symmetry from a table or generators must be given."""

@final
class DiagonalTensor(_Diagonal[TensorMap, complex, float]):
    """A map on one space that stores only its diagonal, as singular values and eigenvalues do.

    It can stand wherever a `TensorMap` is taken.
    """

    @staticmethod
    def from_entries(entries: ArrayLike, space: Space) -> DiagonalTensor:
        """The map with a copy of these `entries`."""
    @staticmethod
    def identity(space: Space, *, dtype: DTypeLike | None = None) -> DiagonalTensor:
        """The identity on a space."""
    def entries(self) -> NDArray[Any]:
        """A view of the diagonal, with one entry for each multiplet. See `TensorMap.entries`."""
    def blocks(self) -> dict[Any, NDArray[Any]]:
        """The diagonal of each sector, as a view of the `entries`."""
    def block(self, sector: Label) -> NDArray[Any]:
        """One of the `blocks`."""
    def entropy(self) -> float:
        """The entanglement entropy of these singular values, once they are normalized."""
    def renyi_entropy(self, order: float) -> float:
        """The Rényi entropy of any order from 0 to infinity. That of order 1 is the `entropy`."""
    def re(self) -> DiagonalTensor:
        """The real part."""
    def im(self) -> DiagonalTensor:
        """The imaginary part."""
    def to_dense(self) -> NDArray[Any]:
        """The dense matrix, with each value once for each state of its multiplet."""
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
