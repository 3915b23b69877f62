"""Keep a study that is run again from replacing the tables and plots that were edited since."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from netdesign.cli.checksums import listed
from netdesign.cli.overwriting import Output
from netdesign.cli.unstamped import is_as_old_as


@contextmanager
def guarded(folder: Path | None, plots: Sequence[str], force: bool) -> Iterator[set[str]]:
    """Check a study's folder, and stamp what the block writes in it.

    Yields the names of the tables and plots known to be there, to which the block adds its own.
    """
    if folder is None:
        yield set()
        return
    report = folder / "report.md"
    names = {report.stem} | {Path(name).stem for name in listed(folder)}
    if len(names) == 1:  # With no stamps, a study's table is known by its three forms.
        tables = [file for file in folder.glob("*.tex") if file.with_suffix(".md").exists()]
        names |= {file.stem for file in tables if file.with_suffix(".csv").exists()}

    def members(_: Path) -> list[Path]:
        kinds = ("csv", "md", "tex", *plots)
        files = sorted(folder.glob("*.*"))
        return [file for file in files if file.stem in names and file.suffix[1:] in kinds]

    def is_ours(file: Path) -> bool:
        if listed(folder):
            return False
        if file != report:
            return is_as_old_as(file, report)
        tables = (other for other in members(folder) if other.suffix == ".csv")
        return b"\nRun on " in file.read_bytes() and all(is_as_old_as(file, t) for t in tables)

    output = Output(folder, "study", force, members, is_ours)
    if (folder / "study.jsonl").exists():  # Any other folder is the study's own to refuse.
        output.check()
    before = {file: _version(file) for file in folder.glob("*.*")}

    def changed(files: Iterable[Path]) -> list[Path]:
        return [file for file in files if _version(file) != before.get(file)]

    try:
        yield names
    except BaseException:
        if changed(folder.glob(report.name)):  # It stopped while saving, which starts with this.
            names.update(file.stem for file in changed(folder.glob("*.*")))
        raise
    finally:
        output.stamp(changed(members(folder)))


def _version(file: Path) -> tuple[int, int]:
    state = file.stat() if file.exists() else file.lstat()
    return state.st_ino, state.st_mtime_ns
