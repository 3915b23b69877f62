"""Experiments that end in tables and plots: comparisons, sweeps, sampling error, the thesis's."""

from validation.studies.comparison import compare
from validation.studies.sampling import saa
from validation.studies.sensitivity import sweep
from validation.studies.study import Study
from validation.studies.thesis import thesis_study

__all__ = ["Study", "compare", "saa", "sweep", "thesis_study"]
