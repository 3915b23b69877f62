"""The `netdesign` command: its subcommands, and how errors become exit statuses."""

import atexit
import gc
import logging
import sys
from contextlib import suppress
from importlib import import_module

import typer

from netdesign._version import __version__
from netdesign.cli.options import BAD_INPUT
from netdesign.cli.usage import Command, CommandGroup
from netdesign.problem.errors import InputError
from netdesign.problem.messages import WARNING

_COMMANDS = {
    "For planners": ("example", "inspect", "solve", "evaluate", "whatif", "tradeoff", "simulate"),
    "For authors of heuristics": ("generate", "validate", "verify", "export"),
    "For researchers": ("compare", "sweep", "saa", "study", "benchmark"),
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


class _WarningsLast(logging.StreamHandler):  # type: ignore[type-arg]
    """Prints notices as they come, and keeps warnings until they are released."""

    def __init__(self) -> None:
        super().__init__()
        self._kept: dict[str, logging.LogRecord] = {}

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage().startswith(WARNING):
            self._kept.setdefault(record.getMessage(), record)
        else:
            super().emit(record)

    def print_warnings(self) -> None:
        with suppress(OSError, ValueError):
            sys.stdout.flush()
        for record in self._kept.values():
            super().emit(record)


def main() -> None:
    """Run the command line. Notices go to standard error, and at the end warnings and errors."""
    # Importing numba makes so many lasting objects that collecting took a third of a small solve.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    notices = logging.getLogger("netdesign")
    notices.addHandler(handler := _WarningsLast())
    notices.setLevel(logging.INFO)
    try:
        try:
            app()
        finally:
            handler.print_warnings()
    except InputError as error:
        for problem in error.problems:
            print(f"error: {problem}", file=sys.stderr)
        sys.exit(BAD_INPUT)
