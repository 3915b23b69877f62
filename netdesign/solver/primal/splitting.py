"""The repair under split demand: linear programmes on tangents of the stock costs."""

import math

import numpy as np

from netdesign.problem.fields import Bools, Floats
from netdesign.problem.monitor import Monitor
from netdesign.solver.arrays import Records, Stages
from netdesign.solver.primal.flows import MEAN, VARIANCE, FlowProgramme, Solved
from netdesign.solver.stages import single_part

#: A row first has arcs from so many of its nearest open sites, and from all if those will not do.
_NEAREST = 8
#: The most times that the tangents move to the latest loads.
_TANGENTS = 4
#: An idle post's tangent touches at this share of the mean load.
_IDLE_LOAD = 0.3


def split_design(stages: Stages, is_open: Bools, monitor: Monitor) -> tuple[float, Records, int]:
    """Shares for these sites: their cost or infinity, the parts of the zones, and the work done."""
    assert stages.limits
    total, parts, work = float(stages.fixed[is_open].sum()), [], 0
    for period in range(len(stages.limits.need)):
        for most in (_NEAREST, None) if is_open.sum() > _NEAREST else (None,):
            flows = FlowProgramme(single_part(stages, period), is_open, monitor, most)
            cost, best = descend(flows, np.ones(len(flows.site), bool), 0 * flows.totals)
            work += flows.work
            if best.shares is not None:
                break
        else:
            return math.inf, flows.parts(np.zeros(0)), work
        parts.append(flows.parts(best.shares))
        parts[-1]["stage"] += period * stages.limits.products
        total += cost
    return total, np.concatenate(parts), work


def descend(flows: FlowProgramme, allowed: Bools, loads: Floats) -> tuple[float, Solved]:
    """From these loads, solve on their tangents again and again, with one supplier to a site."""
    least, best, allowed = math.inf, Solved(-math.inf), allowed.copy()
    for _ in range(_TANGENTS if flows.has_stock else 1):
        slopes = _tangents(flows, loads)
        solved = flows.solve(slopes, allowed)
        while solved.shares is not None and (post := flows.mixed(solved.loads)) is not None:
            allowed[flows.cell == flows.cell[post]], allowed[post] = False, True
            solved = flows.solve(slopes, allowed)
        if not (cost := flows.true_cost(solved)) < least:
            break
        least, best, loads = cost, solved, solved.loads
    return least, best


def _tangents(flows: FlowProgramme, loads: Floats) -> Floats:
    """By post: the slopes of its stock cost in m and v."""
    sources, demand = flows.sources, flows.stages.demand
    usual = np.c_[demand["mean"].sum(axis=1), demand["variance"].sum(axis=1)][flows.stage]
    usual *= (_IDLE_LOAD if loads.any() else 1) / max(len(set(flows.site)), 1)
    at = np.where(loads > 0, loads, usual)
    root = np.sqrt(at[:, MEAN])
    safety = np.sqrt(sources["demand_risk"] * at[:, VARIANCE] + sources["lead_risk"] * root**4)
    by_root, by_safety = (1 / np.where(each > 0, each, np.inf) for each in (root, safety))
    per_mean = sources["cycle"] * by_root / 2 + sources["lead_risk"] * at[:, MEAN] * by_safety
    return np.column_stack([per_mean, sources["demand_risk"] * by_safety / 2])
