"""Where capacities leave no design: the load, the room for it, and by how much it is short."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, Context
from typing import NamedTuple

import numpy as np

from netdesign.problem.feasibility.bottleneck import bottleneck
from netdesign.problem.feasibility.sites import (
    may_open,
    named,
    opening_rules,
    supplied_sites,
    when,
)
from netdesign.problem.fields import Bools, Floats
from netdesign.problem.instance import Instance
from netdesign.problem.limits import MAX_LANES
from netdesign.problem.messages import counted
from netdesign.problem.nearest import UNREACHED, all_lanes, reaching_sites
from netdesign.problem.outages import Period, required_periods
from netdesign.problem.utilisation import CAPACITY_TOLERANCE

#: The significant digits of a load in a message: as a rule, and at most.
_DIGITS, _MOST_DIGITS = 6, 12
_UNSERVED = "give some zones an unserved_cost"


class _Balance(NamedTuple):
    """A period's load that must be served, and the most capacity that there can be for it."""

    period: Period
    load: float
    capacity: float

    @property
    def short(self) -> bool:
        return bool(_passes(self.load, self.capacity))

    @property
    def missing(self) -> str:
        return _missing(self.load, self.capacity)

    @property
    def needed(self) -> str:
        return _amount(self.load, self.capacity)

    def held(self, instance: Instance) -> str:
        amount = _amount(self.capacity, self.load)
        return f"{amount}{when(instance, self.period)}, which is {self.missing} too little"


def total_shortages(instance: Instance) -> list[str]:
    """Too little capacity in all: in the normal period, and in the scenario that lacks most."""
    sites = _worst(_site_balances(instance)) if np.isfinite(instance.site_capacity).any() else []
    suppliers = _worst(_supplier_balances(instance))
    return [_few_sites(instance, each) for each in sites] + [
        f"suppliers, supplier_capacity: the zones need {each.needed} a day, but the working "
        f"suppliers can supply {each.held(instance)}. Raise supplier_capacity by {each.missing} "
        f"in all, add a supplier, or {_UNSERVED}."
        for each in suppliers
    ]


def oversized(instance: Instance, period: Period, product: int) -> Bools:
    """By zone: whether it is too large for the sites that reach it."""
    load, room = _loads(instance)[product], _room(instance, period, product)
    usable = supplied_sites(instance, period, product) & may_open(instance)
    large = _passes(load, room[usable].min(initial=np.inf))
    if large.any():  # A lane from a site that has room for any zone settles most.
        roomy = usable & ~_passes(load.max(), room)
        large[large] = reaching_sites(instance, product, np.flatnonzero(large), roomy) == UNREACHED
        together = np.sum if instance.split_demand else np.max
        for batch in all_lanes(instance, product, np.flatnonzero(large), usable):
            rooms = np.where(np.isfinite(batch.rates), room[batch.sites], 0)
            large[batch.zones] = _passes(load[batch.zones], together(rooms, axis=1, initial=0))
    return large


def too_large(instance: Instance, period: Period, product: int, zone: int) -> str:
    """The explanation for a zone that is `oversized`."""
    load, room = _loads(instance)[product, zone], _room(instance, period, product)
    reach = supplied_sites(instance, period, product) & may_open(instance)
    reach &= np.isfinite(instance.lane_cost(product, np.arange(len(reach)), zone))
    site = int(np.where(reach, room, -1).argmax())
    what = f' of product "{instance.products[product]}"' * (len(instance.products) > 1)
    together, then = room[reach].sum(), when(instance, period)
    most = together if instance.split_demand else room[site]
    if instance.split_demand:
        own = (room == instance.site_capacity)[reach].all()
        field = "site_capacity" if own else "the capacities of these sites and their suppliers"
        who = f"the sites that reach it ({named(instance.sites, reach)})"
        cure = f"Raise {field} by {_missing(load, together)} in all"
    else:
        supply = _supply(instance, period, product)[site]
        short = ["its site_capacity"] * bool(_passes(load, instance.site_capacity[site]))
        short += ["its supplier's supplier_capacity"] * bool(_passes(load, supply))
        who = f'the largest site that reaches it, "{instance.sites[site]}",'
        cure = f"Raise {' and '.join(short)} to {_missing(load, 0)}"
        if not _passes(load, together):
            cure += ", set split_demand to let sites share the zone"
    return (
        f'zones: zone "{instance.zones[zone]}" needs {_amount(load, most)} a day{what}, but {who} '
        f"can ship {_amount(most, load)}{then}. {cure}, or give the zone an unserved_cost."
    )


