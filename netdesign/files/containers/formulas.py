"""Formulas whose saved value cannot be trusted, as no spreadsheet program computed it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Literal

from netdesign.files.tables.problems import and_more

#: What a workbook holds for a formula: nothing, 0, empty text, or any other value.
Saved = Literal["nothing", "zero", "empty", "value"]
UNCOMPUTED = "#formula never computed"


def judge(
    formulas: Mapping[tuple[int, int], Saved], *, computed: bool, place: str
) -> tuple[list[tuple[int, int]], list[str]]:
    """The cells whose formulas have no value, and warnings of those that may have none.

    Libraries that write workbooks save 0 or empty text for a formula, unless they are told its
    value. `computed` says that the workbook bears no sign of that.
    """
    columns = defaultdict[int, set[Saved]](set)
    for (_, column), saved in formulas.items():
        columns[column].add(saved)
    lacking = {
        at
        for at, saved in formulas.items()
        if saved == "nothing" or (not computed and "value" not in columns[at[1]])
    }
    trusted = computed and "value" in formulas.values()
    warnings = []
    for state, text in (
        ("zero", "its formula gives 0, and may never have been computed; recalculate the workbook"),
        ("empty", "its formula gives empty text, which is read as a blank; check it"),
    ):
        cells = sorted(at for at, saved in formulas.items() if saved == state and at not in lacking)
        if cells and not (trusted and state == "zero"):
            row, column = cells[0]
            warnings.append(
                f"{place}, row {row + 1}, column {column + 1}: {text}{and_more(len(cells) - 1)}"
            )
    return sorted(lacking), warnings
