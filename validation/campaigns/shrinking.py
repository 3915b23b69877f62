"""Cut a failing instance down to one that can be worked through by hand.

The idea is that of delta debugging (Zeller and Hildebrandt, 2002).
"""

import dataclasses
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats
from netdesign.problem.instance import FIELDS, Instance
from validation.campaigns.perturbations import AMOUNTS, CAPACITIES, MONEY, Changes, without
from validation.jobs import fingerprint

_GEOGRAPHY = [name for name in FIELDS if name.endswith(("_rate", "_distance", "_coordinates"))]
_SETTINGS: Changes = {
    "status": "candidate",
    "min_sites": None,
    "max_sites": None,
    "max_distance": None,
    "distance_rounding": "none",
    "site_group": (),
    "split_demand": False,
    "sampled": False,
    "outage_accounting": "added",
    "days_per_year": 250,
    "outage_days_per_year": 150,
}
_NO_OUTAGES = {
    "scenarios": (),
    "sampled": False,
    "site_availability": 1,
    "supplier_availability": 1,
}


def shrink(instance: Instance, fails: Callable[[Instance], bool]) -> Instance:
    """A simpler instance that still fails, and that stops failing with any one more step.

    A step drops a zone, site, supplier, product or scenario, or drops a rule or a cost term, or
    makes a field's numbers equal, 1 or round. None brings in a feature that the instance lacked.
    """
    tried = {fingerprint(instance)}
    while True:
        before = instance
        for steps in (_smaller, _plainer, partial(_rounder, digits=1), partial(_rounder, digits=2)):
            waiting = steps(instance)
            while changes := next(waiting, None):
                try:
                    simpler = instance.replace(**changes)
                except InputError:  # The field that went is needed by another.
                    continue
                if (key := fingerprint(simpler)) not in tried:
                    tried.add(key)
                    if fails(simpler):
                        instance, waiting = simpler, steps(simpler)
        if instance is before:
            return instance


def _smaller(instance: Instance) -> Iterator[Changes]:
    scenarios = instance.scenarios
    if scenarios:
        yield _NO_OUTAGES
    for axis in ("product", "supplier", "zone", "site"):
        count = len(getattr(instance, f"{axis}s"))
        for position in reversed(range(count if count > 1 else 0)):
            yield (changes := without(instance, axis, position))
            if instance.has_capacities and axis in ("product", "zone"):
                yield _in_proportion(instance, changes)
    for gone in scenarios:
        kept = [scenario for scenario in scenarios if scenario is not gone]
        if total := sum(scenario.probability for scenario in kept):
            shares = [dataclasses.replace(s, probability=s.probability / total) for s in kept]
            yield {"scenarios": shares}


def _in_proportion(instance: Instance, changes: Changes) -> Changes:
    """With the capacities cut as the load is, since they might no longer bind."""
    sizes = changes.get("unit_size", instance.unit_size)
    before = (instance.unit_size @ instance.demand_mean).sum()
    share = (sizes @ changes.get("demand_mean", instance.demand_mean)).sum() / (before or 1)
    return changes | {name: getattr(instance, name) * (share or 1) for name in CAPACITIES}


def _plainer(instance: Instance) -> Iterator[Changes]:
    priced = {
        "outbound_cost": instance.delivery_cost,
        "inbound_cost": instance.inbound_transport_cost,
    }
    plain = {"geographic": False, "distance_rounding": "none", "max_distance": None}
    yield dict.fromkeys(_GEOGRAPHY) | priced | plain
    for name, default in _SETTINGS.items():
        yield {name: default}
    if instance.has_capacities:
        yield _in_proportion(instance, {"unit_size": np.ones(len(instance.products))})
    for name, field in FIELDS.items():
        # With a sample, an availability is what makes its scenarios possible.
        if name.endswith("availability") and instance.sampled:
            continue
        values = getattr(instance, name)
        if name != "demand_mean":
            yield {name: 0 if name in ("fixed_cost", "outbound_cost") else field.default}
        if np.isfinite(values).any() and not name.endswith("coordinates"):
            yield {name: values[np.isfinite(values)].max()}
        if name in (*MONEY, *AMOUNTS, *CAPACITIES):
            yield {name: np.where(np.isfinite(values) & (values > 0), 1, values)}


def _rounder(instance: Instance, digits: int) -> Iterator[Changes]:
    for name in FIELDS:
        if not name.endswith(("availability", "service_level")):
            yield {name: _rounded(getattr(instance, name), digits)}


def _rounded(values: Floats, digits: int) -> Floats:
    return np.reshape([float(f"{value:.{digits}g}") for value in values.flat], values.shape)
