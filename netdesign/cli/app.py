"""The `netdesign` command: its subcommands, and how errors become exit statuses."""

import logging
import pkgutil
import sys
from importlib import import_module

import typer

from netdesign.cli import commands
from netdesign.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


@app.callback()
def netdesign() -> None:
    """Design distribution networks, and check heuristics against exact optima."""


for module in pkgutil.iter_modules(commands.__path__):
    command = import_module(f"{commands.__name__}.{module.name}").command
    if isinstance(command, typer.Typer):
        app.add_typer(command, name=module.name)
    else:
        app.command(module.name)(command)


def main() -> None:
    """Run the command line. Notices and errors go to standard error."""
    notices = logging.getLogger("netdesign")
    notices.addHandler(logging.StreamHandler())
    notices.setLevel(logging.INFO)
    try:
        app()
    except InputError as error:
        for problem in error.problems:
            print(f"error: {problem}", file=sys.stderr)
        sys.exit(2)
