"""Quick bounds on a site's subproblem where it has thousands of zones, each of little weight."""

import math

import numpy as np

from netdesign.problem.fields import Floats
from validation.independent.stages import chord, stock_cost

Factors = tuple[float, float, float]

#: Of a sum, relative to its terms.
_ROUNDING = 1e-14
#: An interval is closed once its bound is within this share of the zones' gains of the best value.
_NEAR = 2e-6
#: The intervals at first, and the most times that they are halved, while they are at most so many.
_FIRST, _HALVINGS, _MOST = 4, 12, 64


def rough_bound(zones: Floats, factors: Factors) -> float:
    """A bound on any set or shares, by one sort. `zones` has rows (b, m, v), and each b is below 0.

    For any angle, √(a² + c²) ≥ a·cos + c·sin, and √v is at least its chord. What is left is concave
    in m, so the best zones by b / m give its least.
    """
    (gain, m, v), (cycle, demand, lead) = zones.T, factors
    angle = math.atan2(lead * m.sum(), demand * math.sqrt(v.sum()))
    b = gain + lead * math.sin(angle) * m
    b = b + demand * math.cos(angle) * v / (math.sqrt(v[b < 0].sum()) or math.inf)
    paying = np.flatnonzero(b < 0)
    order = paying[np.argsort(m[paying] / -b[paying])]
    values = b[order].cumsum() + cycle * np.sqrt(m[order].cumsum())
    return float(values.min(initial=0) + _ROUNDING * gain.sum())


def near_bound(zones: Floats, factors: Factors) -> tuple[float, tuple[float, float, float]]:
    """A closer bound, and the value, the mean and the variance of the best set found.

    Each interval of m has an angle of its own, and the chord of √m. That leaves the one root √v,
    whose least over all sets one sort finds. An interval whose bound is too low is halved.
    """
    (cycle, demand, lead), (gains, most, all_v) = factors, zones.sum(axis=0)
    ends = np.linspace(0, math.sqrt(most), _FIRST + 1) ** 2
    low, high, dispersion = ends[:-1], ends[1:], np.full(_FIRST, all_v / (most or 1))
    best, closed, b, m, v = (0.0, 0.0, 0.0), 0.0, *np.ascontiguousarray(zones.T)
    for _ in range(_HALVINGS):
        middle = ((np.sqrt(low) + np.sqrt(high)) / 2) ** 2
        angle = np.arctan2(lead * middle, demand * np.sqrt(dispersion * middle))
        start, slope = chord(low, high)
        per_mean = (cycle * slope + lead * np.sin(angle))[:, None]
        linear = b + per_mean * m
        order = np.argsort(
            np.divide(v, -linear, out=np.full(linear.shape, np.inf), where=linear < 0)
        )
        order = order[:, : 1 + (linear < 0).sum(axis=1).max()]
        sum_b, sum_m, sum_v = (each[order].cumsum(axis=1) for each in (b, m, v))
        relaxed = sum_b + per_mean * sum_m + (demand * np.cos(angle))[:, None] * np.sqrt(sum_v)
        at = np.arange(len(low)), relaxed.argmin(axis=1)
        bounds = cycle * start + np.minimum(relaxed[at], 0) + _ROUNDING * gains
        found = sum_b[at] + stock_cost(factors, sum_m[at], sum_v[at]), sum_m[at], sum_v[at]
        best = min(best, *zip(*(each.tolist() for each in found), strict=True))
        kept = bounds < best[0] + _NEAR * gains
        closed = min(closed, bounds[~kept].min(initial=0))
        if not 0 < kept.sum() <= _MOST:
            break
        dispersion = np.tile((sum_v[at] / np.where(sum_m[at] > 0, sum_m[at], np.inf))[kept], 2)
        low, high = np.append(low[kept], middle[kept]), np.append(middle[kept], high[kept])
    return float(min(closed, bounds.min())), best
