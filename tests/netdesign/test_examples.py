"""The networks shipped with the package."""

import json

import pytest

import formulations
import netdesign
from netdesign.examples import EXAMPLES, path_of


def test_every_shipped_file_is_listed_and_credited():
    assert {file.stem for file in path_of("france-10").parent.glob("*.json")} == set(EXAMPLES)
    for name in EXAMPLES:
        note = json.loads(path_of(name).read_bytes())["settings"]["note"]
        assert all(words in note for words in ("GeoNames", "CC BY 4.0", "illustrative"))


@pytest.mark.parametrize(
    ("name", "zones"),
    [("france-10", 10), ("france-100", 100), ("france-outages", 8), ("usa-500", 500)],
)
def test_stock_changes_the_design(name, zones, caplog):
    network = netdesign.load(name)
    assert len(network.zones) == zones
    assert not caplog.records
    pooled = netdesign.solve(network)
    free = netdesign.solve(network.replace(holding_cost=0))
    assert pooled.status == free.status == "optimal"
    assert len(pooled.design.open_sites) < len(free.design.open_sites)


def test_limits_of_both_kinds_bind_in_the_example_with_capacities(caplog):
    network = netdesign.load("france-capacities")
    assert not caplog.records
    result = netdesign.solve(network)
    assert result.cost == pytest.approx(formulations.solve(network).cost, rel=1e-6)
    assert {row.kind for row in result.utilisation if row.binds} == {"site", "supplier"}


@pytest.mark.parametrize(
    ("name", "one", "other", "known"),
    [("france-10", "Paris", "Marseille", 661), ("usa-500", "Chicago IL", "Los Angeles CA", 1745)],
)
def test_the_geography_is_real(name, one, other, known):
    network = netdesign.load(name)
    distance = network.distance[network.sites.index(one), network.zones.index(other)]
    assert distance == pytest.approx(known, rel=0.01)
