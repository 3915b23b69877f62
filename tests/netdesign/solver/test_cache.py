"""A damaged or unwritable cache costs a compilation, and nothing else."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from numba.core.errors import TypingError

from netdesign.solver import jit

KERNELS = """
from netdesign.solver.jit import inline, inner, kernel

@inline
def square(value):
    return value * value

@inner
def squares(values):
    total = 0.0
    for value in values:
        total += square(value)
    return total

@kernel
def energy(values):
    return squares(values)

@kernel
def share(values, whole):
    return energy(values) / whole[0]
"""
RUN = """
import numpy as np
from tiny import share
print(share(np.array([3.0, 4.0]), np.array([5.0])), share(np.ones(1), np.zeros(1)))
"""
VALUES, WHOLE = np.array([3.0, 4.0]), np.array([5.0])


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Define the kernels anew, as another process would, over the same cache."""
    (tmp_path / "tiny.py").write_text(KERNELS)
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.syspath_prepend(tmp_path)

    def define():
        sys.modules.pop("tiny", None)
        return __import__("tiny")

    yield define
    sys.modules.pop("tiny", None)


def was_loaded(kernels):
    """Whether `share` came from the cache. Either way it must give (9 + 16) / 5."""
    assert kernels.share(VALUES, WHOLE) == 5
    return bool(kernels.share.stats.cache_hits)


def blank_the_machine_code(file):
    """The file still unpickles, so only a checksum can tell."""
    content = bytearray(file.read_bytes())
    content[500:1000] = bytes(500)
    file.write_bytes(content)


def put_a_folder(file):
    file.unlink()
    file.mkdir()


@pytest.mark.parametrize(
    ("files", "damage"),
    [
        ("*.nbi", lambda file: file.write_bytes(b"")),
        ("*.nbi", lambda file: file.write_bytes(b"no pickle")),
        ("*.nbi", put_a_folder),
        ("*.nbc", lambda file: os.truncate(file, 100)),
        ("*.nbc", blank_the_machine_code),
        ("*.nbc", os.remove),
        ("checksum", os.remove),
    ],
)
def test_a_damaged_cache_is_a_miss_and_is_mended(fresh, tmp_path, files, damage):
    assert not was_loaded(fresh())
    for file in list(tmp_path.rglob(files)):
        damage(file)
    assert [was_loaded(fresh()), was_loaded(fresh())] == [False, True]


def test_damage_after_the_import_is_a_miss_too(fresh, tmp_path):
    was_loaded(fresh())
    kernels = fresh()
    for file in tmp_path.rglob("*.nbi"):
        file.write_bytes(b"")
    assert [was_loaded(kernels), was_loaded(fresh())] == [False, True]


def test_a_kernel_compiles_around_a_cached_one(fresh):
    assert fresh().energy(VALUES) == 25
    kernels = fresh()
    assert not was_loaded(kernels)
    assert kernels.energy.stats.cache_hits


def test_a_damaged_cache_that_cannot_be_cleared_is_passed_over(fresh, tmp_path, monkeypatch):
    was_loaded(fresh())
    for file in tmp_path.rglob("*.nbc"):
        blank_the_machine_code(file)
    monkeypatch.setattr(shutil, "rmtree", lambda *_, **__: None)
    assert not was_loaded(fresh())


def test_a_blocked_folder_sends_no_kernel_to_numba_s_own_cache(fresh, tmp_path):
    """There a kernel would outlive a change in a function that it calls."""
    (tmp_path / "cache").touch()
    assert not was_loaded(fresh())
    assert not list(tmp_path.rglob("*.nb[ic]"))


def test_the_cache_works_without_the_shortcut_into_numba(fresh, monkeypatch):
    monkeypatch.setattr(jit, "_LAST_CHECKED", (0, 0))
    assert [was_loaded(fresh()), was_loaded(fresh())] == [False, True]


def test_a_fault_in_a_kernel_is_raised_and_spares_the_cache(fresh):
    kernels = fresh()
    was_loaded(kernels)
    with pytest.raises(TypingError):
        kernels.share(VALUES, 5.0)
    assert was_loaded(fresh())


def run(folder, prelude="", **settings):
    (folder / "tiny.py").write_text(KERNELS)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")} | settings
    command = [sys.executable, "-B", "-c", prelude + RUN]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "5.0 inf\n"), done.stderr
    return done.stderr


@pytest.mark.parametrize("room", [0, 4096])
def test_a_full_disk_gets_one_notice(tmp_path, room):
    """A limit on the size of files stands in for it. The larger one has room for an index."""
    pytest.importorskip("resource")
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    assert run(tmp_path, limit).count("cannot be saved") == 1
    assert not list(tmp_path.rglob("*.nb[ic]"))


def test_uncompiled_kernels_give_the_same_answers_with_no_warning(tmp_path):
    assert run(tmp_path, NUMBA_DISABLE_JIT="1") == ""
