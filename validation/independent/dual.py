"""The Lagrangian bound L(λ, π, σ) of given multipliers, worked out afresh.

λ prices "each zone is served", π the sites' capacities Q and σ the suppliers' capacities S:

    L = Σ min(λ, unserved cost) − Σ σ·S + the least Σ value over the choices of sites
    value = fixed cost − Σ π·Q + Σ over stages of the least [cost − Σ λ + (π + σ)·load]

The last is over the suppliers, and the sets of zones whose load fits both Q and S, and whose stock
fits the storage. With split demand it is over the shares from 0 to 1, whatever their load.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats, Ints
from netdesign.problem.instance import Instance
from validation.independent.selection import SiteRules
from validation.independent.stages import ReferenceStage, by_period, stages_of, with_allowance
from validation.independent.subproblem import least_split_value, least_value

_ROUNDING = 1e-15  # Of a sum, relative to its terms.
#: From so many zones on, sites are valued nearly first, and then exactly, so many at a time.
_MANY_ZONES, _AT_ONCE = 2000, 20


class _Priced(NamedTuple):
    """A stage with its λ by zone, its π by site and its σ by supplier.

    For a site and what a unit costs there, `near` gives the zones whose λ may pay for their lanes.
    """

    stage: ReferenceStage
    zones: Floats
    sites: Floats
    suppliers: Floats
    near: Callable[[int, float], Ints]


def dual_value(
    instance: Instance,
    multipliers: Floats,
    time_limit: float = math.inf,
    *,
    site_multipliers: Floats | None = None,
    supplier_multipliers: Floats | None = None,
    enough: float = math.inf,
) -> tuple[float, float]:
    """Two numbers between which L lies. The first is a proved bound on any design's cost.

    The two differ only by rounding, unless time runs out, or the first is `enough` in a network of
    many zones.
    """
    deadline, stages = time.monotonic() + time_limit, stages_of(instance)
    shape = (stages[-1].period + 1, *instance.demand_mean.shape)
    if np.shape(multipliers) != shape or not np.isfinite(multipliers).all():
        raise InputError(f"multipliers: give finite numbers, {shape} by period, product and zone")
    on_sites, site_rents = _rents(instance, "site", site_multipliers, shape[0])
    on_suppliers, supplier_rents = _rents(instance, "supplier", supplier_multipliers, shape[0])
    priced = [
        _Priced(s, on_zones, on_sites[s.period], on_suppliers[s.period], _finder(s, on_zones))
        for s in stages
        for on_zones in [multipliers[s.period, s.product] * s.wanted]
    ]
    paid = np.concatenate([np.minimum(p.zones, p.stage.unserved()) for p in priced])
    constant, fixed = math.fsum([*paid, *-supplier_rents]), instance.fixed_cost - site_rents

    # A site is first valued roughly, from below, and exactly only once that gets it chosen.
    rules, sites = SiteRules(instance, by_period(stages)), range(len(instance.sites))
    values = np.array([fixed[site] + _site_value(site, priced, -math.inf) for site in sites])
    refined: set[int] = set()
    # Among many zones, the last digits take far longer than all the others.
    many = len(instance.zones) >= _MANY_ZONES
    for hasty in (True, False) if many else (False,):
        done: set[int] = set()
        while waiting := set((low := rules.choose(values[:, 0], deadline)).sites or ()) - done:
            if many and constant + low.bound >= enough:
                break
            widest = sorted(waiting, key=lambda site: values[site, 0] - values[site, 1])
            for site in widest[: _AT_ONCE if many and not hasty else None]:
                least, most = fixed[site] + _site_value(site, priced, deadline, hasty)
                values[site] = max(values[site, 0], least), min(values[site, 1], most)
                done.add(site)
        refined |= done
    high = math.inf if low.sites is None else math.fsum(values[low.sites, 1])

    terms = [
        *(np.abs(p.zones).sum() for p in priced),
        *supplier_rents,
        *site_rents[list(refined.union(low.sites or ()))],
    ]
    rounding = _ROUNDING * math.fsum(terms)
    return constant + low.bound - rounding, constant + high + rounding


def _finder(stage: ReferenceStage, on_zones: Floats) -> Callable[[int, float], Ints]:
    units = stage.weight * stage.days * stage.mean
    free = np.where(on_zones > 0, np.inf, -np.inf)  # Where a zone's lanes all cost nothing.
    return stage.outbound.finder(np.divide(on_zones, units, out=free, where=units > 0))


def _rents(
    instance: Instance, kind: str, given: Floats | None, periods: int
) -> tuple[Floats, Floats]:
    """The multipliers on one kind of capacity, and what each whole capacity is worth at them."""
    capacity = getattr(instance, f"{kind}_capacity")
    shape, limited = (periods, len(capacity)), np.isfinite(capacity)
    prices = np.zeros(shape) if given is None else np.asarray(given, float)
    if prices.shape != shape or not (np.isfinite(prices) & (prices >= 0)).all():
        raise InputError(
            f"{kind}_multipliers: give finite numbers from 0, {shape} by period and {kind}"
        )
    if (unlimited := np.flatnonzero(prices.any(axis=0) & ~limited)).size:
        name = getattr(instance, f"{kind}s")[unlimited[0]]
        raise InputError(f'{kind}_multipliers: {kind} "{name}" has no capacity; give it 0')
    return prices, prices.sum(axis=0) * with_allowance(np.where(limited, capacity, 0))


def _site_value(site: int, priced: list[_Priced], deadline: float, hasty: bool = False) -> Floats:
    """Bounds on the sum, over the stages, of the subproblem of the best supplier."""
    value = np.zeros(2)
    for stage, on_zones, on_sites, on_suppliers, near in priced:
        bounds = [(0.0, 0.0)]
        for supplier in stage.sources(site):
            at = near(site, stage.inbound[site, supplier])
            rent = (on_sites[site] + on_suppliers[supplier]) * stage.load[at]
            reduced = stage.transport(site, supplier, at) - on_zones[at] + rent
            zones = np.column_stack([reduced, stage.mean[at], stage.variance[at]])
            factors = stage.stock_factors(site, supplier)
            if not stage.instance.split_demand:
                limits = stage.most_mean(site, supplier), stage.store(site, supplier)
                bounds.append(least_value(zones, factors, deadline, *limits, hasty))
            elif stage.is_concave(site, supplier):
                bounds.append(least_value(zones, factors, deadline, hasty=hasty))
            else:
                bounds.append(least_split_value(zones, factors, deadline))
        value += np.min(bounds, axis=0)
    return value
