"""The examples, the manual's code blocks, and the docstrings."""

import doctest
import inspect
import re

import numpy as np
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


def test_numpy_reads_a_file_as_the_manual_shows(python, tmp_path):
    state = tk.mps.Mps.random([tk.Space("SU2", {1: 1})] * 6, charge=0, rng=1)
    tk.TensorSet({"s": state.schmidt_values()[2]}).save(tmp_path / "state.npz")
    [block] = code_blocks(ROOT / "docs/files.md")
    python("-c", block)


def test_no_page_shows_the_hidden_lines_of_a_doctest():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for block in re.findall(r"^```rust.*?^```", page.read_text(), re.MULTILINE | re.DOTALL):
            assert not re.search(r"^\s*#( |$)", block, re.MULTILINE), page


def test_the_manual_reaches_its_figure_in_20_lines():
    first = code_blocks(ROOT / "docs/python.md")[0]
    assert "savefig" in first
    assert len(first.splitlines()) <= 20


MODULES = [tk, tk.autodiff, tk.cache, tk.errors, tk.krylov, tk.mps, tk.mps.sites, tk.plot]
ITEMS = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in MODULES
    for name in module.__all__
    if name != "__version__"
} | {"tensorkit": tk}


def members(item):
    if not isinstance(item, type) or issubclass(item, Exception):
        return {}
    # What it inherits from these has its examples there.
    bases = [base for base in item.__bases__ if base is dict or base in ITEMS.values()]
    inherited = {name for base in bases for name in dir(base)} - set(vars(item))
    own = {name for name in dir(item) if not name.startswith("_")} - inherited
    return {name: getattr(item, name) for name in sorted(own)}


def run_examples(text, name):
    names = {"np": np, "tk": tk, "mps": tk.mps}
    test = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize("name", ITEMS)
def test_everything_has_a_docstring_whose_examples_hold(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for label, item in [(name, ITEMS[name]), *members(ITEMS[name]).items()]:
        assert item.__doc__, label
        run_examples(item.__doc__, label)


@pytest.mark.parametrize("name", ITEMS)
def test_each_function_and_method_is_used_in_an_example(name):
    item = ITEMS[name]
    text = "".join(each.__doc__ for each in [item, *members(item).values()])
    code = "".join(example.source for example in doctest.DocTestParser().get_examples(text))
    used = [name.rpartition(".")[2]] if inspect.isroutine(item) else members(item)
    assert [each for each in used if not re.search(rf"\.{each}\b", code)] == []


def test_the_example_of_pytorch_holds():
    pytest.importorskip("torch")
    run_examples(tk.torch.ObjectiveFunction.__doc__, "ObjectiveFunction")
