"""Rows of a sheet that are not data: totals, and lanes left blank."""

from collections.abc import Mapping

from netdesign.files.tables.names import Names, is_total
from netdesign.files.tables.problems import Problems, and_more, notices, warn
from netdesign.files.tables.schema import DEFAULT, KEYS, LANE_COSTS, NONE, SPECS
from netdesign.files.tables.table import InputTable


def data_rows(table: InputTable, names: Mapping[str, Names], problems: Problems) -> InputTable:
    """A sheet that refers to names, less its totals and the lanes that it leaves blank."""
    keys = {key: table.columns[key].cells for key in KEYS[table.name] if key in table.columns}
    fields = {field: column.cells for field, column in table.columns.items() if field in SPECS}
    dropped: set[int] = set()
    for key, cells in keys.items():
        labels = {cell for cell in set(cells) if is_total(cell) and names[key].find(cell, True) < 0}
        if totals := labels and [n for n, cell in enumerate(cells) if cell in labels]:
            notices.info(f"{table.columns[key].where(totals[0])}: these totals are left out")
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
    if set(fields) == {"distance"}:
        dropped.update(n for n, cell in enumerate(fields["distance"]) if str(cell).lower() == NONE)
    for key, cells in keys.items():
        if None not in cells:
            continue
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
            warn(
                f"{table.columns[key].where(rows[0])}: a blank here means every {key}"
                f"{and_more(len(rows) - 1)}; fill it in if one {key} is meant"
            )
    return table.only([n for n in range(table.length) if n not in dropped]) if dropped else table
