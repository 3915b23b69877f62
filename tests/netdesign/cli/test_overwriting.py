"""A command replaces its own untouched output. Anything else needs --force."""

import json
import os
import shutil
import sys
import zipfile
from pathlib import Path

import highspy
import pytest
from typer.testing import CliRunner

import netdesign
from netdesign import InputError, Instance, methods
from netdesign.cli.app import app
from netdesign.files.sheets import write_workbook

RELEASED = Path(__file__).parents[2] / "released" / "0.1.0"
PLACES = {"zone_coordinates": [[48, 2], [45, 5]], "site_coordinates": [[48, 2], [45, 5]]}
#: Both sites open cost 2·100 + 250·(1 + 1) = 700.
NETWORK = Instance(
    demand_mean=[1, 1], fixed_cost=100, outbound_cost=[[1, 3], [2, 1]], geographic=True, **PLACES
)
SWEEP = "sweep network.json --field fixed_cost --scale 1,2 --jobs 0 --out study --plots"
#: A command, a file that it writes, and what makes it write something else.
OUTPUTS = [
    *(
        (line.format(out), file, other)
        for line, other in [("example france-10 --out {}", ""), ("generate --out {}", "--seed 1")]
        for out, file in [("a.json", "a.json"), ("a.xlsx", "a.xlsx"), ("a", "a/zones.csv")]
    ),
    *(
        (line, line.split()[-1], "--set fixed_cost=7")
        for line in [
            "solve network.json --out a.json",
            "solve network.json --out a.xlsx",
            "solve network.json --report a.html",
            "evaluate network.json --open 1 --report a.HTM",
            "validate network.json --reference exhaustive --report a.html",
            "export network.json --method enumerated --out a.lp",
            "export network.json --method enumerated --out a.mps",
        ]
    ),
    ("solve network.json --out a.geojson", "a.geojson", "--set max_sites=1"),
    ("solve network.json --out a", "a/open_sites.csv", "--set fixed_cost=7"),
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    netdesign.save(NETWORK, "network.json")


def run(line, status=0):
    assert CliRunner().invoke(app, line.split(), catch_exceptions=False).exit_code == status


def contents():
    return {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}


def refused(line, message="add --force"):
    before = contents()
    with pytest.raises(InputError, match=message):
        run(line)
    assert contents() == before


def edit(file):
    """Change one digit, and keep the file's length, layout and stamp."""
    if file.endswith(".xlsx"):
        with zipfile.ZipFile(file) as book:
            parts = {part: book.read(part) for part in book.infolist()}
        with zipfile.ZipFile(file, "w") as book:
            for part, content in parts.items():
                book.writestr(part, retyped(content) if "sheet2" in part.filename else content)
    else:
        Path(file).write_bytes(retyped(Path(file).read_bytes()))


def retyped(content):
    return b"9".join(content.rsplit(b"1", 1))


@pytest.mark.parametrize(("line", "file", "other"), OUTPUTS)
def test_only_a_command_s_own_untouched_output_is_replaced(line, file, other):
    Path(file).parent.mkdir(exist_ok=True)
    Path(file).write_text("my own data")
    refused(line)
    run(f"{line} --force")
    first = Path(file).read_bytes()
    run(f"{line} {other}".replace("france-10", "france-100"))
    assert Path(file).read_bytes() != first
    edit(file)
    refused(line, "has changed since")


@pytest.mark.parametrize("name", ["a.json", "a.xlsx"])
def test_no_command_replaces_another_s_output_or_a_saved_instance(name):
    run(f"example france-10 --out {name}")
    refused(f"solve network.json --out {name}", "an output of `netdesign example`")
    netdesign.save(NETWORK, name)
    for command in "solve network.json", "example france-10", "generate":
        refused(f"{command} --out {name}")


def test_force_never_replaces_an_input():
    refused("solve network.json --out network.json --force", "this is an input")


def test_an_empty_file_may_be_replaced_and_a_stamp_moves_with_its_file():
    Path("a.json").touch()
    run("generate --out a.json")
    Path("a.json").rename("b.json")
    run("generate --seed 1 --out b.json")


def test_stamped_files_read_as_before():
    for name in "a.json", "a.xlsx", "a":
        run(f"example france-10 --out {name}")
        assert netdesign.load(name).zones[:2] == ("Paris", "Marseille")
    run("solve network.json --out design.json")
    run("verify network.json design.json")
    for name in "a.lp", "a.mps":
        run(f"export network.json --method enumerated --out {name}")
        highs = highspy.Highs()
        highs.readModel(name)
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(700)


def test_a_file_made_during_the_solve_is_kept_and_so_is_the_design(monkeypatch):
    def slow(*arguments, solve=methods.solve, **options):
        Path("a.json").write_text("my own data")
        return solve(*arguments, **options)

    monkeypatch.setattr(methods, "solve", slow)
    run("solve network.json --out a.json")
    assert Path("a.json").read_text() == "my own data"
    assert json.loads(Path("a-2.json").read_text())["cost"] == 700


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("solve network.json --out solution.json", "solution.json"),
        ("solve network.json --out solution.xlsx", "solution.xlsx"),
        ("example france-10 --out network.json", "network.json"),
        ("example france-10 --out network.xlsx", "network.xlsx"),
        ("example france-outages --out network", "network/zones.csv"),
    ],
)
def test_the_release_s_outputs_are_replaced_unless_they_were_edited(line, file):
    shutil.copytree(RELEASED, ".", dirs_exist_ok=True)
    if file == "solution.json":
        text = Path(file).read_text()
        head, rows = text.split('"assignments"')
        Path(file).write_text(head + '"assignments"' + rows.replace('"site": "', '"site": "X', 1))
    elif file == "solution.xlsx":
        write_workbook(file, {"summary": [["name", "value"]], "my notes": [["a"]]})
    else:
        edit(file)
    refused(line)
    shutil.copy(RELEASED / file, file)
    run(line)


