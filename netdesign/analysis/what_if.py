"""Named cases beside the unchanged network."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from netdesign.analysis.answer import Presentable
from netdesign.analysis.evaluation import no_worse, with_sites
from netdesign.analysis.partial_design import obstacles, read_given
from netdesign.problem.arguments import check_instance, kind_of
from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools
from netdesign.problem.instance import Instance
from netdesign.problem.messages import quoted
from netdesign.problem.options import DEFAULT, check_options
from netdesign.problem.result import Interrupted, Progress, Result

UNCHANGED = "Unchanged"
#: Changes as `--set` takes them, the keywords of `Instance.replace`, or the changed instance.
Changes = str | Iterable[str] | Mapping[str, Any] | Instance


@dataclass(frozen=True, eq=False, kw_only=True)
class WhatIfCase:
    """One case, solved. What is compared is None, or empty, where either side has no design.

    Attributes
    ----------
    changes
        In words, as the instance's provenance has them.
    kept
        Today's sites in this case, with their best assignment. It lacks the sites
        that the case closes, and has those that it forces open.
    extra_cost, opened, closed
        Against the unchanged design.
    moved
        The zones that change their main site for some product, in the normal period.
    """

    name: str
    changes: tuple[str, ...]
    result: Result
    kept: Result | None = None
    extra_cost: float | None = None
    opened: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()
    moved: tuple[str, ...] = ()

    @property
    def cost(self) -> float | None:
        """That of the best design for this case."""
        return self.result.cost

    @property
    def open_sites(self) -> tuple[str, ...]:
        """Those of the best design for this case."""
        return self.result.design.open_sites if self.result.design else ()

    @property
    def cost_if_kept(self) -> float | None:
        """None where today's sites cannot work in this case."""
        return self.kept.cost if self.kept else None


@dataclass(frozen=True, eq=False, repr=False)
class WhatIf(Presentable):
    """The unchanged case, and then each of the `cases` asked for. `today` has the sites kept."""

    cases: tuple[WhatIfCase, ...]
    today: tuple[str, ...] | None

    @property
    def instance(self) -> Instance:
        """The unchanged instance, as solved."""
        return self.cases[0].result.instance

    def __getitem__(self, name: str) -> WhatIfCase:
        return {case.name: case for case in self.cases}[name]

    def __repr__(self) -> str:
        return f"WhatIf({ {case.name: case.cost for case in self.cases} })"


def whatif(
    instance: Instance,
    cases: Mapping[str, Changes] | Iterable[str] | str | os.PathLike[str],
    *,
    open_sites: Iterable[str] | None = None,
    gap: float = DEFAULT.gap,
    time_limit: float = DEFAULT.time_limit,
    seed: int = DEFAULT.seed,
    threads: int = DEFAULT.threads,
    scenarios: int = DEFAULT.scenarios,
    progress: Callable[[Progress], None] | None = None,
) -> WhatIf:
    """Design the network as it is and in each case, and price today's sites in all of them.

    The options are those of `solve`, and hold for each solve that this takes.

    Parameters
    ----------
    cases
        By name: changes as `--set` takes them, in a list or parted by semicolons; or keywords for
        `Instance.replace`; or the changed instance. Or a list of texts as `--case` takes them, or
        the path of a table of cases.
    open_sites
        Today's sites. By default, those of the unchanged case's best design.

    Examples
    --------
    >>> network = Instance(
    ...     sites=["A", "B"], demand_mean=[1, 1], fixed_cost=100, outbound_cost=[[1, 3], [2, 1]]
    ... )
    >>> case = whatif(network, {"Dear A": "fixed_cost[A]*=4"})["Dear A"]
    >>> case.cost, case.closed, case.moved, case.cost_if_kept
    (850.0, ('A',), ('1',), 1000.0)
    """
    from netdesign import methods

    check_instance(instance)
    options = check_options(
        gap=gap, time_limit=time_limit, seed=seed, threads=threads, scenarios=scenarios
    )
    changed = _instances(instance, cases)  # A bad case is refused before anything is solved.
    today = None if open_sites is None else read_given(instance, open_sites, None).design.is_open
    solve: Callable[..., Result] = partial(methods.solve, progress=progress, **options)
    try:
        unchanged = solve(instance)
        if today is None and unchanged.design:
            today = unchanged.design.is_open
        first = _case(UNCHANGED, unchanged, unchanged, today, solve)
        others = [
            _case(name, solve(each, warm_start=unchanged), first.result, today, solve)
            for name, each in changed.items()
        ]
    except Interrupted:
        raise KeyboardInterrupt from None  # Its result is of one of the cases.
    return WhatIf((first, *others), None if today is None else (*compress(instance.sites, today),))


