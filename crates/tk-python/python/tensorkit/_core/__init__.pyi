from . import autodiff as autodiff
from . import files as files
from . import krylov as krylov
from . import mps as mps
from . import networks as networks
from . import runtime as runtime
from . import sites as sites
from . import spaces as spaces
from . import tensors as tensors

__version__: str