def may_bind(instance: Instance) -> bool:
    """Whether any capacity is less than the load that must be served."""
    least = min(instance.site_capacity.min(), instance.supplier_capacity.min())
    return bool(_passes(_loads(instance).sum(), least))


def regional_shortage(instance: Instance) -> str | None:
    """Some zones that together need more than all the sites that reach them can ship.

    They are looked for only where the full matrix of lanes fits.
    """
    loads = _loads(instance)
    product, zone = np.nonzero(loads)
    if len(loads) * len(instance.sites) * len(instance.zones) > MAX_LANES:
        return None
    lanes = np.isfinite(instance.delivery_cost).transpose(0, 2, 1)[product, zone]
    for period in required_periods(instance):
        supplied = [supplied_sites(instance, period, each) for each in range(len(loads))]
        reach = lanes & (np.array(supplied) & may_open(instance))[product]
        stuck = bottleneck(loads[product, zone], instance.site_capacity, reach)
        sites = np.asarray(reach[stuck].any(axis=0))
        region = _Balance(
            period, loads[product, zone][stuck].sum(), instance.site_capacity[sites].sum()
        )
        if region.short:
            zones = np.isin(np.arange(len(instance.zones)), zone[stuck])
            return (
                f"sites, site_capacity: {counted(zones.sum(), 'zone')} "
                f"({named(instance.zones, zones)}) must be sent {region.needed} a day, but the "
                f"sites within reach ({named(instance.sites, sites)}) can ship "
                f"{region.held(instance)}. Raise their site_capacity by {region.missing} in all, "
                f"allow more lanes, or {_UNSERVED}."
            )
    return None


def no_packing(instance: Instance) -> str:
    """The explanation where there is capacity enough, and a search has found no way to use it."""
    figures, fields = [], []
    for field, who, balances in (
        ("site_capacity", "sites can ship", _site_balances(instance)),
        ("supplier_capacity", "suppliers can supply", _supplier_balances(instance)),
    ):
        if np.isfinite(getattr(instance, field)).any():
            fields.append(field)
            tightest = min(balances, key=lambda each: each.capacity)
            if np.isfinite(tightest.capacity):
                figures.append(
                    f"the {who} up to {_amount(tightest.capacity)}{when(instance, tightest.period)}"
                )
    loads = _loads(instance)
    rules = [] if instance.split_demand else ["each zone goes whole to one site that reaches it"]
    cures = [] if instance.split_demand else ["set split_demand"]
    cures.append(f"raise {' or '.join(fields)}")
    if instance.split_demand:
        rules.append("a zone is shared only by sites that reach it")
    if "supplier_capacity" in fields and len(instance.suppliers) > 1:
        rules.append("a site has one supplier for a product")
    for rule, cure in opening_rules(instance).items():
        rules.append(rule)
        cures.append(cure)
    return (
        f"{fields[0].partition('_')[0]}s, {fields[0]}: there is no way to pack the zones into the "
        f"capacities. They need {_amount(loads.sum())} a day, the largest {_amount(loads.max())}"
        f"{''.join(f', and {each}' for each in figures)}; but {', and '.join(rules)}. "
        f"{cures[0][0].upper()}{', '.join(cures)[1:]}, or {_UNSERVED}."
    )


