"""The ranks of an mpi4py communicator that make a run together."""

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Self, TypeVar

from ..errors import OtherRankError

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

Result = TypeVar("Result")


class Team:
    """Each rank comes to every meeting, with its exception if it has one, so none is left waiting.

    `settings` are what all ranks must have been given, beside the Hamiltonian. Without `comm` the
    team is this process, and is false.
    """

    def __init__(self, comm: "Intracomm | None", settings: Mapping[str, object]) -> None:
        if comm is not None:
            # Importing it here would start MPI, and a communicator has come from it if it is one.
            mpi = sys.modules.get("mpi4py.MPI")
            if mpi is None or not isinstance(comm, mpi.Intracomm) or comm == mpi.COMM_NULL:
                raise TypeError(f"`comm` must be an intracommunicator of mpi4py, not {comm!r}")
            self._world: Intracomm = mpi.COMM_WORLD
            self._fatal = mpi.ERRORS_ARE_FATAL
        self.is_first = comm is None or comm.rank == 0
        self._comm = comm
        self._settings = settings
        self._has_failed = False

    def __bool__(self) -> bool:
        return self._comm is not None

    def __enter__(self) -> Self:
        if self:
            # The extension's communicator inherits this handler, and reads no codes of errors.
            self._handler = self._world.Get_errhandler()
            self._world.Set_errhandler(self._fatal)
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        if self:
            self._world.Set_errhandler(self._handler)
            self._handler.Free()
            if not self._has_failed:
                self._meet(error)

    def assemble(self) -> list[int]:
        """The ranks' numbers in `COMM_WORLD`. The extension calls it once it has its arguments."""
        assert self._comm is not None
        self._meet(None)
        numbers: list[int] = self._comm.allgather(self._world.rank)
        return numbers

    def share(self, result: Result | None) -> Result:
        """That of rank 0."""
        if self._comm is not None:
            from mpi4py.util import pkl5

            result = pkl5.Intracomm(self._comm).bcast(result)
        assert result is not None
        return result

    def _meet(self, own: BaseException | None) -> None:
        assert self._comm is not None
        failure = None if own is None else f"{type(own).__name__}: {own}"
        said = self._comm.allgather((failure, _shown(self._settings)))
        faults = [f"rank {rank}: {error}" for rank, (error, _) in enumerate(said) if error]
        faults += [
            f"the ranks differ: rank 0 has {said[0][1]}, but rank {rank} has {settings}"
            for rank, (_, settings) in enumerate(said)
            if settings != said[0][1]
        ]
        if faults and own is None:
            self._has_failed = True
            raise OtherRankError(faults[0])


def _shown(settings: Mapping[str, object]) -> str:
    # The text of a function has its address, which differs between processes.
    texts = {name: "…" if callable(value) else value for name, value in settings.items()}
    return ", ".join(f"{name}={text}" for name, text in sorted(texts.items()))
