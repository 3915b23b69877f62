"""Two sites, whose designs can be costed by hand.

A year has 250 days, so a zone costs 2,500 from its own site and 12,500 from the other. Both sites
cost 100 + 200 + 5,000 = 5,300, A alone 15,100 and B alone 15,200.
"""

import pytest

import formulations
from netdesign import Instance


@pytest.fixture
def pair():
    return Instance(
        sites=["A", "B"],
        demand_mean=[10, 10],
        fixed_cost=[100, 200],
        outbound_cost=[[1, 5], [5, 1]],
    )


@pytest.fixture
def model(pair, method):
    return formulations.build(pair, method)
