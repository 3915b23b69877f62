"""The named tuples of arrays that kernels take.

Indices are s for a stage, p for its product, j for a site, k for a supplier, i for a zone and c
for a column. A set of zones is a row of words: see `bits`.
"""

from typing import NamedTuple

from netdesign.problem.fields import Bools, Floats, Ints


class Stages(NamedTuple):
    """The problem as a list of stages, which share their product's arrays.

    In stage s, site j with supplier k serves zones of summed mean m and variance v for

        volume[s] · (Σ delivery[p, j, i] + supply[p, j, k] · m)
        + weight[s] · (cycle[p, j, k] · sqrt(days[s] · m)
                       + sqrt(demand_risk[p, j, k] · v + lead_risk[p, j, k] · m²))
    """

    product: Ints  # [s]
    weight: Floats  # [s]
    days: Floats  # [s]
    volume: Floats  # [s] weight · days
    mean: Floats  # [p, i]
    variance: Floats  # [p, i]
    delivery: Floats  # [p, j, i] per day; infinite where there is no lane or no demand
    supply: Floats  # [p, j, k] per unit
    least_supply: Floats  # [p, j] the least of those
    cycle: Floats  # [p, j, k] sqrt(2·h·K)
    demand_risk: Floats  # [p, j, k] B² = (z·h)²·L
    lead_risk: Floats  # [p, j, k] E² = (z·h·Λ)²
    unserved: Floats  # [s, i] infinite where the zone must be served, 0 where it has no demand
    fixed: Floats  # [j]
    min_sites: int
    max_sites: int


class Domains(NamedTuple):
    """What a design may still do. Rules, outages, fixing and branching all just narrow these."""

    opening: Bools  # [j] the site may be open
    closing: Bools  # [j] the site may be closed
    sources: Bools  # [j, s, k] the site may buy from the supplier
    lanes: Bools  # [j, s, i] the site may serve the zone
    skips: Bools  # [s, i] the zone may go unserved


class PricingSolution(NamedTuple):
    """Each site's answer to the multipliers: the zones that it would serve, were it open."""

    value: Floats  # [j] the fixed cost plus the stages' values
    stage_value: Floats  # [j, s] the subproblem's minimum, or a bound below it
    zones: Ints  # [j, s, word]
    supplier: Ints  # [j, s]
    tilt: Floats  # [j, s, k] the t at which the next subproblem starts


class Scratch(NamedTuple):
    """One thread's working space for subproblems."""

    candidates: Floats  # [n, (b, m, v, zone)]
    rows: Floats  # [n, (b, m, v)]
    boxes: Floats  # the stack of the search over (m, v)
    nodes: Ints  # the stack of the search over zones
    taken: Bools  # [n] how that search has decided a candidate
    sets: Ints  # [3, word]


class Pool(NamedTuple):
    """The columns offered so far, and the fractional design that mixes them.

    Column 0 of each site and stage is the empty set.
    """

    columns: Ints  # [j, s] how many are in use
    zones: Ints  # [j, s, c, word]
    cost: Floats  # [j, s, c]
    supplier: Ints  # [j, s, c]
    share: Floats  # [j, s, c] sums to 1 over c
    age: Ints  # [j, s, c] rounds since the column last had a share
    openness: Floats  # [j]
    rest: Ints  # [j] rounds since the site was last wanted
    skipped: Floats  # [s, i]


class WorkingDesign(NamedTuple):
    """A design by stages, with the running sums that make a move cheap to price."""

    is_open: Bools  # [j]
    site_of: Ints  # [s, i] or -1
    served: Ints  # [s, j] how many zones
    mean: Floats  # [s, j]
    variance: Floats  # [s, j]
    cost: Floats  # [s, j] supply and stock, with the best supplier
    supplier: Ints  # [s, j] that supplier, or -1
    opened: Ints  # room to list the open sites
