"""Start the root of a large network from that of a coarse one, whose zones are merged.

Far from the optimum, the ascent needs long lists and many sites. It goes that part of the way at a
fraction of the cost, as multilevel methods do (Walshaw, Annals of Operations Research 131, 2004).
Nothing that the coarse network proves is used.
"""

import numpy as np

from netdesign.problem.feasibility import plain_obstacle
from netdesign.problem.fields import Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.sparse import base_of
from netdesign.solver.arrays import CLOSED
from netdesign.solver.dual.sifting import Sifting, is_worth_sifting
from netdesign.solver.stages import build_network
from netdesign.solver.tree.branch_and_bound import lagrangian
from netdesign.solver.tree.first_design import first_design
from netdesign.solver.tree.root import offer_design, solve_root
from netdesign.solver.tree.search import Search

#: From so many zones on, each so many are merged. That must leave so many for each open site.
_MANY_ZONES, _MERGED, _LEAST_EACH = 4000, 8, 6
#: The coarse root ends at this gap, or once it expects only this share of its gap.
_GAP, _PATIENCE = 1e-3, 0.1


def start_from_coarse(instance: Instance, search: Search) -> None:
    """Set the search's relaxation, sifting and design, if the network is of a kind that gains."""
    stages, pause = search.stages, search.means.monitor.check_time
    few = len(instance.zones) < max(_MANY_ZONES, _MERGED * _LEAST_EACH * stages.min_sites)
    if few or not (search.lists and is_worth_sifting(stages, search.rules) and _is_plain(instance)):
        return
    if not first_design(search, lagrangian) or not search.primal.incumbent:
        return
    group = _groups(instance.zone_coordinates)
    merged = _merged(instance, group)
    if plain_obstacle(merged, pause):
        return
    network = build_network(merged, pause)
    coarse = Search(network.stages, network.status, _GAP, search.means, True, network.lists)
    start_from_coarse(merged, coarse)
    if not first_design(coarse, lagrangian):
        return
    solve_root(coarse, None, _PATIENCE, improve=False)
    best, sites = coarse.primal.incumbent, coarse.relaxation.dual.sites
    if not (best and coarse.root) or _LEAST_EACH * best.is_open.sum() > len(merged.zones):
        return
    demand, multipliers = coarse.stages.demand, coarse.root[1]
    per_unit = multipliers[: demand.size].reshape(demand.shape) / np.where(
        demand["mean"] > 0, demand["mean"], np.inf
    )
    multipliers = np.append(per_unit[:, group] * stages.demand["mean"], multipliers[demand.size :])
    search.relaxation.reach(multipliers)
    offer_design(search, multipliers, best.is_open, best.site_of[:, group], best.loads["supplier"])
    awake = sites["status"] != CLOSED if coarse.sifting else sites["openness"] > 0
    search.sifting = Sifting(
        search.relaxation, search.rules, awake | search.primal.incumbent.is_open
    )
    search.relaxation.resume(
        multipliers, sites["openness"], coarse.relaxation.state["count_centre"]
    )


def _is_plain(instance: Instance) -> bool:
    """Whether lanes go by coordinates, but for those that are listed."""
    given = (base_of(instance.stored(name)) for name in ("outbound_cost", "outbound_distance"))
    places = instance.zone_coordinates.sum() + instance.site_coordinates.sum()
    return all(np.isnan(each).all() for each in given) and not np.isnan(
        places + instance.outbound_rate.sum()
    )


def _groups(places: Floats) -> Ints:
    """By zone, its leaf in a k-d tree whose leaves hold at most _MERGED."""
    order, group = np.arange(len(places)), np.zeros(len(places), np.int64)
    while (sizes := np.bincount(group)).max() > _MERGED:
        starts, points = sizes.cumsum() - sizes, places[order]
        widest = (np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts)).argmax(
            axis=1
        )
        order = order[np.lexsort([points[np.arange(len(points)), widest[group]], group])]
        group = 2 * group + (2 * (np.arange(len(points)) - starts[group]) >= sizes[group])
    return group[order.argsort()]


def _merged(instance: Instance, group: Ints) -> Instance:
    """A merged zone lies at the member that is nearest to the centre of their demand."""

    def summed(values: Floats) -> Floats:
        return np.array([np.bincount(group, row) for row in values])

    mean, places = instance.demand_mean, instance.zone_coordinates
    weight = mean.sum(axis=0) + np.finfo(float).tiny
    centres = (summed(weight * places.T) / np.bincount(group, weight)).T
    order = np.lexsort([np.abs(places - centres[group]).sum(axis=1), group])
    middle = order[np.diff(group[order], prepend=-1) > 0]
    return instance.replace(
        zones=(),
        zone_coordinates=places[middle],
        demand_mean=summed(mean),
        demand_std=np.sqrt(summed(instance.demand_std**2)),
        unserved_cost=instance.unserved_cost[:, middle],
        outbound_cost=np.nan,
        outbound_distance=np.nan,
    )
