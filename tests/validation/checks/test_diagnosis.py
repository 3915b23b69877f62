"""A false claim is explained by the mistake that gives its figure, and by no other."""

from math import inf, sqrt

import pytest

from netdesign import Instance
from validation import campaign, cross_check, random_instance

NETWORK = Instance(
    zones=["a", "b"],
    sites=["S", "T"],
    demand_mean=[1, 3],
    demand_std=[3, 4],
    fixed_cost=[1000, 700],
    outbound_cost=[[2, 1], [9, 9]],
    holding_cost=4,
    order_cost=8,
    lead_time_mean=2.56,
    lead_time_std=1.5,
    safety_factor=2,
    days_per_year=100,
)
BEST = {"a": "S", "b": "S"}
#: BEST costs this, and 2·4·sqrt(2.56·25 + 1.5²·4²) = 80 for safety stock.
REST = 1000 + 500 + 160


def checked(answer, instance=NETWORK):
    return cross_check(instance, lambda _: answer, references="exhaustive")


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (REST + 80 - 1000, "without the fixed costs."),
        (REST + 80 - 160, "without ordering and cycle stock"),
        (REST + 80 + 700, "closed sites"),
        (REST + 80 - 495, "one day's transport"),
        (REST + 8 * sqrt(2.56 * 7 + 36), "σ in place of σ²"),
        (REST + 8 * sqrt(2.56 * 49 + 36), "add their standard deviations"),
        (REST + 8 * sqrt(2.56 * 25), "without the lead time's variance"),
        (REST + 8 * sqrt(2.56 * 25 + 1.5 * 16), "lead_time_std in place of its square"),
        (1000 + 5 * 365 + 16 * sqrt(365) + 80, "365 days"),
    ],
)
def test_a_known_mistake_is_named(claim, words):
    [hint] = checked((BEST, claim)).diagnoses[0].hints
    assert words in hint


def test_a_rounded_cost_is_named_and_an_unknown_mistake_is_not():
    assert checked((BEST, 1234.5)).diagnoses[0].hints == []
    [hint] = checked((BEST, 1740), NETWORK.replace(fixed_cost=1000.001)).diagnoses[0].hints
    assert "rounded" in hint


def test_both_designs_are_shown_with_only_the_costs_that_were_claimed():
    check = checked(({"a": "S", "b": "T"}, 5))
    [found] = check.diagnoses
    assert found.open_sites == {"its design": ["S", "T"], "optimal design": ["S"]}
    assert found.assignments[1] == {"zone": "b", "its design": "site T", "optimal design": "site S"}
    assert found.costs["claimed"] == {"total": 5}
    assert (found.costs["its design"]["outbound"], found.costs["its design"]["fixed"]) == (
        2900,
        1700,
    )
    assert found.costs["optimal design"]["total"] == pytest.approx(1740)
    assert "Transport to zones - 2,900 500" in " ".join(str(check).split())
    assert "claimed" not in checked(({"a": "S"}, None, 9999)).diagnoses[0].costs


def test_a_zone_without_demand_is_named_and_the_heuristic_is_not_misquoted():
    instance = Instance(demand_mean=[1, 0], fixed_cost=10, outbound_cost=[[0, inf], [inf, 0]])
    check = checked(({"1": "1", "2": "2"}, 20, 20), instance)
    assert [f.check for f in check.findings if f.verdict == "failed"] == ["bound"]
    assert "A zone without demand needs none" in check.diagnoses[0].hints[0]
    assert "calls" not in str(check)
    assert checked(({"1": "1", "2": "2"}, 20, 21), instance).diagnoses[0].hints == []


def test_a_campaign_can_leave_out_zero_demand(monkeypatch):
    monkeypatch.setattr("validation.campaigns.failure._PATIENCE", 0)  # Shrinking is slow.

    def dividing(instance):
        1 / float(instance.demand_mean.min())

    seed = next(n for n in range(999) if not random_instance(n).demand_mean.all())
    assert campaign(dividing, 1, seed=seed).failure
    assert campaign(dividing, 1, seed=seed, zero_demand=False).failure is None
