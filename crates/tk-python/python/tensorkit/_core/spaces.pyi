from collections.abc import Iterable, Mapping
from typing import Any, Self, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..typing import HasSpace, Label, Path, Spaces

@final
class Symmetry:
    """A group or a fusion category. Wherever one is taken, so is its name.

    Names are `Trivial`, `U1`, `SU2`, `O2`, `A4`, the fermionic `fZ2`, `fU1` and `fSU2`, `Ising`,
    `Fibonacci`, `IsingBimodule`, with any number `Z3`, `D4`, `SU3` and `SU2_3`, point groups such
    as `Oh`, and products such as `fZ2xU1xSU2`. Without a name it is that of `Space.unit()`, and
    fits any other.

    A label that is a number comes back as an `int` or a `float`, that of a product or of SU(N) as
    a tuple, and any other as the string that files store: `"tau"` becomes `"τ"`.

    >>> su2 = tk.Symmetry("SU2")
    >>> su2.unit, su2.sectors(3), su2.sector("1/2"), su2.dim(1), su2.dual(1)
    (0, [0, 0.5, 1], 0.5, 3, 1)
    >>> su2.fusion_outputs(0.5, 1), su2.n_symbol(0.5, 0.5, 1)
    ([0.5, 1.5], 1)
    >>> su2.has_braiding, su2.has_symmetric_braiding, su2.has_dense_form
    (True, True, True)
    """

    def __new__(cls, name: Symmetry | str | None = None) -> Self: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    @staticmethod
    def product(factors: Iterable[Symmetry | str]) -> Symmetry:
        """The product, whose labels are tuples.

        >>> tk.Symmetry.product(["fZ2", "U1"]).factors == [tk.Symmetry("fZ2"), tk.Symmetry("U1")]
        True
        """
    @staticmethod
    def from_table(path: Path) -> Symmetry:
        """Reads a category from an `F.txt`, with a braiding from an `R.txt`, or from their folder.

        The format is that of Jacob Bridgeman's smallRankUnitaryFusionData. Labels count from 1.

        Raises `IoError` if a file cannot be read, `FormatError` or `ParseError` if it is no table,
        and `AxiomError` if the symbols are incomplete or break an axiom.

        >>> np.savetxt("Nabc.txt", [[1, 1, 1, 1], [1, 2, 2, 1], [2, 1, 2, 1], [2, 2, 1, 1]], "%d")
        >>> legs = np.ndindex(2, 2, 2)
        >>> trees = [(a, b, c, a ^ b ^ c, 0, a ^ b, 0, 0, b ^ c, 0) for a, b, c in legs]
        >>> np.savetxt("F.txt", [(*np.add(tree, 1), 1, 0) for tree in trees], fmt="%d")
        >>> tk.Symmetry.from_table("F.txt").fusion_outputs(2, 2)
        [1]
        """
    @staticmethod
    def from_symbols(
        n: dict[tuple[int, ...], int],
        f: dict[tuple[int, ...], Any],
        r: dict[tuple[int, ...], Any] | None = None,
    ) -> Symmetry:
        """The category with these symbols, which are checked against the axioms.

        Labels count from 1, which is the unit. Keys are the arguments of `n_symbol`, `f_symbol` and
        `r_symbol`, and those in which the unit fuses may be left out. A symbol without
        multiplicities may be a number. With several units, `n` must have every fusion rule.

        Raises `AxiomError` if they are incomplete or break an axiom.

        >>> n, f, r = {(2, 2, 1): 1}, {(2, 2, 2, 2, 1, 1): -1}, {(2, 2, 1): 1j}
        >>> semion = tk.Symmetry.from_symbols(n, f, r)
        >>> semion.twist(2), semion.frobenius_schur(2).real, semion.frobenius_schur_indicator(2)
        (1j, -1.0, -1)
        """
    @staticmethod
    def from_permutations(generators: Iterable[Iterable[int]]) -> Symmetry:
        """The group of these permutations of `0, 1, …`, up to the order 256.

        Irreps are labelled by their dimensions: S4 has `1`, `"1_2"`, `2`, `3` and `"3_2"`.

        Raises `ArgumentError` if a generator is no permutation.

        >>> s3 = tk.Symmetry.from_permutations([[1, 0, 2], [1, 2, 0]])
        >>> s3.sectors(), [round(m.trace().real) for m in s3.generator_matrices(2)]
        ([1, '1_2', 2], [0, -1])
        """
    @staticmethod
    def from_matrices(generators: ArrayLike) -> Symmetry:
        """The group of these matrices, as for `from_permutations`. Give nine digits or more.

        Raises `ArgumentError` if the matrices are not square, invertible and of one size.

        >>> len(tk.Symmetry.from_matrices([[[0, -1], [1, 0]]]).sectors())
        4
        """
    def time_reversed(self) -> Symmetry:
        """The same symmetry with over and under exchanged.

        Raises `UnsupportedError` without a braiding.

        >>> ising = tk.Symmetry("Ising")
        >>> assert np.isclose(ising.time_reversed().twist("sigma") * ising.twist("sigma"), 1)
        """
    def multi_fusion(self, grades: Iterable[int]) -> Symmetry:
        """The multi-fusion category of a grading, as a table with a unit for each grade.

        `grades` has the grade of each of the `sectors`, from 0 on. With `n` grades, sector number
        `k`, from 0, with grade `g` on its left gets the label `n k + g + 1`.

        Raises `ArgumentError` or `AxiomError` if the grades do not follow the fusion rules.

        >>> bimodule = tk.Symmetry("Ising").multi_fusion([0, 1, 0])
        >>> bimodule.units, bimodule.left_unit(3), bimodule.right_unit(3)
        ([1, 2], 1, 2)
        """
    @property
    def factors(self) -> list[Symmetry]:
        """The factors of a product. Any other symmetry is its own only factor."""
    @property
    def has_braiding(self) -> bool:
        """Whether lines can cross."""
    @property
    def has_symmetric_braiding(self) -> bool:
        """Whether legs can be permuted, and networks need not be planar."""
    @property
    def has_dense_form(self) -> bool:
        """Whether tensors are arrays."""
    @property
    def unit(self) -> Any:
        """The trivial sector. Of several units it is the first."""
    @property
    def units(self) -> list[Any]:
        """All units. Only a multi-fusion category has more than one."""
    def left_unit(self, a: Label) -> Any:
        """The unit `I` with `I ⊗ a = a`."""
    def right_unit(self, a: Label) -> Any:
        """The unit `I` with `a ⊗ I = a`. Unless it is the left unit of `b`, `a ⊗ b` is empty."""
    def sector(self, label: Label) -> Any:
        """The label in the form in which results have it."""
    def sectors(self, count: int | None = None) -> list[Any]:
        """All sectors or the first few, up to 10,000: first the unit, then small ones."""
    def dim(self, a: Label) -> float:
        """The dimension `d_a`."""
    def dual(self, a: Label) -> Any:
        """The sector with which `a` can fuse to the unit."""
    def frobenius_schur(self, a: Label) -> complex:
        """The Frobenius-Schur phase, which a line takes when it is bent up and down again."""
    def frobenius_schur_indicator(self, a: Label) -> int:
        """1 for a real irrep, −1 for a pseudo-real one, and 0 if `a` is not its own dual."""
    def fusion_outputs(self, a: Label, b: Label) -> list[Any]:
        """The sectors in `a ⊗ b`, each once."""
    def n_symbol(self, a: Label, b: Label, c: Label) -> int:
        """How often `c` is in `a ⊗ b`."""
    def f_symbol(
        self, a: Label, b: Label, c: Label, d: Label, e: Label, f: Label
    ) -> NDArray[np.complex128]:
        """`F[μ, ν, κ, λ]`, from `(a b → e, μ)(e c → d, ν)` to `(b c → f, κ)(a f → d, λ)`.

        >>> tk.Symmetry("SU2").f_symbol(0.5, 0.5, 0.5, 0.5, 0, 0).real.round(12).item()
        -0.5
        """
    def r_symbol(self, a: Label, b: Label, c: Label) -> NDArray[np.complex128]:
        """`R[μ, ν]`, from the vertex `(a b → c, μ)` to `(b a → c, ν)`.

        Raises `UnsupportedError` without a braiding.

        >>> tk.Symmetry("fZ2").r_symbol("odd", "odd", "even").real.item()
        -1.0
        """
    def twist(self, a: Label) -> complex:
        """The phase of a full turn: −1 for an odd fermion.

        Raises `UnsupportedError` without a braiding.
        """
    def s_matrix(self) -> NDArray[np.complex128]:
        """The modular S matrix, in the order of `sectors`. There may be 256 of those.

        Raises `UnsupportedError` without a braiding.

        >>> (2 * tk.Symmetry("Ising").s_matrix()[0].real).round(3).tolist()
        [1.0, 1.414, 1.0]
        """
    def fusion_tensor(self, a: Label, b: Label, c: Label) -> NDArray[np.complex128]:
        """The Clebsch-Gordan coefficients, with the axes `[m_a, m_b, m_c, μ]`.

        Raises `UnsupportedError` without a dense form.

        >>> tk.Symmetry("SU2").fusion_tensor(0.5, 0.5, 1).shape
        (2, 2, 3, 1)
        """
    def generator_matrices(self, irrep: Label) -> list[NDArray[np.complex128]]:
        """How each generator of a finite group acts on the states of an irrep.

        Raises `UnsupportedError` for any other symmetry.
        """

