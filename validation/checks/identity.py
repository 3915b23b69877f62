"""Tell one method from another in a study's settings. `sources` follows what it imports."""

import contextlib
import dataclasses
import functools
import hashlib
import inspect
import re
import sys
from pathlib import Path
from typing import Any

from validation.checks import solvers
from validation.checks.importing import beside
from validation.checks.solvers import Method
from validation.independent.exhaustive import exhaust

_BUILT_IN = ("netdesign.", "formulations.")
# Study files hold digests of `solve` and `exhaust`, which must not change when those are edited.
_PINNED_VALUES = {"netdesign.methods:solve": [("_LEAST_GAP", 1e-10)]}
_EXHAUST_DIGEST = "a09a03a6692f"


def identity(method: Method) -> str:
    """A method's name and, unless it is built in, a digest of its code and its parameters."""
    with beside(method):
        return _identity(solvers.resolve(method), solvers.method_name(method))


def _identity(found: Any, name: str) -> str:
    if isinstance(found, str):
        return name
    if found is exhaust:
        return f"{name} {_EXHAUST_DIGEST}"
    code, parameters = _parts(found)
    text = re.sub(r" at 0x[0-9a-fA-F]+", "", repr(parameters)) + _source(code, set())
    return f"{name} {hashlib.sha256(text.encode()).hexdigest()[:12]}"


def _parts(method: Any) -> tuple[Any, object]:
    """The function or class behind a method, and the values that it was given."""
    if isinstance(method, functools.partial):
        code, inner = _parts(method.func)
        return code, (inner, method.args, method.keywords)
    if inspect.ismethod(method):
        return _parts(method.__self__)
    if inspect.isfunction(method):
        if method.__module__.startswith(_BUILT_IN):
            return method, _PINNED_VALUES.get(solvers.method_name(method), [])
        used = inspect.getclosurevars(method)
        values = sorted({**used.globals, **used.nonlocals}.items())
        return method, [pair for pair in values if isinstance(pair[1], int | float | str)]
    fields = method if dataclasses.is_dataclass(method) else None
    return type(method), (fields, getattr(method, "__dict__", None))


def _source(code: Any, seen: set[str]) -> str:
    """Its whole module; or, of a script, only what it names, so that the study there can change."""
    text = ""
    if not code.__module__.startswith(_BUILT_IN):
        with contextlib.suppress(OSError, TypeError):
            text = inspect.getsource(code)
            if code.__module__ != "__main__":
                return text + Path(inspect.getfile(code)).read_text(errors="replace")
    for word in re.findall(r"\w+", text):
        named = getattr(sys.modules["__main__"], word, None)
        is_code = inspect.isfunction(named) or inspect.isclass(named)
        if is_code and named.__module__ == "__main__" and word not in seen:
            seen.add(word)
            text += _source(named, seen)
    return text
