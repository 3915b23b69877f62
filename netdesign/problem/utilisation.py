"""How much of each capacity a design uses."""

from typing import Any, NamedTuple

import numpy as np

from netdesign.problem.costs import site_demand
from netdesign.problem.design import NONE, Design
from netdesign.problem.fields import Floats

#: A load may pass a capacity by this share of it, so that 0.1 + 0.2 fits in 0.3.
CAPACITY_TOLERANCE = 1e-9


class Loads(NamedTuple):
    """Σ unit_size × m in a working day, by period and site, and by period and supplier."""

    sites: Floats
    suppliers: Floats


def exceeds(load: Any, capacity: Any) -> Any:
    """Whether each load is over its capacity by more than the tolerance."""
    return load > capacity * (1 + CAPACITY_TOLERANCE)


def loads(design: Design) -> Loads:
    """What each site ships and each supplier supplies."""
    instance, periods = design.instance, len(design.site_of)
    found = Loads(
        np.zeros((periods, len(instance.sites))), np.zeros((periods, len(instance.suppliers)))
    )
    for period, supplier_of in enumerate(design.supplier_of):
        shipped = instance.unit_size[:, None] * site_demand(instance, design.flows(period))[0]
        found.sites[period] = shipped.sum(axis=0)
        supplied = supplier_of != NONE
        np.add.at(found.suppliers[period], supplier_of[supplied], shipped[supplied])
    return found
