"""Tell one method from another, so that a study never resumes with an edited solver."""

import contextlib
import dataclasses
import functools
import hashlib
import inspect
import re
from pathlib import Path
from typing import Any

from validation import solvers
from validation.heuristics import find_heuristic
from validation.solvers import Method


def identity(method: Method) -> str:
    """A method's name and, unless it is built in, a digest of its code and its parameters."""
    solvers.check_method(method)
    name = solvers.method_name(method)
    if isinstance(method, str) and method in solvers.METHODS:
        return name
    code, parameters = _parts(find_heuristic(method) if isinstance(method, str) else method)
    text = re.sub(r" at 0x[0-9a-fA-F]+", "", repr(parameters)) + _source(code)
    return f"{name} {hashlib.sha256(text.encode()).hexdigest()[:12]}"


def _parts(method: Any) -> tuple[Any, object]:
    """The function or class behind a method, and the values that it was given."""
    if isinstance(method, functools.partial):
        code, inner = _parts(method.func)
        return code, (inner, method.args, method.keywords)
    if inspect.ismethod(method):
        return _parts(method.__self__)
    if inspect.isfunction(method):
        used = inspect.getclosurevars(method)
        values = sorted({**used.globals, **used.nonlocals}.items())
        return method, [pair for pair in values if isinstance(pair[1], int | float | str)]
    return type(method), method if dataclasses.is_dataclass(method) else getattr(
        method, "__dict__", 0
    )


def _source(code: Any) -> str:
    text = ""
    if not code.__module__.startswith(("netdesign.", "formulations.")):
        with contextlib.suppress(OSError, TypeError):
            text = inspect.getsource(code)
            # A module's other functions count too, but not the rest of the study's own script.
            if code.__module__ != "__main__":
                text += Path(inspect.getfile(code)).read_text(errors="replace")
    return text
