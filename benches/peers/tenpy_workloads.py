"""Times the abelian DMRG workloads with TeNPy, and the dense ones with NumPy.

Needs `physics-tenpy`. Prints a line for each case.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import tenpy.linalg.np_conserved as npc
from tenpy.tools import optimization
from timing import Case, best_ms, keep_to_one_thread, read_cases, report

APPLICATIONS = 5
# Parity is a plain Z2 charge here, which spares TeNPy the signs.
MODULI = {"fZ2": 2, "U1": 1}
RNG = np.random.default_rng(0)


class Library(NamedTuple):
    #: A random tensor on the spaces with these names. A star marks a dual one.
    tensor: Callable[[str], Any]
    tensordot: Callable[..., Any]
    #: The SVD of a tensor with four legs, split in the middle.
    svd: Callable[[Any], object]


def dense(case: Case) -> Library:
    return Library(
        lambda legs: RNG.standard_normal([case[x.rstrip("*")]["dims"][0] for x in legs.split()]),
        np.tensordot,
        lambda t: np.linalg.svd(t.reshape(t.shape[0] * t.shape[1], -1), full_matrices=False),
    )


def abelian(case: Case) -> Library:
    charges = npc.ChargeInfo([MODULI[factor] for factor in case["symmetry"].split("x")])

    def leg(name: str) -> Any:
        space = case[name.rstrip("*")]
        offsets = np.cumsum([0, *space["dims"]])
        _, ordered = npc.LegCharge.from_qind(charges, offsets, space["sectors"]).sort()
        return ordered.conj() if name.endswith("*") else ordered

    return Library(
        lambda legs: npc.Array.from_func(RNG.standard_normal, [leg(x) for x in legs.split()]),
        npc.tensordot,
        lambda t: npc.svd(t.combine_legs([[0, 1], [2, 3]], qconj=[1, -1])),
    )


def measure(case: Case) -> dict[str, float]:
    tensor, dot, svd = dense(case) if case["symmetry"] == "Trivial" else abelian(case)
    a, b = tensor("left physical right*"), tensor("right physical left*")
    m, fl = tensor("mpo physical physical* mpo*"), tensor("left mpo* left*")
    fr_of_a, fr_of_b = tensor("right mpo right*"), tensor("left mpo left*")

    def one_site() -> None:
        x = a
        for _ in range(APPLICATIONS):
            x = dot(dot(dot(fl, x, ([2], [0])), m, ([1, 2], [0, 2])), fr_of_a, ([1, 3], [0, 1]))

    def two_sites() -> None:
        x = dot(a, b, ([2], [0]))
        for _ in range(APPLICATIONS):
            x = dot(dot(fl, x, ([2], [0])), m, ([1, 2], [0, 2]))
            x = dot(dot(x, m, ([4, 1], [0, 2])), fr_of_b, ([1, 4], [0, 1]))
        svd(x)

    return {"one_site_ms": best_ms(one_site), "two_site_ms": best_ms(two_sites)}


if __name__ == "__main__":
    keep_to_one_thread()
    optimization.set_level("skip_arg_checks")
    for case in read_cases("dmrg_workloads.toml"):
        if "SU" not in case["symmetry"]:
            report(case, measure(case))
