"""Files of several tensors."""

import json
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from ._core import files
from ._core.spaces import Symmetry
from ._core.tensors import DiagonalTensor, TensorMap
from .errors import ArgumentError
from .typing import Path


def _as_json(key: str, value: object) -> str:
    def plain(other: object) -> object:
        return other.tolist() if isinstance(other, np.ndarray | np.generic) else str(other)

    try:
        return json.dumps(value, allow_nan=False, default=plain)
    except ValueError as error:
        raise ArgumentError(f"cannot keep {key!r}: {error}") from None


class TensorSet(dict[str, TensorMap | DiagonalTensor]):
    """The contents of a file: named tensors of one symmetry, and some named values.

    The `metadata` keeps strings, finite numbers, and lists and dictionaries of them. Tuples and
    arrays come back as lists, and any other object as its `str`. `None` is refused.

    >>> v = tk.Space("U1", {0: 2, 1: 1})
    >>> a = tk.TensorMap.random([v], [v], rng=1)
    >>> tk.TensorSet({"A": a}, {"energies": [-0.61, -0.66]}).save("state.npz")
    >>> loaded = tk.TensorSet.load("state.npz").copy()
    >>> loaded["A"] == a, loaded.metadata
    (True, {'energies': [-0.61, -0.66]})
    """

    def __init__(
        self,
        tensors: Mapping[str, TensorMap | DiagonalTensor] | None = None,
        metadata: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(tensors or {})
        self.metadata: dict[str, Any] = dict(metadata or {})

    def save(self, path: Path) -> None:
        """Writes an `.npz` archive, in place of any file there.

        Raises `ArgumentError` for metadata that it cannot keep, and otherwise as `TensorMap.save`
        does.
        """
        files.save(path, self, {key: _as_json(key, value) for key, value in self.metadata.items()})

    @classmethod
    def load(cls, path: Path, symmetry: Symmetry | str | None = None) -> Self:
        """Reads all that a file holds. A symmetry from a table or generators must be given.

        Raises as `TensorMap.load` does.
        """
        tensors, metadata = files.load(path, symmetry)
        return cls(tensors, {key: json.loads(text) for key, text in metadata.items()})

    def copy(self) -> Self:
        """A set with the same tensors and metadata."""
        return type(self)(self, self.metadata)

    def __repr__(self) -> str:
        names = ", ".join(map(repr, list(self)[:6])) + (", …" if len(self) > 6 else "")
        return f"<TensorSet of {len(self)} tensors: {names}>"
