"""The thesis's experiments, run again beside its published figures."""

from validation.studies.thesis.running import thesis_study

__all__ = ["thesis_study"]
