"""An exported file gives the true optimum in solvers that know nothing of this package."""

import pyomo.environ as pyo
import pytest

import formulations
from netdesign.problem.errors import InputError
from netdesign.problem.generators import generate
from netdesign.problem.scenario import Scenario
from validation import exhaust


@pytest.fixture(params=["model.lp", "model.MPS"])
def path(request, tmp_path):
    return tmp_path / request.param


@pytest.fixture
def assert_exports(file_optima, path):
    def check(model, optimum):
        formulations.export(model, path)
        for found in file_optima(path, model.name):
            assert found == pytest.approx(optimum)

    return check


def test_a_network_with_everything(method, assert_exports, capfd):
    network = generate("everything", "pooling", zones=3, sites=4, scenarios=1, seed=2).replace(
        status=["candidate", "candidate", "open", "closed"],
        unserved_cost=[30, 1e9, 1e9],
        min_sites=2,
        max_sites=3,
    )
    assert_exports(formulations.build(network, method), exhaust(network).cost)
    assert capfd.readouterr().out == ""


def test_the_linearized_file_holds_the_cuts_that_branching_needed(hard, assert_exports):
    assert_exports(formulations.build(hard), exhaust(hard).cost)


def test_added_constraints_and_fixed_variables(network, method, assert_exports):
    model = formulations.build(network, method)
    model.open["S1"].fix(1)
    model.enough = pyo.Constraint(expr=sum(model.open.values()) >= 4)
    ruled = network.replace(min_sites=4, status=["open"] + ["candidate"] * 4)
    assert_exports(model, exhaust(ruled).cost)


def test_an_infeasible_model(network, method, assert_exports):
    assert_exports(formulations.build(network.replace(max_sites=0), method), None)


def test_awkward_names_stay_apart(network, method, assert_exports):
    network = network.replace(
        sites=["Saint-Étienne", "Saint Etienne", "東京", "大阪", "e1 <= 2\nEnd"],
        zones=["x" * 300, "x" * 301, "a,b)", "\\* +1: [", "inf"],
        suppliers=["free"],
        products=["1"],
        scenarios=[Scenario("normal", 1.0, ("東京",))],
    )
    assert_exports(formulations.build(network, method), exhaust(network).cost)


@pytest.mark.parametrize("name", ["end", "free", "inflow", "2nd", "RHS"])
def test_an_added_variable_may_be_named_like_a_keyword(network, name, assert_exports):
    model = formulations.build(network, "enumerated")
    model.add_component(name, count := pyo.Var(within=pyo.Integers, bounds=(4, 5)))
    model.counted = pyo.Constraint(expr=sum(model.open.values()) == count)
    assert_exports(model, exhaust(network.replace(min_sites=4)).cost)


def test_names_can_be_read(network, path):
    formulations.export(formulations.build(network.replace(sites=["Saint-Étienne", *"BCDE"])), path)
    assert "assign(normal,P1,Saint_Etienne,F1,Z2)" in path.read_text()


def test_every_variable_of_a_cone_has_a_column(network, tmp_path):
    formulations.export(formulations.build(network, "conic"), tmp_path / "model.mps")
    columns = (tmp_path / "model.mps").read_text().split("COLUMNS\n")[1].split("RHS\n")[0]
    assert "spread(normal,P1,S1,F1)" in columns


def test_a_failed_export_leaves_the_old_file(network, path):
    path.write_text("old")
    with pytest.raises(InputError, match="raise the time limit"):
        formulations.export(formulations.build(network), path, time_limit=1e-9)
    model = formulations.build(network, "conic")
    model.curve = pyo.Constraint(expr=pyo.exp(model.open["S1"]) <= 2)
    with pytest.raises(InputError, match="constraint curve: it is nonlinear"):
        formulations.export(model, path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]
