"""The files of a user's method, so that a study runs and resumes no other code than it names."""

import ast
import contextlib
import dis
import functools
import hashlib
import inspect
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from netdesign.problem.errors import InputError
from validation.checks import solvers
from validation.checks.crashes import is_users
from validation.checks.importing import beside
from validation.checks.programs import ProgramCode, is_program
from validation.checks.solvers import Method
from validation.jobs.job import Code
from validation.jobs.records import PACKAGES, file_digest

_PLAIN = (int, float, str, bytes, type(None))


@dataclass(frozen=True)
class MethodCode:
    """A method's code, as the process that starts a study sees it.

    Attributes
    ----------
    digests
        Of each module that it is made of or imports, libraries aside, and of its script's part.
    roots
        The modules in which it is defined.
    """

    name: str
    method: Method
    digests: Mapping[str, str]
    roots: tuple[str, ...]

    def confirm(self) -> None:
        """Refuse to run in a process that lacks one of these modules, or has another."""
        with beside(self.method):
            solvers.resolve(self.method)
            files = {name: _file(name) for name in self.digests if name != "__main__"}
        # A function that was sent whole needs no copy of its module.
        needed = all(files[root] for root in self.roots)
        for name, file in files.items():
            if file is None and needed:
                raise InputError(f'{self.name}: there is no module "{name}"; copy it there')
            if file and file_digest(file) != self.digests[name]:
                raise InputError(
                    f"{self.name}: {file} is not the code with which the study started; "
                    "make the two the same"
                )


def code_of(methods: Mapping[str, Method]) -> list[Code]:
    """The code of each method, by name, that is not built in."""
    found: list[Code] = []
    for name, method in methods.items():
        if is_program(method):
            found.append(ProgramCode.of(name, method))
            continue
        with beside(method):
            parts = list(_parts(solvers.resolve(method), set()))
            homes = {part.__module__ for part in parts if _is_code(part)}
            if isinstance(method, str) and ":" in method:
                module = method.rpartition(":")[0]
                homes.add(Path(module).resolve().stem if module.endswith(".py") else module)
            roots = sorted(home for home in homes if home and _is_own(home) and _file(home))
            files = _with_imports(roots, _script_imports(parts))
            for module, file in files.items():
                _check_current(module, file)
        digests = {module: file_digest(file) for module, file in sorted(files.items())}
        if script := "".join(_script_text(parts)):
            digests["__main__"] = hashlib.sha256(script.encode()).hexdigest()[:12]
        if digests:
            found.append(MethodCode(name, method, digests, tuple(roots)))
    return found


def _is_code(part: object) -> bool:
    return inspect.isfunction(part) or inspect.isclass(part)


def _is_own(module: str) -> bool:
    """Whether a module belongs to neither netdesign nor Python, nor is the running script."""
    return module.partition(".")[0] not in {"__main__", *PACKAGES, *sys.stdlib_module_names}


def _parts(value: Any, seen: set[int]) -> Iterator[Any]:
    """The functions and classes behind a method, and the modules that a script's functions name."""
    if id(value) in seen or isinstance(value, _PLAIN):
        return
    seen.add(id(value))
    inner: Iterable[Any] = ()
    if inspect.ismodule(value):
        yield value
    elif isinstance(value, functools.partial):
        inner = [value.func, *value.args, *value.keywords.values()]
    elif inspect.ismethod(value):
        inner = [value.__func__, value.__self__]
    elif isinstance(value, tuple | list | dict):
        inner = filter(callable, value.values() if isinstance(value, dict) else value)
    elif inspect.isfunction(value):
        yield value
        inner = _used(value).values()
    elif inspect.isclass(value):
        yield value
        inner = [*value.__bases__, *(vars(value).values() if _in_script(value) else ())]
    elif hasattr(value, "__wrapped__"):  # As numba's and functools' decorators leave it.
        inner = [value.__wrapped__]
    elif callable(value) or hasattr(value, "steps"):
        inner = [type(value), *getattr(value, "__dict__", {}).values()]
    for part in inner:
        if len(seen) == 1 or not _is_library(part):
            yield from _parts(part, seen)


def _is_library(part: Any) -> bool:
    if not _is_code(part) or _in_script(part):
        return False
    file = _file(part.__module__ or "")
    return file is not None and not is_users(str(file)) and not hasattr(part, "__wrapped__")


def _in_script(part: Any) -> bool:
    return _is_code(part) and part.__module__ == "__main__"


