"""What to fix and what to branch on. Both only ever narrow the domains."""

import math
from typing import Any, NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import Domains, Pool
from netdesign.solver.dual.bundle import Bundle
from netdesign.solver.primal.kernels.rounding import main_sites

#: A share this near to 0 or 1 is taken to be whole.
WHOLE = 0.02


class Fixing(NamedTuple):
    """Forbid the entries at `index` of the array of `Domains` that has this name."""

    name: str
    index: Any


Branches = tuple[list[Fixing], list[Fixing]]


def reduced_costs(bundle: Bundle) -> tuple[Floats, Bools]:
    """How much the bound would rise were each free site decided the other way, and which are open.

    At a limit on the number of sites, deciding one the other way takes a second to make up for it.
    """
    domains, values = bundle.relaxation.domains, bundle.site_values
    low, high, worst_in = bundle.relaxation.cardinality_range(values)
    opened = values <= worst_in
    costs = np.where(opened, -low - values, values + high)
    return np.where(domains.opening & domains.closing, costs, 0), opened


def fix_sites(bundle: Bundle, cutoff: float) -> tuple[list[Fixing], float]:
    """Decide the sites whose other choice has a bound of `cutoff` or more.

    Return the fixings, and the least bound of what they prune.
    """
    costs, opened = reduced_costs(bundle)
    decided = bundle.bound + costs >= cutoff
    fixings = [
        Fixing("closing", (decided & opened).nonzero()[0]),
        Fixing("opening", (decided & ~opened).nonzero()[0]),
    ]
    return fixings, bundle.bound + costs.min(where=decided, initial=math.inf)


def most_fractional(pool: Pool, domains: Domains) -> tuple[int, float]:
    """The free site that is nearest to half open, and how far it is from being open or closed."""
    free = domains.opening & domains.closing
    fractionality = np.where(free, np.minimum(pool.openness, 1 - pool.openness), -1)
    return int(fractionality.argmax()), float(fractionality.max())


def on_site(site: int) -> Branches:
    """The site is open, or closed."""
    return [Fixing("closing", site)], [Fixing("opening", site)]


def on_supplier(pool: Pool, domains: Domains) -> Branches | None:
    """Where a site mixes suppliers in a stage: it has only its main one, or any but that."""
    suppliers, sites = domains.sources.shape[2], (pool.openness > 0.5).nonzero()[0]
    if suppliers == 1 or not len(sites):
        return None
    columns = np.arange(pool.share.shape[2])
    share = np.where((columns > 0) & (columns < pool.columns[sites, :, None]), pool.share[sites], 0)
    bought = np.stack([(share * (pool.supplier[sites] == k)).sum(2) for k in range(suppliers)], 2)
    mixed = bought.sum(2) - bought.max(2)
    at, stage = np.unravel_index(mixed.argmax(), mixed.shape)
    if mixed[at, stage] < 5 * WHOLE:
        return None
    main = np.arange(suppliers) == bought[at, stage].argmax()
    return [Fixing("sources", (sites[at], stage, ~main))], [
        Fixing("sources", (sites[at], stage, main))
    ]


def split_zones(pool: Pool) -> tuple[Ints, Floats]:
    """By stage and zone: the site that serves it most (or -1), and what it leaves to others."""
    site_of, amount = np.empty(pool.skipped.shape, np.int64), np.empty(pool.skipped.shape)
    main_sites(pool, pool.openness > 0, site_of, amount, np.empty_like(amount[0]))
    return site_of, 1 - amount


def on_lane(domains: Domains, site_of: Ints, urgency: Floats) -> Branches | None:
    """The most urgent zone that still has a choice goes to its main site, or elsewhere."""
    sites = domains.opening.nonzero()[0]
    undecided = domains.lanes[sites].sum(axis=0) + domains.skips > 1
    if not undecided.any():
        return None
    stage, zone = np.unravel_index(np.where(undecided, urgency, -math.inf).argmax(), urgency.shape)
    site = int(site_of[stage, zone])
    if site < 0 and domains.skips[stage, zone]:
        return [Fixing("lanes", (sites, stage, zone))], [Fixing("skips", (stage, zone))]
    if site < 0 or not (domains.opening[site] and domains.lanes[site, stage, zone]):
        site = int(sites[domains.lanes[sites, stage, zone].argmax()])
    alone = [
        Fixing("lanes", (sites[sites != site], stage, zone)),
        Fixing("skips", (stage, zone)),
        Fixing("closing", site),
    ]
    return alone, [Fixing("lanes", (site, stage, zone))]
