"""The cheapest sets of open sites, against the exhaustive solver on every set."""

import itertools
import json

import pytest
from typer.testing import CliRunner

import netdesign
from netdesign import InputError, Instance
from netdesign.cli.app import app
from netdesign.problem.monitor import TimeUp
from validation import exhaust, random_instance

#: Site 1 alone costs 23,000, site 2 alone 18,400, and both 13,900.
NETWORK = Instance(demand_mean=[10, 20], fixed_cost=[500, 900], outbound_cost=[[1, 4], [3, 2]])


def every_set(instance):
    allowed = [("open", "closed") if s == "candidate" else (s,) for s in instance.status]
    results = (exhaust(instance.replace(status=status)) for status in itertools.product(*allowed))
    return {result.design.open_sites: result.cost for result in results if result.design}


@pytest.mark.parametrize("seed", range(30))
def test_they_agree_with_exhaustion(seed):
    instance = random_instance(seed, degenerate=True, capacities=True, storage=True)
    instance = instance.replace(
        status=[*instance.status[:5], *["closed"] * len(instance.sites[5:])]
    )
    costs, result = every_set(instance), netdesign.solve(instance, alternatives=5)
    found, cheapest = result.alternatives, sorted(costs.values())[:5]
    assert [each.cost for each in found] == pytest.approx(cheapest, 2e-6)
    assert [costs[each.open_sites] for each in found] == pytest.approx(cheapest, 2e-6)
    assert len({each.open_sites for each in found}) == len(found)
    for each, cost in zip(found, cheapest, strict=True):
        assert each.proved is True  # NumPy's could not be saved as JSON.
        assert each.lower_bound <= cost * (1 + 1e-9)
    assert not found or (found[0].open_sites, found[0].cost) == (
        result.design.open_sites,
        result.cost,
    )


def test_the_command_prints_saves_and_reports_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    netdesign.save(NETWORK, "network.json")
    line = "solve network.json --alternatives 9 --out design.json --report design.html"
    run = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert "The rules allow only 3 sets" in run.stdout
    assert "2 18,400.00 32.4% 1 none 1" in " ".join(run.stdout.split())
    assert "23,000.00" in (tmp_path / "design.html").read_text()
    saved = json.loads((tmp_path / "design.json").read_text())["alternatives"]
    assert [(each["open_sites"], each["cost"]) for each in saved] == [
        (["1", "2"], 13900),
        (["2"], 18400),
        (["1"], 23000),
    ]
    loaded = netdesign.load_result("design.json", NETWORK)
    assert dict(loaded.to_frames()["summary"].values)["alternative 3: cost"] == 23000


def test_a_list_that_time_cuts_short_is_not_called_proved(monkeypatch):
    from netdesign.solver import alternatives

    solve, calls = alternatives.auto, itertools.count()

    def late(*arguments):
        if next(calls):
            raise TimeUp
        return solve(*arguments)

    monkeypatch.setattr(alternatives, "auto", late)
    result = netdesign.solve(NETWORK, alternatives=3)
    assert (result.status, result.stopped_by) == ("optimal", "time_limit")
    assert [each.proved for each in result.alternatives] == [True, False]
    assert "ended with 2 sets of open sites, of the 3 asked for" in result.summary()


@pytest.mark.parametrize(
    "options", [{"alternatives": 0}, {"alternatives": 1.5}, {"alternatives": 2, "method": "asgm"}]
)
def test_a_bad_request_is_refused(options):
    with pytest.raises(InputError, match="alternatives"):
        netdesign.solve(NETWORK, **options)
