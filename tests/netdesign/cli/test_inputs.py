"""The input flags, and the commands that write instances: `example` and `generate`."""

import json

import pytest
from numpy.testing import assert_array_equal

import netdesign
from netdesign import InputError
from netdesign.cli.inputs import Inputs
from netdesign.examples import EXAMPLES
from netdesign.problem.instance import FIELDS


def assert_same_numbers(one, other):
    assert (one.zones, one.scenarios) == (other.zones, other.scenarios)
    for name in FIELDS:
        assert_array_equal(getattr(one, name), getattr(other, name), name)


def test_every_flag_reaches_the_reader(cli, tmp_path):
    (tmp_path / "c.csv").write_bytes("Customer;Units=sold\nŁódź;2.000\n".encode("cp1250"))
    (tmp_path / "d.csv").write_text("Depot,Fixed cost\nS,7\n")
    (tmp_path / "l.csv").write_text(",S\nŁódź,3\n", "utf-8")
    (tmp_path / "p=1.csv").write_text("Plant,Price\nF,2\n")
    run = cli(
        *["solve", "--zones", "c.csv", "--sites", "d.csv", "--outbound", "l.csv", "--json"],
        *["--table", "suppliers=p=1.csv", "--column", "Units=sold=demand_mean"],
        *["--set", "days_per_year=10", "--decimal", ",", "--encoding", "cp1250"],
    )
    solution = json.loads(run.stdout)
    assert solution["cost"] == 7 + 10 * 2000 * (3 + 2)
    assert solution["assignments"][0]["zone"] == "Łódź"


@pytest.mark.parametrize(
    ("inputs", "source", "message"),
    [
        (Inputs(), None, "no instance is given"),
        (Inputs(), "france-1", 'did you mean "france-10"'),
        (Inputs(settings=["max_sites"]), "france-10", "is not NAME=VALUE"),
        (Inputs(settings=["max_sites=1", "max_sites=2"]), "france-10", "is given twice"),
        (Inputs(settings=["holdingcost=1"]), "france-10", 'did you mean "holding_cost"'),
        (Inputs(settings=["holding_cost=1,000"]), "france-10", "may be 1.000 or 1000"),
        (Inputs(columns=["Rent=fixedcost"]), "france-10", 'did you mean "fixed_cost"'),
        (Inputs(zones="a", tables=["zones=b"]), None, "gives the same table"),
        (Inputs(tables=["things=b"]), "france-10", '"things" is not a table'),
        (Inputs(zones="absent.csv"), None, "absent.csv: cannot be read"),
        (Inputs(decimal=";"), "france-10", "is not allowed"),
        (Inputs(encoding="hex"), "france-10", "give a code page"),
        (Inputs(layout="tsp-lib"), "france-10", 'did you mean "tsplib"'),
        (Inputs(layout="scp"), "france-10", "it is JSON, and no benchmark file"),
        (Inputs(layout="scp"), ".", "it is a folder, and no benchmark file"),
        (Inputs(layout="scp", zones="a.csv"), None, "it applies to a benchmark file"),
    ],
)
def test_bad_flags(inputs, source, message):
    with pytest.raises(InputError, match=message):
        inputs.load(source)


def test_bad_input_exits_2_with_every_fault_and_no_traceback(cli, tmp_path):
    (tmp_path / "sites.csv").write_text("site,fixed_cost,lat,lon\nS,n/a,45,2\nT,-1,46,3\n")
    run = cli("solve", "france-10", "--sites", "sites.csv", "--json")
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr.splitlines() == [
        'error: sites.csv, row 2, fixed_cost: "n/a" is not a number; give one, with no unit',
        'error: sites.csv, row 3, fixed_cost: "-1" is not allowed; give a number from 0 to 1e+30',
    ]


def test_example_lists_and_prints(cli):
    listing = cli("example").stdout
    assert all(word in listing for word in (*EXAMPLES, "GeoNames", "illustrative"))
    assert len(json.loads(cli("example", "france-10", encoding="utf-8").stdout)["zones"]) == 10
    assert cli("example", "spain").returncode == 2


@pytest.mark.parametrize("out", ["mine.xlsx", "mine"])
def test_example_writes_tables_to_fill_in(out, cli, tmp_path):
    assert cli("example", "france-outages", "--out", out).returncode == 0
    assert_same_numbers(netdesign.load(tmp_path / out), netdesign.load("france-outages"))
    if out == "mine":
        assert "GeoNames" in (tmp_path / "mine/settings.csv").read_text("utf-8")


def test_generate_passes_every_option_on(cli, tmp_path):
    sizes = {"zones": 5, "sites": 4, "products": 3, "suppliers": 6, "scenarios": 2, "seed": 9}
    options = ["everything", "--family", "pooling", *(f"--{k}={v}" for k, v in sizes.items())]
    (tmp_path / "printed.json").write_text(cli("generate", *options).stdout)
    assert cli("generate", *options, "--out", "net.xlsx").returncode == 0
    drawn = netdesign.generate("everything", "pooling", **sizes)
    for file in ("printed.json", "net.xlsx"):
        assert_same_numbers(netdesign.load(tmp_path / file), drawn)
    refused = cli("generate", "--zones", 0)
    assert refused.returncode == 2
    assert "zones: 0 is not allowed" in refused.stderr
