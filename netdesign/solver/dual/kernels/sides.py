"""Side rows: the limits that are priced, beside "each zone gets one site".

* A site's capacity in a period, where its products share it or zones may be split. It is stated for
  the site wholly open, so that a closed site has a price too.
* A supplier's capacity in a period.
* At most one site of a group.

They take part in the proximal step as inequalities do in the method of multipliers. Where `sides`
is None, each function here compiles to nothing.
"""

from netdesign.solver.arrays import CLOSED, FREE, OPEN, Limits, Record, Stages
from netdesign.solver.dual.arrays import Dual, Sides
from netdesign.solver.jit import inline, inner
from netdesign.solver.storage import surcharge

#: A site that is closed and unwanted stays in the steps for this many rounds.
_REST_ROUNDS = 2
#: A row's boost is multiplied after a window in which it was off by this share of its capacity on
#: average, and otherwise decays.
_DRIFT, _BOOST, _BOOST_DECAY = 0.1, 2.0, 0.5


@inline
def in_step(site: Record) -> bool:
    """Whether the proximal step looks at a site."""
    return bool(site.openness > 0 or (site.rest < _REST_ROUNDS and site.status != CLOSED))


@inline
def price_count(stages: Stages, state: Record) -> float:
    """Set the multiplier on the number of sites, and return the curvature that comes with it."""
    if stages.min_sites == 0 and stages.max_sites == len(stages.fixed):
        return 0.0
    pushed = state.count + state.count_centre / state.count_step
    beyond = pushed - min(max(pushed, stages.min_sites), stages.max_sites)
    state.count_multiplier = state.count_step * beyond
    return float(state.count_step)


@inline
def push(side: Record, amount: float) -> None:
    """Add to what the fractional design asks of a row."""
    side.excess += amount
    side.multiplier = max(side.centre + side.step * side.excess, 0.0)


@inline
def bend(side: Record, amount: float) -> float:
    """The curvature along a move of at most this amount either way."""
    binds = side.centre + side.step * (side.excess + abs(amount)) > 0
    return float(binds * side.step * amount * amount)


@inline
def toll(sides: Sides | None, size: float, j: int, s: int, k: int) -> float:
    """What a site pays for each unit of mean, of this size, with a supplier."""
    if sides is None:
        return 0.0
    p = s // sides.products
    return float(size * (sides.sites[p, j].multiplier + sides.suppliers[p, k].multiplier))


@inline
def surcharge_at(
    sides: Sides | None, j: int, s: int, k: int, mean: float, variance: float
) -> float:
    """What a storage limit adds to a site's cost with a supplier."""
    if sides is None:
        return 0.0
    return surcharge(sides.stores[j, s, k], mean, variance) if len(sides.stores) else 0.0


@inline
def has_knapsacks(sides: Sides | None) -> bool:
    """Whether any subproblem of this round has needed one."""
    if sides is None:
        return False
    return bool(sides.effort[0].work > 0)


@inline
def begin_subproblem(sides: Sides | None) -> None:
    """Count a subproblem's work from here."""
    if sides is not None:
        sides.effort[0].before = sides.effort[0].work


@inline
def site_charge(sides: Sides | None, j: int) -> tuple[float, bool]:
    """What the side rows add to a site's fixed cost, and whether its stages' prices have moved."""
    if sides is None:
        return 0.0, False
    charge, moved = 0.0, False
    for p in range(len(sides.sites)):
        side = sides.sites[p, j]
        charge, moved = charge - side.multiplier * side.capacity, moved | side.moved
        for side in sides.suppliers[p]:
            moved |= side.moved
    side = sides.groups[sides.offers[j].group]
    return charge + side.multiplier, moved | side.moved


@inline
def shared_charge(sides: Sides | None) -> float:
    """What the rows of suppliers and groups take off L."""
    if sides is None:
        return 0.0
    total = 0.0
    for side in sides.rows[sides.sites.size :]:
        total += side.multiplier * side.capacity
    return total


@inline
def note_prices(sides: Sides | None) -> None:
    """Before a pricing, mark the rows whose multipliers differ from those of the last."""
    if sides is None:
        return
    for side in sides.rows:
        side.moved, side.priced = side.multiplier != side.priced, side.multiplier


@inline
def begin_ascent(sides: Sides | None, dual: Dual) -> None:
    """Start from the centre."""
    if sides is None:
        return
    dual.state[0].count_multiplier = dual.state[0].count_centre
    for side in sides.rows:
        side.multiplier = side.anchor = side.centre


@inline
def keep_best(sides: Sides | None) -> None:
    """The multipliers have given the best bound."""
    if sides is None:
        return
    for side in sides.rows:
        side.best = side.multiplier


@inline
def move_centre(sides: Sides | None) -> float:
    """Centre on the latest multipliers, and return the shared rows' part in the Lagrangian."""
    if sides is None:
        return 0.0
    total = 0.0
    for side in sides.rows:
        side.centre = side.multiplier
    for side in sides.rows[sides.sites.size :]:
        total += side.multiplier * side.excess
    return total


@inline
def adapt_boosts(sides: Sides | None, window: int) -> None:
    """A row that stays overloaded, or idle at a price, is far from its price."""
    if sides is None:
        return
    for side in sides.rows:
        drifts = abs(side.centre - side.anchor) * side.scale > _DRIFT * window * side.step
        side.boost = side.boost * _BOOST if drifts else max(1.0, side.boost * _BOOST_DECAY)
        side.anchor = side.centre


