"""A table with a column for each key and field."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from netdesign.files.tables.dimensions import DIMENSIONS
from netdesign.files.tables.headers import SKIP, Headers
from netdesign.files.tables.layout import (
    Frame,
    check_unheaded,
    check_widths,
    frame_of,
    header_row,
    is_figure,
    with_one_header,
)
from netdesign.files.tables.meaning import DERIVED, Meaning
from netdesign.files.tables.names import Names, is_error
from netdesign.files.tables.numbers import is_number
from netdesign.files.tables.problems import Fault, Problems, column_flag, notices, warn
from netdesign.files.tables.schema import COORDINATES, KEYS, LANE_COSTS, SPECS
from netdesign.files.tables.table import Grid, Heading, InputColumn, InputTable
from netdesign.files.tables.titles import spoken_of, under_titles
from netdesign.files.tables.totals import summary_rows
from netdesign.files.tables.units import NO_UNIT, Unit, bare_unit, folded, unit_in
from netdesign.files.tables.vocabulary import LOOSE, is_label, is_one_of
from netdesign.problem.errors import InputError
from netdesign.problem.messages import printable, quoted

_UNITS = re.compile(
    r"\b(units?|unites?|uo ?m|measure|mesure|period\w*|basis|per|currency|devise|scale)\b"
)
_PLAINLY = re.compile(r"/|\bp[ae]r |thousand|milli|000")
#: To the right of a cost, such a column says how often it is paid.
_BILLING = "frequency, frequence, billing, billing frequency, billed, facturation"
_COST = re.compile(r"cost|cout|\brent|loyer|frais")
#: How often orders come says nothing of the unit of the demand.
_NO_UNITS = re.compile(r"deliver|livraison|review|replenish|notice|payment")
#: A column with more different texts holds no units.
_MOST_UNITS = 30
#: Keys that group the rows of a table as often as they name them.
_GROUPS = "region, market, zone"


def long_table(
    name: str, grid: Grid, headers: Headers, names: Mapping[str, Names], problems: Problems
) -> InputTable:
    """Read a grid that has a column for each key and field."""
    grid = with_one_header(name, grid, headers)
    number, score = header_row(name, grid, headers)
    if not score:
        shown = ", ".join(quoted(cell) for cell in grid.rows[number][:8] if cell is not None)
        raise InputError(
            f"{grid.place}, row {number}: none of {shown} is a known "
            f'header of {name}; add a header row, or map them, as in --column "Name='
            f'{KEYS[name][0]}"'
        )
    frame = frame_of(grid, number)
    check_widths(grid, number, frame.numbers, problems)
    for n, cell in enumerate(frame.header):
        if is_error(cell):
            warn(f"{grid.place}, row {number}: the header {quoted(cell)} is an error; mend it")
        elif cell is None and n and not grid.delimited and _holds_units(frame, n):
            frame.header[n] = "Unit"
    check_unheaded(grid, frame, problems)
    found = {
        n: headers.meaning(name, cell, use=True, beside=frame.units[n])
        for n, cell in enumerate(frame.header)
        if cell is not None
    }
    for n, meant in found.items():  # A guess at a number needs some in its column.
        guessed = meant and meant.name in DIMENSIONS and meant.rank > 0
        if (
            meant
            and guessed
            and (_holds_units(frame, n) or (meant.rank >= DERIVED and _is_text(frame.cells[n])))
        ):
            found[n] = None
    frame = _without_summaries(name, grid.place, frame, found)
    aliases: list[int] = []
    if len(KEYS[name]) == 1:
        aliases = _choose_key(KEYS[name][0], grid.place, frame, found)
    chosen = dict(sorted(headers.choose(name, grid.place, found).items(), key=lambda at: at[1]))
    headings = {field: meant.heading for field, n in chosen.items() if (meant := found[n])}
    spare = [
        n
        for n, meant in found.items()
        if n not in chosen.values() and (not meant or meant.name in headers.allowed(name))
    ]
    units = _columns_of_units(grid.place, frame, chosen, headings, spare)
    unused = {str(frame.header[n]): frame.cells[n] for n in spare}
    headers.report(name, grid.place, headings, unused)
    if len(KEYS[name]) > 1:
        unknown = {frame.header[n]: frame.cells[n] for n in spare if not found[n]}
        _refuse_lost_keys(name, grid.place, chosen, unknown, names)
    headings = under_titles(headings, [*frame.titles, grid.title], grid.place, unused)

    def where(n: int) -> str:
        return f"{grid.place}, row {frame.numbers[n]}"

    def column(field: str, position: int) -> InputColumn:
        heading = headings[field]
        label = printable(heading.text or "first column")
        each = None
        if field in units:
            known = {unit: unit.over(heading.unit) for unit in set(units[field])}
            each = [known[unit] for unit in units[field]]
        return InputColumn(frame.cells[position], lambda n: f"{where(n)}, {label}", heading, each)

    return InputTable(
        name,
        grid.place,
        len(frame.numbers),
        {field: column(field, position) for field, position in chosen.items()},
        where,
        sheet=True,
        point=grid.point,
        delimited=grid.delimited,
        aliases=tuple(frame.cells[n] for n in aliases),
        unused=tuple(unused),
    )


def _is_text(cells: Sequence[Any]) -> bool:
    return not any(cell is not None and re.search(r"\d|^#|^none$", str(cell)) for cell in cells)


def _holds_units(frame: Frame, n: int) -> bool:
    """Whether a column gives units: as its header says, or as every cell plainly does."""
    cells = frame.cells[n]
    distinct = set(cells) - {None}
    if len(distinct) > _MOST_UNITS or any(map(is_figure, distinct)):
        return False
    units = list(map(bare_unit, distinct))
    billed = is_one_of(frame.header[n], _BILLING) and _COST.search(folded(str(frame.header[n - 1])))
    if billed or _UNITS.search(folded(str(frame.header[n]))):
        return any(units) and 2 * sum(map(bool, units)) >= len(distinct)
    return bool(units) and all(
        unit and ((unit.scale and unit.currency) or _PLAINLY.search(unit.text)) for unit in units
    )


def _without_summaries(
    name: str, place: str, frame: Frame, found: Mapping[int, Meaning | None]
) -> Frame:
    if len(KEYS[name]) > 1:
        return frame  # There, a label that is no known name gives a total away.
    fields = {m.name: frame.cells[n] for n, m in found.items() if m and m.name in SPECS}
    keys = [n for n, m in found.items() if m and m.name == KEYS[name][0]]
    keys.sort(key=lambda n: (found[n] or (0, 0))[1])
    others = [n for n in range(len(frame.cells)) if not ((m := found.get(n)) and m.name != SKIP)]
    labels = [frame.cells[n] for n in (*keys, *others)]
    dropped = summary_rows(
        labels, fields, KEYS[name][0], lambda n: f"{place}, row {frame.numbers[n]}"
    )
    if not dropped:
        return frame
    kept = [n for n in range(len(frame.numbers)) if n not in dropped]
    cells: list[Sequence[Any]] = [[column[n] for n in kept] for column in frame.cells]
    return replace(frame, numbers=[frame.numbers[n] for n in kept], cells=cells)


def _choose_key(key: str, place: str, frame: Frame, found: dict[int, Meaning | None]) -> list[int]:
    """Prefer a key whose values are distinct. Return the other columns that name the rows."""

    def distinct(n: int) -> bool:
        return None not in frame.cells[n] and len(set(frame.cells[n])) == len(frame.numbers)

    def worded(n: int) -> bool:
        return not any(map(is_number, frame.cells[n]))

    ranked = sorted((m.rank, n, m) for n, m in found.items() if m and m.name == key)
    unknown = [n for n, meant in found.items() if not meant and distinct(n) and worded(n)]
    if not ranked:
        if frame.header[0] is None and any(frame.cells[0]):
            notices.info(f"{place}: reading the first column, which has no header, as {key}")
            unknown = [0]
        for n in unknown[:1]:
            found[n] = Meaning(key, LOOSE, Heading(str(frame.header[n] or "")))
        return []
    rank, best, meant = ranked[0]
    others = [n for _, n, _ in ranked[1:] if distinct(n)]
    if not others and not distinct(best) and is_one_of(meant.heading.text, "region, market"):
        others = [n for n in unknown if not is_label(str(frame.header[n]))][:1]
    if rank >= 0 and others and not distinct(best):
        group = is_one_of(meant.heading.text, _GROUPS) and worded(others[0])
        if group or rank >= LOOSE or not _are_order_lines(key, best, frame, found):
            best = others[0]
            found[best] = Meaning(key, -1, Heading(str(frame.header[best])))
    return [n for n in others if n != best and worded(n)]


def _are_order_lines(key: str, at: int, frame: Frame, found: Mapping[int, Meaning | None]) -> bool:
    """Whether the rows that share a name may be of one place, so that none is a place itself."""
    places = [frame.cells[n] for n, m in found.items() if m and m.name in COORDINATES]
    if key != "zone" or None in frame.cells[at]:
        return False
    if not places:
        return not is_one_of(frame.header[at], "region, market")
    return len(set(zip(frame.cells[at], *places, strict=True))) == len(set(frame.cells[at]))


def _columns_of_units(
    place: str,
    frame: Frame,
    chosen: Mapping[str, int],
    headings: Mapping[str, Heading],
    spare: list[int],
) -> dict[str, list[Unit]]:
    """Each row's unit, for the fields that a column of units speaks of. It leaves `spare`."""
    found: dict[str, list[Unit]] = {}
    for n in list(spare):
        header, cells = str(frame.header[n]), frame.cells[n]
        if not _holds_units(frame, n) or _NO_UNITS.search(folded(header)):
            continue
        lead = "per " * bool(re.search(r"\bper\b|period|basis", folded(header)))
        units = {cell: _unit_of(cell, lead) for cell in set(cells) - {None}}
        sample = next(units[cell] for cell in cells if units.get(cell))
        fields, named = spoken_of(header, sample, headings)
        if not fields:
            continue
        if not named and replace(sample, currency=""):
            fields = [min(fields, key=lambda field: abs(chosen[field] + 0.5 - n))]
        if unknown := [row for row, c in enumerate(cells) if c is not None and not units[c]]:
            raise InputError(
                f"{place}, row {frame.numbers[unknown[0]]}, {printable(header)}: "
                f"{quoted(cells[unknown[0]])} is no known unit; correct it, or leave the column "
                f"out with {column_flag(header)}"
            )
        if sample.scale and None in cells and not _UNITS.search(folded(header)):
            warn(f"{place}, {quoted(header)}: {quoted(sample.text)} is applied to its row alone")
        for field in fields:
            own = found.get(field, [unit_in(headings[field].text)] * len(cells))
            pairs = list(zip(cells, own, strict=True))
            joined = {(c, unit): units.get(c, NO_UNIT).beside(unit) for c, unit in set(pairs)}
            found[field] = [joined[pair] for pair in pairs]
        notices.info(f"{place}: reading {quoted(header)} as the unit of {' and '.join(fields)}")
        spare.remove(n)
    return {field: units for field, units in found.items() if field in DIMENSIONS}


