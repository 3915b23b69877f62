"""A command replaces only its own earlier output, untouched since, unless it is given --force."""

import itertools
import logging
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from netdesign.cli import checksums, unstamped
from netdesign.problem.errors import InputError

_log = logging.getLogger("netdesign")


@dataclass(frozen=True)
class Output:
    """A file or a folder that a command is to write.

    Attributes
    ----------
    members
        Given the folder, the files in it that the command may write.
    is_ours
        Whether a file with no stamp is an output of the command all the same.
    """

    path: Path
    command: str
    force: bool
    members: Callable[[Path], Iterable[Path]] = lambda folder: ()
    is_ours: Callable[[Path], bool] = unstamped.is_result

    def check(self) -> None:
        """Refuse to go on if anyone's work would be lost."""
        if losses := self._losses(self.path):
            raise InputError(*(f"{loss}; choose another name, or add --force" for loss in losses))

    def write(self, write: Callable[[Path], object]) -> Path:
        """Write and stamp the output, and return where it is.

        If its place was taken since `check`, it goes beside it, so that neither work is lost.
        """
        path = self.path
        if losses := self._losses(path):
            whole = Path(os.path.abspath(path))  # noqa: PTH100 (A link keeps its name.)
            others = (whole.with_stem(f"{whole.stem}-{n}") for n in itertools.count(2))
            path = next(other for other in others if not os.path.lexists(other))
            _log.warning("%s; so this run's output goes to %s", losses[0], path)
        write(path)
        if path.is_dir():
            self.stamp([file for file in self.members(path) if file.is_file()])
        else:
            checksums.stamp_file(path, self.command)
        return path

    def stamp(self, files: Sequence[Path]) -> None:
        """Record files of the folder as just written."""
        if files:
            checksums.stamp_members(files[0].parent, files, self.command)

    def _losses(self, path: Path) -> list[str]:
        if self.force:
            return []
        folder = os.path.isdir(path)  # noqa: PTH112 (It never raises.)
        files = filter(os.path.isfile, self.members(path) if folder else [path])
        return [f"{file}: {why}" for file in files if (why := self._why_keep(file, folder))]

    def _why_keep(self, file: Path, member: bool) -> str | None:
        try:
            if not file.stat().st_size:  # As `mktemp` leaves it.
                return None
            origin = checksums.member_origin(file) if member else checksums.file_origin(file)
            if origin is None and self.is_ours(file):
                return None
        except OSError as error:
            return f"it exists, and cannot be read ({error.strerror})"
        if origin is None:
            return f"it exists, and is not an untouched output of `netdesign {self.command}`"
        if not origin.untouched:
            return f"it has changed since `netdesign {origin.command}` wrote it"
        if origin.command != self.command:
            return f"it is an output of `netdesign {origin.command}`"
        return None
