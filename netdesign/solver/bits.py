"""Sets of zones as rows of 64-bit words."""

from typing import Any

import numpy as np
from numba import boolean
from numba.extending import intrinsic

from netdesign.problem.fields import Bools, Ints
from netdesign.solver.jit import inline


def unpack(sets: Ints, zones: int) -> Bools:
    """For Python: each row of words as a row of flags."""
    octets = sets.astype("<i8", copy=False).view(np.uint8)
    return np.unpackbits(octets, axis=1, count=zones, bitorder="little").view(bool)


@intrinsic  # type: ignore[untyped-decorator]
def lowest_bit(typing_context: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(boolean, True))

    return word(word), generate


@inline
def add(zones: Ints, zone: int) -> None:
    zones[zone >> 6] |= 1 << (zone & 63)


@inline
def holds(zones: Ints, zone: int) -> bool:
    return bool((zones[zone >> 6] >> (zone & 63)) & 1)


@inline
def clear(zones: Ints) -> None:
    for word in range(len(zones)):
        zones[word] = 0


@inline
def copy(source: Ints, target: Ints) -> None:
    for word in range(len(source)):
        target[word] = source[word]


@inline
def equal(first: Ints, second: Ints) -> bool:
    difference = 0
    for word in range(len(first)):
        difference |= first[word] ^ second[word]
    return difference == 0
