"""The state of a dual ascent, as the kernels take it."""

from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import Records, record

#: The most columns kept for each site and stage. Column 0 is the empty set.
MAX_COLUMNS = 16
#: The most choices of sites that are mixed.
MAX_CHOICES = 62
#: In a lane's `columns`: the bit of the latest pricing solution.
PRICED = 1 << MAX_COLUMNS
#: In a row's `only`: any site may serve it.
ANY_SITE = -2
#: What a branching decides. The first two are of a site, the next of a row and a site (or
#: NO_SITE, for leaving it unserved), and the last of a site, a stage and a supplier.
OPEN_SITE, CLOSE_SITE, ONLY_LANE, BAN_LANE, ONLY_SUPPLIER, BAN_SUPPLIER, NO_DECISION = range(7)
#: Why a kernel has returned. After the last two it can be called again, and goes on.
DONE, PAUSED, NO_ROOM = range(3)

DECISION = record(kind=np.int64, site=np.int64, place=np.int64, supplier=np.int64)
#: What the innermost loops read of a row, kept small so that it stays in the cache.
PRICE = record(
    multiplier=np.float64,
    step=np.float64,  # The change in the multiplier for each unit of the row's residual.
    inverse_step=np.float64,
    rise=np.float64,  # Of the multiplier since the last pricing, or 0.
)
ROW = record(
    centre=np.float64,  # The multiplier from which the next proximal step starts.
    residual=np.float64,  # 1 less how much the fractional design serves it.
    skipped=np.float64,  # How much the fractional design leaves to the `cap`.
    cap=np.float64,  # The multiplier stays at or below this: see `listing`.
    open_ended=np.bool_,  # Whether the cap is just the cost of the first lane not listed.
    best=np.float64,  # The multiplier that gave the best bound.
    cheapest=np.float64,  # The least that it could cost, without stock and fixed costs.
    scale=np.float64,  # Its step size is this times its boost and the step scale.
    boost=np.float64,
    priced=np.float64,  # The multiplier at the last pricing.
    anchor=np.float64,  # The centre when the step sizes were last adapted.
    only=np.int64,  # The site that branching has given it, NO_SITE, or ANY_SITE.
    has_bans=np.bool_,
    options=np.int64,  # How many ways it has left, counted as far as the list goes.
    nearest=np.int64,  # The site of its first lane, or NO_SITE.
)
SITE = record(
    status=np.int8,
    openness=np.float64,
    value=np.float64,  # The fixed cost plus the stages' values, at the latest multipliers.
    cost=np.float64,  # Of its part in the fractional design, were it wholly open.
    hurdle=np.float64,  # It is wanted while its value and the count's multiplier are below this.
    rest=np.int64,  # Rounds since it was last wanted.
)
#: A site in a stage.
CELL = record(
    first=np.int64,  # Its listed lanes are those from `first` up to `last`, by rising row.
    last=np.int64,
    cursor=np.int64,  # While they are listed again: how far the old ones have been read,
    count=np.int64,  # and how many new ones there are.
    value=np.float64,  # The subproblem's minimum, or a bound below it.
    supplier=np.int64,  # Of the latest pricing solution.
    forced=np.float64,  # The load that branching has given it.
    columns=np.int64,  # How many are in use.
    begin=np.int64,  # Its entries in `spare` during a step: up to `middle` those in which the
    middle=np.int64,  # columns differ, then up to `end` those that all but column 0 hold.
    end=np.int64,
)
LANE = record(
    row=np.uint32,
    columns=np.int32,  # A bit for each column that holds it, and PRICED.
    cost=np.float64,
    share=np.float64,  # How much the site would serve the row, were it wholly open.
)
#: A lane on its way to a site's list, or taken out of it for a step.
ENTRY = record(
    row=np.uint32,
    columns=np.int32,
    cost=np.float64,
    share=np.float64,
    at=np.uint32,  # Its site on the way there, and its place in `lanes` during a step.
    stage=np.uint32,
)
COLUMN = record(cost=np.float64, share=np.float64, load=np.float64, supplier=np.int32, age=np.int32)
#: A supplier of a site in a stage. `room` is the most mean that the two can carry, or store.
SUPPLY = record(allowed=np.bool_, tilt=np.float64, room=np.float64)
#: A side row. One that the instance does not have has no capacity and no scale.
SIDE = record(
    capacity=np.float64,
    excess=np.float64,  # What the fractional design asks of it, less the capacity.
    multiplier=np.float64,
    step=np.float64,
    scale=np.float64,  # About 1 / capacity.
    moved=np.bool_,  # Whether the multiplier differs from that of the pricing before.
    forced=np.float64,  # The load that branching has put on it.
    members=np.int32,  # Of a group: how many are fixed open.
    **dict.fromkeys(("centre", "best", "boost", "priced", "anchor"), np.float64),  # As in ROW.
)
#: A site, as the knapsack of the cover sees it.
OFFER = record(
    value=np.float64,
    status=np.int8,
    chosen=np.bool_,  # By the latest knapsack,
    best=np.bool_,  # and by that of the latest L.
    group=np.int32,
    choices=np.int64,  # A bit for each choice that holds it.
)
#: The work of the knapsacks that is not yet counted, and what it was as a subproblem began.
EFFORT = record(work=np.int64, before=np.int64)
STATE = record(
    # What the caller sets.
    cutoff=np.float64,  # The ascent ends at a bound this high,
    rounds=np.int64,  # or after this many rounds,
    patience=np.float64,  # or once it expects only this share of what the bound lacks.
    pause_at=np.int64,  # It pauses when `work` passes this.
    at_root=np.bool_,  # The root fixes no site, so that its multipliers alone prove its bound.
    held=np.bool_,  # Subproblems keep their tilts, as the thesis's β does.
    decisions=np.int64,  # How many of `Dual.decisions` hold.
    fresh=np.bool_,  # The fractional design is to be made anew from the sites' openness.
    stale=np.bool_,  # The lanes must be listed again.
    # Where the ascent stands.
    round=np.int64,
    listed_at=np.int64,  # The round of the last listing.
    needed=np.int64,  # After NO_ROOM: for how many lanes.
    work=np.int64,  # Lanes visited: a measure of time that is the same on each run.
    iterations=np.int64,
    value=np.float64,  # L at the latest multipliers.
    plain=np.float64,  # The same without the cover,
    constant=np.float64,  # and without the sites.
    slack=np.float64,  # How far below its minimum a subproblem with a capacity may be valued.
    bound=np.float64,  # The best L.
    promise=np.float64,  # How far from that the latest step has predicted L to be.
    pruned=np.float64,  # The least bound of what has been pruned or fixed away.
    recent_gain=np.float64,  # A running mean of what a round adds to the bound.
    converged=np.bool_,
    step_scale=np.float64,
    dual_motion=np.float64,  # Σ step·residual², and Σ step·(change in service)², since the step
    primal_motion=np.float64,  # sizes were last adapted,
    window_bound=np.float64,  # and the bound at that time.
    # The multiplier of the limits on the number of sites.
    count=np.float64,
    count_centre=np.float64,
    count_step=np.float64,
    count_multiplier=np.float64,
    count_low=np.float64,  # Any from low to high gives the latest L.
    count_high=np.float64,
)


