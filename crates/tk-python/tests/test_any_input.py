"""Every public callable, on arguments that nearly fit and on those that do not.

A panic is no `Exception`, so it fails the test, as does an exception of an unexpected class.
"""

import copy
import inspect
import itertools
import operator
import os
import warnings
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

import objects
import tensorkit as tk
from samples import ANYONS, SPINS, random

EXAMPLES = int(os.environ.get("TK_EXAMPLES", "40"))
OBJECTS = objects.make()
EMPTY, UNIT = tk.Space("SU2", {}), tk.Space.unit()
CYCLE = []
CYCLE.append(CYCLE)

MODULE = tk.Space("IsingBimodule", {"σ[0,1]": 2})
MIXED = tk.Space("IsingBimodule", {"σ[1,0]": 1, "1[0,0]": 1})
SPACES = [SPINS, SPINS.dual(), ANYONS, EMPTY, UNIT, tk.Space("U1", 1), tk.Space("U1", {1: 2**40})]
SPACES += [MODULE, MODULE.dual(), MIXED]
TENSORS = [
    *[random([v] * n, [v] * n) for v in (SPINS, ANYONS, EMPTY, UNIT) for n in (1, 2)],
    tk.TensorMap.identity(tk.Space("U1", 1)),
    tk.TensorMap.zeros(SPINS, SPINS),
    random(SPINS, SPINS) * float("nan"),
    random(SPINS, SPINS) * 1e308,
    random([], []),
    random([MODULE, MODULE.dual()], []),
    random(MIXED, MIXED),
    random(MIXED, MIXED).planar_trace([(0, 1)], [], []),
    tk.DiagonalTensor.identity(EMPTY),
]
TENSORS += tk.autodiff.variable(TENSORS)


def of_class(*names):
    return st.sampled_from([x for x in OBJECTS.values() if type(x).__name__ in names])


def one_or_list(items, most=4):
    return items | st.lists(items, max_size=most)


COUNTS = st.integers(0, 4) | st.sampled_from([-1, 65, 2**31, 2**62, 2**63, 2**64])
NUMBERS = st.sampled_from(
    [0, 1, 0.5, -1, 1j, 1e-300, 1e308, np.inf, np.nan, Fraction(1, 3), 10**400]
)
LABELS = st.sampled_from(
    [0, 1, 2, 0.5, -1, "tau", "odd", "σ[0,1]", (1, 0), (0, (1, 1)), (2, 2), 2**31, 2000]
)
NAMES = st.sampled_from(
    ["SU2", "U1", "SU3", "Fibonacci", "fZ2xU1xSU2", "PlanarTrivial", "Oh", "Z1"]
)
ARRAYS = st.builds(np.full, st.lists(st.integers(0, 4), max_size=4), NUMBERS)
MAPS = st.sampled_from(TENSORS) | of_class("TensorMap", "DiagonalTensor", "TrackedTensor")
FUNCTIONS = st.sampled_from(
    [lambda x, *_: x, lambda x, *_: 1j * x, lambda *_: [], lambda x: x.norm()]
)
JUNK = st.one_of(
    st.sampled_from([None, True, "", "\0", "\ud800", b"1", {}, (), CYCLE, range(10**12), object]),
    st.builds(itertools.count),
    st.text(max_size=4).filter(lambda text: "/" not in text),
    one_or_list(st.sampled_from(list(OBJECTS.values())), 2),
    one_or_list(COUNTS),
    NUMBERS,
    ARRAYS,
    MAPS,
)
SYMBOLS = st.dictionaries(
    st.lists(COUNTS, min_size=3, max_size=6).map(tuple), NUMBERS | ARRAYS, max_size=2
)

