"""What a run reports to: its progress bar, the user's callback, and the list of its reports."""

from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar

import numpy as np

from .._results import Iteration, Sweep, TimeStep
from ..errors import _Result, _warn_unless_converged

Report = TypeVar("Report", Sweep, TimeStep, Iteration)


class Monitor(Generic[Report]):
    """The extension calls `update` and `report`. An evolution's bar runs to its `duration`."""

    def __init__(
        self,
        name: str,
        progress: bool,
        callback: Callable[[Report, Any], object] | None,
        duration: float | None = None,
    ) -> None:
        if callback is not None and not callable(callback):
            raise TypeError(f"`callback` must be callable, not {type(callback).__name__}")
        self.reports: list[Report] = []
        self._name = name
        self._callback: Callable[[Report, Any], object] | None = callback
        self._duration = duration
        self._was_stopped = False
        self._bar = _new_bar(name, duration) if progress else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def update(self, done: int, total: int) -> None:
        if self._bar is not None and self._duration is None:
            self._show(done / total)

    def report(self, report: Report, state: object) -> bool:
        """Whether the run is to stop."""
        self.reports.append(report)
        if self._bar is not None:
            self._bar.set_postfix_str(_summary(report), refresh=False)
            if isinstance(report, TimeStep):
                self._show(abs(report.time / self._duration) if self._duration else 1.0)
            else:
                self._show(1.0)
        answer = self._callback(report, state) if self._callback is not None else None
        # What a function such as `file.write` happens to return must not end a run.
        self._was_stopped = isinstance(answer, bool | np.bool_) and bool(answer)
        return self._was_stopped

    def check(self, result: _Result) -> None:
        if not self._was_stopped:
            _warn_unless_converged(self._name, result, stacklevel=4)

    def _show(self, fraction: float) -> None:
        assert self._bar is not None
        self._bar.update(min(fraction, 1.0) - self._bar.n)


def _new_bar(name: str, duration: float | None) -> Any:
    try:
        from tqdm.auto import tqdm
    except ImportError as error:
        raise ImportError("`progress=True` needs tqdm: pip install tqdm") from error
    # How many sweeps there will be is not known, so the bar shows the present one.
    times = "{elapsed}" if duration is None else "{elapsed}<{remaining}"
    layout = "{desc} {percentage:3.0f}%|{bar}| " + times + "{postfix}"
    return tqdm(total=1.0, desc=name, bar_format=layout, miniters=0)


def _summary(report: Sweep | TimeStep | Iteration) -> str:
    if isinstance(report, Sweep):
        reached = f"sweep {report.number}, E = {report.energy:.10f}"
    elif isinstance(report, TimeStep):
        reached = f"t = {report.time:.4g}"
    else:
        reached = f"e = {report.energy_per_site:.10f}, residual {report.residual:.0e}"
    return f"{reached}, bond {report.bond_dim:.0f}"
