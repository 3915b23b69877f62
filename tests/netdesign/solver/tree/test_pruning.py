"""The tree finds the optimum without its heuristics, and a bug in any pruning rule is caught.

On small instances the root's heuristics find the optimum, after which no pruning can lose it. Here
they are off, and the search starts from a decoy: a cost just above the optimum, which makes every
rule prune as much as it can. Bugs are planted in a second copy of the solver, run as plain Python.
"""

import functools
import inspect
import math
import sys
import textwrap
from importlib import import_module
from unittest import mock

import numba
import numpy as np
import pytest

import netdesign
from netdesign.problem.monitor import Monitor
from netdesign.problem.outages import periods
from netdesign.solver.arrays import CLOSED
from netdesign.solver.tree import branch_and_bound
from validation import exhaust, random_instance
from validation.independent.dual import dual_value

CAPACITATED, STORED = 10_000, 20_000


def solver_modules():
    prefix = "netdesign.solver."
    return {n.removeprefix(prefix): m for n, m in sys.modules.items() if n.startswith(prefix)}


@pytest.fixture(scope="module")
def interpreted():
    """The second copy. It rounds no node but a leaf, and always drops the lanes that it fixes."""
    with (
        mock.patch.dict(sys.modules),
        mock.patch.object(netdesign, "solver"),
        mock.patch.object(numba.config, "DISABLE_JIT", True),
    ):
        for name in [name for name in sys.modules if name.startswith("netdesign.solver")]:
            del sys.modules[name]
        import_module(branch_and_bound.__name__)
        modules = solver_modules()
    modules["tree.kernels.explore"]._is_worth_rounding = lambda dual, walk: False
    modules["tree.reduction"]._WORTH_COPYING = math.inf
    return modules


@functools.cache
def case(seed):
    """From CAPACITATED on, seeds draw capacities too, and from STORED on storage."""
    limits = {"capacities": seed >= CAPACITATED, "storage": seed >= STORED}
    instance = random_instance(seed, degenerate=True, **limits)
    instance = instance.replace(split_demand=False)
    return instance, exhaust(instance)


def after_the_root(modules, instance, decoy, gap):
    tree, searches = modules["tree.branch_and_bound"], modules["tree.search"]
    network = modules["stages"].build_network(instance)
    means = searches.Means(Monitor(math.inf, None), np.random.default_rng(0))
    search = searches.Search(network.stages, network.status, gap, means, within=True)
    search.primal.offer(np.ones(len(instance.sites), bool))
    search.primal.cost, search.unit = decoy, tree.cost_unit(search)
    search.primal.incumbent = search.primal.incumbent or "the decoy"
    with mock.patch.object(search.primal, "offer"):
        improvement = tree.solve_root(search, None, tree._AUTO_PATIENCE)
    improvement.owed = lambda coming: 0
    return network, search, improvement


def misses(modules, seed, excess, gap):
    """Whether a search below the decoy claims too high a bound, or ends short of its gap."""
    instance, best = case(seed)
    if not best.cost:
        return False
    _, search, improvement = after_the_root(modules, instance, best.cost * (1 + excess), gap)
    if not search.finished:
        modules["tree.branch_and_bound"]._search_tree(search, improvement)
    return not search.primal.cost * (1 - gap - 1e-9) <= search.bound <= best.cost * (1 + 1e-9)


TIGHT = functools.partial(misses, excess=1e-5, gap=1e-9)
LOOSE = functools.partial(misses, excess=0.03, gap=1e-9)
#: The decoy is within this gap, so only the bound is at stake.
WIDE = functools.partial(misses, excess=0.02, gap=0.03)


def forgets(modules, seed):
    """Whether the root, at a cutoff below the optimum, fixes that away and keeps no bound on it."""
    instance, best = case(seed)
    if not best.cost:
        return False
    network, search, _ = after_the_root(modules, instance, best.cost, 1e-4)
    if search.finished:
        return False
    period = np.argmax([p.weight for p in periods(instance)])  # With no weight, any lane will do.
    core, site_of = modules["tree.reduction"].Core(search), best.design.site_of[period]
    cutoff = search.bound + 0.02 * (search.cutoff - search.bound)
    core.status = core._fix_sites(cutoff)
    if not (best.design.is_open & (core.status == CLOSED)).any():
        search.pruned = math.inf
        core._fix_lanes(cutoff)
        lists = core.stages.demand[network.stage_of[period]]
        if all(
            site < 0 or site in core.stages.lane_site[row["first"] : row["last"]]
            for site, row in zip(site_of.flat, lists.flat, strict=True)
        ):
            return False
    return search.pruned > best.cost * (1 + 1e-9)


def overprices(modules, seed):
    """Whether L, at multipliers far from those for which lanes were listed, passes the optimum."""
    instance, best = case(seed)
    if not best.cost:
        return False
    network = modules["stages"].build_network(instance)
    relaxation = modules["dual.relaxation"].Relaxation(network.stages, network.status, lambda: None)
    values = [relaxation.value(np.full(network.stages.demand.size, x)) for x in (0, best.cost)]
    return max(values) > best.cost * (1 + 1e-9)


