"""Print a summary."""

import os
import shutil
import sys
from collections.abc import Iterable

from netdesign.reports.sections import WIDTH, Section, as_text


def print_sections(sections: Iterable[Section]) -> None:
    """Print to standard output, as wide as the terminal."""
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM", "dumb") == "dumb"
    terminal = sys.stdout.isatty()
    width = min(WIDTH, shutil.get_terminal_size().columns) if terminal else WIDTH
    print_text(as_text(sections, bold=terminal and not plain, width=width))


def print_text(text: str) -> None:
    """Print to standard output, with "?" for what its encoding cannot hold."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)
