"""Each part that Pyomo lets a user add or change is honoured, or refused by name."""

import math

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.contrib.cp import IntervalVar
from pyomo.core.base.matrix_constraint import MatrixConstraint
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity, complements
from pyomo.network import Arc, Port

import formulations
from netdesign.problem.errors import InputError

BOTH, A_ALONE, B_ALONE = 5300, 15100, 15200


def sites(m):
    return m.open["A"] + m.open["B"]


def rule(m, expr):
    m.rule = pyo.Constraint(expr=expr)


def counted(m, **declaration):
    m.x = pyo.Var(**declaration)
    rule(m, sites(m) == m.x)


def fixed(m, value, **declaration):
    counted(m, **declaration)
    m.x.fix(value, skip_validation=True)


def transform(m, name):
    pyo.TransformationFactory(name).apply_to(m)


def disjunction(m):
    m.rule = Disjunction(expr=[[m.open["A"] == 0], [m.open["B"] == 0]])


def booleans(m):
    m.on = pyo.BooleanVar(["A", "B"])
    for site in "AB":
        m.on[site].associate_binary_var(m.open[site])


def logical(m):
    booleans(m)
    m.rule = pyo.LogicalConstraint(expr=pyo.atmost(1, m.on))


def complementarity(m):
    m.rule = Complementarity(expr=complements(m.open["A"] >= 0, m.open["B"] >= 0))


def arc(m):
    m.x = pyo.Var(bounds=(0, 0))
    m.here, m.there = Port(initialize={"n": m.x}), Port(initialize={"n": m.open["A"]})
    m.rule = Arc(source=m.here, destination=m.there)


def derivative(m):
    m.t = ContinuousSet(bounds=(0, 1))
    m.x = pyo.Var(m.t)
    m.rule = DerivativeVar(m.x)


def block(m):
    m.part = pyo.Block([1, 2])
    m.part[2].x = pyo.Var(bounds=(0, 1))
    m.part[2].rule = pyo.Constraint(expr=sites(m) <= m.part[2].x)
    return m.part[2]


def parameter(m, *value):
    m.most = pyo.Param(mutable=True, within=pyo.Any)
    rule(m, sites(m) <= m.most)
    for each in value:
        m.most = each


def piecewise(m):
    m.x, m.y = pyo.Var(bounds=(0, 2)), pyo.Var(bounds=(0, 5))
    points = {"pw_pts": [0, 1, 2], "f_rule": [0, 5, 6]}
    m.curve = pyo.Piecewise(m.y, m.x, pw_constr_type="EQ", pw_repn="CC", **points)
    rule(m, sites(m) == m.x)


def alike(m):
    m.x = pyo.Var([1, "1"], bounds=lambda _, n: (1, 1) if n == 1 else (0, 0))
    rule(m, sites(m) == m.x[1] - m.x["1"])


def long_index(m):
    index = tuple(letter * 40 for letter in "abcdefghij")
    m.x = pyo.Var([index], bounds=(0, 1))
    rule(m, sites(m) == m.x[index])


def sosno(m):
    m.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.sosno[m.open["A"]] = m.sosno[m.open["B"]] = 1


def add(m, **parts):
    for name, part in parts.items():
        setattr(m, name, part)


