"""Choose each site's suppliers, once its zones are known."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from netdesign.problem.costs import breakdown, site_costs, site_demand
from netdesign.problem.design import NONE, Design
from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance
from netdesign.problem.outages import Period, periods
from netdesign.problem.result import Result, Stop
from netdesign.problem.utilisation import exceeds

Solve = Callable[[Instance], Result]


def priced(instance: Instance, design: Design, method: str) -> Result:
    """A design, at what it costs in `instance`."""
    design = replace(design, instance=instance)
    cost = breakdown(design).total
    return Result(
        instance=instance, method=method, stopped_by="converged", design=design, cost=cost
    )


def with_best_suppliers(design: Design, method: str, solve: Solve) -> Result:
    """The design, priced, with the cheapest suppliers that fit for the sites that have none.

    It has no design if the suppliers' capacities allow no choice, or none was found in time.
    """
    instance, chosen = design.instance, np.full(design.supplier_of.shape, NONE)
    stop: Stop = "converged"
    for number, period in enumerate(periods(instance)):
        mean, variance = site_demand(instance, design.flows(number))
        stocked = np.nonzero((mean > 0) | (variance > 0))
        cost = _lane_costs(instance, period, mean, variance)[stocked]
        kept = design.supplier_of[number][stocked][:, None]
        cost[(kept != NONE) & (kept != np.arange(len(instance.suppliers)))] = np.inf
        load, best = (instance.unit_size[:, None] * mean)[stocked], cost.argmin(axis=1)
        supplied = np.bincount(best, load, len(instance.suppliers))
        if exceeds(supplied, instance.supplier_capacity).any():
            packed = solve(_assignment_problem(instance, cost[load > 0], load[load > 0]))
            if packed.design is None:
                why = _no_choice(instance, period, load) if packed.status == "infeasible" else None
                return Result(
                    instance=instance, method=method, stopped_by=packed.stopped_by, explanation=why
                )
            best[load > 0] = packed.design.site_of[0, 0]
            stop = "time_limit" if packed.stopped_by == "time_limit" else stop
        chosen[number][stocked] = best
    return replace(priced(instance, replace(design, supplier_of=chosen), method), stopped_by=stop)


def _lane_costs(instance: Instance, period: Period, mean: Floats, variance: Floats) -> Floats:
    """By product, site and supplier. Infinite where there is no lane from a working supplier."""
    lanes = np.nonzero(np.isfinite(instance.supply_cost) & period.suppliers_up)
    cost = np.full(instance.supply_cost.shape, np.inf)
    cost[lanes] = site_costs(instance, period.days, lanes, mean[lanes[:2]], variance[lanes[:2]])
    return cost


def _assignment_problem(instance: Instance, cost: Floats, load: Floats) -> Instance:
    """The generalised assignment problem, with suppliers as its sites and loads as its zones."""
    largest = cost[np.isfinite(cost)].max() or 1.0  # Any unit of money gives the same choice.
    return Instance(
        demand_mean=load,
        fixed_cost=np.zeros(len(instance.suppliers)),
        outbound_cost=(cost / largest * (load.min() / load[:, None])).T,
        site_capacity=instance.supplier_capacity,
        status="open",
        days_per_year=1,
    )


def _no_choice(instance: Instance, period: Period, load: Floats) -> str:
    when = "" if period.scenario is None else f' in scenario "{period.scenario}"'
    need, room = load.sum(), instance.supplier_capacity[period.suppliers_up].sum()
    if exceeds(need, room):
        return (
            f"The sites need {need:,.10g} a day{when}, but the working suppliers can supply "
            f"{room:,.10g}. Raise supplier_capacity by {need - room:,.10g} or more."
        )
    return (
        f"No choice of one supplier for each site and product fits in supplier_capacity{when}; "
        f"the largest load is {load.max():,.10g} a day. Raise it, or move zones to other sites."
    )