def _unit_of(cell: Any, lead: str) -> Unit:
    unit = bare_unit(str(cell))
    return (
        replace(unit_in(f"{lead}{cell}"), text=str(cell))
        if lead and unit and not (unit.period or unit.per)
        else unit
    )


def _refuse_lost_keys(
    name: str,
    place: str,
    chosen: Mapping[str, int],
    unused: Mapping[Any, Sequence[Any]],
    names: Mapping[str, Names],
) -> None:
    """A key left out means "for all", so one that merely went unrecognised must not pass."""
    absent = [key for key in KEYS[name] if key not in chosen and names[key].place]
    for key, (header, cells) in itertools.product(absent, unused.items()):
        given = set(cells) - {None}
        if 2 * sum(names[key].find(cell, sheet=True) >= 0 for cell in given) > len(given):
            message = (
                f"{place}, {quoted(header)}: this column seems to name {key}s; say so with "
                f"{column_flag(header, key)}, or leave it out with {column_flag(header)}"
            )
            raise InputError(Fault(message, "--column", f"{header}={key}"))
    ends = [key for key in absent if key != "product"]
    if name in LANE_COSTS and ends and unused and not set(chosen) & set(SPECS):
        known = names[ends[0]]
        raise InputError(
            f"{place}: it has no column for {ends[0]}, and is no matrix, as "
            f"{quoted(next(iter(unused)))} is not among the {ends[0]}s of {known.place} (such as "
            f'{quoted(known.names[0])}); name the right column with --column "HEADER={ends[0]}"'
        )