def _instances(instance: Instance, cases: Any) -> dict[str, Instance]:
    from netdesign.conveniences import cases_in, changed, changes_in, load_cases

    if isinstance(cases, str | os.PathLike):
        cases = load_cases(cases)
    elif not isinstance(cases, Mapping):
        if not isinstance(cases, Iterable):
            raise InputError(f"cases: {kind_of(cases)} is not allowed; give a dict, by name")
        cases = cases_in(map(str, cases), "cases")
    if not cases:
        raise InputError('cases: there are none; give one, as in "Growth: demand*=1.2"')

    def instance_of(given: Any) -> Instance:
        if isinstance(given, Instance):
            return given
        if isinstance(given, Mapping):
            return instance.replace(**given)
        texts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        return changed(instance, [c for text in texts for c in changes_in(str(text), "changes")])

    found = {}
    for name, given in cases.items():
        with naming_case(name):
            if name == UNCHANGED:
                raise InputError("the first case has this name; choose another")
            found[str(name)] = each = instance_of(given)
            for table in ("zones", "sites", "suppliers", "products"):
                if getattr(each, table) != getattr(instance, table):
                    raise InputError(
                        f"its {table} are not the instance's; list them all in both, and use "
                        "status or a demand of 0 to leave some out"
                    )
    return found


@contextmanager
def naming_case(name: str) -> Iterator[None]:
    """Put a case's name before the faults that a block finds."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"case {quoted(name)}, {fault}" for fault in error.problems)) from None


def _case(
    name: str, result: Result, unchanged: Result, today: Bools | None, solve: Callable[..., Result]
) -> WhatIfCase:
    instance, kept = result.instance, None
    if today is not None:
        kept = _kept(result, today, solve)
        if kept.design:  # A solve that was cut short must not do worse than keeping the sites.
            result = no_worse(result, replace(kept, design=replace(kept.design, instance=instance)))
    changes = instance.provenance.since(unchanged.instance.provenance)
    case = WhatIfCase(name=name, changes=changes, result=result, kept=kept)
    before, after = unchanged.design, result.design
    if not (before and after) or result.cost is None or unchanged.cost is None:
        return case
    return replace(
        case,
        extra_cost=result.cost - unchanged.cost,
        opened=tuple(compress(instance.sites, after.is_open & ~before.is_open)),
        closed=tuple(compress(instance.sites, before.is_open & ~after.is_open)),
        moved=tuple(compress(instance.zones, moves(before, after).sum(axis=0))),
    )


def _kept(result: Result, today: Bools, solve: Callable[..., Result]) -> Result:
    """Today's sites in a case, as far as its statuses allow."""
    instance, status = result.instance, np.array(result.instance.status)
    is_open = np.where(status == "candidate", today, status == "open")
    if result.design and (result.design.is_open == is_open).all():
        return result
    kept = solve(with_sites(instance, is_open))
    if kept.status != "infeasible":
        return kept
    given = read_given(instance, compress(instance.sites, is_open), None)
    return replace(kept, explanation=obstacles(instance, given) or kept.explanation)


def moves(before: Design, after: Design) -> Bools:
    """By product and zone: whether it has demand in both designs, and another main site."""
    wanted = before.instance.has_demand & after.instance.has_demand
    return np.asarray(wanted & (before.site_of[0] != after.site_of[0]))
