"""A site's subproblem when the zones that pay do not all fit: a knapsack with stock costs.

The zones are taken or left in the order of their gain per unit of mean. Many partial sets are
extended at once, and those are dropped that a bound or another set beats.
"""

import math
import time

import numpy as np

from netdesign.problem.fields import Floats
from validation.independent.stages import chord, stock_cost

B, M, V = range(3)  # The columns of a zone's row, and of a set's sums.
_BATCH = 20_000
#: A set is dropped once its bound is within this share of all the gains.
_ROUNDING = 1e-14


def least_within(
    zones: Floats, factors: tuple[float, float, float], room: float, deadline: float
) -> tuple[float, float]:
    """Bounds on the least value of a set whose mean is at most `room`. Each zone has b < 0."""
    with np.errstate(divide="ignore"):
        ratios = np.sort(unsorted := zones[:, B] / zones[:, M])
    zones = zones[np.argsort(unsorted)]
    sums, slack = np.cumsum(np.vstack([np.zeros(3), zones]), axis=0), -_ROUNDING * zones[:, B].sum()
    spreads = np.divide(zones[:, V], zones[:, M], out=np.zeros(len(zones)), where=zones[:, M] > 0)
    cycle, demand, lead = factors

    def value(sets: Floats) -> Floats:
        return np.asarray(sets[:, B] + stock_cost(factors, sets[:, M], sets[:, V]))

    def bounds(sets: Floats, first: int) -> tuple[Floats, float]:
        """For each set with any of the zones from `first` on; and the best of some such sets."""
        _, m, v = sets.T
        free, spread = np.minimum(room - m, sums[-1, M] - sums[first, M]), spreads[first:].min()
        # Each further unit of mean adds at least this much stock cost, by the roots' chords.
        angle = np.arctan2(lead * m, demand * np.sqrt(v))
        slope = cycle * chord(m, m + free)[1] + lead * np.sin(angle)
        slope += demand * np.cos(angle) * spread * chord(v, v + spread * free)[1]
        # The rest is Dantzig's bound: whole zones while they pay and fit, then part of one.
        paying = np.maximum(first, np.searchsorted(ratios, -slope))
        fitting = np.searchsorted(sums[:, M], sums[first, M] + (room - m), "right") - 1
        added = sums[np.minimum(paying, fitting)] - sums[first]
        rate = np.where(fitting < paying, ratios[np.minimum(fitting, len(zones) - 1)] + slope, 0)
        gain = added[:, B] + slope * added[:, M] + rate * (room - m - added[:, M])
        filled = (sets + added)[m + added[:, M] <= room]
        return value(sets) + gain, value(filled).min(initial=0)

    root, best = bounds(np.zeros((1, 3)), 0)
    batches, low = [(float(root[0]), 0, np.zeros((1, 3)))], math.inf
    while batches and time.monotonic() < deadline:
        _, zone, sets = batches.pop()
        sets = np.vstack([sets, sets + zones[zone]])
        sets = _undominated(sets[sets[:, M] <= room], demand)
        best = min(best, value(sets).min())
        if zone + 1 < len(zones):
            floors, filled = bounds(sets, zone + 1)
            best = min(best, filled)
            promising = floors < best - slack
            low = min(low, floors[~promising].min(initial=math.inf))
            order = np.flatnonzero(promising)[np.argsort(floors[promising])]
            for start in reversed(range(0, len(order), _BATCH)):
                batches.append((floors[order[start]], zone + 1, sets[order[start:][:_BATCH]]))
    return float(min([low, best, *(floor for floor, _, _ in batches)])), float(best)


def _undominated(sets: Floats, demand: float) -> Floats:
    """A set is beaten by a smaller one that gains more, even after paying for all its variance."""
    sets = sets[np.lexsort([sets[:, B], sets[:, M]])]
    rival = np.minimum.accumulate(sets[:, B] + demand * np.sqrt(sets[:, V]))
    return np.asarray(sets[np.append(True, sets[1:, B] < rival[:-1])])
