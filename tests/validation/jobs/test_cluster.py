"""A real Dask scheduler and two worker processes, which the tests start on loopback."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import time
from functools import partial

import pytest

import netdesign
from netdesign import InputError
from validation import compare
from validation.jobs import Job, Runner

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the tests send signals")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dask")


@pytest.fixture(scope="module")
def start(folder):
    """Starts `dask scheduler` or `dask worker`. All that it started ends with the module."""
    with contextlib.ExitStack() as running:

        def start(kind, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *arguments]
            command += ["--host", "127.0.0.1", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            running.enter_context(process)
            running.callback(process.kill)
            return process

        yield start


@pytest.fixture(scope="module")
def scheduler(start, folder):
    process = start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
    while process.poll() is None:
        with contextlib.suppress(OSError, ValueError):
            return process, json.loads((folder / "scheduler.json").read_text())["address"]
        time.sleep(0.05)
    pytest.fail("the scheduler did not start")


@pytest.fixture
def address(start, scheduler):
    """The scheduler's, once it has two workers: new ones for those that a test has killed."""
    _, address = scheduler
    with distributed.Client(address, set_as_default=False) as client:
        for _ in range(2 - len(client.nthreads())):
            start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        client.wait_for_workers(2, timeout=120)
    return address


def untimed(study):
    times = dict.fromkeys(["seconds", "seconds_to_best", "primal_integral"])
    return [row | times for row in study.tables["runs"].rows]


def test_results_are_the_same_here_on_spawned_processes_and_on_dask(address):
    sources = {"drawn": partial(netdesign.generate, "everything", "gap", zones=6)}
    study = partial(compare, sources, ["auto", "subgradient"], seeds=range(2))
    here, spawned, remote = study(jobs=0), study(jobs=2), study(scheduler=address)
    assert [row["status"] for row in untimed(here)][::2] == ["optimal"] * 2
    assert untimed(here) == untimed(spawned) == untimed(remote)
    assert remote.runs[0]["workers"][0]["versions"]["distributed"] == distributed.__version__


def test_both_workers_work_and_a_failure_costs_one_job(address, tmp_path):
    def meet(mine, other):
        (tmp_path / mine).touch()
        while not (tmp_path / other).exists():
            time.sleep(0.01)
        return os.getppid()

    pair = [Job(a, partial(meet, a, b), deadline=60) for a, b in ("ab", "ba")]
    failing = [
        Job("death", partial(os._exit, 7)),
        Job("overrun", partial(time.sleep, 600), deadline=0.1),
        Job("crash", partial(divmod, 1, 0)),
        Job("fine", partial(pow, 2, 3)),
    ]
    with Runner({}, scheduler=address) as runner:
        assert len({outcome.value for outcome in runner.run(pair)} - {None, os.getpid()}) == 2
        assert [o.failure or o.value for o in runner.run(failing)] == [
            "died",
            "overran",
            "error",
            8,
        ]


def test_a_worker_without_netdesign_is_refused_before_any_job(address):
    hidden = "validation.jobs.records"
    with distributed.Client(address, set_as_default=False) as client:
        client.run(lambda: sys.modules.update({hidden: None}))
        try:
            runner = Runner({}, scheduler=address)
            with runner, pytest.raises(InputError, match="cannot import netdesign"):
                runner.run([Job("a", int)])
        finally:
            client.run(lambda: sys.modules.pop(hidden))


def test_a_worker_with_another_netdesign_is_refused_before_any_job(address, tmp_path, monkeypatch):
    monkeypatch.setattr("validation.jobs.cluster.source_digest", lambda: "another")
    job = Job("a", (tmp_path / "ran").touch)
    with Runner({}, scheduler=address) as runner, pytest.raises(InputError, match="another netd"):
        runner.run([job])
    # Nor does one run a job if it joins after the others were looked at.
    monkeypatch.setattr("validation.jobs.cluster.Cluster.machines", lambda *_: [])
    with Runner({}, scheduler=address) as runner, pytest.raises(InputError, match="another netd"):
        runner.run([job])
    assert not (tmp_path / "ran").exists()


def test_a_worker_needs_the_same_heuristic(address, folder, tmp_path, monkeypatch):
    """Site 1 alone costs 500 + 250 × 3."""
    monkeypatch.chdir(tmp_path)
    source = "def solve(instance):\n    return dict.fromkeys(instance.zones, '{}')\n"
    (tmp_path / "remote.py").write_text(source.format(1))
    network = netdesign.Instance(demand_mean=[1, 2], fixed_cost=[500, 900], outbound_cost=1)
    study = partial(compare, network, "remote:solve", out="out", plots=(), scheduler=address)
    with pytest.raises(InputError, match=r'on the worker.*no module "remote"'):
        study()
    (folder / "remote.py").write_text(source.format(2))
    with pytest.raises(InputError, match=r"on the worker.*not the code"):
        study()
    assert '"job"' not in (tmp_path / "out" / "study.jsonl").read_text()
    (folder / "remote.py").write_text(source.format(1))
    assert study().tables["runs"].rows[0]["cost"] == 1250


def test_the_job_of_a_killed_dask_worker_goes_to_the_other(address, tmp_path):
    def kill_its_worker_once():
        with contextlib.suppress(FileExistsError):
            (tmp_path / "killed").touch(exist_ok=False)
            os.kill(os.getppid(), signal.SIGKILL)
            time.sleep(600)
        return "done"

    jobs = [Job("victim", kill_its_worker_once), *(Job(str(n), partial(abs, n)) for n in range(3))]
    with Runner({}, scheduler=address) as runner:
        assert [outcome.value for outcome in runner.run(jobs)] == ["done", 0, 1, 2]


def test_an_address_where_nothing_answers_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("validation.jobs.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        runner = Runner({}, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
        with runner, pytest.raises(InputError, match="nothing answers"):
            runner.run([Job("a", int)])


def test_a_missing_dask_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with Runner({}, scheduler="unused") as runner, pytest.raises(InputError, match="pip install"):
        runner.run([Job("a", int)])


def test_a_lost_scheduler_keeps_the_finished_jobs(scheduler, address, tmp_path, monkeypatch):
    """This one comes last, as it ends the cluster."""
    monkeypatch.setattr("validation.jobs.cluster.CONNECT_SECONDS", 2)
    jobs = [Job("first", partial(abs, 1)), Job("second", partial(time.sleep, 600))]

    def progress(done, _):
        if done:
            scheduler[0].kill()

    runner = Runner({}, file=tmp_path / "study", scheduler=address, progress=progress)
    with runner, pytest.raises(InputError, match=r"was lost.*it resumes"):
        runner.run(jobs)
    with Runner({}, file=tmp_path / "study", jobs=0) as runner:
        outcomes = runner.run([Job(job.key, partial(abs, 2)) for job in jobs])
    assert [outcome.value for outcome in outcomes] == [1, 2]
