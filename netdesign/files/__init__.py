"""Read and write instances and solutions."""

from netdesign.files.reading import load
from netdesign.files.solution import load_result
from netdesign.files.writing import save

__all__ = ["load", "load_result", "save"]
