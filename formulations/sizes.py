"""Whether a model can state an instance, and how large it would be, before it is built."""

from decimal import Decimal

import numpy as np

from formulations.stages import Stage, assigned_stages, stages
from netdesign.problem import limits
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance

MAX_COLUMNS = 500_000
MAX_LANES = 2_000_000


def columns(instance: Instance) -> int:
    """The enumerated model's columns: the non-empty sets of zones of each stage and site.

    A set counts once for each supplier with a capacity, and once for all the others. It counts
    whether it fits or not. With split demand, the columns are the lanes.
    """
    if instance.split_demand:
        return _lanes(instance)
    count, limited = 0, np.isfinite(instance.supplier_capacity)
    for stage in assigned_stages(instance):
        inbound = stage.inbound()
        copies = (inbound & limited).sum(axis=1) + (inbound & ~limited).any(axis=1)
        reached = zip(stage.lanes().sum(axis=1).tolist(), copies.tolist(), strict=True)
        count += sum(((1 << zones) - 1) * each for zones, each in reached)
    return count


def is_convex(instance: Instance) -> bool:
    """Whether the cost can be stated without a root of shares, which is concave."""
    return not (instance.split_demand and any(map(_has_roots, stages(instance))))


def check_convex(instance: Instance, method: str) -> None:
    """Refuse split demand with stock costs, unless the model is the conic one."""
    if method != "conic" and not is_convex(instance):
        raise InputError(
            f"split_demand: the {method} model cannot share zones where stock has a cost, since "
            "that cost is not convex in the shares and HiGHS solves only linear models; use the "
            'method "conic" or "auto", or turn split_demand off'
        )


def check_size(instance: Instance, method: str) -> None:
    """Refuse a model that would fill the memory."""
    pairs = len(instance.products) * len(instance.sites) * len(instance.zones)
    if pairs > limits.MAX_LANES:
        count, limit, what = pairs, limits.MAX_LANES, "costs by product, site and zone"
        cure = 'use the method "auto"'
    elif method == "enumerated" and not instance.split_demand:
        count, limit, what = columns(instance), MAX_COLUMNS, "columns"
        cure = 'use the method "linearized"'
    else:
        count, limit, what = _lanes(instance), MAX_LANES, "assignment variables"
        cure = 'use the method "auto", or shorten the lanes with max_distance'
    if count > limit:
        shown = f"{count:,}" if count < 10**15 else f"{Decimal(count):.2e}"
        raise InputError(
            f"the instance is too large for the {method} model: it needs {shown} {what}, "
            f"and the limit is {limit:,}; {cure}"
        )


def _lanes(instance: Instance) -> int:
    assigned = assigned_stages(instance)
    return sum(int(stage.lanes().sum(axis=1) @ stage.inbound().sum(axis=1)) for stage in assigned)


def _has_roots(stage: Stage) -> bool:
    sources = (source for site in stage.sites() for source in site)
    return any(source.cycle.any() or source.spread.any() for source in sources)
