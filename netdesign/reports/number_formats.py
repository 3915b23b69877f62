"""How a workbook shows each number. The cells keep all their digits."""

import re
from collections.abc import Mapping, Sequence

from netdesign.reports.formatting import COMPONENTS, decimals_for
from netdesign.reports.tables import Row

_MONEY = {*COMPONENTS, "total", "cost", "fixed_cost", "lower_bound", "extra_cost", "cost_if_kept"}
_MONEY |= {"expected_cost", "unserved_cost"}
_SHARES = {"share": "0.0%", "utilisation": "0.0%", "gap": "0.0000%"}
_SHARES |= dict.fromkeys(("weight", "probability"), "0.00##%")


def number_formats(
    tables: Mapping[str, Sequence[Row]], currency: str | None
) -> dict[str, dict[object, str]]:
    """By table and header. The summary has a name in each row, so its formats go by those."""
    # Within quotes a format takes any text but a quote.
    text = re.sub(r'["\x00-\x1f\ud800-\udfff]', "", currency or "")[:40]
    found = {}
    for name, (header, *rows) in tables.items():
        columns = zip(header, zip(*rows, strict=True), strict=False)
        if name == "summary":
            columns = zip((row[0] for row in rows), (row[1:] for row in rows), strict=True)
        found[name] = {key: _format(key, cells, text) for key, cells in columns}
    return found


def _format(header: str, cells: Sequence[object], currency: str) -> str:
    numbers = [cell for cell in cells if isinstance(cell, float)]
    if header in _SHARES:
        return _SHARES[header]
    if header == "seed":
        return "0"
    places = decimals_for(numbers, 6 if header in _MONEY else 4)
    if header in _MONEY and places:
        places = 2 if max(map(abs, numbers)) >= 10 else places
    digits = "#,##0" + ("." + "0" * min(places, 20)) * bool(places)
    return f'{digits} "{currency}"' if currency and header in _MONEY else digits
