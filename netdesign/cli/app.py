"""The `netdesign` command: its subcommands, and how errors become exit statuses."""

import atexit
import gc
import logging
import sys
from importlib import import_module

import typer

from netdesign.problem.errors import InputError

_COMMANDS = {
    "Design": ("solve", "evaluate", "example", "generate"),
    "Check": ("validate", "verify", "export"),
    "Study": ("compare", "sweep", "saa", "study", "benchmark"),
}

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


@app.callback()
def netdesign() -> None:
    """Design distribution networks, and check heuristics against exact optima."""


for panel, names in _COMMANDS.items():
    for name in names:
        command = import_module(f"netdesign.cli.commands.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, rich_help_panel=panel)
        else:
            app.command(name, rich_help_panel=panel)(command)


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
