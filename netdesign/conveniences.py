"""What a result's `summary`, `save`, `report`, `plot` and `to_frames` call, and what reads cases.

Results lie below the reports that show them. They import this module on use, and that is the only
import that runs upwards. plotly and matplotlib are loaded only by the calls that need them.
"""

from types import ModuleType
from typing import Any

from netdesign.files.cases import cases_in, load_cases
from netdesign.files.changes import changed, changes_in
from netdesign.reports.saving import save_result
from netdesign.reports.sections import as_html, as_text
from netdesign.reports.simulation import simulation_summary
from netdesign.reports.summary import summary
from netdesign.reports.tables import frames

__all__ = [
    "as_html",
    "as_text",
    "cases_in",
    "changed",
    "changes_in",
    "frames",
    "load_cases",
    "save_result",
    "simulation_summary",
    "summary",
]


def presentation(answer: object) -> ModuleType:
    """The module that has an answer's `sections`, `data`, `save` and `report`."""
    from netdesign.reports import comparison, trade_off, what_if

    modules = {"Evaluation": comparison, "Tradeoff": trade_off, "WhatIf": what_if}
    return modules[type(answer).__name__]


def write_report(*arguments: Any, **options: Any) -> None:
    """See `reports.report.write_report`."""
    from netdesign.reports import report

    report.write_report(*arguments, **options)


def write_simulation_report(*arguments: Any) -> None:
    """See `reports.simulation_report.write_simulation_report`."""
    from netdesign.reports import simulation_report

    simulation_report.write_simulation_report(*arguments)


def plot(*arguments: Any) -> Any:
    """See `reports.plot.plot`."""
    from netdesign.reports import plot

    return plot.plot(*arguments)
