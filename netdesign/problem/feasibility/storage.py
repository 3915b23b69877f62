"""Where storage limits leave no design."""

from collections.abc import Iterator

import numpy as np

from netdesign.problem.costs import fits_storage, reorder_points
from netdesign.problem.feasibility.sites import may_open, opening_rules, supplied_sites, when
from netdesign.problem.fields import Bools
from netdesign.problem.instance import Instance
from netdesign.problem.messages import quoted
from netdesign.problem.outages import Period, required_periods
from netdesign.problem.storage import most_means

#: So many zones are tried alone, the largest first. The search finds out about the others.
_TRIED = 100
_CURES = "shorten the lead times, lower the service_level"


def storage_shortages(instance: Instance) -> list[str]:
    """For each product, in the first period that has any: what is too much for the storage."""
    found: list[str] = []
    for product in np.flatnonzero(np.isfinite(instance.storage_capacity).any(axis=1)).tolist():
        for period in required_periods(instance):
            usable = np.isfinite(instance.supply_cost[product]) & period.suppliers_up
            usable &= (may_open(instance) & supplied_sites(instance, period, product))[:, None]
            given = instance, period, product, usable
            if lines := [*_in_all(*given), *_zones_alone(*given)]:
                found += lines
                break
    return found


def _in_all(instance: Instance, period: Period, product: int, usable: Bools) -> Iterator[str]:
    need = instance.demand_mean[product, np.isinf(instance.unserved_cost[product])].sum()
    most = most_means(instance, period.days)[product].max(axis=1, where=usable, initial=0).sum()
    if need > most:
        yield (
            f"sites, storage_capacity: the zones need {need:,.6g} a day{_of(instance, product)}, "
            f"but the working sites can store the reorder points of at most {most:,.6g} a day"
            f"{when(instance, period)}. Raise storage_capacity, add sites, {_CURES}, or give some "
            "zones an unserved_cost."
        )


def _zones_alone(instance: Instance, period: Period, product: int, usable: Bools) -> Iterator[str]:
    mean, std = instance.demand_mean[product], instance.demand_std[product]
    needed = np.flatnonzero(
        instance.has_demand[product] & np.isinf(instance.unserved_cost[product])
    )
    sites, suppliers = np.nonzero(usable)
    for zone in needed[np.argsort(-(mean + std)[needed], kind="stable")[:_TRIED]].tolist():
        reach = np.isfinite(instance.lane_cost(product, sites, zone))
        lanes, demand = (product, sites[reach], suppliers[reach]), (mean[zone], std[zone] ** 2)
        if reach.any() and not fits_storage(instance, period.days, lanes, *demand).any():
            points = reorder_points(instance, lanes, *demand)
            storage = instance.storage_capacity[lanes[:2]]
            best = int((storage - points).argmax())
            yield (
                f"zones: zone {quoted(instance.zones[zone])} fits in no storage_capacity"
                f"{_of(instance, product)}{when(instance, period)}: at best, site "
                f"{quoted(instance.sites[lanes[1][best]])} has {storage[best]:,.6g} for a reorder "
                f"point of {points[best]:,.6g} and an order. Raise it, {_CURES}, or give the zone "
                "an unserved_cost."
            )


def no_storage_packing(instance: Instance) -> str:
    """The explanation where a search has found no way to fit the stock in."""
    rules, cures = ["each zone goes whole to one site that reaches it"], ["Raise storage_capacity"]
    if instance.has_capacities:
        rules.append("the capacities hold too")
        cures.append("raise the capacities")
    for rule, cure in opening_rules(instance).items():
        rules.append(rule)
        cures.append(cure)
    return (
        "sites, storage_capacity: no design leaves each site room for its reorder point and an "
        f"order, when {', and '.join(rules)}. {', '.join(cures)}, {_CURES}, or give some zones an "
        "unserved_cost."
    )


def _of(instance: Instance, product: int) -> str:
    return f" for product {quoted(instance.products[product])}" * (len(instance.products) > 1)