# What nearly fits, by the name of the argument.
FITTING = {
    "a b c d e f sector irrep charge channel label boundary left_unit": LABELS | MAPS,
    "codomain domain": st.one_of(
        [one_or_list(items, 3) for items in (st.sampled_from(SPACES), COUNTS, LABELS)]
    ),
    "spaces summands factors cell space v w others": one_or_list(st.sampled_from(SPACES) | MAPS),
    "sites": one_or_list(COUNTS) | st.lists(st.sampled_from(SPACES), max_size=4),
    "other right diagonal start values inputs guess": one_or_list(MAPS, 2)
    | of_class("Mps", "InfiniteMps", "Space", "Operator", "Electron", "SpinVector"),
    "tensors operands previous": st.lists(MAPS | of_class("Crossing", "HomSpace"), max_size=3),
    "legs levels bound grades index": one_or_list(COUNTS),
    "pairs bonds labels generators": st.lists(st.lists(st.integers(-2, 3), max_size=3), max_size=3),
    "symmetry subgroup name": NAMES | of_class("Symmetry"),
    "sectors": st.dictionaries(LABELS, COUNTS, max_size=3),
    "states": st.lists(LABELS, max_size=4),
    "n r": SYMBOLS,
    "notation": st.sampled_from(["ij,jk->i;k", "ii", "ijij->", "a b*, a c", "", ",", "ijkl,klm"]),
    "array entries matrix coordinates": ARRAYS,
    "operator": FUNCTIONS | of_class("Operator") | MAPS,
    "function step preconditioner callback": FUNCTIONS | NUMBERS,
    "hamiltonian mpo": of_class("Hamiltonian", "Mpo"),
    "flavour flavours which": st.sampled_from(["up", "down", "lowest", "largest"]),
    "dtype": st.sampled_from([float, complex, int, "f4", ">f8"]),
    "time t": st.sampled_from([0, 0.5, -1, np.inf, np.nan]),
}
BY_NAME = {name: values for names, values in FITTING.items() for name in names.split()}
KEYWORDS = {
    "rules": ["max_dim", "min_dim", "threshold", "relative_error", "whole_multiplets"],
    "options": ["planar", "conjugate", "order", "tolerance", "basis", "max_intermediate"],
}
OPERATORS = ["add", "sub", "mul", "matmul", "truediv", "pow", "eq"]


def callables():
    """By name, what to call it on, if it is a method."""
    for module in [tk, tk.autodiff, tk.krylov, tk.mps, tk.mps.sites]:
        for name in module.__all__:
            item = getattr(module, name)
            if callable(item) and name != "set_num_threads" and not hasattr(item, "__match_args__"):
                yield name, st.just(item)
            if not isinstance(item, type) or issubclass(item, dict):
                continue
            owners = [x for x in [*OBJECTS.values(), *TENSORS, *SPACES] if type(x) is item]
            for method in dir(item):
                if not method.startswith("_") and callable(getattr(item, method)):
                    fresh = st.sampled_from(owners).map(copy.copy)
                    yield f"{name}.{method}", fresh.map(operator.attrgetter(method))


def arguments(draw, function):
    positional, keywords = [], {}
    for name, parameter in inspect.signature(function).parameters.items():
        fitting = BY_NAME.get(name, COUNTS | NUMBERS)
        if parameter.kind is parameter.VAR_KEYWORD:
            names = st.sampled_from(KEYWORDS[name])
            keywords |= draw(st.dictionaries(names, COUNTS | NUMBERS, max_size=2))
        elif parameter.kind is parameter.VAR_POSITIONAL:
            several = draw(fitting)
            positional += several if isinstance(several, list) else [several]
        elif parameter.kind is not parameter.KEYWORD_ONLY:
            positional.append(draw(fitting if draw(st.integers(0, 7)) < 7 else JUNK))
        elif parameter.default is parameter.empty or draw(st.integers(0, 5)) == 5:
            keywords[name] = draw(fitting | JUNK)
    return positional, keywords


def attempt(function, *positional, **keywords):
    expected = (ValueError, TypeError, OSError, MemoryError, ArithmeticError)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            result = function(*positional, **keywords)
        except AttributeError as error:
            if error.name != "norm":
                raise
        except expected:
            pass
        else:
            repr(result)


def seeded(test):
    unchecked = settings(
        max_examples=EXAMPLES, deadline=None, database=None, suppress_health_check=list(HealthCheck)
    )
    return seed(int(os.environ.get("TK_SEED", "0")))(unchecked(test))


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("functions", [pytest.param(x, id=name) for name, x in callables()])
@seeded
@given(data=st.data())
def test_a_call_returns_or_raises(functions, data):
    function = data.draw(functions)
    positional, keywords = arguments(data.draw, function)
    attempt(function, *positional, **keywords)


@pytest.mark.parametrize("name", OPERATORS)
@seeded
@given(data=st.data())
def test_an_operator_returns_or_raises(name, data):
    operands = MAPS | of_class("Operator", "TrackedScalar")
    for _ in range(10):
        pair = [data.draw(operands), data.draw(operands | NUMBERS)]
        attempt(getattr(operator, name), *data.draw(st.permutations(pair)))
