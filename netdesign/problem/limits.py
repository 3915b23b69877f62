"""The largest problems accepted, checked before anything of that size is allocated."""

from netdesign.problem.errors import InputError

#: The most lanes that are held at once: in a full matrix, or in the solver's lists.
MAX_LANES = 50_000_000
#: The same, counted once for each period. The solver keeps about 4 bytes for each.
MAX_STAGE_LANES = 500_000_000
#: Periods x products x (zones + sites x suppliers). The solver keeps a few KB for each.
MAX_DECISIONS = 2_000_000
#: Up to so many pairs of a site and a zone, a full matrix is quicker than lists.
_FEW_PAIRS = 1_000_000

_SMALLER = "merge nearby zones, or list fewer candidate sites, products or scenarios"


def is_large(sites: int, zones: int) -> bool:
    """Whether lanes are kept as lists, where they do not come as a full matrix."""
    return sites * zones > _FEW_PAIRS


def check_size(
    zones: int, sites: int, suppliers: int = 1, products: int = 1, periods: int = 1
) -> None:
    """Refuse a problem with too many zones or sites, whatever its lanes."""
    size = periods * products * (zones + sites * suppliers)
    _check("periods x products x (zones + sites x suppliers)", size, MAX_DECISIONS, _SMALLER)


def check_lanes(lanes: int, periods: int = 1) -> None:
    """Refuse a problem that gives too many lanes, each with a cost or a distance of its own."""
    cure = f"give coordinates in place of lanes, list only the lanes that exist, {_SMALLER}"
    _check("the number of lanes, over all products,", lanes, MAX_LANES, cure)
    _check("periods x lanes", periods * lanes, MAX_STAGE_LANES, cure)


def check_matrix(name: str, size: int, cure: str) -> None:
    """Refuse to build an array by site and zone that has too many entries."""
    if size > MAX_LANES:
        raise InputError(
            f"{name}: as a full array by site and zone it has {size:,} entries, and the limit is "
            f"{MAX_LANES:,}; {cure}"
        )


def _check(what: str, size: int, limit: int, cure: str) -> None:
    if size > limit:
        raise InputError(
            f"the instance is too large: {what} is {size:,}, and the limit is {limit:,}; {cure}"
        )
