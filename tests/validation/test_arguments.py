"""Arguments that are swapped or of the wrong kind get an error with the cure."""

import pytest

import netdesign
import validation
from netdesign import InputError, Instance

NETWORK = Instance(demand_mean=[1, 2], fixed_cost=[500, 900], outbound_cost=1)
BEST = {"1": "1", "2": "1"}


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        ("cross_check", ["france-10"], "netdesign.load"),
        ("exhaust", ["france-10"], "netdesign.load"),
        ("verify", ["france-10", "design.json"], "netdesign.load"),
        ("sweep", ["france-10", "holding_cost"], "netdesign.load"),
        ("saa", ["france-10"], "netdesign.load"),
        ("assert_valid", ["auto", "france-10"], "netdesign.load"),
        ("cross_check", [lambda _: BEST, NETWORK], "a function is not an Instance"),
        ("cross_check", [NETWORK, BEST], "a dict cannot be run"),
        ("cross_check", [NETWORK, netdesign.StepRule], "give the rule a method `steps`"),
        ("assert_valid", [NETWORK, lambda _: BEST], "an Instance cannot be run"),
        ("campaign", ["auto", NETWORK], "with cross_check"),
        ("check_design", [BEST], "Design.from_assignments"),
        ("verify", [NETWORK, BEST], "give a Result or a solution file"),
    ],
)
def test_the_error_names_the_cure(function, arguments, words):
    with pytest.raises(InputError, match=words):
        getattr(validation, function)(*arguments)
