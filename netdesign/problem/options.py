"""The options that every method takes: their defaults, and their checks."""

from numbers import Integral, Real
from typing import Any, NamedTuple

from netdesign.problem.errors import InputError


class Options(NamedTuple):
    """The options of `netdesign.solve`, which describes them."""

    gap: float = 1e-6
    time_limit: float = 60
    seed: int = 0
    threads: int = 1
    scenarios: int = 64


DEFAULT = Options()
DEFAULT_METHOD, DEFAULT_MODEL = "auto", "linearized"
#: The most points of a trade-off.
DEFAULT_POINTS = 30


def check_options(**given: Any) -> dict[str, Any]:
    """The given `Options`, checked. Those that make no sense are refused all at once."""
    gap, time_limit, seed, threads, scenarios = Options(**given)
    problems = []
    if not (isinstance(gap, Real) and 0 <= gap < 1):
        problems.append(f"gap: {gap!r} is not allowed; give a fraction from 0 up to 1, as in 0.001")
    if not (isinstance(time_limit, Real) and time_limit > 0):
        problems.append(f"time_limit: {time_limit!r} is not allowed; give seconds above 0")
    for name, value, least in (
        ("seed", seed, 0),
        ("threads", threads, 1),
        ("scenarios", scenarios, 1),
    ):
        if not (isinstance(value, Integral) and value >= least):
            problems.append(f"{name}: {value!r} is not allowed; give a whole number from {least}")
    if problems:
        raise InputError(*problems)
    return given
