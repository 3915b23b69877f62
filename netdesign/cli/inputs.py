"""The INSTANCE argument, and the flags that say how to read it.

A command adopts all the flags by taking a parameter named `inputs`::

    @with_inputs
    def command(inputs: Inputs, source: InstanceArgument = None) -> None:
        instance = inputs.load(source)
"""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netdesign.problem.errors import InputError

if TYPE_CHECKING:
    from netdesign.problem.instance import Instance

InstanceArgument = Annotated[
    str | None,
    typer.Argument(
        metavar="INSTANCE",
        help="A JSON file, a workbook, a folder of CSV files, an OR-Library or UflLib file, or "
        "an example's name.",
        show_default=False,
    ),
]


def _flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(
        f"--{name}", metavar=metavar, help=text, rich_help_panel="Input", show_default=False
    )


@dataclass(frozen=True)
class Inputs:
    """The input flags of one command line. They mirror the keywords of `netdesign.load`."""

    settings: Annotated[
        list[str] | None, _flag("set", "NAME=VALUE", "Give a field one value everywhere.")
    ] = None
    columns: Annotated[
        list[str] | None,
        _flag("column", "HEADER=FIELD", "Read a column as this field. HEADER= leaves it out."),
    ] = None
    zones: Annotated[str | None, _flag("zones", "FILE", "The table of zones (customers).")] = None
    sites: Annotated[str | None, _flag("sites", "FILE", "The table of candidate sites.")] = None
    outbound: Annotated[
        str | None, _flag("outbound", "FILE", "Lanes from sites to zones: a list or a matrix.")
    ] = None
    tables: Annotated[
        list[str] | None,
        _flag("table", "NAME=FILE", "Any other table, as in suppliers=plants.csv."),
    ] = None
    decimal: Annotated[
        str | None, _flag("decimal", "MARK", 'The decimal mark, "." or ",", if a file hides it.')
    ] = None
    encoding: Annotated[
        str | None, _flag("encoding", "NAME", "The code page of text files, as in cp1250.")
    ] = None

    @property
    def files(self) -> dict[str, str]:
        """The loose files, by table. With any of them, a command needs no INSTANCE."""
        named = {"zones": self.zones, "sites": self.sites, "outbound": self.outbound}
        files = _pairs("--table", self.tables, "suppliers=plants.csv")
        if twice := [table for table in files if named.get(table)]:
            raise InputError(f"--table: --{twice[0]} gives the same table; keep one of them")
        return {table: file for table, file in named.items() if file} | files

    def load(self, source: str | None) -> "Instance":
        """Read the instance that the argument and the flags describe."""
        from netdesign.files import load

        return load(
            source,
            tables=self.files,
            settings=_pairs("--set", self.settings, "holding_cost=2.5"),
            columns=_pairs("--column", self.columns, '"Units a year=annual_demand"'),
            decimal=self.decimal,
            encoding=self.encoding,
        )


def with_inputs(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's `inputs` parameter by the flags that `Inputs` lists."""
    flags = inspect.signature(Inputs).parameters
    own = inspect.signature(command, eval_str=True).parameters
    parameters = [parameter for parameter in own.values() if parameter.name != "inputs"]
    parameters += [
        flag.replace(name=f"input_{name}", kind=flag.KEYWORD_ONLY) for name, flag in flags.items()
    ]

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        inputs = Inputs(**{name: given.pop(f"input_{name}") for name in flags})
        command(inputs=inputs, **given)

    # Typer reads both the signature and the annotations.
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _pairs(flag: str, given: list[str] | None, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given or ():
        # A header may hold "=" and a field may not; a file's name may, and a table's may not.
        name, sign, value = text.rpartition("=") if flag == "--column" else text.partition("=")
        name, value = name.strip(), value.strip()
        if not sign or not name:
            raise InputError(f'{flag}: "{text}" is not NAME=VALUE; write it as {flag} {example}')
        if pairs.setdefault(name, value) != value:
            raise InputError(f'{flag}: "{name}" is given twice; keep one of them')
    return pairs
