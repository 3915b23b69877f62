"""The array fields of an instance: their axes, defaults and allowed values."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netdesign.problem.errors import InputError
from netdesign.problem.messages import quoted, suggestion
from netdesign.problem.sparse import (
    LANE_AXES,
    SITE_AXIS,
    ByLane,
    Sparse,
    any_of,
    dense,
    entries,
    first_of,
    lanewise,
    scattered,
)

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

#: No number may be larger, so that products and squares of them stay finite.
LARGEST = 1e30
#: What to do where an array by site and zone would be too large.
BY_POSITION = "ask lane_cost or lane_length for the lanes that you need, or use a smaller network"


class ByName(NamedTuple):
    """New values for some entries of a field, as a dict by name, and the values of the others."""

    entries: Mapping[Any, Any]
    others: Any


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
        if instance is None:
            return self.default
        state = instance.__dict__
        if not isinstance(value := state[self.name], Sparse):
            return value
        if (full := f"_full_{self.name}") not in state:
            shape = [len(state[f"{axis}s"]) for axis in self.axes]
            state[full] = np.broadcast_to(dense(value, self.name, BY_POSITION), shape)
        return state[full]

    def __set__(self, instance: object, value: ArrayLike | Mapping[Any, Any] | None) -> None:
        instance.__dict__[self.name] = value

    def read(self, value: Any, labels: Mapping[str, Sequence[str]]) -> ByLane:
        """Check `value`, and return a view of a private copy with the field's full shape."""
        if isinstance(value, Mapping):
            value = ByName(value, None)
        if isinstance(value, ByName):
            value = self._by_name(value, labels)
        if value is None and self.default is None:
            raise InputError(f"{self.name} is missing; give one value for each {self.axes[-1]}")
        if isinstance(value, Sparse):
            return self._read_sparse(value, labels)
        array = numbers(self.name, self.default if value is None else value)
        shape = tuple(len(labels[axis]) for axis in self.axes)
        array = np.array(compact(self._aligned(array, shape)), order="C")
        self._check_values(array, labels)
        array.flags.writeable = False
        return np.broadcast_to(array, shape)

    def _read_sparse(self, value: Sparse, labels: Mapping[str, Sequence[str]]) -> Sparse:
        shape = tuple(len(labels[axis]) for axis in self.axes)
        if value.shape[SITE_AXIS:] != shape[SITE_AXIS:] or value.shape[0] not in (1, shape[0]):
            raise InputError(f"{self.name}: the shape {value.shape} does not fit; give {shape}")
        self._check_values(value, labels)
        value.base.flags.writeable = value.values.flags.writeable = False
        return value

    def _by_name(self, given: ByName, labels: Mapping[str, Sequence[str]]) -> ByLane:
        """The array that has these entries. An axis that the keys leave out means "for all"."""
        keyed = [axis for axis in self.axes if axis != "coordinate"]
        named, places = locate(self.name, given.entries, {axis: labels[axis] for axis in keyed})
        default = np.nan if self.default is None else self.default
        others: ByLane = np.full((1,) * len(self.axes), default)
        if given.others is not None:
            others = stored(self.read(given.others, labels))
        wanted = () if len(keyed) == len(self.axes) else (2,)
        values = np.empty((len(places), *wanted))
        for n, (key, value) in enumerate(given.entries.items()):
            entry = default if value is None else numbers(f"{self.name}, {key!r}", value)
            if value is not None and np.shape(entry) != wanted:
                cure = "two coordinates" if wanted else "one number"
                raise InputError(f"{self.name}, {key!r}: give {cure} for each name")
            values[n] = entry
        if not places:
            return others
        at = tuple(np.array([p[axis] for p in places]) if axis in named else None for axis in keyed)
        sizes = tuple(len(labels[axis]) for axis in keyed)
        if self.axes[SITE_AXIS:] == LANE_AXES:
            chosen = scattered(at, np.arange(len(values)), -1, sizes)
            return lanewise(lambda n, old: np.where(n >= 0, values[n], old), chosen, others)
        chosen = dense(scattered(at, np.arange(len(values)), -1, sizes, by_lane=False))
        is_new = np.expand_dims(chosen >= 0, tuple(range(len(keyed), len(self.axes))))
        array = np.where(is_new, values[chosen], dense(others))
        if self.default is None and np.isnan(array).any():
            gap = dict(zip(self.axes, first_of(np.isnan(array)), strict=True))
            missing = [f"{axis} {quoted(labels[axis][gap[axis]])}" for axis in named]
            raise InputError(f"{', '.join([*missing, self.name])} is missing; give it, even if 0")
        return array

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

    def _is_bad(self, array: Floats) -> Bools:
        good = (array >= self.low) & (array <= self.high)
        if self.infinite:
            good |= array == np.inf
        if self.default is not None and np.isnan(self.default):
            good |= np.isnan(array)
        return ~good

    def _check_values(self, array: ByLane, labels: Mapping[str, Sequence[str]]) -> None:
        bad = lanewise(self._is_bad, array) if isinstance(array, Sparse) else self._is_bad(array)
        if not any_of(bad):
            return
        at = first_of(bad)
        place = [
            f'{axis} "{labels[axis][n]}"'
            for axis, n, size in zip(self.axes, at, array.shape, strict=True)
            if size > 1
        ]
        raise InputError(
            f"{', '.join([*place, self.name])}: {entries(array, *at):g} is not allowed; "
            f"give a number from {self.low:g} to {self.high:g}"
        )


