"""The few statistics that the studies need."""

import math
from collections.abc import Iterable, Sequence
from statistics import geometric_mean, median
from typing import NamedTuple

import numpy as np

_COCHRAN, _BISECTIONS = 25, 60


class Estimate(NamedTuple):
    """A mean, and how far a one-sided confidence limit lies from it."""

    mean: float
    margin: float


def estimate(
    values: Sequence[float], weights: Sequence[float], draws: float | None, level: float
) -> Estimate:
    """Student's estimate from `draws` draws, of which equal ones are merged into `weights`.

    Without `draws` the weights are true probabilities, and the mean is exact.
    """
    mean = float(np.average(values, weights=weights))
    if draws is None:
        return Estimate(mean, 0.0)
    if draws < 2:
        return Estimate(mean, math.inf)
    spread = float(np.average((np.array(values) - mean) ** 2, weights=weights))
    return Estimate(mean, t_quantile(level, round(draws) - 1) * math.sqrt(spread / (draws - 1)))


def too_skewed(values: Sequence[float], weights: Sequence[float], draws: float) -> bool:
    """Whether Student's estimate is doubtful: Cochran's rule asks for 25 x skewness² draws.

    Draws that are all alike are doubtful too, as they may have missed all that is rare.

    Examples
    --------
    >>> too_skewed([0, 9], [0.98, 0.02], 100), too_skewed([0, 9], [0.98, 0.02], 10_000)
    (True, False)
    """
    centred = np.array(values) - np.average(values, weights=weights)
    second, third = (float(np.average(centred**n, weights=weights)) for n in (2, 3))
    return min(values) == max(values) or draws * second**3 < _COCHRAN * third**2


def t_quantile(level: float, freedom: int) -> float:
    """The quantile of Student's distribution, for a `level` from 0.5 up to 1.

    With t = sqrt(freedom)·tan θ, the chance of |T| < t is a finite series in cos θ.

    Examples
    --------
    >>> round(t_quantile(0.975, 9), 3)
    2.262
    """
    odd, low, high = freedom % 2, 0.0, math.pi / 2
    powers = np.arange(odd, freedom - 1, 2)
    factors = np.cumprod(np.where(powers > 1, (powers - 1) / np.maximum(powers, 1), 1.0))
    for _ in range(_BISECTIONS):
        angle = (low + high) / 2
        inside = math.sin(angle) * float(factors @ math.cos(angle) ** powers)
        if odd:
            inside = 2 / math.pi * (angle + inside)
        low, high = (angle, high) if inside < 2 * level - 1 else (low, angle)
    return math.sqrt(freedom) * math.tan(high)


def sign_test(wins: int, losses: int) -> float:
    """The chance of a split at least this uneven, either way, if wins and losses were as likely.

    Examples
    --------
    >>> sign_test(5, 0)
    0.0625
    """
    tail = sum(math.comb(wins + losses, n) for n in range(min(wins, losses) + 1))
    return min(1.0, 2 * tail / (1 << (wins + losses)))


def geometric_ratio(pairs: Iterable[tuple[float | None, float | None]]) -> float | None:
    """The geometric mean of first / second, over the pairs in which both are known and not 0.

    Examples
    --------
    >>> round(geometric_ratio([(2, 1), (24, 3), (None, 5)]), 9)
    4.0
    """
    ratios = [first / second for first, second in pairs if first and second]
    return geometric_mean(ratios) if ratios else None


def known(values: Iterable[float | None]) -> list[float]:
    """The values that are not None."""
    return [value for value in values if value is not None]


def middle(values: Iterable[float | None]) -> float | None:
    """The median of the known values, if there are any."""
    found = known(values)
    return median(found) if found else None


def largest(values: Iterable[float | None]) -> float | None:
    """The largest of the known values, if there are any."""
    return max(known(values), default=None)
