"""What every study returns, and the folder that it writes."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from netdesign.files.atomic import write_text
from netdesign.problem.errors import InputError
from netdesign.reports.sections import Section, as_html, as_text
from validation.checks.solvers import Method
from validation.checks.sources import code_of
from validation.jobs import Runner
from validation.jobs.runner import check_placement
from validation.studies.plots import FORMATS, Plot, save_plot
from validation.studies.tables import Table, markdown_text

Folder = str | os.PathLike[str]
ProgressCallback = Callable[[int, int], object]


@dataclass(frozen=True, repr=False, kw_only=True)
class Study:
    """The results of a study. It prints as a summary.

    Attributes
    ----------
    findings
        What was found, in sentences.
    tables
        By name. A table's `rows` are dicts, which `pandas.DataFrame` takes as they are.
    plots
        By name, functions that draw on a matplotlib `Figure`.
    settings
        All that decides the results: seeds, options and a digest of each instance.
    runs
        For each time that the study was started or resumed: the date, versions and hardware.
    details
        The names of the tables that are too long for the printed summary.
    """

    title: str
    findings: Sequence[str]
    tables: Mapping[str, Table]
    plots: Mapping[str, Plot]
    settings: Mapping[str, Any]
    runs: Sequence[Mapping[str, Any]]
    details: Sequence[str] = ()

    def sections(self) -> list[Section]:
        """The summary."""
        short = [t for name, t in self.tables.items() if t.columns and name not in self.details]
        return [Section(self.title, self.findings), *(table.section() for table in short)]

    def save(self, folder: Folder, plots: Sequence[str] = ("png",)) -> None:
        """Write report.md, the tables as CSV, Markdown and LaTeX, and the plots."""
        from netdesign.files.sheets import write_csv

        formats, target = plot_formats(plots), _made(folder)
        findings = "".join(f"- {markdown_text(finding)}\n" for finding in self.findings)
        machines = dict.fromkeys(_machine(m) for r in self.runs for m in r.get("workers") or [r])
        report = [
            f"## {markdown_text(self.title)}\n",
            findings,
            *(table.markdown() for table in self.tables.values() if table.columns),
            *(f"{markdown_text(machine)}\n" for machine in machines),
        ]
        write_text(target / "report.md", "\n".join(report))
        for name, table in self.tables.items():
            write_csv(target / f"{name}.csv", table.cells())
            if table.columns:
                write_text(target / f"{name}.md", table.markdown())
                write_text(target / f"{name}.tex", table.latex())
        for name, plot in self.plots.items() if formats else ():
            save_plot(plot, target / name, formats)

    def __repr__(self) -> str:
        return as_text(self.sections())

    def _repr_html_(self) -> str:
        return as_html(self.sections())


def open_runner(
    settings: Mapping[str, Any],
    out: Folder | None,
    plots: Sequence[str],
    jobs: int,
    scheduler: str | None,
    progress: ProgressCallback | None,
    methods: Mapping[str, Method] | None = None,
) -> Runner:
    """Check what every study is told about running and saving, before any folder is made."""
    plot_formats(plots)
    check_placement(jobs, scheduler)
    code, file = code_of(methods or {}), None
    if out is not None:
        file = _made(out) / "study.jsonl"
        ours = ("*.csv", "*.md", "*.tex", *(f"*.{kind}" for kind in FORMATS))
        taken = next((found for pattern in ours for found in file.parent.glob(pattern)), None)
        if taken and not file.exists():
            raise InputError(
                f"{out}: it holds {taken.name}, and a study might overwrite such files; "
                "name a new or an empty folder"
            )
    return Runner(settings, code=code, file=file, jobs=jobs, scheduler=scheduler, progress=progress)


def saved(study: Study, out: Folder | None, plots: Sequence[str]) -> Study:
    """The study, once written to `out` if there is one."""
    if out is not None:
        study.save(out, plots)
    return study


def plot_formats(plots: Sequence[str]) -> list[str]:
    """The formats, checked."""
    formats = [plots] if isinstance(plots, str) else list(plots)
    for kind in formats:
        if kind not in FORMATS:
            raise InputError(f'plots: "{kind}" is unknown; give any of {", ".join(FORMATS)}')
    return formats


def _made(folder: Folder) -> Path:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: no folder can be made here ({error.strerror}); choose another place"
        ) from error
    return Path(folder)


def _machine(run: Mapping[str, Any]) -> str:
    hardware = run["hardware"]
    versions = ", ".join(f"{name} {version}" for name, version in run["versions"].items())
    memory = f", {hardware['memory_gib']} GiB" if hardware["memory_gib"] else ""
    at_once = f", {run['jobs']} jobs at once" if run.get("jobs", 0) > 1 else ""
    size = f"{hardware['cores']} cores{memory}{at_once}"
    return f"Run on {hardware['processor']} ({size}); {versions}."
