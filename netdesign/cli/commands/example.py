"""`netdesign example`: list the shipped networks, or write one out."""

from functools import partial
from pathlib import Path

import typer

from netdesign.cli.options import FORCE, argument
from netdesign.cli.targets import INSTANCE_OUT, write_instance
from netdesign.problem.errors import InputError


def command(
    name: str | None = argument(None, "NAME", "Leave it out to list the examples."),
    out: str | None = INSTANCE_OUT,
    force: bool = FORCE,
) -> None:
    """List the example networks, or write one out to fill in with your own data."""
    from netdesign.examples import CREDIT, EXAMPLES, path_of

    if name is None and out is None:
        for example, summary in EXAMPLES.items():
            typer.echo(f"{example:<19}{summary}")
        typer.echo(f"\n{CREDIT}\n\nnetdesign solve NAME solves one.")
        typer.echo("netdesign example NAME --out mine.xlsx writes it as a workbook to edit.")
    elif name not in EXAMPLES:
        fault = f'"{name}" is no example' if name else "--out needs the name of an example"
        raise InputError(f"{fault}; give one of {', '.join(EXAMPLES)}")
    elif out is None:
        typer.echo(path_of(name).read_bytes(), nl=False)
    else:
        writers = [partial(_save, each) for each in dict.fromkeys([name, *EXAMPLES])]
        typer.echo(f"Wrote {name} to {write_instance(out, 'example', force, writers)}.", err=True)


def _save(name: str, path: str | Path) -> None:
    from netdesign.examples import CREDIT, path_of
    from netdesign.files import load, save

    save(load(path_of(name)), path, note=CREDIT)
