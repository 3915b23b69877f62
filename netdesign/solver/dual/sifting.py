"""Sifting: the root's ascent works on the few sites that matter, and all are priced now and then.

The name is that of Bixby, Gregory, Lustig, Marsten and Shanno (Operations Research 40(5), 1992).
The ascent takes a site that is *asleep* as closed, so its own values bound nothing. Only `audit`
gives a bound, from a value for every site that is exact or too low.
"""

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import CLOSED, FREE, Records, Stages, Statuses
from netdesign.solver.dual.kernels.roots import ROUNDING
from netdesign.solver.dual.kernels.screening import SCREEN, sum_paying, total_value
from netdesign.solver.dual.relaxation import Relaxation

#: Sifting pays from so many free sites on, if at most one in so many of them may open.
_MANY_SITES, _ONE_IN = 500, 8
#: A site wakes if it lacks less than the first share of its earnings to open, and falls asleep
#: once it lacks more than the second.
_WAKING, _SLEEPING = 0.01, 0.03
#: One that has woken so often stays awake, so that the sifting cannot go round in a circle.
_RESTLESS = 2
#: An audit wakes at most so many sites for each that is open, plus so many.
_WOKEN_EACH, _WOKEN = 4, 50
#: Sleeping sites are priced exactly in groups of about this many lanes,
_LANES_AT_ONCE = 2_000_000
#: and to within this share of their mean earnings.
_SLACK = 1e-3


def is_worth_sifting(stages: Stages, rules: Statuses) -> bool:
    """Whether most sites are likely to stay closed, and are many."""
    free = int(np.count_nonzero(rules == FREE))
    most = stages.max_sites if stages.max_sites < len(rules) else stages.min_sites
    return free >= max(_MANY_SITES, _ONE_IN * most)


def first_awake(rules: Statuses, design: Bools) -> Bools:
    """The sites of a design, and a sample of the others."""
    awake = design.copy()
    awake[np.flatnonzero(rules == FREE)[::_ONE_IN]] = True
    return awake


