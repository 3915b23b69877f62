"""Stock costs made linear, for the searches that propose sites."""

from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Floats
from netdesign.solver.arrays import Records, Stages


class Tangents(NamedTuple):
    """By site and stage: supply and stock as constant + per_mean·m + per_variance·v."""

    constant: Floats
    per_mean: Floats  # Infinite where the site cannot work.
    per_variance: Floats


def tangents(stages: Stages, loads: Records) -> Tangents:
    """Each site's tangent, with its best supplier.

    The tangent touches at the site's load or, if it has none, at the mean load of those that do.
    """
    busy, sources = loads["zones"] > 0, stages.sources
    mean, variance = (
        np.where(busy, loads[name], loads[name].sum(axis=0) / np.maximum(busy.sum(axis=0), 1))[
            ..., None
        ]
        for name in ("mean", "variance")
    )
    cycle = sources["cycle"] * np.sqrt(mean)
    safety = np.sqrt(sources["demand_risk"] * variance + sources["lead_risk"] * mean**2)
    works = sources["supply"] < np.inf
    supply, by_mean, by_safety = (
        np.where(works, sources["supply"], 0),
        _inverse(mean),
        _inverse(safety),
    )
    best = np.where(works, supply * mean + cycle + safety, np.inf).argmin(axis=2, keepdims=True)
    per_mean = supply + cycle * by_mean / 2 + sources["lead_risk"] * mean * by_safety
    per_variance = sources["demand_risk"] * by_safety / 2
    constant = np.where(works, cycle / 2 + per_variance * variance, 0)
    first, second, third = (
        np.take_along_axis(values, best, 2)[..., 0]
        for values in (constant, np.where(works, per_mean, np.inf), per_variance)
    )
    return Tangents(first, second, third)


def _inverse(values: Floats) -> Floats:
    return 1 / np.where(values > 0, values, np.inf)
