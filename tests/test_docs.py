"""The commands and code in the docs run, and the docs' links lead somewhere."""

import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import formulations
import netdesign
import validation

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def read(page):
    return page.read_text(encoding="utf-8")


def run_command(line):
    expected = re.search(r"# exits (\d+)$", line)
    program, *arguments = shlex.split(line, comments=True)
    command = [Path(sys.executable).with_name(program), *arguments]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == int(expected[1] if expected else 0), (line, run.stdout, run.stderr)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("^```(python|sh)$", read(page), re.MULTILINE)],
    ids=lambda page: page.name,
)
def test_a_page_runs_from_top_to_bottom(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(os.fspath(tmp_path))
    namespace = {"__name__": "__main__"}
    for language, title, text in BLOCK.findall(read(page)):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                run_command(line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", read(page))
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.+)", read(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_the_readme_lists_every_page():
    readme = read(ROOT / "README.md")
    assert [p.name for p in ROOT.glob("docs/*.md") if f"(docs/{p.name})" not in readme] == []


@pytest.mark.parametrize("package", [netdesign, formulations, validation])
def test_each_public_name_exists_and_is_in_the_manual(package):
    manual = read(ROOT / "docs" / "api.md").split(f"## {package.__name__}\n")[1].split("\n## ")[0]
    assert [n for n in package.__all__ if f"`{n}`" not in manual or not hasattr(package, n)] == []


def test_there_is_one_version():
    assert (
        tomllib.loads(read(ROOT / "pyproject.toml"))["project"]["version"] == netdesign.__version__
    )
    assert f"\nversion: {netdesign.__version__}\n" in read(ROOT / "CITATION.cff")
