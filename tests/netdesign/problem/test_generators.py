"""Generated instances are seeded, and follow the thesis's distributions."""

import numpy as np
import pytest

from netdesign import InputError, generate, solve
from validation.jobs import fingerprint


def test_a_seed_gives_one_instance():
    first, again, other = (generate("everything", "gap", seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.outbound_cost, again.outbound_cost)
    assert first.scenarios == again.scenarios
    assert not np.array_equal(first.outbound_cost, other.outbound_cost)


@pytest.mark.parametrize(
    ("field", "low", "high"),
    [
        ("demand_mean", 100, 1600),
        ("demand_std", 50, 100),
        ("fixed_cost", 4500, 10000),
        ("outbound_cost", 1, 5),
        ("lead_time_mean", 10, 30),
        ("lead_time_std", 5, 10),
    ],
)
def test_the_ranges_of_sections_2_5_1_and_3_2_3(field, low, high):
    values = getattr(generate("random-lead", zones=400), field)
    assert (values.min(), values.max()) == pytest.approx((low, high), abs=0.03 * (high - low))


def test_100_zones_have_the_magnitudes_of_table_2_2():
    result = solve(generate("constant-lead", zones=100))
    assert result.cost == pytest.approx(55e6, rel=0.15)
    assert len(result.design.open_sites) == pytest.approx(18, abs=6)


def test_capacities_sum_to_their_ratio_and_change_nothing_else():
    free, limited = (generate("everything", seed=4, capacity=ratio) for ratio in (None, 3))
    assert limited.site_capacity.sum() == pytest.approx(3 * free.demand_mean.sum())
    assert fingerprint(limited.replace(site_capacity=None)) == fingerprint(free)


def test_only_what_the_model_says_can_fail():
    sites, suppliers = (generate(m, scenarios=20) for m in ("site-outages", "supplier-outages"))
    assert any(s.sites_down for s in sites.scenarios)
    assert any(s.suppliers_down for s in suppliers.scenarios)
    assert not any(s.suppliers_down for s in sites.scenarios)
    assert not any(s.sites_down for s in suppliers.scenarios)


@pytest.mark.parametrize(
    "option", [{"model": "x"}, {"family": "x"}, {"zones": 0}, {"seed": -1}, {"capacity": 0}]
)
def test_a_bad_option_is_named(option):
    with pytest.raises(InputError, match=f"^{next(iter(option))}: "):
        generate(**option)
