"""Fixtures for all tests."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def cases():
    """The folder of reference cases, which is kept beside the project and may be absent."""
    folder = Path(__file__).parents[2] / "shared" / "cases"
    if not folder.is_dir():
        pytest.skip("the reference cases are not beside this checkout")
    return folder


@pytest.fixture
def cli(tmp_path):
    """Run the installed command in `tmp_path`, as a user would."""

    def run(*arguments, **options):
        command = [Path(sys.executable).with_name("netdesign"), *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)

    return run
