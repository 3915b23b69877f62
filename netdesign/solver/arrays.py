"""The problem as the kernels take it.

Indices are s for a stage, j for a site, k for a supplier and i for a zone. A *row*,
r = s · zones + i, is one zone in one stage: it stands for the constraint "the zone gets one site".
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from netdesign.problem.fields import Floats, Ints
from netdesign.solver.jit import inline

#: An array of records, and one of them. The `np.dtype` beside each use names the fields.
Records = NDArray[Any]
Record = Any
Statuses = NDArray[np.int8]

#: A site's domain: undecided, or fixed by the rules, by a bound or by branching.
FREE, OPEN, CLOSED = 0, 1, 2
#: In place of a site, for a zone that has none.
NO_SITE = -1


def record(**fields: type) -> np.dtype[Any]:
    """A record type whose fields read as attributes, compiled or not."""
    scalar: type[np.void] = np.record
    if numba.config.DISABLE_JIT:  # NumPy's own methods would hide the fields `mean` and `round`.
        scalar = type("Record", (np.void,), {name: _field(name) for name in fields})
    return np.dtype((scalar, np.dtype(list(fields.items()), align=True)))


def _field(name: str) -> property:
    return property(lambda self: self[name], lambda self, value: self.__setitem__(name, value))


DEMAND = record(
    mean=np.float64,
    variance=np.float64,
    unserved=np.float64,  # Infinite where the zone must be served, 0 where it has no demand.
    first=np.int64,  # Its lanes are those from `first` up to `last`.
    last=np.int64,
    beyond=np.float64,  # No other lane costs less in the stage: see `short_lists`.
)
SOURCE = record(
    supply=np.float64,  # Above the site's cheapest supplier; infinite if it cannot be used.
    cycle=np.float64,  # A = weight · sqrt(2·h·K·days)
    demand_risk=np.float64,  # B² = (weight·z·h)²·L
    lead_risk=np.float64,  # E² = (weight·z·h·Λ)²
)


class Limits(NamedTuple):
    """Capacities, storage and groups. p is a period. Its stages, one a product, are adjacent."""

    size: Floats  # [s] the load of a unit of mean
    products: int
    site_capacity: Floats  # [p, j] with its tolerance; 0 while the site is down
    supplier_capacity: Floats  # [p, k]
    need: Floats  # [p] the load that must be served
    group: Ints  # [j] `groups` for a site that has none
    groups: int
    split: bool  # Several sites may share a zone.
    shared: bool  # Some supplier has a capacity.
    linear: bool  # None has, and no stock costs anything.
    by_choices: bool  # The ascent mixes whole choices of sites: see `dual.kernels.choices`.
    stores: Records  # [j, s, k] of storage.STORE; empty if no storage has a limit


class Stages(NamedTuple):
    """The problem as a list of stages. Those of one product share its lanes.

    In stage s, site j with supplier k serves zones of summed mean m and variance v for

        volume[s] · Σ lane_cost + supply·m + cycle·sqrt(m) + sqrt(demand_risk·v + lead_risk·m²)

    Lanes are sparse: each zone lists only those that it has, the cheapest first. Nothing else in a
    cost is negative, so a scan of a list can end at the first lane that is too dear by itself.
    """

    volume: Floats  # [s] weight · days
    demand: Records  # [s, i] of DEMAND
    sources: Records  # [j, s, k] of SOURCE
    premium: Floats  # [j, s] the least `supply`; infinite where the site cannot work
    fixed: Floats  # [j]
    lane_site: NDArray[np.uint32]  # [lane]
    lane_cost: Floats  # [lane] per day: delivery, and supply by the site's cheapest supplier
    min_sites: int
    max_sites: int
    additive: bool  # Without stock and limits, a site's cost is a sum over the zones it likes.
    # numba compiles each kernel once for None, leaving out all that is about limits, and once more
    # when it first meets some.
    limits: Limits | None = None
    dearest: float = 0.0  # Per unit, no lane that a list lacks costs more.


@inline
def is_split(limits: Limits | None) -> bool:
    """Whether several sites may share a zone."""
    if limits is None:
        return False
    return limits.split


@inline
def is_shared(limits: Limits | None) -> bool:
    """Whether some supplier has a capacity, so that a site cannot just take its best one."""
    if limits is None:
        return False
    return limits.shared


@inline
def unit_load(limits: Limits | None, s: int) -> float:
    """How much capacity a unit of mean takes in a stage."""
    if limits is None:
        return 0.0
    return float(limits.size[s])


@inline
def tied_stages(limits: Limits | None) -> int:
    """How many stages depend on each other once the sites are decided."""
    if limits is None:
        return 1
    return limits.products
