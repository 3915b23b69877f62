"""From an instance to stages: one for each product and each distinct period."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from netdesign.problem.fields import Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.limits import check_size
from netdesign.problem.nearest import dearest_lane
from netdesign.problem.outages import required_periods
from netdesign.solver.arrays import CLOSED, DEMAND, FREE, OPEN, SOURCE, Stages, Statuses
from netdesign.solver.lanes import LaneLists
from netdesign.solver.limits import needs_limits, part_of, with_limits
from netdesign.solver.short_lists import ShortLists
from netdesign.solver.storage import most_surcharge


@dataclass(frozen=True, eq=False)
class Network:
    """The stages, the sites' statuses under the rules, and the way back to periods."""

    stages: Stages
    status: Statuses
    stage_of: Ints  # [period, product]
    part: Floats  # [period] the period's part in its stages, where equal periods have merged
    lists: ShortLists | None  # None if every list has all its lanes.


def build_network(instance: Instance, pause: Callable[[], object] = lambda: None) -> Network:
    """The stages of an instance whose outages are explicit. `pause` is called now and then."""
    (products, zones), sites = instance.demand_mean.shape, len(instance.sites)
    check_size(zones, sites, len(instance.suppliers), products, 1 + len(instance.scenarios))
    periods = required_periods(instance)
    numbers: dict[tuple[float, bytes, bytes], int] = {}
    kind = np.array(
        [
            numbers.setdefault(
                (p.days, p.sites_up.tobytes(), p.suppliers_up.tobytes()), len(numbers)
            )
            for p in periods
        ]
    )
    distinct = list(dict(zip(kind.tolist(), periods, strict=True)).values())
    weights = np.array([period.weight for period in periods])
    merged = np.bincount(kind, weights).astype(float)
    # Periods of no weight split a stage of no weight evenly.
    shares = np.where(merged[kind] > 0, weights, 1.0)

    product = np.tile(np.arange(products), len(distinct))
    weight = np.repeat(merged, products)
    days = np.repeat([float(period.days) for period in distinct], products)
    volume = weight * days
    codes = {"candidate": FREE, "open": OPEN, "closed": CLOSED}
    status = np.array([codes[name] for name in instance.status], np.int8)
    for members in map(np.array, instance.groups.values()):
        if (status[members] == OPEN).any():
            status[members[status[members] == FREE]] = CLOSED
    supply_cost = instance.supply_cost + instance.handling_cost[..., None]
    least_supply = np.where(status == CLOSED, np.inf, supply_cost.min(axis=2))
    lanes = LaneLists(instance, least_supply, len(distinct), pause)

    demand = np.empty((len(product), zones), DEMAND)
    demand["mean"] = mean = instance.demand_mean[product]
    demand["variance"] = instance.demand_std[product] ** 2
    price = np.where(instance.has_demand, instance.unserved_cost, 0)[product]
    demand["unserved"] = _times(volume[:, None] * mean, price)

    sites_up = np.repeat([period.sites_up for period in distinct], products, axis=0)
    suppliers_up = np.repeat([period.suppliers_up for period in distinct], products, axis=0)
    extra = supply_cost - np.where(least_supply < np.inf, least_supply, 0)[..., None]
    works = (sites_up & (status != CLOSED))[:, :, None] & suppliers_up[:, None]
    holding = instance.holding_cost[:, :, None]
    risk = (instance.z[:, None, None] * holding) ** 2
    sources = np.empty((sites, len(product), len(instance.suppliers)), SOURCE)
    for name, factor, values in (
        ("cycle", weight * np.sqrt(days), np.sqrt(2 * holding * instance.order_cost)),
        ("demand_risk", weight**2, risk * instance.lead_time_mean),
        ("lead_risk", weight**2, risk * instance.lead_time_std**2),
    ):
        sources[name] = (factor[:, None, None] * values[product]).swapaxes(0, 1)
    supply = _times(volume[:, None, None], np.where(works, extra[product], np.inf))
    sources["supply"] = supply.swapaxes(0, 1)
    safety = sources["demand_risk"].any() and demand["variance"].any()
    stages = Stages(
        volume=volume,
        demand=demand,
        sources=sources,
        premium=np.ascontiguousarray(supply.min(axis=2).T),
        fixed=np.array(instance.fixed_cost),  # A read-only array would compile the kernels again.
        lane_site=lanes.site[:0],
        lane_cost=lanes.cost[:0],
        min_sites=min(instance.min_sites or 0, sites + 1),
        max_sites=sites if instance.max_sites is None else min(instance.max_sites, sites),
        additive=not (safety or sources["cycle"].any() or sources["lead_risk"].any()),
    )
    lists = ShortLists(lanes, product)
    # Each row lists a site that works, if it has one.
    lists.connect(stages, lists.cut_off(stages, status != CLOSED), status != CLOSED)
    if lanes.are_cut:
        most_supply = least_supply.max(where=least_supply < np.inf, initial=0)
        stages = stages._replace(dearest=float(dearest_lane(instance) + most_supply))
    stages = lists.attach(stages)
    if needs_limits(instance):
        stages = with_limits(stages, status, instance, distinct, weight)
    stage_of = kind[:, None] * products + np.arange(products)
    part = shares / np.bincount(kind, shares)[kind]
    return Network(stages, status, stage_of, part, lists if lanes.are_cut else None)


