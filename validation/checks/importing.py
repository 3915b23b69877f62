"""Import a user's heuristic or step rule by its name."""

import importlib
import sys
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import netdesign
from netdesign.problem.errors import InputError
from validation.checks.crashes import describe_crash


def find_method(name: str) -> Any:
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
    if not (callable(found) or isinstance(found, netdesign.StepRule)):
        own = [
            key
            for key, value in vars(home).items()
            if getattr(value, "__module__", None) == home.__name__ and not key.startswith("_")
        ]
        cure = "name one that takes an Instance, or a step rule"
        if own:
            cure += f", such as {get_close_matches(function, own, 1, cutoff=0)[0]}"
        file = getattr(home, "__file__", module)
        raise InputError(f'solver "{name}": {file} has no function "{function}"; {cure}')
    return found
