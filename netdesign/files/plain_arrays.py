"""An instance as plain arrays for a program in any language, and the answer that it writes.

Both files are words between white space: an array's name, then its numbers, with the last axis
running fastest. docs/heuristics.md lists the arrays. New ones are only ever added at the end.
"""

import math
import os
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from netdesign.files.atomic import replacing
from netdesign.problem.assignment import NONE, SPLIT
from netdesign.problem.costs import Costs
from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.messages import counted, quoted, suggestion
from netdesign.problem.outages import required_periods
from netdesign.problem.result import Progress

FORMAT = "netdesign-arrays/1"
#: The most numbers in one array. As text they take some 200 MB.
MAX_NUMBERS = 10_000_000
_NUMBERS_PER_WRITE = 100_000
_STATUS = {"candidate": -1, "closed": 0, "open": 1}
_COMPONENTS = tuple(vars(Costs()))
_DESIGN = ("site_of", "is_open", "supplier_of", "splits")
_ANSWER = (*_DESIGN, "cost", "lower_bound", "history", *_COMPONENTS)
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity|nan)", re.I | re.ASCII)


class PlainAnswer(NamedTuple):
    """What a program claims. `cost` is a total, or its components by name."""

    design: Design | None
    cost: float | dict[str, float] | None
    lower_bound: float | None
    history: tuple[Progress, ...]


def write_arrays(
    instance: Instance, path: str | os.PathLike[str], seed: int, time_limit: float
) -> None:
    """Write an instance whose scenarios are explicit."""
    _check_size(instance)
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"{FORMAT}\n")
        for name, values in _arrays(instance, seed, time_limit):
            file.write(name)
            flat = np.ravel(values)
            for first in range(0, flat.size, _NUMBERS_PER_WRITE):
                file.write("".join(map(_word, flat[first : first + _NUMBERS_PER_WRITE].tolist())))
            file.write("\n")


def design_text(design: Design) -> str:
    """A design's sites and assignments, as a solution file has them."""
    worst_case = ((0, int(design.instance.sampled)), (0, 0), (0, 0))
    arrays = {"is_open": design.is_open} | {
        name: np.pad(getattr(design, name), worst_case, constant_values=NONE)
        for name in ("site_of", "supplier_of")
    }
    return "".join(f"{n}{''.join(map(_word, a.ravel().tolist()))}\n" for n, a in arrays.items())


def _word(number: float) -> str:
    """C, Fortran, Java, Julia, Python and R all read "Infinity"."""
    return " Infinity" if number == math.inf else f" {number + 0!r}".removesuffix(".0")


def _check_size(instance: Instance) -> None:
    ends = max(("zones", "suppliers"), key=lambda axis: len(getattr(instance, axis)))
    size = len(instance.products) * len(instance.sites) * len(getattr(instance, ends))
    if size > MAX_NUMBERS:
        raise InputError(
            f"the instance is too large for plain arrays, which list every lane: products x sites "
            f"x {ends} is {size:,}, and the limit is {MAX_NUMBERS:,}; give a smaller instance, or "
            "a Python heuristic that calls instance.lane_cost"
        )


def _arrays(instance: Instance, seed: int, time_limit: float) -> Iterator[tuple[str, Any]]:
    periods, sites = required_periods(instance), len(instance.sites)
    group = np.full(sites, NONE)
    for number, members in enumerate(instance.groups.values()):
        group[list(members)] = number
    yield from {
        "seed": seed,
        "time_limit": time_limit,
        "periods": len(periods),
        **{n: len(getattr(instance, n)) for n in ("products", "sites", "zones", "suppliers")},
        "min_sites": instance.min_sites or 0,
        "max_sites": sites if instance.max_sites is None else instance.max_sites,
        "split_demand": instance.split_demand,
        "weight": [period.weight for period in periods],
        "days": [period.days for period in periods],
        "site_up": [period.sites_up for period in periods],
        "supplier_up": [period.suppliers_up for period in periods],
        "status": [_STATUS[status] for status in instance.status],
        "site_group": group,
    }.items()
    for name in (
        *("fixed_cost", "site_capacity", "supplier_capacity", "unit_size", "z"),
        *("demand_mean", "demand_std", "unserved_cost"),
        *("holding_cost", "handling_cost", "storage_capacity"),
        *("supply_cost", "order_cost", "lead_time_mean", "lead_time_std"),
    ):
        yield name, getattr(instance, name)
    lanes = np.indices((sites, len(instance.zones))).reshape(2, -1)
    yield "delivery_cost", [instance.lane_cost(p, *lanes) for p in range(len(instance.products))]


