"""Decide which column is which, and say so wherever that is a guess."""

import difflib
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from netdesign.files.tables import schema
from netdesign.files.tables.dimensions import DIMENSIONS, Basis, Doubt, factor
from netdesign.files.tables.meaning import DERIVED, Meaning, meaning_of, speaks_of_limit
from netdesign.files.tables.names import name_in
from netdesign.files.tables.numbers import is_number
from netdesign.files.tables.problems import Fault, Problems, column_flag, notices, warn
from netdesign.files.tables.schema import CAPACITIES, KEYS, LANE_COSTS, SPECS
from netdesign.files.tables.table import Heading
from netdesign.files.tables.units import NO_UNIT, Unit, split_unit, unit_in
from netdesign.files.tables.vocabulary import is_label, meanings, plain
from netdesign.problem.messages import quoted, suggestion

#: The meaning of a column that the user has asked to leave out.
SKIP = ""

#: So many cells tell whether a row is a header; a matrix may have thousands.
_WIDEST = 100
#: A header is a near miss from this similarity on. So many unused columns are listed.
_SIMILAR, _LISTED = 0.75, 20


class Headers:
    """Reads headers, with the user's own mapping first.

    `mapping` goes from a header, or from "table:header", to a key or field, which may be followed
    by a factor, as in "lead_time_mean*7". `overridden` names the fields that are set for all.
    """

    def __init__(
        self, mapping: Mapping[str, str | None], overridden: Collection[str], problems: Problems
    ) -> None:
        self._problems = problems
        self.overridden = {schema.target("settings", field) for field in overridden}
        #: Until the tables are known, that of zones may hold the fields of sites.
        self.zones_are_sites = True
        self._mapping: dict[str, tuple[str, float]] = {}
        self._unmet: dict[str, str] = {}
        known = {name for table in KEYS for name in schema.allowed(table)}
        for header, given in mapping.items():
            field, star, times = (part.strip() for part in str(given or SKIP).partition("*"))
            if given and field not in known:
                problems.add(
                    f"--column {quoted(header)}: {quoted(field)} is no key or field"
                    f"{suggestion(field, sorted(known))}; see docs/formats.md for the list"
                )
            elif star and not (field in DIMENSIONS and _factor(times)):
                problems.add(
                    f"--column {quoted(header)}: {quoted(given)} is not allowed; give a cost, "
                    "quantity, distance or time, and a factor above 0, as in lead_time_mean*7"
                )
            else:
                self._mapping[_fold(header)] = field, _factor(times)
                self._unmet[_fold(header)] = str(header)

    @property
    def maps(self) -> bool:
        """Whether the user has mapped any header."""
        return bool(self._mapping)

    def allowed(self, table: str) -> tuple[str, ...]:
        """The keys and fields that a table may hold."""
        return schema.allowed(table, self.zones_are_sites)

    def meaning(
        self, table: str, cell: Any, *, use: bool = False, beside: Unit = NO_UNIT
    ) -> Meaning | None:
        """What a header stands for. `beside` is a unit that the next row or column gives it."""
        header = name_in(cell, sheet=True) or ""
        for given in (_fold(f"{table}:{header}"), _fold(header)) if self._mapping else ():
            if given in self._mapping and self._mapping[given][0] in (SKIP, *self.allowed(table)):
                if use:
                    self._unmet.pop(given, None)
                name, times = self._mapping[given]
                words, unit = split_unit(header)
                figures = [word for word in words if re.fullmatch(r"10+s?|\d+[, ]000s?", word)]
                unit = replace(unit.beside(beside), unknown=" ".join(figures))
                return Meaning(name, -1, Heading(header, unit, mapped=True, factor=times))
        if header.replace(".", "").isdecimal():
            return None
        return meaning_of(table, header, beside, self.zones_are_sites)

    def ranks(self, table: str, row: Sequence[Any]) -> dict[str, int]:
        """The best rank of each key and field that a row would head."""
        cells = [cell for cell in row if cell is not None][:_WIDEST]
        found = filter(None, (self.meaning(table, cell) for cell in cells))
        return {m.name: m.rank for m in sorted(found, key=lambda m: -m.rank) if m.name != SKIP}

    def score(self, table: str, row: Sequence[Any]) -> int:
        """How much a row looks like the header of a table."""
        return len(self.ranks(table, row))

    def choose(self, table: str, place: str, found: Mapping[int, Meaning | None]) -> dict[str, int]:
        """The column of each key and field, given the meaning of each."""
        chosen: dict[str, tuple[int, Meaning]] = {}
        meant = [(n, m) for n, m in found.items() if m and m.name != SKIP]
        for n, meaning in sorted(meant, key=lambda entry: entry[1].rank):
            field, header = meaning.name, meaning.heading.text
            if field not in self.allowed(table):
                message = (
                    f"{place}, {field}: it cannot stand in {table}; move it to "
                    f"{schema.home_of(field)}, or leave it out with "
                    f"{column_flag(f'{table}:{header}')}"
                )
                self._problems.add(Fault(message, "--column", f"{table}:{header}="))
            elif field in chosen and meaning.rank == chosen[field][1].rank:
                self._problems.add(
                    f"{place}: {quoted(chosen[field][1].heading.text)} and {quoted(header)} both "
                    f"mean {field}; rename or delete one"
                )
            elif field not in chosen and not self._is_spare(table, meaning, chosen):
                chosen[field] = n, meaning
        return {field: n for field, (n, _) in chosen.items()}

    def _is_spare(self, table: str, meaning: Meaning, chosen: Collection[str]) -> bool:
        """Whether a guess gives what a surer column or the user gives already."""
        if meaning.rank < DERIVED:
            return False
        filled = {schema.target(table, field) for field in chosen}
        if meaning.name not in CAPACITIES:
            filled |= self.overridden
        unit = meaning.heading.unit
        if "distance" in chosen and (unit.period or unit.per in ("trip", "truck")):
            filled.add(LANE_COSTS[table])
        return schema.target(table, meaning.name) in filled

    def report(
        self,
        table: str,
        place: str,
        chosen: Mapping[str, Heading],
        unused: Mapping[str, Sequence[Any]],
    ) -> None:
        """Say how the columns were read. One that may hold a limit must not go unused."""
        if guesses := [
            f"{quoted(heading.text)} as {field}{_per(field)}"
            for field, heading in chosen.items()
            if not heading.mapped and heading.text not in ("", field)
        ]:
            notices.info(f"{place}: reading {', '.join(guesses)}")
        free = [field for field in self.allowed(table) if field not in chosen]
        doubtful, idle = list[str](), list[str]()
        for header, cells in unused.items():
            numbers = any(map(is_number, cells))
            filled = any(cell is not None for cell in cells)
            texts = [cell for cell in dict.fromkeys(cells[:_WIDEST]) if isinstance(cell, str)]
            amounts = numbers or any(is_number(word) for text in texts for word in text.split())
            if note := next((t for t in texts if not numbers and _states_scale(t)), None):
                warn(f"{place}: {quoted(note)} is not applied; state units in the headers")
            if filled and speaks_of_limit(header, table, amounts):
                self.refuse_limit(table, f"{place}, {quoted(header)}", header)
            elif filled and (hint := _near_miss(table, header, free)):
                doubtful.append(quoted(header) + hint)
            else:
                (doubtful if numbers and not is_label(header) else idle).append(quoted(header))
        for say, listed in (warn, doubtful), (notices.info, idle):
            if listed:
                more = f" and {len(listed) - _LISTED:,} more" if listed[_LISTED:] else ""
                say(f"{place}: columns not used: {', '.join(listed[:_LISTED])}{more}")

    def refuse_limit(self, table: str, place: str, header: str) -> None:
        """Report a limit that cannot be read."""
        cure = "give capacities in sites or suppliers, and max_distance or max_sites in settings"
        if table in ("sites", "suppliers") or (table == "zones" and self.zones_are_sites):
            daily = "supplier_capacity" if table == "suppliers" else "site_capacity"
            cure = f"if it is the most that passes through, give {column_flag(header, daily)}"
            if not unit_in(header).period:
                cure += " (per day)"
                cure += f" or {column_flag(header, 'annual_capacity')}" * (table != "zones")
        message = (
            f"{place}: this may be a limit, and is not one that is read here; {cure}, or leave "
            f"it out with {column_flag(header)}"
        )
        self._problems.add(Fault(message, "--column", f"{header}=<FIELD, or nothing>"))

    def refuse_unmet(self) -> None:
        """Report each mapping that fitted no column."""
        for given, header in self._unmet.items():
            field = self._mapping[given][0]
            self._problems.add(
                f"--column {quoted(header)}: no CSV file, sheet or DataFrame"
                f"{field and f' that may hold {field}'} has this column; check its spelling"
            )


