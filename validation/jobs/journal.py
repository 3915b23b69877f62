"""The study file: JSON lines, only ever appended to.

The first line holds the format and the settings. Each later one is a `run` (when and where the
study was started or resumed) or a finished `job`, with a checksum. A last line that a kill cut
short is dropped.
"""

import json
import os
import sys
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from netdesign.files.atomic import check_writable
from netdesign.problem.errors import InputError
from validation.jobs.job import Outcome

FORMAT = "netdesign-study/1"
_LINE_ENDS = (b"\n", b"\r")
_UNREADABLE = (ValueError, KeyError, TypeError, RecursionError)
_AFRESH = "write the study elsewhere, or delete this file to start afresh"


class Journal:
    """An open study file, with the `outcomes` and `runs` that it held."""

    def __init__(self, path: str | os.PathLike[str], settings: Mapping[str, Any]) -> None:
        self.path = Path(path)
        self.outcomes: dict[str, Outcome] = {}
        self.runs: list[dict[str, Any]] = []
        check_writable(path)
        try:
            self._file = self.path.open("a+b", buffering=0)
        except OSError as error:
            raise InputError(f"{path}: cannot be opened ({error.strerror}); {_AFRESH}") from error
        try:
            self._lock()
            self._read(settings)
        except BaseException:
            self.close()
            raise

    def add_run(self, run: Mapping[str, Any]) -> None:
        """Record when and where jobs are about to run."""
        self._append({"run": run})

    def add(self, outcome: Outcome) -> None:
        """Save a finished job, through to the disk."""
        line = {"job": outcome.key, "value": outcome.value}
        if outcome.failure:
            line |= {"failure": outcome.failure, "message": outcome.message}
        self._append(line)

    def close(self) -> None:
        """Release the file."""
        self._file.close()

    def _lock(self) -> None:
        if sys.platform == "win32":
            return
        import fcntl

        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise InputError(
                f"{self.path}: another study is writing to it; wait for that one to end"
            ) from error
        except OSError:
            pass  # Some network file systems have no locks.

    def _read(self, settings: Mapping[str, Any]) -> None:
        self._file.seek(0)
        content = self._file.read()
        lines = content.splitlines(keepends=True)
        torn = lines.pop() if lines and _is_torn(lines[-1], first=len(lines) == 1) else b""
        filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
        if filled:
            self._check(filled[0][1], settings)
        for number, line in filled[1:]:
            try:
                self._take(json.loads(line))
            except (*_UNREADABLE, AttributeError) as error:
                raise InputError(
                    f"{self.path}, line {number}: it was damaged or edited; delete the line, and "
                    "its job is run again"
                ) from error
        self._file.truncate(len(content) - len(torn))
        if lines and not lines[-1].endswith(_LINE_ENDS):
            self._write(b"\n")
        if not filled:
            self._write(json.dumps({"format": FORMAT, "settings": settings}).encode() + b"\n")

    def _take(self, row: dict[str, Any]) -> None:
        if row.pop("check") != _checksum(row):
            raise ValueError("the line was changed")
        if "run" in row:
            self.runs.append(row["run"])
        else:
            failure, message = row.get("failure"), row.get("message", "")
            self.outcomes[row["job"]] = Outcome(row["job"], row["value"], failure, message)

    def _check(self, line: bytes, settings: Mapping[str, Any]) -> None:
        try:
            header = json.loads(line)
            version, saved = header["format"], header["settings"]
        except _UNREADABLE as error:
            raise InputError(
                f"{self.path}: this is not a study file in UTF-8; {_AFRESH}"
            ) from error
        if version != FORMAT:
            raise InputError(
                f'{self.path}: its format is "{version}", and this version reads "{FORMAT}"; '
                f"upgrade netdesign, {_AFRESH}"
            )
        if changes := list(_changes("", saved, settings)):
            listed = "; ".join(changes[:5]) + ("; ..." if changes[5:] else "")
            raise InputError(
                f"{self.path}: it was started with other settings ({listed}); "
                f"restore them to resume, {_AFRESH}"
            )

    def _append(self, row: Mapping[str, Any]) -> None:
        self._write(json.dumps({**row, "check": _checksum(row)}).encode() + b"\n")

    def _write(self, rest: bytes) -> None:
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot be written ({error.strerror}); make room, and run the "
                "study again to resume it"
            ) from error


def saved_settings(path: str | os.PathLike[str]) -> dict[str, Any] | None:
    """The settings with which a study file was started, or None. `Journal` reports any fault."""
    try:
        if not Path(path).is_file():
            return None
        header = Path(path).read_bytes().lstrip().splitlines()[0]
        return dict(json.loads(header)["settings"])
    except (OSError, IndexError, *_UNREADABLE):
        return None


def _checksum(row: Mapping[str, Any]) -> str:
    return f"{zlib.crc32(json.dumps(row, sort_keys=True).encode()):08x}"


def _is_torn(line: bytes, first: bool) -> bool:
    """Whether a last line is the beginning of one of ours. Some other file must not be emptied."""
    opening = json.dumps({"format": FORMAT}).encode()[:-1]
    if line.endswith(_LINE_ENDS) or (first and not opening.startswith(line[: len(opening)])):
        return False
    try:
        json.loads(line)
    except _UNREADABLE:
        return True
    return False


def _changes(place: str, before: Any, now: Any) -> Iterator[str]:
    if isinstance(before, dict) and isinstance(now, dict):
        for key in before | now:
            yield from _changes(f"{place} {key}".strip(), before.get(key), now.get(key))
    elif before != now and repr(before) != repr(now):  # NaN equals only its own text.
        was, is_now = ("absent" if value is None else json.dumps(value) for value in (before, now))
        yield f"{place} was {was} and is now {is_now}"
