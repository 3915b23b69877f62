"""An instance in which the normal period has lanes of its own, and so can be priced apart.

All periods of an instance share their product's lanes. So each product is doubled: the first copy
stands for the normal period, and the second for the outages. The normal period becomes the first
scenario, with half of the weight, and the money of each copy is scaled to give its periods their
true weights and days. In the other copy's periods, a copy is served for nothing by one more site,
the sink, whose supplier for it works only then. The new normal period has no weight.
"""

from typing import Any

import numpy as np

from netdesign.problem.changes import times
from netdesign.problem.design import Design
from netdesign.problem.instance import FIELDS, Instance
from netdesign.problem.outages import accounting
from netdesign.problem.scenario import Scenario
from netdesign.problem.sparse import dense

#: The money that is paid for each working day. Holding is paid for the year.
DAILY_MONEY = (
    *("order_cost", "inbound_cost", "inbound_rate", "unit_price"),
    *("outbound_cost", "outbound_rate", "unserved_cost", "handling_cost"),
)
_ADDED = {"site": 1, "supplier": 2}
#: What the sink and its suppliers have, where it is not the field's default.
_OF_SINK = {"fixed_cost": 0, "outbound_cost": 0, "outbound_distance": 0, "inbound_cost": np.inf}
_TOO_LARGE = "a trade-off against distance with outages needs them all; leave out the outages"


def with_period_products(instance: Instance) -> Instance:
    """Its designs cost what those of `instance` do, and `merged_design` gives them back."""
    products, (sites, suppliers) = len(instance.products), instance.supply_cost.shape[1:]
    year = accounting(instance)
    weights = np.repeat([2 * year.normal_weight, 2 * year.outage_weight], products)
    days = np.repeat([1, year.outage_days / instance.days_per_year], products)
    fields: dict[str, Any] = {name: _enlarged(instance, name) for name in FIELDS}
    for name in (*DAILY_MONEY, "holding_cost"):
        factors = weights * days if name in DAILY_MONEY else weights
        fields[name] = times(fields[name], factors.reshape(-1, *[1] * (fields[name].ndim - 1)))
    fields["inbound_cost"][:products, sites, suppliers] = 0
    fields["inbound_cost"][products:, sites, suppliers + 1] = 0
    # The worst case of a sample is an outage, so the second copy cannot use the sink in it.
    fields["supplier_availability"][suppliers + 1] = 0

    site_names, supplier_names = _numbered(instance.sites), _numbered(instance.suppliers)
    scenarios = [Scenario("normal", 0.5, (), (str(suppliers + 1),))]
    for number, scenario in enumerate(instance.scenarios):
        sites_down = tuple(map(site_names.__getitem__, scenario.sites_down))
        down = (*map(supplier_names.__getitem__, scenario.suppliers_down), str(suppliers + 2))
        scenarios.append(Scenario(str(number), scenario.probability / 2, sites_down, down))
    return instance.replace(
        **fields,
        sites=list(map(str, range(1, sites + 2))),
        suppliers=list(map(str, range(1, suppliers + 3))),
        products=list(map(str, range(1, 2 * products + 1))),
        status=[*instance.status, "open"],
        site_group=[*(instance.site_group or [None] * sites), None],
        min_sites=instance.min_sites and instance.min_sites + 1,
        max_sites=None if instance.max_sites is None else instance.max_sites + 1,
        scenarios=scenarios,
        outage_accounting="within_year",
        outage_days_per_year=instance.days_per_year,
    )


def merged_design(instance: Instance, design: Design) -> Design:
    """The design of `instance` that a design of `with_period_products(instance)` stands for."""
    products, sites = len(instance.products), len(instance.sites)
    site_of, supplier_of = (
        np.concatenate([each[1:2, :products], each[2:, products:]])
        for each in (design.site_of, design.supplier_of[..., :sites])
    )
    period, first_copy = design.splits["period"], design.splits["product"] < products
    splits = design.splits[np.where(first_copy, period == 1, period > 1)]
    splits["period"] -= 1
    splits["product"] %= products
    return Design(instance, design.is_open[:sites], site_of, supplier_of, splits)


def _enlarged(instance: Instance, name: str) -> Any:
    """A field with both copies of the products, the sink and its suppliers."""
    array, field = dense(instance.stored(name), name, _TOO_LARGE), FIELDS[name]
    for at, axis in enumerate(field.axes):
        if axis in ("product", *_ADDED):
            shape = [*array.shape[:at], len(getattr(instance, f"{axis}s")), *array.shape[at + 1 :]]
            array = extra = np.broadcast_to(array, shape)
            if axis in _ADDED:
                shape[at] = _ADDED[axis]
                extra = np.full(shape, _OF_SINK.get(name, field.default))
            array = np.concatenate([array, extra], axis=at)
    return array


def _numbered(names: Any) -> dict[str, str]:
    return {name: str(number) for number, name in enumerate(names, 1)}
