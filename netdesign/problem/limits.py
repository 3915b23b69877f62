"""The largest problems accepted, checked before anything of that size is allocated."""

from netdesign.problem.errors import InputError

#: Products x sites x zones, or x suppliers. A lane takes 8 bytes in each of a few arrays.
MAX_LANES = 50_000_000
#: Periods x products x sites x zones. The solver keeps about 4 bytes for each.
MAX_STAGE_LANES = 500_000_000
#: Periods x products x (zones + sites x suppliers). The solver keeps up to 1 KB for each.
MAX_DECISIONS = 2_000_000


def check_size(
    zones: int, sites: int, suppliers: int = 1, products: int = 1, periods: int = 1
) -> None:
    """Refuse a problem past the size limits."""
    stages = periods * products
    for what, size, limit in (
        ("products x sites x zones", products * sites * zones, MAX_LANES),
        ("periods x products x sites x zones", stages * sites * zones, MAX_STAGE_LANES),
        (
            "periods x products x (zones + sites x suppliers)",
            stages * (zones + sites * suppliers),
            MAX_DECISIONS,
        ),
    ):
        if size > limit:
            raise InputError(
                f"the instance is too large: {what} is {size:,}, and the limit is {limit:,}; "
                "merge nearby zones, or list fewer candidate sites, products or scenarios"
            )
