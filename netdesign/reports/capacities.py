"""The use of capacities and the zones that are split, in a planner's words."""

from collections.abc import Sequence

from netdesign.problem.binding import Utilisation
from netdesign.problem.design import NONE, Design
from netdesign.problem.instance import Instance
from netdesign.problem.messages import counted
from netdesign.problem.utilisation import exceeds
from netdesign.reports.formatting import column, left_out, percent
from netdesign.reports.sections import Section

#: The rows of one site or supplier, a period each.
Limit = list[Utilisation]


def by_limit(rows: Sequence[Utilisation]) -> list[Limit]:
    """Each capacity with its periods: those that bind first, then the fullest."""
    found: dict[tuple[str, str], Limit] = {}
    for row in rows:
        found.setdefault((row.kind, row.name), []).append(row)
    return sorted(found.values(), key=lambda limit: (not binds(limit), -_used(limit[0])))


def binds(limit: Limit) -> bool:
    """Whether it does in any period."""
    return any(row.binds for row in limit)


def how_many_bind(rows: Sequence[Utilisation]) -> str:
    """As in "2 of 5"."""
    limits = by_limit(rows)
    return f"{sum(map(binds, limits)):,} of {len(limits):,}"


def peak(limit: Limit) -> Utilisation | None:
    """The outage scenario that loads it the most."""
    return max(limit[1:], key=lambda row: row.load, default=None)


def used(row: Utilisation | None) -> str:
    """The share in use, which reads 100.0% only if it is full."""
    if row is None or row.utilisation is None:
        return "-"
    return f"{row.utilisation if row.full else min(row.utilisation, 0.999):.1%}"


def state(row: Utilisation) -> str:
    """How a capacity binds; empty if it does not."""
    if exceeds(row.load, row.capacity):
        return "overloaded"
    if row.full:
        return "full"
    return "" if row.no_room_for is None else f"no room for {row.no_room_for}"


def capacities(instance: Instance, rows: Sequence[Utilisation], most: int | None = None) -> Section:
    """The load of each open site and each supplier against its capacity."""
    if not (limits := by_limit(rows)):
        return Section("Capacities", ["No open site has a capacity."])
    shown, count = limits[:most], sum(map(binds, limits))
    normal, mixed = [limit[0] for limit in shown], len({row.kind for row in rows}) > 1
    columns = {"Name" if mixed else rows[0].kind.capitalize(): [row.name for row in normal]}
    columns |= {"Kind": [row.kind for row in normal]} if mixed else {}
    words = [*columns, "Binds"]
    amounts = column([number for row in normal for number in (row.load, row.capacity)])
    columns |= {"Load": amounts[::2], "Capacity": amounts[1::2], "Used": list(map(used, normal))}
    if instance.scenarios:
        columns["Most in an outage"] = [used(peak(limit)) for limit in shown]
    when = " in the normal period" * bool(instance.scenarios)
    sized = ", with each unit at its unit_size" * bool((instance.unit_size != 1).any())
    notes = [f"Load is that of a working day{when}{sized}."]
    if count:
        columns["Binds"] = list(map(_when_it_binds, shown))
        notes.append(
            "A limit binds if it is full, or has no room for a zone or a site that it would serve "
            "more cheaply."
        )
    notes.append("To learn what more capacity is worth, sweep it.")
    line = f"{count:,} of {counted(len(limits), 'limit')} {'binds' if count == 1 else 'bind'}."
    notes += left_out(len(limits) - len(shown), "other limit")
    return Section("Capacities", [line], columns, words, " ".join(notes))


def split_zones(design: Design, most: int | None = None) -> Section | None:
    """The shares of each zone that has several sites in some period, if any has."""
    instance, parts = design.instance, dict[tuple[int, int, int], list[str]]()
    for period, product, zone, site, share in sorted(design.splits.tolist(), key=lambda p: -p[-1]):
        name = "unserved" if site == NONE else instance.sites[site]
        parts.setdefault((period, product, zone), []).append(f"{name} {percent(share)}")
    if not (rows := sorted(parts)[:most]):
        return None
    columns = {"Zone": [instance.zones[zone] for _, _, zone in rows]}
    if len(instance.products) > 1:
        columns["Product"] = [instance.products[product] for _, product, _ in rows]
    if instance.scenarios:
        names = ["(normal period)", *(scenario.name for scenario in instance.scenarios)]
        columns["Scenario"] = [names[period] for period, _, _ in rows]
    columns["Shares"] = [", ".join(parts[row]) for row in rows]
    note = " ".join(left_out(len(parts) - len(rows), "more row"))
    return Section("Split zones", columns=columns, words=list(columns), note=note)


def _used(row: Utilisation) -> float:
    return row.utilisation or 0.0


def _when_it_binds(limit: Limit) -> str:
    first, *others = [row for row in limit if row.binds] or limit[:1]
    if first.scenario is None:
        return state(first)
    more = f" and {len(others):,} more" * bool(others)
    return f'{state(first)}, in "{first.scenario}"{more}'
