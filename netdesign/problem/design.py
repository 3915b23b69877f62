"""A design: the open sites, and who serves whom."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.assignment import NONE, SPLIT, Assignment, Assignments, Flows, as_rows
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools, Ints
from netdesign.problem.instance import Instance

__all__ = ["NONE", "Assignment", "Design"]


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
    splits
        With `split_demand`, a record for each part of each zone that has several: its `period`,
        `product`, `zone`, `site` and `share`. `site_of` then has the site with the largest share.
    """

    instance: Instance
    is_open: Bools
    site_of: Ints
    supplier_of: Ints
    splits: NDArray[Any] = field(default_factory=lambda: np.empty(0, SPLIT))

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
        self._store_splits()

    def _store_splits(self) -> None:
        splits = np.sort(np.array(self.splits, SPLIT).reshape(-1), order=SPLIT.names)
        if len(splits):
            limits = (*self.site_of.shape, len(self.is_open))
            for name, limit, least in zip(SPLIT.names or (), limits, (0, 0, 0, NONE), strict=False):
                if splits[name].min() < least or splits[name].max() >= limit:
                    raise InputError(f"design, splits: give a {name} from {least} to {limit - 1}")
            if not np.isfinite(splits["share"]).all():
                raise InputError("design, splits: give each share as a number")
            site_of, largest_last = (
                self.site_of.copy(),
                splits[np.argsort(splits["share"], kind="stable")],
            )
            at = tuple(largest_last[name] for name in ("period", "product", "zone"))
            site_of[at], site_of.flags.writeable = largest_last["site"], False
            object.__setattr__(self, "site_of", site_of)
        splits.flags.writeable = False
        object.__setattr__(self, "splits", splits)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({"splits": np.empty(0, SPLIT), **state})  # An older pickle has none.

    @classmethod
    def from_assignments(
        cls,
        instance: Instance,
        assignments: Assignments,
        open_sites: Iterable[str] | None = None,
    ) -> "Design":
        """Make a design from names: `Assignment` rows, or a mapping from zone to site.

        A row without a product holds for all products. The supplier may be left out where there
        is only one. `open_sites` defaults to the sites that serve someone. A zone that is split has
        a row with a `share` for each of its sites, or maps to their shares.

        Examples
        --------
        >>> network = Instance(zones=["a", "b"], sites=["S", "T"], demand_mean=1, fixed_cost=1,
        ...                    outbound_cost=1)
        >>> Design.from_assignments(network, {"a": "T", "b": "T"}).open_sites
        ('T',)
        >>> halves = {"a": {"S": 0.5, "T": 0.5}, "b": "T"}
        >>> design = Design.from_assignments(network.replace(split_demand=True), halves)
        >>> [(row.zone, row.site, row.share) for row in design.assignments()]
        [('a', 'S', 0.5), ('a', 'T', 0.5), ('b', 'T', 1.0)]
        """
        find = _Positions(instance)
        stages = (1 + len(instance.scenarios), len(instance.products))
        site_of = np.full((*stages, len(instance.zones)), NONE)
        supplier_of = np.full((*stages, len(instance.sites)), NONE)
        seen, whole = np.zeros((2, *site_of.shape), bool)
        splits: dict[tuple[int, int, int, int], float] = {}
        for number, row in enumerate(as_rows(assignments), 1):
            place = f"assignments, row {number}"
            period = 0 if row.scenario is None else 1 + find(place, "scenario", row.scenario)
            product = slice(None) if row.product is None else find(place, "product", row.product)
            at = (period, product, find(place, "zone", row.zone))
            site = NONE if row.site is None else find(place, "site", row.site)
            share = _share(place, getattr(row, "share", 1.0))
            if share == 0:
                continue
            products = np.atleast_1d(np.arange(stages[1])[product]).tolist() if share != 1 else []
            parts = {(period, each, at[-1], site): share for each in products}
            if (seen if share == 1 else whole)[at].any() or parts.keys() & splits.keys():
                cure = " for each of its sites, with its share" * instance.split_demand
                raise InputError(
                    f'{place}: zone "{row.zone}" is assigned twice; keep one row{cure}'
                )
            seen[at], whole[at], site_of[at] = True, share == 1, site
            splits |= parts
            if site == NONE:
                continue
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
        records = np.array([(*at, share) for at, share in splits.items()], SPLIT)
        return cls(instance, is_open, site_of, supplier_of, records)

    @property
    def has_shares(self) -> bool:
        """Whether its assignments are written with their `share`."""
        return self.instance.split_demand or bool(len(self.splits))

    @property
    def open_sites(self) -> tuple[str, ...]:
        """The names of the open sites, in the instance's order."""
        return tuple(itertools.compress(self.instance.sites, self.is_open))

    def flows(self, period: int) -> Flows:
        """A period's assignments as arrays, by product, then zone, then site."""
        splits = self.splits[self.splits["period"] == period]
        splits = splits[self.instance.has_demand[splits["product"], splits["zone"]]]
        whole = self.instance.has_demand
        whole[splits["product"], splits["zone"]] = False
        product, zone = np.nonzero(whole)
        flows = Flows(product, zone, self.site_of[period, product, zone], np.ones(len(zone)))
        if not len(splits):
            return flows
        product, zone, site, share = (
            np.append(getattr(flows, n), splits[n]) for n in Flows._fields
        )
        order = np.lexsort((site, zone, product))
        return Flows(product[order], zone[order], site[order], share[order])

    def assignments(self) -> Iterator[Assignment]:
        """A row for each period, product and zone with demand, or for each part of a split one."""
        instance = self.instance
        for period, scenario in enumerate([None, *(s.name for s in instance.scenarios)]):
            supplier_of, columns = self.supplier_of[period].tolist(), self.flows(period)
            for product, zone, site, share in zip(*(c.tolist() for c in columns), strict=True):
                supplier = NONE if site == NONE else supplier_of[product][site]
                yield Assignment(
                    instance.zones[zone],
                    None if site == NONE else instance.sites[site],
                    None if supplier == NONE else instance.suppliers[supplier],
                    instance.products[product],
                    scenario,
                    share=share,
                )

    def __repr__(self) -> str:
        return f"Design(open_sites={self.open_sites})"


def _share(place: str, given: object) -> float:
    if not isinstance(given, float | Real) or not math.isfinite(given):
        raise InputError(f"{place}: the share {given!r} is not a number; give one, as in 0.4")
    return float(given)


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
