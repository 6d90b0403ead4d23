"""The data of a category table, from which a pickle makes it again."""

from itertools import product
from typing import Any

from ._core.spaces import Symmetry

_Symbols = dict[tuple[int, ...], Any]


def symbols(table: Symmetry) -> tuple[_Symbols, _Symbols, _Symbols | None]:
    """The arguments of `Symmetry.from_symbols`."""
    outputs = {(a, b): table.fusion_outputs(a, b) for a, b in product(table.sectors(), repeat=2)}
    vertices = [(a, b, c) for (a, b), fused in outputs.items() for c in fused]
    labels = [
        (a, b, c, d, e, f)
        for (a, b, e), c in product(vertices, table.sectors())
        for d, f in product(outputs[e, c], outputs[b, c])
        if d in outputs[a, f]
    ]
    return (
        {vertex: table.n_symbol(*vertex) for vertex in vertices},
        {label: table.f_symbol(*label) for label in labels},
        {vertex: table.r_symbol(*vertex) for vertex in vertices} if table.has_braiding else None,
    )
