"""An exact model starts from a design in any form, and still proves the optimum."""

import pytest

import formulations
import netdesign
from validation import check_design, exhaust

#: Site 1 alone costs 23,000, site 2 alone 18,400, and both 13,900; crosswise they cost 28,900.
NETWORK = netdesign.Instance(
    demand_mean=[10, 20], fixed_cost=[500, 900], outbound_cost=[[1, 4], [3, 2]]
)


def first_cost(result):
    return next(step.cost for step in result.history if step.cost is not None)


@pytest.mark.parametrize("method", formulations.METHODS)
@pytest.mark.parametrize(("start", "cost"), [({"1": "2", "2": "1"}, 28900), (["1"], 23000)])
def test_the_start_is_the_first_design(method, start, cost):
    result = formulations.solve(NETWORK, method, warm_start=start)
    assert (first_cost(result), result.cost, result.status) == (cost, 13900, "optimal")


def test_a_start_that_breaks_a_rule_keeps_what_it_can():
    crosswise = {"1": "2", "2": "1"}
    no_lane = NETWORK.replace(outbound_cost={("1", "2"): float("inf")})
    assert first_cost(formulations.solve(no_lane, warm_start=crosswise)) == 13900
    assert formulations.solve(NETWORK.replace(max_sites=1), warm_start=crosswise).cost == 18400


def test_a_start_with_stock_suppliers_and_outages_is_met_before_any_bound():
    instance = netdesign.generate("everything", "gap", zones=4, scenarios=2)
    start = exhaust(instance.replace(fixed_cost=0)).design
    dear = check_design(netdesign.Design(instance, *list(vars(start).values())[1:])).cost
    result = formulations.solve_model(formulations.build(instance), warm_start=start)
    assert min(s.cost for s in result.history if s.cost and not s.lower_bound) <= dear * (1 + 1e-6)
    assert result.cost == pytest.approx(exhaust(instance).cost)
