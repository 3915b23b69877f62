"""The INSTANCE argument, and the flags that say how to read it.

A command adopts all the flags by taking a parameter named `inputs`::

    @with_inputs
    def command(inputs: Inputs, source: str | None = INSTANCE) -> None:
        instance = inputs.load(source)
"""

import functools
import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from netdesign.cli.options import SolverFlags, argument, flag
from netdesign.cli.progress import waiting
from netdesign.problem.errors import InputError

if TYPE_CHECKING:
    from netdesign.files.changes import Change
    from netdesign.problem.instance import Instance

_PANEL = "Input"

INSTANCE = argument(
    None,
    "INSTANCE",
    "A JSON file, a workbook, a folder of CSV files, a benchmark file, or an example's name.",
)


@dataclass(frozen=True)
class Inputs:
    """The input flags of one command line. They mirror the keywords of `netdesign.load`."""

    settings: list[str] | None = flag(
        None,
        "--set CHANGE",
        r"Change a field: max_sites=3, by name as in status\[Paris]=closed, "
        "or by a factor as in demand*=1.2.",
        _PANEL,
    )
    columns: list[str] | None = flag(
        None,
        "--column HEADER=FIELD",
        "Read a column as this field. FIELD*7 multiplies it, and HEADER= leaves it out.",
        _PANEL,
    )
    zones: str | None = flag(None, "--zones FILE", "The table of zones (customers).", _PANEL)
    sites: str | None = flag(None, "--sites FILE", "The table of candidate sites.", _PANEL)
    outbound: str | None = flag(
        None, "--outbound FILE", "Lanes from sites to zones: a list or a matrix.", _PANEL
    )
    tables: list[str] | None = flag(
        None, "--table NAME=FILE", "Any other table, as in suppliers=plants.csv.", _PANEL
    )
    decimal: str | None = flag(
        None, "--decimal MARK", 'The decimal mark, "." or ",", if a file hides it.', _PANEL
    )
    encoding: str | None = flag(
        None, "--encoding NAME", "The code page of text files, as in cp1250.", _PANEL
    )
    layout: str | None = flag(
        None,
        "--layout NAME",
        "The layout of a benchmark file: orlib, orlib-split, orlib-single, ufllib, holmberg, "
        "delmaire, scp, pmed or tsplib.",
        _PANEL,
    )
    add_up: bool = flag(
        False,
        "--add-up",
        "Sum the demands of rows that name the same zone, as order lines do.",
        _PANEL,
    )

    def __post_init__(self) -> None:  # A field that is left out takes its flag's default.
        vars(self).update({name: getattr(v, "default", v) for name, v in vars(self).items()})

    @property
    def files(self) -> dict[str, str]:
        """The loose files, by table. With any of them, a command needs no INSTANCE."""
        named = {"zones": self.zones, "sites": self.sites, "outbound": self.outbound}
        files = _pairs("--table", self.tables, "suppliers=plants.csv")
        if twice := [table for table in files if named.get(table)]:
            raise InputError(f"--table: --{twice[0]} gives the same table; keep one of them")
        return {table: file for table, file in named.items() if file} | files

    @property
    def keywords(self) -> dict[str, Any]:
        """The flags, as `netdesign.load` takes them."""
        return {
            "tables": self.files,
            "settings": dict(self._changes()),
            "columns": _pairs("--column", self.columns, '"Units a year=annual_demand"'),
            "decimal": self.decimal,
            "encoding": self.encoding,
            "layout": self.layout,
            "add_up": self.add_up,
        }

    def load(self, source: str | None, further: Iterable["Change"] = ()) -> "Instance":
        """Read the instance that the argument and the flags describe, with `further` changes."""
        from netdesign.files import load
        from netdesign.files.changes import changed, divided

        first, later = divided([*self._changes(), *further])
        keywords: dict[str, Any] = {**self.keywords, "settings": dict(first)}
        with waiting("Reading"):
            return changed(load(source, **keywords), later)

    def _changes(self) -> list["Change"]:
        from netdesign.files.changes import Change, distinct

        return distinct(map(Change.of, self.settings or ()), "--set")


def with_inputs(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's parameters of the types `Inputs` and `SolverFlags` by their flags."""
    own = inspect.signature(command, eval_str=True).parameters.values()
    groups = {p.name: p.annotation for p in own if p.annotation in (Inputs, SolverFlags)}
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}
    parameters = []
    for p in sorted(own, key=lambda p: p.annotation is Inputs):  # Its panel is the help's last.
        flags = [f.replace(name=f"{p.name}_{n}") for n, f in fields.get(p.name, {}).items()]
        parameters += [each.replace(kind=p.KEYWORD_ONLY) for each in flags or [p]]

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field: given.pop(f"{name}_{field}") for field in fields[name]})
        command(**given)

    # Typer reads both the signature and the annotations.
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _pairs(option: str, given: list[str] | None, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given or ():
        # A header may hold "=" and a field may not; a file's name may, and a table's may not.
        name, sign, value = text.rpartition("=") if option == "--column" else text.partition("=")
        name, value = name.strip(), value.strip()
        if not sign or not name:
            raise InputError(
                f'{option}: "{text}" is not NAME=VALUE; write it as {option} {example}'
            )
        if pairs.setdefault(name, value) != value:
            raise InputError(f'{option}: "{name}" is given twice; keep one of them')
    return pairs
