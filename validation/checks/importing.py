"""Import a user's heuristic or step rule by its name."""

import importlib
from contextlib import AbstractContextManager, nullcontext
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import netdesign
from netdesign.problem.errors import InputError
from netdesign.problem.registry import PROGRAM
from validation.checks.crashes import describe_crash
from validation.checks.folders import importing_from


def beside(method: object) -> AbstractContextManager[None]:
    """While a method that is given by name is at work, imports look in its own folder first."""
    if isinstance(method, str) and ":" in method and not method.startswith(PROGRAM):
        return importing_from(_split(method)[0])
    return nullcontext()


def find_method(name: str) -> Any:
    """Import "module:function" or "folder/file.py:function". The current folder comes first."""
    with beside(name):
        return _find(name, *_split(name))


def _split(name: str) -> tuple[Path, str, str]:
    module, _, function = name.rpartition(":")
    folder = Path.cwd()
    if module.endswith(".py"):
        if not Path(module).is_file():
            fault = f"there is no file {Path(module).absolute()}"
            raise InputError(f'solver "{name}": {fault}; put it there, or mend the path')
        folder, module = Path(module).resolve().parent, Path(module).resolve().stem
    if not (module and function):
        raise InputError(f'solver: "{name}" is not allowed; give module:function, as in mine:solve')
    return folder, module, function


def _find(name: str, folder: Path, module: str, function: str) -> Any:
    try:
        home = importlib.import_module(module)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            fault = f'there is no module "{module}"; put {module}.py in {folder}, or install it'
        else:
            fault = f"importing {module} raised {describe_crash(error)}; mend that first"
        raise InputError(f'solver "{name}": {fault}') from error
    meant, got = folder / f"{module}.py", getattr(home, "__file__", None)
    by_path = name.rpartition(":")[0].endswith(".py")
    is_file = by_path or (meant.is_file() and not (folder / module / "__init__.py").is_file())
    if is_file and not (got and Path(got).exists() and meant.samefile(got)):
        fault = f'Python takes "{module}" for {got or "one of its own modules"}'
        raise InputError(f'solver "{name}": {fault}; give {meant} another name')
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
