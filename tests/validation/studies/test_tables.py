"""Names stay text in every file that a study writes."""

import csv
import shutil
import subprocess
from html import unescape
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from netdesign import Instance
from validation import compare, sweep
from validation.studies.tables import Column, Table

NAMES = [
    "=SUM(A1)",
    "a|b \\| c",
    "<script>alert(1)</script> &amp;",
    "[link](x) ![i](y) `code` *bold* _it_ ~~no~~",
    "$x^$ 50% #1 a_b {c} ~ \\input{secret} --",
    'Besançon, "1"',
    "_hidden",
]
TABLE = Table(
    "Title & 100%",
    [Column("name", "name_#"), Column("gap", "gap", ".1%")],
    [{"name": name, "gap": 0.5} for name in [*NAMES, "two\nlines"]],
)


def test_markdown_cells_render_as_the_names_themselves():
    html = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(TABLE.markdown())
    cells = [list(row) for row in ElementTree.fromstring(f"<p>{html}</p>").iter("tr")][1:]
    assert [[cell.text for cell in row] for row in cells] == [
        [name, "50.0%"] for name in [*NAMES, "two lines"]
    ]


def test_latex_escapes_every_special_character():
    escaped = (
        r"\$x\textasciicircum{}\$ 50\% \#1 a\_b \{c\} \textasciitilde{} "
        r"\textbackslash{}input\{secret\} -{}- & 50.0\% \\"
    )
    assert escaped in TABLE.latex().splitlines()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles(tmp_path):
    preamble = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{TABLE.latex()}\\end{{document}}", "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "paper"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout


def test_csv_keeps_names_whole_and_runs_no_formula(tmp_path):
    network = Instance(demand_mean=1, fixed_cost=1, outbound_cost=1)
    compare(dict.fromkeys(NAMES, network), "auto", out=tmp_path, plots=(), jobs=0)
    with (tmp_path / "runs.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["instance"] for row in csv.DictReader(file)] == ["'=SUM(A1)", *NAMES[1:]]


def test_plots_draw_names_as_they_are_in_every_format(tmp_path):
    sites = ["$x^$", "_hidden <b>", "東京"]
    network = Instance(sites=sites, demand_mean=1, fixed_cost=1, outbound_cost=1, status="open")
    sweep(network, "fixed_cost", scale=[1, 2], out=tmp_path, plots=["png", "svg", "pdf"], jobs=0)
    drawn = unescape((tmp_path / "sweep.svg").read_text("utf-8"))
    assert all(f">{text}<" in drawn for text in [*sites, "factor on fixed_cost", "cost per year"])
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "sweep.pdf").read_bytes().startswith(b"%PDF")
