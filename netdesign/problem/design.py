"""A design: the open sites, and who serves whom."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools, Ints
from netdesign.problem.instance import Instance

#: In `site_of`, a zone that is unserved or has no demand; in `supplier_of`, an idle site.
NONE = -1


class Assignment(NamedTuple):
    """Who serves a zone. `scenario` is None in the normal period, `site` for an unserved zone."""

    zone: str
    site: str | None
    supplier: str | None = None
    product: str | None = None
    scenario: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """The decisions for an instance. Making one does not check that it is feasible.

    Attributes
    ----------
    instance
        The instance, with the scenarios that the design covers.
    is_open : (site)
        X.
    site_of : (period, product, zone)
        Y, as a position in `instance.sites`, or -1. Period 0 is the normal one; the others
        follow `instance.scenarios`.
    supplier_of : (period, product, site)
        Z, as a position in `instance.suppliers`, or -1 where the site serves no one.
    """

    instance: Instance
    is_open: Bools
    site_of: Ints
    supplier_of: Ints

    def __post_init__(self) -> None:
        sites, suppliers = len(self.instance.sites), len(self.instance.suppliers)
        stages = (1 + len(self.instance.scenarios), len(self.instance.products))
        for name, kind, shape, choices in (
            ("is_open", np.bool_, (sites,), 2),
            ("site_of", np.int64, (*stages, len(self.instance.zones)), sites),
            ("supplier_of", np.int64, (*stages, sites), suppliers),
        ):
            array: Any = np.array(getattr(self, name), dtype=kind)
            if array.shape != shape:
                raise InputError(f"design, {name}: the shape is {array.shape}; it must be {shape}")
            if array.min() < NONE or array.max() >= choices:
                raise InputError(f"design, {name}: give positions from -1 to {choices - 1}")
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    @classmethod
    def from_assignments(
        cls,
        instance: Instance,
        assignments: Mapping[str, str | None] | Iterable[Assignment],
        open_sites: Iterable[str] | None = None,
    ) -> "Design":
        """Make a design from names: `Assignment` rows, or a mapping from zone to site.

        A row without a product holds for all products. The supplier may be left out where there
        is only one. `open_sites` defaults to the sites that serve someone.

        Examples
        --------
        >>> network = Instance(zones=["a", "b"], sites=["S", "T"], demand_mean=1, fixed_cost=1,
        ...                    outbound_cost=1)
        >>> Design.from_assignments(network, {"a": "T", "b": "T"}).open_sites
        ('T',)
        """
        if isinstance(assignments, Mapping):
            assignments = itertools.starmap(Assignment, assignments.items())
        find = _Positions(instance)
        stages = (1 + len(instance.scenarios), len(instance.products))
        site_of = np.full((*stages, len(instance.zones)), NONE)
        supplier_of = np.full((*stages, len(instance.sites)), NONE)
        seen = np.zeros(site_of.shape, bool)
        for number, row in enumerate(assignments, 1):
            place = f"assignments, row {number}"
            period = 0 if row.scenario is None else 1 + find(place, "scenario", row.scenario)
            product = slice(None) if row.product is None else find(place, "product", row.product)
            at = (period, product, find(place, "zone", row.zone))
            if seen[at].any():
                raise InputError(f'{place}: zone "{row.zone}" is assigned twice; keep one row')
            seen[at] = True
            if row.site is None:
                continue
            site_of[at] = site = find(place, "site", row.site)
            alone = row.supplier is None and len(instance.suppliers) == 1
            supplier = 0 if alone else find(place, "supplier", row.supplier)
            before = supplier_of[period, product, site]
            if ((before != NONE) & (before != supplier)).any():
                raise InputError(f'{place}: site "{row.site}" has a second supplier; give it one')
            supplier_of[period, product, site] = supplier
        is_open = (supplier_of != NONE).any(axis=(0, 1))
        if open_sites is not None:
            is_open[:] = False
            is_open[[find("open_sites", "site", name) for name in open_sites]] = True
        return cls(instance, is_open, site_of, supplier_of)

    @property
    def open_sites(self) -> tuple[str, ...]:
        """The names of the open sites, in the instance's order."""
        return tuple(itertools.compress(self.instance.sites, self.is_open))

    def assignments(self) -> Iterator[Assignment]:
        """A row for each period, product and zone with demand."""
        instance = self.instance
        wanted = np.argwhere(instance.has_demand).tolist()
        for period, scenario in enumerate([None, *(s.name for s in instance.scenarios)]):
            site_of, supplier_of = self.site_of[period].tolist(), self.supplier_of[period].tolist()
            for product, zone in wanted:
                site = site_of[product][zone]
                supplier = NONE if site == NONE else supplier_of[product][site]
                yield Assignment(
                    instance.zones[zone],
                    None if site == NONE else instance.sites[site],
                    None if supplier == NONE else instance.suppliers[supplier],
                    instance.products[product],
                    scenario,
                )

    def __repr__(self) -> str:
        return f"Design(open_sites={self.open_sites})"


class _Positions:
    """Looks up a name's position, or says where an unknown name stands."""

    def __init__(self, instance: Instance) -> None:
        names = {
            "zone": instance.zones,
            "site": instance.sites,
            "supplier": instance.suppliers,
            "product": instance.products,
            "scenario": [scenario.name for scenario in instance.scenarios],
        }
        self.positions = {key: {name: n for n, name in enumerate(names[key])} for key in names}

    def __call__(self, place: str, key: str, name: object) -> int:
        if not isinstance(name, str) or name not in self.positions[key]:
            fault = "is missing" if name is None else f"{name!r} is unknown"
            raise InputError(f"{place}: {key} {fault}; name one of the instance's {key}s")
        return self.positions[key][name]