class Sifting:
    """Sets the statuses of a relaxation's sites. Those of a feasible design must stay awake."""

    def __init__(self, relaxation: Relaxation, rules: Statuses, awake: Bools) -> None:
        self._relaxation, self._rules = relaxation, rules
        self._pricer: Relaxation | None = None
        self._lacking, self._wakings = np.zeros(len(rules)), np.zeros(len(rules), int)
        self._wake(awake)

    @property
    def status(self) -> Statuses:
        """The rules, with the sleeping sites closed."""
        return self._relaxation.dual.sites["status"].copy()

    def audit(self, whole: bool = False) -> tuple[float, Floats]:
        """L over all sites at the latest multipliers, and those. Each site is left its value.

        Unless it is to be `whole`, exact pricing ends once it has found enough sites to wake.
        """
        relaxation = self._relaxation
        dual, state = relaxation.dual, relaxation.state
        multipliers = np.append(dual.prices["multiplier"], relaxation.sides["multiplier"])
        status, values = self.status, dual.sites["value"]
        asleep = status != self._rules
        floors, earnings, lanes = self._screen(multipliers)
        values[asleep] = floors[asleep]
        hurdle = dual.sites["hurdle"] - min(state["count_multiplier"], state["count_high"])
        unsure = np.flatnonzero(asleep & (values < hurdle + _WAKING * earnings))
        unsure = unsure[np.argsort(values[unsure], kind="stable")]
        groups = np.split(
            unsure, np.flatnonzero(np.diff(lanes[unsure].cumsum() // _LANES_AT_ONCE)) + 1
        )
        paying = 0
        for sites in groups if len(unsure) and not relaxation.stages.additive else ():
            exact = self._price(sites, multipliers, _SLACK * earnings[sites].mean())
            values[sites] = np.maximum(values[sites], exact)
            paying += int((values[sites] < hurdle[sites]).sum())
            if paying >= self._most_woken() and not whole:
                break
        self._lacking = np.divide(
            values - hurdle, earnings, out=np.where(values < hurdle, -1.0, 1.0), where=earnings > 0
        )
        dual.sites["status"] = self._rules
        state["bound"] = state["value"] = total_value(relaxation.stages, dual)
        dual.sites["status"] = status
        return float(state["bound"]), multipliers

    def renew(self, design: Bools) -> bool:
        """After an audit, wake and put to sleep. Return whether any that woke would open."""
        lacking, sites = self._lacking, self._relaxation.dual.sites
        awake = sites["status"] == self._rules
        waking = np.flatnonzero(~awake & (lacking < _WAKING))
        waking, half = waking[np.argsort(lacking[waking], kind="stable")], self._most_woken() // 2
        # The most eager sites crowd in a few places, so some are taken from all down the list.
        waking = np.append(waking[:half], waking[half :: 1 + max(len(waking) - half, 0) // half])
        awake &= (lacking < _SLEEPING) | (sites["openness"] > 0) | (self._wakings >= _RESTLESS)
        awake[waking] = True
        self._wakings[waking] += 1
        self._wake(awake | design)
        return bool((lacking[waking] < 0).any())

    def _most_woken(self) -> int:
        return int(_WOKEN + _WOKEN_EACH * self._relaxation.dual.sites["openness"].sum())

    def _wake(self, awake: Bools) -> None:
        status = np.where((self._rules == FREE) & ~awake, CLOSED, self._rules)
        self._relaxation.state["stale"] |= (status != self.status).any()
        self._relaxation.dual.sites["status"] = status

    def _screen(self, multipliers: Floats) -> tuple[Floats, Floats, Floats]:
        """By site: a bound below its value, what its lanes earn, and how many of them earn it.

        At any tilt, stock costs at least e·m + A·√m + B·√v: see `kernels.subproblem`. A best set
        holds only zones that pay at the roots' slopes for all that earn, and up to the sums of
        those the roots are at least their chords. A limit on the site could only add to this.
        """
        stages, sides = self._relaxation.stages, self._relaxation.dual.sides
        premium, rent = stages.premium.T, 0.0
        if sides:
            rent = (sides.sites["multiplier"] * sides.sites["capacity"]).sum(axis=0)
        last = earning = self._sum_paying(multipliers, premium, 0.0)
        if not stages.additive:
            usable = stages.sources["supply"] < np.inf
            cycle, demand, lead = (
                np.where(
                    usable.any(axis=2),
                    stages.sources[name].min(axis=2, where=usable, initial=np.inf),
                    0,
                ).T
                for name in ("cycle", "demand_risk", "lead_risk")
            )
            angle = np.arctan2(np.sqrt(lead) * last["m"], np.sqrt(demand * last["v"]))
            linear, spread = (
                premium + np.sqrt(lead) * np.sin(angle),
                np.sqrt(demand) * np.cos(angle),
            )
            for part in 0.5, 1.0:  # A root's slope at the end of a chord is half that of the chord.
                by_m, by_v = (part / np.sqrt(np.where(last[n] > 0, last[n], np.inf)) for n in "mv")
                last = self._sum_paying(multipliers, linear + cycle * by_m, spread * by_v)
        earnings = -earning["b"].sum(axis=0)
        floors = stages.fixed - rent + last["b"].sum(axis=0) - 10 * ROUNDING * (earnings + rent)
        return floors, earnings, earning["count"].sum(axis=0)

    def _sum_paying(
        self, multipliers: Floats, per_mean: Floats, per_variance: Floats | float
    ) -> Records:
        relaxation, stages = self._relaxation, self._relaxation.stages
        relaxation.pause()
        screens = np.zeros(per_mean.shape, SCREEN)
        screens["per_mean"], screens["per_variance"] = per_mean, per_variance
        by_row = multipliers[: stages.demand.size].reshape(stages.demand.shape)
        sum_paying(
            stages.demand, stages.lane_site, stages.lane_cost, stages.volume, by_row, screens
        )
        relaxation.state["work"] += int(screens["count"].sum())
        return screens

    def _price(self, sites: Ints, multipliers: Floats, slack: float) -> Floats:
        """The values of some sites. Lists that end at the multipliers hold just what they need."""
        relaxation, demand = self._relaxation, self._relaxation.stages.demand.copy()
        demand["beyond"] = multipliers[: demand.size].reshape(demand.shape)
        stages = relaxation.stages._replace(demand=demand)
        self._pricer = pricer = self._pricer or Relaxation(stages, self._rules, relaxation.pause)
        pricer.stages, pricer.dual.sites["status"] = stages, CLOSED
        pricer.dual.sites["status"][sites] = FREE
        pricer.state["stale"], pricer.state["slack"], pricer.state["work"] = True, slack, 0
        pricer.value(multipliers)
        relaxation.state["work"] += pricer.state["work"]
        return np.asarray(pricer.dual.sites["value"][sites])
