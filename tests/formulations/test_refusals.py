"""What cannot be done is refused before any work, with its cure."""

import subprocess
import sys

import pytest

import formulations
import netdesign
from netdesign.problem.errors import InputError
from netdesign.problem.generators import generate


@pytest.fixture
def nothing_is_built(monkeypatch):
    monkeypatch.setattr("formulations.solving.MODELS", {})


@pytest.mark.usefixtures("nothing_is_built")
@pytest.mark.parametrize("call", [formulations.solve, formulations.build])
@pytest.mark.parametrize(("zones", "count"), [(20, "20,971,500"), (1100, r"1.49e\+334")])
def test_enumerated_gives_the_column_count(call, zones, count):
    with pytest.raises(InputError, match=f'needs {count} columns.*use the method "linearized"'):
        call(generate(zones=zones), "enumerated")


@pytest.mark.usefixtures("nothing_is_built")
def test_the_other_models_have_a_limit_too():
    network = netdesign.Instance(demand_mean=[1] * 2001, fixed_cost=[1] * 1000, outbound_cost=1)
    with pytest.raises(InputError, match="needs 2,001,000 assignment variables"):
        formulations.solve(network, "linearized")


def test_without_scip_only_the_conic_model_is_refused(network, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(InputError, match="pip install pyscipopt"):
        formulations.solve(network, "conic")
    assert formulations.solve(network, "linearized").status == "optimal"
    formulations.export(formulations.build(network, "conic"), tmp_path / "model.lp")
    assert "cone(" in (tmp_path / "model.lp").read_text()


@pytest.mark.parametrize("name", ["abacus", "highs", "ipopt", "gurobi_direct"])
def test_a_solver_that_cannot_do_the_work(network, name):
    with pytest.raises(InputError, match=f'"{name}" is not a conic solver.*scip, gurobi, xpress'):
        formulations.solve(network, "conic", solver=name)


def test_a_solver_that_is_not_installed(network, monkeypatch):
    interface = "pyomo.contrib.solver.solvers.xpress.xpress_direct.XpressDirect"
    monkeypatch.setattr(f"{interface}.available", lambda self: False)
    with pytest.raises(InputError, match='"xpress" is not installed'):
        formulations.solve(network, "conic", solver="xpress")


@pytest.mark.parametrize(
    "option", [{"method": "auto"}, {"gap": -1}, {"time_limit": 0}, {"solver": "scip"}]
)
def test_a_bad_option_is_named(network, option):
    with pytest.raises(InputError, match=f"^{next(iter(option))}: "):
        formulations.solve(network, **option)


@pytest.mark.parametrize("name", ["solve", "build", "lp_bound", "column_count"])
def test_what_is_not_an_instance(network, name):
    with pytest.raises(InputError, match=r"read it with netdesign\.load"):
        getattr(formulations, name)("france-10")
    with pytest.raises(InputError, match="give a built model to solve_model"):
        getattr(formulations, name)(formulations.build(network))


def test_importing_the_package_loads_no_solver():
    code = "import sys, formulations; print({'pyomo', 'highspy', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
