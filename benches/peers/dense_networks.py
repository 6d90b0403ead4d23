"""Times the dense networks with NumPy and TBLIS, and the factorizations with LAPACK.

Needs `scipy` and `pytblis`. Prints a line for each case, whose `ms` is that of the faster peer.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pytblis
import scipy.linalg
from numpy.typing import NDArray
from timing import Case, best_ms, keep_to_one_thread, read_cases, report

FACTORIZATIONS: dict[str, Callable[..., object]] = {
    "qr": partial(scipy.linalg.qr, mode="economic"),
    "svd": partial(scipy.linalg.svd, full_matrices=False),
    "svd values": scipy.linalg.svdvals,
    "eigh": partial(scipy.linalg.eigh, driver="evd"),
    "eig": scipy.linalg.eig,
    "polar": scipy.linalg.polar,
    "exp": scipy.linalg.expm,
}
RNG = np.random.default_rng(0)


class Node(NamedTuple):
    array: NDArray[Any]
    labels: list[int]


def draw(shape: list[int], scalar: str) -> NDArray[Any]:
    real = RNG.normal(size=shape)
    return real if scalar == "float64" else real + 1j * RNG.normal(size=shape)


def contract(nodes: list[Node], tensordot: Callable[..., NDArray[Any]]) -> NDArray[Any]:
    """In the order of the labels, with the open legs in theirs."""
    while len(nodes) > 1:
        first = min(label for node in nodes for label in node.labels if label > 0)
        lhs, rhs = (node for node in nodes if first in node.labels)
        closed = [label for label in lhs.labels if label in rhs.labels]
        axes = [[node.labels.index(label) for label in closed] for node in (lhs, rhs)]
        still_open = [label for label in lhs.labels + rhs.labels if label not in closed]
        nodes = [node for node in nodes if first not in node.labels]
        nodes.append(Node(tensordot(lhs.array, rhs.array, axes), still_open))
    return np.ascontiguousarray(nodes[0].array.transpose(np.argsort(nodes[0].labels)[::-1]))


def network(case: Case) -> dict[str, float]:
    def node(tensor: Case) -> Node:
        spaces = tensor["legs"].replace("<-", "").replace("'", "").split()
        shape = [case["spaces"][space]["dims"][0] for space in spaces]
        return Node(draw(shape, case["scalar"]), tensor["labels"])

    nodes = [node(tensor) for tensor in case["tensors"]]
    return {
        "numpy_ms": best_ms(lambda: contract(nodes, np.tensordot)),
        "tblis_ms": best_ms(lambda: contract(nodes, pytblis.tensordot)),
    }


def factorization(case: Case) -> dict[str, float]:
    blocks = [np.asfortranarray(draw([n, n], case["scalar"])) for n in case["spaces"]["V"]["dims"]]
    if case["name"] == "eigh":
        blocks = [(block + block.conj().T) / 2 for block in blocks]
    if case["name"] == "exp":
        norm = np.hypot.reduce([np.linalg.norm(block) for block in blocks])
        blocks = [4 * block / norm for block in blocks]
    factorize = FACTORIZATIONS[case["name"]]
    return {"lapack_ms": best_ms(lambda: [factorize(block) for block in blocks])}


if __name__ == "__main__":
    keep_to_one_thread()
    for case in read_cases("networks.toml"):
        if "tensors" not in case or case["symmetry"] == "Trivial":
            times = network(case) if "tensors" in case else factorization(case)
            report(case, times | {"ms": min(times.values())})
