"""A study runs, and resumes, only the code that it names."""

import importlib
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from netdesign import InputError, Instance
from validation import campaign, compare, cross_check

#: Site 1 alone costs 23,000, and site 2 alone 18,400.
NETWORK = Instance(demand_mean=[10, 20], fixed_cost=[500, 900], outbound_cost=[[1, 4], [3, 2]])
DIRECT = "def solve(instance):\n    return dict.fromkeys(instance.zones, '{}')\n"
EAGER = "import helper\ndef solve(instance):\n    return helper.solve(instance)\n"
LAZY = "def solve(instance):\n    from helper import solve\n    return solve(instance)\n"
study = partial(compare, NETWORK, plots=(), jobs=0)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    for name in ("mine", "helper", "absent"):
        sys.modules.pop(name, None)


def write(file, text):
    Path(file).parent.mkdir(exist_ok=True)
    Path(file).write_text(text)


def costs(*arguments, **options):
    return [row["cost"] for row in study(*arguments, **options).tables["runs"].rows]


@pytest.mark.parametrize(("source", "jobs"), [(DIRECT, 0), (EAGER, 0), (LAZY, 0), (LAZY, 1)])
def test_namesakes_in_three_folders_each_run_their_own_code(source, jobs):
    for folder, site in (("v1", 1), ("v2", 2), (".", 1)):
        write(f"{folder}/mine.py", source.format(site))
        write(f"{folder}/helper.py", DIRECT.format(site))
    methods = ["v1/mine.py:solve", "v2/mine.py:solve", "mine:solve"]
    assert costs(methods, seeds=[0, 1], jobs=jobs) == [23000, 18400, 23000] * 2


@pytest.mark.parametrize("name", ["mine:solve", "v2/mine.py:solve"])
def test_another_folders_file_never_stands_in_for_a_missing_one(name):
    write("v1/mine.py", DIRECT.format(1))
    with pytest.raises(InputError, match="there is no"):
        study(["v1/mine.py:solve", name])


def test_a_file_with_the_name_of_a_loaded_library_is_refused():
    write("v1/netdesign.py", DIRECT.format(1))
    with pytest.raises(InputError, match="another name"):
        study("v1/netdesign.py:solve")


def test_a_module_that_the_caller_imported_is_neither_used_nor_lost(monkeypatch):
    write("v1/mine.py", DIRECT.format(1))
    write("v2/mine.py", DIRECT.format(2))
    monkeypatch.syspath_prepend("v1")
    mine = importlib.import_module("mine")
    assert costs([mine.solve, "v2/mine.py:solve"]) == [23000, 18400]
    assert sys.modules["mine"] is mine


def test_a_named_file_is_read_again_after_an_edit():
    for site, cost in ((1, 23000), (2, 18400)):
        write("mine.py", DIRECT.format(site))
        assert cross_check(NETWORK, "mine:solve", references="exhaustive").results[0].cost == cost


def test_a_function_that_is_older_than_its_file_is_refused(monkeypatch):
    write("mine.py", DIRECT.format(1))
    monkeypatch.syspath_prepend(".")
    mine = importlib.import_module("mine")
    write("mine.py", DIRECT.format(2))
    with pytest.raises(InputError, match="edited after this process imported it"):
        study(mine.solve)


@pytest.mark.parametrize("source", [EAGER, LAZY])
def test_nothing_resumes_with_an_edited_helper(source):
    write("mine.py", source)
    write("helper.py", "def solve(instance):\n    return None\n")
    starts = [partial(study, out="out"), partial(campaign, instances=1, file="campaign.jsonl")]
    for start in starts * 2:
        start("mine:solve")
    write("helper.py", DIRECT.format(2))
    for start in starts:
        with pytest.raises(InputError, match=r'other code for mine:solve.*"helper"'):
            start("mine:solve")


def test_a_wrapper_does_not_hide_what_it_wraps():
    def wrapped(site):
        def inner(instance):
            return dict.fromkeys(instance.zones, site)

        return {"mine": lambda instance: inner(instance)}

    assert costs(wrapped("1"), out="out") == costs(wrapped("1"), out="out") == [23000]
    with pytest.raises(InputError, match="other code"):
        study(wrapped("2"), out="out")


def test_a_script_does_not_resume_with_another_list():
    def run(site, plots):
        script = (
            f"import netdesign, validation\nSITES = ['{site}']\n"
            "def solve(instance):\n    return dict.fromkeys(instance.zones, SITES[0])\n"
            "network = netdesign.Instance(demand_mean=1, fixed_cost=[1, 2], outbound_cost=1)\n"
            f"validation.compare(network, solve, out='out', plots={plots}, jobs=0)\n"
        )
        write("script.py", script)
        return subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)

    assert run(1, "()").returncode == run(1, "[]").returncode == 0
    assert "other code" in run(2, "[]").stderr


def test_an_edit_during_a_study_stops_it_and_saves_nothing_false():
    write("mine.py", DIRECT.format(1))

    def edit(done, _):
        if done:
            write("mine.py", DIRECT.format(2))

    with pytest.raises(InputError, match="not the code with which the study started"):
        study("mine:solve", seeds=[0, 1], out="out", progress=edit)
    write("mine.py", DIRECT.format(1))
    assert costs("mine:solve", seeds=[0, 1], out="out") == [23000] * 2


def test_a_missing_library_is_not_saved_as_a_failure_of_the_method(monkeypatch):
    write("mine.py", "def solve(instance):\n    import absent\n    return None, None, 0\n")
    starts = [partial(study, out="out"), partial(campaign, instances=1, file="campaign.jsonl")]
    for start in starts:
        with pytest.raises(InputError, match="absent"):
            start("mine:solve")
    monkeypatch.setitem(sys.modules, "absent", pytest)
    compared, checked = (start("mine:solve") for start in starts)
    assert compared.tables["summary"].rows[0]["failed"] == 0
    assert checked.failure is None
