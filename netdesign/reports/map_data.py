"""What the report's script needs in order to draw the map for any design, product and scenario."""

from collections.abc import Mapping
from string import Template
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.analysis.figures import daily, lane_lengths, own_costs
from netdesign.analysis.risks import risks
from netdesign.problem.assignment import Flows
from netdesign.problem.binding import utilisation
from netdesign.problem.costs import stock_policies
from netdesign.problem.design import Design
from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance
from netdesign.problem.messages import counted
from netdesign.problem.outages import periods
from netdesign.reports import capacities
from netdesign.reports import layout as drawing
from netdesign.reports.formatting import distance_unit, money, percent, printable
from netdesign.reports.outages import what_is_down
from netdesign.reports.page import asset, embedded

Json = dict[str, Any]

#: The map offers further designs, and a design further outages, while they hold fewer rows.
_ROWS_OF_DESIGNS, _ROWS_OF_OUTAGES = 500_000, 300_000
#: Positions keep this many digits of the network's width, and other numbers of themselves.
_PLACE_DIGITS, _DIGITS = 6, 6
_TABLES = ("zones", "sites", "suppliers")
_COLOURS = ("PALETTE", "INK", "MUTED", "ALARM", "LAND", "SEA", "BORDER", "PROVINCE")


def map_card(designs: Mapping[str, Design], noun: str = "Design") -> str:
    """The map of these designs, by name. Their instances must have the same places."""
    data = embedded(_map_data(designs), "map")
    return Template(asset("map.html")).substitute(noun=noun, data=data)


def _map_data(designs: Mapping[str, Design]) -> Json:
    instance = next(iter(designs.values())).instance
    offered = list(designs.items())[: max(2, _ROWS_OF_DESIGNS // instance.demand_mean.size)]
    layouts = [drawing.layout(design) for _, design in offered]
    first, *others = [_network(*named, at) for named, at in zip(offered, layouts, strict=True)]
    for network in others:
        if network["at"] == first["at"]:
            del network["at"]
    if hidden := len(designs) - len(offered):
        first["note"] += f" Left off the map, to keep it quick: {counted(hidden, 'design')}."
    names = {key: list(map(printable, getattr(instance, key))) for key in (*_TABLES, "products")}
    return names | {
        "land": {
            layer: [line.round(2).ravel().tolist() for line in lines]
            for layer, lines in layouts[0].land.items()
        },
        "colours": {name.lower(): getattr(drawing, name) for name in _COLOURS},
        "networks": [first, *others],
    }


def _network(name: str, design: Design, at: drawing.Layout) -> Json:
    instance, (shown, hidden) = design.instance, _periods(design)
    decimals = _PLACE_DIGITS - int(np.log10((at.high - at.low).max()))
    note = f" Left off, to keep the map quick: {counted(hidden, 'smaller risk')}." * bool(hidden)
    costs = own_costs(design)[design.is_open].tolist()
    return {
        "name": printable(name),
        "note": at.note + note,
        "unit": distance_unit(instance),
        "box": np.column_stack([at.low, at.high]).tolist(),
        "at": {table: _plain(getattr(at, table).T.round(decimals)) for table in _TABLES},
        "open": np.flatnonzero(design.is_open).tolist(),
        "colour": at.colours[design.is_open].tolist(),
        "cost": [printable(money(cost, instance.currency)) for cost in costs],
        "periods": shown,
    }


def _periods(design: Design) -> tuple[list[Json], int]:
    """The normal period and the outages, worst first; and how many of those are left out."""
    instance, names = design.instance, {0: "Normal period"}
    for outage in risks(design).outages if instance.scenarios else ():
        first = outage.periods[0]
        name = f"{instance.scenarios[first - 1].name}: {what_is_down(outage)} down"
        names[first] = printable(f"{name} ({percent(outage.probability)})")
    every, (stock, limits) = periods(instance), _by_scenario(design)
    shown, rows = list[Json](), 0
    for number, name in names.items():
        if rows > _ROWS_OF_OUTAGES:
            break
        period, flows = every[number], design.flows(number)
        if number:
            changed = design.site_of[number] != design.site_of[0]
            parts = design.splits[np.isin(design.splits["period"], (0, number))]
            changed[parts["product"], parts["zone"]] = True
            flows = flows.only(changed[flows.product, flows.zone])
            rows += len(flows.zone) + len(stock[period.scenario])
        shown.append(
            {
                "name": name,
                "days": instance.outage_days_per_year if number else period.days,
                "sitesDown": np.flatnonzero(design.is_open & ~period.sites_up).tolist(),
                "suppliersDown": np.flatnonzero(~period.suppliers_up).tolist(),
                "flows": _flows(instance, flows),
                "stock": stock[period.scenario],
                "limits": limits[period.scenario],
            }
        )
    return shown, len(names) - len(shown)


def _flows(instance: Instance, flows: Flows) -> Json:
    """Columns. Those of the product and the share are left out where they say nothing."""
    found = {"zone": flows.zone.tolist(), "site": flows.site.tolist()}
    found |= {"units": _short(daily(instance, flows))}
    found |= {"length": _short(lane_lengths(instance, flows))}
    found |= {"product": flows.product.tolist()} if flows.product.any() else {}
    return found | ({"share": flows.share.tolist()} if (flows.share != 1).any() else {})


def _by_scenario(design: Design) -> tuple[dict[str | None, list[Any]], ...]:
    """The rows of the stock policies and of the capacities, with positions for names."""
    instance = design.instance
    position = {
        kind: {name: n for n, name in enumerate(getattr(instance, f"{kind}s"))}
        for kind in ("product", "site", "supplier")
    }
    scenarios = [None, *(scenario.name for scenario in instance.scenarios)]
    stock, limits = ({name: list[Any]() for name in scenarios} for _ in range(2))
    for policy in stock_policies(design):
        amounts = policy.order_quantity, policy.safety_stock, policy.reorder_point
        places = [position[kind][getattr(policy, kind)] for kind in position]
        stock[policy.scenario].append(places + _short(np.array(amounts, float)))
    for row in utilisation(design):
        use = {"used": capacities.used(row), "state": printable(capacities.state(row))}
        limit = {"capacity": row.capacity, **use}
        limits[row.scenario].append([row.kind, position[row.kind][row.name], limit])
    return stock, limits


def _short(numbers: Floats) -> Any:
    return [float(f"{n:.{_DIGITS}g}") if n is not None else None for n in _plain(numbers)]


def _plain(array: NDArray[Any]) -> Any:
    """Nested lists, with None for NaN."""
    cells = array.astype(object)
    cells[~np.isfinite(array)] = None
    return cells.tolist()
