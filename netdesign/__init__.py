"""Design distribution networks under random demand, random lead times and outages."""

from typing import TYPE_CHECKING

from netdesign._lazy import attach
from netdesign._version import __version__ as __version__

if TYPE_CHECKING:
    from netdesign.analysis.evaluation import Evaluation, evaluate  # noqa: F401 (For old pickles.)
    from netdesign.analysis.simulation.results import Simulation
    from netdesign.analysis.simulation.running import simulate
    from netdesign.analysis.trade_off import Tradeoff, tradeoff
    from netdesign.analysis.what_if import WhatIf, whatif
    from netdesign.files import load, load_result, save
    from netdesign.methods import solve
    from netdesign.problem.design import Design
    from netdesign.problem.errors import InputError
    from netdesign.problem.generators import generate
    from netdesign.problem.instance import Instance
    from netdesign.problem.outages import with_scenarios
    from netdesign.problem.result import Interrupted, Progress, Result
    from netdesign.problem.scenario import Scenario
    from netdesign.reports.inspection import Inspection, inspect
    from netdesign.thesis.steps import Asgm, StepRule, Subgradient

__all__ = [
    "Asgm",
    "Design",
    "InputError",
    "Inspection",
    "Instance",
    "Interrupted",
    "Progress",
    "Result",
    "Scenario",
    "Simulation",
    "StepRule",
    "Subgradient",
    "Tradeoff",
    "WhatIf",
    "evaluate",
    "generate",
    "inspect",
    "load",
    "load_result",
    "save",
    "simulate",
    "solve",
    "tradeoff",
    "whatif",
    "with_scenarios",
]

# Names are imported on first use, so that `netdesign --help` loads neither NumPy nor numba.
if not TYPE_CHECKING:
    __getattr__, __dir__ = attach(__name__, moved=["errors", "evaluation", "result"])
