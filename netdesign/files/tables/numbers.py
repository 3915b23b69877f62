"""Numbers as people write them: 1,234.5 and 1 234,5 €, but never 1.234 on a guess."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from netdesign.files.tables.dimensions import DIMENSIONS
from netdesign.files.tables.problems import Fault, Problems, notices, warn
from netdesign.files.tables.schema import (
    ANNUAL,
    CAPACITIES,
    COORDINATES,
    DEFAULT,
    NONE,
    SPECS,
    TEXTS,
    Spec,
)
from netdesign.files.tables.table import InputColumn, InputTable, NumericColumn, Percentage
from netdesign.files.tables.units import split_amount
from netdesign.files.tables.vocabulary import plain
from netdesign.problem.fields import Floats
from netdesign.problem.messages import quoted

_OTHER = {".": ",", ",": "."}
_GAPS = " \u00a0\u202f\u2009'’"
_CURRENCY = re.compile(r"(?:US|CA|A|R)?\$|[€£¥₹₩₽]|EUR|USD|GBP|CHF|CAD|AUD|JPY|CNY")
_SYMBOLS = {"EUR": "€", "US$": "USD", "GBP": "£"}
_TWO_WAYS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])")
_NOT_PLAIN = re.compile(r"[^0-9.,eE+\-\n]")
_NUMBER_LIKE = re.compile(r"[-+−$€£ ]*[.,]?\d[\d.,\s'’]*([eE][-+]?\d+)?([$€£%]|[A-Z]{3})?")
_NO_LIMIT = ("unlimited", "no limit", "illimité", "illimitée", "sans limite", "∞")
#: Degrees, then the letter of a positive hemisphere, or else of a negative one.
_COMPASS = {
    "lat": re.compile(r"(?:-(?=.*S))?([\d.,]+) ?°? ?(?:N|(S))?"),
    "lon": re.compile(r"(?:-(?=.*[WO]))?([\d.,]+) ?°? ?(?:E|([WO]))?"),
}
_WORDS = {
    "candidate": "candidat",
    "open": "opened ouvert ouverte",
    "closed": "ferme fermee",
    "km": "kilometres kilometers",
    "miles": "mi",
    "none": "aucun",
    "down": "floor",
    "true": "yes vrai oui 1",
    "false": "no faux non 0",
}
#: A field that goes no higher (a share, or degrees) has neither thousands nor a currency.
_SMALL = 360
#: Fields that usually run to thousands.
_LARGE = ("fixed_cost", *ANNUAL)
#: A reading fits a column if it is within this factor of the other numbers.
_NEAR = 10


def _patterns(mark: str) -> tuple[re.Pattern[str], ...]:
    """What a number with this decimal mark looks like, and two signs that it is the mark."""
    point, group = re.escape(mark), re.escape(_OTHER[mark])
    whole = rf"(?:\d+|[1-9]\d{{0,2}}([{group}{_GAPS}])\d{{3}}(?:\1\d{{3}})*)"
    number = rf"[+-]?(?:{whole}(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?"
    proof = (
        rf"{point}(?:(?:\d\d?|\d{{4,}})(?!\d)|\d+[eE][+-]?\d|(?<=\d{{4}}.)\d|(?<=\D0.)\d"
        rf"|(?<=\D.)\d|(?<=\d[{group}{_GAPS}]\d{{3}}.)\d)"
    )
    return re.compile(number), re.compile(proof), re.compile(rf"{group}\d{{3}}{group}\d{{3}}")


_PATTERNS = {mark: _patterns(mark) for mark in _OTHER}


def read_numbers(
    table: InputTable, decimal: str | None, currencies: dict[str, str], problems: Problems
) -> dict[str, Floats]:
    """The table's fields as numbers: NaN where none is given, and a word as its position.

    A column's decimal mark is the one that its own numbers prove, else the one given, else the
    one that the table's other columns prove. `currencies` gathers the first place of each.
    """
    columns = {
        field: column
        for field, column in table.columns.items()
        if field in SPECS and field not in TEXTS
    }
    values = {f: column.cells for f, column in columns.items() if isinstance(column, NumericColumn)}
    columns = {field: column for field, column in columns.items() if field not in values}
    texts = {field: "\n".join(["", *texts_in(column.cells)]) for field, column in columns.items()}
    proved = {
        field: {mark for mark in _OTHER if _proves(text, mark)} for field, text in texts.items()
    }
    # Coordinates are often pasted in with points, whatever the mark of the rest.
    in_table = {m for f in proved for m in proved[f] if m == "," or f not in COORDINATES}
    for field, column in columns.items():
        if SPECS[field].words:
            values[field] = _words(column, SPECS[field].words, problems)
            continue
        marks = proved[field]
        if len(marks) != 1:
            given = decimal if table.sheet else None
            marks = _mark(table, field, texts[field], given, marks, in_table, problems)
        values[field] = _column(field, column, texts[field], marks, problems)
        signs = _CURRENCY.findall(texts[field]) if _NOT_PLAIN.search(texts[field]) else ()
        for sign in dict.fromkeys(signs):
            currencies.setdefault(_SYMBOLS.get(sign, sign), _first_with(column, sign))
    return values


def texts_in(cells: Sequence[Any]) -> Sequence[str]:
    """The cells that are text."""
    return cells if set(map(type, cells)) == {str} else [c for c in cells if isinstance(c, str)]


def rough_number(cell: Any, mark: str) -> float:
    """A cell's number if it has this decimal mark, or else 0. Fit only for spotting totals."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, int | float) and abs(cell) < 1e300 else 0
    return _parse(_CURRENCY.sub("", split_amount(cell)[0]).strip(" %" + _GAPS), mark) or 0


