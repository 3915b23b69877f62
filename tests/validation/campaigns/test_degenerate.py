"""The degenerate instances: what they hold, and that they change nothing unless they are on."""

import hashlib
import json

import numpy as np
import pytest

import netdesign
from netdesign import InputError
from validation import campaign, exhaust, random_instance
from validation.campaigns.shrinking import shrink
from validation.jobs import fingerprint


@pytest.fixture(scope="module")
def drawn():
    return [random_instance(seed, degenerate=True) for seed in range(400)]


@pytest.fixture
def unshrunk(monkeypatch):
    monkeypatch.setattr("validation.campaigns.failure.shrink", lambda instance, fails: instance)


def outline(instance):
    """The instance to six digits, since the last ones depend on the machine's libm."""
    arrays = instance.demand_mean, instance.fixed_cost, instance.holding_cost
    arrays += instance.demand_std, instance.delivery_cost, instance.supply_cost
    numbers = [f"{number:.6g}" for array in arrays for number in array.flat]
    down = [
        (list(map(str, s.sites_down)), list(map(str, s.suppliers_down))) for s in instance.scenarios
    ]
    return json.dumps([numbers, down, instance.status, instance.min_sites, instance.max_sites])


@pytest.mark.parametrize(
    ("options", "digest"),
    [
        ({}, "56e4450c85eb1337"),
        ({"side_rules": False}, "1f75b826341e6fba"),
        ({"models": "everything"}, "4e0c1aa76082c3f0"),
    ],
)
def test_a_seed_draws_what_it_drew_in_the_first_release(options, digest):
    """The digests were made by running that release."""
    text = "".join(outline(random_instance(seed, **options)) for seed in range(150))
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == digest


@pytest.mark.parametrize("degenerate", [None, True])
def test_a_heuristic_meets_them_only_if_asked(degenerate):
    """And then on some seeds, while the others stay as they are."""
    seen = []

    def watching(instance):
        seen.append(fingerprint(instance))
        return exhaust(instance)

    assert campaign(watching, 20, degenerate=degenerate).passed
    assert seen == [fingerprint(random_instance(s, degenerate=bool(degenerate))) for s in range(20)]
    same = sum(key == fingerprint(random_instance(seed)) for seed, key in enumerate(seen))
    assert 0 < same < 20 if degenerate else same == 20


def test_they_cover_every_feature(drawn):
    """Each shows among the instances without stock."""

    def off_whole(instance):
        return np.abs(instance.fixed_cost - instance.fixed_cost.round()).max()

    def has_equal(lanes):
        return len(np.unique(lanes, axis=0)) < len(lanes) < len(np.unique(lanes))

    features = {
        "whole": lambda i: i.fixed_cost.all() and off_whole(i) == 0,
        "nearly whole": lambda i: i.fixed_cost.min() > 1 and 0 < off_whole(i) < 1e-7,
        "another currency": lambda i: np.isin(i.fixed_cost, np.pi * np.arange(1, 14)).all(),
        "equal sites": lambda i: has_equal(i.delivery_cost[0]),
        "equal zones": lambda i: has_equal(i.delivery_cost[0].T),
        "covering": lambda i: set(i.delivery_cost.flat) == {0, np.inf},
        "free sites": lambda i: not i.fixed_cost.any() and i.max_sites is None,
        "p-median": lambda i: not i.fixed_cost.any() and 1 < (i.min_sites or 0) == i.max_sites,
        "rounded distances": lambda i: i.distance_rounding == "down" and not i.geographic,
        "rounded arcs": lambda i: i.distance_rounding == "down" and i.geographic,
    }
    plain = [i for i in drawn if not i.holding_cost.any() and i.days_per_year == 1]
    assert [name for name, has in features.items() if not any(map(has, plain))] == []


def test_auto_branches_without_stock(drawn):
    """Or that part of the tree would go untested."""
    more = [random_instance(seed, degenerate=True) for seed in range(len(drawn), 550)]
    results = [netdesign.solve(i) for i in drawn + more if not i.holding_cost.any()]
    assert sum(result.nodes > 0 for result in results) >= 15


def test_without_side_rules_they_have_none():
    """So each has a design."""
    for seed in range(100):
        instance = random_instance(seed, side_rules=False, degenerate=True)
        assert (instance.min_sites, instance.max_sites, instance.max_distance) == (None,) * 3
        assert np.isfinite(instance.delivery_cost).all()
        assert np.isinf(instance.unserved_cost).all()


def unrounded(instance):
    """Forgets that distances are rounded."""
    return exhaust(instance.replace(distance_rounding="none"))


def test_shrinking_keeps_the_rounding_only_if_the_failure_needs_it(drawn):
    """A heuristic that ignores it is caught, and the command that repeats that has the flag."""
    failure = campaign(unrounded, degenerate=True).failure
    assert failure.instance.distance_rounding == "down"
    assert failure.commands[-1].endswith(" --degenerate")
    rounded = next(i for i in drawn if i.distance_rounding == "down")
    assert shrink(rounded, lambda instance: True).distance_rounding == "none"
    assert shrink(rounded, lambda i: i.outbound_rate[0] > 0).distance_rounding == "none"


@pytest.mark.usefixtures("unshrunk")
@pytest.mark.parametrize(
    ("degenerate", "flag"), [(None, "--degenerate"), (False, "--no-degenerate")]
)
def test_they_are_on_for_our_own_methods(degenerate, flag):
    """Unless they are turned off. The command that repeats a failure says which."""
    failure = campaign("auto", 5, time_limit=1e-9, degenerate=degenerate).failure
    assert flag in failure.commands[-1].split()


def test_a_campaign_resumes_as_it_was_started(tmp_path):
    """A file without the setting, as the first release wrote them, goes on without it."""
    file = tmp_path / "campaign.jsonl"
    campaign("auto", 2, degenerate=False, file=file)
    assert "degenerate" not in file.read_text().splitlines()[0]
    assert campaign("auto", 4, file=file).passed
    with pytest.raises(InputError, match="degenerate was absent and is now true"):
        campaign("auto", 4, degenerate=True, file=file)
