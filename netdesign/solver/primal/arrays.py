"""Designs in the making, as the kernels take them."""

from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import NO_SITE, Records, Stages, Statuses, record

#: A design replaces the incumbent only if it is cheaper by more than rounding.
CHEAPER = 1 - 1e-14
#: A repair takes about as long as visiting this many lanes for each row.
WORK_PER_REPAIRED_ROW = 100
#: Under limits, a zone is tried at so many of its nearest open sites,
_OPTIONS = 12
#: an overload counts for this share of a usual zone's load more than it is,
_TOLL = 0.3
#: and a repair ends after this much work, or this much for each row if that is more.
_MOST_WORK, _MOST_WORK_PER_ROW = 30_000_000, 8_000
#: Ends a list of rows.
END = -1

#: What a site serves in a stage.
LOAD = record(
    zones=np.int64,
    mean=np.float64,
    variance=np.float64,
    cost=np.float64,  # Supply and stock, with the best supplier.
    supplier=np.int64,  # That supplier, or -1.
)
SITE_TALLY = record(
    zones=np.int64,  # Over all stages.
    reach=np.int64,  # How many waiting zones it could serve,
    reach_cost=np.float64,  # and at what cost.
    loss=np.float64,  # What closing it would add.
)
#: A row, as the packing sees it.
PIECE = record(
    **dict.fromkeys(
        ("mean", "variance", "load", "unserved", "delivery", "best_delivery"), np.float64
    ),
    **dict.fromkeys(("stage", "period", "site", "best_site"), np.int64),
    before=np.int64,  # The rows of a site in a period form a list.
    after=np.int64,
    options=np.int64,  # How many it has.
    seen=np.int64,  # The clock when its moves were last tried.
    settled=np.bool_,  # It is not tried elsewhere.
)
OPTION = record(site=np.int64, cost=np.float64)
#: A site or a supplier in a period.
BIN = record(
    load=np.float64,
    capacity=np.float64,
    price=np.float64,  # Of a unit of capacity, where that is known.
    weight=np.float64,  # The penalty for each unit of overload, on top of the price.
    first=np.int64,
    changed=np.int64,  # The clock at its last change.
)
RUN = record(
    goal=np.float64,  # The search gives up on designs that cost more than this.
    most_work=np.int64,
    work=np.int64,
    least=np.float64,  # The cost of the best design that fits.
    clock=np.int64,  # Counts the changes.
    openings=np.int64,
    toll=np.float64,  # The least that an overload counts for.
    per_load=np.float64,  # 1 / all the load.
    unpaid=np.float64,  # What storage costs beyond the rents, as of the last recount.
    linear=np.bool_,  # As in `Limits`.
    shared=np.bool_,
)
PACKED_CELL = record(
    **dict.fromkeys(("premium", "size"), np.float64),
    **dict.fromkeys(("period", "wish", "best"), np.int64),
    rent=np.float64,  # The most that it pays for a unit of storage: see `kernels.storing`.
    per_stock=np.float64,  # About 1 / the storage that all the demand would take there.
)
PACKED_SITE = record(
    appeal=np.float64,  # Sites open in the order of this: their openness in a fractional design.
    leader=np.int64,  # The first site of its group, or itself,
    holder=np.int64,  # and if it is that: the open site of the group, or NO_SITE.
    best=np.bool_,
)


class Packing(NamedTuple):
    """All that the moves under limits read. It is small, as each call passes it field by field."""

    run: Records  # [1] of RUN
    rows: Records  # [r] of PIECE
    options: Records  # [r, option] of OPTION, the cheapest first
    bins: Records  # [p, j then k] of BIN
    loads: Records  # the design's
    sources: Records  # the stages'
    stores: Records  # the limits'
    cells: Records  # [j, s] of PACKED_CELL
    sites: Records  # [j] of PACKED_SITE


class Before(NamedTuple):
    """The design before a site was closed on trial."""

    is_open: Bools
    site_of: Ints


class WorkingDesign(NamedTuple):
    """A design by stages, with the running sums that make a move cheap to price."""

    rules: Statuses  # [j]
    is_open: Bools  # [j]
    site_of: Ints  # [s, i] or NO_SITE
    delivery: Floats  # [s, i] the cost of the zone's lane
    loads: Records  # [j, s] of LOAD
    tallies: Records  # [j] of SITE_TALLY
    # Just one of these is None, so that numba compiles one of the two repairs.
    before: Before | None
    packing: Packing | None


def working_design(stages: Stages, rules: Statuses) -> WorkingDesign:
    """Room for a design."""
    loads = np.zeros(stages.premium.shape, LOAD)
    before = Before(np.empty(len(rules), bool), np.empty(stages.demand.shape, np.int64))
    return WorkingDesign(
        rules=rules,
        is_open=np.zeros(len(rules), bool),
        site_of=np.full(stages.demand.shape, NO_SITE),
        delivery=np.zeros(stages.demand.shape),
        loads=loads,
        tallies=np.zeros(len(rules), SITE_TALLY),
        before=None if stages.limits else before,
        packing=_packing(stages, loads),
    )


def _packing(stages: Stages, loads: Records) -> Packing | None:
    if (limits := stages.limits) is None:
        return None
    demand = stages.demand
    rows, run = np.zeros(demand.shape, PIECE), np.zeros(1, RUN)
    for name in "mean", "variance", "unserved":
        rows[name] = demand[name]
    rows["load"], rows["stage"] = limits.size[:, None] * demand["mean"], np.c_[: len(demand)]
    rows["period"], total = rows["stage"] // limits.products, float(rows["load"].sum()) or 1.0
    capacities = np.hstack([limits.site_capacity, limits.supplier_capacity])
    bins = np.zeros(capacities.shape, BIN)
    bins["capacity"], run["goal"] = capacities, np.inf
    run["most_work"] = max(_MOST_WORK, _MOST_WORK_PER_ROW * rows.size)
    run["toll"] = _TOLL * total / max(int(np.count_nonzero(rows["load"])), 1)
    run["per_load"], run["linear"], run["shared"] = 1 / total, limits.linear, limits.shared
    cells, sites = np.zeros(loads.shape, PACKED_CELL), np.zeros(len(loads), PACKED_SITE)
    cells["premium"], cells["size"], cells["period"] = (
        stages.premium,
        limits.size,
        rows["period"][:, 0],
    )
    if len(stores := limits.stores):
        days = (stores["lead"] + np.sqrt(stores["lead_cover"])).min(axis=2)
        cells["per_stock"] = 1 / (np.maximum(days, 1) * (demand["mean"].sum() or 1))
    _, first, group = np.unique(limits.group, return_index=True, return_inverse=True)
    sites["leader"] = np.where(limits.group < limits.groups, first[group], np.arange(len(sites)))
    options = np.empty((rows.size, _OPTIONS), OPTION)
    return Packing(
        run, rows.ravel(), options, bins, loads, stages.sources, limits.stores, cells, sites
    )
