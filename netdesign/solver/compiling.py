"""Load the compiled kernels before a solve's clock starts, or compile them on the first run."""

import functools
import gc
import logging
import math
from collections.abc import Callable
from contextlib import suppress

import numba
import numpy as np

from netdesign.problem.instance import Instance
from netdesign.problem.monitor import Monitor
from netdesign.solver.columns.generation import column_generation
from netdesign.solver.dual.sifting import Sifting
from netdesign.solver.jit import cache_folder
from netdesign.solver.lanes import LaneLists
from netdesign.solver.primal.kernels.opening import open_enough
from netdesign.solver.primal.market import wish_by_prices
from netdesign.solver.primal.tabu import TabuSearch
from netdesign.solver.short_lists import only_sites
from netdesign.solver.stages import Network, build_network
from netdesign.solver.tree.branch_and_bound import auto
from netdesign.solver.tree.search import Means, Search


def load_kernels(limited: bool, also: Callable[[Network], object]) -> None:
    """Run each kernel once, on a tiny network with or without limits. `also` runs the caller's."""
    folder, ready = cache_folder(), "ready-limited" if limited else "ready"
    if numba.config.DISABLE_JIT:
        notice = ""
    elif folder is None:
        notice = "no folder can hold them, so set NUMBA_CACHE_DIR to a writable one"
    else:
        notice = "" if (folder / ready).exists() else "later runs will reuse them"
    if notice:
        logging.getLogger("netdesign").warning(f"Compiling the solver's kernels; {notice}.")
    collecting = gc.isenabled()
    gc.disable()  # Compiling makes millions of objects, and would collect them again and again.
    try:
        also(_run_kernels(limited))
    finally:
        if collecting:
            gc.enable()
    if folder and notice:
        with suppress(OSError):
            (folder / ready).touch()


@functools.cache
def load_column_kernels(limited: bool) -> None:
    """Run those that only column generation needs, which also imports HiGHS."""
    network = _tiny_network(
        2 if limited else math.inf
    )  # Too little for one site, so it has covers.
    means = Means(Monitor(math.inf, None), np.random.default_rng(0))
    column_generation(Search(network.stages, network.status, 0.0, means), None)


def _tiny_network(capacity: float) -> Network:
    """Each site reaches two of three zones, which leaves a gap at the root."""
    lanes = np.where(np.eye(3), np.inf, 0)
    tiny = Instance(demand_mean=1, fixed_cost=[10, 11, 12], outbound_cost=lanes)
    return build_network(tiny.replace(site_capacity=capacity))


def _run_kernels(limited: bool) -> Network:
    network = _tiny_network(3 if limited else math.inf)
    stages, rules, rng = network.stages, network.status, np.random.default_rng(0)
    auto(search := Search(stages, rules, 0.0, Means(Monitor(math.inf, None), rng)), None)
    design = search.primal.design
    Sifting(search.relaxation, rules, design.is_open).audit()
    only_sites(stages, design.is_open)
    single, first = Instance(demand_mean=1, fixed_cost=1, outbound_cost=1), np.arange(1)
    LaneLists(single, np.zeros((1, 1)), 1, lambda: None).add(0, first, first)
    if design.packing:
        open_enough(stages, design, design.packing)
        wish_by_prices(stages, design)
    else:
        TabuSearch(stages, rules, design.is_open, np.ones(3), design.loads).advance(1, 1, rng)
    return network
