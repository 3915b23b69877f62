"""A package's public names, imported on first use."""

import ast
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any


def attach(package: str, moved: list[str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """`__getattr__` and `__dir__` for the names that a package imports under TYPE_CHECKING.

    Pickles of version 0.1.0 name the `moved` modules. The package itself answers for those.
    """
    module = sys.modules[package]
    sys.modules.update({f"{package}.{name}": module for name in moved})
    nodes = ast.walk(ast.parse(Path(str(module.__file__)).read_bytes()))
    homes = {a.name: n.module for n in nodes if isinstance(n, ast.ImportFrom) for a in n.names}

    def find(name: str) -> Any:
        if home := homes.get(name):
            return getattr(import_module(home), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find, lambda: [*module.__all__, *vars(module).keys() & {"__version__"}]
