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
    """

    def __new__(cls, name: Symmetry | str | None = None) -> Self: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    @staticmethod
    def product(factors: Iterable[Symmetry | str]) -> Symmetry:
        """The product, whose labels are tuples."""
    @staticmethod
    def from_table(path: Path) -> Symmetry:
        """Reads a category from an `F.txt`, with a braiding from an `R.txt`, or from their folder.

        The format is that of Jacob Bridgeman's smallRankUnitaryFusionData. Labels count from 1.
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
        """
    @staticmethod
    def from_permutations(generators: Iterable[Iterable[int]]) -> Symmetry:
        """The group of these permutations of `0, 1, …`, up to the order 256.

        Irreps are labelled by their dimensions: S4 has `1`, `"1_2"`, `2`, `3` and `"3_2"`.
        """
    @staticmethod
    def from_matrices(generators: ArrayLike) -> Symmetry:
        """The group of these matrices, as for `from_permutations`. Give nine digits or more."""
    def time_reversed(self) -> Symmetry:
        """The same symmetry with over and under exchanged."""
    def multi_fusion(self, grades: Iterable[int]) -> Symmetry:
        """The multi-fusion category of a grading, as a table with a unit for each grade.

        `grades` has the grade of each of the `sectors`, from 0 on. With `n` grades, sector number
        `k`, from 0, with grade `g` on its left gets the label `n k + g + 1`.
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
        """`F[μ, ν, κ, λ]`, from `(a b → e, μ)(e c → d, ν)` to `(b c → f, κ)(a f → d, λ)`."""
    def r_symbol(self, a: Label, b: Label, c: Label) -> NDArray[np.complex128]:
        """`R[μ, ν]`, from the vertex `(a b → c, μ)` to `(b a → c, ν)`."""
    def twist(self, a: Label) -> complex:
        """The phase of a full turn: −1 for an odd fermion."""
    def s_matrix(self) -> NDArray[np.complex128]:
        """The modular S matrix, in the order of `sectors`. There may be 256 of those."""
    def fusion_tensor(self, a: Label, b: Label, c: Label) -> NDArray[np.complex128]:
        """The Clebsch-Gordan coefficients, with the axes `[m_a, m_b, m_c, μ]`."""
    def generator_matrices(self, irrep: Label) -> list[NDArray[np.complex128]]:
        """How each generator of a finite group acts on the states of an irrep."""

@final
class Space:
    """A direct sum of sectors, each repeated by its degeneracy, or the dual of such a sum.

        Space("SU2", {0.5: 40, 1.5: 48})
        Space("SU2", "1/2 => 40, 3/2 => 48")
        Space("SU2(1/2 => 40, 3/2 => 48)")
        Space("Trivial", 5)

    Its sectors are in ascending order, however they were given. For another order see `Basis`.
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
        """The dual space, which holds the dual of each sector."""
    def flip(self) -> Space:
        """The space with the same sectors and the opposite arrow."""
    def left_unit(self) -> Space:
        """One copy of the left unit of each of its sectors."""
    def right_unit(self) -> Space:
        """One copy of the right unit of each of its sectors."""
    def fuse(self, *others: Space | HasSpace) -> Space:
        """The single space that is isomorphic to the product. It is not dual."""
    def direct_sum(self, other: Space) -> Space:
        """The space in which degeneracies add."""
    def direct_difference(self, other: Space) -> Space:
        """What is left of this space without the other, which must fit in it."""
    def infimum(self, other: Space) -> Space:
        """The largest space that fits in both."""
    def supremum(self, other: Space) -> Space:
        """The smallest space that holds both."""
    def fits_in(self, other: Space) -> bool:
        """Whether there is an isometry into the other. Arrows do not matter."""
    def is_isomorphic(self, other: Space) -> bool:
        """Whether both hold each sector equally often. Arrows do not matter."""
    def restrict(self, subgroup: Symmetry | str) -> Space:
        """The same space under a subgroup, as for `TensorMap.restrict`."""

@final
class HomSpace:
    """The maps `codomain ← domain`."""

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
    """

    def __new__(cls, symmetry: Symmetry | str, states: Iterable[Label]) -> Self: ...
    @property
    def space(self) -> Space:
        """The space that the states span."""
    def dual(self) -> Basis:
        """The dual basis of the dual space."""
