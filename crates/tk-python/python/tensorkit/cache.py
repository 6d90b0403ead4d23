"""The one cache of recoupling matrices and plans. Results never depend on what it holds."""

from ._core.runtime import clear, set_budget, stats
from ._results import Stats

__all__ = ["Stats", "clear", "set_budget", "stats"]
