"""How kernels are compiled and where they are cached."""

import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they go without numba's reference counts, which would otherwise be
# updated for each array of a named tuple at each call. fastmath would break tests for infinity.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
#: The latest numba whose `core/caching.py` is known to allow the shortcut in `kernel`.
_LAST_CHECKED = (0, 68)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk if any folder can be written."""
    folder = cache_folder()
    # numba reads its cache folder once, as a function is decorated.
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        compiled = numba.njit(cache=folder is not None, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = before
    if folder and numba.version_info.short <= _LAST_CHECKED and not numba.config.DISABLE_JIT:
        # Before it reads its cache, numba imports all that it needs to compile, which is a quarter
        # of a small solve's time. These kernels use none of it, and a miss imports it anyway.
        compiled._cache.load_overload = compiled._cache._load_overload
    return cast(Function, compiled)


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
    nor in NUMBA_BOUNDSCHECK. So the folder is named after that setting and the text of them all.
    """
    checked = bool(numba.config.BOUNDSCHECK)
    digest = hashlib.sha256(f"{numba.__version__} {sys.version} {__file__} {checked}".encode())
    solver = Path(__file__).parent
    for source in sorted([*solver.rglob("*.py"), *solver.with_name("thesis").rglob("*.py")]):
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