class Sides(NamedTuple):
    """What an ascent needs under limits."""

    rows: Records  # of SIDE: all those of the next three
    sites: Records  # [p, j]
    suppliers: Records  # [p, k]
    groups: Records  # [group], and one for the sites that have none
    draws: Floats  # [j, p, k] the load that a site would put on a supplier, were it wholly open
    offers: Records  # [j] of OFFER
    choices: Floats  # the share of each choice of sites; empty where they open one by one
    change: Floats  # [r] zeros, as room for a move
    items: Records  # of knapsack.ITEM
    partials: Records  # [2, set] of knapsack.PARTIAL
    effort: Records  # [1] of EFFORT
    stores: Records  # as in `Limits`
    forks: Records  # of kernels.storage.FORK
    products: int
    per_load: float  # 1 / all the load


class Dual(NamedTuple):
    """The multipliers, the lanes that matter at them, and the fractional design."""

    state: Records  # [1] of STATE
    prices: Records  # [r] of PRICE
    rows: Records  # [r] of ROW
    sites: Records  # [j] of SITE
    cells: Records  # [j, s] of CELL
    supplies: Records  # [j, s, k] of SUPPLY
    pool: Records  # [j, s, c] of COLUMN; without columns if the problem is additive
    lanes: Records  # of LANE
    spare: Records  # of ENTRY, as many as `lanes`
    decisions: Records  # of DECISION: those on lanes and suppliers that lead to this node
    premium: Floats  # [s, j] as in `Stages`, for the suppliers that are left; infinite if closed
    usable: Ints  # [j] room for a row's lanes
    ranked: Floats  # [j] room to find the best sites
    sides: Sides | None


class Scratch(NamedTuple):
    """Working space for subproblems."""

    candidates: Records  # of subproblem.CANDIDATE
    terms: Records  # of roots.TERM
    boxes: Records  # of roots.BOX: the stack of the search over (m, v)
    nodes: Ints  # the stack of the search over zones
    taken: Bools  # how that search has decided a candidate
    sets: Ints  # [set, word]
