"""Work out which table each file, sheet or block holds: by its name, else by its columns."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from netdesign.files.tables.block import Block, Member
from netdesign.files.tables.corner import is_priced
from netdesign.files.tables.headers import SKIP, Headers
from netdesign.files.tables.layout import filled, header_row, is_worded
from netdesign.files.tables.margins import parted
from netdesign.files.tables.meaning import speaks_of_capacity, speaks_of_limit
from netdesign.files.tables.numbers import is_number
from netdesign.files.tables.problems import Problems, notices, warn
from netdesign.files.tables.schema import CAPACITIES, COORDINATES, KEYS, LANE_COSTS
from netdesign.files.tables.shape import blocks
from netdesign.files.tables.table import Grid, InputTable
from netdesign.files.tables.units import unit_in
from netdesign.files.tables.vocabulary import is_label
from netdesign.problem.messages import quoted, suggestion

Found = list[tuple[str, Grid | InputTable]]

#: Fields for which a second table of sites, zones or suppliers is read beside the first.
_NEEDED = {"fixed_cost", "demand_mean", "site_capacity", "supplier_capacity"}
#: So many files or sheets that are not used are listed. A header has at most so many words.
_LISTED, _HEADER_WORDS = 20, 8


def assign_roles(members: Sequence[Member], headers: Headers, problems: Problems) -> Found:
    """The tables among the members. One with an unknown name is read only if it adds something."""
    ready: Found = [
        (m.content.name, m.content) for m in members if isinstance(m.content, InputTable)
    ]
    found = [block for member in members for block in _blocks_of(member, headers)]
    casting = _Casting(found, {name for name, _ in ready}, headers, problems)
    casting.correct_names()
    casting.fill_gaps()
    casting.split_margins()
    casting.report(members)
    return ready + [(block.role, block.grid) for block in casting.used if block.role]


def _is_coordinate(target: str) -> bool:
    return target.rpartition("_")[2] in COORDINATES


def _blocks_of(member: Member, headers: Headers) -> list[Block]:
    if not isinstance(member.content, Grid):
        return []
    grids = blocks(member.content, headers)
    found = [Block(member, grid, headers, len(grids) == 1) for grid in grids]
    if name := member.name:
        fitting = [
            b for b in found if b.alone or b.guess == name or (name in LANE_COSTS and not b.guess)
        ]
        fitting = fitting or [b for b in found if not b.guess][:1]
        for block in fitting if name in LANE_COSTS else fitting[:1]:
            block.role = name
            if not block.alone and is_priced(block.title) is not None:
                block.grid = replace(block.grid, title="")
    return found


class _Casting:
    """Gives the blocks their roles. `used` has those with one, in the order to read them."""

    def __init__(
        self, found: list[Block], ready: set[str], headers: Headers, problems: Problems
    ) -> None:
        self._all, self._ready, self._headers, self._problems = found, ready, headers, problems
        self.used = [block for block in found if block.role]

    def _holders(self, table: str) -> list[Block]:
        return [block for block in self.used if block.role == table]

    def _has(self, table: str) -> bool:
        return table in self._ready or bool(self._holders(table))

    def _cells(self, table: str, but: Block | None = None) -> set[Any]:
        """The cells below the header of a table, among which are its names."""
        found = set()
        for block in (block for block in self._holders(table) if block is not but):
            start = header_row(table, block.grid, self._headers)[0] if block.grid.rows else 0
            found |= {c for n, row in block.grid.rows.items() if n > start for c in filled(row)}
        return found

    def _filled(self) -> set[str]:
        tables = (b for b in self.used if b.role and b.role != "settings")
        return self._headers.overridden.union(*(b.fills(str(b.role)) for b in tables))

    def correct_names(self) -> None:
        """A name yields to the columns where it would leave a table missing, or make no sense."""
        for block in [block for block in self.used if not block.member.given]:
            if block.role in ("suppliers", "stock") and not self._has("sites"):
                block.role = "sites" if block.has_fixed_costs else block.role
            elif block.role in ("demand", "sites") and self._are_the_zones(block):
                block.role = "zones"
            elif block.role == "outbound" and block.has_fixed_costs and block.guess == "sites":
                block.role = None
                self.used.remove(block)
        for table in set(KEYS) - set(LANE_COSTS):
            for twin in self._holders(table)[1:]:
                first = self._holders(table)[0]
                self._problems.add(
                    f"{twin.member.source}: {quoted(first.member.label)} and "
                    f"{quoted(twin.member.label)} both hold {table}; rename one"
                )
                self.used.remove(twin)

    def _are_the_zones(self, block: Block) -> bool:
        """Whether a table called demand or sites is all that there is of the zones."""
        if block.role == "demand":
            return not self._has("zones") and not block.has_key("product")
        rivals = (b for b in self._all if (b.role or b.guess) in ("zones", "demand"))
        return "demand_mean" in block.fills("zones") and not self._has("zones") and not any(rivals)

    def fill_gaps(self) -> None:
        """Give the blocks without a role those that are missing."""
        spare = [b for b in self._all if not b.role and not (b.grid.hidden and b.alone)]
        for table in (
            "zones",
            "sites",
            "suppliers",
            "demand",
            "products",
            "inbound",
            "scenarios",
            "outbound",
            "settings",
        ):
            if self._ready and table != "outbound" and self._has(table):
                continue
            rivals = [b for b in spare if b.guess == table and not b.role]
            rivals.sort(key=lambda b: -len(b.fills(table)) if KEYS[table] else 0)
            taken = None
            for block in rivals:
                if self._is_wanted(block, table):
                    block.role, taken = table, block
                    self.used.append(block)
                elif (
                    taken
                    and table in ("zones", "sites")
                    and block.alone
                    and block.fills(table) == taken.fills(table)
                ):
                    self._problems.add(
                        f"{block.member.source}: {quoted(taken.member.label)} and "
                        f"{quoted(block.member.label)} may both hold {table}; name one {table}, "
                        f"or pass it with --{table}"
                    )
        self._find_matrices([b for b in spare if not b.role and not b.guess])
        if not self._has("zones") and len(self._all) == 1 and not self._all[0].role:
            self._all[0].role = "zones"
            self.used.append(self._all[0])

    def _is_wanted(self, block: Block, table: str) -> bool:
        if table == "settings":
            return not self._has(table)
        new = block.fills(table) - self._filled()
        if self._has(table):
            lanes = table in LANE_COSTS and not block.alone and bool(new)
            places = not self._has("outbound") and any(map(_is_coordinate, new))
            return lanes or (len(KEYS[table]) == 1 and bool(new & _NEEDED or places))
        if table == "sites":  # The zones are the sites if they have the fixed costs.
            zoned = any("fixed_cost" in b.ranks("zones") for b in self._holders("zones"))
            return bool(new & _NEEDED or (new and not zoned))
        return {
            "demand": "demand_mean" in new,
            "products": any(b.has_key("product") for b in self.used),
            "suppliers": not all(map(_is_coordinate, new)) or "inbound_rate" in self._filled(),
            "inbound": self._has("suppliers"),
        }.get(table, True)

    def _find_matrices(self, spare: Sequence[Block]) -> None:
        if not spare:
            return
        zones = self._holders("zones")
        names = self._cells("zones")
        placed = any(set(b.ranks("zones")).intersection(COORDINATES) for b in zones)
        named = self._has("outbound")
        kinds: set[bool | None] = set()
        for block in spare:
            corner = next((str(filled(r)[0]) for r in block.top if len(filled(r)) > 1), "")
            said = [is_priced(text) for text in (corner, block.title, block.grid.title)]
            kind = next((priced for priced in said if priced is not None), None)
            if named or (placed and kind is None and block.alone) or not block.is_matrix_of(names):
                continue
            if kinds and (None in kinds or kind in (None, *kinds)):
                self._problems.add(
                    f"{block.grid.place}: this is a second matrix that may hold the lanes; name "
                    "one outbound, or pass it with --outbound"
                )
                continue
            kinds.add(kind)
            block.role = "outbound"
            self.used.append(block)

    def split_margins(self) -> None:
        """Part a matrix with fields in its margins into lanes, sites and zones."""
        lanes = self._holders("outbound")
        spare = [b for b in self._all if not b.role and not self._has("zones")]
        for block in (*lanes, *self._holders("sites")[:1], *self._holders("zones")[:1], *spare):
            cells = {table: self._cells(table, but=block) for table in ("sites", "zones")}
            parts = parted(block.grid, self._headers, cells)
            if "outbound" in parts and block not in lanes and self._has("outbound"):
                continue
            if "outbound" not in parts and block.role not in parts:
                continue
            at = self.used.index(block) if block.role else len(self.used)
            new = [replace(block, grid=grid, role=role) for role, grid in parts.items()]
            self.used[at : at + 1] = [part for part in new if part.role == block.role]
            self.used += [part for part in new if part.role != block.role]
            block.role = block.role or "outbound"

    def report(self, members: Sequence[Member]) -> None:
        """Say what is read as what, and what is not read. Part of a sheet must not be lost."""
        for block in self.used:
            member = block.member
            if not block.alone:
                notices.info(f"{block.grid.place}: reading it as the table {block.role}")
            elif not member.given and member.label.rsplit(".", 1)[0] != block.role:
                notices.info(
                    f"{member.source}: reading {quoted(member.label)} as the table {block.role}"
                )
            for text in block.grid.warnings:
                warn(text)
        read = [block.member for block in self.used]
        tables = set()
        for block in (block for block in self._all if not block.role):
            self._refuse_capacities(block)
            notes = (row[0] for row in map(filled, block.top) if len(row) == 1 and not block.guess)
            if note := next((text for text in notes if unit_in(text, prose=True).scale), None):
                warn(
                    f"{block.grid.place}: {quoted(note)} is not applied; state units in the headers"
                )
            if any(map(is_number, itertools.chain(*block.top))):
                tables.add(block.member.label)
            if not any(block.member is member for member in read):
                continue
            if block.member.given and block.guess not in (None, block.member.name, "settings"):
                notices.info(f"{block.grid.place}: it is not used")
            elif block.guess == "settings":
                warn(f"{block.grid.place}: these settings are not used; move them to the others")
            else:
                self._problems.add(
                    f"{block.grid.place}: a second table starts here, with a header of its own; "
                    "put its rows under the first header, or move it to another sheet or file"
                )
        unused = [m for m in members if not m.name and not any(m is other for other in read)]
        for say, listed in (warn, True), (notices.info, False):
            if labels := [m.label for m in unused if (m.label in tables) == listed]:
                shown = [
                    quoted(m) + suggestion(m.rsplit(".", 1)[0], KEYS) for m in labels[:_LISTED]
                ]
                say(f"{unused[0].source}: not used, as no table has its name: {', '.join(shown)}")

    def _refuse_capacities(self, block: Block) -> None:
        if self._filled().intersection(CAPACITIES) or "binds" in itertools.chain(*block.top):
            return  # Those are the ones meant, or these are results.
        sited = block.has_key("site") or block.has_key("supplier")
        titled = sited and speaks_of_capacity(f"{block.grid.title} {block.title}")
        for above, below in itertools.pairwise([*block.top, []]):
            for n, cell in enumerate(above):
                beside = [*below[n : n + 1], *above[n + 1 : n + 2]]
                short = isinstance(cell, str) and len(cell.split()) <= _HEADER_WORDS
                if not short or is_number(cell) or not any(map(is_number, beside)):
                    continue
                heads = sited and is_worded(above) and not is_label(cell)
                if (heads and titled) or speaks_of_limit(cell, "", heads):
                    meant = self._headers.meaning("sites", cell, use=True)
                    if not meant or meant.name != SKIP:
                        self._headers.refuse_limit(
                            "sites" * sited, f"{block.grid.place}, {quoted(cell)}", cell
                        )
