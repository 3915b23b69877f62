"""How much of each capacity a design uses."""

from typing import NamedTuple

import numpy as np

from netdesign.problem.costs import site_demand
from netdesign.problem.design import Design
from netdesign.problem.fields import Floats

#: A load may pass a capacity by this share of it, so that 0.1 + 0.2 fits in 0.3.
CAPACITY_TOLERANCE = 1e-9


class Loads(NamedTuple):
    """Σ unit_size × m in a working day, by period and site, and by period and supplier."""

    sites: Floats
    suppliers: Floats


def loads(design: Design) -> Loads:
    """What each site ships and each supplier supplies."""
    instance, periods = design.instance, len(design.site_of)
    found = Loads(
        np.zeros((periods, len(instance.sites))), np.zeros((periods, len(instance.suppliers)))
    )
    for period, supplier_of in enumerate(design.supplier_of):
        shipped = instance.unit_size[:, None] * site_demand(instance, design.flows(period))[0]
        found.sites[period] = shipped.sum(axis=0)
        np.add.at(found.suppliers[period], supplier_of[shipped > 0], shipped[shipped > 0])
    return found
