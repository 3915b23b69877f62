"""TSPLIB's files of points in the plane (Reinelt, ORSA Journal on Computing 3, 1991)."""

import itertools
import re

import numpy as np

from netdesign.files.benchmarks.benchmark import Benchmark
from netdesign.files.benchmarks.words import Words
from netdesign.problem.errors import InputError
from netdesign.problem.fields import LARGEST
from netdesign.problem.messages import quoted

_POINTS = "NODE_COORD_SECTION"
#: What the keywords that bear on the problem may say. The two kinds of distance are both straight
#: lines, and differ only in how a tour rounds them.
_ALLOWED = {
    "TYPE": ("TSP",),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "CEIL_2D"),
    "EDGE_WEIGHT_FORMAT": ("FUNCTION",),
    "NODE_COORD_TYPE": ("TWOD_COORDS",),
}
_NEEDED = ("EDGE_WEIGHT_TYPE", "DIMENSION", _POINTS)
#: These concern tours and drawings only.
_IGNORED = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION", "FIXED_EDGES_SECTION")
_KEYWORD = re.compile(r"\s*([A-Za-z]\w*)\s*:?\s*(.*)")
_START = re.compile(rf"\s*(?:{'|'.join((*_ALLOWED, *_NEEDED, *_IGNORED))})\s*:", re.IGNORECASE)
_SECTION = re.compile(r"_SECTION\b", re.IGNORECASE)


def is_tsplib(text: str) -> bool:
    """Whether a text starts with one of TSPLIB's keywords, and has a section."""
    return bool(_START.match(text) and _SECTION.search(text))


def tsplib(lines: list[str], place: str) -> Benchmark:
    """Keywords with their values, then each point's number, x and y."""
    keywords = [(n, m[1].upper(), m[2]) for n, m in enumerate(map(_KEYWORD.match, lines)) if m]
    found: dict[str, Words] = {}
    for (n, keyword, value), (end, *_) in itertools.pairwise([*keywords, (len(lines), "", "")]):
        where = f"{place}, line {n + 1}"
        if keyword == "EOF":
            if any(line.strip() for line in lines[n + 1 :]):
                raise InputError(f"{where}: text follows EOF; keep one instance in a file")
        elif keyword in found:
            raise InputError(f"{where}: {keyword} stands twice; keep one")
        elif keyword not in _IGNORED:
            _check_keyword(where, keyword, value.strip())
            found[keyword] = Words([value, *lines[n + 1 : end]], place, n + 1)
    if missing := [keyword for keyword in _NEEDED if keyword not in found]:
        raise InputError(f"{place}: {missing[0]} is missing; give a TSPLIB file that has it")
    count, words = found["DIMENSION"].count(0, "DIMENSION"), found[_POINTS]
    found["DIMENSION"].expect(1, "one DIMENSION")
    words.expect(3 * count, f"{count:,} points in {_POINTS}")
    by_point = np.arange(3 * count).reshape(count, 3)
    words.check_numbering(by_point[:, 0], "point")
    points = words.numbers(by_point[:, 1:], "coordinate", -LARGEST)
    return Benchmark(sites=count, zones=count, record_starts=by_point[:, 0], points=points)


def _check_keyword(where: str, keyword: str, value: str) -> None:
    if keyword not in (*_ALLOWED, *_NEEDED):
        raise InputError(
            f"{where}: {quoted(keyword)} has no place in a TSPLIB file of points in the plane; "
            "remove it, or give the network as tables"
        )
    # A few files put a remark after the value.
    if keyword in _ALLOWED and value.partition(" ")[0].upper() not in _ALLOWED[keyword]:
        raise InputError(
            f"{where}, {keyword}: {quoted(value)} is not read, as the layout tsplib takes only "
            f"points with straight-line distances in the plane; give a file with "
            f"{' or '.join(_ALLOWED[keyword])}, or give the network as tables"
        )
