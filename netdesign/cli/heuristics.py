"""`solve` with a method of the user's own, of whose claims only the confirmed ones are kept."""

import logging
import sys
import time
from contextlib import redirect_stdout
from dataclasses import replace
from typing import Any

from netdesign.problem.instance import Instance
from netdesign.problem.result import Interrupted, Result
from netdesign.thesis.steps import StepRule
from validation import check_design, verify
from validation.checks.crashes import MethodError
from validation.checks.diagnosis import diagnose
from validation.checks.findings import finding_lines
from validation.checks.solvers import resolve, run

#: A check's verdict and the lines that explain it, as a report takes them.
Check = tuple[str, list[str]]


def solve_checked(
    instance: Instance, method: str, options: dict[str, Any]
) -> tuple[Result, Check | None]:
    """The method's result as far as it is confirmed, and the check. A step rule needs none."""
    with redirect_stdout(sys.stderr):  # Standard output is for the result.
        is_rule = isinstance(resolve(method), StepRule)
        began = time.perf_counter()
        try:
            claimed = run(instance, method, **options)
        except MethodError as error:
            empty = Result(instance=instance, method=method, stopped_by="converged")
            failed = replace(empty, explanation=str(error), seconds=time.perf_counter() - began)
            return failed, ("failed", [str(error)])
        except Interrupted:
            if is_rule:
                raise
            raise KeyboardInterrupt from None  # Its result is of some solve inside the heuristic.
    if is_rule:  # It only chooses multipliers. The designs and bounds are the solver's own.
        return claimed, None

    result = _design_alone(claimed)
    logging.getLogger("netdesign").info("Checking the claims of %s.", method)
    try:
        checked = verify(claimed.instance, claimed, time_limit=options["time_limit"])
    except KeyboardInterrupt:
        raise Interrupted(replace(result, stopped_by="interrupt")) from None
    # "optimal" follows from its cost and bound, which have findings. It has not said so itself.
    findings = [f for f in checked.findings if (f.check, claimed.status) != ("status", "optimal")]
    if checked.passed:
        result = replace(claimed, cost=result.cost)
    else:
        words = {"failed": "False", "inconclusive": "Not confirmed"}
        lines = [f"{words[f.verdict]}: {f.message}." for f in findings if f.verdict in words]
        if checked.verdict == "failed":
            lines += diagnose(claimed, findings, None).hints
        lines += ["Only its design is kept, at its true cost."] * bool(result.design)
        result = replace(result, explanation="\n".join(lines))
    return result, (checked.verdict, finding_lines(findings))


def _design_alone(claimed: Result) -> Result:
    """The design at its true cost, if it keeps every rule, and none of the other claims."""
    cost = check_design(claimed.design).cost if claimed.design else None
    return Result(
        instance=claimed.instance,
        method=claimed.method,
        stopped_by="converged",
        design=None if cost is None else claimed.design,
        cost=cost,
        seconds=claimed.seconds,
        seed=claimed.seed,
    )
