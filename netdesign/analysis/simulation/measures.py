"""From the sums of independent replications to means with confidence intervals."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.analysis.simulation.kernels import CYCLES, DEMAND, STOCKOUTS, UNMET
from netdesign.problem.fields import Floats

#: Student's quantiles for the 19 degrees of freedom of `REPLICATIONS`: 97.5% and 95%.
TWO_SIDED, ONE_SIDED = 2.093024, 1.729133
#: The rule of three: what never happened in n trials has a chance of at most 3 / n, at 95%.
_UNSEEN = 3
#: For each measure of service, the sums whose ratio it falls short of 1 by.
_SHORTFALLS = {"fill_rate": (UNMET, DEMAND), "cycle_service": (STOCKOUTS, CYCLES)}


class Measured(NamedTuple):
    """A simulated mean, and its 95% confidence interval."""

    mean: float
    low: float
    high: float

    @property
    def margin(self) -> float:
        """The farther end's distance from the mean."""
        return max(self.mean - self.low, self.high - self.mean)


def average(values: Floats, least: float = 0.0) -> Measured:
    """Of one value for each replication, which cannot be below `least`."""
    mean, margin = float(values.mean()), TWO_SIDED * _standard_error(values)
    return Measured(mean, max(mean - margin, least), mean + margin)


def service(sums: Floats, measure: str, quantile: float = TWO_SIDED) -> Measured:
    """The fill rate or the cycle service: a ratio of sums, with its error by the delta method."""
    failed, tried = (sums[:, slot] for slot in _SHORTFALLS[measure])
    if tried.sum() <= 0:
        return Measured(1.0, 0.0, 1.0)
    shortfall = float(failed.sum() / tried.sum())
    margin = quantile * _standard_error(failed - shortfall * tried) / float(tried.mean())
    if not sums[:, STOCKOUTS].any():
        margin = max(margin, _UNSEEN / max(float(sums[:, CYCLES].sum()), 1.0))
    mean, low, high = np.clip(1 - shortfall + np.array([0, -margin, margin]), 0, 1).tolist()
    return Measured(mean, low, high)


def _standard_error(values: Floats) -> float:
    return float(values.std(ddof=1)) / math.sqrt(len(values))
