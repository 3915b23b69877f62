"""The campaign's instances: tiny, seeded, and full of what breaks solvers."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from netdesign.problem.errors import InputError
from netdesign.problem.generators import FAMILIES, MODELS, generate
from netdesign.problem.instance import Instance
from netdesign.problem.outages import with_scenarios
from validation.campaigns import capacities, degenerate, perturbations, storage

#: The share of instances that are built to leave a gap at the root, so that `auto` must branch.
_TANGLED = 0.45
#: The share of instances with outages whose `outage_accounting` is `within_year`.
_WITHIN_YEAR = 0.4


class Variation(NamedTuple):
    """Changes that a keyword of `random_instance` makes to a `share` of the instances.

    They draw from a random `stream` of their own, so the keyword changes nothing else that a seed
    gives.
    """

    stream: int
    share: float
    numbers: Mapping[perturbations.Twist, float]
    side_rules: Mapping[perturbations.Twist, float]


#: By keyword, which is also that of `campaign`, and the flag of `netdesign validate`.
VARIATIONS = {
    "degenerate": Variation(1, 0.5, degenerate.NUMBERS, degenerate.SIDE_RULES),
    "capacities": Variation(2, 0.6, capacities.NUMBERS, capacities.SIDE_RULES),
    "storage": Variation(3, 0.3, storage.NUMBERS, storage.SIDE_RULES),
}


def random_instance(
    seed: int,
    *,
    models: str | Sequence[str] = (),
    side_rules: bool = True,
    degenerate: bool = False,
    capacities: bool = False,
    storage: bool = False,
    zero_demand: bool = True,
) -> Instance:
    """The campaign's instance for a seed: at most 8 zones, with its scenarios explicit.

    Parameters
    ----------
    models
        The models of `netdesign.generate` to draw from. By default, all.
    side_rules
        Whether to draw `status`, `min_sites`, `max_sites`, `max_distance`, missing lanes and
        `unserved_cost`. With them some instances are infeasible; without them none is.
    degenerate
        Whether half of the seeds also get some of: whole-number costs without stock, equal and
        dominated sites and zones, set covering, zero fixed costs and `distance_rounding`.
    capacities
        Whether three seeds in five also get some of: capacities of sites and suppliers, unit sizes,
        handling costs and split demand. Groups, and capacities too tight for any design, count as
        side rules.
    storage
        Whether three seeds in ten also get a `storage_capacity`, and then no split demand.
    zero_demand
        Whether a zone's mean demand may be 0. Without it, such a zone gets the largest instead.
    """
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed: {seed!r} is not allowed; give a whole number from 0")
    rng = np.random.default_rng(seed)
    model = str(rng.choice(chosen_models(models)))
    tangled = rng.random() < _TANGLED
    instance = generate(
        model,
        "gap" if tangled else str(rng.choice(FAMILIES)),
        zones=int(rng.integers(6, 9) if tangled else rng.integers(1, 8)),
        sites=int(rng.choice([3, 4, 5, 5, 6, 7]) if tangled else rng.integers(1, 7)),
        products=min(MODELS[model].products, int(rng.integers(2, 4))),
        suppliers=min(MODELS[model].suppliers, int(rng.integers(2, 4))),
        scenarios=int(rng.integers(1, 4)),
        seed=int(rng.integers(2**32)),
    )
    if tangled:
        instance = instance.replace(**_tangle(rng, instance))
    for perturb, chance in (
        perturbations.NUMBERS | (perturbations.SIDE_RULES if side_rules else {})
    ).items():
        if rng.random() < (chance / 2 if tangled else chance):
            instance = instance.replace(**perturb(rng, instance))
    if not zero_demand:
        mean = instance.demand_mean
        instance = instance.replace(demand_mean=np.where(mean > 0, mean, mean.max() or 1))
    if instance.scenarios:
        fallible = MODELS[model].sites_fail, MODELS[model].suppliers_fail
        instance = instance.replace(**perturbations.outages(rng, instance, *fallible))
    instance = with_scenarios(instance, int(rng.integers(1, 5)), seed)
    if instance.scenarios and rng.random() < _WITHIN_YEAR:
        instance = instance.replace(**perturbations.within_year(rng, instance))
    asked = {"degenerate": degenerate, "capacities": capacities, "storage": storage}
    for keyword, wanted in asked.items():
        if wanted:
            instance = _varied(instance, VARIATIONS[keyword], seed, side_rules)
    return instance


def chosen_models(models: str | Sequence[str]) -> list[str]:
    """The named models in their usual order, or all of them if none is named."""
    names = [models] if isinstance(models, str) else models
    for name in names:
        if name not in MODELS:
            raise InputError(f'model: "{name}" is unknown; give one of {", ".join(MODELS)}')
    return [model for model in MODELS if model in names or not names]


def _varied(instance: Instance, variation: Variation, seed: int, side_rules: bool) -> Instance:
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=[variation.stream]))
    if rng.random() < variation.share:
        chances = {**variation.numbers, **(variation.side_rules if side_rules else {})}
        for perturb, chance in chances.items():
            if rng.random() < chance:
                instance = instance.replace(**perturb(rng, instance))
    return instance


def _tangle(rng: Generator, instance: Instance) -> dict[str, Any]:
    """Make each zone cheap at just two sites, so that odd cycles let the dual use half of each.

    Dear sites then leave a gap in the choice of sites. With free sites, the stock costs leave one
    in the lanes, and suppliers that trade price against order cost leave one in the suppliers.
    """
    cheap = perturbations.odd_cycle(rng, instance)
    stock = rng.choice([1, 10, 30, 100])
    changes = {
        "outbound_cost": np.where(cheap, 1, 20) + rng.uniform(0, 0.1, cheap.shape),
        "fixed_cost": instance.fixed_cost * (1 if stock == 1 else rng.choice([0, 0.02, 1])),
        "holding_cost": stock * rng.uniform(1.9, 2.1, instance.holding_cost.shape),
        "order_cost": stock * rng.uniform(70, 80, instance.order_cost.shape),
    }
    if len(instance.suppliers) > 1 and stock > 1:
        # The first supplier suits large orders and the others small ones.
        saving = np.sqrt(2 * 2 * 75 / (250 * 20)) * stock * rng.uniform(0.3, 0.45)
        dear = np.arange(len(instance.suppliers)) > 0
        changes["order_cost"] = changes["order_cost"] * np.where(dear, 0.25, 1)
        changes["unit_price"] = instance.unit_price + saving * dear
    return changes
