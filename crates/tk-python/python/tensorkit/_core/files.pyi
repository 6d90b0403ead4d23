from ..typing import Path
from .spaces import Symmetry
from .tensors import DiagonalTensor, TensorMap

def save(
    path: Path, tensors: dict[str, TensorMap | DiagonalTensor], metadata: dict[str, str]
) -> None:
    """Writes the file of a `TensorSet`. Each value of the metadata is JSON."""

def load(
    path: Path, symmetry: Symmetry | str | None
) -> tuple[dict[str, TensorMap | DiagonalTensor], dict[str, str]]:
    """The tensors and the metadata of a file, as `save` takes them."""