@functools.cache
def store(seed):
    """One site with too little storage, multipliers at which its zones pay about alike, and L."""
    rng = np.random.default_rng(seed)
    instance = netdesign.Instance(
        demand_mean=(mean := rng.uniform(1, 9, 10)),
        demand_std=rng.uniform(0, 6, 10),
        fixed_cost=[0],
        status="open",
        outbound_cost=0,
        holding_cost=3,
        order_cost=rng.choice([0, 4]),
        lead_time_mean=4,
        lead_time_std=0.5,
        unserved_cost=1e3,
        storage_capacity=rng.uniform(80, 200),
        site_capacity=rng.uniform(12, 40),
    )
    multipliers = mean * rng.uniform(60, 80, 10)
    return instance, multipliers, dual_value(instance, multipliers[None, None])[1]


def overstores(modules, seed):
    """Whether a site's subproblem under a storage limit is valued above its minimum."""
    instance, multipliers, value = store(seed)
    network = modules["stages"].build_network(instance)
    relaxation = modules["dual.relaxation"].Relaxation(network.stages, network.status, lambda: None)
    return relaxation.value(multipliers) > value * (1 + 1e-9)


def gives_up(modules, seed):
    """Whether the ceiling is below the only design, whose order has almost no room."""
    given = {"demand_mean": 1, "fixed_cost": [1], "outbound_cost": 1, "lead_time_mean": 1}
    instance = netdesign.Instance(**given, order_cost=1, storage_capacity=1.001)
    return modules["stages"].ceiling(modules["stages"].build_network(instance).stages) < 250_000


