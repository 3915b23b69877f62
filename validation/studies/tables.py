"""A table of results, as Markdown and LaTeX. Every cell is text, never markup."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from netdesign.reports.formatting import printable
from netdesign.reports.sections import Section

Row = dict[str, Any]

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*`"},  # Special after a row's end, or in ligatures.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


class Column(NamedTuple):
    """A key of the rows, its header for readers, and the format of its numbers (none for text)."""

    key: str
    header: str
    format: str = ""


@dataclass(frozen=True)
class Table:
    """Rows of plain values. CSV holds all their keys, unrounded; other forms show `columns`.

    A table without `columns` is only data, and only written as CSV.
    """

    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    note: str = ""

    def cells(self) -> list[list[Any]]:
        """The keys, then each row's values."""
        keys = list(dict.fromkeys(key for row in self.rows for key in row))
        return [keys, *([_flat(row.get(key)) for key in keys] for row in self.rows)]

    def section(self) -> Section:
        """The shown columns as text, without those that are empty in every row."""
        texts = {
            c.header: [_text(row.get(c.key), c.format) for row in self.rows] for c in self.columns
        }
        filled = {header: cells for header, cells in texts.items() if any(cells)}
        words = [column.header for column in self.columns if not column.format]
        return Section(self.title, columns=filled, words=words, note=self.note)

    def markdown(self) -> str:
        """A heading, a pipe table and the note."""
        shown = self.section()
        rule = [":--" if header in shown.words else "--:" for header in shown.columns]
        header, *body = ([*map(markdown_text, row)] for row in _grid(shown.columns))
        lines = "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *body))
        note = f"\n{markdown_text(self.note)}\n" if self.note else ""
        return f"### {markdown_text(self.title)}\n\n{lines}{note}"

    def latex(self) -> str:
        """A table to `\\input`, which breaks across pages."""
        shown = self.section()
        sides = "".join("l" if header in shown.words else "r" for header in shown.columns)
        layout = "".join(map(_latex_column, shown.columns.values(), sides))
        header = " & ".join(map(_latex_header, shown.columns, sides)) + r" \\"
        body = (" & ".join(map(_latex_text, row)) + r" \\" for row in _grid(shown.columns)[1:])
        lines = [
            r"% Needs \usepackage{booktabs,longtable}.",
            r"\begingroup\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{{layout}}}",
            rf"\caption{{{_latex_text(f'{self.title}. {self.note}'.strip())}}} \\",
            *(r"\toprule", header, r"\midrule", r"\endfirsthead"),
            *(r"\toprule", header, r"\midrule", r"\endhead"),
            *body,
            r"\bottomrule",
            r"\end{longtable}",
            r"\endgroup",
        ]
        return "\n".join(lines) + "\n"


def markdown_text(text: str) -> str:
    """`text`, safe to stand in a paragraph or a cell."""
    return re.sub(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))


def _latex_text(text: str) -> str:
    return re.sub("-(?=-)", "-{}", "".join(_LATEX.get(sign, sign) for sign in printable(text)))


def _latex_column(cells: Sequence[str], side: str) -> str:
    """Long text wraps."""
    return r"p{0.3\linewidth}" if side == "l" and max(map(len, cells)) > 36 else side


def _latex_header(text: str, side: str) -> str:
    """On several lines, so that it is no wider than its figures."""
    lines = textwrap.wrap(text, 8, break_long_words=False)
    return rf"\shortstack[{side}]{{" + r"\\".join(rf"\strut {_latex_text(n)}" for n in lines) + "}"


def _grid(columns: Mapping[str, Sequence[str]]) -> list[Sequence[str]]:
    return [list(columns), *zip(*columns.values(), strict=True)]


def _flat(value: Any) -> Any:
    return "; ".join(map(str, value)) if isinstance(value, list | tuple) else value


def _text(value: Any, spec: str) -> str:
    """A tuple of numbers is a range, and a list is an enumeration."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return " to ".join(dict.fromkeys(_text(end, spec) for end in value))
    if isinstance(value, list):
        return ", ".join(_text(entry, spec) for entry in value)
    return format(value, spec) if spec and not isinstance(value, str) else str(value)
