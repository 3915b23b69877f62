"""Rows that sum up others: totals, subtotals and averages, wherever they stand."""

import bisect
import math
import re
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from netdesign.files.tables.names import is_error, is_total
from netdesign.files.tables.numbers import rough_number
from netdesign.files.tables.problems import and_more, warn
from netdesign.files.tables.schema import CAPACITIES, COORDINATES, DEMANDS
from netdesign.problem.messages import quoted

_SUMMED = (*DEMANDS, *CAPACITIES, "fixed_cost", "probability")
#: A labelled sum may be one of rounded numbers, so it need not match as closely.
_LABELLED_TOLERANCE, _TOLERANCE = 1e-3, 1e-9
#: Without a label, a sum of fewer rows may well be chance.
_LEAST_TERMS = 3
#: So is a small sum, unless such sums part the whole table.
_TELLING = 1000
#: Past so many labelled rows, they are compared only with their neighbours.
_FEW = 50
_SUMMARIES: dict[str, Callable[[Sequence[float]], float]] = {
    r"average|avg|moyen|^mean": statistics.fmean,
    r"^m[ée]dian": statistics.median,
    r"dev|cart.type": lambda run: statistics.stdev(run) if len(run) > 1 else 0,
    r"^min\w*\W*$": min,
    r"^max\w*\W*$": max,
    r"^(count\W*$|number of|nombre de)": len,
}
_PLAINLY = re.compile(r"(sub|sous|grand)\W?total|tota(l|ux)\W*$")


def summary_rows(
    labels: Sequence[Sequence[Any]],
    fields: Mapping[str, Sequence[Any]],
    key: str,
    where: Callable[[int], str],
) -> set[int]:
    """The rows that are labelled as a summary, and whose numbers bear that out.

    `labels` has the columns of text, the key's first. A zone may be called Total, so a row with
    only the label, or only the numbers, is kept with a warning.
    """
    if not labels:
        return set()
    names = labels[0]
    marked = {n: str(cell).lower() for n, cell in enumerate(names) if is_total(cell)}
    for column in labels[1:]:  # In a column of ratings, "Average" labels no summary.
        texts = ((n, str(cell).lower()) for n, cell in enumerate(column) if is_total(cell))
        marked = {n: text for n, text in texts if "total" in text or names[n] is None} | marked
    candidates = {n: "" for n, cell in enumerate(names) if cell is None} | marked
    summed = [cells for field, cells in fields.items() if field in _SUMMED]
    if candidates and not summed:
        summed = [cells for field, cells in fields.items() if field not in COORDINATES]
    columns = [[rough_number(cell, mark) for cell in cells] for cells in summed for mark in ".,"]
    dropped = {n for numbers in columns for n in _borne_out(numbers, candidates)}
    dropped |= {  # A plain total needs no value from its formula.
        n
        for n, label in marked.items()
        if _PLAINLY.match(label) and summed and all(is_error(cells[n]) for cells in summed)
    }
    if dropped:
        warn(f"{where(min(dropped))}: this totals row is left out{and_more(len(dropped) - 1)}")
    doubtful = [n for n in sorted(set(marked) - dropped) if is_total(names[n])]
    if not candidates:
        doubtful = next(filter(None, map(_unlabelled, columns)), [])
    if doubtful:
        warn(
            f"{where(doubtful[0])}: {quoted(names[doubtful[0]])} looks like a totals row or "
            f"subtotal, and is read as a {key}; delete the row if it is none"
            f"{and_more(len(doubtful) - 1)}"
        )
    return dropped


def _borne_out(numbers: Sequence[float], labels: Mapping[int, str]) -> Iterator[int]:
    """The labelled rows whose number sums up the other rows: all, or a run of them next to it."""
    rows = [n for n in range(len(numbers)) if n not in labels]
    data = [numbers[n] for n in rows]
    cuts = sorted({0, len(data), *(bisect.bisect(rows, n) for n in labels)})
    for n, label in labels.items():
        at = bisect.bisect(rows, n)
        place = cuts.index(at)
        ends = cuts if len(cuts) < _FEW else [0, *cuts[max(place - 1, 0) : place + 2], len(data)]
        runs = [data, *(data[min(at, end) : max(at, end)] for end in ends)]
        summary = next((f for word, f in _SUMMARIES.items() if re.search(word, label)), math.fsum)
        # That a shop called "Total Wine" matches one other row proves nothing.
        least = 1 if label and (len(labels) > 1 or _PLAINLY.search(label)) else 2
        rounded = 0.5 * (summary is statistics.fmean and numbers[n] % 1 == 0)
        if numbers[n] and any(
            math.isclose(numbers[n], summary(run), rel_tol=_LABELLED_TOLERANCE, abs_tol=rounded)
            for run in runs
            if len(run) >= least
        ):
            yield n


def _unlabelled(numbers: Sequence[float]) -> list[int]:
    """The rows that end, or else start, groups of which they are the sum, as in a pivot table."""
    for order in (range(len(numbers)), range(len(numbers))[::-1]):
        sums, total, terms, groups = list[int](), 0.0, 0, 0
        for n in order:
            if terms > 1 and math.isclose(total, numbers[n], rel_tol=_TOLERANCE):
                sums, total, groups, terms = [*sums, n], 0, groups + terms, 0
            else:
                total, terms = total + numbers[n], terms + bool(numbers[n])
        parted = terms <= 1 and (not terms or len(sums) > 1)
        if sums and groups >= _LEAST_TERMS and (parted or numbers[sums[0]] >= _TELLING):
            return sorted(sums)
        rest = [numbers[n] for n in order[:-1]]
        enough = sum(map(bool, rest)) >= _LEAST_TERMS
        if enough and math.isclose(sum(rest), numbers[order[-1]], rel_tol=_TOLERANCE):
            return [order[-1]]
    return []
