"""Find out whether a heuristic is right, and compare methods."""

from typing import TYPE_CHECKING

from netdesign._lazy import attach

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
if not TYPE_CHECKING:
    __getattr__, __dir__ = attach(__name__, moved=["crosscheck", "findings", "verification"])
