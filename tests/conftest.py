"""Fixtures for all tests."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

# A shell's background job ignores Ctrl-C, and so would the tests that press it and their commands.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def cases():
    """Find a folder of reference cases. The large and the published ones may be absent."""

    def folder(name):
        for place in Path(__file__).with_name("cases"), Path(__file__).parents[2] / "shared/cases":
            if (place / name).is_dir():
                return place / name
        pytest.skip(f"the reference cases {name} are not beside this checkout")

    return folder


@pytest.fixture
def cli(tmp_path):
    """Run the installed command in `tmp_path`, as a user would."""

    def run(*arguments, **options):
        command = [Path(sys.executable).with_name("netdesign"), *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)

    return run
