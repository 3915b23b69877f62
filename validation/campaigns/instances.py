"""The campaign's instances: tiny, seeded, and full of what breaks solvers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from netdesign.problem.errors import InputError
from netdesign.problem.generators import FAMILIES, MODELS, generate
from netdesign.problem.instance import Instance
from netdesign.problem.outages import with_scenarios
from validation.campaigns import perturbations

#: The share of instances that are built to leave a gap at the root, so that `auto` must branch.
_TANGLED = 0.45


def random_instance(
    seed: int, *, models: str | Sequence[str] = (), side_rules: bool = True
) -> Instance:
    """The campaign's instance for a seed: at most 8 zones, with its scenarios explicit.

    Parameters
    ----------
    models
        The models of `netdesign.generate` to draw from. By default, all.
    side_rules
        Whether to draw `status`, `min_sites`, `max_sites`, `max_distance`, missing lanes and
        `unserved_cost`. With them some instances are infeasible; without them none is.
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
    if instance.scenarios:
        fallible = MODELS[model].sites_fail, MODELS[model].suppliers_fail
        instance = instance.replace(**perturbations.outages(rng, instance, *fallible))
    return with_scenarios(instance, int(rng.integers(1, 5)), seed)


def chosen_models(models: str | Sequence[str]) -> list[str]:
    """The named models in their usual order, or all of them if none is named."""
    names = [models] if isinstance(models, str) else models
    for name in names:
        if name not in MODELS:
            raise InputError(f'model: "{name}" is unknown; give one of {", ".join(MODELS)}')
    return [model for model in MODELS if model in names or not names]


def _tangle(rng: Generator, instance: Instance) -> dict[str, Any]:
    """Make each zone cheap at just two sites, so that odd cycles let the dual use half of each.

    Dear sites then leave a gap in the choice of sites. With free sites, the stock costs leave one
    in the lanes, and suppliers that trade price against order cost leave one in the suppliers.
    """
    products, sites, zones = instance.outbound_cost.shape
    pairs = np.transpose(np.triu_indices(sites, 1))
    cheap = np.zeros((products, sites, zones), bool)
    for product in range(products):
        if product == 0 or rng.random() < 0.3:
            ends = pairs[rng.choice(len(pairs), zones, replace=zones > len(pairs))]
            ring = rng.permutation(sites)[: max(range(1, min(sites, zones) + 1, 2))]
            ends[: len(ring)] = np.column_stack([ring, np.roll(ring, 1)])
        cheap[product, ends.T, np.arange(zones)] = True
    stock = rng.choice([1, 10, 30, 100])
    changes = {
        "outbound_cost": np.where(cheap, 1, 20) + rng.uniform(0, 0.1, cheap.shape),
        "fixed_cost": instance.fixed_cost * (1 if stock == 1 else rng.choice([0, 0.02, 1])),
        "holding_cost": stock * rng.uniform(1.9, 2.1, (products, sites)),
        "order_cost": stock * rng.uniform(70, 80, instance.order_cost.shape),
    }
    if len(instance.suppliers) > 1 and stock > 1:
        # The first supplier suits large orders and the others small ones.
        saving = np.sqrt(2 * 2 * 75 / (250 * 20)) * stock * rng.uniform(0.3, 0.45)
        dear = np.arange(len(instance.suppliers)) > 0
        changes["order_cost"] = changes["order_cost"] * np.where(dear, 0.25, 1)
        changes["unit_price"] = instance.unit_price + saving * dear
    return changes
