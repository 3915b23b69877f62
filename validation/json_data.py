"""Cross-checks, campaigns and verifications as plain data, for `--json`."""

import dataclasses
import math
from typing import Any

from validation.campaigns.running import Campaign
from validation.crosscheck import CrossCheck
from validation.verification import Verification


def cross_check_data(check: CrossCheck, name: str) -> dict[str, Any]:
    """`optimum` is null if it was not proved, or if the instance is infeasible."""
    fields = ("method", "status", "stopped_by", "cost", "lower_bound", "root_bound", "seconds")
    return {
        "instance": name,
        "verdict": check.verdict,
        "optimum": _plain(check.optimum),
        "infeasible": check.optimum == math.inf,
        "lp_bound": _plain(check.lp_bound),
        "results": [{f: _plain(getattr(r, f)) for f in fields} for r in check.results],
        "references": [{f: _plain(getattr(r, f)) for f in fields} for r in check.references],
        "findings": list(map(dataclasses.asdict, check.findings)),
    }


def campaign_data(campaign: Campaign) -> dict[str, Any]:
    """The tallies, and any failure."""
    failure = campaign.failure
    return {
        "verdict": campaign.verdict,
        "seed": campaign.seeds[0],
        "instances": len(campaign.seeds),
        "infeasible": campaign.infeasible,
        "methods": [{"method": name, **vars(tally)} for name, tally in campaign.tallies.items()],
        "failure": failure
        and {
            "seed": failure.seed,
            "file": failure.file and str(failure.file),
            "commands": list(failure.commands),
            "findings": list(map(dataclasses.asdict, failure.findings)),
        },
    }


def verification_data(verification: Verification) -> dict[str, Any]:
    """The findings, and the bound as claimed and as confirmed."""
    return {
        "verdict": verification.verdict,
        "cost": verification.cost,
        "claimed_bound": verification.result.lower_bound,
        "confirmed_bound": _plain(verification.confirmed_bound),
        "bound_note": verification.bound_note,
        "findings": list(map(dataclasses.asdict, verification.findings)),
    }


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
