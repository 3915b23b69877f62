"""Scale or set a field or a group of them, everywhere or by name: for --set, whatif and sweep."""

import re
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats
from netdesign.problem.instance import FIELDS, Instance
from netdesign.problem.messages import quoted
from netdesign.problem.selection import NamedEntries, selections
from netdesign.problem.sparse import LANE_AXES, SITE_AXIS, ByLane, Sparse, entries, held, lanewise

#: Fields that change together. The first two are γ_T and u in section 3.2.4.2 of the thesis.
GROUPS = {
    "transport": ("outbound_cost", "outbound_rate", "inbound_cost", "inbound_rate"),
    "variability": ("demand_std", "lead_time_std"),
    "demand": ("demand_mean", "demand_std"),
    "capacity": ("site_capacity", "supplier_capacity"),
    "availability": ("site_availability", "supplier_availability"),
    "sites": ("min_sites", "max_sites"),
}
#: With a name, these stand for the one member that the name fits.
_EITHER = ("capacity", "availability")
_NUMBERS = ("days_per_year", "outage_days_per_year", "max_distance", "min_sites", "max_sites")
_BY_SITE = ("status", "site_group")
#: The fields whose values are no amounts.
WORDS = (
    *_BY_SITE,
    "currency",
    "distance_unit",
    "distance_rounding",
    "outage_accounting",
    "sampled",
)
_ARRAYS = tuple(name for name in FIELDS if "coordinates" not in name)
_KNOWN = (*GROUPS, *_ARRAYS, *_NUMBERS, "split_demand", *WORDS)
_TARGET = re.compile(r"\s*(\w+)\s*(?:\[(.*)\])?\s*", re.DOTALL)


class ChangeTarget(NamedTuple):
    """A field or a group, and the text in its brackets if it has any, as in fixed_cost[Lyon]."""

    field: str
    names: str | None = None

    @classmethod
    def of(cls, text: str) -> "ChangeTarget":
        """From its text. One that is malformed is an unknown field."""
        found = _TARGET.fullmatch(str(text))
        return cls(found[1], found[2]) if found else cls(text)

    @property
    def members(self) -> tuple[str, ...]:
        """The fields of `Instance` that it may change."""
        return GROUPS.get(self.field, (self.field,))

    def __str__(self) -> str:
        return self.field if self.names is None else f"{self.field}[{self.names}]"


def scaled(instance: Instance, target: ChangeTarget, factor: float) -> Instance:
    """The instance with `target` multiplied by `factor`. What is impossible stays so.

    Lanes that are named have their cost scaled even if it comes from a rate. Where all the values
    are 0, the instance itself is returned.
    """
    _check(instance, target)
    if target.field in ("service_level", "sites", "split_demand", *WORDS):
        raise InputError(f"{target}: it cannot be scaled; set its values instead")
    changes: dict[str, Any] = {}
    given = np.empty(0)
    for name, chosen in _chosen(instance, target).items():
        if chosen is not None:
            # A rate that is scaled too has done its part for the lanes that it prices.
            of_rates = target.field != "transport" or chosen.named != ("product",)
            values = _present(instance, name, chosen, of_rates)
            changes[name] = _with_entries(instance, name, chosen, times(values, factor))
        elif name in FIELDS:
            stored = instance.stored(name)
            changes[name], values = times(stored, factor), held(stored)
        elif (value := getattr(instance, name)) is not None:
            changes[name], values = value * factor, np.array(value)
        else:
            continue
        given = np.append(given, values[np.isfinite(values)])
    if not len(given):
        raise nothing_to_scale(target)
    return instance.replace(**changes) if given.any() else instance


def nothing_to_scale(target: ChangeTarget) -> InputError:
    """The error for a factor on what the instance does not give."""
    cure = "give it some first" if target.field in GROUPS else "set its values instead"
    if target.field in ("outbound_cost", "inbound_cost"):
        cure += f", or scale {target.field.replace('cost', 'rate')}"
    return InputError(f"{target}: this instance has none to scale; {cure}")


