"""The solution file is written whole, read back whole, and never trusted."""

import json
import random
import unicodedata
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

import netdesign
from netdesign import InputError, Instance, Result, load_result
from netdesign.files.solution import load_warm_start

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture
def instance():
    return Instance(zones=["a", "b"], demand_mean=1, fixed_cost=[5, 7], outbound_cost=1)


@pytest.fixture
def read(instance, tmp_path):
    def read(content):
        data = content if isinstance(content, bytes) else json.dumps(content).encode()
        (tmp_path / "solution.json").write_bytes(data)
        return load_result(tmp_path / "solution.json", instance)

    return read


def test_everything_comes_back(tmp_path):
    """The sample comes from the file: the default seed and size would draw another."""
    instance = netdesign.generate("everything", "pooling", zones=6).replace(
        scenarios=(), site_availability=[1, 0.6, 0.6, 0.6, 0.6, 0.6]
    )
    result = netdesign.solve(instance, scenarios=5, seed=3)
    result.save(tmp_path / "solution.json")
    again = load_result(tmp_path / "solution.json", instance)
    assert again.sampled
    assert again.instance.scenarios == result.instance.scenarios
    assert list(again.design.assignments()) == list(result.design.assignments())
    assert again.design.open_sites == result.design.open_sites
    for name in {field.name for field in fields(Result)} - {"instance", "design"}:
        assert np.array_equal(getattr(again, name), getattr(result, name)), name


def test_format_1_still_opens():
    """Both files are frozen. The cost is the optimum of the enumerated model."""
    instance = netdesign.load(FIXTURES / "instance-format-1.json")
    result = load_result(FIXTURES / "solution-format-1.json", instance)
    assert (result.status, result.stopped_by, result.sampled) == ("optimal", "gap", False)
    assert result.design.open_sites == ("West", "East")
    assert result.cost == pytest.approx(115_828.396771)
    assert result.breakdown.total == pytest.approx(115_828.396771)
    assert result.multipliers.shape == (3, 2, 3)
    assert list(result.design.assignments())[-1] == ("Orléans", "East", "Port", "Nuts", "Strike")


@pytest.mark.parametrize(
    ("form", "encoding"), [("NFD", "utf-8"), ("NFC", "utf-16"), ("NFC", "cp1252")]
)
def test_accents_survive_other_systems(tmp_path, form, encoding):
    """A Mac may write an accent apart from its letter, and Windows in its own encodings."""
    instance = Instance(
        zones=["Orléans"], sites=["Sète", "Nîmes"], demand_mean=1, fixed_cost=1, outbound_cost=1
    )
    text = '{"open_sites": ["Nîmes"], "assignments": [{"zone": "Orléans", "site": "Nîmes"}]}'
    (tmp_path / "solution.json").write_bytes(unicodedata.normalize(form, text).encode(encoding))
    design = load_result(tmp_path / "solution.json", instance).design
    assert (design.open_sites, design.site_of.item()) == (("Nîmes",), 1)


def test_warm_start_drops_what_the_instance_has_lost():
    """The file's site East, its supplier Plant and its zone 01234 are gone."""
    names = {"zones": ["NA", "Orléans", "new"], "sites": ["Other", "West"], "products": ["Nuts"]}
    costs = {"demand_mean": 1, "fixed_cost": 1, "outbound_cost": 1}
    earlier = load_warm_start(FIXTURES / "solution-format-1.json", Instance(**names, **costs))
    assert earlier.design.open_sites == ("West",)
    assert earlier.design.site_of[0].tolist() == [[1, -1, -1]]
    assert earlier.multipliers[0, 0] == pytest.approx([13730.673, 43412.032, 0])
    with pytest.raises(InputError, match="earlier design of the same network"):
        load_warm_start(FIXTURES / "solution-format-1.json", Instance(**costs))


def test_minimal_file_from_another_program(read):
    """Whole numbers may stand for names, and nothing that is absent is made up."""
    result = read({"assignments": [{"zone": "a", "site": 2}, {"zone": "b", "site": "2"}]})
    assert result.design.open_sites == ("2",)
    assert (result.status, result.cost, result.lower_bound) == ("feasible", None, None)
    assert result.breakdown.total == 507


def test_claims_are_kept_as_claimed(read):
    """A wrong cost must reach `verify`, not be mended on the way."""
    rows = [{"zone": "a", "site": "1"}, {"zone": "b", "site": "1"}]
    result = read({"assignments": rows, "open_sites": ["2"], "cost": 1, "lower_bound": 2})
    assert (result.cost, result.lower_bound, result.design.open_sites) == (1, 2, ("2",))


