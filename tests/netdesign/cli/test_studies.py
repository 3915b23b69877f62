"""The study commands: their flags reach the studies, and their exit statuses."""

import csv
import json
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import netdesign
from netdesign import InputError, Instance
from netdesign.cli.app import app

NETWORK = Instance(demand_mean=[10, 20], fixed_cost=[500, 900], outbound_cost=[[1, 4], [3, 2]])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    netdesign.save(NETWORK, "network.json")


def run(line):
    arguments = [*line.split(), "--jobs", "0", "--out", "out", "--plots", ""]
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def column(table, key):
    with Path(f"out/{table}.csv").open(encoding="utf-8-sig") as file:
        return [row[key] for row in csv.DictReader(file)]


def settings():
    return json.loads(Path("out/study.jsonl").read_text().splitlines()[0])["settings"]


def test_compare_crosses_files_and_generated_instances_with_seeds_and_methods():
    done = run(
        "compare network.json --generate products --family gap --sizes 3:4 --seeds 1,5 "
        "--method auto,lagrangian --method asgm --gap 0.1 --time-limit 9"
    )
    assert done.exit_code == 0
    assert "Runs: 18, of which 0 failed. Time limit: 9 s." in done.stdout
    assert "18 of 18 jobs" in done.stderr
    assert column("runs", "instance")[::6] == ["network.json", "products gap 3", "products gap 4"]
    assert (settings()["seeds"], settings()["gap"]) == ([1, 5], 0.1)


def test_a_users_solver_takes_part_and_an_edit_to_it_stops_a_resume():
    source = 'def solve(instance):\n    return {"1": SITE, "2": "2"}\nSITE = "2"\n'
    Path("second_site.py").write_text(source)
    line = "compare network.json --set fixed_cost=0 --method auto,second_site:solve"
    assert run(line).exit_code == 0
    assert list(map(float, column("runs", "error"))) == [0, 0.4]
    Path("second_site.py").write_text(source + "SITE = '1'\n")
    with pytest.raises(InputError, match="other settings"):
        run(line)


def test_sweep_takes_a_range_with_both_its_ends():
    assert run("sweep network.json --field fixed_cost --scale 0.1:0.3:0.1").exit_code == 0
    assert column("sweep", "value") == ["0.1", "0.2", "0.3"]
    assert list(map(float, column("sweep", "cost"))) == pytest.approx([12640, 12780, 12920])


def test_saa_takes_its_flags():
    netdesign.save(NETWORK.replace(site_availability=0.5, unserved_cost=9), "risky.json")
    done = run("saa risky.json --scenarios 2 --replications 3 --fresh 5 --confidence 0.9 --seed 4")
    assert "With 90% confidence" in done.stdout
    assert [settings()[key] for key in ("scenarios", "replications", "fresh", "seed")] == [
        2,
        3,
        5,
        4,
    ]


@pytest.mark.parametrize("line", ["saa lost.json", "sweep lost.json --field sites --values 0"])
def test_a_study_without_any_design_exits_3(line):
    netdesign.save(NETWORK.replace(site_availability=0.5), "lost.json")
    assert run(line).exit_code == 3


def test_study_thesis_runs_the_tables_asked_for():
    done = run("study thesis --quick --table 4.2 --seed 3")
    assert "auto proves the optimum in 2 of 2 rows" in done.stdout
    assert (settings()["tables"], settings()["seed"]) == (["4.2"], 3)


def test_ctrl_c_exits_130_and_says_how_to_resume(monkeypatch, caplog):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("validation.checks.solvers.run", interrupt)
    assert run("compare network.json --method auto").exit_code == 130
    assert "The same command resumes from out." in caplog.text
    assert '"job"' not in Path("out/study.jsonl").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare", "there is no instance"),
        ("compare network.json --sizes 5", "need a model"),
        ("compare --generate products --set holding_cost=1", "apply to files"),
        ("compare network.json --seeds 0.5", "give whole numbers"),
        ("sweep network.json --field transport", "--scale and --values"),
        *(
            (f"sweep network.json --field transport --scale {text}", "--scale: .* is not allowed")
            for text in ("x", "2:1", "1:2:0", "1:2:3:4", "0:1e9", "nan", "inf", ",", "1:")
        ),
    ],
)
def test_bad_usage_names_the_flag(line, message):
    with pytest.raises(InputError, match=message):
        run(line)