def set_to(instance: Instance, target: ChangeTarget, value: Any) -> Instance:
    """The instance with `target` at `value`. Only naming both its ends adds a missing lane."""
    _check(instance, target)
    field = target.field
    if field in GROUPS and field != "sites" and not (field in _EITHER and target.names):
        raise InputError(f"{field}: it stands for {', '.join(GROUPS[field])}; scale it, or set one")
    if field == "split_demand" and value not in (0, 1):
        raise InputError(f"split_demand: {value:g} is not allowed; give 0 for false and 1 for true")
    changes: dict[str, Any] = {}
    for name, chosen in _chosen(instance, target).items():
        lanes = name in ("outbound_cost", "inbound_cost")
        if chosen is None and lanes:
            stored = instance.stored(name)
            changes[name] = lanewise(lambda cost: np.where(np.isinf(cost), cost, value), stored)
        elif chosen is None:
            changes[name] = value
        elif lanes and not {*FIELDS[name].axes[1:]} <= {*chosen.named}:
            missing = np.isinf(_present(instance, name, chosen, of_rates=False))
            changes[name] = _with_entries(instance, name, chosen, np.where(missing, np.inf, value))
        else:
            changes[name] = _with_entries(instance, name, chosen, value)
        if name == "service_level":  # A safety_factor would overrule it.
            cleared = chosen and _with_entries(instance, "safety_factor", chosen, np.nan)
            changes["safety_factor"] = cleared
    return instance.replace(**changes)


def times(values: ByLane, factor: Any) -> Any:
    """The product, in which infinity stays so even for a factor of 0."""
    factors = np.array(factor, ndmin=len(values.shape))
    if isinstance(values, Sparse):
        return lanewise(_product, values, factors)
    return _product(values, factors)


def _product(values: Floats, factor: Floats) -> Floats:
    return np.where(np.isinf(values), values, np.where(np.isinf(values), 0, values) * factor)


def _check(instance: Instance, target: ChangeTarget) -> None:
    field = target.field
    if field not in _KNOWN:
        longer = [name for name in _KNOWN if name.startswith(f"{field}_")]
        near = " or ".join(map(quoted, longer or get_close_matches(str(field), _KNOWN, 1)))
        cure = f"did you mean {near}?" if near else f"give one of {', '.join(_KNOWN)}"
        raise InputError(f"field: {quoted(field)} cannot be changed; {cure}")
    if field.endswith("availability") and instance.scenarios:
        raise InputError(f"{field}: the instance's scenarios overrule it; remove them to change it")


def _chosen(instance: Instance, target: ChangeTarget) -> dict[str, NamedEntries | None]:
    """For each member that the names fit, the entries that they pick; None is all of them."""
    if target.names is None:
        return dict.fromkeys(target.members)
    axes = {name: FIELDS[name].axes for name in target.members if name in FIELDS}
    axes |= {name: ("site",) for name in target.members if name in _BY_SITE}
    if not axes:
        raise InputError(f"{target}: {target.field} has one value for all; leave out the brackets")
    found = selections(instance, str(target), target.names, axes)
    if target.field in _EITHER and len(found) > 1:
        raise InputError(f"{target}: a site and a supplier are named so; give {' or '.join(found)}")
    return dict(found)


def _present(instance: Instance, name: str, chosen: NamedEntries, of_rates: bool) -> Floats:
    """The chosen entries. With `of_rates`, a lane that has no cost of its own has its rate's."""
    given = np.broadcast_to(entries(instance.stored(name), *chosen.at), chosen.at[0].shape)
    if name == "outbound_distance":
        return instance.lane_length(*chosen.at)
    if name == "inbound_cost" and of_rates:
        return np.asarray(instance.inbound_transport_cost[chosen.at])
    if name == "outbound_cost" and of_rates:
        product, *lane = chosen.at
        by_rate = instance.outbound_rate[product] * instance.lane_length(*lane)
        return np.where(np.isnan(given), by_rate, given)
    return given


def _with_entries(instance: Instance, name: str, chosen: NamedEntries, values: Any) -> Any:
    """What `replace` takes for the field with these entries changed."""
    if name in _BY_SITE:
        return dict.fromkeys((instance.sites[site] for site in chosen.at[0]), values)
    if (axes := FIELDS[name].axes)[SITE_AXIS:] != LANE_AXES:
        array = np.array(getattr(instance, name))
        array[chosen.at] = values
        return array
    # By name, so that a large network's lanes stay a list.
    names = (
        map(getattr(instance, f"{axis}s").__getitem__, at.tolist())
        for axis, at in zip(axes, chosen.at, strict=True)
    )
    values = np.broadcast_to(values, chosen.at[0].shape).tolist()
    return dict(zip(zip(*names, strict=True), values, strict=True))