def _used(function: FunctionType) -> dict[str, Any]:
    """What a function closes over, its defaults, and the globals that it names if in a script."""
    used: dict[str, Any] = {}
    if _in_script(function):
        names = {name for code in _nested(function.__code__) for name in code.co_names}
        used = {
            name: function.__globals__[name] for name in sorted(names & {*function.__globals__})
        }
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # The cell is still empty.
            used[name] = cell.cell_contents
    defaults = {f"default {n}": value for n, value in enumerate(function.__defaults__ or ())}
    return used | defaults | (function.__kwdefaults__ or {})


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _script_imports(parts: list[Any]) -> list[str]:
    """The modules that the parts hold, and all that a script's functions may import by name."""
    codes = [part.__code__ for part in parts if _in_script(part) and inspect.isfunction(part)]
    names = [name for outer in codes for code in _nested(outer) for name in _imported_by(code)]
    return [*(part.__name__ for part in parts if inspect.ismodule(part)), *names]


def _imported_by(code: CodeType) -> list[str]:
    return [step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME"]


def _script_text(parts: list[Any]) -> Iterator[str]:
    """What no module's digest covers: the values that functions were given, and a script's code."""
    for function in filter(inspect.isfunction, parts):
        if not (_in_script(function) or _is_own(function.__module__ or "__main__")):
            continue
        used = _used(function)
        yield from (f"{name}={value!r}" for name, value in used.items() if _is_constant(value))
        if _in_script(function):
            yield from _assignments(function.__code__.co_filename, used)
            try:
                yield inspect.getsource(function)
            except OSError:  # It was typed at a prompt.
                for code in _nested(function.__code__):
                    constants = [value for value in code.co_consts if _is_constant(value)]
                    yield repr((code.co_code, code.co_names, constants))


def _is_constant(value: object) -> bool:
    """A list or a dict is not: it may be a cache, which grows while the method stays the same."""
    return all(map(_is_constant, value)) if isinstance(value, tuple) else isinstance(value, _PLAIN)


def _assignments(script: str, names: Iterable[str]) -> Iterator[str]:
    """A script's statements that give one of these names its value."""
    for statement in _tree(Path(script)).body:
        if isinstance(statement, ast.Assign | ast.AnnAssign | ast.AugAssign):
            stored = (n for n in ast.walk(statement) if isinstance(n, ast.Name))
            if any(isinstance(n.ctx, ast.Store) and n.id in names for n in stored):
                yield ast.unparse(statement)


def _with_imports(roots: list[str], others: list[str]) -> dict[str, Path]:
    """The roots' files, and those of the user's that they import, inside a function or not."""
    packages, waiting = {root.partition(".")[0] for root in roots}, [*roots, *others]
    files: dict[str, Path] = {}
    seen = set()
    while waiting:
        if (name := waiting.pop()) in seen:
            continue
        seen.add(name)
        file = _file(name) if name and _is_own(name) else None
        if file is None or not (is_users(str(file)) or name.partition(".")[0] in packages):
            continue
        files[name], parent = file, name.rpartition(".")[0]
        waiting.append(parent)
        for node in ast.walk(_tree(file)):
            if isinstance(node, ast.Import):
                waiting += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                package = name if file.stem == "__init__" else parent
                with contextlib.suppress(ImportError):
                    base = resolve_name("." * node.level + (node.module or ""), package)
                    waiting += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return files


def _tree(file: Path) -> ast.Module:
    """A file that is not Python's source imports nothing that can be seen."""
    try:
        return ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return ast.Module([], [])


def _file(module: str) -> Path | None:
    """The file that importing a module gives. Nothing is imported to find it."""
    spec = _spec(module)
    file = Path(spec.origin) if spec and spec.has_location and spec.origin else None
    return file if file and file.is_file() else None


def _spec(module: str) -> ModuleSpec | None:
    parent = module.rpartition(".")[0]
    with contextlib.suppress(ImportError, ValueError, KeyError):
        if module in sys.modules or not parent:
            return find_spec(module)
        if (package := _spec(parent)) and package.submodule_search_locations:
            return PathFinder.find_spec(module, package.submodule_search_locations)
    return None


def _check_current(name: str, file: Path) -> None:
    """Refuse a module whose functions, as this process holds them, are not those of its file."""
    module = sys.modules.get(name)
    if module is None or type(module.__loader__) is not SourceFileLoader:
        return
    classes = [value for value in vars(module).values() if inspect.isclass(value)]
    values = [value for owner in (module, *classes) for value in vars(owner).values()]
    held = {f.__code__ for f in values if inspect.isfunction(f)}
    written = set(_nested(compile(_tree(file), file, "exec", dont_inherit=True)))
    if any(code.co_filename == str(file) and code not in written for code in held):
        raise InputError(
            f"{file}: it was edited after this process imported it; restart Python, or call "
            f"importlib.reload({name})"
        )
