"""The Lagrangian dual function L(λ), and its ascent from a first guess."""

import math
from collections.abc import Callable

import numpy as np

from netdesign.problem.fields import Bools, Floats
from netdesign.solver.arrays import CLOSED, FREE, OPEN, Records, Stages, Statuses
from netdesign.solver.dual import arrays
from netdesign.solver.dual.arrays import DONE, NO_ROOM, Dual, Scratch
from netdesign.solver.dual.kernels.ascent import ascend
from netdesign.solver.dual.kernels.roots import BOX, MAX_BOXES, TERM
from netdesign.solver.dual.kernels.subproblem import BEST_SET, CANDIDATE, MAX_BRANCHINGS
from netdesign.solver.dual.sides import side_rows
from netdesign.solver.short_lists import ShortLists

#: The clock is read, and Ctrl-C heard, after this much work.
WORK_PER_PAUSE = 10_000_000
#: The tilt at which each subproblem starts.
_FIRST_TILT = 0.7
#: At first there is room to list this many lanes for each row.
_LANES_PER_ROW = 32
#: Each row's share of the mark-up is that of its demand, plus this much spread evenly.
_EVEN_SHARE = 0.02
#: The search for the mark-up goes up by the first factor, or else down by the second.
_MARKUP_FACTORS, _MAX_MARKUP_TRIALS = (2, 1 / 4), 30
#: With so many lanes listed, it ends once a step gains less than so many times the one before. The
#: next would be likely to fail, and to list several times the lanes that the ascent needs.
_MANY_LANES, _TAPERING = 1_000_000, 1.5
#: Short lists grow during that search once they hold back this share of the rows.
_CAPPED_SHARE = 0.5
#: The step scale at the start: without stock, and with it.
_FIRST_SCALE_ADDITIVE, _FIRST_SCALE_POOLING = 0.5, 0.6
#: And where it starts near the optimum.
_RESUMED_SCALE = 0.3
#: Outside an ascent, knapsacks are solved as exactly as in one of this patience.
_VALUE_PATIENCE = 0.01
#: Stands in for a row's scale until `start` has found one.
_NO_SCALE = 1e-300
#: The fractional design falls short if its rows lack this much service in all, and their excess
#: service is at most this share of that. The steps of those that lack it then grow by this factor.
_SHORTAGE, _EXCESS_SHARE, _CLIMB = 0.1, 0.3, 8.0


