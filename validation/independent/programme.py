"""Linear and integer programmes, handed to HiGHS row by row."""

from typing import Any

import numpy as np

from netdesign.problem.fields import Floats


def new_programme(upper: Floats, *, whole: Any = (), **options: Any) -> Any:
    """A silent HiGHS model with columns from 0 to `upper`. Those listed in `whole` are integers."""
    import highspy

    model = highspy.Highs()
    settings = {
        "output_flag": False,
        "threads": 1,
        "small_matrix_value": 1e-12,
        "primal_feasibility_tolerance": 1e-10,
        "dual_feasibility_tolerance": 1e-9,
        "mip_feasibility_tolerance": 1e-9,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
    }
    for name, value in (settings | options).items():
        model.setOptionValue(name, value)
    model.addVars(len(upper), np.zeros(len(upper)), upper)
    model.changeColsIntegrality(
        len(whole), np.array(whole, np.int32), np.ones(len(whole), np.uint8)
    )
    return model


def add_row(model: Any, low: float, columns: Any, values: Any, high: float) -> None:
    """Require low ≤ Σ values × columns ≤ high."""
    columns = np.array(columns, np.int32)
    model.addRow(low, high, len(columns), columns, np.full(len(columns), values, float))


def set_costs(model: Any, costs: Floats) -> None:
    """Minimise with these costs on the columns."""
    model.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)


def solve_programme(model: Any) -> tuple[Floats | None, bool]:
    """The best point found, if any, and whether it is settled that none is better."""
    # HiGHS keeps the thread count of a thread's first solve, which would fail the caller's own.
    model.resetGlobalScheduler(True)
    try:
        model.run()
    finally:
        model.resetGlobalScheduler(True)
    status, solution = model.getModelStatus().name, model.getSolution()
    if status == "kInfeasible":
        return None, True
    return np.array(solution.col_value) if solution.value_valid else None, status == "kOptimal"
