"""The ascent reaches the best bound that any multipliers can give, in any currency."""

import functools

import pytest

import formulations
import netdesign
from validation.campaigns.perturbations import scaled_money

KINDS = {
    "fixed costs": {},
    "fixed costs and max_sites": {"max_sites": 2},
    "fixed costs and min_sites": {"min_sites": 5},
    "no fixed costs": {"fixed_cost": 0},
    "no fixed costs and max_sites": {"fixed_cost": 0, "max_sites": 2},
    "no fixed costs and a site count": {"fixed_cost": 0, "min_sites": 3, "max_sites": 3},
}


@functools.cache
def with_lp_bound(family, kind, stock):
    instance = netdesign.generate("random-lead", family, zones=8, sites=7, seed=1)
    instance = instance.replace(**KINDS[kind], holding_cost=stock * instance.holding_cost)
    return instance, formulations.lp_bound(instance)


@pytest.mark.parametrize("stock", [False, True])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("family", ["pooling", "gap"])
def test_the_root_bound_is_the_enumerated_lp_bound_at_every_scale(family, kind, stock):
    instance, lp = with_lp_bound(family, kind, stock)
    for scale in 1e-6, 1e-3, 1, 1e3, 1e6, 1e9:
        result = netdesign.solve(instance.replace(**scaled_money(instance, scale)), "lagrangian")
        assert lp * (1 - 1e-4) <= result.root_bound / scale <= lp * (1 + 1e-7), scale
