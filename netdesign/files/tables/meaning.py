"""What one header means: as a known name, or else by its words and its unit."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from netdesign.files.tables import schema
from netdesign.files.tables.dimensions import DIMENSIONS
from netdesign.files.tables.schema import CAPACITIES, LANE_COSTS, SPECS
from netdesign.files.tables.table import Heading
from netdesign.files.tables.units import Unit, folded, split_unit
from netdesign.files.tables.vocabulary import LOOSE, is_one_of, meanings, plain, stems

#: Ranks: of a header that is known once its unit is set apart, and of one that lacks a period.
DERIVED, _TIMELESS = 10 * LOOSE, 100 * LOOSE

_SPREAD = "std, std dev, stdev, standard deviation, ecart type"
#: Words that change nothing of what a column holds.
_IDLE = re.compile(
    r"(fy)?(19|20)\d\d|fy|est|estim\w+|forecast|expected|planned|prevu\w*|prevision\w*|approx|"
    r"avg|average|mean|moyen(ne)?s?|total|totale|ht|decimal|wgs|84|the|la|le|"
    r"coord\w*|gps"
)
_CAPACITY = re.compile(r"(?:\w*capaci[dt]\w*|capa?c?|capcity|capacty|kapazitat)")
_MOST = re.compile(r"max|maxi|maxim\w+|limit\w*|plafond\w*|ceiling|upper|ub|cap|quota")
_FLOW = re.compile(
    r"throughput|thruput|debit|output|flow|flux|vol|volume|tonnage|quantit\w+|qty|supply|offre|production|"
    r"shipping|shipment|shipped|outbound|expedition|handling|traitement|processing|demande?|"
    r"available|disponible|bound"
)
_OWNER = re.compile(
    r"site|warehouse|wh|dc|depot|facility|entrepot|plant|usine|supplier|fournisseur"
)
_OTHER_LIMIT = re.compile(
    r"min|mini|minim\w+|moq|seuil|threshold|constraint|contrainte|restriction|budget|"
    r"throughput|thruput|debit|borne|bound|radius|rayon|plancher|capped|saturation|contenance|"
    r"headroom|allowed|permitted|autorisee?|capabil\w+|(q|v|vol|qte|qty)max\w*"
)
#: These speak of a limit where they head the numbers of sites or suppliers.
_ROOM = re.compile(r"supply|offre|available|storage|stockage|positions?|slots?|emplacements?")
_BRACKET = re.compile(r"([^(\[]+?) *[(\[](.*)[)\]]")
#: Limits that have no bearing on a network.
_BESIDE_THE_POINT = re.compile(r"credit|height|hauteur|temperature|speed|vitesse|available from")
_PRICED = re.compile(r"cost|cout|price|prix|frais|\brate|\bfee|tarif|[$€£]")
_PHRASES = re.compile(
    r"\b(at (most|least)|up to|no more than|not (to )?exceed|au (plus|moins)|can (handle|ship))\b"
)
_HEMISPHERE = re.compile(
    r"(lat|lon)\w*[ (°]+(?:deg\w* )?(?:(n|north|nord|e|east|est)|(s|south|sud|w|west|o|ouest))\)?"
)
#: In brackets, this says what an amount includes, and is no unit.
_REMARK = re.compile(r"(?:(?:incl|excl|hors|dont)\D*|\D+\+\D+|ttc|net|all.in)")


class Meaning(NamedTuple):
    """A key or field. `rank` is -1 if the user said so, 0 if exact, and more for a guess."""

    name: str
    rank: int
    heading: Heading


@lru_cache(maxsize=16384)
def meaning_of(table: str, header: str, beside: Unit, zones_are_sites: bool) -> Meaning | None:
    """What a header stands for in a table."""
    allowed = schema.allowed(table, zones_are_sites)
    words, unit = split_unit(header)
    unit = unit.beside(beside)
    name, rank = meanings(table).get(plain(header), ("", -1))
    if not name and (axis := hemisphere(header)[0]) in allowed:
        return Meaning(axis, DERIVED, Heading(header))
    if name and name not in SPECS:
        return Meaning(name, rank, Heading(header))
    words = tuple(word for word in words if not _IDLE.fullmatch(word))
    if unit.percent:  # As in "Holding cost (% of value)".
        words = tuple(word for word in words if word not in ("value", "valeur", "price", "prix"))
    if rank and name not in allowed:
        name, rank = _by_words(table, words, unit, allowed)
    if not name and (bracket := _BRACKET.fullmatch(header)):  # As in "Fixed cost (zł)".
        known = meaning_of(table, bracket[1], beside, zones_are_sites)
        if (
            known
            and known.name in allowed
            and known.name in DIMENSIONS
            and known.name not in CAPACITIES
        ):
            if _REMARK.fullmatch(folded(bracket[2])) and unit == known.heading.unit:
                heading = replace(known.heading, text=header, unit=unit)
                return Meaning(known.name, DERIVED + known.rank, heading)
            name, rank = known.name, _TIMELESS + DERIVED + known.rank
            unit = replace(unit, unknown=bracket[2])
    if name in LANE_COSTS.values() and not unit.per and "total" in folded(header):
        return None  # It may be the cost of all that the lane carries.
    if header != name:
        name = _by_unit(table, name, words, unit)
    if rank and name not in allowed:
        return None
    timeless = not (unit.period or unit.unknown) and (
        rank >= _TIMELESS
        or (name in CAPACITIES and header.casefold() != name)
        or (name == "demand_std" and (rank >= DERIVED or is_one_of(header, _SPREAD)))
    )
    return Meaning(name, rank, Heading(header, unit, timeless=timeless))


def hemisphere(header: str) -> tuple[str, str]:
    """The coordinate of a header that names a hemisphere, and "S" or "W" if that is negative.

    >>> hemisphere("Longitude (°W)"), hemisphere("Latitude nord")
    (('lon', 'W'), ('lat', ''))
    """
    found = _HEMISPHERE.fullmatch(folded(header))
    return (found[1], found[3][0].upper() if found[3] else "") if found else ("", "")


def _by_words(
    table: str, words: tuple[str, ...], unit: Unit, allowed: tuple[str, ...]
) -> tuple[str, int]:
    if _is_capacity(words, unit):
        owned = table == "suppliers" or {"supplier", "fournisseur"} & set(words)
        if table in ("sites", "suppliers") and unit.period not in ("", "day"):
            return "annual_capacity", DERIVED
        kept = table in ("sites", "suppliers", "zones", "settings")
        return ("supplier_capacity" if owned else "site_capacity") * kept, DERIVED + 1
    stem = plain(" ".join(words))
    if not words and unit.measure and unit.period and table in ("zones", "demand"):
        stem = "quantity"
    elif not words and table in LANE_COSTS:
        stem = "cost" if unit.currency else "distance" if unit.length else ""
    for offset, known in enumerate((meanings(table), stems(table)), 1):
        name, rank = known.get(stem, ("", -1))
        if name == "demand_mean" and offset > 1:
            yearly = unit.period not in ("", "day")
            return "annual_demand" if yearly else name, rank + (
                DERIVED if unit.period else _TIMELESS
            )
        if name in SPECS and name in allowed:
            return name, offset * DERIVED + rank
    return "", -1


def _by_unit(table: str, name: str, words: tuple[str, ...], unit: Unit) -> str:
    """The field of a cost that only its unit tells from the others."""
    per = unit.per or unit.measure
    if name == "fixed_cost" and per and is_one_of(" ".join(words), "cost, cout, operating cost"):
        return (
            "order_cost" if per == "order" else "holding_cost" if unit.period else "handling_cost"
        )
    if name in LANE_COSTS.values() and unit.per_length and table not in LANE_COSTS:
        return name.replace("cost", "rate")
    return name


def _is_capacity(words: tuple[str, ...], unit: Unit) -> bool:
    """Whether the words say, and say no more than, the most that may pass through."""
    kinds = (_CAPACITY, _MOST, _FLOW, _OWNER)
    found = [
        {kind for kind in kinds if kind.fullmatch(word) or kind.fullmatch(word.removesuffix("s"))}
        for word in words
        if word != "du"
    ]
    said = set().union(*found)
    flow = _FLOW in said or unit.measure or unit.period
    named = _CAPACITY in said and (words != ("cap",) or flow)
    return all(found) and not unit.percent and bool(named or (_MOST in said and flow))


def speaks_of_capacity(header: str) -> bool:
    """Whether a header has the word, in some spelling."""
    return bool(re.search("capaci[dt]|kapazit", folded(header)))


def speaks_of_limit(header: str, table: str, numbers: bool) -> bool:
    """Whether a column may hold a limit. `numbers` says that some of its cells are numbers.

    >>> [speaks_of_limit(h, "sites", True) for h in ("Plafond", "Drive time (min)", "Capital")]
    [True, False, False]
    """
    if speaks_of_capacity(header) or not numbers:
        return speaks_of_capacity(header)
    (words, unit), text = split_unit(header), folded(header)
    if _BESIDE_THE_POINT.search(text):
        return False
    kinds = [_CAPACITY, _MOST, _OTHER_LIMIT]
    if table in ("sites", "suppliers") and not _PRICED.search(text):
        kinds.append(_ROOM)
        if words in (("size",), ("taille",)) and unit.measure not in ("", "m²", "ft²"):
            return True
    if re.search(r"\bmin\b", text) and not re.search("time|temps|duree|duration|drive", text):
        return True
    joined = any(word.startswith("max") and _FLOW.match(word[3:]) for word in words)
    said = any(k.fullmatch(word.removesuffix("s")) for word in words for k in kinds)
    return said or joined or bool(_PHRASES.search(text))
