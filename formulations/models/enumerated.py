"""Set partitioning: a binary for each stage, site and set of zones."""

from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.models.linearized import Linearized
from formulations.models.network import Formulation, total
from formulations.stages import OVERLOAD, Source, Stage
from netdesign.problem.fields import Bools, Floats, Ints


class Enumerated(Formulation):
    """The set-partitioning model (Shen, Coullard and Daskin, Transportation Science 37(1), 2003).

    To the rows of `Formulation` it adds a binary for each non-empty set S of the zones that site
    j reaches in stage t. Its cost c_tjS is that of serving S from the best supplier for S.

        cost of serving   Σ c_tjS·column[t,j,S]
        serves[t,j,i]  =  Σ column[t,j,S] over the S that hold i
                          Σ_S column[t,j,S] ≤ open[j]                             one_set[t,j]

    S is a number, whose bit n marks the nth of the zones reached. The model's LP relaxation is
    the best bound that pricing `one_site` can give, which is the thesis's Lagrangian dual.

    A set that does not fit has no column. Where suppliers have capacities, the best one may be
    full, so the index is [t,j,k,S]: S has a column for its best supplier without a capacity, and
    one for each with a capacity that is cheaper.
    """

    method = "enumerated"

    def _declare(self) -> None:
        model = self.model
        self._by_supplier = bool(np.isfinite(self.instance.supplier_capacity).any())
        model.columns = pyo.Set(dimen=4 + self._by_supplier)
        model.column = pyo.Var(model.columns, within=pyo.Binary, dense=False)
        model.one_set = pyo.Constraint(pyo.Any)
        self._sites: list[tuple[int, Stage, list[Source], Ints, Ints]] = []

    def _add_site(self, stage: Stage, sources: list[Source]) -> list[list[Any]]:
        instance, model, first = self.instance, self.model, len(self.variables)
        numbers, owners, costs = self._sets(sources)
        members = _members(numbers[:, None], sources[0])
        self._sites.append((first, stage, sources, numbers, owners))
        key = (*stage.key, site := instance.sites[sources[0].site])
        named = [(instance.suppliers[each.supplier],) * self._by_supplier for each in sources]
        keys = [
            (*key, *named[k], n) for k, n in zip(owners.tolist(), numbers.tolist(), strict=True)
        ]
        columns = self._add(model.column, keys, costs.tolist())
        model.one_set[key] = total(columns) <= model.open[site]
        for owner, source in enumerate(sources):
            own = np.flatnonzero(owners == owner)
            self._loads.append((source, first + own, members[own] @ source.load))
        return [list(compress(columns, holds)) for holds in members.T.tolist()]

    def _sets(self, sources: list[Source]) -> tuple[Ints, Ints, Floats]:
        """For each column of a site: its set, the position of its source, and its cost."""
        numbers = np.arange(1, 2 ** len(sources[0].zones))
        members = _members(numbers[:, None], sources[0])
        costs, loads = np.array([each.cost(members) for each in sources]), members @ sources[0].load
        costs[loads > np.array([[each.capacity * (1 + OVERLOAD)] for each in sources])] = np.inf
        costs[~np.array([each.fits for each in sources]) @ members.T] = np.inf
        limited = np.isfinite(
            [[self.instance.supplier_capacity[each.supplier]] for each in sources]
        )
        free = np.where(limited, np.inf, costs)
        best = np.arange(len(sources))[:, None] == free.argmin(axis=0)
        kept = np.where(limited, costs < free.min(axis=0), best & np.isfinite(costs))
        sets, owners = np.nonzero(kept.T)
        return numbers[sets], owners, costs[owners, sets]

    def _served(self, point: Floats) -> Iterator[tuple[Stage, Source, Floats]]:
        for first, stage, sources, numbers, owners in self._sites:
            for n in np.flatnonzero(point[first : first + len(numbers)]):
                yield stage, sources[owners[n]], _members(numbers[n], sources[0]).astype(float)


class SplitEnumerated(Linearized):
    """The enumerated model of split demand without stock costs.

    A mixture of sets then costs the sum over its zones, so the sets of one zone are enough. Those
    are the lanes of the linearized model, which needs no cuts here.
    """

    method = "enumerated"


def _members(numbers: Any, source: Source) -> Bools:
    bits: Bools = (numbers >> np.arange(len(source.zones))) & 1 == 1
    return bits
