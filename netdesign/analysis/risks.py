"""What each outage adds to a design's cost."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netdesign.problem.costs import period_costs
from netdesign.problem.design import Design
from netdesign.problem.outages import accounting
from netdesign.problem.scenario import Scenario


@dataclass(frozen=True)
class Outage:
    """The scenarios that are the same for a design: they differ only in what it does not use.

    Attributes
    ----------
    periods
        The scenarios' numbers among the design's periods, the likeliest first.
    extra_cost
        What it adds to a year in which it happens, against an outage period with nothing down.
    unserved_cost
        What unserved demand costs in it.
    """

    periods: tuple[int, ...]
    probability: float
    sites_down: tuple[str, ...]
    suppliers_down: tuple[str, ...]
    extra_cost: float
    unserved_cost: float

    @property
    def expected_cost(self) -> float:
        """What it adds to the cost per year."""
        return self.probability * self.extra_cost


class Risks(NamedTuple):
    """Outages by falling expected cost, and what their period costs with nothing down."""

    outages: list[Outage]
    calm_cost: float


def risks(design: Design) -> Risks:
    """Merge the scenarios that are the same for the design, and rank them."""
    instance, weight = design.instance, accounting(design.instance).outage_weight
    opened = set(design.open_sites)
    buys = {name for n, name in enumerate(instance.suppliers) if (design.supplier_of == n).any()}
    chances = np.array([0, *(scenario.probability for scenario in instance.scenarios)])
    merged: dict[tuple[tuple[str, ...], tuple[str, ...]], list[int]] = {}
    for period in sorted(range(1, len(chances)), key=lambda period: -chances[period]):
        scenario = instance.scenarios[period - 1]
        sites = tuple(sorted(opened.intersection(scenario.sites_down)))
        suppliers = tuple(sorted(buys.intersection(scenario.suppliers_down)))
        merged.setdefault((sites, suppliers), []).append(period)
    costs = np.array([(cost.total, cost.unserved) for cost in period_costs(design)]) * weight

    def mean(members: list[int]) -> list[float]:
        weights = chances[members] if chances[members].any() else None
        return list(map(float, np.average(costs[members], axis=0, weights=weights)))

    # A solve does not care how zones are served in a scenario of no probability.
    calm = [period for period in merged.get(((), ()), ()) if chances[period]]
    # Without a calm one, the cheapest stands in: any period's assignment works with nothing down.
    calm_cost = mean(calm)[0] if calm else float(min(weight * _calm_cost(design), *costs[1:, 0]))
    outages = []
    for down, members in merged.items():
        total, unserved = mean(members)
        chance = math.fsum(chances[members])
        outages.append(Outage(tuple(members), chance, *down, total - calm_cost, unserved))
    outages.sort(key=lambda outage: (-outage.expected_cost, -outage.probability))
    return Risks(outages, calm_cost)


def _calm_cost(design: Design) -> float:
    """That of an outage period in which zones are served as in the normal one."""
    splits = design.splits[design.splits["period"] == 0]
    splits["period"] = 1
    instance = design.instance.replace(scenarios=[Scenario("calm", 1)])
    twice = design.site_of[[0, 0]], design.supplier_of[[0, 0]]
    return period_costs(Design(instance, design.is_open, *twice, splits))[1].total
