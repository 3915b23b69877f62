"""`verify`, on true solution files and on tampered ones."""

import json

import numpy as np
import pytest

import netdesign
from netdesign import InputError, Instance
from validation import random_instance, verify

#: Each site reaches two of three zones. The optimum is 23, and no multipliers give more than 18.
TRIANGLE = Instance(
    demand_mean=1,
    fixed_cost=10,
    days_per_year=1,
    outbound_cost=[[1, 1, np.inf], [np.inf, 1, 1], [1, np.inf, 1]],
)
OUTAGES = netdesign.generate("everything", "pooling", zones=14, sites=4, scenarios=2, seed=2)
FALLIBLE = Instance(
    demand_mean=1, fixed_cost=[9, 1, 2], outbound_cost=1, site_availability=[1, 0.5, 0.5]
)


@pytest.fixture
def saved(tmp_path):
    """Solve, save, let `tamper` change the file's content, and give the file."""

    def save(instance, tamper=lambda content: None, **options):
        path = tmp_path / "solution.json"
        netdesign.solve(instance, **options).save(path)
        content = json.loads(path.read_text())
        tamper(content)
        path.write_text(json.dumps(content))
        return path

    return save


def failed(verification):
    return {finding.check for finding in verification.findings if finding.verdict == "failed"}


def test_it_says_which_part_of_the_bound_is_confirmed(saved):
    """The multipliers prove the root's part, and a reference what came from branching."""
    verification = verify(TRIANGLE, saved(TRIANGLE))
    assert (verification.verdict, verification.cost) == ("passed", 23)
    assert 17 < verification.confirmed_bound <= 18
    assert verification.reference_bound == 23
    assert "confirmed by the exhaustive reference" in verification.bound_note


@pytest.mark.parametrize("method", ["lagrangian", "subgradient"])
def test_a_root_bound_is_confirmed_whole(saved, method):
    """With products, suppliers, outages and random lead times."""
    verification = verify(OUTAGES, saved(OUTAGES, method=method, gap=0.02))
    assert verification.passed
    assert verification.bound_note.startswith("The whole of the claimed bound")


def test_true_solutions_pass(saved):
    """As files and as results, the sampled and the infeasible ones among them."""
    for seed in range(40):
        instance = random_instance(seed)
        assert verify(instance, saved(instance)).passed, seed
        assert verify(instance, netdesign.solve(instance)).passed, seed


def scale(content, name, factor):
    content[name] *= factor


def shrink_multipliers(content):
    content["multipliers"]["values"] = (0.99 * np.array(content["multipliers"]["values"])).tolist()


def shift_probability(content):
    content["scenarios"][0]["probability"], content["scenarios"][1]["probability"] = 0.9, 0.1


@pytest.mark.parametrize(
    ("tamper", "check"),
    [
        (lambda c: scale(c, "cost", 1 - 1e-7), "cost"),
        (lambda c: scale(c, "lower_bound", 1.001), "bound"),
        (lambda c: scale(c, "lower_bound", 0.9), "status"),
        (lambda c: c.update(gap=0.25), "status"),
        (lambda c: c.update(status="infeasible"), "status"),
        (lambda c: c["open_sites"].pop(), "feasibility"),
        (lambda c: c["assignments"].pop(), "feasibility"),
        (lambda c: c["history"][0].update(lower_bound=2 * c["cost"]), "history"),
        (
            lambda c: [s.update(sites_down=[], suppliers_down=[]) for s in c["scenarios"]],
            "scenarios",
        ),
        (shift_probability, "scenarios"),
        (lambda c: c.update(stopped_by="infeasible"), "status"),
        (lambda c: c["history"][0].update(cost=c["cost"] / 2), "history"),
        (lambda c: scale(c["breakdown"], "safety_stock", 1.01), "breakdown"),
        (lambda c: c["breakdown"].update(total=1), "breakdown"),
        (lambda c: scale(c["stock_policies"][-1], "reorder_point", 1.001), "stock policies"),
        (lambda c: scale(c["stock_policies"][0], "order_quantity", 2), "stock policies"),
        (lambda c: c["stock_policies"][0].update(supplier="other"), "stock policies"),
        (lambda c: c["stock_policies"][0].update(site="nowhere"), "stock policies"),
        (lambda c: scale(c["site_costs"][0], "cost", 1.001), "site costs"),
        (lambda c: c["site_costs"][0].update(site="nowhere"), "site costs"),
        (shrink_multipliers, "multipliers"),
    ],
)
def test_each_tampering_fails(saved, tamper, check):
    """By the check that speaks of it."""
    assert check in failed(verify(OUTAGES, saved(OUTAGES, tamper)))


