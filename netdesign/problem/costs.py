"""What a design costs, and the stock that it holds."""

import math
from dataclasses import asdict, astuple, dataclass
from typing import Any

import numpy as np

from netdesign.problem.assignment import NONE, Flows
from netdesign.problem.design import Design
from netdesign.problem.fields import Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.outages import periods
from netdesign.problem.storage import has_storage, highest_points


@dataclass(frozen=True)
class Costs:
    """Cost per year, by component."""

    fixed: float = 0.0
    outbound: float = 0.0
    inbound: float = 0.0
    purchase: float = 0.0
    ordering: float = 0.0
    cycle_stock: float = 0.0
    safety_stock: float = 0.0
    unserved: float = 0.0
    handling: float = 0.0

    @property
    def total(self) -> float:
        """The sum of the components."""
        return math.fsum(astuple(self))


@dataclass(frozen=True)
class StockPolicy:
    """How one site runs one product in one period: order Q units when stock falls to r.

    Attributes
    ----------
    throughput
        χ·m, in units over the period's working days, with m the zones' summed daily demand.
    order_quantity
        Q = sqrt(2·K·χ·m / h) (2.6), or what the storage leaves above r if that is less. None
        where holding is free and storage has no limit, since any quantity then does.
    safety_stock
        z·sqrt(L·v + Λ²·m²), with v the zones' summed variance.
    reorder_point
        r = L·m + safety stock.
    storage_capacity, economic_quantity, cut_to_fit
        The site's limit if it has one, what Q would be without it, and whether Q is less.
    """

    scenario: str | None
    product: str
    site: str
    supplier: str
    zones: tuple[str, ...]
    throughput: float
    order_quantity: float | None
    safety_stock: float
    reorder_point: float
    storage_capacity: float | None = None
    economic_quantity: float | None = None
    cut_to_fit: bool = False


#: The fields of a `StockPolicy` that files list only if the instance has a storage limit.
STORAGE_FIELDS = ("storage_capacity", "economic_quantity", "cut_to_fit")


def breakdown(design: Design) -> Costs:
    """The design's cost: fixed costs, plus each period's operating cost times its weight."""
    weights = [period.weight for period in periods(design.instance)]
    _, *operating = np.dot(weights, [astuple(costs) for costs in period_costs(design)]).tolist()
    return Costs(float(design.instance.fixed_cost[design.is_open].sum()), *operating)


def components(instance: Instance, costs: Costs) -> dict[str, float]:
    """The costs by name, as files list them: `handling` only where the instance has any."""
    named = asdict(costs)
    if not instance.handling_cost.any():
        del named["handling"]
    return named


def period_costs(design: Design) -> list[Costs]:
    """The unweighted operating cost of each period, the normal one first."""
    instance, found = design.instance, []
    for number, period in enumerate(periods(instance)):
        flows = design.flows(number)
        units, served = flows.share * instance.demand_mean[flows.product, flows.zone], flows.served
        mean, variance = site_demand(instance, flows)
        outbound = units[flows.site != NONE] @ instance.lane_cost(
            served.product, served.site, served.zone
        )
        left = (flows.site == NONE) & (units > 0)
        unserved = units[left] @ instance.unserved_cost[flows.product[left], flows.zone[left]]

        used = np.nonzero((mean > 0) | (variance > 0))
        lane = product, _, supplier = (*used, design.supplier_of[number][used])
        m = mean[used]
        ordering, cycle, safety = stock_costs(instance, period.days, lane, m, variance[used])
        found.append(
            Costs(
                outbound=float(period.days * outbound),
                inbound=float(period.days * (m @ instance.inbound_transport_cost[lane])),
                purchase=float(period.days * (m @ instance.unit_price[product, supplier])),
                ordering=float(ordering.sum()),
                cycle_stock=float(cycle.sum()),
                safety_stock=float(safety.sum()),
                unserved=float(period.days * unserved),
                handling=float(period.days * (m @ instance.handling_cost[used])),
            )
        )
    return found


def site_demand(instance: Instance, flows: Flows) -> tuple[Floats, Floats]:
    """By product and site: m and v, the summed daily mean and variance of a period's zones."""
    product, zone, site, share = flows.served
    mean, variance = np.zeros((2, *instance.holding_cost.shape))
    np.add.at(mean, (product, site), share * instance.demand_mean[product, zone])
    np.add.at(variance, (product, site), share * instance.demand_std[product, zone] ** 2)
    return mean, variance


