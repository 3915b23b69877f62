"""Decide which column is which, and say so wherever that is a guess."""

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import Any

from netdesign.files.tables import schema
from netdesign.files.tables.names import name_in
from netdesign.files.tables.problems import Problems, notices
from netdesign.files.tables.schema import KEYS, SPECS
from netdesign.files.tables.vocabulary import is_one_of, meanings, plain
from netdesign.problem.messages import quoted, suggestion

#: The meaning of a column that the user has asked to leave out.
SKIP = ""

#: So many cells tell whether a row is a header; a matrix may have thousands.
_WIDEST = 100
_DEMAND = (
    "demand, demande, volume, quantity, quantite, qty, sales, ventes, mean demand, "
    "average demand, avg demand, demande moyenne"
)
_CAPACITY = "capacity, capacite, max capacity, site capacity"
_SPREAD = "std, std dev, stdev, standard deviation, ecart type"
_OTHER_UNIT = re.compile(
    r"week|month|quarter|hour|semaine|hebdo|mois|mensuel|trimestr|heure|thousand|milli|000"
    r"|\b[km] ?([$€£]|eur|usd)|[$€£] ?[km]\b",
    re.IGNORECASE,
)
_PER = {
    "demand_mean": " (per day)",
    "outbound_cost": " (per unit)",
    "inbound_cost": " (per unit)",
    "fixed_cost": " (per year)",
    "holding_cost": " (per unit and year)",
    "demand_std": " (per day)",
    "lead_time_mean": " (days)",
}
#: A header is a near miss from this similarity on. So many unused columns are listed.
_SIMILAR, _LISTED = 0.75, 20


