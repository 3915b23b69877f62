"""A job loads the kernels of its own instance before its clock starts, and no others."""

import pytest

import netdesign
from validation import compare, saa, sweep

STUDIES = {
    "compare": lambda network: compare(network, "auto", jobs=0),
    "sweep": lambda network: sweep(network, "fixed_cost", scale=[1, 2], jobs=0),
    "saa": lambda network: saa(network, jobs=0),
}


@pytest.mark.parametrize("capacity", [None, 5])
@pytest.mark.parametrize("study", STUDIES)
def test_only_the_kernels_that_are_needed_are_loaded(study, capacity, monkeypatch):
    network = netdesign.generate("site-outages", zones=3, scenarios=1, capacity=capacity)
    loaded = set()
    monkeypatch.setattr("netdesign.methods._load", lambda limited: loaded.add(limited))
    STUDIES[study](network)
    assert loaded == {capacity is not None}
