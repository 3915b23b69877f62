"""The simulation against theory: its means, its intervals, and what tuning finds."""

import functools
import itertools
import math
from statistics import NormalDist

import numpy as np
import pytest

from netdesign import Design, Instance, simulate
from netdesign.analysis.simulation import measures, sampling
from netdesign.analysis.simulation.running import measure
from netdesign.analysis.simulation.settings import SimulationSettings
from netdesign.analysis.simulation.stock_points import Levels, stock_points
from netdesign.analysis.simulation.trial import PolicyTrial
from netdesign.analysis.simulation.tuning import Target
from validation.studies.stats import t_quantile

MEAN, UNITS = 6, np.arange(120)


def shop(**fields):
    """A year is a day, so that costs are a day's."""
    usual = {"demand_mean": MEAN, "demand_std": MEAN**0.5, "holding_cost": 1, "order_cost": 5}
    return Instance(fixed_cost=[0], outbound_cost=0, days_per_year=1, **usual | fields)


def run(instance, policy, levels, **settings):
    settings = SimulationSettings(**settings)
    design = Design.from_assignments(instance, dict.fromkeys(instance.zones, "1"))
    [point] = stock_points(design, settings)
    trial = PolicyTrial(point, sampling.draw(point, settings))
    return measure(trial, policy, Levels(*levels), Target("fill_rate", 0.9)).site


@functools.cache
def poisson(days):
    mean = days * MEAN
    return np.array([math.exp(-mean) * mean**k / math.factorial(k) for k in UNITS.tolist()])


def exact(policy, point, span, lead):
    """With Poisson demand, from the Markov chain of the position after a review."""
    states = np.arange(point + (span > 0), point + span + 1)
    before = states[:, None] - UNITS
    lifted = point + 1 + (before - point - 1) % span if policy == "rq" else point + span
    after = np.where(before <= point, lifted, before)
    moves = np.array([(after == state) @ poisson(1) for state in states])
    equations = np.vstack([moves - np.eye(len(states)), np.ones(len(states))])
    chance = np.linalg.lstsq(equations, np.eye(len(states) + 1)[-1])[0]

    def owed(days):
        return chance @ np.maximum(UNITS - states[:, None], 0) @ poisson(days)

    ordering = chance[:, None] * (after > before) * poisson(1)
    covered = np.where(before >= 0, poisson(lead).cumsum()[before.clip(0)], 0)
    stock = chance @ states - (lead + 1) * MEAN + owed(lead + 1)
    return {
        "fill_rate": 1 - (owed(lead + 1) - owed(lead)) / MEAN,
        "cycle_service": (ordering * covered).sum() / ordering.sum(),
        "mean_stock": stock,
        "mean_backorders": owed(lead + 1),
        "orders": ordering.sum(),
        "cost": stock + 5 * ordering.sum(),
    }


POLICIES = [("rq", 20, 15), ("rq", 25, 4), ("ss", 20, 15), ("base-stock", 28, 0)]


@pytest.mark.parametrize(("policy", "point", "span"), POLICIES)
def test_the_intervals_cover_the_closed_forms_95_times_in_100(policy, point, span):
    instance, expected = shop(lead_time_mean=3), exact(policy, point, span, 3)
    sites = [
        run(instance, policy, (point, span), demand="poisson", years=6000, seed=seed)
        for seed in range(300)
    ]
    for name, value in expected.items():
        mean, low, high = np.array([getattr(site, name) for site in sites]).T
        assert abs(mean.mean() - value) <= 4 * mean.std() / len(sites) ** 0.5, name
        # Three standard errors of a share of 300 are 0.038.
        assert np.mean((low <= value) & (value <= high)) == pytest.approx(0.95, abs=0.038), name


def test_the_published_cost_of_an_s_s_policy():
    """The value is from stockpyl's documentation, with a backorder cost of 4."""
    theory = exact("ss", 4, 6, 0)
    assert theory["cost"] + 4 * theory["mean_backorders"] == pytest.approx(8.034, abs=5e-4)
    site = run(shop(), "ss", (4, 6), demand="poisson", years=2_000_000)
    assert site.cost.mean + 4 * site.mean_backorders.mean == pytest.approx(8.034, abs=0.01)


