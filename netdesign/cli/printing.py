"""Print a summary."""

import os
import sys
from collections.abc import Iterable

from netdesign.reports.sections import Section, as_text


def print_sections(sections: Iterable[Section]) -> None:
    """Print to standard output, with "?" for what its encoding cannot hold."""
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM", "dumb") == "dumb"
    text = as_text(sections, bold=sys.stdout.isatty() and not plain)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)
