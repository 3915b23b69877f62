"""`netdesign validate` and `netdesign verify`: what they print and write, and how they end."""

import json
import shlex
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import netdesign
from netdesign import InputError, Instance
from netdesign.cli.app import app

#: Site 1 alone costs 500 + 250·3 = 1,250.
NETWORK = Instance(demand_mean=[1, 2], fixed_cost=[500, 900], outbound_cost=1)
HEURISTICS = """
import validation

def chatty(instance):
    print("thinking")
    return validation.exhaust(instance)

def free(instance):
    return validation.exhaust(instance.replace(fixed_cost=0))

def idle(instance):
    return {}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    netdesign.save(NETWORK, "network.json")
    Path("mine.py").write_text(HEURISTICS)
    yield
    sys.modules.pop("mine", None)


def run(line):
    return CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)


def test_an_example_and_a_file():
    """Each gets its table and verdict."""
    done = run("validate france-10 network.json --reference linearized")
    assert done.exit_code == 0
    assert "france-10: 10 zones, 10 sites" in done.stdout
    assert "auto: lower bound 1,250.00 <= optimum 1,250.00 <= design 1,250.00" in done.stdout
    assert done.stdout.endswith("Overall: passed (2 of 2 passed)\n")


def test_json_is_all_that_is_printed():
    """Even if the heuristic prints."""
    done = run("validate network.json --random 2 --jobs 0 --solver mine:chatty --json")
    content = json.loads(done.stdout)
    assert (content["verdict"], content["instances"][0]["optimum"]) == ("passed", 1250)
    assert content["campaign"]["methods"][0]["instances"] == 2
    assert done.stderr.count("thinking") == 3


@pytest.mark.parametrize(
    ("flags", "status", "verdict"),
    [
        ("--set fixed_cost=7", 0, "passed"),
        ("--solver mine:free", 1, "failed"),
        ("--solver mine:idle", 1, "failed"),
        ("--time-limit 1e-9", 3, "inconclusive"),
    ],
)
def test_exit_status_and_report(flags, status, verdict):
    """The report carries the verdict, also where there is no feasible design to map."""
    done = run(f"validate network.json --reference linearized --report out.html {flags}")
    assert done.exit_code == status
    assert f"Verdict: {verdict}" in done.stdout
    assert f"Cross-check: {verdict}" in Path("out.html").read_text(encoding="utf-8")


def test_the_printed_commands_repeat_a_failure():
    """The first on the shrunk instance, the second on the instance as drawn."""
    done = run("validate --random 50 --solver mine:free --model products --no-side-rules --jobs 0")
    assert done.exit_code == 1
    commands = [line for line in done.stdout.splitlines() if "netdesign validate" in line]
    assert len(commands) == 2
    assert commands[1].endswith("--no-side-rules --model products")
    for command, flags in zip(commands, ["", " --jobs 0"], strict=True):
        again = run(command.replace("netdesign", "") + flags)
        assert again.exit_code == 1
        assert "it claims a cost of" in again.stdout


def test_workers_find_the_heuristic_and_change_nothing(cli):
    """The installed command, with two processes, counts what one process counts."""
    line = "validate --random 6 --solver mine:chatty --json --jobs"
    done = cli(*line.split(), 2)
    assert done.returncode == 0
    assert json.loads(done.stdout) == json.loads(run(f"{line} 0").stdout)


def test_verify():
    """A true file passes, and fails once the instance is another."""
    run("solve network.json --out design.json")
    done = run("verify network.json design.json")
    assert done.exit_code == 0
    assert "The whole of the claimed bound" in done.stdout
    done = run("verify network.json design.json --set fixed_cost=600 --json")
    content = json.loads(done.stdout)
    assert (done.exit_code, content["verdict"], content["cost"]) == (1, "failed", 1350)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("validate", "nothing to check"),
        ("validate --random 0", "whole number from 1"),
        ("validate network.json --model products", "--model: of no use without --random"),
        ("validate --random 5 --report out.html", "--report: of no use without an INSTANCE"),
        ("validate --random 5 --set fixed_cost=1", "--set: of no use without an INSTANCE"),
        ("validate network.json france-10 --report out.html", "give one INSTANCE"),
        ("validate network.json --solver mine", "is not MODULE:FUNCTION"),
        ("validate network.json --solver mine:absent", 'no function "absent"'),
        ("verify network.json", "give an instance and a solution"),
        ("verify network.json absent.json", "cannot be read"),
        ("verify network.json network.json", "give a solution file here"),
    ],
)
def test_bad_usage(line, words):
    """No flag is ignored, and each error names its cure."""
    with pytest.raises(InputError, match=words):
        run(line)
