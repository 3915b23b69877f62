"""Without the full matrix, and from lists of one lane, optima are the same and bounds hold."""

import itertools

import numpy as np
import pytest

import netdesign
from netdesign.problem import limits, nearest, sparse
from netdesign.problem.generators import MODELS
from netdesign.solver import lanes
from netdesign.solver.dual import sifting
from netdesign.solver.tree import coarse, decomposition, root
from validation import exhaust, random_instance, verify
from validation.independent import dual
from validation.independent import lanes as reference_lanes

#: Corners of latitude and longitude: anywhere, round a pole, and across the antimeridian.
REGIONS = [((-90, -180), (90, 180)), ((85, -180), (90, 180)), ((-5, 170), (5, 190))]


@pytest.fixture
def shorten(monkeypatch):
    """From the call on, any network counts as large, its lists start with one lane, and it is
    sifted, merged and parted into regions as only far larger ones would be."""

    def call():
        monkeypatch.setattr(sifting, "_MANY_SITES", 4)
        monkeypatch.setattr(sifting, "_ONE_IN", 2)
        monkeypatch.setattr(sifting, "_WOKEN", 2)
        monkeypatch.setattr(sifting, "_WOKEN_EACH", 0)
        monkeypatch.setattr(sifting, "_LANES_AT_ONCE", 10)
        monkeypatch.setattr(coarse, "_MANY_ZONES", 30)
        monkeypatch.setattr(coarse, "_MERGED", 2)
        monkeypatch.setattr(coarse, "_LEAST_EACH", 1)
        monkeypatch.setattr(decomposition, "_OPEN_SITES", 1)
        monkeypatch.setattr(root, "_MANY_OPEN", 3)
        monkeypatch.setattr(limits, "_FEW_PAIRS", 0)
        monkeypatch.setattr(sparse, "_FEW", 1)
        monkeypatch.setattr(nearest, "_BATCH", 6)
        monkeypatch.setattr(dual, "_MANY_ZONES", 0)
        monkeypatch.setattr(reference_lanes, "_BOX", 2)
        monkeypatch.setattr(lanes, "_FIRST_LANES", 1)
        monkeypatch.setattr(lanes, "_FIRST_MULTIPLE", 0)

    return call


