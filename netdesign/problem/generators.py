"""Seeded random instances: the thesis's distributions, and two families where stock matters."""

from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.fields import LARGEST, Bools
from netdesign.problem.instance import Instance
from netdesign.problem.limits import check_lanes, check_size
from netdesign.problem.scenario import Scenario


class _Model(NamedTuple):
    random_lead: bool
    products: int = 1
    suppliers: int = 1
    sites_fail: bool = False
    suppliers_fail: bool = False


MODELS = {
    "constant-lead": _Model(False),
    "random-lead": _Model(True),
    "products": _Model(True, products=3),
    "suppliers": _Model(True, suppliers=4),
    "site-outages": _Model(False, sites_fail=True),
    "supplier-outages": _Model(False, suppliers=3, suppliers_fail=True),
    "everything": _Model(True, products=2, suppliers=2, sites_fail=True, suppliers_fail=True),
}
FAMILIES = ("thesis", "pooling", "gap")
#: The least and the most that a site holds, against the mean, before all are scaled to their sum.
_SITE_SIZES = (0.6, 1.4)


def generate(
    model: str = "random-lead",
    family: str = "thesis",
    *,
    zones: int = 20,
    sites: int | None = None,
    products: int | None = None,
    suppliers: int | None = None,
    scenarios: int = 4,
    seed: int = 0,
    capacity: float | None = None,
) -> Instance:
    """Draw an instance. The same arguments always give the same one.

    Parameters
    ----------
    model
        "constant-lead" (thesis 2), "random-lead" (3.2), "products" (3.3), "suppliers" (4),
        "site-outages" (5.2), "supplier-outages" (5.3), or "everything" at once.
    family
        "thesis" has the distributions of 2.5.1, 3.2.3, 3.3.4 and 4.5, where transport dominates.
        "pooling" is geographic, and stock matters. "gap" has non-metric costs and a weak root
        bound.
    sites, products, suppliers
        By default, as many sites as zones, and what the model needs of the others.
    scenarios
        How many equally likely outage scenarios to draw, in the models that have outages. The
        thesis gives no availabilities: here one site or supplier in five, from the first, never
        fails, and the others work with a chance drawn from U[0.5, 0.9].
    capacity
        All the sites' capacity over all the demand, shared out in proportion to U[0.6, 1.4]. The
        rest of the instance is as without it. A low ratio may leave no design.

    Examples
    --------
    >>> generate("site-outages", "pooling", zones=30, scenarios=10)
    Instance(30 zones, 30 sites, 1 suppliers, 1 products, 10 scenarios)
    """
    for name, value, known in ("model", model, MODELS), ("family", family, FAMILIES):
        if value not in known:
            raise InputError(f'{name}: "{value}" is unknown; give one of {", ".join(known)}')
    kind = MODELS[model]
    sizes = {
        "zones": zones,
        "sites": zones if sites is None else sites,
        "suppliers": kind.suppliers if suppliers is None else suppliers,
        "products": kind.products if products is None else products,
    }
    for name, number in (sizes | {"scenarios": scenarios, "seed": seed}).items():
        if not isinstance(number, int | np.integer) or number < (name != "seed"):
            least = int(name != "seed")
            raise InputError(f"{name}: {number!r} is not allowed; give a whole number from {least}")
    if capacity is not None and not (isinstance(capacity, Real) and 0 < capacity < LARGEST):
        raise InputError(
            f"capacity: {capacity!r} is not allowed; give all capacity over all demand, as in 3"
        )
    fails = kind.sites_fail or kind.suppliers_fail
    check_size(**sizes, periods=1 + scenarios * fails)
    if family != "pooling":  # The others draw a cost for each lane.
        check_lanes(sizes["products"] * sizes["sites"] * zones, 1 + scenarios * fails)

    rng = np.random.default_rng(seed)
    draw = {"thesis": _thesis, "pooling": _pooling, "gap": _gap}[family]
    fields = draw(rng, **sizes)
    if not kind.random_lead:
        del fields["lead_time_std"]
    for table, letter in zip(sizes, "ZSFP", strict=True):
        fields[table] = [f"{letter}{n + 1}" for n in range(sizes[table])]
    if fails:
        sites_down = _failures(rng, scenarios, sizes["sites"]) & kind.sites_fail
        suppliers_down = _failures(rng, scenarios, sizes["suppliers"]) & kind.suppliers_fail
        fields["scenarios"] = [
            Scenario(
                f"s{n + 1}",
                1 / scenarios,
                tuple(np.compress(sites_down[n], fields["sites"])),
                tuple(np.compress(suppliers_down[n], fields["suppliers"])),
            )
            for n in range(scenarios)
        ]
    if capacity is not None:
        weights = rng.uniform(*_SITE_SIZES, sizes["sites"])
        fields["site_capacity"] = capacity * fields["demand_mean"].sum() * weights / weights.sum()
    return Instance(**fields, safety_factor=1.96)


