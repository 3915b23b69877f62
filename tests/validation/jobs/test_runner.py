"""The runner in this process and on spawned ones: order, failures, kills and resuming."""

import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import numpy as np
import pytest

from netdesign import InputError, Instance
from validation.jobs import Job, Runner, fingerprint

SQUARES = [Job(str(n), partial(pow, n, 2)) for n in range(6)]


def run(work, **options):
    with Runner({}, **options) as runner:
        return runner.run(work)


def test_spawned_processes_share_the_jobs_and_keep_their_order(tmp_path):
    """Each of the first two jobs waits for the other, so they can only end side by side."""

    def meet(mine, other):
        (tmp_path / mine).touch()
        while not (tmp_path / other).exists():
            time.sleep(0.01)
        print("chatter on standard output must not reach the parent's pipe")
        return os.getpid()

    pair = [Job(a, partial(meet, a, b), deadline=60) for a, b in ("ab", "ba")]
    first, second, *rest = run([*pair, *SQUARES], jobs=2)
    assert len({first.value, second.value, os.getpid()}) == 3
    assert [outcome.value for outcome in rest] == [0, 1, 4, 9, 16, 25]


def test_a_crash_a_death_and_an_overrun_each_cost_one_job():
    """The overrunning job holds the interpreter's lock, as a compiled solver may."""
    outcomes = run(
        [
            Job("crash", partial(divmod, 1, 0)),
            Job("death", partial(os._exit, 7)),
            Job("overrun", lambda: sum(range(10**15)), deadline=0.1),
            Job("unsaveable", set),
            Job("slow start", partial(pow, 2, 3), deadline=1, prepare=partial(time.sleep, 1.2)),
        ]
    )
    assert [o.failure for o in outcomes] == ["error", "died", "overran", "error", None]
    assert outcomes[0].message.startswith("ZeroDivisionError")
    assert "exit status 7" in outcomes[1].message
    assert outcomes[4].value == 8


@pytest.mark.parametrize("fault", [partial(divmod, 1, 0), partial(os._exit, 7)])
def test_a_fault_of_the_set_up_stops_the_study_and_is_not_saved(tmp_path, fault):
    with pytest.raises(InputError, match="was not saved"):
        run([Job("2", int, prepare=fault)], file=tmp_path / "s")
    assert run(SQUARES, jobs=0, file=tmp_path / "s")[2].value == 4


def test_a_finished_study_warns_of_another_netdesign(tmp_path, monkeypatch, caplog):
    run(SQUARES, jobs=0, file=tmp_path / "s")
    monkeypatch.setattr("validation.jobs.records.source_digest", lambda: "another")
    run(SQUARES, jobs=0, file=tmp_path / "s")
    assert "ran with other versions" in caplog.text


def test_values_are_plain_wherever_they_ran():
    assert run([Job("a", lambda: (np.arange(2), {1: np.float32(0.5)}))], jobs=0)[0].value == [
        [0, 1],
        {"1": 0.5},
    ]


def test_the_first_finding_in_order_ends_the_run_though_a_later_one_comes_sooner(tmp_path):
    def early():
        while not (tmp_path / "late").exists():
            time.sleep(0.01)
        time.sleep(0.2)
        return "found"

    late = Job("late", lambda: (tmp_path / "late").touch() or "found")
    with Runner({}, jobs=2) as runner:
        outcomes = runner.run([Job("early", early), late, *SQUARES], lambda o: o.value == "found")
    assert [outcome.key for outcome in outcomes] == ["early"]


STUDY = """
import pathlib, time
from functools import partial
from validation.jobs import Job, Runner

def work(n):
    with open("calls", "a") as calls:
        calls.write(f"{n} ")
    if n == 3 and pathlib.Path("hang").exists():
        fifo = open("alive", "w")
        time.sleep(600)
    return n * n

with Runner({"seed": 1}, file="study.jsonl") as runner:
    print([o.value for o in runner.run([Job(str(n), partial(work, n)) for n in range(5)])])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it needs signals and a named pipe")
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGINT"])
def test_a_killed_study_resumes_without_repeating_or_losing_work(tmp_path, ending):
    """Only the job that was running is done again, and its process does not outlive the study."""
    (tmp_path / "hang").touch()
    os.mkfifo(tmp_path / "alive")
    start = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    command = [sys.executable, "-c", start + STUDY]
    with (
        subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as study,
        (tmp_path / "alive").open() as alive,  # It opens once job 3 runs.
    ):
        study.send_signal(getattr(signal, ending))
        assert alive.read() == ""  # It ends once that job's process is gone.
    (tmp_path / "hang").unlink()
    resumed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert resumed.stdout == "[0, 1, 4, 9, 16]\n"
    assert (tmp_path / "calls").read_text() == "0 1 2 3 3 4 "


def test_progress_counts_the_saved_jobs_and_each_start_is_recorded(tmp_path):
    run(SQUARES[:4], jobs=0, file=tmp_path / "s")
    seen = []
    with Runner({}, jobs=0, file=tmp_path / "s", progress=lambda *n: seen.append(n)) as runner:
        runner.run(SQUARES)
    assert seen == [(4, 6), (5, 6), (6, 6)]
    assert [start["versions"]["numpy"] for start in runner.runs] == [np.__version__] * 2
    assert runner.runs[0]["hardware"]["cores"] == os.cpu_count()


def test_a_job_that_cannot_travel_says_what_to_do():
    with pytest.raises(InputError, match="module:function"):
        run([Job("lock", partial(id, threading.Lock()))])


def test_two_jobs_may_not_share_a_key():
    with pytest.raises(ValueError, match='two jobs have the key "0"'):
        run([*SQUARES, SQUARES[0]], jobs=0)


@pytest.mark.parametrize(
    "placement", [{"jobs": -1}, {"jobs": 1.5}, {"scheduler": " "}, {"jobs": 2, "scheduler": "x"}]
)
def test_a_senseless_placement_is_refused(placement):
    with pytest.raises(InputError, match=next(iter(placement))):
        Runner({}, **placement)


def test_a_fingerprint_follows_contents_and_not_storage():
    network = Instance(demand_mean=[1, 1], fixed_cost=[5, 6], outbound_cost=2)
    spelled_out = network.replace(outbound_cost=np.full((2, 2), 2), demand_std=[0, 0])
    assert fingerprint(spelled_out) == fingerprint(network)
    changes = [{}, {"fixed_cost": [6, 5]}, {"demand_std": 1}, {"max_sites": 1}]
    changes += [{"zones": ["a", "b"]}, {"status": ["open", "candidate"]}]
    assert len({fingerprint(network.replace(**change)) for change in changes}) == len(changes)
