"""Checks on the options that every method takes."""

from numbers import Integral, Real

from netdesign.problem.errors import InputError


def check_options(
    *, gap: float, time_limit: float, seed: int, threads: int, scenarios: int
) -> None:
    """Refuse options that make no sense, all at once."""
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
