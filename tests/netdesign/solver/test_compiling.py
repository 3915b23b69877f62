"""Kernels compile once, before the clock starts, into a folder that can be written."""

import os
import pkgutil
import subprocess
import sys
from importlib import import_module

import numba
import pytest
from numba.core.dispatcher import Dispatcher

import netdesign
from netdesign import solver, thesis
from netdesign.methods import warm_up
from netdesign.solver import jit
from netdesign.solver.stages import build_network
from netdesign.solver.tree.kernels.reduction import common_unit
from validation import random_instance


def entry_points():
    found = (
        m for p in (solver, thesis) for m in pkgutil.walk_packages(p.__path__, f"{p.__name__}.")
    )
    members = [vars(import_module(module.name)).values() for module in found]
    return {
        member
        for each in members
        for member in each
        if isinstance(member, Dispatcher) and not member.targetoptions.get("no_cpython_wrapper")
    }


def test_the_warm_up_compiles_all_that_any_solve_needs():
    warm_up(None, "column-generation")
    warm_up(netdesign.load("france-capacities"), "column-generation")
    before = {kernel: len(kernel.signatures) for kernel in entry_points()}
    assert set(before.values()) == {1, 2}  # With limits, without, or each way.
    for seed in range(40):
        instance = random_instance(seed, capacities=True)
        netdesign.solve(instance, ["auto", "lagrangian", "asgm", "column-generation"][seed % 4])
    assert {kernel: len(kernel.signatures) for kernel in entry_points()} == before


def test_an_instance_without_capacities_loads_none_of_their_kernels():
    script = """
import netdesign
from netdesign.solver.dual.kernels.ascent import ascend
from netdesign.solver.primal.kernels import opening, prices
netdesign.solve(netdesign.load("france-10").replace(handling_cost=1, unit_size=2))
print([len(kernel.signatures) for kernel in (ascend, opening.open_enough, prices.clear_market)])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[1, 0, 0]\n"


def test_with_compiling_switched_off_a_solve_does_not_say_that_it_compiles(cli, tmp_path):
    settings = {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    run = cli("solve", "france-10", env=os.environ | settings)
    assert run.returncode == 0
    assert "2,445,911" in run.stdout
    assert "Compiling" not in run.stderr


@pytest.fixture
def read_only_install(tmp_path, monkeypatch):
    """A file stands where each folder should be, which stops even root from writing there."""
    (tmp_path / "solver").mkdir()
    (tmp_path / "solver" / "__pycache__").touch()
    (tmp_path / "blocked").touch()
    monkeypatch.setattr(jit, "__file__", str(tmp_path / "solver" / "jit.py"))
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


@pytest.mark.parametrize(
    "file",
    [
        "solver/bits.py",
        "solver/dual/kernels/pool.py",
        "thesis/a.py",
        "analysis/simulation/kernels.py",
    ],
)
def test_a_change_to_any_file_changes_the_folder(read_only_install, tmp_path, monkeypatch, file):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    before = read_only_install()
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).write_text("changed")
    assert read_only_install() != before


OVERRUN = """
import numpy as np
from netdesign.solver.jit import inline, kernel

@inline
def read(values, n):
    return values[n]

@kernel
def last(values):
    return read(values, len(values))

try:
    print(last(np.arange(3)[:2]))
except IndexError:
    print("caught")
"""


def test_bounds_checking_catches_an_overrun_even_after_an_unchecked_run(tmp_path):
    """The array is a slice of a longer one, so the unchecked read does no harm."""
    script = tmp_path / "overrun.py"
    script.write_text(OVERRUN)

    def run(checked):
        settings = {"NUMBA_BOUNDSCHECK": checked, "NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output(
            [sys.executable, script], env=os.environ | settings, text=True
        )

    assert [run("0"), run("1")] == ["2\n", "caught\n"]


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="bounds checking is off")
def test_this_run_checks_bounds_in_the_solver_s_own_kernels():
    network = build_network(netdesign.Instance(demand_mean=1, fixed_cost=[1, 2], outbound_cost=1))
    with pytest.raises(IndexError):
        common_unit(network.stages._replace(demand=network.stages.demand[:0]), 0, 0.0)
