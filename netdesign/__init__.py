"""Design distribution networks under random demand, random lead times and outages."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from netdesign._version import __version__ as __version__

if TYPE_CHECKING:
    from netdesign.analysis.evaluation import evaluate
    from netdesign.files import load, load_result, save
    from netdesign.methods import solve
    from netdesign.problem.design import Design
    from netdesign.problem.errors import InputError
    from netdesign.problem.generators import generate
    from netdesign.problem.instance import Instance
    from netdesign.problem.outages import with_scenarios
    from netdesign.problem.result import Interrupted, Progress, Result
    from netdesign.problem.scenario import Scenario
    from netdesign.thesis.steps import Asgm, StepRule, Subgradient

__all__ = [
    "Asgm",
    "Design",
    "InputError",
    "Instance",
    "Interrupted",
    "Progress",
    "Result",
    "Scenario",
    "StepRule",
    "Subgradient",
    "evaluate",
    "generate",
    "load",
    "load_result",
    "save",
    "solve",
    "with_scenarios",
]

# Names are imported on first use, so that `netdesign --help` loads neither NumPy nor numba.
_HOMES = {
    "problem.errors": ("InputError",),
    "analysis.evaluation": ("evaluate",),
    "files": ("load", "load_result", "save"),
    "problem.generators": ("generate",),
    "methods": ("solve",),
    "problem.design": ("Design",),
    "problem.instance": ("Instance",),
    "problem.scenario": ("Scenario",),
    "problem.outages": ("with_scenarios",),
    "problem.result": ("Interrupted", "Progress", "Result"),
    "thesis.steps": ("Asgm", "StepRule", "Subgradient"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"netdesign.{home}"), name)
        raise AttributeError(f"module 'netdesign' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
