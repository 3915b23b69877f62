"""Find out whether a heuristic is right, and compare methods."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from validation.campaigns.assertions import assert_valid
    from validation.campaigns.instances import random_instance
    from validation.campaigns.report import Campaign
    from validation.campaigns.running import campaign
    from validation.checks.crosscheck import cross_check
    from validation.checks.crosscheck_report import CrossCheck
    from validation.checks.findings import Finding
    from validation.checks.verification import Verification, verify
    from validation.independent.checker import check_design
    from validation.independent.exhaustive import exhaust
    from validation.studies.comparison import compare
    from validation.studies.sampling import saa
    from validation.studies.sensitivity import sweep
    from validation.studies.study import Study
    from validation.studies.thesis import thesis_study

__all__ = [
    "Campaign",
    "CrossCheck",
    "Finding",
    "Study",
    "Verification",
    "assert_valid",
    "campaign",
    "check_design",
    "compare",
    "cross_check",
    "exhaust",
    "random_instance",
    "saa",
    "sweep",
    "thesis_study",
    "verify",
]

# Names are imported on first use, so that a worker process loads only what its jobs need.
_HOMES = {
    "campaigns.assertions": ("assert_valid",),
    "campaigns.instances": ("random_instance",),
    "campaigns.running": ("campaign",),
    "campaigns.report": ("Campaign",),
    "checks.crosscheck": ("cross_check",),
    "checks.crosscheck_report": ("CrossCheck",),
    "checks.findings": ("Finding",),
    "independent.checker": ("check_design",),
    "independent.exhaustive": ("exhaust",),
    "studies.comparison": ("compare",),
    "studies.sampling": ("saa",),
    "studies.sensitivity": ("sweep",),
    "studies.study": ("Study",),
    "studies.thesis": ("thesis_study",),
    "checks.verification": ("Verification", "verify"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"validation.{home}"), name)
        raise AttributeError(f"module 'validation' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
