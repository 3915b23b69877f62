"""HiGHS's simplex method, as the solver uses it for its own linear programmes."""

from typing import Any

from netdesign.problem.monitor import Monitor

#: A smaller coefficient counts as 0. HiGHS allows no less.
LEAST_COEFFICIENT = 1e-12


def new_highs(tolerance: float) -> Any:
    """An empty programme, whose every solve starts from the last basis."""
    import highspy

    highs = highspy.Highs()
    for name, value in {
        "output_flag": False,
        "threads": 1,
        "presolve": "off",
        "solver": "simplex",
        "small_matrix_value": LEAST_COEFFICIENT,
        "primal_feasibility_tolerance": tolerance,
        "dual_feasibility_tolerance": tolerance,
    }.items():
        highs.setOptionValue(name, value)
    return highs


def run_highs(highs: Any, monitor: Monitor) -> bool:
    """Solve within the time that is left. Return whether it has an optimum."""
    import highspy

    highs.setOptionValue("time_limit", highs.getRunTime() + monitor.check_time())
    # HiGHS keeps the thread count of a thread's first solve, and fails if asked for another.
    # So this solve neither meets the count of the caller's own solves, nor leaves one behind.
    highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highs.resetGlobalScheduler(True)
    monitor.check_time()
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
