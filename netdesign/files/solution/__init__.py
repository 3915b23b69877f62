"""The solution file."""

from netdesign.files.solution.origin import provenance
from netdesign.files.solution.reading import load_result, load_warm_start, read_solution
from netdesign.files.solution.writing import finite, solution, to_json

__all__ = [
    "finite",
    "load_result",
    "load_warm_start",
    "provenance",
    "read_solution",
    "solution",
    "to_json",
]