def read_answer(text: str, instance: Instance) -> PlainAnswer:
    """The claims in a program's solution file. Nothing is checked but their form."""
    arrays = _parse(text)
    cost, bound = (_single(arrays, name) for name in ("cost", "lower_bound"))
    parts = {name: part for name in _COMPONENTS if (part := _single(arrays, name)) is not None}
    if parts and cost is not None:
        raise InputError(
            f"cost and {next(iter(parts))}: give the total or its components, not both"
        )
    steps = _records(arrays, "history", ("seconds", "iteration", "lower_bound", "cost"))
    if not (np.isfinite(steps[:, :2]).all() and (steps[:, :2] >= 0).all()) or np.isnan(steps).any():
        raise InputError("history: give seconds and iterations from 0, and no NaN")
    history = tuple(
        Progress(seconds, int(n), None if low == -math.inf else low, None if up == math.inf else up)
        for seconds, n, low, up in steps.tolist()
    )
    return PlainAnswer(_design(arrays, instance), parts or cost, bound, history)


def _parse(text: str) -> dict[str, Floats]:
    arrays: dict[str, list[float]] = {}
    name = ""
    for number, line in enumerate(text.splitlines(), 1):
        for word in line.split():
            if name and _NUMBER.fullmatch(word):
                arrays[name].append(float(word))
            elif word in arrays:
                raise InputError(f"line {number}: {word} stands twice; write it once")
            elif word in _ANSWER:
                arrays[name := word] = []
            else:
                wanted = "neither a number nor" if name else "not"
                raise InputError(
                    f"line {number}: {quoted(word)} is {wanted} the name of an array"
                    f'{suggestion(word, _ANSWER)}; write lines such as "site_of 0 2 2" and '
                    '"cost 41.5"'
                )
    return {name: np.array(numbers) for name, numbers in arrays.items()}


def _single(arrays: Mapping[str, Floats], name: str) -> float | None:
    if name in arrays and len(arrays[name]) != 1:
        raise InputError(f"{name}: it has {counted(len(arrays[name]), 'number')}; give one")
    return float(arrays[name][0]) if name in arrays else None


def _records(arrays: Mapping[str, Floats], name: str, fields: tuple[str, ...]) -> Floats:
    values = arrays.get(name, np.empty(0))
    if len(values) % len(fields):
        raise InputError(
            f"{name}: it has {counted(len(values), 'number')}; "
            f"give {len(fields)} for each entry: {', '.join(fields)}"
        )
    return values.reshape(-1, len(fields))


def _design(arrays: Mapping[str, Floats], instance: Instance) -> Design | None:
    if "site_of" not in arrays:
        if given := [name for name in arrays if name not in ("lower_bound", "history")]:
            raise InputError(f"site_of: missing beside {given[0]}; give each zone's site")
        return None
    size = {n: len(getattr(instance, n)) for n in ("products", "sites", "zones", "suppliers")}
    size["periods"] = len(required_periods(instance))

    def array(name: str, axes: tuple[str, ...], least: int, most: int) -> Ints:
        shape, values = tuple(size[axis] for axis in axes), arrays[name]
        if len(values) != math.prod(shape):
            raise InputError(
                f"{name}: it has {counted(len(values), 'number')}; "
                f"give {math.prod(shape):,}, for {' x '.join(axes)}"
            )
        return _whole(name, values, least, most).reshape(shape)

    site_of = array("site_of", ("periods", "products", "zones"), NONE, size["sites"] - 1)
    records = _records(arrays, "splits", SPLIT.names or ())
    splits = np.empty(len(records), SPLIT)
    for column, name in enumerate(("period", "product", "zone", "site")):
        least, most = NONE if name == "site" else 0, size[f"{name}s"] - 1
        splits[name] = _whole(f"splits, {name}", records[:, column], least, most)
    splits["share"] = records[:, -1]

    serves = np.zeros((size["periods"], size["products"], size["sites"] + 1), bool)  # And NONE.
    np.put_along_axis(serves, site_of, True, axis=2)
    serves[splits["period"], splits["product"], splits["site"]] = True
    serves = serves[..., :NONE]
    is_open = array("is_open", ("sites",), 0, 1) if "is_open" in arrays else serves.any(axis=(0, 1))
    supplier_of: Ints | int = 0
    if "supplier_of" in arrays:
        axes = "periods", "products", "sites"
        supplier_of = array("supplier_of", axes, NONE, size["suppliers"] - 1)
    elif size["suppliers"] > 1:
        raise InputError("supplier_of: missing; with several suppliers, give each site's")
    kept = 1 + len(instance.scenarios)  # A design holds no assignments for a sample's worst case.
    supplier_of = np.where(serves, supplier_of, NONE)[:kept]
    splits = splits[splits["period"] < kept]
    return Design(instance, is_open.astype(bool), site_of[:kept], supplier_of, splits)


def _whole(name: str, values: Floats, least: int, most: int) -> Ints:
    wrong = ~((values >= least) & (values <= most) & (values == values.round()))
    if wrong.any():
        raise InputError(
            f"{name}, number {wrong.argmax() + 1}: {values[wrong][0]:.12g} is not allowed; "
            f"give whole numbers from {least} to {most}" + ", and -1 for none" * (least == NONE)
        )
    return values.astype(np.int64)