@pytest.mark.parametrize("source", ["sites", "outbound", "inbound"])
def test_emissions_are_worked_out_again(saved, source):
    factors = dict.fromkeys(("site_emissions", "outbound_emissions", "inbound_emissions"), 2)
    instance = OUTAGES.replace(**factors, outbound_distance=3, inbound_distance=5)
    assert not failed(verify(instance, saved(instance, lambda c: None)))
    tampered = saved(instance, lambda c: scale(c["emissions"], source, 0.99))
    assert "emissions" in failed(verify(instance, tampered))


def test_a_bound_raised_but_still_below_the_design(saved):
    """The multipliers refute a root bound, and a method that does not branch has no other."""

    def verified(**claims):
        claims |= {"gap": None}
        return verify(TRIANGLE, saved(TRIANGLE, lambda c: c.update(claims), method="lagrangian"))

    assert failed(verified(lower_bound=20, root_bound=20)) == {"multipliers"}
    assert failed(verified(lower_bound=20)) == {"bound"}
    bare = verified(lower_bound=20, root_bound=None, multipliers=None)
    assert bare.confirmed_bound is None
    assert (bare.verdict, bare.reference) == ("passed", "exhaustive")


def test_a_solution_of_other_numbers(saved):
    """The instance changed after the solve."""
    assert "cost" in failed(verify(TRIANGLE.replace(fixed_cost=11), saved(TRIANGLE)))


def test_a_sample_must_be_one_that_the_instance_can_give(saved):
    """It may not pose as the whole list, fail a safe site, or bring outages where none are."""
    assert verify(FALLIBLE, saved(FALLIBLE, scenarios=3)).passed
    for tamper in (
        lambda c: c.update(sampled=False),
        lambda c: c["scenarios"][0].update(sites_down=["1"]),
    ):
        assert "scenarios" in failed(verify(FALLIBLE, saved(FALLIBLE, tamper, scenarios=3)))
    calm = saved(FALLIBLE, lambda c: [s.update(sites_down=[]) for s in c["scenarios"]], scenarios=3)
    assert "scenarios" in failed(verify(FALLIBLE.replace(site_availability=1), calm))


def test_no_design(saved):
    """A true claim of infeasibility passes, and "unknown" leaves nothing to check."""
    infeasible = TRIANGLE.replace(max_sites=1)
    assert verify(infeasible, saved(infeasible)).passed
    assert failed(verify(TRIANGLE.replace(max_sites=2), saved(infeasible))) == {"status"}
    unknown = saved(TRIANGLE, lambda content: content.update(status="unknown"))
    assert verify(TRIANGLE, unknown).verdict == "inconclusive"


def test_out_of_time_a_weaker_bound_is_confirmed(saved):
    """And the verdict is no pass."""
    verification = verify(OUTAGES, saved(OUTAGES), time_limit=1e-9)
    assert verification.verdict == "inconclusive"
    assert verification.confirmed_bound < verification.result.root_bound


#: Too many zones to exhaust. Site 1 alone costs 10 + 13, and site 2 alone 10 + 13 × 2.
WIDE = Instance(
    demand_mean=[1] * 13, fixed_cost=10, days_per_year=1, outbound_cost=[[1] * 13, [2] * 13]
)