def _states_scale(remark: str) -> bool:
    """Whether a remark has a unit such as "in thousands", and no amount of its own."""
    return bool(unit_in(remark, prose=True).scale) and not re.search("[2-9]|1(?![, ]?000)", remark)


def _factor(text: str) -> float:
    """A number above 0, which may be written as 1/24, or else 0."""
    above, _, below = text.partition("/")
    try:
        number = float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        return 0
    return number if 0 < number < math.inf else 0


def _per(field: str) -> str:
    words = field in DIMENSIONS and DIMENSIONS[field].words
    return f" ({words})" if words else ""


def _near_miss(table: str, header: str, free: Sequence[str]) -> str:
    """Suggest the field whose name, or one of whose other names, is close to a header."""
    words, unit = split_unit(header)
    forms = {form: name for form, (name, _) in meanings(table).items() if name in free}
    forms = {form: name for form, name in forms.items() if name in SPECS or form == name}
    for word in plain(header), plain(" ".join(words)):
        close = [form for form in forms if len(form) > 4 and word.startswith(form)]
        close = sorted(close, key=len)[::-1] or difflib.get_close_matches(word, forms, 1, _SIMILAR)
        if not close:
            continue
        field = forms[close[0]]
        if field not in DIMENSIONS and (unit.duration or unit.currency or unit.period):
            return ""
        try:
            factor(field, unit, Basis())
        except Doubt as doubt:
            return f" ({doubt.reason}: convert it first)" if word.startswith(close[0]) else ""
        if unit or len(word) > len(close[0]) + 2:  # A new name would lose what the rest says.
            return f" (if it is {field}{_per(field)}, give {column_flag(header, field)})"
        return f' (did you mean "{field}"?)'
    return ""


def _fold(header: object) -> str:
    return "".join((name_in(header, sheet=True) or "").casefold().split())
