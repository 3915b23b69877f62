"""Checks on the keywords, names, settings and scenarios given to `Instance`."""

import dataclasses
import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.fields import LARGEST, ByName, Field, locate, numbers
from netdesign.problem.geometry import EARTH_RADIUS, ROUNDINGS
from netdesign.problem.limits import check_size
from netdesign.problem.messages import quoted, suggestion
from netdesign.problem.scenario import Scenario
from netdesign.problem.sparse import Sparse

STATUSES = ("candidate", "open", "closed")
ACCOUNTINGS = ("added", "within_year")
#: How far the scenarios' probabilities may sum from 1.
PROBABILITY_TOLERANCE = 1e-6

#: Fields of the tables that go by another name here.
_ELSEWHERE = {
    "availability": "give site_availability or supplier_availability",
    "annual_capacity": "give site_capacity or supplier_capacity, per working day",
    "capacity": "give site_capacity or supplier_capacity",
    "demand": "give demand_mean, per working day, or annual_demand",
    "distance": "give outbound_distance or inbound_distance",
    **dict.fromkeys(
        ("lat", "lon", "x", "y"),
        "give zone_coordinates, site_coordinates or supplier_coordinates, with geographic=True "
        "for latitude and longitude",
    ),
    **dict.fromkeys(("probability", "sites_down", "suppliers_down"), "give it in a Scenario"),
    "note": "give it to netdesign.save",
}


def keywords(given: Collection[str], known: Collection[str]) -> None:
    """Refuse each keyword that is no field."""
    if "annual_demand" in given and "demand_mean" in given:
        raise InputError("annual_demand: demand_mean is given too; keep one of them")
    known = [*known, "annual_demand"]
    if unknown := [name for name in given if name not in known]:
        raise InputError(*(_no_field(name, known) for name in unknown))


def _no_field(name: str, known: Collection[str]) -> str:
    close = "" if name in _ELSEWHERE else suggestion(name, known)
    cure = _ELSEWHERE.get(name, "correct or remove it")
    return f"{quoted(name)} is not a field of an Instance{close}; {cure}"


def daily_demand(annual: Any, days_per_year: object) -> Any:
    """`annual_demand`, as an array or by name, in the same form for `demand_mean`."""
    days = _days_per_year(days_per_year)

    def daily(value: Any) -> Any:
        units = numbers("annual_demand", value)
        if len(bad := units[~((units >= 0) & (units <= LARGEST))]):
            _number("annual_demand", float(bad[0]))
        return units / days

    if isinstance(annual, Mapping):
        return {key: daily(value) for key, value in annual.items()}
    return daily(annual)


def labels(given: Mapping[str, Any], fields: Mapping[str, Field]) -> dict[str, tuple[str, ...]]:
    """The names along each axis: those given, or else numbers up to the arrays' lengths."""
    sizes = dict.fromkeys(("zone", "site", "supplier", "product"), 1)
    for axis in sizes:
        if not isinstance(names := given[f"{axis}s"], Collection):
            raise InputError(f"{axis}s: {quoted(names)} is not allowed; give a list of names")
    for name, field in fields.items():
        value = given[name].others if isinstance(given[name], ByName) else given[name]
        if value is None or isinstance(value, Mapping):
            continue
        shape = (value if isinstance(value, Sparse) else numbers(name, value)).shape
        if 0 in shape:
            raise InputError(f"{name} is empty; give a value for each {field.axes[-1]}")
        axes = field.axes
        if len(shape) < len(axes) and axes[0] == "product":
            # Only then is it plain which axes remain.
            axes = axes[1:] if axes[-1] != "supplier" or len(given["products"]) < 2 else ()
        if len(shape) == len(axes):
            for axis, size in zip(axes, shape, strict=True):
                if axis in sizes and sizes[axis] == 1:
                    sizes[axis] = size
    sizes = {axis: len(given[f"{axis}s"]) or size for axis, size in sizes.items()}
    check_size(*sizes.values())
    return {
        axis: _names(axis, given[f"{axis}s"] if len(given[f"{axis}s"]) else range(1, size + 1))
        for axis, size in sizes.items()
    }


def _names(axis: str, given: Sequence[object]) -> tuple[str, ...]:
    if isinstance(given, str):
        raise InputError(f'{axis}s: "{given}" is one text; give a list of names')
    names = tuple(map(str, given))
    if len(set(names)) < len(names):
        twice = Counter(names).most_common(1)[0][0]
        raise InputError(f'{axis}s: "{twice}" stands more than once; give each {axis} its own name')
    return names


def settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """The plain fields, checked and in their stored form."""
    for name, words in (
        ("distance_unit", tuple(EARTH_RADIUS)),
        ("distance_rounding", ROUNDINGS),
        ("outage_accounting", ACCOUNTINGS),
    ):
        if not isinstance(given[name], str) or given[name] not in words:
            raise InputError(f"{name}: {quoted(given[name])} is unknown; give {' or '.join(words)}")
    for name in ("geographic", "sampled", "split_demand"):
        if np.ndim(given[name]) or given[name] not in (True, False, None):
            raise InputError(f"{name}: {quoted(given[name])} is not allowed; give True or False")
    if given["geographic"]:
        for place in ("zone", "site", "supplier"):
            outside = (np.abs(given[f"{place}_coordinates"]) > (90, 360)).any(axis=1)
            if outside.any():
                raise InputError(
                    f'{place} "{given[f"{place}s"][np.argmax(outside)]}", {place}_coordinates: '
                    "not on the globe; give latitude (-90 to 90), then longitude, in degrees"
                )
    stored: dict[str, Any] = {"status": _statuses(given["status"], given["sites"])}
    stored["site_group"] = _groups(given["site_group"], given["sites"])
    if not isinstance(given["currency"], str | None):
        raise InputError(f'currency: {quoted(given["currency"])} is not text; give one, as "EUR"')
    stored["currency"] = (given["currency"] or "").strip() or None
    stored["split_demand"] = bool(given["split_demand"])
    stored["days_per_year"] = _days_per_year(given["days_per_year"])
    stored["outage_days_per_year"] = _number("outage_days_per_year", given["outage_days_per_year"])
    if given["outage_accounting"] == "within_year":
        _check_within_year(given, stored["outage_days_per_year"], stored["days_per_year"])
    if given["max_distance"] is not None:
        stored["max_distance"] = _number("max_distance", given["max_distance"])
    for name in ("min_sites", "max_sites"):
        if given[name] is not None:
            if not _number(name, given[name]).is_integer():
                raise InputError(f"{name}: {given[name]} is not allowed; give a whole number")
            stored[name] = int(given[name])
    return stored


def _check_within_year(given: Mapping[str, Any], outage: float, year: float) -> None:
    least = min(given["site_availability"].min(), given["supplier_availability"].min())
    if outage > year and (given["scenarios"] or least < 1):
        raise InputError(
            f"outage_days_per_year: {outage:g} days do not fit in a days_per_year of {year:g}, "
            f"as outage_accounting is within_year; give at most {year:g}"
        )


def _days_per_year(value: object) -> float:
    if (days := _number("days_per_year", value)) == 0:
        raise InputError("days_per_year: 0 is not allowed; give a number above 0")
    return days


def _number(place: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= value <= LARGEST:  # type: ignore[operator]
        raise InputError(f"{place}: {value!r} is not allowed; give a number from 0 to {LARGEST:g}")
    return float(value)


def _statuses(given: Any, sites: Sequence[str]) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        given = ByName(given, "candidate")
    if isinstance(given, ByName):
        changed = list(_statuses(given.others, sites))
        _, places = locate("status", given.entries, {"site": sites})
        for place, status in zip(places, given.entries.values(), strict=True):
            changed[place["site"]] = status
        given = changed
    one = isinstance(given, str) or not isinstance(given, Iterable)
    statuses = (str(given),) * len(sites) if one else tuple(map(str, given))
    if len(statuses) != len(sites):
        raise InputError(f"status: {len(statuses)} values for {len(sites)} sites; give one each")
    for site, status in zip(sites, statuses, strict=True):
        if status not in STATUSES:
            raise InputError(
                f'site "{site}", status: "{status}" is unknown; give candidate, open or closed'
            )
    return statuses


def _groups(given: Any, sites: Sequence[str]) -> tuple[str | None, ...]:
    """A name or None for each site; or nothing, where no site has one."""
    if isinstance(given, Mapping):
        given = ByName(given, ())
    if isinstance(given, ByName):
        changed = list(_groups(given.others, sites)) or [None] * len(sites)
        _, places = locate("site_group", given.entries, {"site": sites})
        for place, name in zip(places, given.entries.values(), strict=True):
            changed[place["site"]] = name
        given = changed
    if given is None:
        return ()
    if isinstance(given, str) or not isinstance(given, Collection):
        raise InputError(
            f"site_group: {quoted(given)} is one value; give a name or None for each site"
        )
    if len(given) not in (0, len(sites)):
        raise InputError(f"site_group: {len(given)} values for {len(sites)} sites; give one each")
    # NaN, which is not equal to itself, is how pandas writes a blank.
    names = tuple(None if name in (None, "") or name != name else str(name) for name in given)
    return names if any(names) else ()


def scenarios(
    given: Sequence[Scenario], sites: Sequence[str], suppliers: Sequence[str]
) -> tuple[Scenario, ...]:
    """The scenarios, checked and frozen."""
    if not isinstance(given, Collection) or not all(isinstance(s, Scenario) for s in given):
        raise InputError(
            'scenarios: give a list of Scenario, as in [Scenario("storm", 1, ("Paris",))], or ()'
        )
    known = {"sites_down": set(sites), "suppliers_down": set(suppliers)}
    stored = []
    for name, scenario in zip(_names("scenario", [s.name for s in given]), given, strict=True):
        place = f'scenario "{name}"'
        down: dict[str, Any] = {}
        for field, names in known.items():
            listed = getattr(scenario, field)
            down[field] = (listed,) if isinstance(listed, str) else tuple(map(str, listed))
            if unknown := [entry for entry in down[field] if entry not in names]:
                raise InputError(
                    f'{place}, {field}: "{unknown[0]}" is unknown; '
                    f"name one of the {field.removesuffix('_down')}"
                )
        probability = _number(f"{place}, probability", scenario.probability)
        stored.append(dataclasses.replace(scenario, name=name, probability=probability, **down))
    total = math.fsum(scenario.probability for scenario in stored)
    if stored and abs(total - 1) > PROBABILITY_TOLERANCE:
        raise InputError(f"scenarios, probability: they sum to {total:.9g}; make them sum to 1")
    return tuple(stored)
