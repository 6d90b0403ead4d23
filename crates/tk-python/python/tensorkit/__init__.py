"""Symmetric tensors for tensor networks: non-abelian groups, fermions and anyons.

>>> import tensorkit as tk
>>> site, bond = tk.Space("SU2", {1: 1}), tk.Space("SU2", {0.5: 40, 1.5: 48})
>>> a = tk.TensorMap.random([bond, site], [bond], rng=1)
>>> theta = tk.einsum("lsm,mtr->ls;rt", a, a)
>>> theta.svd_truncated(max_dim=200).s.space.dim <= 200
True

`tensorkit.mps` solves Hamiltonians on chains and cylinders, `tensorkit.krylov` large operators, and
`tensorkit.autodiff` takes gradients. `tensorkit.plot` needs Matplotlib, and `tensorkit.torch`
PyTorch.

The examples in the docstrings assume `import numpy as np`, `import tensorkit as tk` and
`from tensorkit import mps`. Beside the exceptions that a docstring names, any call may raise a
`TypeError` for an argument of the wrong type, a `ParseError` for a name or label that means
nothing, a `FusionError` if symmetries are mixed, and a `TooLargeError` past a limit.
"""

import importlib as _importlib
import os as _os
import typing as _typing

from . import autodiff, cache, errors, krylov, mps, typing
from ._core import __version__
from ._core.networks import BoundPlan, Crossing, Network, Plan, einsum, ncon
from ._core.runtime import num_threads, set_num_threads
from ._core.spaces import Basis, HomSpace, Space, Symmetry
from ._core.tensors import DiagonalTensor, TensorMap
from ._files import TensorSet
from ._results import Eigen, Projection, Step, Svd

__all__ = [
    "Basis",
    "BoundPlan",
    "Crossing",
    "DiagonalTensor",
    "Eigen",
    "HomSpace",
    "Network",
    "Plan",
    "Projection",
    "Space",
    "Step",
    "Svd",
    "Symmetry",
    "TensorMap",
    "TensorSet",
    "__version__",
    "autodiff",
    "cache",
    "einsum",
    "errors",
    "krylov",
    "mps",
    "ncon",
    "num_threads",
    "set_num_threads",
    "typing",
]

if _typing.TYPE_CHECKING:
    from . import plot as plot
    from . import torch as torch
else:

    def __getattr__(name: str) -> object:
        """Imports the modules that need an extra when they are first used."""
        if name in ("plot", "torch"):
            return _importlib.import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _follow_openmp() -> None:
    # OpenMP allows a list, with one number for each level of nesting.
    outermost = _os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if outermost.isdecimal() and int(outermost) > 0 and not _os.environ.get("RAYON_NUM_THREADS"):
        set_num_threads(min(int(outermost), 1024))


_follow_openmp()
