"""The study file: what it refuses, and what damage it survives."""

import random
import sys
from functools import partial

import pytest

from netdesign import InputError
from validation.jobs import Job, Runner

SETTINGS = {"seed": 1, "instances": {"Besançon": "abc"}}


def run(file, calls, settings=SETTINGS):
    def work(n):
        calls.append(n)
        return n * 111

    with Runner(settings, file=file, jobs=0) as runner:
        return [o.value for o in runner.run([Job(str(n), partial(work, n)) for n in (1, 2, 3)])]


@pytest.fixture
def file(tmp_path):
    run(tmp_path / "study.jsonl", [])
    return tmp_path / "study.jsonl"


@pytest.fixture(autouse=True)
def _quickly(monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    monkeypatch.setattr(
        "validation.jobs.runner.environment", lambda: {"versions": 1, "hardware": 2}
    )


def test_other_settings_are_refused_by_name_and_the_file_is_kept(file):
    before = file.read_bytes()
    with pytest.raises(InputError, match='seed was 1 and is now 2; instances Besançon was "abc"'):
        run(file, [], {"seed": 2, "instances": {}})
    assert file.read_bytes() == before


def test_a_file_cut_at_any_byte_resumes_with_only_the_unfinished_jobs(file):
    whole = file.read_bytes()
    ends = [n for n, byte in enumerate(whole) if byte == ord("\n")][2:]
    for size in range(len(whole) + 1):
        file.write_bytes(whole[:size])
        calls = []
        assert run(file, calls) == run(file, calls) == [111, 222, 333]
        assert calls == [n for n, end in enumerate(ends, 1) if size < end]


@pytest.mark.parametrize(
    "resave",
    [
        lambda data: b"\xef\xbb\xbf" + data,
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: data.replace(b"\n", b"\r"),
        lambda data: data.replace(b"\n", b" \n\n"),
        lambda data: b"\n" + data.rstrip(),
        lambda data: data.replace(b": ", b":"),
    ],
    ids=["mark", "crlf", "cr", "blank lines", "no last newline", "compact"],
)
def test_a_file_saved_again_by_an_editor_loses_nothing(file, resave):
    file.write_bytes(resave(file.read_bytes()))
    calls = []
    assert (run(file, calls), calls) == ([111, 222, 333], [])


def test_a_changed_figure_is_noticed_and_deleting_its_line_redoes_the_job(file):
    lines = file.read_text().splitlines(keepends=True)
    file.write_text("".join(lines).replace('"value": 222', '"value": 223'))
    with pytest.raises(InputError, match="line 4: it was damaged or edited; delete the line"):
        run(file, [])
    file.write_text("".join(lines[:3] + lines[4:]))
    calls = []
    assert (run(file, calls), calls) == ([111, 222, 333], [2])


def test_random_damage_gives_the_right_values_or_a_clear_error(file):
    whole, rng = file.read_bytes(), random.Random(0)
    endings = set()
    for _ in range(400):
        at = rng.randrange(len(whole))
        junk = rng.choice(
            [b"", b"\n", b"\n[]\n", b"\n7\n", b'"', b"9", b"\xff", b"\0", b"[" * 9999]
        )
        file.write_bytes(whole[:at] + junk + whole[at + rng.randrange(3) :])
        try:
            endings.add(tuple(run(file, [])))
        except InputError as error:
            endings.add(str(error).startswith(str(file)))
    assert endings == {(111, 222, 333), True}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"my notes, with no newline", "not a study file"),
        (b'{"format": "netdesign/1", "zones": []}', "not a study file"),
        ('{"format": "netdesign-study/1"}\n'.encode("utf-16"), "not a study file in UTF-8"),
        (b'{"format": "netdesign-study/2", "settings": {}}\n', "upgrade netdesign"),
    ],
)
def test_some_other_file_is_refused_and_kept(file, content, message):
    file.write_bytes(content)
    with pytest.raises(InputError, match=message):
        run(file, [])
    assert file.read_bytes() == content


@pytest.mark.skipif(sys.platform == "win32", reason="the file is not locked there")
def test_two_studies_cannot_write_one_file(file):
    with Runner(SETTINGS, file=file), pytest.raises(InputError, match="another study"):
        run(file, [])