@pytest.fixture
def claimed(tmp_path):
    """Verify another program's file, which serves all of `WIDE` from one site."""

    def check(site, time_limit=60, **claims):
        rows = [{"zone": zone, "site": site} for zone in WIDE.zones]
        (tmp_path / "other.json").write_text(json.dumps({"assignments": rows, **claims}))
        return verify(WIDE, tmp_path / "other.json", time_limit=time_limit)

    return check


@pytest.mark.parametrize(
    "claims",
    [
        {"status": "optimal", "cost": 36, "lower_bound": 36},
        {"status": "optimal"},
        {"gap": 0.1},
        {"lower_bound": 23.001},
        {"root_bound": 30},
        {"lower_bound": 20, "history": [{"lower_bound": 30}]},
    ],
)
def test_a_cheaper_design_refutes_each_form_of_a_false_bound(claimed, claims):
    verification = claimed("2", **claims)
    assert (verification.verdict, verification.cost) == ("failed", 36)
    assert verification.cheaper_cost == 23
    assert claimed("2", time_limit=1e-9, **claims).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("site", "claims"),
    [("1", {"status": "optimal"}), ("1", {"lower_bound": 23}), ("2", {"lower_bound": 22})],
)
def test_a_true_bound_without_multipliers_is_proved_by_a_reference(claimed, site, claims):
    verification = claimed(site, **claims)
    assert (verification.verdict, verification.reference) == ("passed", "linearized")


def test_the_solvers_own_proof_confirms_nothing(claimed, monkeypatch):
    monkeypatch.setattr("validation.checks.evidence.fitting_references", lambda _: [])
    assert claimed("1", status="optimal", lower_bound=23).verdict == "inconclusive"


def test_a_reference_that_is_refuted_confirms_nothing(claimed, monkeypatch):
    dear = netdesign.solve(WIDE.replace(status=["closed", "open"]))
    monkeypatch.setattr("validation.checks.evidence.run_reference", lambda *_, **__: dear)
    assert claimed("1", status="optimal").verdict == "inconclusive"


def test_nothing_is_solved_where_the_multipliers_suffice_or_no_bound_is_claimed(
    saved, claimed, monkeypatch
):
    file, calls = saved(WIDE), []
    monkeypatch.setattr("netdesign.solve", lambda *given, **_: calls.append(given))
    monkeypatch.setattr("validation.checks.evidence.run_reference", netdesign.solve)
    assert verify(WIDE, file).passed
    assert claimed("2", cost=36).passed
    assert not calls


def test_a_bound_that_was_rounded_up_without_branching_is_settled(saved):
    assert verify(TRIANGLE, saved(TRIANGLE, lambda c: c.update(nodes=0))).passed


def test_a_claim_of_infeasibility_that_takes_a_search(saved):
    """Each site reaches half of the zones, so it takes both."""
    halves = WIDE.replace(outbound_cost=[[1] * 6 + [np.inf] * 7, [np.inf] * 6 + [1] * 7])
    file = saved(halves.replace(max_sites=1))
    assert verify(halves.replace(max_sites=1), file).passed
    assert verify(halves.replace(max_sites=1), file, time_limit=1e-9).verdict == "inconclusive"
    assert failed(verify(WIDE.replace(max_sites=1), file)) == {"status"}


@pytest.mark.parametrize("claims", [{"status": "OPTIMAL"}, {"breakdown": {"tolls": 5}}])
def test_a_claim_that_is_not_understood_is_no_pass(claimed, claims):
    assert claimed("2", **claims).verdict == "inconclusive"


@pytest.mark.parametrize(
    "claims",
    [{"gap": "0%"}, {"breakdown": {"fixed": "10"}}, {"stock_policies": [{"throughput": 13}]}],
)
def test_a_malformed_claim_is_refused_by_its_place(claimed, claims):
    with pytest.raises(InputError, match=rf"other\.json, {next(iter(claims))}"):
        claimed("2", **claims)
