"""What a matrix's top left cell and its titles say: which way round it is, and what it holds."""

import re
from collections.abc import Sequence
from dataclasses import replace

from netdesign.files.tables.headers import SKIP, Headers
from netdesign.files.tables.problems import Fault, warn
from netdesign.files.tables.schema import DEMANDS, KEYS, LANE_COSTS, SPECS, allowed
from netdesign.files.tables.settings import misplaced
from netdesign.files.tables.table import Heading
from netdesign.files.tables.units import NO_UNIT, folded, unit_in
from netdesign.files.tables.vocabulary import LOOSE, meanings, plain
from netdesign.problem.errors import InputError
from netdesign.problem.messages import quoted

_DISTANCE = re.compile(r"dist(ance|(?![a-z]))|mileage|kilometrage")
_COST = re.compile(r"cost|cout|price|prix|tarif|freight|\brates?\b|\bfrais\b")
_NEITHER = re.compile(
    r"\b(times?|temps|durations?|durees?|minutes?|hours?|heures?|days|jours|transit|co2e?|emissions?|flows?|flux|"
    r"delais?|scores?|capacit\w+|max(imum)?|limit\w*)\b"
)
_QUANTITY = re.compile(r"volume|quantit|shipped|tonnage")
_DOWN = re.compile(r"rows?|lignes?|down|[↓⇩▼]")
_ACROSS = re.compile(r"col(umn|onne)?s?|across|[→⇨►]")
_ENDS = {"de": 0, "depuis": 0, "a": 1}


def is_priced(text: str) -> bool | None:
    """Whether a text speaks of costs or of distances. None if of neither, or of both."""
    words, unit = folded(text), unit_in(text, prose=True)
    distance = bool(_DISTANCE.search(words) or unit.length)
    cost = bool(_COST.search(words) or unit.currency)
    if cost and (unit.per_length or not distance):
        return True
    return False if distance and not cost else None


def rows_by_corner(table: str, text: str) -> str | None:
    """The key that a corner gives the rows: the one that it marks so, or else names first.

    >>> [rows_by_corner("outbound", t) for t in ("To \\\\ From", "Client → Dépôt ↓", "Cost")]
    ['zone', 'site', None]
    """
    ends, tokens = KEYS[table][:2], re.findall(r"[^\W_]+|[↓⇩▼→⇨►]", _arrows(folded(text)))
    known = {n: meanings(table).get(plain(token), ("", 0)) for n, token in enumerate(tokens)}
    keys = {n: name for n, (name, rank) in known.items() if name in ends and rank < LOOSE}
    if len(set(keys.values())) < 2:  # "From" and "to" count only where nouns do not settle it.
        keys |= {n: name for n, (name, _) in known.items() if name in ends}
        if len(tokens) == 2 and table in LANE_COSTS:
            keys |= {n: ends[_ENDS[token]] for n, token in enumerate(tokens) if token in _ENDS}
    order = list(dict.fromkeys(keys[n] for n in sorted(keys)))
    marks = {
        n: bool(_DOWN.fullmatch(token))
        for n, token in enumerate(tokens)
        if _DOWN.fullmatch(token) or _ACROSS.fullmatch(token)
    }
    if len(order) == 2 and [tokens[n] for n in marks if min(keys) < n < max(keys)] == ["→"] * len(
        marks
    ):
        return order[0]  # A lone arrow between the two is the way that the goods go.
    if not order or not marks:
        return order[0] if order else None
    mark, down = next(iter(marks.items()))
    key = order[0] if len(marks) > 1 else keys[min(keys, key=lambda n: (abs(n - mark), n))]
    return key if down else ends[key == ends[0]]


def _arrows(text: str) -> str:
    return re.sub(r"[-=]*>+", "→", text)


def content(
    table: str, place: str, texts: Sequence[str], headers: Headers, has_rate: bool
) -> tuple[str, Heading]:
    """The field in the cells: as the corner says, else the table's name or a title, else costs."""
    corner = texts[0]
    meant = headers.meaning(table, corner)
    if meant and meant.name in SPECS:
        if meant.name not in allowed(table):
            raise InputError(f"{place}: {misplaced(meant.name, table, ())}")
        field, heading = meant.name, meant.heading
        if not re.search(r"\d", heading.unit.unknown):  # "Cost (by road)" is a remark.
            heading = replace(heading, unit=replace(heading.unit, unknown=""))
    else:
        field, heading = _by_titles(table, place, texts, headers, has_rate), Heading(corner)
        heading = replace(heading, unit=unit_in(corner) if not meant else NO_UNIT)
    totals = (text for text in texts if re.search(r"total cost|couts? tota", folded(text)))
    if field in LANE_COSTS.values() and (text := next(totals, "")) and not unit_in(text).per:
        warn(f"{place}: {quoted(text)} is read as a cost per unit; check it")
    for text in texts[1:]:
        said = headers.meaning(table, text, use=True)
        if said and said.name == field and said.heading.mapped:
            return field, said.heading
    return field, heading


def _by_titles(table: str, place: str, texts: Sequence[str], headers: Headers, rate: bool) -> str:
    said = [m for text in texts[1:] if (m := headers.meaning(table, text)) and m.name != SKIP]
    if mapped := [m.name for m in said if m.heading.mapped and m.name in SPECS]:
        return mapped[0]
    if table == "demand":
        if dated := [m.name for m in said if m.name in DEMANDS and not m.heading.timeless]:
            return dated[0]
        if any(unit_in(text, prose=True).period for text in texts):
            return "demand_mean"
        raise InputError(
            f"{place}: this matrix may hold demand per day or per year; write "
            '"demand_mean" (per day) or "annual_demand" in its top left cell'
        )
    told = any(is_priced(text) is not None for text in (texts[0], *texts[2:]))
    for n, text in enumerate(() if told else texts):
        words = folded(text)
        other = _NEITHER.search(words) and not re.search(r"\d+ ?(day|jour|hour|h\b|:)", words)
        if (other or (not n and _QUANTITY.search(words))) and is_priced(text) is None:
            message = (
                f"{place}: {quoted(text)} speaks of no cost or distance; give a matrix of one of "
                f'those, with "{LANE_COSTS[table]}" or "distance" in its top left cell'
            )
            raise InputError(Fault(message, "--column", f"{text}=<FIELD>*FACTOR"))
    for text in texts:
        if (priced := is_priced(text)) is not None:
            return LANE_COSTS[table] if priced else "distance"
    if rate:
        prefix = "inbound_" * (table == "inbound")
        raise InputError(
            f"{place}: this matrix may hold costs or distances, as {table}_rate is given; "
            f'write {quoted(LANE_COSTS[table])} or "distance" in its top left cell, or pass it as '
            f"--table {prefix}costs=FILE or --table {prefix}distances=FILE"
        )
    return LANE_COSTS[table]
