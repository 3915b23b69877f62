"""Cost plus a price on distance or on emissions, as an instance that any method can solve."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.analysis import figures
from netdesign.analysis.period_products import DAILY_MONEY, merged_design, with_period_products
from netdesign.problem.assignment import NONE
from netdesign.problem.changes import times
from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools, Floats
from netdesign.problem.instance import Instance
from netdesign.problem.sparse import ByLane, Sparse, any_of, first_of, held, lanewise

#: What a design is measured by, beside its cost.
MEASURES: dict[str, Callable[[Design], float]] = {
    "distance": lambda design: figures.mean_distance(design) or 0.0,
    "emissions": lambda design: math.fsum(figures.emissions(design).values()),
    "sites": lambda design: len(design.open_sites),
}
#: The fields that hold money.
_MONEY = ("fixed_cost", "holding_cost", *DAILY_MONEY)
#: An order that costs anything at all needs room in the storage, so a trace of its cost stays.
_TRACE = 1e-30


def check_measurable(instance: Instance, against: str) -> None:
    """Refuse an instance that lacks the emissions or the distances that the measure needs."""
    if against == "emissions" and not figures.has_emissions(instance):
        raise InputError(
            "against: this instance has no emissions; give outbound_emissions, inbound_emissions "
            "or site_emissions, as in --set outbound_emissions=0.0001"
        )
    if against != "sites":
        ones = np.ones(len(instance.products))
        factors = (ones, 0 * ones) if against == "distance" else _emission_factors(instance)
        _surcharged(instance, *factors)


class WeightedSum:
    """Makes the instances whose cost includes a price on the measure, and reads their designs.

    The mean distance is a ratio. It is a sum over lanes only while the units delivered stay the
    same, so the zones that the `cheapest` design serves in the normal period stay served, and the
    others unserved.
    """

    def __init__(self, against: str, cheapest: Design) -> None:
        self._instance = self._priced = instance = cheapest.instance
        self._outbound, self._inbound = _emission_factors(instance)
        self._by_site: Any = instance.site_emissions
        if against == "distance":
            served, products = _served(cheapest), len(instance.products)
            if instance.scenarios:
                self._priced = with_period_products(instance)
            self._priced = _serving(self._priced, served)
            normal = np.arange(len(self._priced.products)) < products
            # `with_period_products` gives the normal period half of the weight.
            days = instance.days_per_year / (2 if instance.scenarios else 1)
            self._outbound = normal / (days * instance.demand_mean[served].sum() or 1)
            self._inbound, self._by_site = np.zeros(len(normal)), 0

    def at(self, price: float) -> Instance:
        """A design of this instance costs its own cost plus `price` times its measure."""
        return self._charged(self._priced, price)

    def measure_alone(self) -> Instance:
        """A design of this instance costs its measure."""
        free = {name: times(self._priced.stored(name), 0) for name in _MONEY}
        free["order_cost"] = times(self._priced.order_cost, _TRACE)
        return self._charged(self._priced.replace(**free), 1)

    def design_of(self, design: Design) -> Design:
        """The same decisions, for the instance as it was given."""
        if self._priced.sites != self._instance.sites:
            return merged_design(self._instance, design)
        return replace(design, instance=self._instance)

    def _charged(self, instance: Instance, price: float) -> Instance:
        lanes = _surcharged(instance, price * self._outbound, price * self._inbound)
        return instance.replace(**lanes, fixed_cost=instance.fixed_cost + price * self._by_site)


def _emission_factors(instance: Instance) -> tuple[Floats, Floats]:
    return instance.outbound_emissions, instance.inbound_emissions


def _served(design: Design) -> Bools:
    """By product and zone, in the normal period."""
    instance, parts = design.instance, design.splits
    if len(parts := parts[(parts["period"] == 0) & (parts["site"] == NONE)]):
        zone = instance.zones[parts["zone"][0]]
        raise InputError(
            f'against: the cheapest design serves only a part of zone "{zone}", '
            "so mean distances cannot be compared; add capacity, or set split_demand=false"
        )
    return np.asarray(design.site_of[0] != NONE)


def _serving(instance: Instance, served: Bools) -> Instance:
    """The instance in which just these zones are served, for its first products."""
    must, barred = np.zeros((2, *instance.demand_mean.shape), bool)
    must[: len(served)], barred[: len(served)] = served, ~served
    changes = {"unserved_cost": np.where(must, np.inf, instance.unserved_cost)}
    if (barred := barred & instance.has_demand).any():
        cost = instance.stored("outbound_cost")
        lanes = lanewise(lambda bar, cost: np.where(bar, np.inf, cost), barred[:, None], cost)
        return instance.replace(**changes, outbound_cost=lanes)
    return instance.replace(**changes)


def _surcharged(instance: Instance, outbound: Floats, inbound: Floats) -> dict[str, Any]:
    """The fields that add these charges, by product, for each unit and unit of distance."""
    changes: dict[str, Any] = {"outbound_rate": instance.outbound_rate + outbound}
    cost = instance.stored("outbound_cost")
    if outbound.any() and np.isfinite(held(cost)).any():
        lengths: ByLane
        if isinstance(cost, Sparse) and not np.isfinite(cost.base).any():
            listed = instance.lane_length(*cost.ends)[None]
            lengths = replace(cost, base=np.zeros((1, 1, 1)), values=listed)
        else:
            lengths = instance.distance[None]
        changes["outbound_cost"] = _plus(instance, "zone", cost, outbound, lengths)
    if inbound.any():
        carriage, lengths = instance.inbound_transport_cost, figures.inbound_lengths(instance)[None]
        changes["inbound_cost"] = _plus(instance, "supplier", carriage, inbound, lengths)
    return changes


def _plus(instance: Instance, end: str, cost: ByLane, charge: Floats, lengths: ByLane) -> ByLane:
    """The lanes' own costs with the charge on their lengths, which they must all have."""

    def added(cost: Floats, charge: Floats, length: Floats) -> Floats:
        return np.where(np.isfinite(cost) & (charge > 0), cost + charge * length, cost)

    total = lanewise(added, cost, charge[:, None, None], lengths)
    if any_of(unknown := lanewise(lambda new, old: np.isnan(new) & ~np.isnan(old), total, cost)):
        _, site, other = first_of(unknown)
        raise InputError(
            f'site "{instance.sites[site]}", {end} "{getattr(instance, end + "s")[other]}": the '
            "distance is missing, and the trade-off needs it; give it, or give coordinates"
        )
    return total
