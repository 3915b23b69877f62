"""Titled lines and tables, shown as plain text or as HTML.

Everything in a section is text, never markup: this is the one place where it is escaped.
"""

import textwrap
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import zip_longest
from typing import ClassVar, Self

from netdesign.reports.formatting import printable

#: The longest line of text, in columns, and the least room that a wrapped cell is given.
WIDTH, _NARROWEST = 100, 10


class CheckLine(str):
    """A line that starts with a check's verdict, which HTML shows as a badge."""

    MARKS: ClassVar = {"passed": "ok", "failed": "FAILED", "inconclusive": "open"}
    verdict: str
    text: str

    @classmethod
    def of(cls, verdict: str, text: str) -> Self:
        """The line for one of the verdicts in `MARKS`."""
        line = cls(f"{cls.MARKS[verdict]:6} {text}")
        line.verdict, line.text = verdict, text
        return line


@dataclass(frozen=True)
class Section:
    """A title, some lines, a table given by its columns, and a note below it.

    The columns whose headers are in `words` are aligned left, and the others right. In HTML, the
    row whose first cell is `total` stands out.
    """

    title: str
    lines: Sequence[str] = ()
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    words: Sequence[str] = ()
    note: str = ""
    total: str | None = None


def as_text(sections: Iterable[Section], *, bold: bool = False, width: int = WIDTH) -> str:
    """The sections for a terminal or a log; with `bold`, their titles carry terminal codes."""
    blocks = []
    for section in sections:
        title = printable(section.title)
        lines, note = (_wrapped(part, width - 2) for part in (section.lines, [section.note]))
        body = [*lines, *_text_table(section, width - 2), *note]
        heading = f"\x1b[1m{title}\x1b[0m" if bold else title
        blocks.append("\n".join([heading, *(f"  {line}".rstrip() for line in body)]))
    return "\n\n".join(blocks)


def _wrapped(lines: Iterable[str], width: int) -> list[str]:
    wrapper = textwrap.TextWrapper(max(width, 1), break_long_words=False, break_on_hyphens=False)
    return [part for line in lines for part in wrapper.wrap(printable(line))]


def _text_table(section: Section, width: int) -> list[str]:
    """A table that is too wide wraps its headers, then its words. Nothing is cut off."""
    if not section.columns:
        return []
    columns = [[[printable(cell)] for cell in (h, *cells)] for h, cells in section.columns.items()]

    def widths() -> list[int]:
        return [max(_width(line) for cell in cells for line in cell) for cells in columns]

    def excess() -> int:
        return sum(widths()) + 2 * (len(columns) - 1) - width

    if excess() > 0:
        for header, *cells in columns:
            room = max((_width(cell[0]) for cell in cells), default=0)
            header[:] = _wrapped(header, room) or [""]
    worded = [n for n, header in enumerate(section.columns) if header in section.words]
    for n in sorted(worded, key=lambda n: -widths()[n]):
        if excess() > 0:
            room = max(widths()[n] - excess(), _NARROWEST)
            columns[n] = [_wrapped(cell, room) or [""] for cell in columns[n]]
    sizes, tallest = widths(), max(len(cells[0]) for cells in columns)
    for cells, size in zip(columns, sizes, strict=True):
        cells[0] = [""] * (tallest - len(cells[0])) + cells[0] + ["-" * size]
    aligns = [str.ljust if header in section.words else str.rjust for header in section.columns]
    return [
        "  ".join(
            align(text, size + len(text) - _width(text))
            for text, align, size in zip(line, aligns, sizes, strict=True)
        )
        for row in zip(*columns, strict=True)
        for line in zip_longest(*row, fillvalue="")
    ]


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

    def row(tag: str, cells: Sequence[str]) -> str:
        tagged = (
            f'<{tag} style="text-align:{side}">{html_text(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )
        style = ' style="font-weight:bold"' * (cells[0] == section.total)
        return f"<tr{style}>{''.join(tagged)}</tr>"

    parts = [_paragraph(line) for line in section.lines]
    if section.columns:
        body = "\n".join(row("td", cells) for cells in zip(*section.columns.values(), strict=True))
        table = f"<thead>{row('th', list(section.columns))}</thead><tbody>{body}</tbody>"
        parts.append(f'<div class="table"><table>{table}</table></div>')
    if section.note:
        parts.append(f'<p class="note">{html_text(section.note)}</p>')
    return "".join(parts)


def _paragraph(line: str) -> str:
    if not isinstance(line, CheckLine):
        return f"<p>{html_text(line)}</p>"
    mark, text = line.MARKS[line.verdict], html_text(line.text)
    return f'<p class="check {line.verdict}"><b>{mark}</b> <span>{text}</span></p>'


def html_text(text: str) -> str:
    """`text`, safe to stand in an element or an attribute."""
    return escape(printable(text))
