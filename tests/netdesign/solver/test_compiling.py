"""Kernels compile once, before the clock starts, into a folder that can be written."""

import pkgutil
from importlib import import_module

import numba
import pytest
from numba.core.dispatcher import Dispatcher

import netdesign
from netdesign.methods import warm_up
from netdesign.solver import kernels
from netdesign.solver.kernels import jit
from validation import random_instance


def entry_points():
    names = (module.name for module in pkgutil.iter_modules(kernels.__path__))
    members = (vars(import_module(f"{kernels.__name__}.{name}")).values() for name in names)
    return {
        member
        for each in members
        for member in each
        if isinstance(member, Dispatcher) and not member.targetoptions.get("no_cpython_wrapper")
    }


def test_the_warm_up_compiles_all_that_any_solve_needs():
    warm_up()
    assert {len(kernel.signatures) for kernel in entry_points()} == {1}
    for seed in range(40):
        netdesign.solve(random_instance(seed), ["auto", "lagrangian", "asgm"][seed % 3])
    assert {len(kernel.signatures) for kernel in entry_points()} == {1}


@pytest.fixture
def read_only_install(tmp_path, monkeypatch):
    """A file stands where each folder should be, which stops even root from writing there."""
    (tmp_path / "__pycache__").touch()
    (tmp_path / "blocked").touch()
    monkeypatch.setattr(jit, "__file__", str(tmp_path / "jit.py"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    return jit.cache_folder.__wrapped__


def test_a_read_only_install_caches_in_the_home_folder(read_only_install, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert read_only_install().parent == tmp_path / "home" / "netdesign"


def test_with_no_home_only_a_private_folder_will_do(read_only_install, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "blocked"))
    monkeypatch.setattr(jit.tempfile, "tempdir", str(tmp_path))
    private = read_only_install().parent
    assert private.parent == tmp_path
    private.chmod(0o777)
    assert read_only_install() is None


def test_a_change_to_any_kernel_file_changes_the_folder(read_only_install, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    before = read_only_install()
    (tmp_path / "roots.py").write_text("changed")
    assert read_only_install() != before
