"""A design to start from, in any of its forms, and matched by name to the instance at hand."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from netdesign.problem.arguments import kind_of
from netdesign.problem.assignment import NONE, Assignment, Assignments, as_rows
from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Ints
from netdesign.problem.instance import Instance
from netdesign.problem.messages import quoted, suggestion
from netdesign.problem.result import Result

#: An earlier result or design, who serves whom, or the names of the open sites.
Start = Result | Design | Assignments | Iterable[str]


def earlier_result(given: Start | None, instance: Instance) -> Result | None:
    """The start as a result. Assignments and names are of `instance`, with explicit scenarios."""
    if given is None or isinstance(given, Result):
        return given
    design = given if isinstance(given, Design) else _design(given, instance)
    return Result(instance=design.instance, method="given", stopped_by="converged", design=design)


def start_design(given: Start | None, instance: Instance) -> Design | None:
    """The start's design, if it has one, `matched` to `instance`."""
    earlier = earlier_result(given, instance)
    return matched(earlier.design, instance) if earlier and earlier.design else None


def _design(given: Any, instance: Instance) -> Design:
    if isinstance(given, str | os.PathLike):
        cure = "read a solution file with netdesign.load_result first, or give names as a list"
        raise InputError(f"warm_start: {kind_of(given)} is not allowed; {cure}")
    entries = list(as_rows(given)) if isinstance(given, Iterable) else [given]
    if isinstance(given, Mapping) or all(isinstance(entry, Assignment) for entry in entries):
        if any(row.supplier is None and row.site is not None for row in entries):
            entries = [row._replace(supplier=instance.suppliers[0]) for row in entries]
        try:
            return Design.from_assignments(instance, entries)
        except InputError as error:
            raise InputError(*(f"warm_start, {problem}" for problem in error.problems)) from None
    if not all(isinstance(entry, str) for entry in entries):
        raise InputError(
            f"warm_start: {kind_of(given)} is not allowed; give a Result or a Design, "
            "a {zone: site} mapping, or the names of the open sites"
        )
    names: list[str] = list(map(str, entries))
    for name in set(names).difference(instance.sites):
        close = suggestion(name, instance.sites)
        raise InputError(f"warm_start: {quoted(name)} is not a known site{close}; correct it")
    return Design.from_assignments(instance, [], names)


def matched(earlier: Design, instance: Instance) -> Design:
    """An earlier design's decisions for `instance`, with NONE for what it lacks or has lost.

    A new period or product is served as the first was, and a split zone from its main site.
    """
    before = earlier.instance
    period = np.maximum(period_positions(instance, before), 0)
    product = np.maximum(positions(instance.products, before.products), 0)

    def choices(decided: Ints, by: str, among: str) -> Ints:
        at = positions(getattr(instance, by), getattr(before, by))
        now = np.append(positions(getattr(before, among), getattr(instance, among)), NONE)
        return np.where(at == NONE, NONE, now[decided[np.ix_(period, product, at)]])

    return Design(
        instance,
        np.isin(instance.sites, earlier.open_sites),
        choices(earlier.site_of, "zones", "sites"),
        choices(earlier.supplier_of, "sites", "suppliers"),
    )


def period_positions(instance: Instance, before: Instance) -> Ints:
    """For each period of `instance`, its position in `before`, or NONE."""
    names, known = ([None, *(s.name for s in each.scenarios)] for each in (instance, before))
    return positions(names, known)


def positions(names: Sequence[str | None], known: Sequence[str | None]) -> Ints:
    """For each name, its position among the `known`, or NONE."""
    position = {name: number for number, name in enumerate(known)}
    return np.array([position.get(name, NONE) for name in names])
