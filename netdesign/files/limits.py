"""The largest files accepted. problem/limits.py bounds the instance that they describe."""

from netdesign.problem.errors import InputError

#: Of one file, or of a workbook once unpacked.
MAX_BYTES = 500_000_000
#: Rows x columns of one table, or of the used part of one sheet.
MAX_CELLS = 20_000_000


def check_bytes(place: str, size: int) -> None:
    """Refuse a file past the limit."""
    if size > MAX_BYTES:
        raise InputError(
            f"{place}: it holds more than {MAX_BYTES // 10**6} MB, which is the limit; "
            "give coordinates in place of lanes, or list fewer lanes"
        )


def check_cells(place: str, rows: int, columns: int) -> None:
    """Refuse a table past the limit."""
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{place}: it spans {rows:,} rows and {columns:,} columns, and the limit is "
            f"{MAX_CELLS:,} cells; remove any stray cells, or give coordinates in place of lanes"
        )
