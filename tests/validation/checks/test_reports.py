"""A report or a summary shows no claim as proved that was refuted or never checked."""

import re

import pytest

from netdesign import Instance
from validation import cross_check
from validation.checks.crosscheck_report import verdict_lines

#: Site 1 alone costs 500 + 250 × 3 = 1,250, and site 2 alone 1,650.
NETWORK = Instance(demand_mean=[1, 2], fixed_cost=[500, 900], outbound_cost=1)


def checked(tmp_path, site, *claims, **options):
    """The result, and its report without the scripts."""
    answer = dict.fromkeys(NETWORK.zones, site), *claims
    check = cross_check(NETWORK, lambda _: answer, **{"references": "exhaustive"} | options)
    check.results[0].report(tmp_path / "r.html", verdict=(check.verdict, verdict_lines(check)))
    return check.results[0], (tmp_path / "r.html").read_text(encoding="utf-8").split("<footer")[0]


@pytest.mark.parametrize("claims", [(1000,), (1000, 1000), (1650, 1650)])
def test_a_failed_check_headlines_its_verdict_and_the_true_cost(tmp_path, claims):
    result, page = checked(tmp_path, "2", *claims)
    headline = "Cross-check failed: 1 of 2 sites open, costing 1,650.00 a year"
    assert re.findall("<(?:title|h1)>([^<]*)", page) == [headline] * 2
    faults = re.findall('class="check failed"><b>FAILED</b> <span>([^<]*)', page)
    assert faults
    assert all(page.count(fault) == 1 for fault in faults)
    for words in ("Guarantee", "Optimal design", "No design can cost", "could get no further"):
        assert words not in page + result.summary()
    assert "costing 1,650.00" in result.summary().splitlines()[0]


def test_only_a_pass_calls_a_heuristics_design_optimal(tmp_path):
    result, page = checked(tmp_path, "1", 1250, 1250)
    assert "<h1>Optimal design" in page
    assert result.summary().startswith("Claimed optimal design")
    _, page = checked(tmp_path, "1", 1250, 1250, references="linearized", time_limit=1e-9)
    assert "<h1>Cross-check inconclusive" in page
    assert "Guarantee" not in page
