"""Refuse an argument of the wrong kind, before it fails somewhere deep."""

import os

from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance


def check_instance(given: object) -> None:
    """Refuse all but an `Instance`."""
    if isinstance(given, str | os.PathLike):
        raise InputError(f'instance: "{given}" is only a name; read it with netdesign.load first')
    if not isinstance(given, Instance):
        raise InputError(f"instance: {kind_of(given)} is not an Instance; give the Instance first")


def kind_of(given: object) -> str:
    """An object by its type, where its whole text could fill a page.

    >>> kind_of({}), kind_of(1)
    ('a dict', 'an int')
    """
    name = type(given).__name__
    return f"{'an' if name[0] in 'aeiouAEIOU' else 'a'} {name}"
