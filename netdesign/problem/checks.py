"""Checks on the names, settings and scenarios given to `Instance`."""

import dataclasses
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.fields import LARGEST, Field, numbers
from netdesign.problem.geometry import EARTH_RADIUS
from netdesign.problem.limits import check_size
from netdesign.problem.scenario import Scenario

STATUSES = ("candidate", "open", "closed")
#: How far the scenarios' probabilities may sum from 1.
PROBABILITY_TOLERANCE = 1e-6


def labels(given: Mapping[str, Any], fields: Mapping[str, Field]) -> dict[str, tuple[str, ...]]:
    """The names along each axis: those given, or else numbers up to the arrays' lengths."""
    sizes = dict.fromkeys(("zone", "site", "supplier", "product"), 1)
    for name, field in fields.items():
        shape = () if given[name] is None else numbers(name, given[name]).shape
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
    if given["distance_unit"] not in EARTH_RADIUS:
        raise InputError(f'distance_unit: "{given["distance_unit"]}" is unknown; give km or miles')
    if given["geographic"]:
        for place in ("zone", "site", "supplier"):
            outside = (np.abs(given[f"{place}_coordinates"]) > (90, 360)).any(axis=1)
            if outside.any():
                raise InputError(
                    f'{place} "{given[f"{place}s"][np.argmax(outside)]}", {place}_coordinates: '
                    "not on the globe; give latitude (-90 to 90), then longitude, in degrees"
                )
    stored: dict[str, Any] = {"status": _statuses(given["status"], given["sites"])}
    for name in ("days_per_year", "outage_days_per_year"):
        stored[name] = _number(name, given[name])
    if stored["days_per_year"] == 0:
        raise InputError("days_per_year: 0 is not allowed; give a number above 0")
    if given["max_distance"] is not None:
        stored["max_distance"] = _number("max_distance", given["max_distance"])
    for name in ("min_sites", "max_sites"):
        if given[name] is not None:
            if not _number(name, given[name]).is_integer():
                raise InputError(f"{name}: {given[name]} is not allowed; give a whole number")
            stored[name] = int(given[name])
    return stored


def _number(place: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= value <= LARGEST:  # type: ignore[operator]
        raise InputError(f"{place}: {value!r} is not allowed; give a number from 0 to {LARGEST:g}")
    return float(value)


def _statuses(given: Sequence[str], sites: Sequence[str]) -> tuple[str, ...]:
    statuses = (given,) * len(sites) if isinstance(given, str) else tuple(map(str, given))
    if len(statuses) != len(sites):
        raise InputError(f"status: {len(statuses)} values for {len(sites)} sites; give one each")
    for site, status in zip(sites, statuses, strict=True):
        if status not in STATUSES:
            raise InputError(
                f'site "{site}", status: "{status}" is unknown; give candidate, open or closed'
            )
    return statuses


def scenarios(
    given: Sequence[Scenario], sites: Sequence[str], suppliers: Sequence[str]
) -> tuple[Scenario, ...]:
    """The scenarios, checked and frozen."""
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