HONOURED = {
    "no upper side": (lambda m: rule(m, sites(m) <= math.inf), BOTH),
    "a side that is as good as none": (lambda m: rule(m, sites(m) <= 1e30), BOTH),
    "a range": (lambda m: rule(m, (0.5, sites(m), 1.5)), A_ALONE),
    "an empty range": (
        lambda m: (parameter(m, 1), add(m, range=pyo.Constraint(expr=(2, sites(m), m.most)))),
        None,
    ),
    "Feasible": (lambda m: rule(m, pyo.Constraint.Feasible), BOTH),
    "Infeasible": (lambda m: rule(m, pyo.Constraint.Infeasible), None),
    "no expression": (lambda m: add(m, rule=pyo.Constraint()), BOTH),
    "numpy numbers": (lambda m: rule(m, np.float32(2) * sites(m) <= np.int64(3)), A_ALONE),
    "tiny numbers": (lambda m: rule(m, 1e-12 * sites(m) <= 1e-12), A_ALONE),
    "a limit on the cost": (lambda m: rule(m, m.cost.expr <= BOTH - 1), None),
    "a block": (block, A_ALONE),
    "a deactivated block": (lambda m: block(m).deactivate(), BOTH),
    "a deactivated block's variable": (
        lambda m: (block(m).deactivate(), rule(m, sites(m) <= m.part[2].x)),
        A_ALONE,
    ),
    "references": (
        lambda m: (block(m), add(m, v=pyo.Reference(m.open), c=pyo.Reference(m.part[2].rule))),
        A_ALONE,
    ),
    "a mutable parameter": (lambda m: parameter(m, 2, 1), A_ALONE),
    "a piecewise function": (piecewise, A_ALONE),
    "a transformed disjunction": (lambda m: (disjunction(m), transform(m, "gdp.bigm")), A_ALONE),
    "a disjunction's hull": (lambda m: (disjunction(m), transform(m, "gdp.hull")), A_ALONE),
    "transformed logic": (lambda m: (logical(m), transform(m, "core.logical_to_linear")), A_ALONE),
    "deactivated logic": (lambda m: (logical(m), m.rule.deactivate()), BOTH),
    "an expanded arc": (lambda m: (arc(m), transform(m, "network.expand_arcs")), B_ALONE),
    "the domain Any": (lambda m: counted(m, within=pyo.Any, bounds=(0, 1.5)), A_ALONE),
    "the domain Boolean": (lambda m: counted(m, within=pyo.Boolean), A_ALONE),
    "a set without gaps": (lambda m: counted(m, within=[-1, 0, 1]), A_ALONE),
    "a set of one": (lambda m: counted(m, within=[1]), A_ALONE),
    "negative integers": (lambda m: counted(m, within=pyo.NegativeIntegers), None),
    "free integers": (lambda m: counted(m, within=pyo.Integers), BOTH),
    "fractional bounds": (lambda m: counted(m, within=pyo.Integers, bounds=(0.2, 1.9)), A_ALONE),
    "an open end out of reach": (
        lambda m: counted(m, within=pyo.PositiveReals, bounds=(0.5, 1)),
        A_ALONE,
    ),
    "crossed bounds": (lambda m: counted(m, bounds=(2, 1)), None),
    "crossed bounds in no row": (lambda m: add(m, x=pyo.Var(bounds=(2, 1))), None),
    "fixed": (lambda m: fixed(m, 1), A_ALONE),
    "fixed in a set with gaps": (lambda m: fixed(m, 1, within=[0, 1, 5]), A_ALONE),
    "fixed out of bounds": (lambda m: fixed(m, 2, bounds=(0, 1)), None),
    "fixed at a solver's value": (lambda m: fixed(m, 1 - 1e-6, within=pyo.Binary), A_ALONE),
    "a site fixed at a half": (lambda m: m.open["A"].fix(0.5, skip_validation=True), None),
    "a site fixed at 2": (lambda m: m.open["A"].fix(2, skip_validation=True), None),
    "a site's bound": (lambda m: m.open["A"].setub(0.5), B_ALONE),
    "a site's integer domain": (lambda m: setattr(m.open["A"], "domain", pyo.Integers), BOTH),
    "a site's narrower domain": (lambda m: setattr(m.open["A"], "domain", [0]), B_ALONE),
    "indices that read alike": (alike, A_ALONE),
    "a long index": (long_index, A_ALONE),
}

