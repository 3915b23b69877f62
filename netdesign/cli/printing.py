"""Print a summary."""

import os
import shutil
import sys
from collections.abc import Iterable

from netdesign.reports.sections import WIDTH, Section, as_text


def print_sections(sections: Iterable[Section]) -> None:
    """Print to standard output, with "?" for what its encoding cannot hold."""
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM", "dumb") == "dumb"
    terminal = sys.stdout.isatty()
    width = min(WIDTH, shutil.get_terminal_size().columns) if terminal else WIDTH
    text = as_text(sections, bold=terminal and not plain, width=width)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)
