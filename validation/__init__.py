"""Find out whether a heuristic is right, and compare methods."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from validation.campaigns.instances import random_instance
    from validation.independent.checker import check_design
    from validation.independent.exhaustive import exhaust

__all__ = [
    "check_design",
    "exhaust",
    "random_instance",
]

# Names are imported on first use, so that a worker process loads only what its jobs need.
_HOMES = {
    "campaigns.instances": ("random_instance",),
    "independent.checker": ("check_design",),
    "independent.exhaustive": ("exhaust",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"validation.{home}"), name)
        raise AttributeError(f"module 'validation' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
