"""The campaign: what it draws, what it finds in our own methods, and how it reports a failure."""

import os

import numpy as np
import pytest

import netdesign
from netdesign import InputError
from validation import campaign, cross_check, exhaust, random_instance
from validation.campaigns.shrinking import shrink
from validation.jobs import fingerprint


def test_our_own_methods_pass():
    """A short campaign on all of them."""
    found = campaign(instances=16)
    assert found.passed, str(found)
    assert {"auto", "lagrangian", "subgradient", "asgm", "linearized", "enumerated"} <= set(
        found.tallies
    )


def test_auto_proves_every_optimum_and_often_branches():
    """On a tenth of the instances at least, or the tree would go untested."""
    found = campaign("auto", 200, seed=16)
    assert found.passed, str(found)
    auto = found.tallies["auto"]
    assert auto.proved == auto.optimal == 200 - found.infeasible
    assert auto.branched >= 20


def test_auto_out_of_time_is_a_failure(monkeypatch):
    """No instance this small may take it its whole time limit."""
    monkeypatch.setattr("validation.campaigns.failure.shrink", lambda instance, fails: instance)
    found = campaign("auto", 5, time_limit=1e-9)
    assert [finding.check for finding in found.failure.findings] == ["proof"]


def test_the_instances_cover_every_feature(tmp_path):
    """Each shows within 200 seeds. A seed gives one instance, which is the same once saved."""
    drawn = [random_instance(seed) for seed in range(200)]
    features = {
        "random lead time": lambda i: i.lead_time_std.any(),
        "products": lambda i: len(i.products) > 1,
        "suppliers": lambda i: len(i.suppliers) > 1,
        "site outages": lambda i: any(s.sites_down for s in i.scenarios),
        "supplier outages": lambda i: any(s.suppliers_down for s in i.scenarios),
        "outages within the year": lambda i: i.outage_accounting == "within_year",
        "a sample": lambda i: i.sampled,
        "status": lambda i: {"open", "closed"} <= set(i.status),
        "site counts": lambda i: i.min_sites and i.max_sites,
        "max_distance": lambda i: i.max_distance,
        "unserved": lambda i: np.isfinite(i.unserved_cost).any(),
        "missing outbound lanes": lambda i: np.isinf(i.outbound_cost).any(),
        "missing inbound lanes": lambda i: np.isinf(i.inbound_cost).any(),
        "no demand": lambda i: not i.has_demand.all(),
        "ties": lambda i: len(i.zones) > 2 and np.ptp(i.demand_mean) == 0,
        "wide ranges": lambda i: i.demand_mean.max() > 1e4 * i.demand_mean.min() > 0,
        "coordinates": lambda i: i.geographic,
    }
    assert [name for name, has in features.items() if not any(map(has, drawn))] == []
    assert fingerprint(random_instance(7)) == fingerprint(drawn[7]) != fingerprint(drawn[8])
    for instance in [*drawn[:20], *(i for i in drawn if i.sampled)]:
        netdesign.save(instance, tmp_path / "saved.json")
        again = netdesign.load(tmp_path / "saved.json")
        assert again.sampled == instance.sampled
        assert exhaust(again).cost == pytest.approx(exhaust(instance).cost)


def test_without_side_rules_every_instance_has_a_design():
    """And only the models asked for are drawn."""
    for seed in range(40):
        instance = random_instance(seed, models=["products", "site-outages"], side_rules=False)
        assert exhaust(instance).design
        assert len(instance.suppliers) == 1


def test_shrinking_keeps_only_what_the_failure_needs():
    """Here: two zones, and a lead time that varies."""
    large = netdesign.generate("everything", "pooling", zones=5, sites=3)
    small = shrink(large, lambda i: len(i.zones) > 1 and i.lead_time_std.any())
    sizes = small.zones, small.sites, small.suppliers, small.products, small.scenarios
    assert list(map(len, sizes)) == [2, 1, 1, 1, 0]
    assert small.lead_time_std.all()
    assert not any(cost.any() for cost in (small.fixed_cost, small.holding_cost, small.order_cost))


def steady(instance):
    """Forgets that lead times vary."""
    return exhaust(instance.replace(lead_time_std=0))


def test_a_failure_is_shrunk_and_saved(tmp_path):
    """What is left points at the bug, and the file shows it again."""
    failure = campaign(steady, failures=tmp_path).failure
    small = netdesign.load(failure.file)
    assert (len(small.zones), len(small.sites), len(small.scenarios)) == (1, 1, 0)
    assert small.lead_time_std.all()
    assert not small.order_cost.any()
    assert cross_check(small, steady, references="exhaustive").findings[1] in failure.findings
    assert failure.commands[0] in failure.file.with_suffix(".txt").read_text()


def test_the_tally():
    """A heuristic that opens every site is true to its claims, but dear."""

    def lavish(instance):
        result = exhaust(instance.replace(status="open"))
        return result.design, result.cost, 0

    found = campaign(lavish, 10, side_rules=False)
    [tally] = found.tallies.values()
    assert (found.verdict, tally.designs, tally.missed, tally.mean_shortfall) == (
        "passed",
        10,
        0,
        1,
    )
    assert tally.optimal < 10
    assert tally.worst_excess > 0


def test_a_heuristic_that_kills_its_process_is_a_finding(monkeypatch):
    """The campaign itself lives on."""
    monkeypatch.setattr("validation.campaigns.failure.shrink", lambda instance, fails: instance)
    found = campaign(lambda instance: os._exit(9), 3, jobs=1)
    assert (found.failure.seed, found.failure.findings[0].check) == (0, "run")
    assert found.failure.commands == ()


def test_a_campaign_resumes(tmp_path):
    """Saved instances are not run again."""
    seen = []

    def counting(instance):
        seen.append(instance)
        return exhaust(instance)

    for instances in 3, 5:
        found = campaign(counting, instances, file=tmp_path / "campaign.jsonl")
    assert [tally.instances for tally in found.tallies.values()] == [len(seen)] == [5]


@pytest.mark.parametrize(
    "options", [{"instances": 0}, {"seed": -1}, {"models": "big"}, {"failures": "absent/folder"}]
)
def test_bad_options(options):
    """Each is refused before anything runs."""
    with pytest.raises(InputError):
        campaign(steady, **options)
