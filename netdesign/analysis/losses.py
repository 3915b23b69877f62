"""What it would cost to lose each open site for a year, with no other site opened."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from netdesign.analysis.evaluation import with_sites
from netdesign.analysis.figures import daily, unserved_share
from netdesign.problem.assignment import NONE, Flows
from netdesign.problem.costs import fits_storage, site_costs, site_demand
from netdesign.problem.design import Design
from netdesign.problem.fields import Floats, Ints
from netdesign.problem.neighbours import nearby_sites
from netdesign.problem.result import Result
from netdesign.problem.storage import has_storage
from netdesign.problem.utilisation import CAPACITY_TOLERANCE, loads

#: Each loss is solved for if there are at most so many open sites, and products x zones.
_SOLVED_SITES, _SOLVED_DEMANDS = 40, 2000
#: In seconds, for one of those solves and for all of them.
_ONE_SOLVE, _ALL_SOLVES = 1.0, 4.0


@dataclass(frozen=True)
class SiteLoss:
    """A normal year without one site, whose fixed cost is still paid.

    Attributes
    ----------
    extra_cost
        None where the other sites cannot take all of its zones that must be served.
    unserved
        The units a year that go unserved on that account.
    exact
        Whether all zones were assigned afresh, and that was proved best. Otherwise only the site's
        own zones moved, each to its cheapest site with room, and the true cost may be less.
    """

    site: str
    extra_cost: float | None
    unserved: float
    exact: bool = False


def site_losses(design: Design) -> list[SiteLoss]:
    """The loss of each open site, the worst first."""
    instance, opened = design.instance, np.flatnonzero(design.is_open).tolist()
    others = _OtherSites(design)
    losses = {site: others.without(site) for site in opened}
    if len(opened) <= _SOLVED_SITES and instance.demand_mean.size <= _SOLVED_DEMANDS:
        losses |= _solved(design, losses)
    return sorted(
        losses.values(),
        key=lambda loss: (loss.extra_cost is not None, -(loss.extra_cost or 0), -loss.unserved),
    )


def _solved(design: Design, estimates: dict[int, SiteLoss]) -> dict[int, SiteLoss]:
    """Those of the losses that a solve settles in time."""
    from netdesign import methods

    instance = design.instance.replace(
        scenarios=(),
        sampled=False,
        site_availability=1,
        supplier_availability=1,
        min_sites=None,
        max_sites=None,
        fixed_cost=0,
    )

    def solve(lost: int) -> Result:
        working = design.is_open & (np.arange(len(instance.sites)) != lost)
        return methods.solve(with_sites(instance, working), time_limit=_ONE_SOLVE)

    whole, found = solve(NONE), dict[int, SiteLoss]()
    if whole.status != "optimal" or whole.design is None or whole.cost is None:
        return found
    deadline = time.monotonic() + _ALL_SOLVES
    demand = float(instance.days_per_year * instance.demand_mean.sum())
    for site, estimate in estimates.items():
        if time.monotonic() > deadline:
            break
        result = solve(site)
        if result.status == "infeasible":
            found[site] = replace(estimate, extra_cost=None, exact=True)
        elif result.status == "optimal" and result.design and result.cost is not None:
            unserved = demand * (unserved_share(result.design) - unserved_share(whole.design))
            found[site] = SiteLoss(estimate.site, result.cost - whole.cost, unserved, exact=True)
    return found


class _OtherSites:
    """Moves the zones of one site to the others, the largest zone first."""

    def __init__(self, design: Design) -> None:
        self.instance = instance = design.instance
        self.flows = design.flows(0).served
        self.nearby = nearby_sites(design)
        self.mean, self.variance = site_demand(instance, self.flows)
        # A site that does not stock a product yet buys it from its cheapest supplier.
        chosen, prices = design.supplier_of[0], instance.supply_cost
        self.supplier_of = np.where(chosen == NONE, prices.argmin(axis=2), chosen)
        supply = np.take_along_axis(prices, self.supplier_of[..., None], axis=2)[..., 0]
        self.price = supply + instance.handling_cost
        shipped, supplied = loads(design)
        self.site_room = instance.site_capacity * (1 + CAPACITY_TOLERANCE) - shipped[0]
        self.supplier_room = instance.supplier_capacity * (1 + CAPACITY_TOLERANCE) - supplied[0]

    def without(self, site: int) -> SiteLoss:
        """What that adds to the cost of a year."""
        instance, days = self.instance, self.instance.days_per_year
        own = self.flows.only(self.flows.site == site)
        moved = self._moved(site, own)
        taken, left = moved.served, moved.only(moved.site == NONE)
        penalty = instance.unserved_cost[left.product, left.zone]
        unserved = float(days * daily(instance, left).sum())
        if np.isinf(penalty).any():
            return SiteLoss(instance.sites[site], None, unserved)
        sites = np.union1d(taken.site, [site])
        before = self.mean[:, sites], self.variance[:, sites]
        gained = site_demand(instance, taken)
        after = [(a + b[:, sites]) * (sites != site) for a, b in zip(before, gained, strict=True)]
        extra = self._running(sites, *after) - self._running(sites, *before)
        extra += days * (self._carriage(taken) - self._carriage(own))
        extra += days * float(daily(instance, left) @ penalty)
        return SiteLoss(instance.sites[site], extra if extra < math.inf else None, unserved)

    def _running(self, sites: Ints, mean: Floats, variance: Floats) -> float:
        product, at = used = np.nonzero((mean > 0) | (variance > 0))
        lanes = product, sites[at], self.supplier_of[product, sites[at]]
        days = self.instance.days_per_year
        return float(site_costs(self.instance, days, lanes, mean[used], variance[used]).sum())

    def _carriage(self, flows: Flows) -> float:
        unit = self.instance.lane_cost(flows.product, flows.site, flows.zone)
        return float(daily(self.instance, flows) @ unit)

    def _store(self, held: Floats, product: int, zone: int, site: int) -> bool:
        """Add a zone to the m and v that a site has `held`, if its storage has room for that."""
        instance, lane = self.instance, (product, site, self.supplier_of[product, site])
        more = instance.demand_mean[product, zone], instance.demand_std[product, zone] ** 2
        demand = held[:, product, site] + more
        if fits := bool(fits_storage(instance, instance.days_per_year, lane, *demand)):
            held[:, product, site] = demand
        return fits

    def _moved(self, site: int, own: Flows) -> Flows:
        """The site's flows at their new sites, or at none."""
        instance, sites = self.instance, self.nearby[own.product, own.zone]
        product, zone = own.product[:, None], own.zone[:, None]
        offers = instance.lane_cost(product, sites, zone) + self.price[product, sites]
        offers[(sites == site) | (sites == NONE)] = np.inf
        # A site is worth trying only if it is cheaper than leaving the zone unserved.
        worth = (offers < instance.unserved_cost[own.product, own.zone, None]).sum(axis=1)
        ranked = np.take_along_axis(sites, offers.argsort(axis=1), axis=1)
        sizes = instance.unit_size[own.product] * daily(instance, own)
        site_room, supplier_room = self.site_room.copy(), self.supplier_room.copy()
        np.add.at(supplier_room, self.supplier_of[own.product, site], sizes)
        held = np.array([self.mean, self.variance]) if has_storage(instance) else None
        moves: list[tuple[int, int, float]] = []
        for n in np.argsort(-sizes, kind="stable").tolist():
            left, size = 1.0, float(sizes[n])
            for to in ranked[n, : worth[n]].tolist():
                supplier = self.supplier_of[own.product[n], to]
                room = max(0, min(site_room[to], supplier_room[supplier]))
                part = left if left * size <= room else room / size * instance.split_demand
                if part and (held is None or self._store(held, own.product[n], own.zone[n], to)):
                    moves.append((n, to, part))
                    site_room[to] -= part * size
                    supplier_room[supplier] -= part * size
                    left -= part
                if not left:
                    break
            else:
                moves.append((n, NONE, left))
        flow, to, part = np.reshape(moves, (-1, 3)).T
        at = flow.astype(np.int64)
        return Flows(own.product[at], own.zone[at], to.astype(np.int64), own.share[at] * part)