def _few_sites(instance: Instance, balance: _Balance) -> str:
    period, most = balance.period, instance.max_sites
    totals = _capacity_by_count(instance, period)
    which, cure = "the working sites", ""
    if instance.groups:
        which += ", with one of each group,"
    if totals[-1] > balance.capacity:
        which = f"with max_sites at {most}, {which}"
        if not _passes(balance.load, totals[-1]):
            enough = instance.status.count("open") + np.argmin(_passes(balance.load, totals))
            cure = f"raise max_sites to {enough} or more, "
    else:
        cure = "add a site, "
    return (
        f"sites, site_capacity: the zones need {balance.needed} a day, but {which} can ship "
        f"{balance.held(instance)}. Raise site_capacity by {balance.missing} in all, {cure}or "
        f"{_UNSERVED}."
    )


def _site_balances(instance: Instance) -> Iterator[_Balance]:
    load, most = _loads(instance).sum(), instance.max_sites
    spare = len(instance.sites) if most is None else max(most - instance.status.count("open"), 0)
    for period in required_periods(instance):
        yield _Balance(period, load, _capacity_by_count(instance, period)[: spare + 1][-1])


def _capacity_by_count(instance: Instance, period: Period) -> Floats:
    """The most working capacity with the sites that must open and 0, 1, 2, ... others."""
    capacity = np.where(_shipping(instance, period), instance.site_capacity, 0)
    forced = np.array(instance.status) == "open"
    others = np.where(forced, 0, capacity)
    for members in map(list, instance.groups.values()):
        others[members] = others[members].max(), *[0] * (len(members) - 1)
    totals: Floats = np.append(capacity[forced].sum(), np.sort(others)[::-1]).cumsum()
    return totals


def _supplier_balances(instance: Instance) -> Iterator[_Balance]:
    loads = _loads(instance)
    linked = np.asarray(np.isfinite(instance.supply_cost[loads.any(axis=1)]).any(axis=0))
    for period in required_periods(instance):
        working = period.suppliers_up & linked[_shipping(instance, period)].any(axis=0)
        yield _Balance(period, loads.sum(), instance.supplier_capacity[working].sum())


def _worst(balances: Iterator[_Balance]) -> list[_Balance]:
    """The normal period if it is short, and the scenario that is shortest if that is worse."""
    normal, *scenarios = balances
    least = min([normal, *scenarios], key=lambda each: each.capacity)
    return [each for each in ([normal] if least is normal else [normal, least]) if each.short]


def _shipping(instance: Instance, period: Period) -> Bools:
    """By site: whether it may open, works, and has a supplier for any product."""
    supplied = [supplied_sites(instance, period, each) for each in range(len(instance.products))]
    shipping: Bools = np.any(supplied, axis=0) & may_open(instance)
    return shipping


def _room(instance: Instance, period: Period, product: int) -> Floats:
    """By site: the most of a product that it can ship, from its largest working supplier."""
    room: Floats = np.minimum(instance.site_capacity, _supply(instance, period, product))
    return room


def _supply(instance: Instance, period: Period, product: int) -> Floats:
    linked = np.isfinite(instance.supply_cost[product]) & period.suppliers_up
    supply: Floats = np.where(linked, instance.supplier_capacity, 0).max(axis=1)
    return supply


def _loads(instance: Instance) -> Floats:
    """By product and zone: the load that must be served."""
    loads = instance.unit_size[:, None] * instance.demand_mean
    return np.where(np.isinf(instance.unserved_cost), loads, 0)


def _passes(load: Floats | float, capacity: Floats | float) -> Bools:
    return np.asarray(load > capacity * (1 + CAPACITY_TOLERANCE))


def _amount(load: float, beside: float = np.inf) -> str:
    """A load in a few digits, or in as many as tell it from the one `beside` it."""
    for digits in range(_DIGITS, _MOST_DIGITS):
        shown, other = (Context(digits).create_decimal(float(each)) for each in (load, beside))
        if shown != other:
            break
    return f"{shown.normalize():,f}"


def _missing(load: float, capacity: float) -> str:
    """The difference in a few digits, rounded so that adding it is enough."""
    lack, spare = float(load - capacity), float(load * CAPACITY_TOLERANCE / 2)
    for digits in range(1, _DIGITS + 1):
        shown = Context(digits, ROUND_CEILING).create_decimal(lack - spare)
        if shown <= lack + spare:
            break
    return f"{shown.normalize():,f}"
