"""The examples, the manual's code blocks, and the docstrings."""

import doctest
import inspect
import re

import pytest

import tensorkit as tk
from conftest import ROOT

PACKAGE = ROOT / "crates/tk-python"


@pytest.mark.parametrize(
    ("command", "name", "exact", "tolerance"),
    [
        ("hubbard.py --sites 8", "energy", -12.235806999130, 1e-7),
        (
            "hubbard.py --sites 8 --width 2 --u 4 --electrons 6 --max-dim 256",
            "energy",
            -10.841437816842,
            1e-9,
        ),
        ("hubbard.py --sites 3 --u 0 --electrons 1", "energy", -(2**0.5), 1e-9),
        ("golden_chain.py --sites 16 --plot run.png", "energy", -11.652132947914, 1e-9),
        ("quench.py", "double occupancy", 0.133663960519, 1e-5),
        ("ising_trg.py --max-dim 16", "ln Z per site", 0.879363820775, 1e-5),
    ],
)
def test_an_example_ends_with_the_exact_value(python, command, name, exact, tolerance):
    script, *flags = command.split()
    label, value = python(PACKAGE / "examples" / script, *flags).splitlines()[-1].split(": ")
    assert (label, float(value)) == (name, pytest.approx(exact, abs=tolerance))


@pytest.mark.parametrize(
    ("flags", "status"),
    [("--width 3", 2), ("--electrons 999", 2), ("--max-dim 0", 1), ("--u nan", 1)],
)
def test_bad_flags_give_a_message(python, flags, status):
    message = python(PACKAGE / "examples/hubbard.py", *flags.split(), status=status)
    assert "error: " in message
    assert "Traceback" not in message


def code_blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [ROOT / "docs/python.md", ROOT / "README.md", PACKAGE / "README.md"],
    ids=["manual", "README", "package"],
)
def test_the_code_of_a_page_runs(python, page):
    blocks = code_blocks(page)
    assert blocks
    python("-W", "error::RuntimeWarning", "-c", "\n".join(blocks))


def test_the_manual_reaches_its_figure_in_20_lines():
    first = code_blocks(ROOT / "docs/python.md")[0]
    assert "savefig" in first
    assert len(first.splitlines()) <= 20


@pytest.mark.parametrize(
    "module", [tk, tk.autodiff, tk.cache, tk.errors, tk.krylov, tk.mps, tk.mps.sites, tk.plot]
)
def test_everything_has_a_docstring_whose_examples_hold(module):
    items = [module, *(getattr(module, name) for name in module.__all__ if name != "__version__")]
    for cls in [
        item for item in items if isinstance(item, type) and not issubclass(item, Exception | dict)
    ]:
        items += [member for name, member in inspect.getmembers(cls) if not name.startswith("_")]
    assert [item for item in items if not item.__doc__] == []
    assert doctest.testmod(module).failed == 0
