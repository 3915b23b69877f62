"""The programmes of split demand leave HiGHS usable for the caller."""

import highspy
import pytest

import netdesign
from validation import exhaust


def own_solve(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVariable(lb=2, ub=3, obj=1)
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("solve", [netdesign.solve, exhaust])
def test_the_caller_may_use_any_thread_count_before_and_after(solve):
    """The cheap site ships 7 at 1, and the other the last 5 at 2."""
    instance = netdesign.Instance(
        demand_mean=[4, 4, 4],
        fixed_cost=[0, 0],
        outbound_cost=[[1] * 3, [2] * 3],
        site_capacity=7,
        split_demand=True,
        days_per_year=1,
    )
    for threads in 1, 3, 2:
        assert solve(instance).cost == pytest.approx(17)
        assert own_solve(threads) == 2
    highspy.Highs.resetGlobalScheduler(True)
