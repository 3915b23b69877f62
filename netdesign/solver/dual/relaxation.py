"""The Lagrangian dual function L(λ)."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import Domains, PricingSolution, Scratch, Stages
from netdesign.solver.dual.kernels.pricing import dual_value, price_sites
from netdesign.solver.dual.kernels.roots import MAX_BOXES
from netdesign.solver.dual.kernels.subproblem import MAX_BRANCHINGS

#: Handing work to a thread costs about as much as pricing a tenth of this many lanes.
_LANES_PER_THREAD = 50_000
#: The clock is read, and Ctrl-C heard, between batches of this many lanes.
_LANES_PER_BATCH = 2_000_000


class Workers(NamedTuple):
    """Who prices the sites: `threads`, the caller's among them, with `pause` between batches."""

    pause: Callable[[], object] = lambda: None
    threads: int = 1
    executor: Executor | None = None


class Relaxation:
    """Evaluates L under `domains`, and keeps each site's latest offer."""

    def __init__(self, stages: Stages, domains: Domains, workers: Workers) -> None:
        self.stages, self.domains, self._workers = stages, domains, workers
        sites, count, zones = domains.lanes.shape
        words = (zones + 63) // 64
        self.priced = PricingSolution(
            value=np.zeros(sites),
            stage_value=np.zeros((sites, count)),
            zones=np.zeros((sites, count, words), np.int64),
            supplier=np.zeros((sites, count), np.int64),
            tilt=np.full(domains.sources.shape, 0.7),
        )
        self.opened: Bools = np.zeros(sites, bool)
        self._scratch = [
            Scratch(
                candidates=np.empty((zones + 1, 4)),
                rows=np.empty((zones + 1, 3)),
                boxes=np.empty((MAX_BOXES, 8)),
                nodes=np.empty(MAX_BRANCHINGS, np.int64),
                taken=np.empty(zones, bool),
                sets=np.empty((3, words), np.int64),
            )
            for _ in range(workers.threads)
        ]

    def value(self, multipliers: Floats, held: bool = False) -> float:
        """L(λ). With `held`, the subproblems keep the tilts in `priced`, as the thesis's β does."""
        sites = self.domains.opening.nonzero()[0]
        lanes = multipliers.size
        batch = self._workers.threads * (1 + _LANES_PER_BATCH // lanes)
        for first in range(0, len(sites), batch):
            self._workers.pause()
            self._price(multipliers, sites[first : first + batch], held)
        return dual_value(self.stages, self.domains, multipliers, self.priced.value, self.opened)

    def cardinality_range(self, values: Floats) -> tuple[float, float, float]:
        """The least and most multiplier that can replace the limits on the number of open sites.

        Also the highest of these `values` among the free sites that open.
        """
        domains = self.domains
        ranked = np.sort(values[domains.opening & domains.closing])
        forced = int(np.count_nonzero(~domains.closing))
        least, most = self.stages.min_sites - forced, self.stages.max_sites - forced
        count = min(max(int(np.searchsorted(ranked, 0)), least), most)
        worst_in = ranked[count - 1] if count else -np.inf
        best_out = ranked[count] if count < len(ranked) else np.inf
        low = -best_out if count == least else max(-best_out, 0)
        return low, -worst_in if count == most else min(-worst_in, 0), worst_in

    def _price(self, multipliers: Floats, sites: Ints, held: bool) -> None:
        def work(part: Ints, scratch: Scratch) -> None:
            price_sites(self.stages, self.domains, multipliers, part, held, self.priced, scratch)

        _, threads, executor = self._workers
        threads = min(threads, len(sites) * multipliers.size // _LANES_PER_THREAD)
        if executor is None or threads < 2:
            return work(sites, self._scratch[0])
        # A site's offer depends on that site alone, so the split cannot change the result.
        own, *parts = np.array_split(sites, threads)
        pending = [
            executor.submit(work, *job) for job in zip(parts, self._scratch[1:], strict=False)
        ]
        work(own, self._scratch[0])
        for future in pending:
            future.result()
        return None
