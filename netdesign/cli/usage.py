"""Commands whose help speaks of files and names, not of Python's types."""

from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup

from netdesign.problem.errors import InputError


class Command(TyperCommand):
    """A command of `netdesign`."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _hide_types(self.get_params(ctx))
        super().format_help(ctx, formatter)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Each argument as its declaration spells it, such as [INSTANCE]..."""
        pieces = ["[OPTIONS]"]
        for argument in (p for p in self.params if isinstance(p, TyperArgument)):
            name = argument.metavar or ""
            pieces.append(name if argument.required or "[" in name else f"[{name}]")
        return pieces

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        flags = {flag for parameter in self.params for flag in parameter.opts}
        given = {word.partition("=")[0] for word in args}
        if "--solver" in given - flags and "--method" in flags:
            raise InputError(f"--solver: {self.name} has no such flag; name a method with --method")
        return super().parse_args(ctx, args)


class CommandGroup(TyperGroup):
    """A command that has subcommands."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _hide_types(self.get_params(ctx))
        super().format_help(ctx, formatter)


def _hide_types(parameters: list[Any]) -> None:
    """Typer has no setting for this. An option that takes a value shows its metavar instead."""
    for parameter in parameters:
        if isinstance(parameter, TyperArgument) or parameter.is_flag:
            parameter.display_type_rich = lambda ctx: None