def is_number(cell: Any) -> bool:
    """Whether a cell looks like a number, with or without a currency or a unit."""
    if not isinstance(cell, str):
        return cell is not None
    return bool(_NUMBER_LIKE.fullmatch(cell) or split_amount(cell)[1])


def _proves(text: str, mark: str) -> bool:
    """Whether the mark stands where no thousands do, or the other stands twice in a number."""
    _, as_decimal, other_twice = _PATTERNS[mark]
    return bool(as_decimal.search(text) or other_twice.search(text))


def _mark(
    table: InputTable,
    field: str,
    text: str,
    given: str | None,
    own: set[str],
    in_table: set[str],
    problems: Problems,
) -> set[str]:
    """The marks to try in a column whose numbers do not settle the matter."""
    column, doubt = table.columns[field], _TWO_WAYS.search(text)
    if not doubt or SPECS[field].high <= _SMALL:
        return set()  # No number reads two ways, or none has thousands.
    place = _first_with(column, doubt[0])
    if given:
        notices.info(f"{place}: {quoted(doubt[0])} is read as {_parse(doubt[0], given):g}")
        return {given}
    # A currency sign shows that a number was formatted for people, in some country's way.
    formatted = doubt[0][-4] == "." and _CURRENCY.search(text)
    marks = in_table | ({"."} if table.point and not formatted else set())
    if not own and not marks and table.sheet and not table.delimited:
        marks = _mark_by_size(column.cells, doubt[0])
    if own or len(marks) != 1 or ("," in text and not table.sheet):
        message = (
            f"{place}: {quoted(doubt[0])} may be {doubt[0].replace(',', '.')} or "
            f"{re.sub('[.,]', '', doubt[0])}; "
            + (
                'give the decimal mark, as in --decimal "," or --decimal "."'
                if table.sheet
                else "write it as one of those"
            )
        )
        problems.add(Fault(message, "--decimal", "<.|,>") if table.sheet else message)
        return {"."}
    if "," in text or not table.point or (table.delimited and _looks_grouped(field, column, text)):
        (mark,) = marks
        warn(
            f"{place}: {quoted(doubt[0])} is read as {_parse(doubt[0], mark):g}; "
            f'if that is wrong, give --decimal "{_OTHER[mark]}"'
        )
    return marks


def _mark_by_size(cells: Sequence[Any], doubt: str) -> set[str]:
    """The mark that makes text such as 53,000 fit the other numbers of a workbook's column."""
    sign = doubt[-4]
    doubts = [c for c in cells if isinstance(c, str) and _TWO_WAYS.search(c)]
    others = [n for c in cells if c not in doubts and (n := abs(rough_number(c, ".")))]
    if not others or any(_OTHER[sign] in cell for cell in doubts):
        return set()
    low, high = min(others) / _NEAR, max(others) * _NEAR
    fitting = {m for m in _OTHER if all(low <= rough_number(c, m) <= high for c in doubts)}
    if any(number % 1 for number in others):
        return fitting
    # Among whole numbers, nobody pads one with three decimals.
    padded = all(_TWO_WAYS.findall(cell)[0].endswith("0") for cell in doubts)
    return {_OTHER[sign]} if padded or fitting == {_OTHER[sign]} else set()


def _looks_grouped(field: str, column: InputColumn, text: str) -> bool:
    """Whether points before three digits may mark thousands, although commas part the cells."""
    padded = any(number.endswith("0") for number in _TWO_WAYS.findall(text))
    whole = re.search(r"^[1-9]\d*$", text, re.MULTILINE)
    if column.heading.unit.scale:
        return False
    return field in _LARGE or (padded and bool(whole or field in ("demand_mean", *CAPACITIES)))


def _first_with(column: InputColumn, text: str) -> str:
    return column.where(next(n for n, cell in enumerate(column.cells) if text in str(cell)))


