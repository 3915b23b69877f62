"""`netdesign solve`: what it prints, what it writes, and how it ends."""

import json
import os
import signal
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest
from typer.testing import CliRunner

import formulations
import netdesign
from netdesign import InputError, Instance, Result, methods
from netdesign.cli.app import app
from netdesign.files.sheets import write_csv, write_workbook
from netdesign.problem.registry import METHODS
from netdesign.problem.start import start_design

#: Both sites open cost 2·100 + 250·(1 + 1) = 700; the second alone costs 850.
NETWORK = Instance(
    sites=["[red]", "B"], demand_mean=[1, 1], fixed_cost=100, outbound_cost=[[1, 3], [2, 1]]
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    netdesign.save(NETWORK, "network.json")


def solve(*arguments):
    return CliRunner().invoke(app, ["solve", "network.json", *arguments], catch_exceptions=False)


def test_summary_and_files():
    """One run prints the summary and writes both files."""
    run = solve("--out", "design.json", "--report", "report.html")
    assert run.exit_code == 0
    assert run.stdout.startswith("Optimal design: 2 of 2 sites open, costing 700.00 a year")
    assert "[red]" in run.stdout
    assert json.loads(Path("design.json").read_text())["cost"] == 700
    assert "costing 700.00" in Path("report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", METHODS)
def test_json_is_all_that_is_printed(method):
    """For every method that either package offers."""
    solution = json.loads(solve("--json", "--method", method).stdout)
    assert (solution["method"], solution["cost"]) == (method, 700)


def test_options_reach_the_solvers(monkeypatch):
    """Each flag arrives under its own name."""
    result, seen = netdesign.solve(NETWORK), {}
    result.save("earlier.json")
    for package in methods, formulations:
        monkeypatch.setattr(package, "solve", lambda *_, **options: seen.update(options) or result)
    flags = "--gap 0.5 --time-limit 7 --seed 3 --threads 2 --scenarios 9 --warm-start earlier.json"
    solve(*flags.split())
    assert seen.pop("warm_start").design.open_sites == ("[red]", "B")
    expected = {"gap": 0.5, "time_limit": 7, "seed": 3, "threads": 2, "scenarios": 9}
    assert seen == expected | {"progress": None}
    solve("--method", "conic", "--solver", "gurobi_direct")
    assert seen["solver"] == "gurobi_direct"


def test_infeasible_exits_3_with_the_reason():
    """With --json the reason also goes to standard error."""
    run = solve("--set", "min_sites=3", "--json")
    assert run.exit_code == 3
    assert json.loads(run.stdout)["status"] == "infeasible"
    assert "Lower min_sites" in run.stderr


def test_interrupt_prints_and_saves_the_best_design(monkeypatch):
    """Ctrl-C loses nothing, even if it is pressed again while the file is being saved."""

    def on_progress(progress):
        if progress.cost is not None:
            signal.raise_signal(signal.SIGINT)

    def save_impatiently(result, path, save=Result.save):
        signal.raise_signal(signal.SIGINT)
        save(result, path)

    monkeypatch.setattr("netdesign.cli.progress.live_progress", lambda: nullcontext(on_progress))
    monkeypatch.setattr(Result, "save", save_impatiently)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    run = solve("--out", "design.json")
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert run.exit_code == 130
    assert "it was interrupted" in run.stdout
    saved = netdesign.load_result("design.json", NETWORK)
    assert saved.stopped_by == "interrupt"
    assert saved.cost == saved.breakdown.total >= 700


def test_a_folder_can_be_solved_again_into_its_own_workbook():
    """The results of the first run lie among the tables, but are no input."""
    netdesign.save(NETWORK, "tables")
    for _ in range(2):
        arguments = ["solve", "tables", "--out", "tables/design.xlsx"]
        assert CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code == 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--out network.json", "this is an input"),
        ("--out link.json", "this is an input"),
        ("--out earlier.json --warm-start earlier.json", "this is an input"),
        ("--out absent/design.json", "does not exist"),
        ("--out design.txt", "not saved as .txt"),
        ("--out map.geojson", "needs latitudes"),
        ("--report report.pdf", "end its name in .html"),
        ("--report absent/report.html", "does not exist"),
        ("--method fastest", "give one of auto"),
        ("--method linearized --alternatives 2", "lists none"),
        ("--solver scip", "use --method conic"),
        ("--gap 5", "give a fraction"),
    ],
)
def test_bad_usage_is_refused_before_solving(monkeypatch, flags, message):
    """No long run ends in vain, and no input is overwritten."""
    monkeypatch.setattr(methods, "solve", lambda *_, **__: pytest.fail("it solved"))
    Path("link.json").symlink_to("network.json")
    Path("earlier.json").write_text('{"assignments": []}')
    with pytest.raises(InputError, match=message):
        solve(*flags.split())


