"""A campaign measures a dear design as `compare` does: against the optimum."""

import statistics

import pytest

from validation import campaign, check_design, compare, exhaust, random_instance
from validation.campaigns.trial import saved_excess

DRAWN = {"models": ["constant-lead"], "side_rules": False}


def first_site(instance):
    return exhaust(
        instance.replace(status=["open"] + ["closed"] * (len(instance.sites) - 1))
    ).design


def test_the_median_and_the_worst_excess_with_its_seed():
    instances = {seed: random_instance(seed, **DRAWN) for seed in range(3, 12)}
    excesses = {
        seed: check_design(first_site(instance)).cost / exhaust(instance).cost - 1
        for seed, instance in instances.items()
    }
    worst = max(excesses, key=excesses.get)
    found = campaign(first_site, len(instances), seed=3, **DRAWN)
    [tally] = found.tallies.values()
    assert tally.worst_excess == pytest.approx(excesses[worst])
    assert tally.worst_excess > 1
    assert tally.median_excess == pytest.approx(statistics.median(excesses.values()))
    assert tally.worst_seed == worst
    assert f"seed {worst}." in " ".join(str(found).split())
    [row] = compare(instances[worst], first_site, jobs=0).tables["runs"].rows
    assert row["error"] == pytest.approx(tally.worst_excess)


def test_a_file_of_0_1_0_holds_a_share_of_the_cost():
    """A design of 4, over an optimum of 1."""
    assert saved_excess({"excess": 0.75}) == 3
    assert saved_excess({"excess": None}) is None