def test_multipliers_follow_names(read):
    """The instance's rows may have been sorted since."""
    multipliers = {"products": ["1"], "zones": ["b", "a"], "values": [[[20, 10]]]}
    assert read({"assignments": [], "multipliers": multipliers}).multipliers.tolist() == [
        [[10, 20]]
    ]


def test_the_multipliers_of_capacities_come_back_by_name(instance, tmp_path):
    prices = {"site_multipliers": np.array([[3.0, 4]]), "supplier_multipliers": np.array([[5.0]])}
    Result(instance=instance, method="", stopped_by="gap", **prices).save(tmp_path / "a.json")
    again = load_result(tmp_path / "a.json", instance.replace(sites=["2", "new"]))
    assert again.site_multipliers.tolist() == [[4, 0]]
    assert again.supplier_multipliers.tolist() == [[5]]


def test_a_warm_start_keeps_shares(instance, tmp_path):
    rows = [{"zone": "a", "site": site, "share": share} for site, share in ((1, 0.25), (2, 0.75))]
    (tmp_path / "a.json").write_text(json.dumps({"assignments": rows}))
    design = load_warm_start(tmp_path / "a.json", instance.replace(split_demand=True)).design
    assert design.splits["share"].tolist() == [0.25, 0.75]


@pytest.mark.parametrize("stop", ["infeasible", "time_limit"])
def test_no_design_is_strict_json(instance, tmp_path, stop):
    """Infinity becomes null, and the status survives."""
    result = Result(instance=instance, method="auto", stopped_by=stop, lower_bound=np.inf)
    replace(result, explanation="why").save(tmp_path / "none.json")
    content = json.loads((tmp_path / "none.json").read_text(), parse_constant=pytest.fail)
    assert [content[name] for name in ("cost", "lower_bound", "gap")] == [None] * 3
    assert "scenarios" not in content
    again = load_result(tmp_path / "none.json", instance)
    assert (again.status, again.design, again.explanation) == (result.status, None, "why")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"assignments": [', "line 1, column 18: it is not valid JSON"),
        (b'{"assignments": [], "cost": 1, "cost": 2}', '"cost" stands twice'),
        (b'{"assignments": [{"zone": "a", "site": "1", "site": "2"}]}', '"site" stands twice'),
        (b"\xff\x00\x80", "no text file"),
        (b"[" * 100_000, "nested too deeply"),
        ([], "not a solution file"),
        ({"format": "netdesign-solution/2"}, "upgrade netdesign"),
        ({"format": "netdesign/1"}, "give a solution file"),
        ({"open_sites": ["1"]}, "assignments: missing"),
        ({"assignments": [{"zone": "a"}]}, "row 1, site: missing"),
        ({"assignments": [{"zone": "x", "site": "1"}]}, "row 1: zone 'x' is unknown"),
        ({"assignments": [], "cost": float("nan")}, "cost: NaN is not allowed"),
        ({"assignments": [{"zone": "a", "site": "1", "share": "1"}]}, "row 1, share: .*a number"),
        ({"assignments": [], "site_multipliers": {"values": [[1]]}}, "by period and site"),
        ({"assignments": [], "cost": "12"}, "give a number"),
        ({"assignments": [], "scenarios": [{"scenario": "s", "probability": 0.5}]}, "sum to 0.5"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_file_gets_a_clear_error(read, content, message):
    """It names the file and the fault."""
    with pytest.raises(InputError, match=rf"solution\.json.*{message}"):
        read(content)


def test_any_damage_gives_a_result_or_an_input_error(tmp_path):
    """Seeded: one value anywhere in a real file is replaced by one of another kind."""
    instance = netdesign.load(FIXTURES / "instance-format-1.json")
    text, rng, refused = (FIXTURES / "solution-format-1.json").read_text(), random.Random(0), 0
    for _ in range(400):
        parent = content = json.loads(text)
        key = rng.choice(list(parent))
        while isinstance(child := parent[key], dict | list) and child and rng.random() < 0.8:
            parent, key = child, rng.choice(list(child) if isinstance(child, dict) else [0, -1])
        parent[key] = rng.choice([None, True, -1, 10**400, 1e999, "x", [], [[]], {}, [{}]])
        (tmp_path / "damaged.json").write_text(json.dumps(content))
        try:
            assert isinstance(load_result(tmp_path / "damaged.json", instance), Result)
        except InputError:
            refused += 1
    assert 100 < refused < 400
