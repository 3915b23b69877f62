"""Say where a user's code crashed, and how to cure the usual causes."""

import traceback
from difflib import get_close_matches
from pathlib import Path

from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from validation.jobs.records import PACKAGES

#: Starts the finding on a program that had to be stopped.
OVERRAN = "it overran the time limit"
_CURES = {"is read-only": "an Instance cannot be changed, so work on a .copy() of the array"}


class MethodError(InputError):
    """A user's method crashed, or gave an answer that cannot be read."""

    def __init__(self, method: str, fault: str) -> None:
        super().__init__(f"{method}: {fault}")
        self.args, self.fault = (method, fault), fault


def describe_crash(error: BaseException) -> str:
    """An exception in one line, with the last place in the caller's own code that it passed."""
    text = f"{type(error).__name__}: {error}".removesuffix(": ")
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename[0] != "<"]
    if isinstance(error, SyntaxError) or not frames:  # That names its own place.
        return text
    if isinstance(error, TypeError) and len(frames) == 1 and "argument" in text:
        return f"{text}; it must take one argument, the Instance"
    frame = ([frame for frame in frames if is_users(frame.filename)] or frames)[-1]
    place = f"{Path(frame.filename).name}, line {frame.lineno}: {frame.line}"
    cure = _cure(error)
    return f"{text} ({place})" + (f"; {cure}" if cure else "")


def lacks_module(message: str) -> bool:
    """Whether a crash, as described here, was for want of a module: no fault of the method's."""
    return f"crashed with {ModuleNotFoundError.__name__}:" in message


def is_users(file: str) -> bool:
    """Whether a file is none of netdesign's, of Python's, or of an installed package's."""
    ours = Path(__file__).parents[2]
    libraries = [ours / package for package in PACKAGES]
    libraries.append(Path(traceback.__file__).parent)
    installed = "site-packages" in file or "dist-packages" in file
    return not installed and not any(map(Path(file).is_relative_to, libraries))


def _cure(error: BaseException) -> str | None:
    if isinstance(error, AttributeError) and isinstance(error.obj, Instance):
        names = [name for name in dir(error.obj) if not name.startswith("_")]
        near = get_close_matches(error.name or "", names, 3)
        return f"did you mean {' or '.join(near)}?" if near else "see help(netdesign.Instance)"
    return next((cure for words, cure in _CURES.items() if words in str(error)), None)
