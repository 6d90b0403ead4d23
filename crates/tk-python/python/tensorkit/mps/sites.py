"""The spaces of single sites, and their operators.

Operators can be combined freely, and only what becomes a term must have the symmetry.

`Spin`, `Boson`, `Fermion` and `Electron` read a symmetry factor by factor. Beside `fZ2` there may
be two factors: the first is the charge, and the second the spin, as in `fZ2xU1xSU2`.

    Factor    As the charge                  As the spin
    U1        the number of particles        Sᶻ
    Z3, …     that number modulo 3           S − Sᶻ modulo 3
    SU2       the pseudospin of electrons    the total spin
    fU1       the number of fermions
    fSU2                                     the total spin
    Trivial   not conserved                  not conserved

A lone `U1` or `Z3` is the charge, but for a `Spin` in a symmetry without fermions. A lone `SU2` is
the spin. Fermions need exactly one fermionic factor.

A U(1) charge can be counted from a `filling`, which an infinite chain needs. At `p / q` particles
a site, in lowest terms, a state of `n` particles has the charge `q·n − p`.
"""

from .._core.sites import Anyon, Boson, Electron, Fermion, Irrep, Operator, Site, Spin, SpinVector

__all__ = [
    "Anyon",
    "Boson",
    "Electron",
    "Fermion",
    "Irrep",
    "Operator",
    "Site",
    "Spin",
    "SpinVector",
]
