"""A heuristic that is a program: what it is given, what it may answer, and how it can fail."""

import dataclasses
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from typer.testing import CliRunner

import netdesign
from netdesign import InputError, Instance
from netdesign.cli.app import app
from netdesign.files.plain_arrays import write_arrays
from validation import campaign, compare, cross_check

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the programs are sh scripts")
EXAMPLE = Path(__file__).parents[3] / "examples" / "greedy.c"
#: Site 1 alone costs 500 + 250·3 = 1,250.
NETWORK = Instance(demand_mean=[1, 2], fixed_cost=[500, 900], outbound_cost=1)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("validation.checks.programs._LEAST_GRACE", 0)


def script(text):
    return f"exec:sh -c {shlex.quote(text)} {{instance}} {{solution}}"


def answering(text, instance=NETWORK):
    Path("answer").write_text(text)
    return cross_check(instance, "exec:cp answer {solution}", references="exhaustive")


def fault(check):
    [found] = [finding for finding in check.findings if finding.verdict == "failed"]
    return found.message


def compiled(source):
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    Path("greedy.c").write_text(source)
    subprocess.run(["cc", "-o", "greedy", "greedy.c", "-lm"], check=True)
    return "exec:./greedy {instance} {solution}"


def test_the_c_example_passes_a_campaign():
    """It costs its designs from the arrays alone, so this also shows that they are complete."""
    method = compiled(EXAMPLE.read_text())
    found = campaign(method, 30, degenerate=True, capacities=True, storage=True)
    assert found.passed
    assert found.tallies[method].designs > 15


def test_a_bug_planted_in_the_c_example_is_caught_and_named(monkeypatch):
    monkeypatch.setattr("validation.campaigns.failure._PATIENCE", 0)  # Shrinking is slow.
    source = EXAMPLE.read_text().replace("pow(demand_std[p * zones + i], 2)", "demand_std[i]")
    failure = campaign(compiled(source), models="constant-lead", side_rules=False).failure
    assert [finding.check for finding in failure.findings] == ["cost"]
    [hint] = failure.diagnoses[0].hints
    assert "σ in place of σ²" in hint
    assert shlex.split(failure.commands[0])[5] == "exec:./greedy {instance} {solution}"


def test_every_field_that_counts_changes_the_arrays():
    """A new field must be written, or else be listed here as one that no cost or rule has."""
    idle = {"zones", "sites", "suppliers", "products", "currency", "distance_unit", "geographic"}
    idle |= {"outbound_emissions", "inbound_emissions", "site_emissions"}
    places = {f"{end}_coordinates": [[0, 1], [2, 3.5]] for end in ("zone", "site")}
    base = Instance(
        **places | {"supplier_coordinates": [[9, 9]], "outbound_rate": 1, "inbound_rate": 1},
        **{"demand_mean": 1, "fixed_cost": 1, "site_availability": [0.5, 1]},
    )
    changes = dict.fromkeys(netdesign.problem.instance.FIELDS, 0.75)
    changes |= {"status": "open", "site_group": ["a", "a"], "split_demand": True, "sampled": True}
    changes |= {"distance_rounding": "down", "outage_accounting": "within_year"}
    changes |= dict.fromkeys(("days_per_year", "outage_days_per_year", "max_distance"), 3)
    changes |= {"min_sites": 1, "max_sites": 1, "scenarios": [netdesign.Scenario("s", 1)]}
    assert {field.name for field in dataclasses.fields(Instance)} == idle | set(changes)

    def text(instance):
        write_arrays(netdesign.with_scenarios(instance), "arrays.txt", 0, 1)
        return Path("arrays.txt").read_text()

    for name in set(changes) - idle:
        given = netdesign.with_scenarios(base) if name == "sampled" else base
        assert text(given.replace(**{name: changes[name]})) != text(base), name


def test_a_program_gets_what_export_writes_with_the_seed_and_the_time_limit():
    netdesign.save(NETWORK.replace(outbound_cost=[[1, 0.1], [float("inf"), 4]]), "network.json")
    flags = ["network.json", "--seed", "7", "--time-limit", "2.5"]
    method = script('cp "$0" got; echo {seed} {time_limit} > flags; echo site_of 0 0 > "$1"')
    for line in ["solve", "--method", method], *[["export", "--out", "arrays.txt"]] * 2:
        assert CliRunner().invoke(app, line + flags, catch_exceptions=False).exit_code == 0
    first, *lines = Path("got").read_text().splitlines()
    assert (first, lines) == ("netdesign-arrays/1", Path("arrays.txt").read_text().splitlines()[1:])
    assert {"seed 7", "time_limit 2.5", "delivery_cost 1 0.1 Infinity 4"} < set(lines)
    assert Path("flags").read_text() == "7 2.5\n"


