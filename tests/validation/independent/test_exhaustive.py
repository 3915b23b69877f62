"""The exhaustive solver, against plain enumeration and published optima."""

import csv
import itertools
import math

import numpy as np
import pytest

import netdesign
from netdesign import Design, InputError
from validation import check_design, exhaust, random_instance


def every_design(instance):
    """Each choice of sites, assignments and suppliers, of an instance with one stage."""
    sites, zones, suppliers = map(len, (instance.sites, instance.zones, instance.suppliers))
    for is_open in itertools.product([False, True], repeat=sites):
        for site_of in itertools.product([-1, *np.flatnonzero(is_open)], repeat=zones):
            sources = [range(suppliers) if site in site_of else [-1] for site in range(sites)]
            for supplier_of in itertools.product(*sources):
                yield Design(instance, is_open, [[site_of]], [[supplier_of]])


def test_it_equals_a_listing_of_every_design():
    """On seeded instances with side rules, some of them infeasible."""
    drawn = (random_instance(seed, models=["random-lead", "suppliers"]) for seed in range(200))
    optima = []
    for instance in (i for i in drawn if len(i.zones) <= 3 and len(i.sites) <= 3):
        costs = [check_design(design).cost for design in every_design(instance)]
        optima.append(min((cost for cost in costs if cost is not None), default=math.inf))
        cost = exhaust(instance).cost
        assert math.isclose(math.inf if cost is None else cost, optima[-1], rel_tol=1e-12)
    assert len(optima) > 15
    assert math.inf in optima


@pytest.mark.parametrize("folder", ["small", "rules"])
def test_reference_optima(cases, folder):
    """It finds each listed optimum that is within its reach, with a design that costs as much."""
    solved = 0
    with (cases(folder) / "optima.csv").open() as file:
        for row in csv.DictReader(file):
            try:
                result = exhaust(netdesign.load(cases(folder) / row["file"]))
            except InputError as error:
                assert "too large" in str(error)  # noqa: PT017
                continue
            assert math.isclose(result.cost, float(row["optimum"]), rel_tol=2e-6)
            assert math.isclose(check_design(result.design).cost, result.cost, rel_tol=1e-12)
            solved += 1
    assert solved >= 10


def test_a_large_instance_is_refused():
    """With the limits, and what to use instead."""
    with pytest.raises(InputError, match=r"12 zones.*linearized"):
        exhaust(netdesign.generate(zones=13))
