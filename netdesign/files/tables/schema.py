"""The tables and fields of format 1, and the attribute of `Instance` that each field fills."""

from dataclasses import dataclass
from functools import cache

from netdesign.problem.checks import ACCOUNTINGS
from netdesign.problem.fields import LARGEST
from netdesign.problem.geometry import ROUNDINGS
from netdesign.problem.instance import FIELDS

FORMAT = "netdesign/1"
AXES = ("zone", "site", "supplier", "product")

#: The key columns of each table.
KEYS: dict[str, tuple[str, ...]] = {
    "settings": (),
    **{f"{axis}s": (axis,) for axis in AXES},
    "demand": ("zone", "product"),
    "stock": ("site", "product"),
    "inbound": ("supplier", "site", "product"),
    "outbound": ("site", "zone", "product"),
    "scenarios": ("scenario",),
}
#: The cost of each table of lanes. It is infinite where a lane does not exist.
LANE_COSTS = {"inbound": "inbound_cost", "outbound": "outbound_cost"}
COORDINATES = ("lat", "lon", "x", "y")
DOWN = {"sites_down": "site", "suppliers_down": "supplier"}
#: Fields whose cells are text.
TEXTS = (*DOWN, "site_group", "currency", "note")
#: Of those, the settings. In another table, a column of such a name is the user's own.
TEXT_SETTINGS = ("currency", "note")
#: Amounts per year that stand for amounts per working day.
ANNUAL = ("annual_demand", "annual_capacity")
DEMANDS = ("demand_mean", "annual_demand")
CAPACITIES = ("site_capacity", "supplier_capacity", "annual_capacity")

#: In place of a number: there is no such lane, price or limit.
NONE = "none"
#: In place of a number: this row gives none, and yet it is no blank row.
DEFAULT = "default"


@dataclass(frozen=True)
class Spec:
    """What a field varies by, where it may stand and what it may hold.

    A field with `homes` stands only in those tables. In the table `repeats_in`, rows may have
    keys that it does not vary by, if they agree on its value.
    """

    axes: tuple[str, ...] = ()
    low: float = 0.0
    high: float = LARGEST
    may_be_none: bool = False
    homes: tuple[str, ...] = ()
    repeats_in: tuple[str, ...] = ()
    words: tuple[str, ...] = ()


def _like(name: str, repeats_in: tuple[str, ...] = ()) -> Spec:
    field = FIELDS[name]
    return Spec(field.axes, field.low, field.high, field.infinite, repeats_in=repeats_in)


_PLACES = ("zone", "site", "supplier")
_PLACE_TABLES = ("zones", "sites", "suppliers")
_LANES = tuple(LANE_COSTS)
_TRUTHS = ("false", "true")

SPECS = {
    **{name: _like(name) for name in FIELDS if not name.endswith(("_coordinates", "_distance"))},
    "annual_demand": _like("demand_mean"),
    "unit_price": _like("unit_price", repeats_in=("inbound",)),
    "distance": Spec(_PLACES, homes=_LANES, repeats_in=_LANES),
    "availability": Spec(("site", "supplier"), high=1, homes=("sites", "suppliers")),
    "annual_capacity": Spec(("site", "supplier"), may_be_none=True, homes=("sites", "suppliers")),
    "site_group": Spec(("site",), homes=("sites",)),
    "lat": Spec(_PLACES, -90, 90, homes=_PLACE_TABLES),
    "lon": Spec(_PLACES, -360, 360, homes=_PLACE_TABLES),
    "x": Spec(_PLACES, -LARGEST, homes=_PLACE_TABLES),
    "y": Spec(_PLACES, -LARGEST, homes=_PLACE_TABLES),
    "status": Spec(("site",), words=("candidate", "open", "closed")),
    "days_per_year": Spec(),
    "outage_days_per_year": Spec(),
    "distance_unit": Spec(words=("km", "miles")),
    "distance_rounding": Spec(words=ROUNDINGS),
    "outage_accounting": Spec(words=ACCOUNTINGS),
    "currency": Spec(),
    "max_distance": Spec(may_be_none=True),
    "min_sites": Spec(may_be_none=True),
    "max_sites": Spec(may_be_none=True),
    "split_demand": Spec(words=_TRUTHS),
    "sampled": Spec(words=_TRUTHS),
    "note": Spec(),
    "probability": Spec(("scenario",), high=1, homes=("scenarios",)),
    **{name: Spec(("scenario",), homes=("scenarios",)) for name in DOWN},
}


def target(table: str, field: str) -> str:
    """What a column fills. Columns with the same target compete for its entries."""
    if field == "distance":
        return f"{table}_distance"
    if field in ("availability", "annual_capacity", *COORDINATES):
        return f"{KEYS[table][0]}_{field.removeprefix('annual_')}"
    return "demand_mean" if field == "annual_demand" else field


def may_stand(field: str, table: str) -> bool:
    """Whether some row of the table could hold this key or field."""
    if field not in SPECS:
        return field in KEYS[table]
    spec = SPECS[field]
    if spec.homes:
        return table in spec.homes
    return table == "settings" or not set(KEYS[table]).isdisjoint(spec.axes)


@cache
def allowed(table: str, zones_are_sites: bool = False) -> tuple[str, ...]:
    """The keys and fields that a table may hold."""
    tables = (table, "sites") if table == "zones" and zones_are_sites else (table,)
    return (*KEYS[table], *(f for f in SPECS if any(may_stand(f, t) for t in tables)))


def home_of(field: str) -> str:
    """Where a field belongs, in words."""
    spec = SPECS[field]
    fitting = [table for table, keys in KEYS.items() if set(keys) <= set(spec.axes)]
    return " or ".join(spec.homes or reversed(fitting))
