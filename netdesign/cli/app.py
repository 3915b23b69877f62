"""The `netdesign` command: its subcommands, and how errors become exit statuses."""

import atexit
import gc
import logging
import sys
from importlib import import_module

import typer

from netdesign._version import __version__
from netdesign.cli.usage import Command, CommandGroup
from netdesign.problem.errors import InputError

_COMMANDS = {
    "Design": ("solve", "evaluate", "example", "generate"),
    "Check": ("validate", "verify", "export"),
    "Study": ("compare", "sweep", "saa", "study", "benchmark"),
}

app = typer.Typer(
    cls=CommandGroup,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"netdesign {__version__}")
        raise typer.Exit


@app.callback()
def netdesign(
    version: bool = typer.Option(
        False, "--version", help="Show the version and exit.", callback=_show_version, is_eager=True
    ),
) -> None:
    """Design distribution networks, and check heuristics against exact optima."""


for panel, names in _COMMANDS.items():
    for name in names:
        command = import_module(f"netdesign.cli.commands.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, rich_help_panel=panel)
        else:
            app.command(name, cls=Command, rich_help_panel=panel)(command)


def main() -> None:
    """Run the command line. Notices and errors go to standard error."""
    # Importing numba makes so many lasting objects that collecting took a third of a small solve.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    notices = logging.getLogger("netdesign")
    notices.addHandler(logging.StreamHandler())
    notices.setLevel(logging.INFO)
    try:
        app()
    except InputError as error:
        for problem in error.problems:
            print(f"error: {problem}", file=sys.stderr)
        sys.exit(2)
