"""Who serves a zone: by name for people, and by position for arithmetic."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints

#: In `site_of`, a zone that is unserved or has no demand; in `supplier_of`, an idle site.
NONE = -1
#: A part of a zone that several share: its positions, and the share. NONE is the part unserved.
SPLIT = np.dtype(
    [*((name, np.int64) for name in ("period", "product", "zone", "site")), ("share", np.float64)]
)


class _Names(NamedTuple):
    zone: str
    site: str | None
    supplier: str | None = None
    product: str | None = None
    scenario: str | None = None


class Assignment(_Names):
    """Who serves a zone. `scenario` is None in the normal period, `site` for an unserved zone.

    `share` is the part of the zone that the row speaks of. It is not one of the five that unpack.

    >>> zone, site, *_ = row = Assignment("Nice", "Lyon", share=0.25)
    >>> site, row._replace(site="Paris").share
    ('Lyon', 0.25)
    """

    share: float = 1.0

    def __new__(
        cls,
        zone: str,
        site: str | None,
        supplier: str | None = None,
        product: str | None = None,
        scenario: str | None = None,
        *,
        share: float = 1.0,
    ) -> "Assignment":
        row = super().__new__(cls, zone, site, supplier, product, scenario)
        if share != 1:
            row.share = share
        return row

    def _replace(self, /, **changes: Any) -> "Assignment":
        return Assignment(**{**self._asdict(), "share": self.share, **changes})

    def __repr__(self) -> str:
        return super().__repr__()[:-1] + f", share={self.share!r}" * (self.share != 1) + ")"


#: Rows, or a mapping from each zone to its site or to the shares of its sites.
Assignments = Mapping[str, str | Mapping[str | None, float] | None] | Iterable[Assignment]


def as_rows(assignments: Assignments) -> Iterator[Assignment]:
    """The rows that a mapping stands for, or the rows as they are."""
    if not isinstance(assignments, Mapping):
        yield from assignments
        return
    for zone, sites in assignments.items():
        shares = sites if isinstance(sites, Mapping) else {sites: 1.0}
        yield from (Assignment(zone, site, share=share) for site, share in shares.items())


class Flows(NamedTuple):
    """A period's assignments, with an entry for each part of each zone that has demand."""

    product: Ints
    zone: Ints
    site: Ints
    share: Floats

    @property
    def served(self) -> "Flows":
        """Those that have a site."""
        return self.only(self.site != NONE)

    def only(self, kept: Bools) -> "Flows":
        """Those that are marked."""
        return Flows(self.product[kept], self.zone[kept], self.site[kept], self.share[kept])
