"""A network to design."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netdesign.problem import checks, lanes
from netdesign.problem.errors import InputError
from netdesign.problem.fields import LARGEST, Bools, ByName, Field, Floats, stored
from netdesign.problem.provenance import Provenance
from netdesign.problem.scenario import Scenario
from netdesign.problem.sparse import ByLane

_DEMAND = ("product", "zone")
_INBOUND = ("product", "site", "supplier")
_OUTBOUND = ("product", "site", "zone")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Instance:
    """Zones to serve, candidate sites, suppliers and products, with their costs and rules.

    Each array field takes one number or an array with the axes listed below, of which the
    product's and a lone supplier's may be left out. It reads back as a read-only array with all
    its axes. Names default to "1", "2", ...

    These fields, `status` and `site_group` also take a dict by name, as in
    ``fixed_cost={"Lyon": 900}`` or ``outbound_cost={("Lyon", "Nice"): 2}``. `annual_demand` may
    stand in place of `demand_mean`, and is divided by `days_per_year`.

    A large network holds no array by site and zone unless it is given one. Such an array is built
    when it is asked for, and refused past 50 million entries: see `lane_cost` and `lane_length`.

    Attributes
    ----------
    demand_mean, demand_std : (product, zone)
        μ and σ, in units per working day.
    fixed_cost : (site)
        f, per year.
    holding_cost : (product, site)
        h, per unit and year.
    order_cost : (product, site, supplier)
        K + ε, per order.
    inbound_cost : (product, site, supplier)
        a, per unit. Infinity is a lane that does not exist. NaN takes `inbound_rate` x distance,
        or 0 without a rate.
    unit_price : (product, supplier)
        ζ, per unit.
    lead_time_mean, lead_time_std : (product, site, supplier)
        L and Λ, in days.
    outbound_cost : (product, site, zone)
        d, per unit. Infinity is a lane that does not exist. NaN takes `outbound_rate` x distance.
    outbound_rate, inbound_rate : (product)
        Per unit and unit of distance.
    outbound_distance : (site, zone); inbound_distance : (site, supplier)
        Road distances. NaN takes the distance between the coordinates.
    zone_coordinates, site_coordinates, supplier_coordinates : (place, 2)
        Latitude and longitude if `geographic`, else x and y.
    service_level, safety_factor : (product)
        α, the chance of no stock-out in a cycle, or in its place z itself.
    unserved_cost : (product, zone)
        Per unit left unserved. Infinity is a zone that must be served.
    site_availability : (site); supplier_availability : (supplier)
        r, the chance of working in the outage period. Used only without `scenarios`.
    site_capacity : (site); supplier_capacity : (supplier)
        The most that it ships or supplies in a working day, in each period. Infinity is no limit.
    unit_size : (product)
        How much capacity a unit takes.
    handling_cost : (product, site)
        Per unit shipped.
    storage_capacity : (product, site)
        The most units that the order quantity and the reorder point may come to together.
    outbound_emissions, inbound_emissions : (product)
        Per unit and unit of distance.
    site_emissions : (site)
        Per year open.
    site_group
        A name or None for each site. At most one site of a group opens.
    split_demand
        Whether several sites may share a zone. A share brings that part of its mean and variance.
    distance_rounding
        "none", or "down" to a whole number, for the distances between coordinates.
    outage_accounting
        "added": the outage period comes on top of the year. "within_year": it is a part of it.
    currency
        Text for the outputs, such as "EUR".
    status
        "candidate", "open" or "closed", for all sites or for each.
    sampled
        Whether `scenarios` is a sample drawn from the availabilities. A design must then also be
        able to serve everyone with every fallible site and supplier down (5.7).

    Examples
    --------
    >>> network = Instance(
    ...     demand_mean=[10, 20], fixed_cost=[500, 900], outbound_cost=[[1, 4], [3, 2]]
    ... )
    >>> network.sites, network.delivery_cost.shape
    (('1', '2'), (1, 2, 2))
    """

    zones: Sequence[str] = ()
    sites: Sequence[str] = ()
    suppliers: Sequence[str] = ()
    products: Sequence[str] = ()
    demand_mean: Field = Field(_DEMAND, None)
    demand_std: Field = Field(_DEMAND)
    fixed_cost: Field = Field(("site",), None)
    holding_cost: Field = Field(("product", "site"))
    order_cost: Field = Field(_INBOUND)
    inbound_cost: Field = Field(_INBOUND, np.nan, infinite=True)
    unit_price: Field = Field(("product", "supplier"))
    lead_time_mean: Field = Field(_INBOUND)
    lead_time_std: Field = Field(_INBOUND)
    outbound_cost: Field = Field(_OUTBOUND, np.nan, infinite=True)
    outbound_rate: Field = Field(("product",), np.nan)
    inbound_rate: Field = Field(("product",), np.nan)
    outbound_distance: Field = Field(("site", "zone"), np.nan)
    inbound_distance: Field = Field(("site", "supplier"), np.nan)
    zone_coordinates: Field = Field(("zone", "coordinate"), np.nan, low=-LARGEST)
    site_coordinates: Field = Field(("site", "coordinate"), np.nan, low=-LARGEST)
    supplier_coordinates: Field = Field(("supplier", "coordinate"), np.nan, low=-LARGEST)
    service_level: Field = Field(("product",), 0.975, low=0.5, high=1)
    safety_factor: Field = Field(("product",), np.nan)
    unserved_cost: Field = Field(_DEMAND, np.inf, infinite=True)
    site_availability: Field = Field(("site",), 1.0, high=1)
    supplier_availability: Field = Field(("supplier",), 1.0, high=1)
    site_capacity: Field = Field(("site",), np.inf, infinite=True)
    supplier_capacity: Field = Field(("supplier",), np.inf, infinite=True)
    unit_size: Field = Field(("product",), 1.0)
    handling_cost: Field = Field(("product", "site"))
    storage_capacity: Field = Field(("product", "site"), np.inf, infinite=True)
    outbound_emissions: Field = Field(("product",))
    inbound_emissions: Field = Field(("product",))
    site_emissions: Field = Field(("site",))
    status: Sequence[str] = "candidate"
    site_group: Sequence[str | None] = ()
    split_demand: bool = False
    geographic: bool = False
    distance_unit: str = "km"
    distance_rounding: str = "none"
    days_per_year: float = 250
    outage_days_per_year: float = 150
    outage_accounting: str = "added"
    currency: str | None = None
    max_distance: float | None = None
    min_sites: int | None = None
    max_sites: int | None = None
    scenarios: Sequence[Scenario] = ()
    sampled: bool = False

    def __post_init__(self) -> None:
        state = self.__dict__
        labels = checks.labels(state, FIELDS)
        state.update({f"{axis}s": names for axis, names in labels.items()})
        labels["coordinate"] = ("lat", "lon") if self.geographic else ("x", "y")
        state.update({name: field.read(state[name], labels) for name, field in FIELDS.items()})
        state.update(checks.settings(state))
        state["scenarios"] = checks.scenarios(self.scenarios, self.sites, self.suppliers)
        # This reports a missing distance or rate while the cause is at hand.
        lanes.refuse_gaps(state)
        _ = self.supply_cost, self.z

    def lane_cost(self, product: ArrayLike, site: ArrayLike, zone: ArrayLike) -> Floats:
        """`delivery_cost` at these positions, which broadcast. It never builds the full array."""
        shape = np.broadcast_shapes(np.shape(product), np.shape(site), np.shape(zone))
        return np.broadcast_to(self._lanes.cost(product, site, zone), shape)

    def lane_length(self, site: ArrayLike, zone: ArrayLike) -> Floats:
        """`distance` at these positions, which broadcast. It never builds the full array."""
        shape = np.broadcast_shapes(np.shape(site), np.shape(zone))
        return np.broadcast_to(self._lanes.length(site, zone), shape)

    def stored(self, name: str) -> ByLane:
        """An array field as it is kept: without the repeats along any axis, or as a sparse list."""
        return stored(self.__dict__[name])

    @cached_property
    def _lanes(self) -> lanes.OutboundLanes:
        return lanes.OutboundLanes.of(self.__dict__)

    @cached_property
    def distance(self) -> Floats:
        """By site and zone: the road distance, else that between coordinates, else NaN."""
        return np.broadcast_to(self._lanes.all_lengths(), (len(self.sites), len(self.zones)))

    @cached_property
    def delivery_cost(self) -> Floats:
        """Per unit, by product, site and zone. Infinite where a lane is missing or too long."""
        shape = len(self.products), len(self.sites), len(self.zones)
        return np.broadcast_to(self._lanes.all_costs(), shape)

    @property
    def earth_radius(self) -> float | None:
        """In `distance_unit`; None where the coordinates are in the plane."""
        return self._lanes.radius

    @cached_property
    def inbound_transport_cost(self) -> Floats:
        """Per unit, by product, site and supplier. Infinite where a lane is missing."""
        rate, cost = self.inbound_rate[:, None, None], np.zeros(())
        if not np.isnan(rate).all():
            direct = self._lanes.direct(self.site_coordinates[:, None], self.supplier_coordinates)
            lengths = lanes.filled(self.inbound_distance, direct)
            cost = np.where(np.isnan(rate), 0, rate * lengths)
        filled = lanes.filled(self.inbound_cost, cost)
        gaps, cure = [np.isnan(filled)], "a distance for inbound_rate"
        lanes.refuse(gaps, self.__dict__, "supplier", "inbound_cost", cure)
        return np.broadcast_to(filled, filled.shape)

    @cached_property
    def supply_cost(self) -> Floats:
        """Inbound transport plus price, per unit, by product, site and supplier."""
        cost = self.inbound_transport_cost + self.unit_price[:, None, :]
        return np.broadcast_to(cost, cost.shape)

    @cached_property
    def z(self) -> Floats:
        """By product: `safety_factor`, or else the normal quantile of `service_level`."""
        if (self.service_level == 1).any():
            raise InputError("service_level: 1 needs endless stock; give a level below 1")
        quantiles = np.array([NormalDist().inv_cdf(level) for level in self.service_level])
        return np.broadcast_to(lanes.filled(self.safety_factor, quantiles), quantiles.shape)

    @property
    def has_demand(self) -> Bools:
        """By product and zone: whether the zone needs a site for the product."""
        return (self.demand_mean > 0) | (self.demand_std > 0)

    @property
    def has_capacities(self) -> bool:
        """Whether any site or supplier has a capacity."""
        return bool(min(self.site_capacity.min(), self.supplier_capacity.min()) < np.inf)

    @cached_property
    def groups(self) -> dict[str, tuple[int, ...]]:
        """The positions of the sites of each `site_group` that has more than one."""
        members: dict[str, list[int]] = {}
        for site, name in enumerate(self.site_group):
            if name is not None:
                members.setdefault(name, []).append(site)
        return {name: tuple(sites) for name, sites in members.items() if len(sites) > 1}

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some fields changed, checked afresh. A dict changes the entries it names."""
        provenance = self.provenance.after(changes)
        changes = _as_fields(changes, self.days_per_year)
        for name, value in changes.items():
            if isinstance(value, Mapping) and (name in FIELDS or name in ("status", "site_group")):
                changes[name] = ByName(value, self.__dict__[name])
        changed = [name for name in changes if name in FIELDS]
        kept = [text for text in self.warnings if not any(name in text for name in changed)]
        return type(self)(**self._given() | changes).with_warnings(kept).with_provenance(provenance)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What `load` warned of. `replace` keeps those that name none of the changed fields."""
        return tuple(self.__dict__.get("_warnings", ()))

    def with_warnings(self, warnings: Iterable[str]) -> "Instance":
        """The same network, with these warnings in place of its own."""
        return self._twin(_warnings=tuple(warnings))

    @property
    def provenance(self) -> Provenance:
        """What it was read from, and what has been changed since."""
        found: Provenance = self.__dict__.get("_provenance", Provenance())
        return found

    def with_provenance(self, provenance: Provenance) -> "Instance":
        """The same network, with this provenance in place of its own."""
        return self._twin(_provenance=provenance)

    def _twin(self, **notes: object) -> "Instance":
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, **notes)
        return twin

    def __repr__(self) -> str:
        tables = ("zones", "sites", "suppliers", "products", "scenarios")
        return f"Instance({', '.join(f'{len(getattr(self, t))} {t}' for t in tables)})"

    def _given(self) -> dict[str, Any]:
        given = {field.name: self.__dict__[field.name] for field in dataclasses.fields(self)}
        return given | {name: self.stored(name) for name in FIELDS}

    def __getstate__(self) -> dict[str, Any]:
        notes = {"_warnings": self.warnings, "_provenance": self.provenance}
        return self._given() | {name: note for name, note in notes.items() if name in self.__dict__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An older pickle lacks the fields that were added since.
        self.__dict__.update({f.name: getattr(Instance, f.name) for f in dataclasses.fields(self)})
        self.__dict__.update(state)
        self.__post_init__()


#: The array fields of `Instance`, by name.
FIELDS = {name: field for name, field in vars(Instance).items() if isinstance(field, Field)}


def _as_fields(given: dict[str, Any], days_per_year: float) -> dict[str, Any]:
    """The keywords, checked, with `annual_demand` as `demand_mean`."""
    checks.keywords(given, [field.name for field in dataclasses.fields(Instance)])
    if "annual_demand" in given:
        days = given.get("days_per_year", days_per_year)
        given["demand_mean"] = checks.daily_demand(given.pop("annual_demand"), days)
    return given


def _check_keywords_first() -> None:
    """Wrap the dataclass's `__init__`, which answers a misspelt field with a bare TypeError."""
    generated = Instance.__init__

    @wraps(generated)
    def checked(self: Instance, /, **given: Any) -> None:
        generated(self, **_as_fields(given, Instance.days_per_year))

    Instance.__init__ = checked  # type: ignore[assignment,method-assign]


_check_keywords_first()