@pytest.mark.parametrize(
    ("text", "cost", "bound"),
    [
        ("site_of 0 0", 1250, None),
        ("\ufeffcost 1.25E3\r\nlower_bound -inf\r\nsite_of\r\n0\r\n0\r\n", 1250, None),
        ("site_of 0 0 is_open 1 1 supplier_of 0 0 lower_bound 9 history 0 1 -inf inf", 2150, 9),
        ("site_of 0 0 fixed 500 outbound 750", 1250, None),
        ("site_of 0 0 splits 0 0 1 0 0.5 0 0 1 1 0.5", 2150, None),
        ('{"assignments": [{"zone": "1", "site": "2"}, {"zone": "2", "site": "2"}]}', 1650, None),
    ],
)
def test_each_form_of_answer(text, cost, bound):
    check = answering(text, NETWORK.replace(split_demand=True))
    assert check.passed
    assert (check.results[0].cost, check.results[0].lower_bound) == (cost, bound)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0 0", 'line 1: "0" is not the name of an array'),
        ("site_of 0 0\ncost 1,250", 'line 2: "1,250" is neither a number nor'),
        ("site_of 0", "site_of: it has 1 number; give 2, for periods x products x zones"),
        ("site_of 1 2", "site_of, number 2: 2 is not allowed; give whole numbers from -1 to 1"),
        ("site_of 0 0.5", "0.5 is not allowed"),
        ("site_of 0 0 site_of 0 0", "stands twice"),
        ("site_of 0 0 cost -nan", "the cost is nan"),
        ("site_of 0 0 cost 1250 fixed 500", "not both"),
        ("site_of 0 0 history 1 2 3", "give 4 for each entry"),
        ("site_of 0 0 history 1 2 1300 inf", "at iteration 2 its lower bound was 1,300"),
        ("site_of 0 0 fixed 750 outbound 500", "its breakdown has outbound at 500, but it is 750"),
        ("cost 1250", "site_of: missing beside cost"),
        ("lower_bound inf", "no design exists, but the optimum is 1,250"),
        ('{"assignments": [', "not valid JSON"),
        ("\0\1\2", "NUL byte"),
    ],
)
def test_a_bad_answer_is_a_finding(text, words):
    assert words in fault(answering(text))


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (script("echo oops >&2; exit 3"), 'exit status 3; its output ends with "oops"'),
        (script("kill -SEGV $$"), "killed by signal 11"),
        ("exec:true", "wrote no solution file; put {solution} in the command"),
    ],
)
def test_a_crash_is_a_finding(method, words):
    assert words in fault(cross_check(NETWORK, method, references="exhaustive"))


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ("exec:", "it has no command"),
        ("exec:./absent", "there is no program"),
        ("exec:sh 'x", "no closing quotation"),
        ("exec:sh {instnace}", 'did you mean "instance"'),
        ("exec:text", "write ./text"),
        ("exec:./text", "cannot be started"),
    ],
)
def test_a_command_that_cannot_run_is_bad_usage(method, words):
    Path("text").write_text("no program")
    Path("text").chmod(0o755)
    with pytest.raises(InputError, match=words):
        cross_check(NETWORK, method)


def test_an_instance_too_large_for_arrays_is_refused(monkeypatch):
    monkeypatch.setattr("netdesign.files.plain_arrays.MAX_NUMBERS", 3)
    with pytest.raises(InputError, match="products x sites x zones is 4, and the limit is 3"):
        cross_check(NETWORK, "exec:true")


#: On Linux, a child is found even in a session of its own.
FORKING = f"{'setsid' * bool(shutil.which('setsid'))} sleep 600 & echo $! $$ > new; mv new pids; "


def survivors():
    alive = []
    for pid in map(int, Path("pids").read_text().split()):
        try:
            os.kill(pid, 0)
            alive.append(pid)
        except ProcessLookupError:
            pass
    return alive


def test_a_program_leaves_no_process_behind():
    assert cross_check(
        NETWORK, script(FORKING + 'echo site_of 0 0 > "$1"'), references="exhaustive"
    )
    assert survivors() == []


def test_a_hang_is_a_finding_and_is_not_shrunk():
    hang = script(FORKING + "echo run >> runs; sleep 600")
    failure = campaign(hang, time_limit=0.5).failure
    assert "overran the time limit of 0.5 s" in failure.findings[0].message
    assert (survivors(), Path("runs").read_text()) == ([], "run\n")
    study = compare(NETWORK, hang, time_limit=0.1, known={"instance 1": 1250}, jobs=0)
    assert study.tables["runs"].rows[0]["status"] == "overran"


def test_a_program_ends_when_its_caller_is_killed():
    code = (
        "import sys, netdesign; from validation.checks.programs import run_program; "
        "run_program(netdesign.generate(zones=2), sys.argv[1], 0, 600)"
    )
    environment = os.environ | {"TMPDIR": str(Path.cwd())}
    command = [sys.executable, "-c", code, script(FORKING + "sleep 600")]
    with subprocess.Popen(command, env=environment) as caller:
        while not Path("pids").exists() and caller.poll() is None:
            time.sleep(0.02)
        caller.send_signal(signal.SIGKILL)
    for _ in range(1000):
        time.sleep(0.02 * bool(survivors()))
    assert survivors() == []


def test_a_study_does_not_resume_with_an_edited_script():
    Path("mine.sh").write_text('echo site_of 0 0 > "$1"')
    options = {"known": {"instance 1": 1250}, "out": "study", "plots": (), "jobs": 0}
    compare(NETWORK, "exec:sh mine.sh {solution}", **options)
    Path("mine.sh").write_text('echo site_of 1 1 > "$1"')
    with pytest.raises(InputError, match=r"other code .*mine\.sh"):
        compare(NETWORK, "exec:sh mine.sh {solution}", **options)