def locate(
    field: str, entries: Mapping[Any, Any], labels: Mapping[str, Sequence[str]]
) -> tuple[tuple[str, ...], list[dict[str, int]]]:
    """The axes that a dict's keys name, and each key's position along them.

    A key is a name, or a tuple of names in the order of `labels`.
    """
    keys = [tuple(map(str, key if isinstance(key, tuple) else (key,))) for key in entries]
    if not keys:
        return (), []
    positions = {axis: {name: n for n, name in enumerate(labels[axis])} for axis in labels}
    order = f"give each key as ({', '.join(labels)})" if len(labels) > 1 else "give one name a key"
    if len({*map(len, keys)}) > 1 or not 0 < len(keys[0]) <= len(labels):
        raise InputError(f"{field}: its keys do not fit; {order}")

    def unknown(axes: tuple[str, ...]) -> list[tuple[str, str]]:
        pairs = (pair for key in keys for pair in zip(axes, key, strict=True))
        return [(axis, name) for axis, name in pairs if name not in positions[axis]]

    readings = list(itertools.combinations(labels, len(keys[0])))
    # A lone product or place with no name is "1". Such a product is in a key only if all axes are,
    # and such a place only beside a name that picks something out.
    lone = {axis for axis in labels if tuple(labels[axis]) == ("1",)}
    readings = [r for r in readings if "product" not in lone & {*r} and {*r} - lone] or readings
    fitting = [axes for axes in readings if not unknown(axes)]
    if not fitting:
        axis, name = min(map(unknown, reversed(readings)), key=len)[0]
        close = suggestion(name, itertools.chain(*labels.values()))
        raise InputError(
            f"{field}: {quoted(name)} is not a known {axis}{close}; "
            f"correct it, or list it in {axis}s"
        )
    if len({tuple(a for a in axes if len(labels[a]) > 1) for axes in fitting}) > 1:
        either = " or ".join(" and ".join(f"{axis}s" for axis in axes) for axes in fitting)
        raise InputError(f"{field}: its keys may name {either}; {order}")
    axes = fitting[0]
    return axes, [{a: positions[a][n] for a, n in zip(axes, key, strict=True)} for key in keys]


def numbers(name: str, value: Any) -> Floats:
    """`value` as an array of floats."""
    try:
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name}: {error}; give numbers, in rows of equal length") from None


def stored(array: ByLane) -> ByLane:
    """A field's array as it is kept."""
    return array if isinstance(array, Sparse) else compact(array)


def compact(array: Floats) -> Floats:
    """Undo broadcasting: keep one entry along each axis that merely repeats it."""
    return array[tuple(slice(0, 1) if step == 0 else slice(None) for step in array.strides)]
