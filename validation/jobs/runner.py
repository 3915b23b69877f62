"""Run a study's jobs, skipping those already saved."""

import logging
import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import UTC, datetime
from numbers import Integral
from typing import Any, Self

from netdesign.problem.errors import InputError
from validation.jobs.cluster import Cluster
from validation.jobs.job import Code, Job, Outcome, plain
from validation.jobs.journal import Journal
from validation.jobs.local import InProcess, Processes
from validation.jobs.records import environment

_log = logging.getLogger("netdesign")


class Runner:
    """Runs jobs, as a context manager. Outcomes do not depend on where they ran, times aside.

    Parameters
    ----------
    settings
        All that decides the outcomes, in JSON's types: seeds, options, and the `fingerprint` of
        each instance. A `file` that was started with other settings is refused.
    code
        The user's code that the jobs run. A process or a `file` that has other code is refused.
    file
        The study file, where each finished job is saved at once and from which a study resumes.
    jobs
        How many processes to spawn. With 0, jobs run in this one, and no deadline is enforced.
    scheduler
        The address of a Dask scheduler, whose workers take the place of local processes.
    progress
        Called with the number of finished jobs and the number of all jobs.

    Attributes
    ----------
    runs
        For each time that the study was started or resumed: the date, versions and hardware.

    Examples
    --------
    >>> from functools import partial
    >>> with Runner({}, jobs=0) as runner:
    ...     [done.value for done in runner.run([Job(str(n), partial(pow, 2, n)) for n in (3, 4)])]
    [8, 16]
    """

    def __init__(
        self,
        settings: Mapping[str, Any],
        *,
        code: Sequence[Code] = (),
        file: str | os.PathLike[str] | None = None,
        jobs: int = 1,
        scheduler: str | None = None,
        progress: Callable[[int, int], object] | None = None,
    ) -> None:
        check_placement(jobs, scheduler)
        self.settings: dict[str, Any] = plain(settings)
        self._jobs, self._scheduler, self._progress = int(jobs), scheduler, progress
        self._backend: InProcess | Processes | Cluster | None = None
        self._code, self._open = tuple(code), ExitStack()
        self._journal = None
        if file is not None:
            self._journal = self._open.enter_context(closing(Journal(file, self.settings)))
        self._saved = self._journal.outcomes if self._journal else {}
        self.runs = self._journal.runs if self._journal else []
        if self._saved:
            self._check_resumed(file)
            _log.info("Resuming from %s; finished jobs: %d.", file, len(self._saved))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    def run(
        self, jobs: Sequence[Job], stop: Callable[[Outcome], bool] = lambda _: False
    ) -> list[Outcome]:
        """The outcomes, in the order of `jobs`. It may be called again, with further jobs.

        The list ends with the first outcome, in that order, for which `stop` is true. Later jobs
        are abandoned and earlier ones awaited, so the finding is the same however jobs are run.
        """
        place = {job.key: n for n, job in enumerate(jobs)}
        if len(place) < len(jobs):
            [(key, _)] = Counter(job.key for job in jobs).most_common(1)
            raise ValueError(f'two jobs have the key "{key}"')
        saved = self._saved
        findings = (n for key, n in place.items() if key in saved and stop(saved[key]))
        end = next(findings, len(jobs) - 1) + 1
        missing = {n for n in range(end) if jobs[n].key not in saved}
        report = self._progress or (lambda done, total: None)
        report(end - len(missing), len(jobs))
        if missing:
            waiting = (replace(jobs[n], code=self._code) for n in sorted(missing) if n < end)
            with closing(self._start().run(waiting)) as outcomes:
                for outcome in outcomes:
                    if outcome.failure == "setup":
                        raise InputError(
                            f"a job cannot run: {outcome.message}",
                            "that job was not saved; mend the set-up, and run the study again",
                        )
                    if self._journal:
                        self._journal.add(outcome)
                    saved[outcome.key] = outcome
                    missing.discard(place[outcome.key])
                    if stop(outcome):
                        end = min(end, place[outcome.key] + 1)
                        missing = {n for n in missing if n < end}
                    report(end - len(missing), len(jobs))
                    if not missing:
                        break
        return [saved[job.key] for job in jobs[:end]]

    def _check_resumed(self, file: object) -> None:
        """Refuse other code of the user's, and warn of another netdesign or machine."""
        last = self.runs[-1] if self.runs else {}
        for code in self._code:
            before = last.get("code", {}).get(code.name, code.digests)
            if changed := sorted(name for name, _ in before.items() ^ code.digests.items()):
                self._open.close()
                raise InputError(
                    f"{file}: it was started with other code for {code.name} (in the module "
                    f'"{changed[0]}"); restore that to resume, or write the study elsewhere'
                )
        now = environment()
        for part in ("versions", "hardware"):
            if last and last.get(part) != now[part]:
                _log.warning("The saved jobs ran with other %s, which the study records.", part)

    def _start(self) -> InProcess | Processes | Cluster:
        if self._backend:
            return self._backend
        run = {"started": datetime.now(UTC).isoformat(timespec="seconds"), **environment()}
        backend: InProcess | Processes | Cluster
        if self._scheduler is not None:
            backend = self._open.enter_context(closing(Cluster(self._scheduler)))
            run["workers"] = backend.machines(self._code)
        else:
            backend = Processes(self._jobs) if self._jobs else InProcess()
            self._open.callback(backend.close)
            run["jobs"] = self._jobs
        if self._code:
            run["code"] = {code.name: dict(code.digests) for code in self._code}
        self.runs.append(run)
        if self._journal:
            self._journal.add_run(run)
        self._backend = backend
        return backend


def check_placement(jobs: int, scheduler: str | None) -> None:
    """Refuse a number of processes or an address that makes no sense."""
    if not (isinstance(jobs, Integral) and jobs >= 0):
        raise InputError(f"jobs: {jobs!r} is not allowed; give a whole number from 0")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler: {scheduler!r} is not allowed; give a Dask address")
    if scheduler is not None and jobs > 1:
        raise InputError("jobs and scheduler: give only one; Dask's workers set how many jobs run")
