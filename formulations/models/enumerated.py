"""Set partitioning: a binary for each stage, site and set of zones."""

from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.models.network import Formulation, total
from formulations.stages import Source, Stage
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
    """

    method = "enumerated"

    def _declare(self) -> None:
        model = self.model
        model.columns = pyo.Set(dimen=4)
        model.column = pyo.Var(model.columns, within=pyo.Binary, dense=False)
        model.one_set = pyo.Constraint(pyo.Any)
        self._sites: list[tuple[int, Stage, list[Source]]] = []

    def _add_site(self, stage: Stage, sources: list[Source]) -> list[list[Any]]:
        model, site = self.model, self.instance.sites[sources[0].site]
        numbers = np.arange(1, 2 ** len(sources[0].zones))
        members = _members(numbers[:, None], sources[0])
        costs = np.min([source.cost(members) for source in sources], axis=0)
        self._sites.append((len(self.variables), stage, sources))
        key = (*stage.key, site)
        columns = self._add(model.column, [(*key, n) for n in numbers.tolist()], costs.tolist())
        model.one_set[key] = total(columns) <= model.open[site]
        return [list(compress(columns, holds)) for holds in members.T.tolist()]

    def _served(self, point: Floats) -> Iterator[tuple[Stage, Source, Ints]]:
        for first, stage, sources in self._sites:
            columns = point[first : first + 2 ** len(sources[0].zones) - 1]
            if columns.any():
                members = _members(1 + columns.argmax(), sources[0])
                best = sources[np.argmin([source.cost(members) for source in sources])]
                yield stage, best, best.zones[members]


def _members(numbers: Any, source: Source) -> Bools:
    bits: Bools = (numbers >> np.arange(len(source.zones))) & 1 == 1
    return bits
