"""`netdesign example`: list the shipped networks, or write one out."""

import typer

from netdesign.cli.options import argument
from netdesign.cli.targets import INSTANCE_OUT
from netdesign.problem.errors import InputError


def command(
    name: str | None = argument(None, "NAME", "Leave it out to list the examples."),
    out: str | None = INSTANCE_OUT,
) -> None:
    """List the example networks, or write one out to fill in with your own data."""
    from netdesign.examples import CREDIT, EXAMPLES, path_of

    if name is None and out is None:
        for example, summary in EXAMPLES.items():
            typer.echo(f"{example:<16}{summary}")
        typer.echo(f"\n{CREDIT}\n\nnetdesign solve NAME solves one.")
        typer.echo("netdesign example NAME --out mine.xlsx writes it as a workbook to edit.")
    elif name not in EXAMPLES:
        fault = f'"{name}" is no example' if name else "--out needs the name of an example"
        raise InputError(f"{fault}; give one of {', '.join(EXAMPLES)}")
    elif out is None:
        typer.echo(path_of(name).read_bytes(), nl=False)
    else:
        from netdesign.files import load, save

        save(load(path_of(name)), out, note=CREDIT)
        typer.echo(f"Wrote {name} to {out}.", err=True)
