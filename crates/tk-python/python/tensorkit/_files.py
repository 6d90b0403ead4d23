"""Files of several tensors."""

from collections.abc import Mapping
from typing import Self

from ._core import files
from ._core.spaces import Symmetry
from ._core.tensors import DiagonalTensor, TensorMap
from .typing import Path


class TensorSet(dict[str, TensorMap | DiagonalTensor]):
    """The contents of a file: named tensors of one symmetry, and some named strings."""

    def __init__(
        self,
        tensors: Mapping[str, TensorMap | DiagonalTensor] | None = None,
        metadata: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(tensors or {})
        self.metadata: dict[str, str] = dict(metadata or {})

    def save(self, path: Path) -> None:
        """Writes an `.npz` archive, in place of any file there. Metadata is kept as its `str`."""
        files.save(path, self, {key: str(value) for key, value in self.metadata.items()})

    @classmethod
    def load(cls, path: Path, symmetry: Symmetry | str | None = None) -> Self:
        """Reads all that a file holds. A symmetry from a table or generators must be given."""
        return cls(*files.load(path, symmetry))

    def copy(self) -> Self:
        """A set with the same tensors and metadata."""
        return type(self)(self, self.metadata)

    def __repr__(self) -> str:
        names = ", ".join(map(repr, list(self)[:6])) + (", …" if len(self) > 6 else "")
        return f"<TensorSet of {len(self)} tensors: {names}>"
