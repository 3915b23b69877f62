"""Read a benchmark file in the layout that is named, or in the only one that fits it.

The numbers alone cannot tell: OR-Library's files and Holmberg's hold equally many, in another
order. So a layout fits a file only if the numbers suit it and each of its records begins a line.
"""

import re
from collections.abc import Iterable

import numpy as np

from netdesign.files.benchmarks.benchmark import Benchmark, as_tables
from netdesign.files.benchmarks.layouts import LAYOUTS
from netdesign.files.benchmarks.tsplib import is_tsplib, tsplib
from netdesign.files.benchmarks.words import Words
from netdesign.files.tables.problems import notices, warn
from netdesign.files.tables.table import InputTable
from netdesign.problem.errors import InputError

_TITLE = re.compile(r"\A(\s*)FILE:[^\r\n]*")
_START = r"\s*(FILE:[^\r\n]*[\r\n]\s*)?\d{1,9}([ \t]+\d{1,9}){1,2}[ \t]*[\r\n]"
#: The layouts with three numbers in their first line. The others have two.
_THREE = ("ufllib", "pmed")


def is_benchmark(text: str) -> bool:
    """Whether a text starts as these files do."""
    return bool(re.match(_START, text)) or is_tsplib(text)


def without_padding(content: bytes) -> bytes:
    """A benchmark file without the NULs and end-of-file marks that follow its last line."""
    if not re.match(_START.encode(), content):
        return content
    kept = len(content.rstrip(b"\0\x1a \t\r\n"))
    # NULs straight after a digit may have overwritten the rest of the number.
    return content[: kept + 1] if content[kept : kept + 1] != b"\0" else content


def read_benchmark(text: str, place: str, layout: str | None) -> list[InputTable]:
    """The tables of a benchmark file. `layout` is one of `LAYOUTS`, or None to work it out."""
    lines = re.split(r"\r\n|\r|\n", _TITLE.sub(r"\1", text))
    if layout == "tsplib" or is_tsplib(text):
        name, benchmark = "tsplib", _points(lines, place, layout)
    else:
        words = Words(lines, place)
        name, benchmark = (layout, _as_named(words, layout)) if layout else _recognised(words)
    if not layout and name == "orlib":
        warn(
            f"{place}: read as an OR-Library file; the capacities in it are ignored, as with "
            "--layout orlib; to keep them, give --layout orlib-split or orlib-single"
        )
    elif not layout:
        notices.info(f"{place}: read as {LAYOUTS[name].problem}, as with --layout {name}")
    return as_tables(benchmark, place, LAYOUTS[name].capacitated, LAYOUTS[name].split)


def _points(lines: list[str], place: str, layout: str | None) -> Benchmark:
    if layout not in (None, "tsplib"):
        raise InputError(f"{place}: it is laid out as tsplib, not {layout}; give --layout tsplib")
    try:
        return tsplib(lines, place)
    except InputError:
        _refuse_for_another(Words(lines, place), "tsplib")
        raise


def _as_named(words: Words, layout: str) -> Benchmark:
    parse = LAYOUTS[layout].parse
    assert parse
    try:
        benchmark = parse(words)
    except InputError:
        _refuse_for_another(words, layout)
        raise
    if not words.begin_lines(benchmark.record_starts):
        _refuse_for_another(words, layout, f", or start each record of {layout} on a new line")
    return benchmark


def _refuse_for_another(words: Words, layout: str, other_cure: str = "") -> None:
    """Refuse a file that does not fit the layout named, if it does fit another."""
    if fitting := _fitting(words, _readings(words)[0]):
        raise InputError(
            f"{words.place}: it is laid out as {' or '.join(fitting)}, not {layout}; "
            f"give --layout {' or '.join(_parsed_alike(fitting))}{other_cure}"
        )


def _parsed_alike(names: Iterable[str]) -> list[str]:
    parsers = [LAYOUTS[name].parse for name in names]
    return [name for name, layout in LAYOUTS.items() if layout.parse in parsers]


def _recognised(words: Words) -> tuple[str, Benchmark]:
    readings, faults = _readings(words)
    fitting = _fitting(words, readings)
    if len(fitting) == 1:
        return fitting[0], readings[fitting[0]]
    if readings:
        raise InputError(
            f"{words.place}: its content leaves its layout in doubt; give --layout with one of "
            f"{', '.join(_parsed_alike(fitting or readings))}"
        )
    # The first line tells which layouts are worth a word.
    three = not words.begin_lines(np.array([2]))
    raise InputError(
        f"{words.place}: it fits no layout; mend it, or give --layout with one of "
        f"{', '.join(LAYOUTS)}",
        *(f"as {name}: {fault}" for name, fault in faults.items() if (name in _THREE) == three),
    )


def _readings(words: Words) -> tuple[dict[str, Benchmark], dict[str, InputError]]:
    """By layout, what each parser makes of the words, or why it refuses them."""
    readings, faults, tried = {}, {}, set()
    for name, layout in LAYOUTS.items():
        if layout.parse and layout.parse not in tried:
            tried.add(layout.parse)
            try:
                readings[name] = layout.parse(words)
            except InputError as fault:
                faults[name] = fault
    return readings, faults


def _fitting(words: Words, readings: dict[str, Benchmark]) -> list[str]:
    return [name for name, reading in readings.items() if words.begin_lines(reading.record_starts)]