def _failures(rng: np.random.Generator, scenarios: int, count: int) -> Bools:
    availability = np.where(np.arange(count) % 5 == 0, 1, rng.uniform(0.5, 0.9, count))
    return rng.random((scenarios, count)) >= availability


def _thesis(
    rng: np.random.Generator, zones: int, sites: int, suppliers: int, products: int
) -> dict[str, Any]:
    lanes = (products, sites, suppliers)
    fields = {
        "demand_mean": rng.uniform(100, 1600, (products, zones)),
        "demand_std": rng.uniform(50, 100, (products, zones)),
        "fixed_cost": rng.uniform(4500, 10000, sites),
        "holding_cost": 1.0,
        "order_cost": 50 + rng.uniform(1, 5, lanes),
        "inbound_cost": rng.uniform(1, 5, lanes),
        "outbound_cost": rng.uniform(1, 5, (products, sites, zones)),
        "lead_time_mean": rng.uniform(10, 30, lanes),
        "lead_time_std": rng.uniform(5, 10, lanes),
    }
    if products > 1:  # Section 3.3.4.
        fields["holding_cost"] = rng.uniform(1, 2, (products, sites))
        fields["order_cost"] = rng.uniform(20, 30, lanes) + rng.uniform(10, 20, lanes)
        fields["unit_price"] = rng.uniform(1, 3, (products, 1))
    if suppliers > 1:  # Section 4.5.
        fields["unit_price"] = rng.uniform(1, 5, (products, suppliers))
    return fields


def _pooling(
    rng: np.random.Generator, zones: int, sites: int, suppliers: int, products: int
) -> dict[str, Any]:
    lanes, demand = (products, sites, suppliers), rng.lognormal(3, 0.8, (products, zones))
    return {
        "demand_mean": demand,
        "demand_std": demand * rng.uniform(0.2, 1.5, demand.shape),
        "zone_coordinates": rng.uniform(0, 2000, (zones, 2)),
        "site_coordinates": rng.uniform(0, 2000, (sites, 2)),
        "outbound_rate": 0.004,
        "fixed_cost": rng.uniform(20000, 60000, sites),
        "holding_cost": rng.uniform(40, 60, (products, sites)),
        "order_cost": rng.uniform(300, 700, lanes),
        "inbound_cost": rng.uniform(0.5, 1, lanes),
        "lead_time_mean": rng.uniform(5, 20, lanes),
        "lead_time_std": rng.uniform(0.5, 2.5, lanes),
        "unit_price": rng.uniform(1, 1.25, (1, suppliers)) if suppliers > 1 else 0,
    }


def _gap(
    rng: np.random.Generator, zones: int, sites: int, suppliers: int, products: int
) -> dict[str, Any]:
    lanes, demand = (products, sites, suppliers), rng.uniform(18, 22, (products, zones))
    cheap = rng.random((products, sites, zones)) < 0.3
    return {
        "demand_mean": demand,
        "demand_std": demand * rng.uniform(0.2, 1.5, demand.shape),
        "outbound_cost": np.where(cheap, 1, 5) + rng.random(cheap.shape),
        "fixed_cost": rng.uniform(14000, 16000, sites),
        "holding_cost": rng.uniform(1, 3, (products, sites)),
        "order_cost": rng.uniform(50, 100, lanes),
        "inbound_cost": rng.uniform(1, 1.1, lanes),
        "lead_time_mean": rng.uniform(5, 20, lanes),
        "lead_time_std": rng.uniform(0.5, 2.5, lanes),
        "unit_price": rng.uniform(1, 1.1, (1, suppliers)) if suppliers > 1 else 0,
    }