@final
class Space:
    """A direct sum of sectors, each repeated by its degeneracy, or the dual of such a sum.

    Its sectors are in ascending order, however they were given. For another order see `Basis`.

    >>> v = tk.Space("SU2", {0.5: 40, 1.5: 48})
    >>> assert v == tk.Space("SU2", "1/2 => 40, 3/2 => 48") == tk.Space("SU2(1/2 => 40, 3/2 => 48)")
    >>> v.sectors, v.degeneracy(0.5), v.dim, v.symmetry == tk.Symmetry("SU2")
    ({0.5: 40, 1.5: 48}, 40, 272, True)
    >>> tk.Space("Trivial", 5).dim, tk.Space.unit().dim
    (5, 1)
    """

    def __new__(
        cls, symmetry: Symmetry | str, sectors: Mapping[Any, int] | str | int | None = None
    ) -> Self: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    @staticmethod
    def unit() -> Space:
        """The space of a leg that carries nothing. It has each unit of any symmetry."""
    @property
    def symmetry(self) -> Symmetry:
        """The symmetry of its sectors."""
    @property
    def sectors(self) -> dict[Any, int]:
        """The degeneracy of each sector, in the order of a dense array."""
    def degeneracy(self, sector: Label) -> int:
        """How often it holds the sector."""
    @property
    def dim(self) -> float:
        """The number of states, as an `int`. For anyons it need not be whole."""
    @property
    def is_dual(self) -> bool:
        """Whether its arrow is reversed."""
    def dual(self) -> Space:
        """The dual space, which holds the dual of each sector.

        >>> v = tk.Space("U1", {1: 2})
        >>> v.dual().sectors, v.flip().sectors, v.dual().is_dual
        ({-1: 2}, {1: 2}, True)
        """
    def flip(self) -> Space:
        """The space with the same sectors and the opposite arrow."""
    def left_unit(self) -> Space:
        """One copy of the left unit of each of its sectors.

        >>> v = tk.Space("IsingBimodule", {"σ[0,1]": 3})
        >>> v.left_unit().sectors, v.right_unit().sectors
        ({'1[0,0]': 1}, {'1[1,1]': 1})
        """
    def right_unit(self) -> Space:
        """One copy of the right unit of each of its sectors."""
    def fuse(self, *others: Space | HasSpace) -> Space:
        """The single space that is isomorphic to the product. It is not dual.

        >>> spin = tk.Space("SU2", {0.5: 1})
        >>> spin.fuse(spin, spin).sectors
        {0.5: 2, 1.5: 1}
        """
    def direct_sum(self, other: Space) -> Space:
        """The space in which degeneracies add.

        Raises `SpaceMismatchError` if only one of the two is dual.

        >>> v, w = tk.Space("U1", {0: 2, 1: 1}), tk.Space("U1", {0: 1, 2: 3})
        >>> v.direct_sum(w).sectors, v.infimum(w).sectors, v.supremum(w).sectors
        ({0: 3, 1: 1, 2: 3}, {0: 1}, {0: 2, 1: 1, 2: 3})
        """
    def direct_difference(self, other: Space) -> Space:
        """What is left of this space without the other, which must fit in it.

        Raises `SpaceMismatchError` if it does not, or only one of the two is dual.

        >>> tk.Space("U1", {0: 3, 1: 1}).direct_difference(tk.Space("U1", {0: 1})).sectors
        {0: 2, 1: 1}
        """
    def infimum(self, other: Space) -> Space:
        """The largest space that fits in both.

        Raises `SpaceMismatchError` if only one of the two is dual.
        """
    def supremum(self, other: Space) -> Space:
        """The smallest space that holds both.

        Raises `SpaceMismatchError` if only one of the two is dual.
        """
    def fits_in(self, other: Space) -> bool:
        """Whether there is an isometry into the other. Arrows do not matter.

        >>> v = tk.Space("U1", {1: 2})
        >>> v.fits_in(v.direct_sum(v)), v.is_isomorphic(v.flip()), v.is_isomorphic(v.dual())
        (True, True, False)
        """
    def is_isomorphic(self, other: Space) -> bool:
        """Whether both hold each sector equally often. Arrows do not matter."""
    def restrict(self, subgroup: Symmetry | str) -> Space:
        """The same space under a subgroup, as for `TensorMap.restrict`.

        Raises as that does.

        >>> tk.Space("SU2", {1: 2}).restrict("U1").sectors
        {-1: 2, 0: 2, 1: 2}
        """

