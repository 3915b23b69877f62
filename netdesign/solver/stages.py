"""From an instance to stages: one for each product and each distinct period."""

from dataclasses import dataclass

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.limits import check_size
from netdesign.problem.outages import required_periods
from netdesign.solver.arrays import Domains, Stages


@dataclass(frozen=True, eq=False)
class Network:
    """The stages, the domains that the rules leave, and the way back to periods."""

    stages: Stages
    rules: Domains
    stage_of: Ints  # [period, product]
    part: Floats  # [period] the period's part in its stages, where equal periods have merged


def build_network(instance: Instance) -> Network:
    """The stages of an instance whose outages are explicit."""
    products, sites, zones = instance.delivery_cost.shape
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
    wanted, mean = instance.has_demand, np.array(instance.demand_mean, order="C")
    lanes = np.isfinite(instance.delivery_cost) & wanted[:, None]
    delivery = np.full(lanes.shape, np.inf)
    np.multiply(instance.delivery_cost, mean[:, None], out=delivery, where=lanes)
    skips = (np.isfinite(instance.unserved_cost) | ~wanted)[product]
    lost = np.where(np.isfinite(instance.unserved_cost), instance.unserved_cost, 0) * mean
    holding = instance.holding_cost[:, :, None]
    risk = (instance.z[:, None, None] * holding) ** 2
    stages = Stages(
        product=product,
        weight=weight,
        days=days,
        volume=weight * days,
        mean=mean,
        variance=_own(instance.demand_std**2),
        delivery=delivery,
        supply=_own(instance.supply_cost),
        least_supply=_own(instance.supply_cost.min(axis=2)),
        cycle=_own(np.sqrt(2 * holding * instance.order_cost)),
        demand_risk=_own(risk * instance.lead_time_mean),
        lead_risk=_own(risk * instance.lead_time_std**2),
        unserved=np.where(skips, (weight * days)[:, None] * lost[product], np.inf),
        fixed=_own(instance.fixed_cost),
        min_sites=min(instance.min_sites or 0, sites + 1),
        max_sites=sites if instance.max_sites is None else min(instance.max_sites, sites),
    )

    status = np.array(instance.status)
    sites_up = np.repeat([period.sites_up for period in distinct], products, axis=0)
    suppliers_up = np.repeat([period.suppliers_up for period in distinct], products, axis=0)
    sources = np.isfinite(stages.supply)[product] & sites_up[:, :, None] & suppliers_up[:, None]
    sources = np.ascontiguousarray(sources.swapaxes(0, 1))
    usable: Bools = np.ascontiguousarray(lanes.swapaxes(0, 1)[:, product])
    usable &= sources.any(axis=2, keepdims=True)
    rules = Domains(status != "closed", status != "open", sources, usable, skips)
    stage_of = kind[:, None] * products + np.arange(products)
    return Network(stages, rules, stage_of, shares / np.bincount(kind, shares)[kind])


def _own(array: Floats) -> Floats:
    """A writable, contiguous copy: any other kind of array would compile the kernels again."""
    return np.array(array, order="C")


def single_stage(stages: Stages, domains: Domains, stage: int) -> tuple[Stages, Domains]:
    """One stage as a problem of its own, for sites that are all decided and already paid for."""
    at = slice(stage, stage + 1)
    part = stages._replace(
        product=stages.product[at],
        weight=stages.weight[at],
        days=stages.days[at],
        volume=stages.volume[at],
        unserved=np.where(domains.skips[at], stages.unserved[at], np.inf),
        fixed=np.zeros_like(stages.fixed),
    )
    opening, closing, sources, lanes, skips = domains
    return part, Domains(opening, closing, sources[:, at].copy(), lanes[:, at].copy(), skips[at])


def ceiling(stages: Stages) -> float:
    """Well above the cost of any design, so that a bound this high proves that there is none."""

    def dearest(costs: Floats, axis: int | tuple[int, int]) -> Floats:
        return np.asarray(costs.max(axis, where=np.isfinite(costs), initial=0))[stages.product]

    mean, variance = stages.mean[stages.product], stages.variance[stages.product]
    supply, cycle, demand_risk, lead_risk = (
        dearest(costs, (1, 2))[:, None]
        for costs in (stages.supply, stages.cycle, stages.demand_risk, stages.lead_risk)
    )
    # Pooling never raises the cost of stock, so each zone is charged as if it were alone.
    stock = cycle * np.sqrt(stages.days[:, None] * mean) + np.sqrt(
        demand_risk * variance + lead_risk * mean**2
    )
    served = (
        stages.volume[:, None] * (dearest(stages.delivery, 1) + supply * mean)
        + stages.weight[:, None] * stock
    )
    unserved = stages.unserved.sum(where=np.isfinite(stages.unserved))
    return float(2 * (stages.fixed.sum() + served.sum() + unserved)) or 1.0
