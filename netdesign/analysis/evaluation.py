"""Price a given network beside the optimum, and beside choosing sites before stock."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress

import numpy as np

from netdesign.analysis.answer import Presentable
from netdesign.analysis.partial_design import PartialDesign, obstacles, read_given
from netdesign.analysis.sourcing import Solve, priced, with_best_suppliers
from netdesign.problem.assignment import Assignments
from netdesign.problem.design import NONE, Design
from netdesign.problem.fields import Bools
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT, check_options
from netdesign.problem.outages import with_scenarios
from netdesign.problem.result import Interrupted, Progress, Result
from netdesign.problem.storage import has_storage


@dataclass(frozen=True, repr=False, kw_only=True)
class Evaluation(Presentable):
    """Up to four designs for one instance, priced alike. What does not apply is None.

    The instance of `given` and `reassigned` has the given sites forced open and the others
    closed: their status and bound hold for those sites alone.

    Attributes
    ----------
    given
        The given assignment, or else the given sites with their best assignment. One that cannot
        work has the status "infeasible", an `explanation` and no cost.
    reassigned
        The sites of a given assignment, with their best assignment.
    sites_first
        The usual practice: sites and zones chosen as if stock were free, then each site's best
        supplier and stock policy.
    optimum
        The best design found; its status says whether that is proved.
    """

    given: Result | None
    reassigned: Result | None
    sites_first: Result | None
    optimum: Result

    @property
    def saving(self) -> float | None:
        """What the optimum saves a year against the given network."""
        return self._saved(self.given)

    @property
    def saving_over_sites_first(self) -> float | None:
        """What deciding sites and stock together saves a year."""
        return self._saved(self.sites_first)

    def _saved(self, other: Result | None) -> float | None:
        if other is None or other.cost is None or self.optimum.cost is None:
            return None
        return other.cost - self.optimum.cost

    def __repr__(self) -> str:
        return f"Evaluation(given={self.given!r}, optimum={self.optimum!r})"


def evaluate(
    instance: Instance,
    open_sites: Iterable[str] | None = None,
    *,
    assignments: Design | Assignments | None = None,
    gap: float = DEFAULT.gap,
    time_limit: float = DEFAULT.time_limit,
    seed: int = DEFAULT.seed,
    threads: int = DEFAULT.threads,
    scenarios: int = DEFAULT.scenarios,
    progress: Callable[[Progress], None] | None = None,
) -> Evaluation:
    """Price today's network beside the optimum, and beside choosing sites first and stock after.

    The options are those of `solve`, and hold for each solve that this takes.

    Parameters
    ----------
    open_sites
        The sites in use. By default, those that `assignments` names; with neither, only the
        optimum and the usual practice are compared.
    assignments
        Who serves whom: a `Design`, or a mapping from each zone to its site or to the shares of
        its sites. Suppliers and outage scenarios that it leaves open are decided in the cheapest
        way.

    Examples
    --------
    >>> network = Instance(
    ...     sites=["A", "B"], demand_mean=[1, 1], fixed_cost=100, outbound_cost=[[1, 3], [2, 1]]
    ... )
    >>> evaluation = evaluate(network, ["A"])
    >>> evaluation.given.cost, evaluation.optimum.cost, evaluation.saving
    (1100.0, 700.0, 400.0)
    """
    from netdesign import methods

    check_options(gap=gap, time_limit=time_limit, seed=seed, threads=threads, scenarios=scenarios)
    instance = with_scenarios(instance, scenarios, seed)
    solve = partial(
        methods.solve, gap=gap, time_limit=time_limit, seed=seed, threads=threads, progress=progress
    )
    given = reassigned = None
    try:
        if open_sites is not None or assignments is not None:
            decided = read_given(instance, open_sites, assignments)
            given, reassigned = _price(instance, decided, solve)
        sites_first = _sites_first(instance, solve)
        # Starting from the best of these, even a solve that is cut short does no worse.
        known = [r.design for r in (given, reassigned, sites_first) if r and r.design]
        start = min((priced(instance, d, "given") for d in known), key=_cost, default=None)
        optimum = no_worse(solve(instance, warm_start=start), start)
    except Interrupted:
        raise KeyboardInterrupt from None  # Its result may be of one of the altered instances.
    return Evaluation(given=given, reassigned=reassigned, sites_first=sites_first, optimum=optimum)


def with_sites(instance: Instance, is_open: Bools) -> Instance:
    """The instance with these sites forced open, and the others closed."""
    fixed = instance.replace(status=np.where(is_open, "open", "closed").tolist())
    return fixed.with_provenance(instance.provenance)


def _price(instance: Instance, given: PartialDesign, solve: Solve) -> tuple[Result, Result | None]:
    """The given network and, where its assignment is given too, its sites at their best."""
    is_open = given.design.is_open
    fixed = with_sites(instance, is_open)
    if why := obstacles(instance, given):
        return Result(
            instance=fixed, method="given", stopped_by="infeasible", explanation=why
        ), None
    best = solve(fixed)
    if best.status == "infeasible":
        lines = ["With only the given sites open:", best.explanation]
        lines.append(_sites_to_add(instance, is_open, solve))
        return replace(best, explanation="\n".join(filter(None, lines))), None
    # Under limits, only a solve shows that the worst case of a sample can be served.
    limited = instance.has_capacities or has_storage(instance)
    undecided = not given.assigned.all() or (instance.sampled and limited)
    if not given.assigned.any() or (undecided and best.design is None):
        return best, None
    # With the sites fixed, periods are independent: the best design is best in each.
    design = given.completed_by(best.design) if best.design else given.design
    kept = with_best_suppliers(replace(design, instance=fixed), "given", solve)
    return kept, no_worse(best, kept) if kept.design else None


def _sites_to_add(instance: Instance, is_open: Bools, solve: Solve) -> str | None:
    """The cure for sites that cannot hold the demand, if more sites are one."""
    wider = solve(instance.replace(status=np.where(is_open, "open", instance.status).tolist()))
    if wider.design is None:
        return None
    added = ", ".join(
        f'"{name}"' for name in compress(instance.sites, wider.design.is_open & ~is_open)
    )
    return f"To make room, open {added} as well; the network then costs {_cost(wider):,.2f} a year."


def _sites_first(instance: Instance, solve: Solve) -> Result | None:
    """None where holding stock is free, since the optimum then is the usual practice."""
    if not instance.holding_cost.any():
        return None
    first = solve(instance.replace(holding_cost=0))
    if first.design is None:
        return None
    undecided = np.full_like(first.design.supplier_of, NONE)
    design = replace(first.design, instance=instance, supplier_of=undecided)
    usual = with_best_suppliers(design, "sites first", solve)
    stop = "time_limit" if usual.stopped_by == "time_limit" else first.stopped_by
    usual = no_worse(usual, priced(instance, first.design, "sites first"))
    return replace(usual, stopped_by=stop, seconds=first.seconds, seed=first.seed)


def no_worse(result: Result, known: Result | None) -> Result:
    """A solve that stopped short of a design that is `known` takes that one."""
    if known is None or (result.design and _cost(result) <= _cost(known)):
        return result
    return replace(result, design=known.design, cost=known.cost)


def _cost(result: Result) -> float:
    return result.cost or 0.0
