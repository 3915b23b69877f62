"""`saa`, against the truth on instances whose outages can all be listed."""

import functools

import numpy as np
import pytest

import netdesign
from netdesign import InputError, Instance
from validation import exhaust, saa
from validation.studies.stats import estimate, t_quantile

#: Each zone has a cheap site that can fail and a standby that may pay, so samples often mislead.
#: There are 16 outcomes.
NETWORK = Instance(
    demand_mean=[1, 1, 1, 1],
    demand_std=1,
    holding_cost=1,
    lead_time_mean=4,
    fixed_cost=[100] * 4 + [1000, 1400, 2000, 2600],
    outbound_cost=np.where(np.vstack([np.eye(4)] * 2), [[2]] * 4 + [[5]] * 4, np.inf),
    site_availability=[0.75] * 4 + [1] * 4,
    unserved_cost=50,
)
#: Site "near" fails one year in four. With only it open, the zone's 150 outage days are served
#: at 2 with chance 3/4 and go unserved at 50 otherwise: 100 + 500 + 225 + 1875 = 2700. With "far"
#: on standby: 1100 + 500 + 225 + 187.5 = 2012.5.
STANDBY = Instance(
    sites=["near", "far"],
    demand_mean=1,
    fixed_cost=[100, 1000],
    outbound_cost=[[2], [5]],
    site_availability=[0.75, 1],
    unserved_cost=50,
)


def figures(instance, **options):
    return saa(instance, jobs=0, **options).tables["estimates"].rows[0]


@functools.cache
def true_cost(sites):
    status = ["open" if site in sites else "closed" for site in NETWORK.sites]
    return exhaust(NETWORK.replace(status=status)).cost


def test_the_interval_covers_the_true_gap_as_often_as_it_promises():
    """At 60% confidence each limit may miss one time in five, and the cost's should.

    The bounds on the counts fail by chance less than once in a hundred times.
    """
    optimum = exhaust(NETWORK).cost
    options = {"scenarios": 3, "replications": 3, "fresh": 12, "confidence": 0.6}
    trials = [figures(NETWORK, seed=seed, **options) for seed in range(40)]
    costs = np.array([true_cost(tuple(trial["open_sites"])) for trial in trials])
    low, high, gap = (
        np.array([trial[key] for trial in trials])
        for key in ("optimum_at_least", "cost_at_most", "gap_at_most")
    )
    assert np.sum(costs > optimum * 1.001) >= 10
    assert np.sum(low > optimum) <= 14
    assert 2 <= np.sum(high < costs) <= 15
    assert np.sum(1 - optimum / costs <= gap + 1e-12) >= 24


def test_the_bound_rests_on_lower_bounds_and_not_on_costs():
    study = saa(NETWORK, scenarios=2, replications=3, fresh=4, gap=0.5, method="asgm", jobs=0)
    rows, [found] = study.tables["replications"].rows, study.tables["estimates"].rows
    bounds = [row["lower_bound"] for row in rows]
    assert all(row["lower_bound"] < 0.99 * row["cost"] for row in rows)
    assert len({row["seed"] for row in rows}) == 3
    margin = 4.302653 * np.std(bounds, ddof=1) / np.sqrt(3)
    assert found["optimum_at_least"] == pytest.approx(np.mean(bounds) - margin)


def test_a_sample_that_rare_outages_decide_carries_a_warning():
    options = {"scenarios": 2, "replications": 2, "fresh": 15, "jobs": 0}
    assert "Rare outages" in str(saa(NETWORK.replace(site_availability=0.999), **options))
    assert "Rare outages" not in str(saa(NETWORK, **options))


def test_listed_outages_give_the_exact_cost_and_saving(tmp_path):
    """Ignoring outages opens "near" alone."""
    study = saa(STANDBY, jobs=0, out=tmp_path, plots=["svg"])
    [found] = study.tables["estimates"].rows
    assert (found["open_sites"], found["ignoring_open_sites"]) == (["near", "far"], ["near"])
    assert found["cost_at_most"] == pytest.approx(2012.5)
    assert found["saving"] == pytest.approx(2700 - 2012.5)
    assert found["gap_at_most"] <= 1e-6
    assert "Planning for outages saves 687.50 a year." in study.findings
    assert "cost per year" in (tmp_path / "replications.svg").read_text()


def test_a_design_that_ignores_outages_may_be_unable_to_serve():
    found = figures(STANDBY.replace(unserved_cost=None))
    assert (found["ignoring_always_serves"], found["ignoring_fails"]) == (False, 0.25)
    assert found["saving"] == pytest.approx(-1000)


def test_every_cost_term_is_priced_as_the_whole_model_prices_it():
    network = netdesign.generate("everything", "pooling", zones=5, seed=3)
    assert figures(network)["cost_estimate"] == pytest.approx(exhaust(network).cost, rel=1e-6)


def test_outages_are_costed_within_the_capacities():
    """With "near" down, "far" ships half at 5 and half is lost at 50: 27.5 a day."""
    limited = STANDBY.replace(site_capacity=[1, 0.5], split_demand=True, fixed_cost=[100, 500])
    assert figures(limited)["cost_estimate"] == pytest.approx(600 + 500 + 225 + 150 * 27.5 / 4)


@pytest.mark.parametrize("scenarios", [1, 2])
def test_too_little_capacity_in_an_outage_is_not_blamed_on_the_sample(scenarios):
    limited = STANDBY.replace(site_capacity=[1, 0.5], unserved_cost=None)
    findings = " ".join(saa(limited, scenarios=scenarios, replications=2, jobs=0).findings)
    assert findings.startswith("No design can serve all that may occur")
    assert "site_capacity" in findings
    assert ("no accident of sampling" in findings) == (scenarios == 1)


def test_a_method_without_bounds_gives_no_interval():
    def no_bound(instance):
        return netdesign.solve(instance).design

    study = saa(NETWORK, scenarios=2, replications=2, fresh=4, method=no_bound, jobs=0)
    assert study.tables["estimates"].rows[0]["gap_at_most"] is None
    assert "Its true gap is unknown, for lack of enough lower bounds." in study.findings


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"instance": STANDBY.replace(site_availability=1)}, "nothing in it can fail"),
        ({"replications": 1}, "replications: 1"),
        ({"fresh": 0}, "fresh: 0"),
        ({"confidence": 95}, "confidence: 95"),
    ],
)
def test_bad_arguments_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        saa(**{"instance": STANDBY} | given)


@pytest.mark.parametrize(
    ("level", "freedom", "quantile"),
    [
        (0.975, 1, 12.706),
        (0.95, 2, 2.920),
        (0.995, 5, 4.032),
        (0.9, 30, 1.310),
        (0.975, 999, 1.962),
    ],
)
def test_students_quantiles_are_those_of_the_tables(level, freedom, quantile):
    assert t_quantile(level, freedom) == pytest.approx(quantile, abs=5e-4)


def test_merged_draws_count_as_often_as_they_were_drawn():
    margin = 3.182446 * np.std([1, 1, 1, 5], ddof=1) / 2
    assert estimate([1, 5], [0.75, 0.25], 4, 0.975) == pytest.approx((2, margin))


@pytest.mark.parametrize(("days", "cost", "saving"), [(150, 1712.5, 687.5), (250, 1787.5, 1812.5)])
def test_outages_within_the_year_are_costed_at_their_share_of_it(days, cost, saving):
    """As for STANDBY, but the outage's days at 2 a unit are no longer counted twice."""
    found = figures(STANDBY.replace(outage_accounting="within_year", outage_days_per_year=days))
    assert (found["cost_estimate"], found["saving"]) == pytest.approx((cost, saving))