REFUSED = {
    "nan coefficient": (lambda m: rule(m, math.nan * m.open["A"] <= 1), "rule"),
    "nan times a fixed 0": (
        lambda m: (rule(m, math.nan * m.open["A"] + m.open["B"] <= 1), m.open["A"].fix(0)),
        "rule",
    ),
    "infinite coefficient": (lambda m: rule(m, math.inf * m.open["A"] <= 1), "rule"),
    "nan constant": (lambda m: rule(m, m.open["A"] + math.nan <= m.open["B"]), "rule"),
    "nan side": (lambda m: rule(m, sites(m) <= math.nan), "rule"),
    "infinite lower side": (lambda m: rule(m, sites(m) >= math.inf), "rule"),
    "huge lower side": (lambda m: rule(m, sites(m) >= 1e25), "rule"),
    "huge coefficient": (lambda m: rule(m, 1e16 * m.open["A"] <= 1), "rule"),
    "lost coefficient": (
        lambda m: (add(m, x=pyo.Var()), rule(m, sites(m) <= 1e-12 * m.x)),
        "rule",
    ),
    "variable side": (lambda m: rule(m, pyo.inequality(m.open["A"], m.open["B"], 1)), "rule"),
    "absolute value": (lambda m: rule(m, abs(m.open["A"] - m.open["B"]) >= 1), "rule"),
    "division by 0": (lambda m: (rule(m, sites(m) / m.open["A"] <= 1), m.open["A"].fix(0)), "rule"),
    "parameter without a value": (parameter, "rule"),
    "nan parameter": (lambda m: parameter(m, math.nan), "rule"),
    "text parameter": (lambda m: parameter(m, "many"), "rule"),
    "disjunction": (disjunction, "rule"),
    "disjunct": (lambda m: add(m, rule=Disjunct()), "rule"),
    "logic": (logical, "rule"),
    "complementarity": (complementarity, "rule"),
    "arc": (arc, "rule"),
    "derivative": (derivative, "rule"),
    "interval": (lambda m: add(m, rule=IntervalVar()), "rule"),
    "matrix": (
        lambda m: add(m, rule=MatrixConstraint([1], [0], [0, 1], [None], [0], [m.open["A"]])),
        "rule",
    ),
    "kernel": (lambda m: add(m, rule=pmo.constraint(sites(m) <= 1)), "rule"),
    "sos as a suffix": (sosno, "sosno"),
    "fixed Boolean": (lambda m: (booleans(m), m.on["A"].fix(False)), r"on\[A\]"),
    "set with gaps": (lambda m: counted(m, within=[0, 1, 5]), "variable x"),
    "steps of 2": (lambda m: counted(m, within=pyo.RangeSet(1, 5, 2)), "variable x"),
    "halves": (lambda m: counted(m, within=[0.5, 1.5, 2.5]), "variable x"),
    "semi-continuous": (lambda m: counted(m, within=pyo.RangeSet(3, 9, 0) | [1]), "variable x"),
    "words": (lambda m: counted(m, within=["a", "b"]), "variable x"),
    "empty domain": (lambda m: counted(m, within=pyo.EmptySet), "variable x"),
    "an open end that binds": (
        lambda m: (add(m, x=pyo.Var(within=pyo.PositiveReals)), rule(m, sites(m) + m.x <= 2)),
        "variable x",
    ),
    "nan bound": (lambda m: counted(m, bounds=(0, math.nan)), "variable x"),
    "fixed at nothing": (lambda m: fixed(m, None), "variable x"),
    "fixed at nan": (lambda m: fixed(m, math.nan), "variable x"),
    "site fixed at nothing": (lambda m: m.open["A"].fix(), r"open\[A\]"),
    "deleted variable": (lambda m: (counted(m), m.del_component("x")), "rule"),
    "another model's variable": (
        lambda m: (add(m, other=[m.clone()]), rule(m, m.other[0].open["A"] == 0)),
        "rule",
    ),
    "second objective": (lambda m: add(m, rule=pyo.Objective(expr=sites(m))), "rule"),
    "deactivated model": (lambda m: m.deactivate(), "model"),
}


def first(component):
    return next(iter(component.values()))


def relax(m):
    transform(m, "core.relax_integer_vars")


