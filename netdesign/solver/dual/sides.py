"""Set up the side rows of an ascent: see `kernels.sides`."""

import numpy as np

from netdesign.problem.fields import Floats
from netdesign.solver.arrays import Limits, Stages
from netdesign.solver.dual.arrays import EFFORT, MAX_CHOICES, OFFER, SIDE, Sides
from netdesign.solver.dual.kernels.knapsack import ITEM, MAX_PARTIALS, PARTIAL
from netdesign.solver.dual.kernels.storage import FORK, MAX_FORKS
from netdesign.solver.stages import part_width


def side_rows(stages: Stages) -> Sides | None:
    """The side rows at multipliers of 0, or None without limits."""
    if (limits := stages.limits) is None:
        return None
    loads = limits.size[:, None] * stages.demand["mean"]
    usual = loads.sum() / max(np.count_nonzero(loads), 1) or 1.0
    rows = np.zeros(count_sides(limits), SIDE)
    sites, suppliers, groups = split_sides(limits, rows)
    works = (np.inf > stages.premium.T).reshape(-1, limits.products, sites.shape[1]).any(axis=1)
    for part, capacity, priced in (
        (sites, limits.site_capacity, works & (limits.split or limits.products > 1)),
        (suppliers, limits.supplier_capacity, True),
    ):
        exists = priced & (capacity < np.inf)
        part["capacity"] = np.where(exists, capacity, 0)
        part["scale"] = exists / np.maximum(capacity, usual)
    groups["capacity"][:-1] = groups["scale"][:-1] = rows["boost"] = 1
    offers = np.zeros(len(stages.fixed), OFFER)
    offers["group"] = limits.group
    return Sides(
        rows=rows,
        sites=sites,
        suppliers=suppliers,
        groups=groups,
        draws=np.zeros((len(offers), *suppliers.shape)),
        offers=offers,
        choices=np.zeros(MAX_CHOICES * limits.by_choices),
        change=np.zeros(loads.size),
        items=np.empty(max(loads.shape[1], len(offers)) + 1, ITEM),
        partials=np.empty((2, MAX_PARTIALS), PARTIAL),
        effort=np.zeros(1, EFFORT),
        stores=limits.stores,
        forks=np.empty(MAX_FORKS, FORK),
        products=limits.products,
        per_load=1 / float(loads.sum() or 1),
    )


def count_sides(limits: Limits | None) -> int:
    """How many side rows there are."""
    if limits is None:
        return 0
    return limits.site_capacity.size + limits.supplier_capacity.size + limits.groups + 1


def split_sides(limits: Limits, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Views of an array over the side rows: by period and site, period and supplier, and group."""
    sites, suppliers = limits.site_capacity, limits.supplier_capacity
    middle, end = sites.size, sites.size + suppliers.size
    return (
        values[:middle].reshape(sites.shape),
        values[middle:end].reshape(suppliers.shape),
        values[end:],
    )


def part_multipliers(stages: Stages, multipliers: Floats, part: int) -> Floats:
    """The multipliers of a part that stands on its own: see `stages.single_part`."""
    rows = multipliers[: stages.demand.size].reshape(
        -1, part_width(stages) * stages.demand.shape[1]
    )
    if not stages.limits:
        return np.array(rows[part])
    sites, suppliers, groups = split_sides(stages.limits, multipliers[stages.demand.size :])
    return np.concatenate([rows[part], sites[part], suppliers[part], 0 * groups])
