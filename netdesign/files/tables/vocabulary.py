"""What people call the tables, keys and fields, in English and French."""

import re
import unicodedata
from functools import cache, lru_cache

from netdesign.files.tables.schema import KEYS, SPECS, TEXT_SETTINGS
from netdesign.files.tables.units import split_unit

# Within a list, earlier words are the better guess.
_KEYS = {
    "zone": "zone, customer, client, cust, store, retailer, shop, magasin, detaillant, "
    "demand point, ship to, market, region",
    "site": "site, warehouse, depot, dc, distribution centre, distribution center, facility, "
    "entrepot, centre de distribution, plateforme, hub, wh, candidate",
    "supplier": "supplier, vendor, fournisseur, plant, factory, usine",
    "product": "product, sku, item, produit, article",
    "scenario": "scenario, outage, panne",
}
_LABELS = "id, code, identifiant, no, number, numero, ref, name, nom"
_PLACES = "city, town, ville, commune, location, place, zip, zip code, postcode, code postal"
_FROM, _TO = "from, origin, source, origine, depart", "to, destination, dest, arrivee, vers"
_TRANSPORT = (
    "transport cost, transportation cost, shipping cost, freight, freight cost, lane cost, "
    "unit cost, cost per unit, cost, cout de transport, cout unitaire, cout"
)
_FIELDS = {
    "demand_mean": "daily demand, demand per day, mean daily demand, average daily demand, "
    "avg daily demand, daily volume, units per day, demande journaliere, demande quotidienne, "
    "demande par jour, demande moyenne journaliere",
    "annual_demand": "yearly demand, demand per year, annual volume, yearly volume, "
    "units per year, demande annuelle, demande par an, volume annuel",
    "demand_std": "std, std dev, stdev, standard deviation, demand sd, demand stdev, "
    "demand std dev, daily std, daily demand std, ecart type, ecart type de la demande, "
    "daily std dev, daily standard deviation, ecart type journalier, ecart type par jour",
    "fixed_cost": "annual fixed cost, fixed cost per year, yearly fixed cost, opening cost, "
    "cout fixe, frais fixes, cout fixe annuel, cout fixe par an, frais fixes annuels",
    "holding_cost": "carrying cost, inventory cost, holding cost per unit per year, "
    "cout de stockage, cout de possession, cout de stockage par unite par an",
    "order_cost": "ordering cost, cost per order, cout de commande, cout de passation",
    "inbound_cost": "cout amont, cout d approvisionnement",
    "outbound_cost": "delivery cost, cout aval, cout de livraison",
    "unit_price": "purchase price, prix d achat, prix unitaire",
    "lead_time_mean": "lead time, mean lead time, average lead time, lead time days, delai, "
    "delai moyen, delai jours, delai d approvisionnement",
    "lead_time_std": "lead time sd, lead time std dev, ecart type du delai",
    "distance": "dist, road distance, km, distance km, miles, distance miles, distance mi",
    "service_level": "niveau de service, taux de service",
    "safety_factor": "facteur de securite, coefficient de securite",
    "lat": "latitude",
    "lon": "longitude, lng, long",
    "availability": "disponibilite",
    "status": "statut",
    "storage_capacity": "capacite de stockage",
    "unserved_cost": "shortage cost, lost sale cost, cout de penurie",
    "days_per_year": "working days, jours par an, jours ouvres",
    "probability": "prob, probabilite",
    "sites_down": "failed sites, sites en panne",
    "suppliers_down": "failed suppliers, fournisseurs en panne",
}
_IN_TABLE = {
    "zones": {"zone": f"{_LABELS}, {_PLACES}, account, company, raison sociale"},
    "sites": {"site": f"{_LABELS}, {_PLACES}", "fixed_cost": "annual cost, cost, cout"},
    "suppliers": {"supplier": f"{_LABELS}, {_PLACES}", "unit_price": "price, prix"},
    "products": {"product": _LABELS},
    "scenarios": {"scenario": _LABELS},
    "inbound": {"supplier": _FROM, "site": _TO, "inbound_cost": _TRANSPORT},
    "outbound": {"site": _FROM, "zone": _TO, "outbound_cost": _TRANSPORT},
}
_DEMAND = (
    "demand, demande, volume, quantity, quantite, qty, qte, sales, ventes, customer demand, "
    "demand volume, sales volume, order quantity, quantity ordered, consumption, consommation, "
    "besoin, tonnage"
)
_RATE = "rate, freight rate, transport rate, shipping rate, tariff, tarif, price, prix"
#: What is left of other headers once their unit is set apart. They count for less than any above.
_STEMS = {
    "demand_mean": _DEMAND,
    "demand_std": "demand standard deviation, std demand, standard deviation demand, sd, sigma",
    "fixed_cost": "fixed operating cost, facility cost, site cost, warehouse cost, charges fixes, "
    "operating cost, running cost, cout d exploitation, rent, loyer, lease, lease cost, overhead",
    "holding_cost": "inventory holding cost, inventory carrying cost, stock holding cost, "
    "storage cost",
    "handling_cost": "variable cost, handling, throughput cost, cout variable, cout de manutention",
    "unit_price": "purchase cost",
    "lead_time_mean": "supplier lead time, replenishment lead time, delai de livraison",
    "site_group": "groupe de sites",
    "max_distance": "maximum distance, distance max, distance maximale, max delivery distance",
    "max_sites": "maximum sites, max warehouses, max depots, max dcs, max number of sites, "
    "maximum number of sites, maximum number of warehouses, nombre maximal de sites, "
    "nombre max de sites",
    "min_sites": "minimum sites, min warehouses, min depots, minimum number of sites, "
    "nombre minimal de sites",
}
_STEMS_IN_TABLE = {
    "inbound": {"inbound_cost": _RATE},
    "outbound": {"outbound_cost": _RATE},
    "settings": {
        "outbound_cost": "transport cost, transportation cost, shipping cost, freight, "
        "freight cost, cout de transport",
        "outbound_rate": "freight rate, transport rate, shipping rate",
    },
}
_OTHER_LABELS = (
    "postal code, phone, telephone, tel, year, annee, date, line, row, index, rank, order, "
    "order id, order no, order number, invoice, population, insee, siret, departement"
)
_TABLES = {
    **{f"{key}s": words for key, words in _KEYS.items()},
    "settings": "parameters, parametres",
    "demand": "demande",
    "inbound": "inbound costs, inbound lanes, inbound distances, amont",
    "outbound": f"lanes, outbound costs, outbound lanes, aval, distances, {_TRANSPORT}, "
    "cost matrix, distance matrix",
}
_SPELLINGS = {
    "par": "per",
    "yr": "year",
    "annee": "an",
    "facilities": "facility",
    "factories": "factory",
}
_FILLERS = {"de", "du", "d", "la", "le", "of", "the"}
# A unit in a header is dropped only if it cannot change what the numbers mean.
_PLAIN_UNITS = re.compile(
    r"[(\[]\s*(([$€£]|eur|euros?|usd|gbp|chf)\s*((/|per|par)\s*(unit|unit[ée]))?|"
    r"%|°|deg|degrees|units?)\s*[)\]]|[ _](eur|usd|gbp|chf)$|\s[$€£]$",
    re.IGNORECASE,
)
_MONEY_PER = re.compile(r"(?<=[(\[])\s*([$€£]|eur|usd|units?|unités?)\s*(?=/|per|par)", re.I)
#: Ranks: between a key's synonyms, and from which a header such as "city" suits one table only.
_SYNONYM, LOOSE = 20, 1000


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    """A header without its case, accents, spacing, plurals and currency.

    >>> plain("fixedCosts (EUR)"), plain("Coûts  fixes"), plain("Demand/day")
    ('fixedcost', 'coutfixe', 'demandperday')
    """
    text = _MONEY_PER.sub("", _PLAIN_UNITS.sub("", header[:200]))
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("/", " per ")
    words = [_SPELLINGS.get(word, word) for word in re.findall(r"[^\W_]+", text)]
    return "".join(word.removesuffix("s") for word in words if word not in _FILLERS) or text


