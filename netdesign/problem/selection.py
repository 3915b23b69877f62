"""Which entries of a field the names in its brackets pick, as in outbound_cost[Lyon,Nice]."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.fields import Ints, locate
from netdesign.problem.instance import Instance
from netdesign.problem.messages import quoted, suggestion

#: In place of a name: all of them.
EVERY = "*"
_AXES = ("zone", "site", "supplier", "product")


class NamedEntries(NamedTuple):
    """The axes that were named, and each entry's position along every axis of the field."""

    named: tuple[str, ...]
    at: tuple[Ints, ...]


def selections(
    instance: Instance, place: str, text: str, fields: Mapping[str, tuple[str, ...]]
) -> dict[str, NamedEntries]:
    """For each of the fields, given with their axes, that the names fit. One at least must."""
    labels = {axis: getattr(instance, f"{axis}s") for axis in _AXES}
    axes = [axis for axis in _AXES if any(axis in own for own in fields.values())]
    names = _names(place, text, [name for axis in axes for name in labels[axis]], axes)
    found = {}
    for field, own in fields.items():
        known = {EVERY, *(name for axis in own for name in labels[axis])}
        if known.issuperset(names):
            found[field] = _selection(place, names, {axis: labels[axis] for axis in own})
    if not found:
        raise InputError(f"{place}: none of {', '.join(fields)} goes by all these names; part them")
    return found


def _names(place: str, text: str, known: list[str], axes: list[str]) -> list[str]:
    """The names between the commas. A name may itself hold commas; the longest that fits wins."""
    spelled = {normalize("NFC", name.strip()): name for name in known} | {n: n for n in known}
    spelled.setdefault(EVERY, EVERY)
    parts, names = text.split(","), []
    while parts:
        for count in range(len(parts), 0, -1):
            joined = ",".join(parts[:count])
            if name := spelled.get(joined) or spelled.get(normalize("NFC", joined.strip())):
                names.append(name)
                del parts[:count]
                break
        else:
            word = parts[0].strip()
            raise InputError(
                f"{place}: {quoted(word)} is not a known {' or '.join(axes)}"
                f"{suggestion(word, known)}; correct it"
            )
    return names


def _selection(place: str, names: list[str], labels: Mapping[str, tuple[str, ...]]) -> NamedEntries:
    """The names as one key along several axes, or else as a list of names along one."""
    keyed = dict(labels)
    if len(keyed) > 1 and keyed.get("product") == ("1",) and len(names) < len(keyed):
        del keyed["product"]
    pairs = list(zip(keyed, names, strict=False))
    if len(names) == len(keyed) and all(n == EVERY or n in keyed[axis] for axis, n in pairs):
        places = [{axis: keyed[axis].index(name) for axis, name in pairs if name != EVERY}]
    else:
        places = _located(place, names, keyed)
    grids = [
        np.meshgrid(*(at.get(axis, np.arange(len(labels[axis]))) for axis in labels), indexing="ij")
        for at in places
    ]
    at = tuple(np.concatenate(each, None) for each in zip(*grids, strict=True))
    return NamedEntries(tuple(places[0]), at)


def _located(
    place: str, names: list[str], labels: Mapping[str, tuple[str, ...]]
) -> list[dict[str, int]]:
    for keys in [tuple(names)], names:
        with suppress(InputError):
            return locate(place, dict.fromkeys(keys), labels)[1]
    raise InputError(
        f"{place}: it is not clear what these names pick; name each of {', '.join(labels)} in "
        f"that order, with {EVERY} for all"
    )
