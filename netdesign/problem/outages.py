"""From availabilities to scenarios, and from scenarios to periods."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netdesign.problem.arguments import check_instance
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools
from netdesign.problem.instance import Instance
from netdesign.problem.limits import check_size
from netdesign.problem.options import DEFAULT
from netdesign.problem.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Period:
    """The normal period (`scenario` is None) or an outage period, and what works in it."""

    scenario: str | None
    weight: float
    days: float
    sites_up: Bools
    suppliers_up: Bools


def with_scenarios(
    instance: Instance, scenarios: int = DEFAULT.scenarios, seed: int = DEFAULT.seed
) -> Instance:
    """The instance with its availabilities turned into explicit scenarios.

    Where there are no more outcomes than `scenarios`, all are listed with their true
    probabilities. Otherwise that many are drawn from `seed`, equal draws merge, and the instance
    is marked as `sampled`. An instance that has scenarios, or cannot fail, is returned as it is.

    Examples
    --------
    >>> network = Instance(
    ...     demand_mean=1, fixed_cost=1, outbound_cost=1, site_availability=[1, 0.75]
    ... )
    >>> [(s.probability, s.sites_down) for s in with_scenarios(network).scenarios]
    [(0.75, ()), (0.25, ('2',))]
    """
    check_instance(instance)
    chance = np.concatenate([instance.site_availability, instance.supplier_availability])
    if instance.scenarios or (chance == 1).all():
        return instance
    risky = np.flatnonzero((chance > 0) & (chance < 1))
    sampled = 2 ** len(risky) > scenarios
    sizes = map(len, (instance.zones, instance.sites, instance.suppliers, instance.products))
    check_size(*sizes, periods=1 + min(scenarios, 2 ** len(risky)))  # type: ignore[misc]
    if scenarios < 1:
        raise InputError(f"scenarios: {scenarios} is not allowed; give a whole number from 1")
    if sampled:
        draws = np.random.default_rng(seed).random((scenarios, len(risky))) < chance[risky]
        counts = Counter(map(tuple, draws.tolist()))
        outcomes = {outcome: count / scenarios for outcome, count in counts.items()}
    else:
        outcomes = {
            outcome: float(np.where(outcome, chance[risky], 1 - chance[risky]).prod())
            for outcome in itertools.product((True, False), repeat=len(risky))
        }
    listed = []
    for number, (outcome, probability) in enumerate(outcomes.items(), 1):
        down = chance == 0
        down[risky] = np.logical_not(outcome)
        sites = tuple(itertools.compress(instance.sites, down))
        suppliers = tuple(itertools.compress(instance.suppliers, down[len(instance.sites) :]))
        listed.append(Scenario(f"s{number}", probability, sites, suppliers))
    return instance.replace(scenarios=listed, sampled=sampled).with_provenance(instance.provenance)


class Accounting(NamedTuple):
    """The weights of the normal period and of all outages together, and the days of an outage."""

    normal_weight: float
    outage_weight: float
    outage_days: float


def accounting(instance: Instance) -> Accounting:
    """How a year with outages is counted.

    `added` is the thesis's way: the outage period comes on top of the year, and carries a whole
    year's holding cost. With `within_year` it takes its share of the year, and is priced as a whole
    year would be, so that an outage in which nothing is down changes nothing.
    """
    if instance.outage_accounting == "added":
        return Accounting(1.0, 1.0, instance.outage_days_per_year)
    share = instance.outage_days_per_year / instance.days_per_year
    return Accounting(1 - share, share, instance.days_per_year)


def periods(instance: Instance) -> list[Period]:
    """The normal period, then one for each of the instance's explicit scenarios."""
    normal_weight, outage_weight, outage_days = accounting(instance)
    normal = Scenario("", normal_weight if instance.scenarios else 1.0)
    return [
        Period(
            None if scenario is normal else scenario.name,
            scenario.probability * (1 if scenario is normal else outage_weight),
            instance.days_per_year if scenario is normal else outage_days,
            _working(instance.sites, scenario.sites_down),
            _working(instance.suppliers, scenario.suppliers_down),
        )
        for scenario in (normal, *instance.scenarios)
    ]


def worst_case(instance: Instance) -> Period | None:
    """Constraint 5.7 of a sampled instance: a period of weight 0 with all that can fail down.

    A design must be able to serve it, but holds no assignments for it.
    """
    if not instance.sampled:
        return None
    sites, suppliers = instance.site_availability == 1, instance.supplier_availability == 1
    return Period("worst case", 0.0, accounting(instance).outage_days, sites, suppliers)


def required_periods(instance: Instance) -> list[Period]:
    """Every period that a design must be able to serve: `periods`, then any `worst_case`."""
    worst = worst_case(instance)
    return periods(instance) + ([worst] if worst else [])


def _working(names: Sequence[str], down: Sequence[str]) -> Bools:
    failed = set(down)
    return np.array([name not in failed for name in names])
