"""Sets of zones as rows of 64-bit words."""

from typing import Any

import numpy as np
from numba import boolean
from numba.extending import intrinsic, overload

from netdesign.problem.fields import Ints
from netdesign.solver.jit import inline


@intrinsic  # type: ignore[untyped-decorator]
def _trailing_zeros(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(boolean, True))

    return word(word), generate


def lowest_bit(word: int) -> int:
    """The position of the lowest set bit of a word that is not 0."""
    return int(word & -word).bit_length() - 1


@overload(lowest_bit, jit_options={"_nrt": False})
def _compiled_lowest_bit(word):  # type: ignore[no-untyped-def]
    return lambda word: _trailing_zeros(word)


@inline
def words(size: int) -> int:
    return (size + 63) >> 6


@inline
def add(zones: Ints, zone: int) -> None:
    zones[zone >> 6] |= np.int64(1) << (zone & 63)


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
