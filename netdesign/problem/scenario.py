"""An outage."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scenario:
    """One way the outage period can turn out: what is down in it, and its probability."""

    name: str
    probability: float
    sites_down: tuple[str, ...] = ()
    suppliers_down: tuple[str, ...] = ()
