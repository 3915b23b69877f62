"""Local search over the open sites under limits, one region at a time.

A move closes and opens a few sites near a zone that is drawn at random, and a `Market` judges it:
first on the rows of that region, and if it seems to pay, on all. Like the tabu search, which takes
no account of capacities, it proposes choices of sites and costs none of them exactly.
"""

from collections.abc import Iterator

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import CLOSED, FREE, NO_SITE, OPEN, Records, Stages, Statuses
from netdesign.solver.primal.market import Market
from netdesign.solver.primal.tabu import Advance

#: A row has quotes from so many candidates. A region reaches as far as so many open ones,
_QUOTES, _REGION = 32, 9
#: and its moves are among the nearest so many.
_MOVABLE = 14
#: The moves that are tried in a region, and the most passes for each.
_MOVES, _PASSES = 60, 40
#: How many sites a move closes and opens, and how often such a move is drawn.
_KINDS = {(1, 1): 9, (1, 0): 2, (0, 1): 1, (1, 2): 3, (2, 1): 3, (2, 2): 8, (3, 2): 1, (3, 3): 2}
#: Sites are drawn by how far they are from their openness at the root, plus this.
_BIAS = 0.12
#: A move must save this share of what a site costs, since prices are rough.
_LEAST_SAVING = 1.5e-4
#: A move takes about this much work in Python.
_WORK_PER_MOVE = 15_000


class RegionSearch:
    """One run, among the `candidates`. Tangents touch at `loads`."""

    def __init__(
        self,
        stages: Stages,
        rules: Statuses,
        is_open: Bools,
        candidates: Bools,
        openness: Floats,
        loads: Records,
    ) -> None:
        self._stages, self._free, self._openness = stages, rules == FREE, openness
        self._is_open = (is_open | (rules == OPEN)) & (rules != CLOSED)
        self._market = market = Market(stages, candidates | self._is_open, loads, _QUOTES)
        self._sellers = market.sellers.copy()
        self._cost = market.clear(self._is_open, self._sellers)
        self._buyers = market.book.buyers.copy()
        self._tried: set[bytes] = set()
        self._counted = self._in_vain = 0

    def advance(self, patience: int, budget: int, rng: np.random.Generator) -> Advance:
        """Go on for about this much work, or until each site has had `patience` regions in vain."""
        market, before = self._market, self._is_open
        most = patience * max(int(before.sum()), 1)
        while market.work < self._counted + budget and self._in_vain < most:
            quotes = market.book.quotes[rng.integers(len(self._buyers))]
            near = quotes["site"][quotes["cost"] < np.inf]
            near = near[self._is_open[near].cumsum() <= _REGION]
            self._in_vain = 0 if self._improve(near, rng) else self._in_vain + 1
        work, self._counted = market.work - self._counted, market.work
        better = None if self._is_open is before else self._is_open
        return Advance(better, work, self._in_vain >= most)

    def _improve(self, near: Ints, rng: np.random.Generator) -> bool:
        """Try moves among these sites. Return whether the design has changed."""
        market, is_open = self._market, self._is_open
        saving = _LEAST_SAVING * self._cost / max(int(is_open.sum()), 1)
        rows, sellers = self._region(near)
        cost = market.clear_part(rows, is_open, sellers, np.inf, _PASSES)
        for closed, opened in self._moves(near[self._free[near]][:_MOVABLE], rng):
            wished = is_open.copy()
            wished[closed], wished[opened] = False, True
            if wished.tobytes() in self._tried or not self._keeps_to_rules(wished):
                continue
            self._tried.add(wished.tobytes())
            trial = sellers.copy()
            if market.clear_part(rows, wished, trial, cost - saving, _PASSES) > cost - saving:
                continue
            for name in "room", "spring":
                trial[name] = market.sellers[name]
            if (whole := market.clear(wished, trial, self._cost - saving)) <= self._cost - saving:
                self._is_open, self._sellers, self._cost = wished, trial, whole
                self._buyers = market.book.buyers.copy()
                self._tried.clear()
                return True
        return False

    def _region(self, near: Ints) -> tuple[Ints, Records]:
        """The rows that these sites serve or nearly serve, and the sellers as those rows see them.

        The other rows stay where they are, but for a spring that stands in for their moves.
        """
        buyers, sellers = self._buyers, self._sellers.copy()
        inside = np.zeros(len(self._is_open) + 1, bool)  # NO_SITE indexes the last.
        inside[near] = True
        homeless = buyers["site"] == NO_SITE
        rows = (inside[buyers["site"]] | inside[buyers["second"]] | homeless).nonzero()[0]
        served, loads = buyers[rows[~homeless[rows]]], np.zeros(sellers.shape)
        np.add.at(loads, (served["period"], served["site"]), served["load"])
        spare = np.maximum(sellers["room"] - sellers["load"], 0) * (sellers["price"] == 0)
        outside = ~inside[:-1] & self._is_open
        sellers["room"] = np.where(outside, loads + spare, sellers["room"])
        sellers["spring"] = outside / np.where(sellers["step"] > 0, sellers["step"], np.inf)
        sellers["anchor"] = sellers["price"]
        opened, closed = near[self._is_open[near]], near[~self._is_open[near]]
        for name in "price", "step":  # A site that opens starts as its neighbours are.
            usual = sellers[name][:, opened].sum(axis=1, keepdims=True) / max(len(opened), 1)
            sellers[name][:, closed] = usual
        self._market.work += len(buyers) + _MOVES * _WORK_PER_MOVE
        return rows, sellers

    def _moves(self, movable: Ints, rng: np.random.Generator) -> Iterator[tuple[Ints, Ints]]:
        """Draw sites to close and sites to open."""
        is_open = self._is_open[movable]
        weights = np.abs(is_open - self._openness[movable]) + _BIAS
        order = (rng.exponential(size=(_MOVES, len(movable))) / weights).argsort(axis=1)
        odds = np.array(list(_KINDS.values()))
        kinds = rng.choice(list(_KINDS), _MOVES, p=odds / odds.sum())
        for drawn, (closing, opening) in zip(order, kinds, strict=True):
            yield (
                movable[drawn[is_open[drawn]][:closing]],
                movable[drawn[~is_open[drawn]][:opening]],
            )

    def _keeps_to_rules(self, is_open: Bools) -> bool:
        stages, limits = self._stages, self._stages.limits
        assert limits
        groups = limits.group[is_open]
        return bool(
            stages.min_sites <= len(groups) <= stages.max_sites
            and (limits.site_capacity[:, is_open].sum(axis=1) >= limits.need).all()
            and np.bincount(groups)[: limits.groups].max(initial=0) <= 1
        )
