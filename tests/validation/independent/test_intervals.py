"""The quick bounds on a subproblem, against every set of a few zones."""

import itertools

import numpy as np
import pytest

from validation.independent.intervals import near_bound, rough_bound

SETS = np.array(list(itertools.product([0, 1], repeat=11)))


@pytest.mark.parametrize("seed", range(40))
def test_they_bracket_the_least_value(seed):
    rng = np.random.default_rng(seed)
    zones = rng.uniform(0, 1, (11, 3)) * (rng.random((11, 3)) < [1, 0.9, 0.9]) * [-1, 1, 1]
    cycle, demand, lead = factors = rng.uniform(0, [1.5, 1.5, 0.7]) * (rng.random(3) < 0.8)
    b, m, v = (SETS @ zones).T
    values = b + cycle * np.sqrt(m) + np.sqrt(demand**2 * v + (lead * m) ** 2)
    low, (high, _, _) = near_bound(zones, factors)
    assert max(low, rough_bound(zones, factors)) <= values.min() + 1e-12
    assert np.abs(values - high).min() < 1e-12
    assert lead or low > values.min() - 1e-4
