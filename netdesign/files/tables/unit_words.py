"""How units are spelled, in English and French, without case or accents."""

import re
from typing import Any


def _by_word(groups: dict[Any, str]) -> dict[str, Any]:
    return {word: value for value, words in groups.items() for word in words.split()}


SCALES = _by_word(
    {
        1e-2: "¢ cent centime pence",
        1e2: "hundred centaine",
        1e3: "k thousand thou thsd ths tsd millier mille",
        1e5: "lakh",
        1e6: "million mm mio mln mn mil mill",
        1e7: "crore",
        1e9: "billion bn bln milliard md mrd",
    }
)
_CODES = "eur usd gbp chf cad aud nzd jpy cny rmb inr sek nok dkk pln czk brl mxn zar"
CURRENCIES = _by_word(
    {code.upper(): code for code in _CODES.split()}
    | {"€": "€ eur euro", "$": "$ dollar", "£": "£ gbp sterling", "¥": "¥ yen", "₹": "₹ inr rs"}
)
TIMES = _by_word(
    {
        "second": "second seconde sec s",
        "minute": "minute min",
        "hour": "hour hr h heure",
        "shift": "shift",
        "day": "day d jour j workday",
        "week": "week wk w semaine sem",
        "fortnight": "fortnight",
        "month": "month mo mth mois",
        "quarter": "quarter qtr trimestre",
        "half-year": "semester semestre",
        "year": "year yr y a annum an annee",
    }
)
_EVERY = _by_word(
    {
        "hour": "hourly horaire",
        "day": "daily journalier journaliere quotidien quotidienne",
        "week": "weekly hebdo hebdomadaire",
        "fortnight": "fortnightly",
        "month": "monthly mensuel mensuelle pcm",
        "quarter": "quarterly trimestriel trimestrielle",
        "half-year": "semiannual semestriel semestrielle",
        "year": "annual annually yearly annualised annualized annuel annuelle",
    }
)
LENGTHS = _by_word(
    {
        "km": "km kilometre kilometer",
        "miles": "mi mile",
        "metres": "metre meter",
        "feet": "ft foot feet",
        "nautical miles": "nm nmi",
    }
)
MEASURES = _by_word(
    {
        "unit": "unit unite unitaire u piece pc ea each item",
        "t": "t ton tonne mt",
        "kg": "kg kilo kilogram kilogramme",
        "lb": "lb",
        "cwt": "cwt",
        "litre": "l litre liter",
        "hl": "hl hectolitre",
        "m³": "m3 cbm",
        "ft³": "ft3",
        "gallon": "gal gallon",
        "barrel": "bbl barrel",
        "pallet": "pallet palette pal plt",
        "case": "case carton box boxe caisse colis parcel",
        "bottle": "bottle bouteille",
        "bag": "bag sac",
        "drum": "drum fut",
        "container": "container conteneur teu",
        "truck": "truck truckload ftl lorry camion load vehicle vehicule",
        "m²": "m2 sqm",
        "ft²": "ft2 sqft sf",
    }
)
EVENTS = _by_word(
    {
        "order": "order commande",
        "trip": "trip shipment delivery drop trajet voyage livraison expedition envoi tournee",
    }
)
KINDS = {
    "currency": CURRENCIES,
    "scale": SCALES,
    "period": _EVERY,
    "duration": TIMES,
    "length": LENGTHS,
    "measure": MEASURES,
    "angle": _by_word({True: "° deg degree degre"}),
    "letter": {"m": True},
    "percent": _by_word({True: "% pct percent percentage pourcentage"}),
}
#: Words that are units only where one is expected, as they are also ordinary words.
SHORT = _by_word({True: "min mil mill load case item each second a an d s y w l u j h"})
LINKS = _by_word({True: "of de d and et working business calendar ouvre ouvrable calendaire us"})
#: "Per customer" says what the rows are, and is no unit.
ROWS = re.compile(
    "zone|customer|client|store|magasin|site|warehouse|depot|dc|entrepot|supplier|fournisseur|"
    "product|produit|lane|route|region|city|town|ville|location|facilit|plant|usine|market|cycle"
)
_TIME = "day|week|month|quarter|year|jour|semaine|mois|trimestre|annee"
_GOODS = "|".join(word for word in MEASURES if word not in SHORT)
SPELLED_OUT = [
    (re.compile(pattern), words)
    for pattern, words in {
        r"\bp\.? ?a\b\.?": " per year ",
        r"\b[km]\. (?=[a-z]{4})(?!euro|dollar|unit)": "",  # An initial.
        r"^(coord\w*)\.? y\b": r"y \1",  # This y is no year.
        r"\bfy ?\d\d\b": "fy",
        r"\bper half.year\b": "per semester",
        r"(?:\bper |\bpar |/ ?)(?:dozen|doz|douzaine)\b": " per 12 units",
        rf"\b(?:au|a la|a l'|for (?:one|a)) ?({_TIME})\b(?! d| ?\d)": r"per \1",
        rf"^(?:periode?|basis) ?:,? ?({_TIME})$": r"per \1",
        r"^(?:scale|echelle|multiplier|unite?s?) ?:,? ?(?=1[, ]?000|thousand|milli)": "in ",
        rf"(€|euros?|prix|tarifs?|couts?) (?:a la|l[ae]s?|aux?) (?=mille\b|10+ ?(?:{_GOODS}|$)"
        rf"|(?:{_GOODS})s?\b)": r"\1 per ",
        r"\bper ?cent\b|\bpour ?cent\b": " % ",
        r"\bsemi.annual": "semiannual",
        r"\b(?:sq\.?|square) ?(?:ft|feet|foot)\b": "ft2",
        r"\b(?:sq\.?|square) ?m(?:et(?:re|er)s?)?\b|\bmetres? carres?\b": "m2",
        r"\b(?:cu\.?|cubic) ?(?:ft|feet|foot)\b": "ft3",
        r"\b(?:cu\.?|cubic) ?m(?:et(?:re|er)s?)?\b|\bmetres? cubes?\b": "m3",
        r"\bnautical miles?\b": "nmi",
        r"\bmetric (?=ton)": "",
        r"\b(k|mm?|mds?|bn)(eur|euros?|usd|gbp|chf)\b": r"\1 \2",
        r"\b(eur|usd|gbp|chf)(k|mm?|bn)\b": r"\1 \2",
        r"\bt(eur|chf|usd)\b": r"k \1",
        r"\bk(t|u|units?)\b": r"k \1",
        r"\btkm\b": "t km",
        r"\b(?:10 ?\^|1e\+?)([369])\b": lambda power: "1" + "0" * int(power[1]),
    }.items()
]