#: A file can state these, but a Result cannot.
NO_DESIGN = {
    "deactivated rows": (lambda m: m.one_site.deactivate(), "one_site"),
    "deactivated row": (lambda m: first(m.one_site).deactivate(), r"one_site\[None"),
    "deleted rows": (lambda m: m.del_component("one_site"), "one_site"),
    "deleted row": (lambda m: m.one_site.__delitem__(first(m.one_site).index()), "one_site"),
    "cleared rows": (lambda m: m.one_site.clear(), "one_site"),
    "changed row": (lambda m: first(m.one_site).set_value(sites(m) >= 1), r"one_site\[None"),
    "deleted variable": (lambda m: m.del_component("open"), "open"),
    "relaxed": (relax, r"open\[A\]"),
    "maximised": (lambda m: m.cost.set_sense(pyo.maximize), "cost"),
    "no objective": (lambda m: m.cost.deactivate(), "cost"),
}


@pytest.mark.parametrize(("change", "optimum"), HONOURED.values(), ids=HONOURED)
def test_honoured(model, method, change, optimum, file_optima, tmp_path):
    change(model)
    for path in tmp_path / "model.lp", tmp_path / "model.mps":
        formulations.export(model, path)
        for found in file_optima(path, method):
            assert found == pytest.approx(optimum)
    result = formulations.solve_model(model)
    assert result.status == ("optimal" if optimum else "infeasible")
    assert result.cost == pytest.approx(optimum)


@pytest.mark.parametrize(("change", "name"), REFUSED.values(), ids=REFUSED)
def test_refused(model, change, name, tmp_path):
    change(model)
    with pytest.raises(InputError, match=name):
        formulations.solve_model(model)
    for path in tmp_path / "model.lp", tmp_path / "model.mps":
        with pytest.raises(InputError, match=name):
            formulations.export(model, path)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("change", "name"), NO_DESIGN.values(), ids=NO_DESIGN)
def test_a_change_that_leaves_no_design_is_not_solved(model, change, name):
    change(model)
    with pytest.raises(InputError, match=name):
        formulations.solve_model(model)


def ordered_sets(m):
    m.x = pyo.Var(range(3), bounds=(0, 1))
    m.x[0].fix(0)
    m.one = pyo.SOSConstraint(var=m.open, sos=1)
    m.two = pyo.SOSConstraint(var=m.x, sos=2)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("method", ["enumerated", "conic"])
@pytest.mark.parametrize(
    ("change", "optimum"),
    [
        (lambda m: m.one_site.deactivate(), 0),
        (lambda m: (m.cost.set_value(7 + sites(m)), m.cost.set_sense(pyo.maximize)), 9),
        (lambda m: (relax(m), rule(m, m.open["B"] <= 0.5)), (BOTH + A_ALONE) / 2),
        (ordered_sets, A_ALONE),
    ],
)
def test_a_file_states_what_a_result_cannot(model, change, optimum, suffix, file_optima, tmp_path):
    change(model)
    formulations.export(model, path := tmp_path / f"model.{suffix}")
    assert file_optima(path, "conic") == [pytest.approx(optimum)]


def test_the_planner_s_rules_may_be_changed(pair, method):
    model = formulations.build(pair.replace(max_sites=1), method)
    assert formulations.solve_model(model).cost == pytest.approx(A_ALONE)
    model.max_sites.deactivate()
    assert formulations.solve_model(model).cost == pytest.approx(BOTH)


def test_a_closed_site_cannot_be_opened_by_its_bound(pair, method):
    model = formulations.build(pair.replace(status=["candidate", "closed"]), method)
    model.open["B"].setub(1)
    with pytest.raises(InputError, match=r"open\[B\].*change the site's status"):
        formulations.solve_model(model)


def test_a_variable_stays_off_an_open_end(model):
    model.x = pyo.Var(within=pyo.PositiveReals)
    rule(model, model.x <= sites(model))
    assert formulations.solve_model(model).cost == pytest.approx(BOTH)
    assert 0 < model.x.value <= 2


def test_booleans_follow_their_binaries(model):
    logical(model)
    transform(model, "core.logical_to_linear")
    formulations.solve_model(model)
    assert (model.on["A"].value, model.on["B"].value) == (True, False)


def test_a_suffix_that_is_not_used_is_named(model, caplog):
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert formulations.solve_model(model).cost == pytest.approx(BOTH)
    assert "suffix dual: it is not used" in caplog.text
