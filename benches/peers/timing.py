"""What the scripts of the peers share."""

import json
import os
import sys
import time
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

Case = dict[str, Any]

#: The fields that name a case.
NAMES = ("model", "name", "symmetry", "D", "scalar")
THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "TBLIS_NUM_THREADS")


def keep_to_one_thread() -> None:
    """Starts the script again if need be, since a BLAS reads its settings when it is loaded."""
    settings = dict.fromkeys(THREAD_COUNTS, "1")
    if not settings.items() <= os.environ.items():
        os.execve(sys.executable, sys.orig_argv, os.environ | settings)


def read_cases(name: str) -> list[Case]:
    """The cases of a file in `benches`."""
    cases: list[Case] = tomllib.loads((Path(__file__).parents[1] / name).read_text())["case"]
    return cases


def best_ms(work: Callable[[], object]) -> float:
    """The least of as many warm runs as fit in 0.6 s, and of two at least."""
    work()
    times: list[float] = []
    began = time.perf_counter()
    while len(times) < 2 or time.perf_counter() - began < 0.6:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return round(1e3 * min(times), 4)


def report(case: Case, times: dict[str, float]) -> None:
    """Prints a line with the fields of `cargo xtask bench --json`."""
    names = {key: case[key] for key in NAMES if key in case}
    print(json.dumps(names | times), flush=True)