def _times(amount: Floats, price: Floats) -> Floats:
    """The product, in which what is not allowed stays so even for an amount of 0."""
    allowed = price < np.inf
    return np.where(allowed, amount * np.where(allowed, price, 0), np.inf)


def part_width(stages: Stages) -> int:
    """How many stages depend on each other once the sites are decided."""
    return stages.limits.products if stages.limits else 1


def part_stages(stages: Stages, part: int) -> slice:
    """The stages of a part."""
    return slice(part * part_width(stages), (part + 1) * part_width(stages))


def single_part(stages: Stages, part: int) -> Stages:
    """A stage, or with limits a period, on its own: for sites that are decided and paid for."""
    at = part_stages(stages, part)
    return stages._replace(
        limits=stages.limits and part_of(stages.limits, part),
        volume=stages.volume[at],
        demand=stages.demand[at],
        sources=stages.sources[:, at].copy(),
        premium=stages.premium[:, at].copy(),
        fixed=np.zeros_like(stages.fixed),
    )


def covering(stages: Stages) -> Stages:
    """The problem of opening the fewest sites that reach every zone that must be served.

    The lists of those zones must have all their lanes.
    """
    demand, sources = stages.demand.copy(), np.zeros_like(stages.sources)
    optional = demand["unserved"] < np.inf
    demand["mean"], demand["unserved"][optional], demand["last"][optional] = 1, 0, 0
    demand["first"][optional], demand["beyond"] = 0, np.inf
    sources["supply"] = np.where(stages.sources["supply"] < np.inf, 0, np.inf)
    return stages._replace(
        volume=np.zeros_like(stages.volume),
        demand=demand,
        sources=sources,
        premium=sources["supply"].min(axis=2),
        fixed=np.ones_like(stages.fixed),
        min_sites=0,
        max_sites=len(stages.fixed),
        additive=True,
        limits=None,
    )


def ceiling(stages: Stages) -> float:
    """Well above the cost of any design, so that a bound this high proves that there is none."""
    demand, sources = stages.demand, stages.sources
    supply, cycle, demand_risk, lead_risk = (
        sources[name].max(axis=(0, 2), where=sources["supply"] < np.inf, initial=0)[:, None]
        for name in ("supply", "cycle", "demand_risk", "lead_risk")
    )
    mean, variance, unserved = demand["mean"], demand["variance"], demand["unserved"]
    # But for the surcharge, pooling never raises the cost of stock: charge each zone as if alone.
    alone = supply * mean + cycle * np.sqrt(mean)
    alone += np.sqrt(demand_risk * variance + lead_risk * mean**2)
    if stages.limits and stages.limits.split:  # Its parts may each be alone.
        alone *= np.sqrt(len(stages.fixed))
    stage, zone = (demand["last"] > demand["first"]).nonzero()
    lanes = stages.volume[stage] @ stages.lane_cost[demand["last"][stage, zone] - 1]
    lanes += stages.dearest * (stages.volume @ mean.sum(axis=1))
    total = stages.fixed.sum() + lanes + alone.sum() + unserved.sum(where=unserved < np.inf)
    if stages.limits:
        total += most_surcharge(stages.limits.stores, mean.sum(axis=1))
    return float(2 * total) or 1.0