def test_gamma_demand_with_a_shape_of_one_is_exponential():
    """The undershoot is then exponential too, and a cycle has 1 + (S − s) / mean days."""
    site = run(shop(demand_std=MEAN), "ss", (9, 12), years=400_000)
    assert site.undershoot == pytest.approx(MEAN, rel=0.01)
    assert site.orders.mean == pytest.approx(1 / 3, rel=0.01)
    assert site.cycle_service.mean == pytest.approx(1 - math.exp(-9 / MEAN), abs=0.004)


@pytest.mark.parametrize(("correlation", "variance"), [(0, 25), (0.5, 37), (1, 49), (-1, 1)])
def test_correlation_changes_the_spread_of_a_sites_demand(correlation, variance):
    instance = shop(demand_mean=[40, 60], demand_std=[3, 4], lead_time_mean=3)
    level = 400 + (4 * variance) ** 0.5
    options = {"demand": "normal", "correlation": correlation, "years": 200_000}
    site = run(instance, "base-stock", (level, 0), **options)
    assert site.cycle_service.mean == pytest.approx(NormalDist().cdf(1), abs=0.005)


def test_correlated_poisson_zones_keep_their_mean_and_add_their_covariance():
    instance = shop(demand_mean=[4, 9])
    settings = SimulationSettings(demand="poisson", correlation=0.5, years=200_000)
    [point] = stock_points(Design.from_assignments(instance, {"1": "1", "2": "1"}), settings)
    demand = sampling.draw(point, settings).demand
    assert (demand.mean(), demand.var()) == pytest.approx((13, 13 + 2 * 0.5 * 2 * 3), rel=0.01)
    assert (demand == demand.round()).all()


@pytest.mark.parametrize(
    ("mean", "std", "variance"),
    [
        (10, 1, 1),
        (4, 0.3, 0.09),
        (2, 3, 9),
        (2.5, 0.6, 0.36),
        (2.25, 0, 0.1875),
        (0.5, 1.5, 2.25),
        (300, 40, 1600),
        (0, 2, 0),
    ],
)
def test_whole_days_keep_the_mean_and_the_variance_that_they_can(mean, std, variance):
    days = sampling.lead_times(np.random.default_rng(1), mean, std, (400_000,))
    assert (days.mean(), days.var()) == pytest.approx((mean, variance), rel=0.03)


def test_orders_overtake_each_other():
    """Daily orders of 6 take 0, 1 or more days. Whether each is still out is independent."""
    instance = shop(demand_std=0, lead_time_mean=3, lead_time_std=2)
    site = run(instance, "base-stock", (24, 0), years=400_000)
    days, outstanding = sampling.lead_times(np.random.default_rng(1), 3, 2, (400_000,)), [1.0]
    for age in range(40):
        late = np.mean(days >= age)
        outstanding = np.convolve(outstanding, [1 - late, late])
    owed = outstanding @ np.maximum(MEAN * np.arange(len(outstanding)) - 24, 0)
    assert site.mean_backorders.mean == pytest.approx(owed, rel=0.02)
    assert site.overtaking > 0.3


def test_steady_demand_is_never_short_by_a_rounding_error():
    instance = shop(demand_mean=0.1, demand_std=0, lead_time_mean=7)
    [site] = simulate(instance, {"1": "1"}, policy="base-stock", years=50_000).sites
    assert (site.cycle_service.mean, site.orders.mean) == (1, 1)


@pytest.mark.parametrize("fill_rate", [None, 0.98])
def test_tuning_finds_the_cheapest_parameters_that_meet_the_target(fill_rate):
    instance = shop(lead_time_mean=3, order_cost=30, service_level=0.9)
    options = {"demand": "poisson", "years": 100_000, "tune": True, "fill_rate": fill_rate}
    name, level = ("fill_rate", fill_rate) if fill_rate else ("cycle_service", 0.9)

    def priced(policy, point, span):
        theory = exact(policy, int(point), int(span), 3)
        return theory["mean_stock"] + 30 * theory["orders"] if theory[name] >= level else math.inf

    for policy, total in simulate(instance, {"1": "1"}, **options).policies.items():
        spans = [0] if policy == "base-stock" else range(12, 28)
        best = min(priced(policy, *pair) for pair in itertools.product(range(20, 36), spans))
        assert best <= priced(policy, *total.sites[0].levels) <= 1.03 * best, policy


def test_the_quantiles_are_students():
    quantiles = [t_quantile(level, sampling.REPLICATIONS - 1) for level in (0.975, 0.95)]
    assert quantiles == pytest.approx([measures.TWO_SIDED, measures.ONE_SIDED])
