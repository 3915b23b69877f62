"""The room that the capacities leave, once branching has given some zones their sites.

A subproblem sees one site, one product and one supplier. What others are sure to take of the
capacities that it shares with them is taken off its own.
"""

from math import inf

from netdesign.solver.arrays import Limits, Stages
from netdesign.solver.dual.arrays import Dual, Sides
from netdesign.solver.dual.kernels.roots import ROUNDING
from netdesign.solver.jit import inline, inner

#: Loads that are taken off a capacity count for this share, so that rounding never cuts it short.
_SURELY = 1 - 10 * ROUNDING


@inner
def share_out_room(sides: Sides | None, stages: Stages, dual: Dual) -> None:
    """Set each supply's `room`. Where a site's zones fit in none, the node has no design."""
    if sides is None:
        return
    limits: Limits = stages.limits  # type: ignore[assignment]
    if limits.split:
        return
    sites, count, _ = dual.supplies.shape
    zones, decided = stages.demand.shape[1], dual.state[0].decisions > 0
    for side in sides.rows:
        side.forced = 0.0
    for j in range(sites):
        for cell in dual.cells[j]:
            cell.forced = 0.0
    for r in range(len(dual.rows) * decided):
        j, s = dual.rows[r].only, r // zones
        if j >= 0:
            load = _SURELY * limits.size[s] * stages.demand[s, r - s * zones].mean
            dual.cells[j, s].forced += load
            sides.sites[s // limits.products, j].forced += load
            if _sole_supplier(dual, j, s) >= 0:
                sides.suppliers[s // limits.products, _sole_supplier(dual, j, s)].forced += load
    for j in range(sites):
        for s in range(count):
            p, own, sole = s // limits.products, dual.cells[j, s].forced, _sole_supplier(dual, j, s)
            at_site, fits = limits.site_capacity[p, j] - sides.sites[p, j].forced + own, own == 0
            for k in range(dual.supplies.shape[2]):
                supply, supplier = dual.supplies[j, s, k], sides.suppliers[p, k]
                room = limits.supplier_capacity[p, k] - supplier.forced + own * (k == sole)
                room = min(room, at_site)
                supply.room = max(room, 0.0) / limits.size[s] if limits.size[s] > 0 else inf
                if len(sides.stores):
                    supply.room = min(supply.room, sides.stores[j, s, k].most_mean)
                fits |= supply.allowed and own <= room
            if not fits:
                dual.state[0].bound = inf


@inline
def _sole_supplier(dual: Dual, j: int, s: int) -> int:
    """The one supplier that a site has left in a stage, or -1."""
    count, sole = 0, -1
    for k in range(dual.supplies.shape[2]):
        if dual.supplies[j, s, k].allowed:
            count, sole = count + 1, k
    return sole if count == 1 else -1


@inline
def has_room(sides: Sides | None, dual: Dual, j: int, s: int, mean: float, size: float) -> bool:
    """Whether a site can take a zone of this mean, beside those that it has been given."""
    if sides is None:
        return True
    given, fits = dual.cells[j, s].forced / size if size > 0 else 0.0, False
    for supply in dual.supplies[j, s]:
        fits |= supply.allowed and _SURELY * mean + given <= supply.room
    return fits
