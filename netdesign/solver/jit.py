"""How kernels are compiled and where they are cached."""

import functools
import hashlib
import logging
import os
import shutil
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.errors import NumbaError

Function = TypeVar("Function", bound=Callable[..., Any])

# numba compiles a function anew for each constant that it is called with. These hide the constant.
as_int: Callable[[Any], int] = cast(Any, np.int64)
as_bool: Callable[[Any], bool] = cast(Any, np.bool_)

# Kernels allocate nothing, so they go without numba's reference counts, which would otherwise be
# updated for each array of a named tuple at each call. fastmath would break tests for infinity.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
#: The latest numba whose `core/caching.py` is known to allow the shortcut in `_load_quickly`.
_LAST_CHECKED = (0, 68)
#: The files that hold kernels, or anything that a kernel uses.
_SOURCES = ("solver/**/*.py", "thesis/**/*.py", "analysis/simulation/kernels.py")
#: The file, among a kernel's cached files, that holds the checksum of the others.
_CHECKSUM = "checksum"


def kernel(function: Function) -> Function:
    """Compile a function that Python or a kernel calls, and cache it on disk if that can be done.

    A cache that is damaged, or cannot be written, costs a compilation and nothing else.
    """
    if numba.config.DISABLE_JIT:  # Compiled code divides by zero and overflows without a warning.
        return np.errstate(all="ignore")(function)
    return cast(Function, _cached(function) or numba.njit(**_OPTIONS)(function))


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a small function into the kernels that call it."""
    options = {"no_cpython_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


@functools.cache
def cache_folder() -> Path | None:
    """A writable folder for this very version of the kernels.

    numba notices a change only in a function's own file, not in the files of those that it calls,
    nor in NUMBA_BOUNDSCHECK. So the folder is named after the settings and the text of them all.
    """
    settings = bool(numba.config.BOUNDSCHECK), bool(numba.config.DISABLE_JIT)
    digest = hashlib.sha256(f"{numba.__version__} {sys.version} {__file__} {settings}".encode())
    package = Path(__file__).parents[1]
    for source in sorted(file for pattern in _SOURCES for file in package.glob(pattern)):
        digest.update(source.read_bytes())
    for place in _places():
        folder = place / f"kernels-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cached(function: Callable[..., Any]) -> Any:
    """The function's dispatcher, with a sound cache in a folder of its own, or else None."""
    if (shared := cache_folder()) is None:
        return None
    home = shared / f"{function.__module__}.{function.__name__}"
    # numba reads its cache folder once, as a function is decorated.
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(home)
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except (OSError, RuntimeError):  # numba found no folder to write to.
        return None
    finally:
        numba.config.CACHE_DIR = before
    folder = Path(compiled.stats.cache_path)
    if home not in folder.parents:  # numba fell back on a folder where stale code may lie.
        return None
    # numba checks nothing that it loads, and damaged machine code would be run.
    if not _is_sound(folder):
        shutil.rmtree(folder, ignore_errors=True)
        if not _is_sound(folder):
            return None
    compiled.compile = functools.partial(_compile, compiled.compile, compiled, folder)
    _load_quickly(compiled)
    return compiled


def _compile(compile_: Callable[[Any], Any], compiled: Any, folder: Path, signature: Any) -> Any:
    """numba's `compile`, which loads a kernel or else compiles and saves it, made safe to call."""
    for last_try in False, True:
        known, misses = len(compiled.signatures), compiled.stats.cache_misses.total()
        try:
            entry_point = compile_(signature)
            if compiled.stats.cache_misses.total() > misses:
                _write_checksum(folder)
            return entry_point
        except NumbaError:  # The fault is the kernel's.
            raise
        except Exception as error:
            shutil.rmtree(folder, ignore_errors=True)
            if len(compiled.signatures) > known:  # It is compiled, and only saving it failed.
                _warn_unsaved(getattr(error, "strerror", None) or type(error).__name__)
                break
            if last_try:
                raise
    return compile_(signature)


def _is_sound(folder: Path) -> bool:
    """Whether a kernel's folder is empty, or holds just what was saved in it."""
    try:
        return not any(folder.glob("*")) or (folder / _CHECKSUM).read_bytes() == _checksum(folder)
    except OSError:
        return False


def _write_checksum(folder: Path) -> None:
    with suppress(FileNotFoundError):  # Another process has cleared the folder, and will fill it.
        (folder / _CHECKSUM).write_bytes(_checksum(folder))


def _checksum(folder: Path) -> bytes:
    files = sorted(folder.glob("*.nb[ic]"))
    return b"".join(b"%08x\n" % zlib.crc32(file.read_bytes()) for file in files)


@functools.cache
def _warn_unsaved(reason: str) -> None:
    logging.getLogger("netdesign").warning(
        f"The compiled kernels cannot be saved in {cache_folder()} ({reason}), so the next run "
        "will compile them again; make room there, or set NUMBA_CACHE_DIR to another folder."
    )


def _load_quickly(compiled: Any) -> None:
    """Skip the imports that numba makes before it reads its cache, as if it were to compile.

    They are a quarter of a small solve's time. These kernels use none of them, and a miss makes
    them anyway. numba has no public way to skip them, so this does nothing where it may not work.
    """
    if numba.version_info.short <= _LAST_CHECKED:
        with suppress(AttributeError):
            compiled._cache.load_overload = compiled._cache._load_overload


def _places() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield Path(__file__).parent / "__pycache__"
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    if (user := Path(home or os.path.expanduser("~/.cache"))).is_absolute():  # noqa: PTH111
        yield user / "netdesign"
    if hasattr(os, "getuid"):
        # A cache is code, so one in a shared place is used only if no one else can write to it.
        try:
            private = Path(tempfile.gettempdir()) / f"netdesign-{os.getuid()}"
            private.mkdir(mode=0o700, exist_ok=True)
            state = private.lstat()
        except OSError:
            return
        if state.st_uid == os.getuid() and not state.st_mode & 0o077:
            yield private
