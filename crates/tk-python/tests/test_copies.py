"""Pickles, copies, files and reprs."""

import copy
import dataclasses
import gzip
import pickle

import numpy as np
import pytest

import objects
import tensorkit as tk
from conftest import ROOT
from samples import SPINS, close, heisenberg, random
from tensorkit import autodiff, errors, mps

OBJECTS = objects.make()
SQUARE = random(SPINS, SPINS, seed=5)


def content(x):
    """What tells an object from others, as plain data."""
    match x:
        case np.ndarray():
            return x.dtype, x.shape, x.tobytes()
        case tk.TensorSet():
            return dict(x), x.metadata
        case list() | tuple():
            return [content(item) for item in x]
        case tk.Basis():
            return content(tk.TensorMap.identity(x).to_dense(x))
        case tk.Crossing():
            return x.to_tensor()
        case tk.Network():
            return x.contract(SQUARE, SQUARE)
        case tk.Plan():
            return x.run(SQUARE, SQUARE.diagonal())
        case tk.BoundPlan():
            return x.run(SQUARE)
        case autodiff.TrackedTensor() | autodiff.TrackedDiagonal() | autodiff.TrackedScalar():
            return x.value
        case autodiff.Objective():
            return content(x(x.start()))
        case mps.Lattice():
            return x.neighbours()
        case mps.Hamiltonian():
            return content(x.to_mpo())
        case mps.Mpo() | mps.Mps() | mps.InfiniteMps():
            return x.__reduce__()[1]
        case mps.sites.Operator():
            return content(x.to_matrix())
        case mps.sites.SpinVector():
            return content(x.y())
        case mps.sites.Electron():
            return x.states, content(x.annihilate("up"))
        case mps.sites.Site():
            return x.states
        case mps.sites.Irrep() | mps.sites.Anyon():
            return x.space
    return content(list(vars(x).values())) if dataclasses.is_dataclass(x) else x


def test_there_is_an_object_of_every_class():
    modules = [tk, tk.autodiff, tk.cache, tk.krylov, tk.mps, tk.mps.sites]
    public = {getattr(module, name) for module in modules for name in module.__all__}
    assert {x for x in public if isinstance(x, type)} == set(map(type, OBJECTS.values()))


@pytest.mark.parametrize("name", OBJECTS)
def test_everything_pickles_copies_and_prints_briefly(name):
    original = OBJECTS[name]
    pickled = [pickle.loads(pickle.dumps(original, protocol)) for protocol in (2, 5)]
    for other in [*pickled, copy.copy(original), copy.deepcopy(original)]:
        assert type(other) is type(original)
        assert content(other) == content(original)
    assert len(repr(original)) < 300
    assert " object at 0x" not in repr(original)


def test_pickles_open_in_a_process_that_has_never_seen_their_symmetry(python, tmp_path):
    kept = {name: x for name, x in OBJECTS.items() if name != "Objective"}
    (tmp_path / "all").write_bytes(pickle.dumps(kept))
    python("-c", "import pickle; pickle.dump(pickle.load(open('all', 'rb')), open('back', 'wb'))")
    back = pickle.loads((tmp_path / "back").read_bytes())
    assert content(list(back.values())) == content(list(kept.values()))


def test_pinned_pickles_open():
    """The file holds what `objects.make` gave. It must open for ever: never write it again."""
    with gzip.open(ROOT / "crates/tk-python/tests/objects.pickle.gz") as file:
        pinned = pickle.load(file)
    assert len(pinned) == 54
    assert [name for name, x in pinned.items() if type(x) is not type(OBJECTS[name])] == []
    for name in ["Symmetry of data", "dual Space", "Basis", "Lattice", "Boson", "long Operator"]:
        assert content(pinned[name]) == content(OBJECTS[name]), name
    close(pinned["Mps"].expect_mpo(pinned["Hamiltonian"]), -0.75 - 3**0.5 / 2)
    u, s, vh = pinned["Svd"]
    assert (u @ s @ vh - pinned["TensorMap"]).norm() < 1e-12


def test_copies_of_a_hamiltonian_grow_apart():
    site, h = heisenberg(3)
    copies, before = [copy.copy(h), copy.deepcopy(h), h.with_ancillas()], content(h)
    doubled = content(copies[2])
    h.add(1, site.exchange(), [0, 2])
    assert [content(copy.deepcopy(x)) for x in copies] == [before, before, doubled]


@pytest.mark.parametrize("name", [name for name, x in OBJECTS.items() if hasattr(x, "save")])
def test_files_give_back_every_bit(name, tmp_path):
    original, path = OBJECTS[name], tmp_path / "ünï.npz"
    original.save(path)
    symmetry = original.symmetry if "data" in name else None
    assert content(type(original).load(str(path), symmetry)) == content(original)


def test_the_checkpoints_of_the_first_release_are_states():
    paths = list((ROOT / "crates/tensorkit/examples/dmrg/checkpoints").glob("*.npz"))
    assert len(paths) == 11
    for path in paths:
        state = mps.Mps.load(path)
        assert state.symmetry == tk.Symmetry(path.stem.split("-")[1])
        close(state.inner(state), 1)


def members(path):
    with np.load(path) as archive:
        return {key: content(archive[key]) for key in archive}


@pytest.mark.parametrize("name", ["u1", "su2", "su3", "fermions", "fibonacci", "set"])
def test_files_of_the_first_release_hold_what_numpy_reads(name, tmp_path):
    path = ROOT / f"crates/tk-tensors/tests/fixtures/v1-{name}.npz"
    loaded = tk.TensorSet.load(path)
    with np.load(path) as archive:
        arrays = [archive[key] for key in archive if key not in ("header", "checksum")]
    blocks = [block for t in loaded.values() for block in t.blocks().values()]
    assert len(blocks) == len(arrays) > 0
    assert all(any(np.array_equal(block, array) for array in arrays) for block in blocks)

    # So Rust reads what Python writes, unless single precision was widened.
    loaded.save(tmp_path / "again.npz")
    if all(array.dtype in (float, complex) for array in arrays):
        assert members(tmp_path / "again.npz") == members(path)


def test_bad_files_are_os_errors(tmp_path):
    with pytest.raises(FileNotFoundError, match="missing"):
        tk.TensorMap.load(tmp_path / "missing.npz")
    with pytest.raises(FileNotFoundError):
        SQUARE.save(tmp_path / "no" / "folder.npz")
    path = tmp_path / "file.npz"
    path.write_bytes(b"not an archive")
    with pytest.raises(OSError, match=r"file\.npz"):
        mps.Mps.load(path)
    notes = {"beta": 0.1, "text": "7", "seed": 2**100, "sizes": [[4, 6], {"open": True}]}
    tk.TensorSet({"a": SQUARE, "b": SQUARE}, notes | {"array": np.arange(2)}).save(path)
    for value in (None, [np.nan]):
        with pytest.raises(errors.ArgumentError, match="beta"):
            tk.TensorSet({}, {"beta": value}).save(path)
    assert tk.TensorSet.load(path).metadata == notes | {"array": [0, 1]}
    with pytest.raises(errors.FormatError, match=r"TensorSet\.load"):
        tk.TensorMap.load(path)
    with pytest.raises(errors.FormatError, match="U1"):
        tk.TensorSet.load(path, "U1")
    OBJECTS["TensorMap of data"].save(path)
    with pytest.raises(errors.FormatError, match="pass its symmetry to `load`"):
        tk.TensorMap.load(path)
