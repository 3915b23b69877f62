"""The one job runner: in this process, on local processes or on Dask, saved as it goes."""

from validation.jobs.job import Job, Outcome
from validation.jobs.records import fingerprint
from validation.jobs.runner import Runner

__all__ = ["Job", "Outcome", "Runner", "fingerprint"]