def site_costs(
    instance: Instance, days: float, lanes: tuple[Ints, ...], m: Floats, v: Floats
) -> Floats:
    """For lanes (product, site, supplier): all that a site pays to buy, stock and handle m."""
    ordering, cycle, safety = stock_costs(instance, days, lanes, m, v)
    unit = instance.supply_cost[lanes] + instance.handling_cost[lanes[:2]]
    return days * m * unit + (ordering + cycle) + safety


def stock_costs(
    instance: Instance, days: float, lanes: tuple[Ints, ...], m: Floats, v: Floats
) -> tuple[Floats, Floats, Floats]:
    """For lanes (product, site, supplier): the costs of ordering, cycle stock and safety stock.

    The first is infinite where the stock does not fit its storage.
    """
    holding, ordering = instance.holding_cost[lanes[:2]], instance.order_cost[lanes] * days * m
    half, safety = np.sqrt(holding * ordering / 2), holding * _safety_stock(instance, lanes, m, v)
    if not has_storage(instance):
        return half, half, safety
    room = instance.storage_capacity[lanes[:2]] - reorder_points(instance, lanes, m, v)
    limited = (room > 0) & (room < np.inf)
    room = np.where(limited, room, 1)
    cut, fits = (
        limited & (2 * ordering > holding * room**2),
        fits_storage(instance, days, lanes, m, v),
    )
    orders = np.where(fits, np.where(cut, ordering / room, half), np.inf)
    return orders, np.where(cut, holding * room / 2, half), safety


def reorder_points(instance: Instance, lanes: tuple[Any, ...], m: Any, v: Any) -> Any:
    """For lanes (product, site, supplier): r."""
    return instance.lead_time_mean[lanes] * m + _safety_stock(instance, lanes, m, v)


def fits_storage(instance: Instance, days: float, lanes: tuple[Any, ...], m: Any, v: Any) -> Any:
    """For lanes (product, site, supplier): whether the storage has room for r, and for an order."""
    highest = highest_points(instance, days, lanes)
    can_order = (highest > 0) | (instance.order_cost[lanes] * days * m == 0)
    return (reorder_points(instance, lanes, m, v) <= highest) & can_order


def _safety_stock(instance: Instance, lane: tuple[Any, ...], m: Any, v: Any) -> Any:
    product, _, _ = lane
    spread = instance.lead_time_mean[lane] * v + (instance.lead_time_std[lane] * m) ** 2
    return instance.z[product] * np.sqrt(spread)


def stock_policies(design: Design) -> list[StockPolicy]:
    """The policy of each site that serves someone, by period, product and site."""
    instance, found = design.instance, []
    for number, period in enumerate(periods(instance)):
        flows = design.flows(number).served
        for product in range(len(instance.products)):
            own = np.flatnonzero(flows.product == product)
            own = own[flows.site[own].argsort(kind="stable")]
            sites, starts = np.unique(flows.site[own], return_index=True)
            for site, at in zip(sites.tolist(), np.split(own, starts)[1:], strict=True):
                zones, share = flows.zone[at], flows.share[at]
                lane = _, _, supplier = (product, site, design.supplier_of[number, product, site])
                mean = float((share * instance.demand_mean[product, zones]).sum())
                variance = float((share * instance.demand_std[product, zones] ** 2).sum())
                safety = float(_safety_stock(instance, lane, mean, variance))
                ordering = 2 * instance.order_cost[lane] * period.days * mean
                holding = instance.holding_cost[product, site]
                point = float(instance.lead_time_mean[lane]) * mean + safety
                economic = math.sqrt(ordering / holding) if holding else math.inf
                storage = float(instance.storage_capacity[product, site])
                quantity = min(economic, max(storage - point, 0.0))
                found.append(
                    StockPolicy(
                        period.scenario,
                        instance.products[product],
                        instance.sites[site],
                        instance.suppliers[supplier],
                        tuple(map(instance.zones.__getitem__, zones.tolist())),
                        throughput=period.days * mean,
                        order_quantity=_limited(quantity),
                        safety_stock=safety,
                        reorder_point=point,
                        storage_capacity=_limited(storage),
                        economic_quantity=_limited(economic),
                        cut_to_fit=bool(ordering and quantity < economic),
                    )
                )
    return found


def _limited(amount: float) -> float | None:
    return amount if amount < math.inf else None
