"""Programs written against a release keep working, and the files that it saved still open.

Each folder here was written by the release that it is named after. Never edit one.
"""

import inspect
import json
import pickle
import runpy
import shutil
from functools import partial, reduce
from importlib import import_module
from pathlib import Path

import pytest
import typer

import formulations
import netdesign
import validation
from netdesign.cli.app import app
from validation.checks.identity import identity

HERE = Path(__file__).parent


@pytest.fixture(params=sorted(file.parent.name for file in HERE.glob("*/surface.json")))
def release(request, tmp_path, monkeypatch):
    """A copy of a release's files, as the current folder."""
    shutil.copytree(HERE / request.param, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def test_public_names_take_the_same_arguments(release):
    """`surface.json` lists each parameter's name, kind and default, if that is a plain value."""
    for path, before in read(release / "surface.json")["python"].items():
        package, name, *member = path.split(".")
        assert name in import_module(package).__all__
        owner = getattr(import_module(package), name)
        assert set(member) <= {*dir(owner), *getattr(owner, "__dataclass_fields__", ())}, path
        if not before:
            continue
        signature = inspect.signature(reduce(getattr, member, owner))
        now = signature.parameters
        for position, (parameter, kind, default) in enumerate(before):
            assert parameter in now, path
            if kind.startswith("POSITIONAL"):
                assert (list(now)[position], now[parameter].kind.name) == (parameter, kind), path
            if default == "other":
                assert now[parameter].default is not inspect.Parameter.empty, (path, parameter)
            elif default != "needed":
                assert repr(now[parameter].default) == default, (path, parameter)
        needed = {p.name for p in now.values() if p.default is p.empty and "VAR" not in p.kind.name}
        assert needed <= {parameter for parameter, _, _ in before}, path


def test_commands_take_the_same_flags(release):
    for line, flags in read(release / "surface.json")["flags"].items():
        command = typer.main.get_command(app)
        for word in line.split():
            command = command.commands[word]
        now = {flag for option in command.params for flag in option.opts}
        assert set(flags) <= {*now, "--help"}, line


def test_the_examples_of_its_manual_run(release):
    assert runpy.run_path("program.py", run_name="__main__")["verification"].passed


@pytest.mark.parametrize("source", ["network.json", "network.xlsx", "network"])
def test_its_instance_and_solution_files_open(release, source):
    instance, saved = netdesign.load(source), read(release / "solution.json")
    result = netdesign.load_result("solution.json", instance)
    assert (result.cost, result.lower_bound) == (saved["cost"], saved["lower_bound"])
    assert len(result.history) == len(saved["history"])
    assert validation.verify(instance, result).passed
    assert netdesign.solve(instance).cost == pytest.approx(saved["cost"], rel=2e-6)


def test_its_solution_workbook_is_priced_as_it_was(release, cli):
    run = cli("evaluate", "network.json", "--assignments", "solution.xlsx", "--json")
    cost = read(release / "solution.json")["cost"]
    assert json.loads(run.stdout)["given"]["cost"] == pytest.approx(cost, rel=2e-6)


def test_its_study_resumes_with_no_job_run_again(release, cli):
    journal = release / "study" / "study.jsonl"
    saved = journal.read_text(encoding="utf-8")
    flags = "--generate random-lead --sizes 6 --seeds 1:2 --method auto,subgradient --out study"
    run = cli("compare", *flags.split())
    assert run.returncode == 0, run.stderr
    now = journal.read_text(encoding="utf-8")
    assert now.startswith(saved)
    assert now.count('{"job":') == saved.count('{"job":') == 4


@pytest.mark.parametrize(
    ("method", "saved"),
    [
        (netdesign.solve, "netdesign.methods:solve 7a332c5a5d0d"),
        (partial(netdesign.solve, method="lagrangian"), "netdesign.methods:solve 6bdc1373672b"),
        (formulations.solve, "formulations.api:solve 4f53cda18c2b"),
        (validation.exhaust, "validation.independent.exhaustive:exhaust a09a03a6692f"),
        (netdesign.Asgm(gamma=0.5), "Asgm(gamma=0.5) 007edb5fa85e"),
        (netdesign.Subgradient, "netdesign.thesis.steps:Subgradient fb251eb1e04c"),
    ],
)
def test_methods_keep_the_digests_that_0_1_0_wrote_into_study_files(method, saved):
    assert identity(method) == saved


def test_pickles_of_0_1_0_open():
    """B is down in the storm. A alone costs 100 + 400 × 4, and both 200 + 250 × 2 + 150 × 4."""
    saved = pickle.loads((HERE / "0.1.0" / "objects.pickle").read_bytes())
    assert saved["instance"].scenarios == (netdesign.Scenario("storm", 1, ("B",)),)
    assert saved["result"].breakdown.total == saved["interrupted"].result.cost == 1300
    assert isinstance(saved["result"].history[0], netdesign.Progress)
    assert saved["evaluation"].saving == 1700 - 1300
    assert saved["error"].problems == ("a", "b")
    for name, verdict in {
        "check": "passed",
        "verification": "passed",
        "campaign": "failed",
    }.items():
        assert f"Verdict: {verdict}" in str(saved[name])
