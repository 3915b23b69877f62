"""Find a user's heuristic, call it, and read its answer."""

import dataclasses
import importlib
import math
import reprlib
import sys
import time
import traceback
from collections.abc import Callable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

from netdesign.errors import InputError
from netdesign.problem.design import Design
from netdesign.problem.instance import Instance
from netdesign.result import Result
from validation.independent.checker import check_design

#: Returns a design, (design, cost), (design, cost, lower_bound), or a `Result`. The design is a
#: `Design`, a mapping from zone to site, or None for "I found none".
Heuristic = Callable[[Instance], Any]

_FORMS = (
    "return a Design or a {zone: site} mapping, alone or as (design, cost, lower_bound), "
    "or a Result"
)


class HeuristicError(InputError):
    """A user's heuristic crashed, or gave an answer that cannot be read."""

    @property
    def fault(self) -> str:
        """The message without the heuristic's name."""
        return str(self).partition(": ")[2]


def find_heuristic(name: str) -> Heuristic:
    """Import "module:function" or "folder/file.py:function". The current folder comes first."""
    module, _, function = name.rpartition(":")
    folder = Path.cwd()
    if module.endswith(".py"):
        folder, module = Path(module).resolve().parent, Path(module).stem
    if not (module and function):
        raise InputError(f'solver: "{name}" is not allowed; give module:function, as in mine:solve')
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    if module not in sys.modules:
        importlib.invalidate_caches()  # The file may be newer than Python's list of the folder.
    try:
        home = importlib.import_module(module)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            fault = f'there is no module "{module}"; put {module}.py in {folder}, or install it'
        else:
            fault = f"importing {module} raised {describe_crash(error)}; mend that first"
        raise InputError(f'solver "{name}": {fault}') from error
    found: Any = home
    for part in function.split("."):
        found = getattr(found, part, None)
    if not callable(found):
        raise InputError(
            f'solver "{name}": {getattr(home, "__file__", module)} has no function "{function}"; '
            "name one that takes an Instance"
        )
    heuristic: Heuristic = found
    return heuristic


def run_heuristic(instance: Instance, heuristic: Heuristic, name: str, seed: int) -> Result:
    """The heuristic's answer as a `Result`. A cost that it leaves out is worked out for it."""
    start = time.perf_counter()
    try:
        answer = heuristic(instance)
    except (Exception, SystemExit) as error:
        raise HeuristicError(f"{name}: it crashed with {describe_crash(error)}") from error
    seconds = time.perf_counter() - start
    try:
        result = _read(instance, answer)
    except InputError as error:
        raise HeuristicError(f"{name}: its answer is malformed: {error}") from None
    return dataclasses.replace(result, method=name, seconds=seconds, seed=seed)


def describe_crash(error: BaseException) -> str:
    """An exception in one line, with the last place in the caller's own code that it passed."""
    text = f"{type(error).__name__}: {error}".removesuffix(": ")
    ours = Path(__file__).parents[1]
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename[0] != "<"]
    libraries = [ours / package for package in ("netdesign", "formulations", "validation")]
    libraries.append(Path(traceback.__file__).parent)
    own = [
        frame
        for frame in frames
        if "site-packages" not in frame.filename
        and not any(map(Path(frame.filename).is_relative_to, libraries))
    ]
    if isinstance(error, SyntaxError) or not frames:
        return text
    frame = (own or frames)[-1]
    return f"{text} ({Path(frame.filename).name}, line {frame.lineno}: {frame.line})"


def _read(instance: Instance, answer: Any) -> Result:
    parts: tuple[object, ...]
    if isinstance(answer, Result):
        result, parts = answer, (answer.design, answer.cost, answer.lower_bound)
    else:
        result = Result(instance=instance, method="", stopped_by="converged")
        listed = isinstance(answer, tuple) and 1 <= len(answer) <= 3
        parts = (*answer, None, None)[:3] if listed else (answer, None, None)
    design = _design(instance, parts[0])
    cost, bound = _number("cost", parts[1]), _number("lower bound", parts[2])
    if design is None:
        cost = None
        if bound == math.inf:  # No design can cost that much, so this claims that there is none.
            result, bound = dataclasses.replace(result, stopped_by="infeasible"), None
    elif cost is None:
        cost = check_design(design).cost
    elif math.isinf(cost):
        raise InputError(f"the cost is {cost}; give a finite cost, or None in place of the design")
    if bound == math.inf:
        raise InputError("the lower bound is inf beside a design; give a finite bound, or None")
    bound = None if bound == -math.inf else bound
    return dataclasses.replace(
        result, instance=instance, design=design, cost=cost, lower_bound=bound
    )


def _design(instance: Instance, given: object) -> Design | None:
    if given is None:
        return None
    if isinstance(given, Mapping):
        return Design.from_assignments(instance, given)
    if not isinstance(given, Design):
        raise InputError(f"{reprlib.repr(given)} is not a design; {_FORMS}")
    # The design is judged on the instance that was asked about, whichever one it carries.
    return dataclasses.replace(given, instance=instance)


def _number(what: str, given: object) -> float | None:
    if given is None:
        return None
    if isinstance(given, bool) or not isinstance(given, Real) or math.isnan(given):
        raise InputError(f"the {what} is {reprlib.repr(given)}; give a number, or None")
    return float(given)
