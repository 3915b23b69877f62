"""A design to start from, as narrower bounds on a model's variables."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from formulations.backends.program import Program
from formulations.models.network import Formulation
from netdesign.problem.design import Design


def restrictions(formulation: Formulation, program: Program, start: Design) -> Iterator[Program]:
    """The program with the start's sites and lanes alone; then, should that fail, its sites."""
    lower, upper, sites = program.lower.copy(), program.upper.copy(), slice(len(start.is_open))
    lower[sites] = upper[sites] = np.clip(start.is_open, lower[sites], upper[sites])
    other_lanes = list(_other_lanes(formulation, start))
    if other_lanes:
        without = upper.copy()
        without[other_lanes] = lower[other_lanes]
        yield dataclasses.replace(program, lower=lower, upper=without)
    yield dataclasses.replace(program, lower=lower, upper=upper)


def _other_lanes(formulation: Formulation, start: Design) -> Iterator[int]:
    """The positions of the variables that would serve a zone from another site than its own."""
    position = {id(variable): n for n, variable in enumerate(formulation.variables)}
    site_of = {
        (row.scenario, row.product, row.zone): row.site
        for row in start.assignments()
        if row.site is not None
    }
    for (scenario, product, site, zone), variables in formulation.serving.items():
        if site_of.get((scenario, product, zone), site) != site:
            yield from (position[id(variable)] for variable in variables)
