"""pandas DataFrames."""

import json
import sys
from typing import Any

import numpy as np

from netdesign.files.limits import check_cells
from netdesign.files.tables.schema import NONE
from netdesign.files.tables.table import Grid


def is_frame(given: object) -> bool:
    """Whether this is a DataFrame. pandas is not imported to find out."""
    return "pandas" in sys.modules and isinstance(given, sys.modules["pandas"].DataFrame)


def read_frame(frame: Any, title: str) -> Grid:
    """The cells of a DataFrame. Rows count from 1, and the index is a column if it holds names."""
    place = f"DataFrame {title}"
    check_cells(place, *frame.shape)
    header = list(frame.columns)
    if frame.columns.nlevels > 1 and len({label[:-1] for label in header}) == 1:
        header = [label[-1] for label in header]  # As `pivot` leaves them.
    counted = frame.index.equals(sys.modules["pandas"].RangeIndex(len(frame)))
    if any(frame.index.names) or not counted or not any(isinstance(h, str) for h in header):
        header = [*frame.index.names, *header]
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = ([_cell(cell) for cell in row] for row in (header, *cells))
    filled = {n: row for n, row in enumerate(rows) if row.count(None) < len(row)}
    return Grid(place, title, filled, point=True)


def _cell(cell: Any) -> Any:
    if isinstance(cell, np.generic):
        cell = cell.item()
    if type(cell) is float and cell == np.inf:
        return NONE
    if cell is None or type(cell) in (int, float):
        return cell
    if isinstance(cell, list | tuple | set | np.ndarray):
        return json.dumps([str(name) for name in cell])
    return str(cell).strip() or None
