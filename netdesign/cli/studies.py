"""What the study commands share: their output flags, lists of numbers, and the run itself."""

import logging
import re
from collections.abc import Callable
from decimal import Decimal, DecimalException
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from netdesign.cli.jobs import progress_bar
from netdesign.cli.options import INTERRUPTED, flag
from netdesign.problem.errors import InputError
from netdesign.problem.options import DEFAULT_METHOD
from netdesign.problem.registry import METHODS, PROGRAM

if TYPE_CHECKING:
    from validation import Study

_MOST_POINTS = 10_000
#: The text up to a comma that is neither quoted nor escaped.
_PIECE = re.compile(r"""(?:^|,)((?:'[^']*'|"(?:\\.|[^"])*"|\\.|[^,])*)""", re.DOTALL)
_FUNCTION = re.compile(r"[\w./-]+:[^\W\d][\w.]*")
_log = logging.getLogger("netdesign")

FOLDER = flag(
    None,
    "--out FOLDER",
    "Write tables, plots and each finished job here. The same command resumes from it.",
)
PLOTS = flag("png", "--plots FORMATS", "Any of png, svg and pdf, with commas.")
ANY_METHOD = flag(
    DEFAULT_METHOD,
    "--method METHOD",
    "A method of `solve`, or your own as MODULE:FUNCTION or exec:COMMAND.",
    "Solver",
)


def run_study(
    study: "Callable[..., Study]",
    title: str,
    out: Path | None,
    plots: str,
    force: bool,
    **more: Any,
) -> "Study":
    """Run a study with a progress bar, and print its summary."""
    from netdesign.cli.printing import print_sections
    from netdesign.cli.study_folder import guarded

    try:
        with guarded(out, words(plots), force) as names, progress_bar(title) as progress:
            result = study(out=out, plots=words(plots), progress=progress, **more)
            names.update(result.tables, result.plots)
    except KeyboardInterrupt:
        _log.warning(
            f"Interrupted. The same command resumes from {out}."
            if out
            else "Interrupted. With --out FOLDER, a study keeps its finished jobs."
        )
        raise typer.Exit(INTERRUPTED) from None
    print_sections(result.sections())
    _log.info(f"Wrote {out}" if out else "--out FOLDER writes all tables, and the plots.")
    return result


def words(*given: str) -> list[str]:
    """The entries of a flag that takes commas, or may be repeated."""
    return [word.strip() for text in given for word in text.split(",") if word.strip()]


def method_names(*given: str) -> list[str]:
    """As `words`, but a program's command keeps each comma that is quoted, or precedes no method.

    Examples
    --------
    >>> method_names("auto,exec:./mine --steps 1,2 'a,auto',asgm")
    ['auto', "exec:./mine --steps 1,2 'a,auto'", 'asgm']
    """
    names = []
    for text in given:
        found: list[str] = []
        for piece in _PIECE.findall(text):
            word = piece.strip()
            is_method = word in METHODS or word.startswith(PROGRAM) or _FUNCTION.fullmatch(word)
            if found and found[-1].lstrip().startswith(PROGRAM) and not is_method:
                found[-1] += f",{piece}"
            else:
                found.append(piece)
        names += [name.strip() for name in found if name.strip()]
    return names


def numbers(flag: str, text: str) -> list[float]:
    """Numbers with commas between them, where FROM:TO or FROM:TO:STEP includes both its ends.

    Examples
    --------
    >>> numbers("--scale", "0.1:0.3:0.1, 2:3")
    [0.1, 0.2, 0.3, 2.0, 3.0]
    """
    found: list[float] = []
    for word in words(text) or [text]:
        try:
            parts = [Decimal(part) for part in word.split(":")]
            first, last, step = (*parts, *(parts[0], Decimal(1))[len(parts) - 1 :])
            count = int((last - first) // step) + 1 if step > 0 and last >= first else 0
        except (DecimalException, ValueError, OverflowError):
            count = 0
        if not 0 < count <= _MOST_POINTS:
            raise InputError(
                f'{flag}: "{word}" is not allowed; give numbers, as in 0.5,1,2, or a rising range '
                f"FROM:TO:STEP of at most {_MOST_POINTS:,} of them, as in 0.5:2:0.25"
            )
        found += [float(first + n * step) for n in range(count)]
    return found


def whole_numbers(flag: str, text: str) -> list[int]:
    """As `numbers`, where none may have a fraction."""
    found = numbers(flag, text)
    if not all(number.is_integer() for number in found):
        raise InputError(f'{flag}: "{text}" is not allowed; give whole numbers, as in 1,2 or 1:5')
    return [int(number) for number in found]
