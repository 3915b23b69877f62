"""For pytest: one line that tests a heuristic."""

from collections.abc import Sequence
from typing import Any

from netdesign.problem.instance import Instance
from validation.campaigns.running import campaign
from validation.checks.crosscheck import cross_check
from validation.checks.findings import Checked
from validation.checks.solvers import Method, listed_methods


def assert_valid(
    method: "Method | Sequence[Method]", on: Instance | int = 200, **options: Any
) -> None:
    """Raise AssertionError, with the whole account, unless the method passes.

    Parameters
    ----------
    on
        An instance, for `cross_check`, or a number of random instances, for `campaign`.
    options
        Go to that function. An inconclusive check raises too.
    """
    __tracebackhide__ = True
    methods = listed_methods(method)
    if isinstance(on, int):
        check: Checked = campaign(methods, on, **options)
    else:
        check = cross_check(on, methods, **options)
    if not check:
        raise AssertionError(str(check))
