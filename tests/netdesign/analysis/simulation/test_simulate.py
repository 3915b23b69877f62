"""`simulate`, from Python and from the command line."""

import json
from statistics import NormalDist

import pytest
from typer.testing import CliRunner

import netdesign
from netdesign import InputError, Instance, Scenario, simulate
from netdesign.analysis.simulation import sampling
from netdesign.cli.app import app
from netdesign.reports.simulation import simulation_data

EVIL = "</script><b>T"
DESIGN = {"a": "S", "b": "S", "c": EVIL}
#: S has m = 25 and v = 25, so Q = sqrt(2·50·100·25 / 4) = 250, and r = 9·25 + 2·sqrt(9·25) = 255.
NETWORK = Instance(
    zones=list(DESIGN),
    sites=["S", EVIL],
    demand_mean=[10, 15, 4],
    demand_std=[3, 4, 2],
    fixed_cost=1,
    outbound_cost=[[1, 1, 9], [9, 9, 1]],
    holding_cost=4,
    order_cost=50,
    lead_time_mean=9,
    safety_factor=2,
    days_per_year=100,
)


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    netdesign.save(NETWORK, "network.json")
    return lambda flags: CliRunner().invoke(
        app, ["simulate", "network.json", *flags.split()], catch_exceptions=False
    )


def test_each_policy_takes_its_parameters_from_the_model():
    found = {
        policy: (site.reorder_point, site.order_quantity, site.order_up_to)
        for policy, total in simulate(NETWORK, DESIGN).policies.items()
        for site in total.sites[:1]
    }
    base = pytest.approx(10 * 25 + 2 * (10 * 25) ** 0.5)
    assert found == {
        "rq": (255, 250, None),
        "ss": (255, None, 505),
        "base-stock": (None, None, base),
    }


def test_the_prediction_is_the_models():
    predicted = simulate(NETWORK, DESIGN).sites[0].predicted
    # Tables give the normal loss function as 0.008491 at 2.
    assert 1 - predicted.fill_rate == pytest.approx(15 * 0.008491 / 250, rel=1e-3)
    assert predicted.cycle_service == pytest.approx(NormalDist().cdf(2))
    assert (predicted.mean_stock, predicted.orders, predicted.cost) == (155, 10, 1120)


def test_a_miss_is_reported_with_its_cause():
    simulation = simulate(NETWORK, DESIGN)
    assert simulation.sites[0].undershoot == pytest.approx((25**2 + 25) / 50, rel=0.05)
    text = " ".join(simulation.summary().split())
    assert "misses the promised service at 2 of 2 sites" in text
    assert "Undershoot lowers the service at S" in text
    assert "Correlation" not in text
    assert (
        "Correlation lowers the service at S."
        in simulate(NETWORK, DESIGN, correlation=0.8).summary()
    )


def test_a_short_run_confirms_no_promise():
    assert simulate(NETWORK, DESIGN, years=0.2).summary().startswith("Too few years to tell")


@pytest.mark.parametrize("tune", [False, True])
def test_a_seed_gives_one_answer_at_any_number_of_threads(tune):
    network = NETWORK.replace(lead_time_std=2)
    one, three, other = (
        simulation_data(simulate(network, DESIGN, years=20, tune=tune, **options))["policies"]
        for options in ({}, {"threads": 3}, {"seed": 1})
    )
    assert one == three != other


def test_policies_share_their_random_numbers():
    """With no order cost, (r, Q) and (s, S) are one policy."""
    policies = simulate(NETWORK.replace(order_cost=0, lead_time_std=2), DESIGN).policies
    assert policies["ss"].extra_cost == (0, 0, 0)
    assert policies["ss"].cost.margin > 0


def test_tuned_parameters_are_judged_on_fresh_numbers(monkeypatch):
    fresh = simulate(NETWORK, DESIGN, tune=True).sites[0]
    monkeypatch.setattr(sampling, "TUNING", sampling.JUDGING)
    assert simulate(NETWORK, DESIGN, tune=True).sites[0].levels != fresh.levels


def test_shares_bring_their_part_of_the_variance_and_of_the_covariance():
    halves = DESIGN | {"b": {"S": 0.5, EVIL: 0.5}}
    point = simulate(NETWORK.replace(split_demand=True), halves, correlation=0.5).sites[0].point
    assert (point.mean, point.variance) == (17.5, 9 + 8 + 2 * 0.5 * 3 * 2)


def test_outages_are_left_out_and_that_is_said():
    network = NETWORK.replace(scenarios=[Scenario("flood", 1, ("S",))])
    simulation = simulate(network)
    assert simulation.sites == simulate(NETWORK, DESIGN).sites
    assert "without outages" in simulation.summary()


@pytest.mark.parametrize("demand", ["gamma", "normal", "poisson"])
@pytest.mark.parametrize(
    "changes",
    [
        {"holding_cost": 0},
        {"order_cost": 0, "lead_time_mean": 0, "lead_time_std": 1},
        {"demand_std": 0, "lead_time_mean": 0.5},
        {"demand_mean": [1e-6, 1e-6, 0], "safety_factor": 0},
        {"demand_mean": 1e9, "days_per_year": 1},
    ],
    ids=str,
)
def test_degenerate_data_gives_numbers(changes, demand):
    for tune in False, True:
        found = simulate(NETWORK.replace(**changes), DESIGN, demand=demand, years=5, tune=tune)
        assert json.dumps(simulation_data(found), allow_nan=False)
        assert "nan" not in found.summary()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"policy": "sS"}, "policy: 'sS' is unknown; give one of rq, ss, base-stock"),
        ({"years": float("nan")}, "years: nan"),
        ({"years": 1e300}, "years: .* give fewer"),
        ({"fill_rate": 0.9}, "add --tune"),
        ({"fill_rate": 99, "tune": True}, "as in 0.99"),
        ({"correlation": -0.6}, "3 zones cannot each have -0.6 with every other; give -0.5"),
        ({"correlation": -0.1, "demand": "poisson"}, "not allowed with poisson"),
        ({"design": {"a": "S"}}, 'design: Zone "b": it has no site'),
        ({"design": "design.json"}, "load_result"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        simulate(NETWORK, **{"design": DESIGN} | options)


def test_the_command_prints_json_and_writes_a_report(command, tmp_path):
    (tmp_path / "today.csv").write_text("zone,site\na,S\nb,S\nc,S\n")
    run = command("--design today.csv --policy ss --tune --fill-rate 0.99 --json")
    [row] = json.loads(run.stdout)["sites"]
    assert (row["site"], row["order_quantity"], row["target"]) == ("S", None, 0.99)
    assert row["fill_rate_interval"][0] < row["fill_rate"] == pytest.approx(0.99, abs=0.003)
    assert command("--report stock.html").exit_code == 0
    page = (tmp_path / "stock.html").read_text(encoding="utf-8")
    assert page.count('<div class="chart">') == 3
    assert EVIL not in page


def test_an_instance_without_a_design_exits_with_3(command):
    assert command("--set site_capacity=1").exit_code == 3