class Relaxation:
    """Evaluates L and raises it, with `pause` called now and then."""

    def __init__(
        self,
        stages: Stages,
        status: Statuses,
        pause: Callable[[], object],
        lists: ShortLists | None = None,
    ) -> None:
        self.stages, self.pause, self._lists = stages, pause, lists
        sites, (count, zones) = len(status), stages.demand.shape
        rows, columns = count * zones, arrays.MAX_COLUMNS * (not stages.additive)
        room = rows * min(sites, _LANES_PER_ROW)
        self.dual = Dual(
            state=np.zeros(1, arrays.STATE),
            prices=np.zeros(rows, arrays.PRICE),
            rows=np.zeros(rows, arrays.ROW),
            sites=np.zeros(sites, arrays.SITE),
            cells=np.zeros((sites, count), arrays.CELL),
            supplies=np.zeros(stages.sources.shape, arrays.SUPPLY),
            pool=np.zeros((sites, count, columns), arrays.COLUMN),
            lanes=np.empty(room, arrays.LANE),
            spare=np.empty(room, arrays.ENTRY),
            decisions=np.empty(0, arrays.DECISION),
            premium=np.empty((count, sites)),
            usable=np.empty(sites + 1, np.int64),
            ranked=np.empty(sites),
            sides=side_rows(stages),
        )
        self.sides = self.dual.sides.rows if self.dual.sides else np.empty(0, arrays.SIDE)
        self.scratch = Scratch(
            candidates=np.empty(zones + 1, CANDIDATE),
            terms=np.empty(zones + 1, TERM),
            boxes=np.empty(MAX_BOXES, BOX),
            nodes=np.empty(MAX_BRANCHINGS, np.int64),
            taken=np.empty(zones, bool),
            sets=np.empty((BEST_SET + 1, zones // 64 + 1), np.int64),
        )
        self.state = self.dual.state[0]
        self.state["at_root"], self.state["stale"], self.state["pruned"] = True, True, math.inf
        self.dual.sites["status"], self.dual.sites["openness"] = status, status == OPEN
        self.dual.supplies["room"] = math.inf
        self.dual.rows["boost"], self.dual.rows["scale"], self.state["step_scale"] = 1, _NO_SCALE, 1
        #: Whether it has been given a start, and needs none from `start`.
        self.is_resumed = False
        self.forget()

    @property
    def bound(self) -> float:
        """The best L since the last `value`."""
        return float(self.state["bound"])

    @property
    def multipliers(self) -> Floats:
        """Those that gave the best L: λ by row, then those of the side rows."""
        return np.concatenate([self.dual.rows["best"], self.sides["best"]])

    def forget(self) -> None:
        """Empty the pools and reset the subproblems, so that what follows owes nothing to them."""
        self.dual.cells["columns"] = self.dual.cells["supplier"] = 0
        self.dual.supplies["tilt"] = _FIRST_TILT
        if self.dual.sides:
            self.dual.sides.choices[:] = self.dual.pool["supplier"] = self.state["slack"] = 0

    def value(self, multipliers: Floats) -> float:
        """L at these `multipliers`, or at these λ alone. An ascent that follows starts there."""
        state, rows = self.state, self.dual.rows
        rows["centre"] = multipliers[: len(rows)]
        self.sides["centre"] = multipliers[len(rows) :] if len(multipliers) > len(rows) else 0
        state["stale"] |= (rows["open_ended"] & (rows["centre"] > rows["cap"])).any()
        state["round"], state["bound"] = 0, -math.inf
        self.ascend(0, math.inf, _VALUE_PATIENCE)
        return self.bound

    def lengthen_lists(self, multipliers: Floats | None = None) -> bool:
        """Keep short lists ahead of these multipliers, or of the centre. Say whether any grew."""
        if not self._lists:
            return False
        rows, openness = self.dual.rows, self.dual.sites["openness"]
        wanted = rows["centre"] if multipliers is None else multipliers[: len(rows)]
        grew = self._lists.keep_ahead(self.stages, wanted, openness)
        self.stages = self._lists.attach(self.stages)
        self.state["stale"] |= grew
        return grew

    def reach(self, multipliers: Floats) -> None:
        """Lengthen short lists until none would hold these multipliers back, if there is room."""
        while self.lengthen_lists(multipliers):
            pass

    def capped(self, multipliers: Floats) -> Floats:
        """The multipliers at which `value` has priced, where short lists could not reach these."""
        beyond = self.stages.demand["beyond"].ravel()
        return np.append(np.minimum(multipliers[: len(beyond)], beyond), multipliers[len(beyond) :])

    def opened(self) -> Bools:
        """The sites that give the latest L."""
        if self.dual.sides and self.state["value"] > self.state["plain"]:
            return self.dual.sides.offers["best"].copy()
        status, value = self.dual.sites["status"], self.dual.sites["value"]
        key = np.where(status == FREE, value, np.where(status == OPEN, -np.inf, np.inf))
        count = min(max(np.count_nonzero(key < 0), self.stages.min_sites), self.stages.max_sites)
        opened = np.zeros(len(key), bool)
        opened[np.argsort(key, kind="stable")[:count]] = True
        return opened

    def ascend(self, rounds: int, cutoff: float, patience: float) -> bool:
        """Go on for so many rounds. Return whether the ascent has converged: see `arrays.STATE`."""
        state = self.state
        state["rounds"] = max(state["round"] - 1, 0) + rounds
        state["cutoff"], state["patience"] = cutoff, patience
        state["converged"] = False
        while not self.run(lambda: ascend(self.stages, self.dual, self.scratch)):
            pass
        return bool(state["converged"])

    def hasten_climb(self) -> bool:
        """Lengthen the steps if the fractional design falls short, and return whether it does.

        Where max_sites leaves some zone unserved, many rows share that shortage. Each residual is
        then small, yet the multipliers may have to climb together by many orders of magnitude.
        """
        rows = self.dual.rows
        shortage, excess = (np.maximum(sign * rows["residual"], 0).sum() for sign in (1, -1))
        if shortage < _SHORTAGE or excess > _EXCESS_SHARE * shortage:
            return False
        rows["boost"][rows["residual"] > 0] *= _CLIMB
        return True

    def run(self, step: Callable[[], int]) -> bool:
        """Call a kernel, with pauses. Return True once it is done, and False if it needed room."""
        while True:
            self.pause()
            self.state["pause_at"] = self.state["work"] + WORK_PER_PAUSE
            outcome = step()
            if outcome == DONE:
                return True
            if outcome == NO_ROOM:
                room = 2 * int(self.state["needed"])
                lanes: Records = np.empty(room, arrays.LANE)
                listed = self.dual.cells["last"].max()
                lanes[:listed] = self.dual.lanes[:listed]
                self.dual = self.dual._replace(lanes=lanes, spare=np.empty(room, arrays.ENTRY))
                return False

    def start(self, guess: Floats | None = None) -> None:
        """Centre on the better of `guess` and each row's cheapest cost plus a common mark-up.

        L is concave in the mark-up, so a search by factors finds its best, in any currency. That
        also sets the step sizes.
        """
        stages, rows = self.stages, self.dual.rows
        self.value(np.zeros(len(rows)))
        cheapest = np.where(rows["cheapest"] < math.inf, rows["cheapest"], 0)
        size, markup = self._sizes(), self._first_markup(cheapest)
        best = self.value(cheapest + markup * size)
        for factor in _MARKUP_FACTORS:
            before, gain = markup, 0.0
            for _ in range(_MAX_MARKUP_TRIALS):
                if not (value := self.value(cheapest + factor * markup * size)) > best:
                    break
                tapers, gain = value - best < _TAPERING * gain, value - best
                best, markup = value, factor * markup
                if tapers and self.dual.cells["last"].max() > _MANY_LANES:
                    break
                capped = rows["centre"] >= self.stages.demand["beyond"].ravel()
                if capped.mean() > _CAPPED_SHARE and self.lengthen_lists():
                    best = self.value(cheapest + markup * size)
            if markup != before:
                break
        centre = cheapest + markup * size
        if guess is not None:
            self.reach(guess.ravel())
            centre = guess.ravel() if self.value(guess.ravel()) > best else centre
        scale = _FIRST_SCALE_ADDITIVE if stages.additive else _FIRST_SCALE_POOLING
        rows["scale"], self.state["step_scale"] = markup * size, scale
        self.state["stale"] = True
        self.value(centre)

    def resume(self, multipliers: Floats, openness: Floats, count: float = 0.0) -> None:
        """Start at these multipliers, and with the sites and the count's multiplier as given."""
        rows, state = self.dual.rows, self.state
        self.value(multipliers)
        markup = np.maximum(rows["centre"] - rows["cheapest"], 0).sum()
        rows["scale"], state["step_scale"] = (markup or 1.0) * self._sizes(), _RESUMED_SCALE
        self.dual.sites["openness"] = openness
        state["count_centre"], self.is_resumed = count, True
        state["stale"] = state["fresh"] = True
        self.value(multipliers)

    def _sizes(self) -> Floats:
        """Each row's share of the mark-up."""
        size = (self.stages.volume[:, None] * self.stages.demand["mean"]).ravel()
        return np.asarray(size / (size.sum() or 1) + _EVEN_SHARE / len(size))

    def _first_markup(self, cheapest: Floats) -> float:
        """What the cheapest lanes leave out: a site's fixed cost and stock, or the next lanes."""
        stages, rows = self.stages, self.dual.rows
        usable = self.dual.sites["status"] != CLOSED
        left_out = stages.fixed[usable].sum()
        if not stages.additive:
            mean, variance = (
                stages.demand[name].sum(axis=1)[:, None] for name in ("mean", "variance")
            )
            sources = stages.sources[usable]
            stock = sources["cycle"] * np.sqrt(mean)
            stock += np.sqrt(sources["demand_risk"] * variance + sources["lead_risk"] * mean**2)
            left_out += stock.min(axis=2).sum()
        steps = (rows["cap"] - cheapest)[rows["open_ended"]].sum()
        return float(left_out / max(usable.sum(), 1) or steps or cheapest.sum() or 1.0)