@inline
def hasten_idle(sides: Sides | None, worth: float) -> bool:
    """Lengthen the step of each supplier whose idle capacity costs L more than `worth`.

    Return whether there is one. A high price falls too slowly where little capacity is idle.
    """
    if sides is None:
        return False
    found = False
    for side in sides.rows[sides.sites.size : sides.sites.size + sides.suppliers.size]:
        if -side.multiplier * side.excess > worth:
            side.boost, found = side.boost * _BOOST, True
    return found


@inline
def set_steps(sides: Sides | None, total: float, count: float) -> None:
    """Work out the step sizes, where those of the zones' rows sum to `total`.

    A capacity's price moves the multiplier of each zone that it holds, by the zone's load. So its
    step is that which moves them as their own steps would.
    """
    if sides is None:
        return
    for side in sides.rows:
        side.step = total * side.boost * side.scale * sides.per_load
    for side in sides.groups:
        side.step = total * side.boost * side.scale / count


@inner
def weigh_design(sides: Sides | None, stages: Stages, dual: Dual) -> None:
    """Work out what the fractional design asks of each row."""
    if sides is None:
        return
    limits: Limits = stages.limits  # type: ignore[assignment]
    for side in sides.rows:
        side.excess = -side.capacity
    for j in range(len(dual.sites)):
        site = dual.sites[j]
        for p in range(len(sides.sites)):
            sides.sites[p, j].excess *= in_step(site)
            for k in range(sides.suppliers.shape[1]):
                sides.draws[j, p, k] = 0.0
        for s in range(len(limits.size) * in_step(site)):
            p = s // limits.products
            for column in dual.pool[j, s, 1 : dual.cells[j, s].columns]:
                load = column.share * column.load
                sides.sites[p, j].excess += load
                sides.draws[j, p, column.supplier] += load
                sides.suppliers[p, column.supplier].excess += site.openness * load
        sides.groups[sides.offers[j].group].excess += site.openness
    for side in sides.rows:
        push(side, 0.0)


@inline
def shift_terms(
    sides: Sides | None, j: int, s: int, into: Record, out: Record, openness: float
) -> tuple[float, float]:
    """The slope and curvature, for each unit of openness, of a shift between a site's columns."""
    if sides is None:
        return 0.0, 0.0
    p, change = s // sides.products, into.load - out.load
    own, first, second = (
        sides.sites[p, j],
        sides.suppliers[p, into.supplier],
        sides.suppliers[p, out.supplier],
    )
    slope = own.multiplier * change + first.multiplier * into.load - second.multiplier * out.load
    if into.supplier == out.supplier:
        return slope, bend(own, change) + openness * bend(first, change)
    return slope, bend(own, change) + openness * (bend(first, into.load) + bend(second, out.load))


@inline
def shift(
    sides: Sides | None, j: int, s: int, into: Record, out: Record, openness: float, share: float
) -> None:
    """Take note of such a shift."""
    if sides is None:
        return
    p = s // sides.products
    push(sides.sites[p, j], share * (into.load - out.load))
    for column, sign in ((into, share), (out, -share)):
        sides.draws[j, p, column.supplier] += sign * column.load
        push(sides.suppliers[p, column.supplier], openness * sign * column.load)


@inline
def own_cost(sides: Sides | None, j: int) -> float:
    """The part of a site's own rows in the Lagrangian, were it wholly open."""
    if sides is None:
        return 0.0
    total = 0.0
    for p in range(len(sides.sites)):
        total += sides.sites[p, j].multiplier * sides.sites[p, j].excess
    return total


@inline
def opening_terms(sides: Sides | None, j: int) -> tuple[float, float]:
    """The slope and curvature that the shared rows give to a site's openness."""
    if sides is None:
        return 0.0, 0.0
    side = sides.groups[sides.offers[j].group]
    slope, curvature = side.multiplier, bend(side, 1.0)
    for p in range(len(sides.suppliers)):
        for k in range(sides.suppliers.shape[1]):
            side, draw = sides.suppliers[p, k], sides.draws[j, p, k]
            slope, curvature = slope + side.multiplier * draw, curvature + bend(side, draw)
    return slope, curvature


@inline
def open_by(sides: Sides | None, j: int, change: float) -> None:
    """Take note of a change in a site's openness."""
    if sides is None:
        return
    push(sides.groups[sides.offers[j].group], change)
    for p in range(len(sides.suppliers)):
        for k in range(sides.suppliers.shape[1]):
            push(sides.suppliers[p, k], change * sides.draws[j, p, k])


@inline
def keep_groups(sides: Sides, dual: Dual) -> bool:
    """Close the other sites of an open one's group. Return False if a group has two open."""
    groups, offers = sides.groups, sides.offers
    for side in groups:
        side.members = 0
    for j in range(len(offers)):
        groups[offers[j].group].members += dual.sites[j].status == OPEN
    for j in range(len(offers)):
        side = groups[offers[j].group]
        if side.capacity and side.members > 1:
            return False
        if side.capacity and side.members and dual.sites[j].status == FREE:
            dual.sites[j].status = CLOSED
    return True
