"""Results made by hand, so that what the outputs should say is known without a solver."""

import numpy as np
import pytest

from netdesign import Design, Instance, Progress, Result, Scenario


@pytest.fixture
def plain():
    """S serves a and b (m = 25, v = 25), T serves c (m = 4, v = 0), and U stays closed.

    Over 100 days S orders sqrt(2·50·100·25 / 4) = 250 units and T 100. With z = 2 and L = 9,
    S holds 2·sqrt(9·25) = 30 units of safety stock. Lanes of 3, 4 and 12 cost 0.1 a unit each:
    100·0.1·(10·3 + 15·4 + 4·12) = 1380. With 3000 fixed, 1400 for ordering and cycle stock and
    120 for safety stock, the total is 5900. Of that, S spends 1000 + 900 + 1000 + 120 = 3020.
    """
    instance = Instance(
        zones=["a", "b", "c"],
        sites=["S", "T", "U"],
        zone_coordinates=[[3, 0], [0, 4], [20, 12]],
        site_coordinates=[[0, 0], [20, 0], [9, 9]],
        demand_mean=[10, 15, 4],
        demand_std=[3, 4, 0],
        fixed_cost=[1000, 2000, 9000],
        outbound_rate=0.1,
        holding_cost=4,
        order_cost=50,
        lead_time_mean=9,
        safety_factor=2,
        days_per_year=100,
    )
    return Result(
        instance=instance,
        method="auto",
        stopped_by="time_limit",
        design=Design.from_assignments(instance, {"a": "S", "b": "S", "c": "T"}),
        cost=5900,
        lower_bound=5782,
        history=(Progress(0.1, 1, None, None), Progress(0.2, 9, 5782, 5900)),
        seconds=0.25,
    )


@pytest.fixture
def awkward():
    """Two products, two suppliers and an outage on a map, with names that look like markup."""
    instance = Instance(
        zones=["=1+1", "$5 or $\\bad", "<img src=x onerror=window.hacked=1>"],
        sites=["</script><script>window.hacked=1</script>", "[red]<b>Lyon</b>\x1b[2J"],
        suppliers=["@port", "R&amp;D $x_$"],
        products=["<i>tea</i>", "%{x}"],
        zone_coordinates=[[48.9, 2.4], [43.3, 5.4], [44.8, -0.6]],
        site_coordinates=[[47.9, 1.9], [45.8, 4.8]],
        supplier_coordinates=[[49.5, 0.1], [45.5, 9.2]],
        geographic=True,
        demand_mean=[[10, 20, 30], [5, 0, 1]],
        fixed_cost=1000,
        outbound_rate=0.01,
        holding_cost=2,
        order_cost=50,
        unserved_cost=99,
        scenarios=[
            Scenario("calm", 0.75),
            Scenario("<u>flood</u>", 0.25, ("[red]<b>Lyon</b>\x1b[2J",), ("R&amp;D $x_$",)),
        ],
    )
    site_of = np.array([[[0, 1, 1], [0, -1, 0]]] * 2 + [[[0, 0, -1], [0, -1, 0]]])
    supplier_of = np.array([[[0, 1], [0, -1]]] * 2 + [[[0, -1], [0, -1]]])
    design = Design(instance, [True, True], site_of, supplier_of)
    return Result(instance=instance, method="<mine>", stopped_by="converged", design=design)


@pytest.fixture
def large():
    """2,000 zones without coordinates, 50 open sites and 40 scenarios."""
    instance = Instance(
        demand_mean=np.arange(1, 2001),
        fixed_cost=np.ones(50),
        outbound_cost=1,
        scenarios=[Scenario(f"s{n}", 1 / 40) for n in range(40)],
    )
    site_of = np.broadcast_to(np.arange(2000) % 50, (41, 1, 2000))
    design = Design(instance, np.ones(50), site_of, np.zeros((41, 1, 50)))
    return Result(instance=instance, method="auto", stopped_by="converged", design=design)


@pytest.fixture
def limited(plain):
    """S is full with a and 0.4 of b: 10 + 6. T has c and 0.4 of b, 4 + 6, and b's 0.2 is unserved.

    Over 100 days, handling costs 100·(16·0.5 + 10·1) = 1800.
    """
    instance = plain.instance.replace(
        site_capacity=[16, 40, 5],
        suppliers=["port"],
        supplier_capacity=52,
        handling_cost=[0.5, 1, 0],
        unserved_cost=50,
        split_demand=True,
    )
    shares = {"a": "S", "b": {"S": 0.4, "T": 0.4, None: 0.2}, "c": "T"}
    design = Design.from_assignments(instance, shares)
    return Result(instance=instance, method="auto", stopped_by="converged", design=design)
