"""Threads, signals, processes and exceptions."""

import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import tensorkit as tk
from samples import SPINS, close, heisenberg, random
from tensorkit import autodiff, errors, krylov, mps

posix = pytest.mark.skipif(sys.platform != "linux", reason="it needs fork, timers and limits")
LARGE = tk.Space("U1", {0: 400, 1: 300})


def test_another_thread_runs_during_a_long_call():
    """Python never switches threads here by itself, so only a released GIL lets the other run."""
    t, may_start, has_run = random(LARGE, LARGE), threading.Lock(), []
    may_start.acquire()
    other = threading.Thread(target=lambda: has_run.append(may_start.acquire()))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        other.start()
        may_start.release()
        assert any(t.svd_values() is not None and has_run for _ in range(100))
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_share_objects():
    site, h = heisenberg(8)
    start, shared = mps.Mps.random(h.sites, rng=0), mps.Hamiltonian(h.sites)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda i: shared.add(1, site.exchange(), [i, i + 1]), range(7)))
        energies = pool.map(lambda _: mps.dmrg(shared, start, max_dim=32).energy, range(4))
    close(list(energies), mps.dmrg(h, start, max_dim=32).energy)


def endless_runs():
    """Each would go on for hours, and calls no Python function of its own."""
    site, h = heisenberg(400)
    start, t = mps.Mps.random(h.sites, rng=0), random(LARGE, LARGE)
    chain = mps.Hamiltonian.infinite([site] * 2)
    chain.add(1, site.exchange(), [0, 1])
    chain.add(1, site.exchange(), [1, 2])
    return start, {
        "dmrg": lambda: mps.dmrg(h, start, max_dim=10**5, tolerance=0, max_sweeps=10**6),
        "tdvp": lambda: mps.tdvp(h, start, 1e4, step=0.1, max_dim=100),
        "tebd": lambda: mps.tebd(h, start, 1e4, step=0.1, max_dim=100),
        "vumps": lambda: mps.vumps(chain, max_dim=2000, tolerance=0, max_iterations=10**6),
        "gmres": lambda: krylov.gmres(t.__matmul__, t, tolerance=0, max_applications=10**9),
    }


@posix
@pytest.mark.parametrize("name", ["dmrg", "tdvp", "tebd", "vumps", "gmres"])
def test_ctrl_c_stops_a_run_and_leaves_its_objects_usable(name):
    start, runs = endless_runs()
    before = start.tensors
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        runs[name]()
    assert start.tensors == before
    close(start.inner(start), 1)


@pytest.mark.parametrize("kind", [LookupError, StopIteration, SystemExit, errors.NotRealError])
def test_an_exception_in_a_callback_comes_out_unchanged(kind):
    raised, calls = kind("mine"), []

    def fail(*_):
        calls.append(None)
        raise raised

    t, (_, h) = random(LARGE, LARGE), heisenberg(6)
    state, small = mps.Mps.random(h.sites, rng=0), random(SPINS, SPINS)
    before = state.tensors
    attempts = [
        lambda: t.svd_truncated(keep_if=fail),
        lambda: t.project_hermitian().eigh_truncated(keep_if=fail),
        lambda: state.compress(keep_if=fail),
        lambda: krylov.lanczos(fail, small),
        lambda: mps.dmrg(h, state, max_dim=8, callback=fail),
        lambda: mps.dmrg(h, state, keep_if=fail),
        lambda: mps.tdvp(h, state, 1, step=0.1, max_dim=8, callback=fail),
        lambda: autodiff.Objective(small, fail)(np.ones(5)),
        lambda: autodiff.fixed_point(small, fail),
        lambda: autodiff.checkpoint(small, fail),
    ]
    for count, attempt in enumerate(attempts, 1):
        with pytest.raises(kind) as caught:
            attempt()
        assert (caught.value, len(calls)) == (raised, count)
    assert state.tensors == before


CHILDREN = """
import multiprocessing, sys
import tensorkit as tk

def work(t):
    return tk.num_threads(), (t @ t).svd_values(), tk.TensorMap.random(t.codomain, []).norm()

if __name__ == "__main__":
    v = tk.Space("U1", {0: 300, 1: 200})
    t = tk.TensorMap.random(v, v)
    threads, values, _ = work(t)
    with multiprocessing.get_context(sys.argv[1]).Pool(2, maxtasksperchild=1) as pool:
        found = pool.map(work, [t] * 3, chunksize=1)
    assert all(each[:2] == (threads, values) for each in found)
    print(threads, len({each[2] for each in found}))
"""


@posix
@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.parametrize("variable", ["RAYON_NUM_THREADS", "OMP_NUM_THREADS"])
def test_children_compute_with_threads_and_draw_their_own_numbers(
    python, tmp_path, method, variable
):
    (tmp_path / "children.py").write_text(CHILDREN)
    assert python("children.py", method, **{variable: "3"}) == "3 3\n"


@pytest.mark.parametrize(
    ("variables", "threads"),
    [
        ({"OMP_NUM_THREADS": "5,2"}, 5),
        ({"OMP_NUM_THREADS": "1"}, 1),
        ({"OMP_NUM_THREADS": "5", "RAYON_NUM_THREADS": "7"}, 7),
        ({"OMP_NUM_THREADS": "many", "RAYON_NUM_THREADS": "7"}, 7),
    ],
)
def test_the_number_of_threads_follows_the_environment_until_it_is_set(python, variables, threads):
    program = "import tensorkit as k; print(k.num_threads()); k.set_num_threads(4)"
    assert python("-c", program + "; print(k.num_threads())", **variables) == f"{threads}\n4\n"


def test_the_number_of_threads_changes_no_bit():
    t, before, products = random(LARGE, LARGE), tk.num_threads(), []
    for count in [1, 3, before]:
        tk.set_num_threads(count)
        products.append(t @ t)
    assert products[0] == products[1] == products[2]
    with pytest.raises(ValueError, match="threads"):
        tk.set_num_threads(0)


@posix
def test_running_out_of_memory_is_a_quiet_memory_error(python):
    program = """
import os, resource, tensorkit as tk
os.dup2(1, 2)
v = tk.Space("Trivial", 4000)
t = tk.TensorMap.identity(v)
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 2**26,) * 2)
tracked, copy = tk.autodiff.variable(t), t.copy()
for work in [lambda: t + t, lambda: 1j * t, lambda: t @ t, lambda: -tracked, copy.entries, t.svd,
             t.to_dense, t.adjoint().entries, lambda: tracked * 1j, lambda: t == t.adjoint()]:
    try:
        work()
    except MemoryError:
        print(end="M")
print(t.trace())
"""
    assert python("-c", program, OMP_NUM_THREADS="1") == "M" * 10 + "4000.0\n"


def test_importing_needs_numpy_alone(python):
    extras = "{'matplotlib', 'tqdm', 'torch', 'scipy', 'typing_extensions'}"
    assert python("-c", f"import sys, tensorkit; print({extras} & set(sys.modules))") == "set()\n"
    hidden = "import sys; sys.modules['matplotlib'] = None; import tensorkit; tensorkit.plot"
    assert "pip install matplotlib" in python("-c", hidden, status=1)


def test_the_cache_can_be_read_and_turned_off():
    t, budget = random([SPINS] * 2, SPINS), tk.cache.stats().budget
    tk.cache.clear()
    moved = t.permute([2], [1, 0])
    assert tk.cache.stats().entries > 0
    tk.cache.set_budget(0)
    assert (t.permute([2], [1, 0]), tk.cache.stats().entries) == (moved, 0)
    tk.cache.set_budget(budget)
