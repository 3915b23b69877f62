"""The search for each zone's cheapest lanes, against all lanes worked out by the checker."""

import numpy as np
import pytest

from netdesign import Instance
from netdesign.problem import limits, nearest
from validation.independent.lanes import ReferenceLanes

PLACES = {
    "plane": (False, (-50, -50), (50, 50)),
    "globe": (True, (-90, -180), (90, 180)),
    "north pole": (True, (88, -180), (90, 180)),
    "antimeridian": (True, (-3, 177), (3, 183)),
}


@pytest.mark.parametrize("where", PLACES)
@pytest.mark.parametrize("twist", ["plain", "rounded", "limited", "listed"])
def test_no_lane_left_out_is_below_the_floor(where, twist, monkeypatch):
    monkeypatch.setattr(limits, "_FEW_PAIRS", 0)
    monkeypatch.setattr(nearest, "_BATCH", 200)
    rng, (geographic, low, high) = np.random.default_rng(0), PLACES[where]
    zones, sites = (rng.uniform(low, high, (count, 2)) for count in (300, 200))
    for places in zones, sites:
        places[:, 1] = (places[:, 1] + 180) % 360 - 180
    instance = Instance(
        zone_coordinates=zones,
        site_coordinates=sites,
        geographic=geographic,
        demand_mean=1,
        fixed_cost=1,
        outbound_rate=2,
    )
    span = instance.lane_length(np.arange(200), 0).mean()
    some = {(str(rng.integers(1, 201)), str(n)): rng.choice([0, np.inf]) for n in range(1, 300)}
    instance = instance.replace(
        **{
            "plain": {},
            "rounded": {"distance_rounding": "down"},
            "limited": {"max_distance": span / 8},
            "listed": {"outbound_cost": some},
        }[twist]
    )
    surcharge = np.where(rng.random(200) < 0.2, np.inf, rng.uniform(0, span / 2, 200))
    lanes, every = ReferenceLanes(instance, 0), np.arange(300)
    true = np.array([lanes.cost(site, every) for site in range(200)]).T + surcharge

    seen, priced = [], 0
    for batch in nearest.cheapest_lanes(instance, 0, every, surcharge, np.full(300, 3)):
        expected = true[batch.zones]
        assert batch.rates == pytest.approx(expected[:, batch.sites[0]], rel=1e-9)
        if twist in ("plain", "rounded"):
            assert (np.sort(batch.rates)[:, 2] <= batch.floor).all()
        expected[:, batch.sites[0]] = np.inf
        assert (expected.min(axis=1) >= batch.floor).all()
        seen, priced = [*seen, *batch.zones], priced + batch.rates.size
    assert sorted(seen) == every.tolist()
    assert priced < true.size / 3