@cache
def _listed(words: str) -> tuple[str, ...]:
    return tuple(plain(word) for word in words.split(", ") if word)


@cache
def meanings(table: str) -> dict[str, tuple[str, int]]:
    """For each plain header that a table may have: its key or field, and a rank, lowest best."""
    own = (*KEYS[table], *(f for f in SPECS if f not in TEXT_SETTINGS or table == "settings"))
    found = {plain(form): (name, 0) for name in own for form in (name, name.replace("_", ""))}
    for key in KEYS[table]:
        for rank, word in enumerate(_listed(_KEYS[key]), 1):
            found.setdefault(word, (key, _SYNONYM * rank))
            for step, label in enumerate(_listed(_LABELS)):
                late = label in ("name", "nom")
                for form in (word + label, label + word):
                    found.setdefault(
                        form, (key, _SYNONYM * rank + step - (0 if late else _SYNONYM // 2))
                    )
    for field, words in _FIELDS.items():
        found |= {word: (field, 1) for word in _listed(words) if word not in found}
    for name, words in _IN_TABLE.get(table, {}).items():
        for step, word in enumerate(_listed(words)):
            found.setdefault(word, (name, LOOSE + step * (name not in SPECS)))
    return found


@cache
def stems(table: str) -> dict[str, tuple[str, int]]:
    """The same for the fields that are known by a part of their header."""
    return {
        word: (field, rank)
        for field, words in (*_STEMS.items(), *_STEMS_IN_TABLE.get(table, {}).items())
        for rank, word in enumerate(_listed(words))
    }


def table_named(title: str) -> str | None:
    """The table that a file or sheet of this name holds."""
    for table in KEYS:
        if plain(title) in (plain(table), *_listed(_TABLES.get(table, ""))):
            return table
    return None


def table_hinted(title: str) -> str | None:
    """The one table that the words of a longer title name, as in "Customer list (2024)"."""
    words = split_unit(title, prose=True)[0]
    named = {table_named(word) for word in words} - {None}
    return table_named(" ".join(words)) or (named.pop() if len(named) == 1 else None)


def is_label(header: str) -> bool:
    """Whether a column's numbers name or describe its rows, as a postcode does."""
    keyed = any(meanings(t).get(plain(header), ("note",))[0] not in SPECS for t in KEYS)
    return keyed or is_one_of(header, _OTHER_LABELS)


def is_header(cell: str) -> bool:
    """Whether any table knows this header."""
    word = plain(cell)
    return word in _listed("value, valeur") or any(word in meanings(table) for table in KEYS)


def is_one_of(cell: object, words: str) -> bool:
    """Whether a cell holds one of these comma-separated words, however it is spelled."""
    return isinstance(cell, str) and plain(cell) in _listed(words)
