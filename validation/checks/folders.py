"""Keep the modules of different folders apart, so that `v1/mine.py` never stands for `v2/mine.py`.

Python knows one module of each name. While a folder's code is imported or run, other folders'
modules are taken out of `sys.modules`, and afterwards they are put back.
"""

import contextlib
import importlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from validation.checks.crashes import is_users


class _Imported(NamedTuple):
    module: ModuleType
    source: bytes | None


#: By folder and name, the modules that were imported from a folder while it was entered.
_imported: dict[Path, dict[str, _Imported]] = {}


@contextlib.contextmanager
def importing_from(folder: Path) -> Iterator[None]:
    """Imports look in `folder` first. Its modules are imported afresh once any has been edited."""
    own = _imported.setdefault(folder, {})
    if any(_source(module) != source for module, source in own.values()):
        for name, (module, _) in own.items():
            if sys.modules.get(name) is module:
                del sys.modules[name]
        own.clear()
    hidden = {name: sys.modules.pop(name) for name in _rivals(folder)}
    for name, (module, _) in own.items():
        sys.modules.setdefault(name, module)
    before, start, uncached = set(sys.modules), Path.cwd(), sys.dont_write_bytecode
    # Cached bytecode misses an edit that keeps a file's size and comes within the same second.
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(folder))
    if not own:
        importlib.invalidate_caches()  # A file may be newer than Python's list of the folder.
    try:
        yield
    finally:
        sys.dont_write_bytecode = uncached
        with contextlib.suppress(ValueError):
            sys.path.remove(str(folder))
        os.chdir(start)
        for name in set(sys.modules) - before:
            place = _place(sys.modules[name])
            if place and place.is_relative_to(folder):
                own[name] = _Imported(sys.modules[name], _source(sys.modules[name]))
        packages = {name.partition(".")[0] for name in hidden}
        for name in own:
            if name.partition(".")[0] in packages:
                sys.modules.pop(name, None)
        sys.modules.update(hidden)


def _rivals(folder: Path) -> set[str]:
    """The loaded modules that came from another folder, or have a namesake in this one."""
    rivals = {
        name
        for other, modules in _imported.items()
        for name, (module, _) in modules.items()
        if other != folder and sys.modules.get(name) is module
    }
    offered = {file.stem for file in folder.glob("*.py")}
    offered |= {file.parent.name for file in folder.glob("*/__init__.py")}
    for name in offered & set(sys.modules) - {"__main__"}:
        place = _place(sys.modules[name])
        if place and place.parent not in (folder, folder / name):
            rivals |= {loaded for loaded in list(sys.modules) if loaded.partition(".")[0] == name}
    return rivals


def _place(module: ModuleType) -> Path | None:
    """The source file of a user's module, or the folder of a package that has no such file."""
    spec = getattr(module, "__dict__", {}).get("__spec__")
    if spec is None or (spec.origin and not spec.origin.endswith(".py")):
        return None
    try:
        place = spec.origin or next(iter(spec.submodule_search_locations or ()), None)
    except KeyError:  # Such a package looks for its parent, which may be hidden.
        return None
    return Path(place).parent.resolve() / Path(place).name if place and is_users(place) else None


def _source(module: ModuleType) -> bytes | None:
    try:
        return Path(module.__file__ or "").read_bytes()
    except (OSError, AttributeError):
        return None
