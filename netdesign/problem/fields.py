"""The array fields of an instance: their axes, defaults and allowed values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netdesign.problem.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

#: No number may be larger, so that products and squares of them stay finite.
LARGEST = 1e30


@dataclass(eq=False)
class Field:
    """An attribute of `Instance` that takes anything array-like and gives a read-only array.

    A default of None makes the field needed. A default of NaN lets NaN stand for "not given".
    Where `infinite` is set, infinity stands for "not possible".
    """

    axes: tuple[str, ...]
    default: float | None = 0.0
    low: float = 0.0
    high: float = LARGEST
    infinite: bool = False
    name: str = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, instance: None, owner: type) -> Any: ...
    @overload
    def __get__(self, instance: object, owner: type) -> Floats: ...
    def __get__(self, instance: object, owner: type) -> Any:
        return self.default if instance is None else instance.__dict__[self.name]

    def __set__(self, instance: object, value: ArrayLike | None) -> None:
        instance.__dict__[self.name] = value

    def read(self, value: ArrayLike | None, labels: Mapping[str, Sequence[str]]) -> Floats:
        """Check `value`, and return a view of a private copy with the field's full shape."""
        if value is None and self.default is None:
            raise InputError(f"{self.name} is missing; give one value for each {self.axes[-1]}")
        array = numbers(self.name, self.default if value is None else value)
        shape = tuple(len(labels[axis]) for axis in self.axes)
        array = np.array(compact(self._aligned(array, shape)), order="C")
        self._check_values(array, labels)
        array.flags.writeable = False
        return np.broadcast_to(array, shape)

    def _aligned(self, array: Floats, shape: tuple[int, ...]) -> Floats:
        """Put back the axes that may be left out: the product's, and a lone supplier's."""
        left_out = [0] * (self.axes[0] == "product")
        if self.axes[-1] == "supplier" and shape[-1] == 1 and len(shape) > 1:
            left_out.append(len(shape) - 1)
        readings = [(), *((axis,) for axis in reversed(left_out)), tuple(left_out)]
        for axes in [*readings, tuple(range(len(shape)))]:
            if array.ndim + len(axes) == len(shape):
                aligned = np.expand_dims(array, axes)
                if all(n in (1, full) for n, full in zip(aligned.shape, shape, strict=True)):
                    return aligned
        raise InputError(
            f"{self.name}: the shape {array.shape} does not fit; give one number, or an array of "
            f"shape {shape}, by {' and '.join(self.axes)}"
        )

    def _check_values(self, array: Floats, labels: Mapping[str, Sequence[str]]) -> None:
        good = (array >= self.low) & (array <= self.high)
        if self.infinite:
            good |= array == np.inf
        if self.default is not None and np.isnan(self.default):
            good |= np.isnan(array)
        if good.all():
            return
        at = np.unravel_index(np.argmin(good), good.shape)
        place = [
            f'{axis} "{labels[axis][int(n)]}"'
            for axis, n, size in zip(self.axes, at, array.shape, strict=True)
            if size > 1
        ]
        raise InputError(
            f"{', '.join([*place, self.name])}: {array[at]:g} is not allowed; "
            f"give a number from {self.low:g} to {self.high:g}"
        )


def numbers(name: str, value: Any) -> Floats:
    """`value` as an array of floats."""
    try:
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name}: {error}; give numbers, in rows of equal length") from None


def compact(array: Floats) -> Floats:
    """Undo broadcasting: keep one entry along each axis that merely repeats it."""
    return array[tuple(slice(0, 1) if step == 0 else slice(None) for step in array.strides)]
