"""One table of a file or sheet, and what its columns and title say of its role."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from netdesign.files.tables import schema
from netdesign.files.tables.headers import Headers
from netdesign.files.tables.layout import TOP, filled, header_row
from netdesign.files.tables.meaning import DERIVED
from netdesign.files.tables.numbers import is_number
from netdesign.files.tables.parameters import is_setting, names_and_values
from netdesign.files.tables.schema import CAPACITIES, COORDINATES, DEMANDS, KEYS, LANE_COSTS, SPECS
from netdesign.files.tables.table import Grid, InputTable
from netdesign.files.tables.vocabulary import LOOSE, table_hinted


@dataclass(frozen=True)
class Member:
    """A file or a sheet. `name` is the table that it is called after, or was `given` as."""

    source: str
    label: str
    name: str | None
    content: Grid | InputTable | None
    given: bool = False


@dataclass(eq=False)
class Block:
    """One table of a member, and its `role` once that is known. `alone` if there is no other."""

    member: Member
    grid: Grid
    headers: Headers
    alone: bool
    role: str | None = None

    def __post_init__(self) -> None:
        self._ranks: dict[str, dict[str, int]] = {}

    def ranks(self, table: str) -> dict[str, int]:
        """The keys and fields that it would have as this table."""
        if table not in self._ranks and self.grid.rows:
            number, _ = header_row(table, self.grid, self.headers)
            self._ranks[table] = self.headers.ranks(table, self.grid.rows[number])
        return self._ranks.get(table, {})

    def has_key(self, key: str) -> bool:
        """Whether a header names this key outright, as "Name" does not."""
        return self.ranks(f"{key}s").get(key, LOOSE) < LOOSE

    @property
    def has_fixed_costs(self) -> bool:
        """Whether a header names them outright, as "Cost" does not."""
        return self.ranks("sites").get("fixed_cost", LOOSE) % DERIVED != LOOSE

    def fills(self, table: str) -> set[str]:
        """What its columns would give as this table."""
        own = set(self.ranks(table)) & set(SPECS) & set(schema.allowed(table, True))
        if table == "zones":
            own.discard("annual_capacity")
        return {schema.target(table, field) for field in own}

    @cached_property
    def top(self) -> list[Sequence[Any]]:
        return list(itertools.islice(self.grid.rows.values(), TOP))

    @cached_property
    def title(self) -> str:
        lone = itertools.takewhile(lambda cells: len(cells) == 1, map(filled, self.top))
        return " ".join(str(cells[0]) for cells in lone)

    @cached_property
    def guess(self) -> str | None:
        """The table that its columns suggest, or failing that its title."""
        wide = [row for row in self.top if len(filled(row)) > 1 and not names_and_values(row)]
        if wide and all(is_setting(row, self.headers) for row in wide):
            return "settings"
        zone, site, supplier, product = map(self.has_key, schema.AXES)
        zones, sites = set(self.ranks("zones")), set(self.ranks("sites"))
        demand = not zones.isdisjoint(DEMANDS)
        placed = len(zones.intersection(COORDINATES)) > 1
        hinted = table_hinted(self.title) or (table_hinted(self.grid.title) if self.alone else None)
        for table, holds in (
            ("outbound", self._offers_lanes()),
            (
                "inbound",
                supplier
                and site
                and self.fills("inbound") - self.fills("sites") - {"site_capacity"},
            ),
            ("scenarios", {"probability", "scenario"} <= set(self.ranks("scenarios"))),
            ("demand", zone and product and demand),
            ("zones", demand and (zone or not (site or supplier or product))),
            (
                "sites",
                "fixed_cost" in sites and not zone and (site or self.has_fixed_costs),
            ),
            ("sites", site and not zone and (placed or not sites.isdisjoint(CAPACITIES))),
            ("zones", zone and not site and placed),
            ("suppliers", supplier and not (zone or site) and self.fills("suppliers")),
            ("products", product and not (zone or site or supplier) and self.fills("products")),
            (
                hinted,
                hinted
                and KEYS[hinted]
                and len(self.ranks(hinted)) > 1
                and hinted not in LANE_COSTS,
            ),
            ("settings", not self.alone and any(map(names_and_values, self.top))),
        ):
            if holds:
                return table
        return None

    def _offers_lanes(self) -> bool:
        """Whether it offers some zone a choice of sites. Who serves whom today does not."""
        ranks = self.ranks("outbound")
        if not {"site", "zone"} <= set(ranks) or not self.fills("outbound") & {
            "outbound_cost",
            "outbound_distance",
        }:
            return False
        number, _ = header_row("outbound", self.grid, self.headers)
        meant = [self.headers.meaning("outbound", cell) for cell in self.grid.rows[number]]
        site, zone = (
            next(n for n, m in enumerate(meant) if m and m[:2] == (key, ranks[key]))
            for key in ("site", "zone")
        )
        rows = (
            row for n, row in self.grid.rows.items() if n > number and len(row) > max(site, zone)
        )
        lanes = {(row[site], row[zone]) for row in rows}
        return len(lanes) > len({end for _, end in lanes})

    def is_matrix_of(self, names: set[Any]) -> bool:
        """Whether its labels, down or across, are mostly among these names."""
        wide = [filled(row) for row in self.top if len(filled(row)) > 1]
        if not any(is_number(cell) for cells in wide[1:] for cell in cells[1:]):
            return False
        if set(self.ranks("zones")) & set(SPECS) - {"distance"} and len(self.ranks("zones")) > 1:
            return False
        across, down = wide[0][1:], [cells[0] for cells in wide[1:]]
        return any(2 * len(names.intersection(side)) > len(side) for side in (across, down))