def on_a_map(instance, seed):
    """The same network with costs by distance, and the costs and roads of a few lanes by name."""
    rng = np.random.default_rng(seed)
    geographic, (low, high) = bool(seed % 2), REGIONS[seed // 2 % len(REGIONS)]
    places = {
        f"{axis}_coordinates": rng.uniform(low, high, (len(getattr(instance, f"{axis}s")), 2))
        for axis in ("zone", "site", "supplier")
    }
    if geographic:
        for each in places.values():
            each[:, 1] = (each[:, 1] + 180) % 360 - 180
    usual = np.median(np.append(instance.delivery_cost[instance.delivery_cost < np.inf], 1))
    mapped = instance.replace(
        **places,
        geographic=geographic,
        outbound_cost=np.nan,
        outbound_distance=np.nan,
        outbound_rate=1,
        inbound_rate=np.nan,
        inbound_cost=instance.inbound_transport_cost,
        max_distance=None,
        distance_rounding=str(rng.choice(["none", "down"])),
    )
    span = float(mapped.distance.mean()) or 1.0
    mapped = mapped.replace(
        outbound_rate=usual / span * rng.uniform(0.2, 2, len(instance.products)),
        max_distance=rng.choice([None, None, 1.3 * span]),
    )

    def some(values):
        pairs = itertools.product(instance.products[:1], instance.sites, instance.zones)
        return {pair: rng.choice(values) for pair in pairs if rng.random() < 0.15}

    roads = {key[1:]: length for key, length in some([0, span, 3 * span]).items()}
    listed = {"outbound_cost": some([0, usual, np.inf]), "outbound_distance": roads}
    return mapped, listed if seed % 3 == 0 else {}


def drawn(seed):
    instance = random_instance(
        seed, degenerate=True, capacities=seed % 4 == 0, storage=seed % 10 == 1
    )
    return on_a_map(instance, seed)


@pytest.mark.parametrize("first", [0, 40])
def test_small_networks_have_the_optima_that_exhaustion_finds(first, shorten, monkeypatch):
    cases = [drawn(seed) for seed in range(first, first + 40)]
    optima = [exhaust(mapped.replace(**listed)) for mapped, listed in cases]
    shorten()
    grown, lengthen = [], lanes.LaneLists.lengthen
    monkeypatch.setattr(
        lanes.LaneLists, "lengthen", lambda *given: grown.append(lengthen(*given)) or grown[-1]
    )
    for seed, ((mapped, listed), best) in enumerate(zip(cases, optima, strict=True), first):
        instance = mapped.replace(**listed)
        for method in "auto", "lagrangian", netdesign.Subgradient(max_iterations=30):
            result = netdesign.solve(instance, method, gap=1e-7)
            assert "delivery_cost" not in vars(instance) or not best.design, seed
            if method == "auto":
                assert result.status == best.status, seed
                assert (result.cost or 0) == pytest.approx(best.cost or 0, rel=2e-6), seed
            if best.design:
                assert result.lower_bound <= best.cost * (1 + 1e-9), seed
                assert verify(instance, result).verdict == "passed", seed
    assert sum(grown) > len(cases)


@pytest.mark.parametrize("model", MODELS)
def test_larger_networks_have_the_optima_of_their_full_matrices(model, shorten):
    drawn = netdesign.generate(model, "pooling", zones=40, scenarios=3, seed=5)
    cases = [drawn, drawn.replace(min_sites=3, max_sites=3), drawn.replace(holding_cost=0)]
    full = [netdesign.solve(each.replace(outbound_cost=each.delivery_cost)) for each in cases]
    shorten()
    for instance, expected in zip(cases, full, strict=True):
        result = netdesign.solve(instance, threads=2)
        assert result.status == expected.status
        assert result.cost == pytest.approx(expected.cost, rel=2e-6)


def test_lists_at_their_limit_leave_a_true_bound_and_claim_nothing(shorten, monkeypatch, caplog):
    instance = netdesign.generate("constant-lead", "pooling", zones=30).replace(fixed_cost=1e7)
    best = netdesign.solve(instance)
    shorten()
    monkeypatch.setattr(limits, "MAX_LANES", 100)
    result = netdesign.solve(instance, time_limit=20)
    assert (result.status, result.stopped_by) == ("feasible", "converged")
    assert result.lower_bound < best.cost * 0.99
    assert best.cost <= result.cost * (1 + 1e-9)
    assert "more than 100 lanes" in caplog.text


def test_a_list_keeps_each_lane_once_and_in_order_as_it_grows(shorten):
    rng = np.random.default_rng(0)
    zones, sites = rng.uniform(0, 9, (12, 2)), rng.uniform(0, 9, (30, 2))
    cost = 2 * np.linalg.norm(zones[:, None] - sites, axis=2)
    instance = netdesign.Instance(
        demand_mean=2, fixed_cost=1, outbound_rate=1, zone_coordinates=zones, site_coordinates=sites
    )
    shorten()
    lists, added = lanes.LaneLists(instance, np.zeros((1, 30)), 1, lambda: None), set()
    for count in 2, 4, 8:
        to, by = rng.integers(12, size=40), rng.integers(30, size=40)
        lists.add(0, to, by)
        lists.lengthen(np.full((1, 12), 2.0))
        added |= set(zip(to, by, strict=True))
        for i, row in enumerate(lists.rows[0]):
            order, at = cost[i].argsort(), slice(row["first"], row["last"])
            expected = [j for rank, j in enumerate(order) if rank < count or (i, j) in added]
            assert lists.site[at].tolist() == expected
            assert lists.cost[at] == pytest.approx(cost[i, expected])
