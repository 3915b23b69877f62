"""Networks past the limit of a full matrix, which refuses to be built if anything asks for it."""

import csv
import pickle

import numpy as np
import pytest

import formulations
import netdesign
import validation
from netdesign import InputError, Instance
from netdesign.problem import limits, sparse
from validation.jobs.records import fingerprint

SIZE = 7100


@pytest.fixture(scope="module")
def towns():
    """All are candidates. They lie on both sides of the antimeridian."""
    rng = np.random.default_rng(0)
    places = rng.uniform((50, 170), (70, 190), (SIZE, 2))
    places[:, 1] = (places[:, 1] + 180) % 360 - 180
    return Instance(
        zone_coordinates=places,
        site_coordinates=places,
        geographic=True,
        demand_mean=rng.uniform(1, 9, SIZE),
        fixed_cost=rng.uniform(2e4, 4e4, SIZE),
        outbound_rate=0.05,
    )


def test_the_dense_arrays_refuse_and_name_the_way_round(towns):
    for name in "distance", "delivery_cost":
        with pytest.raises(InputError, match=rf"{name}: .* 50,410,000 entries.* lane_cost"):
            getattr(towns, name)
    with pytest.raises(InputError, match="too large for the linearized model"):
        formulations.solve(towns, "linearized")


def test_it_is_solved_saved_verified_and_reported(towns, tmp_path):
    netdesign.save(towns, tmp_path / "towns.json")
    instance = netdesign.load(tmp_path / "towns.json")
    result = netdesign.solve(instance, gap=1e-2)
    for name in "design.json", "design.xlsx", "design.geojson":
        result.save(tmp_path / name)
    result.report(tmp_path / "report.html")
    checked = validation.verify(instance, tmp_path / "design.json")
    assert checked.verdict == "passed"
    assert checked.confirmed_bound >= 0.99 * checked.cost


def test_lanes_listed_sparsely_are_the_only_ones(tmp_path):
    """A ring, in which site n reaches zone n for 1 and zone n + 1 for 2, so every other opens."""
    names = [f"p{n}" for n in range(SIZE)]
    lanes = [(names[n], names[(n + step) % SIZE], 1 + step) for n in range(SIZE) for step in (0, 1)]
    for table, rows in {
        "zones": [("zone", "demand_mean"), *((name, 1) for name in names)],
        "sites": [("site", "fixed_cost"), *((name, 1000) for name in names)],
        "outbound": [("site", "zone", "outbound_cost"), *lanes],
    }.items():
        with (tmp_path / f"{table}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    instance = netdesign.load(tmp_path)
    assert instance.lane_cost(0, 5, [4, 5, 6, 7]).tolist() == [np.inf, 1, 2, np.inf]
    with pytest.raises(InputError, match="outbound_cost: as a full array"):
        _ = instance.outbound_cost
    result = netdesign.solve(instance, gap=0.2)
    assert result.lower_bound <= SIZE / 2 * (1000 + 250 * 3) <= result.cost
    assert validation.verify(instance, result).confirmed_bound == pytest.approx(result.root_bound)

    netdesign.save(instance, tmp_path / "ring.json")
    copies = netdesign.load(tmp_path / "ring.json"), pickle.loads(pickle.dumps(instance))
    changed = instance.replace(outbound_cost={("p5", "p7"): 3, ("p5", "p5"): np.inf})
    assert {fingerprint(each) for each in copies} == {fingerprint(instance)}
    assert fingerprint(changed) != fingerprint(instance)
    assert changed.lane_cost(0, 5, [4, 5, 6, 7]).tolist() == [np.inf, np.inf, 2, 3]


def test_a_missing_coordinate_is_named(towns):
    with pytest.raises(InputError, match='site "1", zone "7000": outbound_cost is missing'):
        towns.replace(zone_coordinates={"7000": None})


@pytest.mark.parametrize("name", ["copy.json", "copy.xlsx", "copy"])
@pytest.mark.parametrize("others", [np.nan, np.inf, 4])
def test_sparse_fields_are_saved_and_read_as_full_ones_are(name, others, tmp_path, monkeypatch):
    plain = netdesign.generate("products", "pooling", zones=4).replace(outbound_cost=others)
    a, b, c = plain.products
    sites, zones = plain.sites, plain.zones
    costs = {
        (a, sites[1], zones[2]): 7,
        (b, sites[1], zones[2]): np.inf,
        (c, sites[3], zones[0]): None,
    }
    roads = {(sites[3], zones[0]): 9, (sites[0], zones[0]): 2}
    changes = {"outbound_cost": costs, "outbound_distance": roads}
    full = plain.replace(**changes)
    monkeypatch.setattr(limits, "_FEW_PAIRS", 0)
    listed = plain.replace(**changes)
    assert isinstance(listed.stored("outbound_cost"), sparse.Sparse)
    netdesign.save(listed, tmp_path / name)
    for each in listed, netdesign.load(tmp_path / name):
        assert each.delivery_cost.tolist() == full.delivery_cost.tolist()
