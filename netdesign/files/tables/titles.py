"""Which columns a title, a footnote or a column of units speaks of."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from netdesign.files.tables.dimensions import DIMENSIONS
from netdesign.files.tables.problems import warn
from netdesign.files.tables.schema import CAPACITIES, DEMANDS
from netdesign.files.tables.table import Heading
from netdesign.files.tables.units import Unit, bare_unit, folded, split_unit, unit_in
from netdesign.problem.messages import quoted

_MONEY = tuple(name for name, dimension in DIMENSIONS.items() if dimension.of == "money")
_TRANSPORT = ("outbound_cost", "inbound_cost", "outbound_rate", "inbound_rate")
_SUBJECTS = {
    r"demand|volume|quantit|sales|ventes": (*DEMANDS, "demand_std"),
    r"capacit|throughput|debit": CAPACITIES,
    r"distance|mileage": ("distance", "max_distance"),
    r"coord": ("x", "y"),
    r"lead time|delai": ("lead_time_mean", "lead_time_std"),
    r"\bfixe|\brent|loyer": ("fixed_cost",),
    r"holding|carrying|stockage|possession": ("holding_cost",),
    r"transport|freight|shipping|livraison": _TRANSPORT,
}
_COSTS = re.compile(r"\bcost|\bcout|price|prix|tarif|\brates?\b|\bfrais|montant|monetary")
_FIGURES = re.compile(r"figures|amounts|values|chiffres|valeurs|^(periode?|basis) ?:")
_ALL = re.compile(r"\b(all|tou(te)?s)\b")
_CLAUSES = re.compile(r"[;\n]|(?<!:)(?<!\b[KM])[,.] (?=\D)")


def spoken_of(text: str, unit: Unit, fields: Mapping[str, Heading]) -> tuple[list[str], bool]:
    """The fields that a unit may be meant for, and whether the text names its subject."""
    words = folded(text)
    named = [f for pattern, names in _SUBJECTS.items() if re.search(pattern, words) for f in names]
    if _COSTS.search(words) and not set(named) & set(_MONEY):
        named += _MONEY
    if not named:
        named = [f for f in fields if f in DIMENSIONS and _mentions(text, fields[f].text)]
    kinds = {"money", "quantity"}
    if unit.currency or unit.per or unit.per_length:
        kinds = {"money"}
    elif unit.length:
        kinds = {"length"}
    elif unit.duration:
        kinds = {"days"}
    elif unit.measure:
        kinds = {"quantity"}
    elif unit.letter:
        kinds.add("length")
    fitting = [f for f in fields if f in DIMENSIONS and DIMENSIONS[f].of in kinds]
    if unit.per and len(fitting) > 1:
        fitting = [f for f in fitting if DIMENSIONS[f].per]
    if unit.period and len(fitting) > 1:
        fitting = [f for f in fitting if DIMENSIONS[f].period]
    return [f for f in fitting if f in named or not named], bool(named)


def _mentions(text: str, header: str) -> bool:
    """Whether a text has the words of a header, its unit aside."""
    words = set(split_unit(header)[0])
    return bool(words) and words <= set(split_unit(text, prose=True)[0])


def under_titles(
    headings: Mapping[str, Heading], titles: Iterable[str], place: str, unused: Iterable[str] = ()
) -> dict[str, Heading]:
    """The headings, with what they leave open taken from the texts around their table."""
    found = dict(headings)
    for clause in (clause for title in titles for clause in _clauses(title)):
        unit = replace(unit_in(clause, prose=True), percent=False)
        if re.fullmatch(r"\w{7,}", clause) and bare_unit(clause).scale:  # A lone "Thousands".
            unit = bare_unit(clause)
        fields, named = spoken_of(clause, unit, found) if unit else ([], False)
        if not named and any(_mentions(clause, header) for header in unused):
            continue
        if unit.scale:  # "In thousands" is not said of a cost that states its own unit in full.
            fields = [f for f in fields if not (found[f].unit.currency and found[f].unit.per)]
        fields = [f for f in fields if found[f].unit.over(unit) != found[f].unit]
        if unit.period and not (named or unit.currency or unit.measure or _is_of_numbers(clause)):
            # "Monthly report" says nothing of the numbers, and "per month" may.
            for field in fields if re.search(r"\bp[ae]r\b|/", clause) else ():
                if not found[field].unit.period and unit.period != DIMENSIONS[field].period:
                    _warn_unapplied(place, clause, found[field])
            unit = replace(unit, period="")
        # One scale is seldom meant for a year's rent and for the cost of a unit alike.
        sorts = {(DIMENSIONS[f].of, DIMENSIONS[f].per) for f in fields}
        sure = len(sorts) == 1 or not unit.scale or _ALL.search(folded(clause))
        for field in fields:
            if sure or not DIMENSIONS[field].per:
                found[field] = replace(found[field], unit=found[field].unit.over(unit))
            else:
                _warn_unapplied(place, clause, found[field])
        if (unit.scale or unit.period) and not named and {("money", ""), ("quantity", "")} <= sorts:
            warn(f"{place}: {quoted(clause)} is taken to hold for costs and quantities; check it")
    return found


def _clauses(title: str) -> list[str]:
    """The parts of a title that may each state a unit."""
    found = []
    for clause in _CLAUSES.split(title):
        halves = re.split(r" (?:and|et|&) ", clause)
        apart = all(unit_in(half, prose=True) for half in halves)
        found += halves if apart else [clause]
    return found


def _is_of_numbers(clause: str) -> bool:
    """Whether a period is plainly that of the numbers: in brackets, or as in "monthly figures"."""
    return bool(_FIGURES.search(folded(clause))) or any(
        unit_in(inner).period for inner in re.findall(r"\((.*?)\)", clause)
    )


def _warn_unapplied(place: str, clause: str, heading: Heading) -> None:
    warn(
        f"{place}: {quoted(clause)} is not applied to {quoted(heading.text)}; state that "
        "column's unit in its header"
    )
