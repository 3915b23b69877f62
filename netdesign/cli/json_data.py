"""Cross-checks, campaigns and verifications as plain data, for `--json`."""

import dataclasses
import math
from typing import Any

from netdesign.files.solution import finite
from netdesign.problem.result import Result
from validation.campaigns.report import Campaign, Tally
from validation.checks.crosscheck_report import CrossCheck
from validation.checks.verification import Verification


def cross_check_data(check: CrossCheck, name: str) -> dict[str, Any]:
    """`optimum` is null if it was not proved, or if the instance is infeasible."""
    return {
        "instance": name,
        "verdict": check.verdict,
        "optimum": finite(check.optimum),
        "infeasible": check.optimum == math.inf,
        "lp_bound": finite(check.lp_bound),
        "dual_bound": check.dual_bound,
        "gaps": [
            {"method": method, **parts._asdict()} for method, parts in (check.gaps or {}).items()
        ],
        "results": list(map(_run_data, check.results)),
        "references": list(map(_run_data, check.references)),
        "findings": list(map(dataclasses.asdict, check.findings)),
        "diagnoses": list(map(dataclasses.asdict, check.diagnoses)),
    }


def campaign_data(campaign: Campaign) -> dict[str, Any]:
    """The tallies, and any failure."""
    failure = campaign.failure
    return {
        "verdict": campaign.verdict,
        "seed": campaign.seeds[0],
        "instances": len(campaign.seeds),
        "infeasible": campaign.infeasible,
        "methods": [_tally_data(name, tally) for name, tally in campaign.tallies.items()],
        "failure": failure
        and {
            "seed": failure.seed,
            "file": failure.file and str(failure.file),
            "commands": list(failure.commands),
            "findings": list(map(dataclasses.asdict, failure.findings)),
            "diagnoses": list(map(dataclasses.asdict, failure.diagnoses)),
        },
    }


def verification_data(verification: Verification) -> dict[str, Any]:
    """The findings, and the bound as claimed and as confirmed."""
    return {
        "verdict": verification.verdict,
        "cost": verification.cost,
        "claimed_bound": verification.result.lower_bound,
        "confirmed_bound": finite(verification.confirmed_bound),
        "reference": verification.reference,
        "reference_bound": finite(verification.reference_bound),
        "cheaper_cost": verification.cheaper_cost,
        "sampled": verification.result.sampled,
        "bound_note": verification.bound_note,
        "findings": list(map(dataclasses.asdict, verification.findings)),
    }


def _tally_data(name: str, tally: Tally) -> dict[str, Any]:
    """An excess over an optimum of 0 is infinite, and so null."""
    excesses = {key: finite(getattr(tally, key)) for key in ("median_excess", "worst_excess")}
    return {"method": name, **dataclasses.asdict(tally), **excesses}


def _run_data(result: Result) -> dict[str, Any]:
    words = ("method", "status", "stopped_by")
    numbers = ("cost", "lower_bound", "root_bound", "seconds")
    return {name: getattr(result, name) for name in words} | {
        name: finite(getattr(result, name)) for name in numbers
    }
