"""What a check found, and when two sums of money count as equal."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from netdesign.problem.fields import compact
from netdesign.problem.instance import Instance
from netdesign.problem.messages import counted
from netdesign.reports.sections import CheckLine

Verdict = Literal["passed", "failed", "inconclusive"]
#: Of the commands. A script can tell an inconclusive check from a failure, and from a pass.
EXIT_STATUS: dict[Verdict, int] = {"passed": 0, "failed": 1, "inconclusive": 3}

#: Relative tolerances: for plain arithmetic, and for what comes from an LP, MILP or conic solver.
ROUNDING, SOLVER = 1e-9, 1e-6
#: A typical cost is taken from the lanes of about so many sites and zones.
_SAMPLED = 300


@dataclass(frozen=True)
class Finding:
    """The verdict of one check on one method, and the reason in words.

    `check` is "run", "feasibility", "cost", "bound", "history", "status", "proof", "root LP",
    "multipliers", "optimum", "agreement", "scenarios", "breakdown", "stock policies" or
    "utilisation".
    """

    method: str
    check: str
    verdict: Verdict
    message: str


class Checked(ABC):
    """The outcome of some checks. It is true only if they passed, so a bare `assert` can fail."""

    @property
    @abstractmethod
    def verdict(self) -> Verdict:
        """One of "passed", "failed" and "inconclusive"."""

    @property
    def passed(self) -> bool:
        """Whether the verdict is "passed"."""
        return self.verdict == "passed"

    def __bool__(self) -> bool:
        return self.passed


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """Failed if any check failed; else inconclusive if any is, or if there is none."""
    found = set(verdicts)
    if "failed" in found:
        return "failed"
    return "passed" if found == {"passed"} else "inconclusive"


def exceeds(instance: Instance, value: float, limit: float, tolerance: float = ROUNDING) -> bool:
    """Whether `value` is above `limit` by more than a share of it. NaN is above everything.

    A limit of 0 has no share, so the instance's typical cost stands in: no verdict then depends
    on the currency.
    """
    return not value <= limit + tolerance * (abs(limit) or _typical_cost(instance))


def _typical_cost(instance: Instance) -> float:
    demand = instance.days_per_year * instance.demand_mean.mean()
    sizes = len(instance.products), len(instance.sites), len(instance.zones)
    some = np.ix_(*(range(0, size, 1 + size // _SAMPLED) for size in sizes))
    rates = instance.lane_cost(*some), instance.supply_cost, instance.unserved_cost
    costs = [instance.fixed_cost, instance.holding_cost, instance.order_cost]
    costs += [demand * instance.handling_cost]
    costs += [demand * compact(rate)[np.isfinite(compact(rate))] for rate in rates]
    return max((float(np.median(c[c > 0])) for c in costs if (c > 0).any()), default=0.0)


def excess(cost: float, optimum: float) -> float:
    """(cost − optimum) / optimum, with rounding noise as 0.

    >>> excess(30, 10), excess(0, 0), excess(5, 0)
    (2.0, 0.0, inf)
    """
    if abs(cost - optimum) <= ROUNDING * optimum:
        return 0.0
    return (cost - optimum) / optimum if optimum else math.inf


def money(value: float) -> str:
    """An amount with enough digits to show any difference that fails a check.

    >>> money(98631921.41), money(0.000125)
    ('98,631,921.41', '0.000125')
    """
    return f"{value:,.11g}"


def finding_lines(findings: Iterable[Finding]) -> list[str]:
    """A line for each finding, with its verdict first."""
    return [CheckLine.of(f.verdict, f"{f.method}: {f.message}") for f in findings]


def size_of(instance: Instance) -> str:
    """As in "5 zones, 3 sites"."""
    nouns = ("zone", "site", "supplier", "product", "scenario")
    counts = {noun: len(getattr(instance, f"{noun}s")) for noun in nouns}
    shown = {"zone": 1, "site": 1, "supplier": 2, "product": 2, "scenario": 1}
    return ", ".join(counted(n, noun) for noun, n in counts.items() if n >= shown[noun])