@pytest.mark.parametrize(
    "flags",
    [
        "network.json --zones history.csv --out .",
        "network.json --zones book.xlsx#zones --out book.xlsx",
        "tables --out tables",
        "tables --out tables/zones.xlsx",
    ],
)
def test_no_kind_of_input_can_be_overwritten(flags):
    """A loose file named like a table of results, a sheet's workbook, a folder or a file in it."""
    zones = [["zone", "demand_mean"], ["1", 1], ["2", 1]]
    netdesign.save(NETWORK, "tables")
    Path("tables/zones.csv").unlink()
    write_csv("history.csv", zones)
    for book in "book.xlsx", "tables/zones.xlsx":
        write_workbook(book, {"zones": zones})
    with pytest.raises(InputError, match="this is an input"):
        CliRunner().invoke(app, ["solve", *flags.split()], catch_exceptions=False)


def test_a_terminal_gets_progress_and_a_lagrangian_solve_stays_light():
    """Progress goes to standard error only, and no heavy package is imported."""
    pty = pytest.importorskip("pty")
    script = """
import atexit, sys
from netdesign.cli.app import main
heavy = {"pyomo", "matplotlib", "plotly", "pandas", "dask", "xlsxwriter"}
atexit.register(lambda: print(sorted(heavy & set(sys.modules))))
main()"""
    screen, terminal = pty.openpty()
    command = [sys.executable, "-c", script, "solve", "network.json"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    run = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, env=environment)
    os.close(terminal)
    with os.fdopen(screen, "rb") as shown:
        assert b"best design" in shown.read1(100_000)
    assert run.stdout.startswith(b"Optimal design")
    assert run.stdout.endswith(b"[]\n")


@pytest.mark.parametrize("name", ["a.json", "a.xlsx", "a.xlsx#assignments", "a", "today.csv"])
def test_a_warm_start_is_any_saved_design_or_a_table(monkeypatch, name):
    outages = ["--set", "site_availability=0.9", "--set", "unserved_cost=9"]
    if name == "today.csv":
        Path(name).write_text("zone;site\n1;[red]\n2;B\n")
    else:
        solve("--out", name.partition("#")[0], *outages)
    seen = {}

    def watched(*arguments, solve=methods.solve, **options):
        if not seen:
            seen.update(options, instance=netdesign.with_scenarios(arguments[0]))
        return solve(*arguments, **options)

    monkeypatch.setattr(methods, "solve", watched)
    assert solve("--warm-start", name, *outages).exit_code == 0
    assert start_design(seen["warm_start"], seen["instance"]).site_of[0].tolist() == [[0, 1]]


@pytest.mark.parametrize("name", ["a.xlsx", "a", "a/assignments.csv"])
def test_verify_says_that_it_reads_only_json(name):
    solve("--out", name.partition("/")[0])
    with pytest.raises(InputError, match="a solution file is JSON"):
        CliRunner().invoke(app, ["verify", "network.json", name], catch_exceptions=False)