@final
class HomSpace:
    """The maps `codomain ← domain`.

    >>> v = tk.Space("SU2", {0: 2, 1: 3})
    >>> maps = tk.HomSpace([v], [v])
    >>> maps.dim, maps.codomain == maps.domain == [v], maps.symmetry == v.symmetry
    (13, True, True)
    """

    def __new__(cls, codomain: Spaces, domain: Spaces) -> Self: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    @property
    def codomain(self) -> list[Space]:
        """The spaces that the maps go to."""
    @property
    def domain(self) -> list[Space]:
        """The spaces that the maps come from."""
    @property
    def symmetry(self) -> Symmetry:
        """The symmetry of its legs."""
    @property
    def dim(self) -> int:
        """The number of entries that a tensor stores."""

@final
class Basis:
    """A space, with its states in the order that an axis of your array has.

    `states` has the sector of each. An irrep of dimension `d` is named `d` times, and its states
    come in their usual order: for SU(2) from `m = j` down to `−j`.

    Raises `ArgumentError` if a multiplet is not complete.

    >>> up_down = tk.Basis("U1", [0.5, -0.5])
    >>> tk.TensorMap.from_dense(np.diag([0.5, -0.5]), [up_down], [up_down]).block(0.5).item()
    0.5
    >>> up_down.dual().space == up_down.space.dual()
    True
    """

    def __new__(cls, symmetry: Symmetry | str, states: Iterable[Label]) -> Self: ...
    @property
    def space(self) -> Space:
        """The space that the states span."""
    def dual(self) -> Basis:
        """The dual basis of the dual space."""
