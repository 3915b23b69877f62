"""A feasible design's cost by component, its stock policies and its loads, worked out afresh."""

import math
from collections.abc import Iterator

import numpy as np

from netdesign.problem.design import Design
from validation.independent.checker import Delivery, deliveries, delivery_costs, loads
from validation.independent.lanes import inbound_distances
from validation.independent.stages import ReferenceStage, by_period, stages_of

#: A policy's scenario (None in the normal period), product and site.
PolicyKey = tuple[str | None, str, str]
Policy = dict[str, str | float | None]

_OPERATING = ("outbound", "inbound", "purchase", "ordering", "cycle_stock", "safety_stock")


def components(design: Design) -> dict[str, float]:
    """The yearly costs, by the names of a solution file's `breakdown`."""
    instance = design.instance
    terms: dict[str, list[float]] = {name: [] for name in (*_OPERATING, "unserved", "handling")}
    for stage, delivery in _served(design):
        site, supplier, zones, shares = delivery
        if site < 0:
            terms["unserved"].append(delivery.total(stage.unserved()))
            continue
        units = stage.weight * stage.days * stage.mean[zones] * shares
        price = instance.unit_price[stage.product, supplier]
        mean, variance = delivery.total(stage.mean), delivery.total(stage.variance)
        cycle, demand, lead = stage.stock_factors(site, supplier)
        terms["outbound"].extend(units * stage.outbound.cost(site, zones))
        terms["inbound"].append(units.sum() * (stage.inbound[site, supplier] - price))
        terms["purchase"].append(units.sum() * price)
        terms["handling"].append(units.sum() * instance.handling_cost[stage.product, site])
        ordering = holding = cycle * math.sqrt(mean) / 2  # At the economic order quantity.
        if store := stage.store(site, supplier):
            ordering, holding = map(float, store.cycle_costs(mean, variance))
        terms["ordering"].append(ordering)
        terms["cycle_stock"].append(holding)
        terms["safety_stock"].append(math.hypot(demand * math.sqrt(variance), lead * mean))
    terms["fixed"] = instance.fixed_cost[design.is_open].tolist()
    return {name: math.fsum(costs) for name, costs in terms.items()}


def costs_by_site(design: Design) -> dict[str, float]:
    """The yearly cost of each open site: its fixed cost, and its stock and deliveries."""
    instance = design.instance
    terms = {site: [instance.fixed_cost[site]] for site in np.flatnonzero(design.is_open).tolist()}
    for stage, delivery in _served(design):
        if delivery.site >= 0:
            terms[delivery.site] += delivery_costs(stage, delivery)
    return {instance.sites[site]: math.fsum(costs) for site, costs in terms.items()}


def yearly_emissions(design: Design) -> dict[str, float]:
    """By the names of a solution file's `emissions`. NaN where a lane that emits has no length."""
    instance, inbound = design.instance, inbound_distances(design.instance)
    own = instance.site_emissions[design.is_open].tolist()
    terms = {"sites": own, "outbound": [], "inbound": []}
    for stage, (site, supplier, zones, shares) in _served(design):
        if site < 0:
            continue
        units = stage.weight * stage.days * stage.mean[zones] * shares
        for way, factors, lengths in (
            ("outbound", instance.outbound_emissions, stage.outbound.length(site, zones)),
            ("inbound", instance.inbound_emissions, inbound[site, supplier]),
        ):
            emitting = units * factors[stage.product]
            terms[way].extend((emitting * lengths)[emitting > 0])
    return {name: math.fsum(amounts) for name, amounts in terms.items()}


def policies(design: Design) -> dict[PolicyKey, Policy]:
    """The figures of a solution file's `stock_policies`. None is where any will do."""
    instance, found = design.instance, dict[PolicyKey, Policy]()
    scenarios = [None, *(scenario.name for scenario in instance.scenarios)]
    for stage, delivery in _served(design):
        site, supplier, zones, _ = delivery
        if site < 0:
            continue
        lane = stage.product, site, supplier
        mean, variance = delivery.total(stage.mean), delivery.total(stage.variance)
        lead, holding = instance.lead_time_mean[lane], instance.holding_cost[stage.product, site]
        safety = stage.z * np.hypot(np.sqrt(lead * variance), instance.lead_time_std[lane] * mean)
        ordering = 2 * instance.order_cost[lane] * stage.days * mean
        economic = quantity = math.sqrt(ordering / holding) if holding else None
        if store := stage.store(site, supplier):
            quantity = float(store.order_quantity(mean, variance))
        found[scenarios[stage.period], instance.products[stage.product], instance.sites[site]] = {
            "supplier": instance.suppliers[supplier],
            "zones": len(zones),
            "throughput": stage.days * mean,
            "order_quantity": quantity,
            "economic_quantity": economic,
            "storage_capacity": store.capacity if store else None,
            "cut_to_fit": _is_cut(quantity, economic) if store and ordering else False,
            "safety_stock": float(safety),
            "reorder_point": float(lead * mean + safety),
        }
    return found


def _is_cut(quantity: float | None, economic: float | None) -> bool | None:
    """None where the economic quantity just fits, since rounding then decides."""
    if quantity is None or economic is None:
        return True
    return True if quantity < economic * (1 - 1e-9) else None if quantity < economic else False


def daily_loads(design: Design) -> dict[tuple[str | None, str, str], tuple[float, float]]:
    """The load and the capacity, by scenario, by "site" or "supplier", and by name."""
    instance = design.instance
    scenarios = [None, *(scenario.name for scenario in instance.scenarios)]
    return {
        (scenario, kind, name): (float(load), float(capacity))
        for scenario, period in zip(scenarios, by_period(stages_of(instance)), strict=False)
        for kind, carried in loads(design, period).items()
        for name, load, capacity in zip(
            getattr(instance, f"{kind}s"),
            carried,
            getattr(instance, f"{kind}_capacity"),
            strict=True,
        )
    }


def _served(design: Design) -> Iterator[tuple[ReferenceStage, Delivery]]:
    for stage in stages_of(design.instance):
        if not stage.is_worst_case:
            yield from ((stage, delivery) for delivery in deliveries(design, stage))
