"""A clean network, dressed in any mix of planners' ways, reads the same or names the cause."""

import csv
import random
import re
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

import netdesign
from netdesign import InputError

TOWNS = ["Ash", "Birch", "Cedar", "Dale", "Elm", "Fir"]
#: A name, a unit, and how many of the field's own units one of it is.
DEMANDS = [
    ("Demand", "units/day", 1),
    ("Demande", "par an", 1 / 250),
    ("Volume", "per month", 12 / 250),
    ("Demand", "k units/yr", 1000 / 250),
    ("Quantity", "weekly", 52 / 250),
]
COSTS = [
    ("Fixed cost", "€", 1),
    ("Coût fixe", "k€", 1e3),
    ("Fixed costs", "EUR millions", 1e6),
    ("Rent", "€/month", 12),
    ("Fixed cost", "thousands per quarter", 4e3),
]
CAPACITIES = [
    ("Capacity", "units per day", 1),
    ("Capacité", "unités/an", 1 / 250),
    ("Max throughput", "'000 per month", 12_000 / 250),
]
#: A column that cannot be read, and the words that must name the cause.
DOUBTS = [
    ("Lead time (weeks)", "calendar"),
    ("Storage limit", "limit"),
    ("Holding cost %", "percent"),
]


def listing(rng, key, names, columns):
    """A table of names and columns, each a spelling, its numbers, and whether they add up."""
    way = rng.choice(["header", "row", "column", "title", "cell"])
    header, units, rows, titles = [key], [None], [[name] for name in names], []
    for (name, unit, size), values in columns:
        header.append(f"{name} ({unit})" if way == "header" else name)
        units.append(unit)
        titles.append(f"{name} ({unit})")
        for row, value in zip(rows, values, strict=True):
            number = value / size
            row.append(f"{number:.12f} {unit}" if way == "cell" else number)
            row += [unit] * (way == "column")
        header += [f"{name} unit"] * (way == "column")
    if way != "cell" and rng.random() < 0.5:
        at = rng.randrange(2, len(rows) + 1)
        label, part, share = rng.choice(
            [("Total", rows, 1), ("North subtotal", rows[:at], 1), ("Average", rows, len(rows))]
        )
        sums = [
            sum(c) / share if isinstance(c[0], float) else None for c in zip(*part, strict=True)
        ]
        rows.insert(at, [label, *sums[1:]])
    if rng.random() < 0.3:
        header, units = ["Country", *header], [None, *units]
        rows = [["France", *row] for row in rows]
    above = [["; ".join(titles)]] if way == "title" else rng.choice([[], [["Network study"], []]])
    return [*above, header, *[units] * (way == "row"), *rows]


def lanes(rng, sites, km):
    unit, size = rng.choice([("km", 1), ("metres", 1000)])
    way = rng.choice(["list", "rectangle", "turned", "chart", "upper", "lower"])
    at = [TOWNS.index(site) for site in sites]
    if way == "list":
        rows = [[TOWNS[i], zone, km[i][j] * size] for i in at for j, zone in enumerate(TOWNS)]
        return [["From", "To", f"Distance ({unit})"], *rows]
    shown = {"upper": int.__le__, "lower": int.__ge__}.get(way, lambda i, j: True)
    diagonal = rng.choice([0, None, "-"])
    rows = [[f"Distance in {unit}", *TOWNS]] + [
        [TOWNS[i]]
        + [diagonal if i == j else km[i][j] * size if shown(i, j) else None for j in range(6)]
        for i in (at if way in ("rectangle", "turned") else range(6))
    ]
    return list(map(list, zip(*rows, strict=True))) if way == "turned" else rows


def together(rng, one, other):
    if rng.random() < 0.5:
        return [*one, [], *other]
    width = max(map(len, one)) + rng.choice([1, 2])
    height = max(len(one), len(other))
    one, other = (rows + [[]] * (height - len(rows)) for rows in (one, other))
    return [[*a, *[None] * (width - len(a)), *b] for a, b in zip(one, other, strict=True)]


def saved(rng, seed, sheets):
    if rng.random() < 0.4:
        with xlsxwriter.Workbook(f"{seed}.xlsx") as book:
            for title, rows in sheets.items():
                sheet = book.add_worksheet(title)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
        return f"{seed}.xlsx"
    Path(str(seed)).mkdir()
    for title, rows in sheets.items():
        width = max(map(len, rows))
        with Path(f"{seed}/{title}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([*row, *[None] * (width - len(row))] for row in rows)
    return str(seed)


@pytest.mark.parametrize("seed", range(300))
def test_a_dressed_network_reads_the_same_or_names_the_cause(seed):
    rng = random.Random(seed)
    sites = sorted(rng.sample(TOWNS, 3))
    demand, fixed, capacity = (
        [rng.uniform(10, 900) for _ in ends] for ends in (TOWNS, sites, sites)
    )
    km = np.triu(np.reshape([rng.randrange(5, 400) for _ in range(36)], (6, 6)), 1)
    km = (km + km.T).tolist()
    zones = listing(rng, rng.choice(["Customer", "Client"]), TOWNS, [(rng.choice(DEMANDS), demand)])
    columns = [(rng.choice(COSTS), fixed), (rng.choice(CAPACITIES), capacity)]
    depots = listing(rng, rng.choice(["Warehouse", "Dépôt", "DC"]), sites, columns)
    doubt, cause = rng.choice(DOUBTS) if rng.random() < 0.15 else (None, None)
    if doubt:
        top = next(n for n, row in enumerate(depots) if len(row) > 1)
        for n, row in enumerate(depots[top:]):
            row.append(doubt if n == 0 else 2 if set(row) & set(sites) else None)
    sheets = {rng.choice(["customers", "Sheet1", "demand"]): zones}
    sheets[rng.choice(["sites", "Sheet2", "Plants"])] = depots
    if rng.random() < 0.3:
        sheets = {"Data": together(rng, *rng.sample([zones, depots], 2))}
    sheets[rng.choice(["distances", "Sheet3"])] = lanes(rng, sites, km)
    source = saved(rng, seed, sheets)

    if cause:
        with pytest.raises(InputError, match=f"{re.escape(doubt)}.*{cause}"):
            netdesign.load(source, settings={"outbound_rate": 1})
        return
    network = netdesign.load(source, settings={"outbound_rate": 1})
    assert (list(network.zones), list(network.sites)) == (TOWNS, sites)
    assert network.demand_mean[0] == pytest.approx(demand)
    assert network.fixed_cost == pytest.approx(fixed)
    assert network.site_capacity == pytest.approx(capacity)
    assert network.delivery_cost[0].tolist() == [km[TOWNS.index(site)] for site in sites]
    assert all("totals row is left out" in text for text in network.warnings)