class Headers:
    """Reads headers, with the user's own mapping first.

    `mapping` goes from a header, or from "table:header", to a key or field. `demand_is_set` says
    that the demand does not come from any table.
    """

    def __init__(
        self,
        mapping: Mapping[str, str | None],
        problems: Problems,
        *,
        zones_are_sites: bool,
        demand_is_set: bool,
    ) -> None:
        self._problems, self._demand_is_set = problems, demand_is_set
        self._allowed = {table: schema.allowed(table, zones_are_sites) for table in KEYS}
        self._mapping: dict[str, str] = {}
        self._unmet: dict[str, str] = {}
        known = {name for names in self._allowed.values() for name in names}
        for header, field in mapping.items():
            if field and field not in known:
                problems.add(
                    f"--column {quoted(header)}: {quoted(field)} is no key or field"
                    f"{suggestion(str(field), sorted(known))}; see docs/formats.md for the list"
                )
            else:
                self._mapping[_fold(header)] = field or SKIP
                self._unmet[_fold(header)] = str(header)

    def meaning(self, table: str, cell: Any, *, use: bool = False) -> tuple[str, int] | None:
        """A header's key or field, and its rank: -1 if mapped, 0 if exact, more if guessed."""
        header = name_in(cell, sheet=True) or ""
        for given in (_fold(f"{table}:{header}"), _fold(header)):
            if self._mapping.get(given) in (SKIP, *self._allowed[table]):
                if use:
                    self._unmet.pop(given, None)
                return self._mapping[given], -1
        name, rank = meanings(table).get(plain(header), ("", -1))
        return (name, rank) if rank == 0 or name in self._allowed[table] else None

    def score(self, table: str, row: Sequence[Any]) -> int:
        """How much a row looks like the header of a table."""
        row = [cell for cell in row if cell is not None][:_WIDEST]
        found = (self.meaning(table, cell) for cell in row)
        demand = any(is_one_of(cell, _DEMAND) for cell in row)
        return len({meaning[0] for meaning in found if meaning} - {SKIP}) + demand

    def read(self, table: str, place: str, header: Sequence[Any]) -> dict[str, int]:
        """The column of each key and field."""
        found = {n: self.meaning(table, cell, use=True) for n, cell in enumerate(header)}
        ranked = sorted((m[1], n, m[0]) for n, m in found.items() if m and m[0] != SKIP)
        chosen: dict[str, int] = {}
        ranks: dict[str, int] = {}
        for rank, n, field in ranked:
            if field not in self._allowed[table]:
                self._problems.add(
                    f"{place}, {field}: it cannot stand in {table}; move it to "
                    f"{schema.home_of(field)}, or {_leave_out(f'{table}:{header[n]}')}"
                )
                found[n] = SKIP, -1
            elif field not in chosen:
                chosen[field], ranks[field] = n, rank
            elif rank == ranks[field]:
                self._problems.add(
                    f"{place}: {quoted(header[chosen[field]])} and {quoted(header[n])} both mean "
                    f"{field}; rename or delete one"
                )
        self._refuse_doubts(place, {f: header[n] for f, n in chosen.items() if ranks[f] >= 0})
        if guesses := [
            f"{quoted(header[n])} as {field}{_PER.get(field, '')}"
            for field, n in sorted(chosen.items(), key=lambda item: item[1])
            if ranks[field] >= 0 and header[n] != field
        ]:
            notices.info(f"{place}: reading {', '.join(guesses)}")
        unused = [
            cell
            for n, cell in enumerate(header)
            if cell is not None and n not in chosen.values() and found[n] != (SKIP, -1)
        ]
        self._report_unused(table, place, unused, chosen)
        if table in ("zones", "demand") and not self._has_demand(chosen):
            # Such a column has been refused. Taking it has its cells checked in the same run.
            for n in (n for n, cell in enumerate(header) if cell in unused):
                if is_one_of(header[n], _DEMAND):
                    chosen.setdefault("demand_mean", n)
        return chosen

    def _has_demand(self, chosen: Mapping[str, int]) -> bool:
        return self._demand_is_set or "demand_mean" in chosen or "annual_demand" in chosen

    def _refuse_doubts(self, place: str, guessed: Mapping[str, Any]) -> None:
        """Ask for the mapping of headers that name a field, and perhaps in another unit."""
        for field, cell in guessed.items():
            if field in SPECS and SPECS[field].high != 1 and "%" in str(cell):
                doubt = f"{field} is an amount, not a percentage; convert the column"
            elif "annual_demand" in guessed and is_one_of(cell, _SPREAD):
                doubt = "this may be per day or per year; make it that of one day's demand"
            else:
                continue
            self._problems.add(
                f"{place}, {quoted(cell)}: {doubt}, and name it {field} or give "
                f"--column {quoted(f'{cell}={field}')}"
            )

    def _report_unused(
        self, table: str, place: str, unused: Sequence[Any], chosen: Mapping[str, int]
    ) -> None:
        has_demand = self._has_demand(chosen)
        free = [field for field in self._allowed[table] if field not in chosen]
        listed = []
        for cell in unused:
            if is_one_of(cell, _DEMAND) and table in ("zones", "demand") and not has_demand:
                self._problems.add(
                    f"{place}, {quoted(cell)}: this may be demand per day or per year; say which, "
                    f"with --column {quoted(f'{cell}=demand_mean')} (per day) or "
                    f"--column {quoted(f'{cell}=annual_demand')}"
                )
            elif is_one_of(cell, _CAPACITY):
                self._problems.add(
                    f"{place}, {quoted(cell)}: capacities are not supported; to design without "
                    f"them, {_leave_out(cell)}"
                )
            else:
                listed.append(cell)
        if listed:
            more = f" and {len(listed) - _LISTED:,} more" if listed[_LISTED:] else ""
            shown = ", ".join(
                quoted(cell) + _near_miss(table, cell, free) for cell in listed[:_LISTED]
            )
            notices.warning(f"{place}: columns not used: {shown}{more}")

    def refuse_unmet(self) -> None:
        """Report each mapping that fitted no column."""
        for given, header in self._unmet.items():
            table = f" that may hold {self._mapping[given]}" if self._mapping[given] else ""
            self._problems.add(
                f"--column {quoted(header)}: no CSV file, sheet or DataFrame{table} has this "
                "column; check its spelling"
            )


def _near_miss(table: str, cell: Any, free: Sequence[str]) -> str:
    """Suggest the field whose name, or one of whose other names, is close to a header."""
    word = plain(str(cell))
    forms = {form: name for form, (name, _) in meanings(table).items() if name in free}
    forms = {form: name for form, name in forms.items() if name in SPECS or form == name}
    close = [form for form in forms if len(form) > 4 and word.startswith(form)]
    close = sorted(close, key=len)[::-1] or difflib.get_close_matches(word, forms, 1, _SIMILAR)
    if not close:
        return ""
    field = forms[close[0]]
    if _OTHER_UNIT.search(str(cell)):  # Merely to rename it would be to misread it.
        return f" (in another unit than {field}{_PER.get(field, '')}: convert it first)"
    return f' (did you mean "{field}"?)'


def _leave_out(header: object) -> str:
    return f"leave it out with --column {quoted(f'{header}=')}"


def _fold(header: object) -> str:
    return "".join((name_in(header, sheet=True) or "").casefold().split())