#: The function, its right and its wrong text, the check that catches it, and a seed to try first.
BUGS = {
    "a list's end does not cap the multiplier": (
        "dual.kernels.listing:_scan_row", "min(row.cap, beyond)", "row.cap",
        overprices, 1024),
    "a site that is not priced keeps its old value": (
        "dual.kernels.pricing:price_sites", "-= _most_gained(lanes, dual.prices)", "-= 0",
        TIGHT, 14),
    "a node opens a site that another could replace": (
        "dual.kernels.ascent:fix_sites", "- state.count_low", "+ abs(state.count_low)",
        TIGHT, 882),
    "a node closes a site that could replace another": (
        "dual.kernels.ascent:fix_sites", "+ state.count_high", "+ abs(state.count_high)",
        TIGHT, 451),
    "a node's fixing leaves no bound": (
        "dual.kernels.ascent:fix_sites", "state.pruned = min", "min",
        WIDE, 789),
    "the root opens a site that another could replace": (
        "tree.reduction:Core.__init__", '- state["count_low"]', '+ abs(state["count_low"])',
        TIGHT, 7),
    "the root fixes sites the wrong way round": (
        "tree.reduction:Core._fix_sites", "status[fixed] = other", "status[fixed] = OPEN",
        TIGHT, 2),
    "the root's fixing of sites leaves no bound": (
        "tree.reduction:Core._fix_sites", "search.prune(", "(",
        forgets, 10_112),
    "a free site opens although max_sites binds": (
        "tree.reduction:Core._fix_sites", "stages.max_sites >=", "math.inf >=",
        LOOSE, 688),
    "a node that leaves a fixed site free is dropped": (
        "tree.reduction:Core.narrowed", " & (status != FREE)", "",
        TIGHT, 1),
    "lanes are fixed by cost, not by reduced cost": (
        "tree.kernels.reduction:keep_lanes", "[n] - multipliers[s, i]", "[n]",
        TIGHT, 2),
    "the fixing of lanes leaves no bound": (
        "tree.reduction:Core._fix_lanes", "self._search.prune(", "(",
        forgets, 1432),
    "the unit ignores the lanes": (
        "tree.kernels.reduction:common_unit", "if premium < inf", "if False",
        TIGHT, 726),
    "the unit ignores the fixed costs": (
        "tree.kernels.reduction:common_unit", "in stages.fixed", "in ()",
        TIGHT, 8),
    "nearly whole costs pass for whole": (
        "tree.kernels.reduction:_divisor", "MULTIPLE_TOLERANCE", "1e-2",
        TIGHT, 10),
    "a bound is rounded up one unit too far": (
        "costs:rounded_up", "float(np.ceil(", "float(1 + np.ceil(",
        TIGHT, 1),
    "the cutoff is one unit too low": (
        "costs:cutoff", ") - 1", ") - 2",
        TIGHT, 1),
    "a pruned node leaves no bound": (
        "tree.kernels.explore:_prune_or_branch", "state.pruned = min", "min",
        WIDE, 30),
    "both branches take the better probe's bound": (
        "tree.kernels.explore:_finish_probe", "tree, probe.up, probe.down",
        "tree, *[max(probe.up, probe.down)] * 2",
        TIGHT, 422),
    "a node with two lanes for a zone is a leaf": (
        "tree.kernels.branching:_choose_lane", "row.options > 1", "row.options > 2",
        TIGHT, 1024),
    "separate stages each pay the fixed costs": (
        "tree.leaves:solve_parts", "stages.fixed[opened].sum()",
        "len(stages.volume) * stages.fixed[opened].sum()",
        TIGHT, 19),
    "the cover asks for more than the load": (
        "dual.kernels.cover:cheapest_cover", "ROUNDING) - most", "ROUNDING) - 1.2 * most",
        TIGHT, 10_008),
    "the cover fixes a site the wrong way round": (
        "dual.kernels.cover:fix_by_cover", "= OPEN if offer.best else CLOSED, min",
        "= CLOSED if offer.best else OPEN, min",
        TIGHT, 10_008),
    "a site's own zones count twice against its room": (
        "dual.kernels.room:share_out_room", "forced + own, own", "forced, own",
        TIGHT, 10_025),
    "a supplier is charged for a site that has another": (
        "dual.kernels.room:_sole_supplier", "count == 1", "count >= 1",
        TIGHT, 10_022),
    "a supplier's capacity is priced, and not paid back": (
        "dual.kernels.sides:shared_charge", "total += side", "total += 0.9 * side",
        TIGHT, 10_015),
    "a knapsack's box is bounded above its chords": (
        "dual.kernels.capacity:least_within", "(taken.m + low_m * high_m)",
        "(taken.m + high_m * high_m)",
        TIGHT, 10_061),
    "a free site opens although its group has a better one": (
        "tree.reduction:Core._fix_sites", " & alone]", "]",
        TIGHT, 10_130),
    "a store's box is bounded above its chords": (
        "dual.kernels.rents:chords_of", "lot_by_m * low_m * high_m", "lot_by_m * high_m * high_m",
        overstores, 3),
    "a store's safety stock is bounded above its chord": (
        "dual.kernels.rents:chords_of", "by_v * low_v * high_v", "by_v * high_v * high_v",
        overstores, 1),
    "a store's rent is charged, and not paid back": (
        "dual.kernels.rents:line_of", "store.capacity -", "0.9 * store.capacity -",
        overstores, 0),
    "a store's toll is charged, and not paid back": (
        "dual.kernels.storage:_value", "line.mean - node.high_m", "line.mean - 0.9 * node.high_m",
        overstores, 0),
    "a store fixes zones that could still change": (
        "dual.kernels.storage:_search", "found.bound + _fix_zones(scratch, node, found, gap)",
        "best + _fix_zones(scratch, node, found, gap / 4)",
        overstores, 5),
    "a store's box is dropped if its largest set does not fit": (
        "dual.kernels.storage:_tighten", "store, low_m, low_v", "store, node.high_m, node.high_v",
        overstores, 0),
    "a store's second branch forgets its zone": (
        "dual.kernels.storage:_branch", "if not pays:", "if False:",
        overstores, 1),
    "a site's room is that of its worst supplier": (
        "dual.kernels.room:share_out_room", "stores[j, s, k].most_mean",
        "stores[j, s]['most_mean'].min()",
        TIGHT, 20_000),
    "the capacity that storage implies is too small": (
        "limits:with_limits", "* stored.T", "* stored.T * 0.7",
        overstores, 0),
    "the ceiling leaves out the surcharge": (
        "stages:ceiling", "total += most_surcharge", "most_surcharge",
        gives_up, 0),
}  # fmt: skip
SEEDS = sorted(
    {
        *range(200),
        *range(CAPACITATED, CAPACITATED + 150),
        *range(STORED, STORED + 100),
        *(seed for *_, seed in BUGS.values()),
    }
)


@pytest.mark.parametrize("fails", [TIGHT, LOOSE, WIDE, forgets, overprices])
def test_no_rule_prunes_the_optimum(fails):
    assert [seed for seed in SEEDS if fails(solver_modules(), seed)] == []


def plant(patch, modules, place, right, wrong):
    module, path = place.split(":")
    function = inspect.unwrap(functools.reduce(getattr, path.split("."), modules[module]))
    source, defined = textwrap.dedent(inspect.getsource(function)), {}
    assert source.count(right) == 1, f"{place} has changed; plant the bug anew"
    exec(source[source.index("def ") :].replace(right, wrong), vars(modules[module]), defined)
    patch.setattr(function, "__code__", defined[function.__name__].__code__)


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_caught(interpreted, bug):
    *change, fails, first = BUGS[bug]
    with pytest.MonkeyPatch.context() as patch:
        plant(patch, interpreted, *change)
        caught = next((seed for seed in (first, *SEEDS) if fails(interpreted, seed)), None)
    assert caught is not None
    assert not fails(interpreted, caught), "the fault must be the bug's own"
