"""The version, the help, and required flags."""

import re
from importlib.metadata import version

import pytest
import typer
from typer.testing import CliRunner

from netdesign.cli.app import app


def lines(command, words=()):
    yield words
    for name, each in getattr(command, "commands", {}).items():
        yield from lines(each, (*words, name))


def run(*words):
    return CliRunner().invoke(app, words, catch_exceptions=False)


def test_version():
    done = run("--version")
    assert (done.exit_code, done.stdout) == (0, f"netdesign {version('netdesign')}\n")


@pytest.mark.parametrize("words", list(lines(typer.main.get_command(app))), ids=" ".join)
def test_help_has_a_short_flag_and_no_python_types(words):
    done = run(*words, "-h")
    assert done.exit_code == 0
    assert "Usage:" in done.stdout
    assert not re.findall(r"<[\w\[\]]+>|\[\[|\{|default: None", done.stdout)


@pytest.mark.parametrize("command", ["export", "sweep"])
def test_a_required_option_is_required(command):
    done = run(command, "france-10")
    assert done.exit_code == 2
    assert "Missing option" in done.stderr