def _column(
    field: str, column: InputColumn, text: str, marks: set[str], problems: Problems
) -> Floats:
    spec, cells = SPECS[field], column.cells
    simple = set(map(type, cells)) <= {str, float, int, type(None)}
    mark = "," if "," in marks else "."
    if simple and not _NOT_PLAIN.search(text) and _OTHER[mark] not in text:
        with suppress(ValueError, OverflowError):
            pointed = (c.replace(",", ".") if isinstance(c, str) else c for c in cells)
            values = np.array(list(pointed) if mark == "," else cells, np.float64)
            if _within(field, values).sum() + cells.count(None) == len(cells):
                return values
    values, faults = np.full(len(cells), np.nan), {}
    for n, cell in enumerate(cells):
        try:
            values[n] = _cell(field, spec, cell, sorted(marks or _OTHER, reverse=True))
        except ValueError as error:
            faults[n] = str(error)
            values[n] = spec.low  # Given, if badly: it is not to be reported as missing too.
    problems.add_each(faults, lambda n: f"{column.where(n)}: {quoted(cells[n])} {faults[n]}")
    return values


def _cell(field: str, spec: Spec, cell: Any, marks: Sequence[str]) -> float:
    if isinstance(cell, str):
        word = cell.strip().casefold()
        if spec.may_be_none and (word == NONE or (field in CAPACITIES and word in _NO_LIMIT)):
            return np.inf
        cell = None if word == DEFAULT else _text(field, spec, cell, marks)
    if cell is None:
        return np.nan
    if isinstance(cell, bool) or not isinstance(cell, int | float) or cell != cell:
        raise ValueError("is not a number; give one")
    if isinstance(cell, Percentage) and spec.high != 1:
        raise ValueError(f"is shown as {100 * cell:g}%, a percentage; give the amount itself")
    if not _within(field, cell):
        raise ValueError(f"is not allowed; {_range(field, spec, cell)}")
    return float(cell)


def _text(field: str, spec: Spec, cell: str, marks: Sequence[str]) -> float:
    text = cell.replace("−", "-").strip()
    if field in _COMPASS and (point := _COMPASS[field].fullmatch(text)):
        text = "-" * bool(point[2]) + point[1]
    if (sign := _CURRENCY.search(text)) and spec.high > _SMALL:
        before, after = text[: sign.start()].strip(), text[sign.end() :].strip()
        text = before + after if before in ("", "-") or not after else text
    percent = text.endswith("%")
    if spec.high <= _SMALL:
        marks = "," if "," in text else "."
    for mark in marks:
        number = _parse(text.removesuffix("%").rstrip(), mark)
        if number is not None and percent and spec.high != 1:
            raise ValueError("is a percentage; give the amount itself")
        if number is not None:
            return float(f"{number / 100:.15g}") if percent else number
    if _parse(text, _OTHER[marks[0]]) is not None:
        raise ValueError(f'is not a number with the decimal mark "{marks[0]}"; use one mark')
    none = f', or "{NONE}"' if spec.may_be_none else ""
    if re.match("#[A-Za-z#]|Err:|=", text):
        raise ValueError(f"is not a number; mend or recalculate its formula, or give one{none}")
    if field in ("lat", "lon"):
        raise ValueError("is not a number; give decimal degrees, negative for south and west")
    if re.search(r"\d", text) and field in DIMENSIONS and DIMENSIONS[field].words:
        raise ValueError(f"is not a number; give one, in full ({DIMENSIONS[field].words}){none}")
    raise ValueError(f"is not a number; give one, with no unit{none}")


def _parse(text: str, mark: str) -> float | None:
    if not _PATTERNS[mark][0].fullmatch(text):
        return None
    return float(re.sub(f"[{_OTHER[mark]}{_GAPS}]", "", text).replace(mark, "."))


def _within(field: str, value: Any) -> Any:
    good = (value >= SPECS[field].low) & (value <= SPECS[field].high)
    if field == "service_level":
        return good & (value < 1)
    if field == "days_per_year":
        return good & (value > 0)
    if field in ("min_sites", "max_sites"):
        with np.errstate(invalid="ignore"):
            return good & (value % 1 == 0)
    return good


def _range(field: str, spec: Spec, value: float) -> str:
    if field == "days_per_year":
        return "give a number above 0"
    kind = "a whole number" if field in ("min_sites", "max_sites") else "a number"
    upto = "up to but not" if field == "service_level" else "to"
    cure = f"give {kind} from {spec.low:g} {upto} {spec.high:g}"
    if spec.high == 1:
        return f"{cure}, as in 0.95 or 95%"
    if field == "lat" and abs(value) <= 180:
        return f"{cure}: are latitude and longitude swapped?"
    return f'{cure}, or "{NONE}"' if spec.may_be_none else cure


def _words(column: InputColumn, words: Sequence[str], problems: Problems) -> Floats:
    known: dict[str, float] = {DEFAULT: np.nan}
    for n, word in enumerate(words):
        known |= {plain(form): n for form in (word, *_WORDS.get(word, "").split())}
    found = [np.nan if c is None else known.get(plain(quoted(c)), -1) for c in column.cells]
    problems.add_each(
        [n for n, position in enumerate(found) if position == -1],
        lambda n: (
            f"{column.where(n)}: {quoted(column.cells[n])} is unknown; give {' or '.join(words)}"
        ),
    )
    return np.array(found, np.float64)