def test_results_with_no_stamp_are_known_by_their_form():
    """As `--json > FILE` and Python write them."""
    result = netdesign.solve(NETWORK)
    for name in "a.json", "a.xlsx", "a.geojson", "a":
        result.save(name)
        run(f"solve network.json --out {name}")
    result.report("a.html")
    run("solve network.json --report a.html")
    result.save("b")
    later = Path("b/summary.csv").stat().st_mtime + 3600
    os.utime("b/assignments.csv", (later, later))
    refused("solve network.json --out b", "assignments.csv")


def test_a_study_keeps_an_edited_table_and_the_user_s_own_plot():
    run(f"{SWEEP}=")
    Path("study/notes.md").write_text("mine")
    Path("study/sweep.svg").write_text("mine")
    run(f"{SWEEP}=")
    refused(f"{SWEEP}=svg", "sweep.svg")
    edit("study/sweep.tex")
    refused(f"{SWEEP}=", "sweep.tex: it has changed")
    run(f"{SWEEP}= --force")
    run(f"{SWEEP}=")
    assert Path("study/notes.md").read_text() == "mine"


def test_a_study_with_no_stamps_resumes_unless_a_table_is_newer_than_its_report():
    run(f"{SWEEP}=")
    Path("study/.netdesign-checksums").unlink()
    run(f"{SWEEP}=")
    Path("study/.netdesign-checksums").unlink()
    later = Path("study/report.md").stat().st_mtime + 3600
    os.utime("study/sweep.tex", (later, later))
    refused(f"{SWEEP}=", "sweep.tex")


def test_a_study_that_was_interrupted_while_saving_resumes(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("validation.studies.study.save_plot", interrupted)
        run(f"{SWEEP}=svg", status=130)
    run(f"{SWEEP}=")


def test_a_campaign_keeps_a_failing_instance_that_was_edited():
    Path("crashing.py").write_text("def solve(instance): raise ValueError")
    line = "validate --random 1 --method crashing:solve --model constant-lead --jobs 0"
    for _ in range(2):
        run(line, status=1)
    edit("failure-0.json")
    refused(line, "failure-0.json: it has changed")
