"""Fixtures for the exact models' tests."""

import highspy
import pyscipopt
import pytest

import formulations
from netdesign.problem.generators import generate


@pytest.fixture(params=formulations.METHODS)
def method(request):
    return request.param


@pytest.fixture
def network():
    """Small enough for every model, with all three kinds of stock cost."""
    return generate("random-lead", "pooling", zones=5, seed=1)


@pytest.fixture
def hard():
    """Every model finds a design for this one well before it can prove anything of it."""
    return generate("random-lead", "gap", zones=9, seed=3)


@pytest.fixture
def file_optima():
    """What each solver that can read a method's file finds in it; None where it is infeasible."""

    def highs(path):
        solver = highspy.Highs()
        solver.silent()
        solver.setOptionValue("mip_rel_gap", 1e-9)
        # HiGHS remarks on the number that Pyomo writes for an integer's missing bound.
        status = "kWarning" if "10E20" in path.read_text() else "kOk"
        assert solver.readModel(str(path)).name == status
        solver.run()
        highspy.Highs.resetGlobalScheduler(True)
        status = solver.modelStatusToString(solver.getModelStatus())
        return {"Optimal": solver.getObjectiveValue(), "Infeasible": None}[status]

    def scip(path):
        solver = pyscipopt.Model()
        solver.hideOutput()
        solver.readProblem(str(path))
        solver.setParams({"nlp/disable": True, "propagating/obbt/freq": -1})
        solver.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)
        solver.optimize()
        return {"optimal": solver.getPrimalbound(), "infeasible": None}[solver.getStatus()]

    return lambda path, method: [scip(path)] + ([] if method == "conic" else [highs(path)])
