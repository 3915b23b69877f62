"""How large each model would be, found before anything of that size is built."""

from decimal import Decimal

from formulations.stages import stages
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance

MAX_COLUMNS = 500_000
MAX_LANES = 2_000_000


def columns(instance: Instance) -> int:
    """The enumerated model's columns: the non-empty sets of zones of each stage and site."""
    reached = (stage.lanes().sum(axis=1).tolist() for stage in stages(instance))
    return sum((1 << count) - 1 for counts in reached for count in counts)


def check_size(instance: Instance, method: str) -> None:
    """Refuse a model that would fill the memory."""
    if method == "enumerated":
        count, limit, what = columns(instance), MAX_COLUMNS, "columns"
        cure = 'use the method "linearized"'
    else:
        count = sum(int(s.lanes().sum(axis=1) @ s.inbound().sum(axis=1)) for s in stages(instance))
        limit, what = MAX_LANES, "assignment variables"
        cure = 'use the method "auto", or shorten the lanes with max_distance'
    if count > limit:
        shown = f"{count:,}" if count < 10**15 else f"{Decimal(count):.2e}"
        raise InputError(
            f"the instance is too large for the {method} model: it needs {shown} {what}, "
            f"and the limit is {limit:,}; {cure}"
        )
