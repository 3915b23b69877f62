"""The layouts that `--layout` names."""

from collections.abc import Callable
from typing import NamedTuple

from netdesign.files.benchmarks import parsers
from netdesign.files.benchmarks.benchmark import Benchmark
from netdesign.files.benchmarks.words import Words


class BenchmarkLayout(NamedTuple):
    """How a file is parsed, and which problem it then stands for.

    `parse` is None for TSPLIB's files, which are no plain stream of numbers.
    """

    parse: Callable[[Words], Benchmark] | None
    problem: str
    capacitated: bool = False
    split: bool = False


#: Of the layouts that share a parser, a file with no `--layout` takes the first.
LAYOUTS = {
    "orlib": BenchmarkLayout(parsers.orlib, "an OR-Library file without its capacities"),
    "ufllib": BenchmarkLayout(parsers.ufllib, "a UflLib file"),
    "scp": BenchmarkLayout(parsers.scp, "a set covering problem"),
    "pmed": BenchmarkLayout(parsers.pmed, "a p-median problem on a graph"),
    "tsplib": BenchmarkLayout(None, "a p-median problem on points, with distances rounded down"),
    "orlib-split": BenchmarkLayout(
        parsers.orlib, "an OR-Library file with split demand", True, split=True
    ),
    "orlib-single": BenchmarkLayout(parsers.orlib, "a single-source OR-Library file", True),
    "holmberg": BenchmarkLayout(parsers.holmberg, "one of Holmberg's or Yang's problems", True),
    "delmaire": BenchmarkLayout(parsers.delmaire, "one of Delmaire's problems", True),
}
