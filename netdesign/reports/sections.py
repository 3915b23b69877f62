"""Titled lines and tables, shown as plain text or as HTML.

Everything in a section is text, never markup: this is the one place where it is escaped.
"""

import textwrap
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

from netdesign.reports.wording import printable

_WIDTH = 100


@dataclass(frozen=True)
class Section:
    """A title, some lines, a table given by its columns, and a note below it.

    The columns whose headers are in `words` are aligned left, and the others right.
    """

    title: str
    lines: Sequence[str] = ()
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    words: Sequence[str] = ()
    note: str = ""


def as_text(sections: Iterable[Section], *, bold: bool = False) -> str:
    """The sections for a terminal or a log; with `bold`, their titles carry terminal codes."""
    blocks = []
    for section in sections:
        title = printable(section.title)
        body = [*_wrapped(section.lines), *_text_table(section), *_wrapped([section.note])]
        heading = f"\x1b[1m{title}\x1b[0m" if bold else title
        blocks.append("\n".join([heading, *(f"  {line}".rstrip() for line in body)]))
    return "\n\n".join(blocks)


def _wrapped(lines: Iterable[str]) -> list[str]:
    wrapper = textwrap.TextWrapper(_WIDTH - 2, break_long_words=False, break_on_hyphens=False)
    return [part for line in lines for part in wrapper.wrap(printable(line))]


def _text_table(section: Section) -> list[str]:
    padded = []
    for header, values in section.columns.items():
        cells = [printable(cell) for cell in (header, *values)]
        width = max(map(_width, cells))
        cells.insert(1, "-" * width)
        align = str.ljust if header in section.words else str.rjust
        padded.append([align(cell, width + len(cell) - _width(cell)) for cell in cells])
    return ["  ".join(row) for row in zip(*padded, strict=True)]


def _width(text: str) -> int:
    """In terminal cells: an East Asian character takes two, and an accent on its own none."""
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(unicodedata.combining(character) > 0 for character in text)


def as_html(sections: Iterable[Section]) -> str:
    """The sections for a notebook, whose `$` would otherwise start a formula."""
    body = "".join(f"<h4>{html_text(s.title)}</h4>{html_body(s)}" for s in sections)
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def html_body(section: Section) -> str:
    """All of a section but its title."""
    sides = ["left" if header in section.words else "right" for header in section.columns]

    def row(tag: str, cells: Iterable[str]) -> str:
        tagged = (
            f'<{tag} style="text-align:{side}">{html_text(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )
        return f"<tr>{''.join(tagged)}</tr>"

    parts = [f"<p>{html_text(line)}</p>" for line in section.lines]
    if section.columns:
        body = "\n".join(row("td", cells) for cells in zip(*section.columns.values(), strict=True))
        table = f"<thead>{row('th', section.columns)}</thead><tbody>{body}</tbody>"
        parts.append(f'<div class="table"><table>{table}</table></div>')
    if section.note:
        parts.append(f'<p class="note">{html_text(section.note)}</p>')
    return "".join(parts)


def html_text(text: str) -> str:
    """`text`, safe to stand in an element or an attribute."""
    return escape(printable(text))
