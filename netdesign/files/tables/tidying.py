"""Rows of a sheet that are not data: totals, and lanes left blank."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from netdesign.files.tables.names import Names, is_total
from netdesign.files.tables.numbers import rough_number
from netdesign.files.tables.problems import Problems, and_more, notices
from netdesign.files.tables.schema import DEFAULT, KEYS, LANE_COSTS, SPECS
from netdesign.files.tables.table import InputTable
from netdesign.problem.messages import quoted

_SUMMED = ("demand_mean", "annual_demand", "fixed_cost", "probability")
#: A labelled sum may be one of rounded numbers, so it need not match as closely.
_LABELLED_TOLERANCE, _TOLERANCE = 1e-3, 1e-9


def without_totals(table: InputTable) -> list[int]:
    """The rows of a table that defines names, less a totals row. A zone may be called Total."""
    (key,) = KEYS[table.name]
    labels, rows = table.columns[key].cells, list(range(table.length))
    labelled = [n for n in rows if is_total(labels[n])]
    columns = [c.cells for field, c in table.columns.items() if field in _SUMMED]
    for n in labelled or rows[3:][-1:]:
        sums = any(_is_sum(cells, n, labelled) for cells in columns)
        if labelled and sums:
            notices.warning(f"{table.where(n)}: this totals row is left out")
            rows.remove(n)
        elif labelled or (sums and labels[n] is not None):
            notices.warning(
                f"{table.where(n)}: {quoted(labels[n])} looks like a totals row, and is read as "
                f"a {key}; delete the row if it is none"
            )
    return rows


def data_rows(table: InputTable, names: Mapping[str, Names], problems: Problems) -> InputTable:
    """A sheet that refers to names, less its totals and the lanes that it leaves blank."""
    keys = {key: table.columns[key].cells for key in KEYS[table.name] if key in table.columns}
    fields = {field: column.cells for field, column in table.columns.items() if field in SPECS}
    dropped: set[int] = set()
    for key, cells in keys.items():
        labels = {cell for cell in set(cells) if is_total(cell) and names[key].find(cell, True) < 0}
        if totals := labels and [n for n, cell in enumerate(cells) if cell in labels]:
            notices.warning(f"{table.columns[key].where(totals[0])}: these totals are left out")
            dropped.update(totals)

    def blank(columns: Mapping[str, object], n: int) -> bool:
        return all(table.columns[name].cells[n] is None for name in columns)

    if {LANE_COSTS.get(table.name), "distance"} & set(fields):
        first = next(iter(fields.values()))
        if lanes := [n for n, cell in enumerate(first) if cell is None and blank(fields, n)]:
            notices.info(
                f"{table.where(lanes[0])}: a lane left blank does not exist"
                + and_more(len(lanes) - 1)
            )
            dropped.update(lanes)
    for key, cells in keys.items():
        rows = [n for n, cell in enumerate(cells) if cell is None and n not in dropped]
        rows = [n for n in rows if any(c[n] != DEFAULT for c in fields.values()) or not fields]
        problems.add_each(
            [n for n in rows if blank(keys, n)],
            lambda n: (
                f"{table.where(n)}: the row names no {' or '.join(keys)}; name one, move its "
                "values to settings, or delete it"
            ),
        )
        if rows := [n for n in rows if not blank(keys, n)]:
            notices.warning(
                f"{table.columns[key].where(rows[0])}: a blank here means every {key}"
                f"{and_more(len(rows) - 1)}; fill it in if one {key} is meant"
            )
    return table.only([n for n in range(table.length) if n not in dropped]) if dropped else table


def _is_sum(cells: Sequence[Any], row: int, labelled: Sequence[int]) -> bool:
    """Whether a row's number is the sum of the others, with either decimal mark."""
    for mark in ".,":
        numbers = [rough_number(cell, mark) for cell in cells]
        others = [number for n, number in enumerate(numbers) if n != row and n not in labelled]
        enough = labelled or sum(map(bool, others)) > 2
        tolerance = _LABELLED_TOLERANCE if labelled else _TOLERANCE
        if enough and numbers[row] and math.isclose(sum(others), numbers[row], rel_tol=tolerance):
            return True
    return False
