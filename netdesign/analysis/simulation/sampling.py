"""The demands and lead times of a stock point."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.analysis.simulation.kernels import Draws
from netdesign.analysis.simulation.settings import SimulationSettings
from netdesign.analysis.simulation.stock_points import StockPoint
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats
from netdesign.problem.messages import quoted

#: The years are shared among this many independent runs.
REPLICATIONS = 20
#: The streams of random numbers. What is tuned on the one is judged on the other.
JUDGING, TUNING = range(2)
#: The most days of a stock point, warm-up included. Each takes about 50 bytes.
MAX_DAYS = 20_000_000
#: A warm-up lasts the mean lead time, this many of its spreads and order cycles, and some days.
_WARM_SPREADS, _WARM_CYCLES, _WARM_DAYS = 8, 5, 30
#: This share of the largest quantity at hand is a rounding error.
_ROUNDING = 1e-9
#: NumPy draws no Poisson number with a larger mean, and a float would not hold it.
_LARGEST_POISSON = 1e15
#: A law is listed on at most so many points, as far as so many standard deviations and scales.
_GRID, _TAIL_SPREADS, _TAIL_SCALES = 2048, 10, 30
_BISECTIONS = 12


def measured_days(years: float, days_per_year: float) -> int:
    """Of one replication."""
    return math.ceil(min(years * days_per_year, 2 * MAX_DAYS) / REPLICATIONS)


def warm_up_days(point: StockPoint, measured: int) -> int:
    """Long enough for the first orders to arrive, and for the first position to be forgotten."""
    lead, std = point.lead_time, point.lead_time_std
    tail = max(std, std**2 / lead) if lead else 0.0  # A gamma's tail falls by e in std² / mean.
    cycles = min(_WARM_CYCLES * point.order_quantity / point.mean, measured)
    return math.ceil(lead + _WARM_SPREADS * tail + cycles) + _WARM_DAYS


def check_size(point: StockPoint, settings: SimulationSettings) -> None:
    """Refuse what would not fit in memory, or in a number."""
    measured = measured_days(settings.years, point.days_per_year)
    if REPLICATIONS * (measured + (warm_up := warm_up_days(point, measured))) > MAX_DAYS:
        if warm_up > 2 * measured:
            raise InputError(
                f"site {quoted(point.site)}: a lead time of {point.lead_time:g} ± "
                f"{point.lead_time_std:g} days is too long to simulate; check its unit"
            )
        raise InputError(
            f"years: {settings.years:g} years and their warm-up are more than {MAX_DAYS:,} days "
            "at a site; give fewer"
        )
    if settings.demand == "poisson" and point.mean > _LARGEST_POISSON:
        raise InputError(
            f"site {quoted(point.site)}: {point.mean:g} units a day are too many to count; "
            "choose gamma or normal demand"
        )


def draw(point: StockPoint, settings: SimulationSettings, stream: int = JUDGING) -> Draws:
    """The numbers depend on the seed and the stock point alone, not on the others or the policy."""
    seeds = np.random.SeedSequence(settings.seed, spawn_key=(*point.key, stream))
    for_demand, for_leads, for_start = map(np.random.default_rng, seeds.spawn(3))
    measured = measured_days(settings.years, point.days_per_year)
    warm_up = warm_up_days(point, measured)
    shape = REPLICATIONS, warm_up + measured
    return Draws(
        demand=demands(for_demand, settings.demand, point.mean, point.variance, shape),
        lead_time=lead_times(for_leads, point.lead_time, point.lead_time_std, shape),
        start=1 - for_start.random(REPLICATIONS),
        warm_up=warm_up,
        rounding=_ROUNDING * max(point.mean, point.reorder_point),
        whole=settings.demand == "poisson",
    )


def demands(
    rng: np.random.Generator, law: str, mean: float, variance: float, shape: tuple[int, ...]
) -> Floats:
    """A Poisson demand with a variance above its mean has a gamma rate: a negative binomial."""
    if law == "normal":
        return rng.normal(mean, math.sqrt(variance), shape)
    if law == "gamma":
        return _gamma(rng, mean, variance, shape)
    if variance - mean <= _ROUNDING * mean:
        return _poisson(rng, mean, shape)
    return rng.poisson(_gamma(rng, mean, variance - mean, shape)).astype(float)


def lead_times(
    rng: np.random.Generator, mean: float, std: float, shape: tuple[int, ...]
) -> NDArray[np.int32]:
    """Gamma lead times, rounded up or down at random to whole days, which keeps their mean."""
    days, chances = _lead_time_law(mean, std)
    return _shuffled(rng, days, chances, shape)


@functools.lru_cache(maxsize=1024)
def _lead_time_law(mean: float, std: float) -> tuple[NDArray[np.int32], Floats]:
    """Rounding a fraction f of a day adds f·(1 − f) to the variance, so the gamma has less."""
    low, high = max(std**2 - 0.25, 0.0), std**2
    for _ in range(_BISECTIONS if mean and high > mean % 1 * (1 - mean % 1) else 0):
        points, chances = _gamma_grid(mean, variance := (low + high) / 2)
        fraction = points % 1
        too_wide = variance + chances @ (fraction * (1 - fraction)) > std**2
        low, high = (low, variance) if too_wide else (variance, high)
    points, chances = _gamma_grid(mean, low)
    below, up = np.divmod(np.minimum(points, MAX_DAYS), 1)
    days, at = np.unique(np.append(below, below + 1).astype(np.int32), return_inverse=True)
    return days, np.bincount(at, np.append(chances * (1 - up), chances * up)).astype(float)


def _gamma_grid(mean: float, variance: float) -> tuple[Floats, Floats]:
    """A gamma law on points that are evenly spaced in their logarithm, and on 0 for the rest."""
    if not mean or variance <= (_ROUNDING * mean) ** 2:
        return np.array([float(mean)]), np.ones(1)
    shape = mean**2 / variance
    reach = _TAIL_SPREADS / math.sqrt(shape) + _TAIL_SCALES / shape
    logs = np.linspace(max(-reach, math.log(_ROUNDING)), math.log1p(reach), _GRID)
    points, chances = mean * np.exp(logs), np.exp(shape * (logs - np.expm1(logs)))
    chances *= mean / (chances @ points)
    return np.append(0, points), np.append(max(1 - chances.sum(), 0), chances)


def _poisson(rng: np.random.Generator, mean: float, shape: tuple[int, ...]) -> Floats:
    reach = _TAIL_SPREADS * math.sqrt(mean) + _TAIL_SCALES
    if reach > _GRID:
        return rng.poisson(mean, shape).astype(float)
    units = np.arange(max(math.floor(mean - reach), 0), mean + reach, dtype=float)
    logs = np.append(0, np.log(mean / units[1:]).cumsum())
    return _shuffled(rng, units, np.exp(logs - logs.max()), shape)


def _shuffled(
    rng: np.random.Generator, values: NDArray[Any], chances: Floats, shape: tuple[int, ...]
) -> NDArray[Any]:
    """Independent draws of `values`. To draw how often each comes, then the order, is quickest."""
    drawn = values.repeat(counts := rng.multinomial(math.prod(shape), chances / chances.sum()))
    if np.count_nonzero(counts) > 1:
        rng.shuffle(drawn)
    return drawn.reshape(shape)


def _gamma(
    rng: np.random.Generator, mean: float, variance: float, shape: tuple[int, ...]
) -> Floats:
    if variance <= (_ROUNDING * mean) ** 2:
        return np.full(shape, float(mean))
    return rng.gamma(mean**2 / variance, variance / mean, shape)
