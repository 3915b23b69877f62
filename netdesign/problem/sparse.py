"""Arrays whose last axes are the site and the zone, and that list only some pairs of the two."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netdesign.problem.limits import MAX_LANES, check_lanes, check_matrix, is_large

Array = NDArray[Any]
LANE_AXES, SITE_AXIS, ZONE_AXIS = ("site", "zone"), -2, -1

#: A list is kept in place of a matrix if it has at most this share of the pairs.
_FEW = 0.25
_BY_BOTH = "give values for some sites or for some zones, not both, or list each lane"


@dataclass(frozen=True, eq=False)
class Sparse:
    """The values of some pairs, and a `base` for the others that varies by site or zone at most.

    Attributes
    ----------
    base : (..., site or 1, zone or 1)
    pairs : (pair)
        Each as zone · sites + site, in rising order. There is at least one.
    values : (..., pair)

    Examples
    --------
    >>> costs = Sparse(np.full((1, 1), np.inf), np.array([0, 5]), np.array([7.0, 8.0]), 2, 3)
    >>> dense(costs).tolist(), count(lanewise(np.isfinite, costs), (2, 3), ZONE_AXIS).tolist()
    ([[7.0, inf, inf], [inf, inf, 8.0]], [1, 0, 1])
    """

    base: Array
    pairs: NDArray[np.int64]
    values: Array
    sites: int
    zones: int

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the full array."""
        leading = np.broadcast_shapes(self.base.shape[:SITE_AXIS], self.values.shape[:-1])
        return (*leading, self.sites, self.zones)

    @functools.cached_property
    def ends(self) -> tuple[Array, Array]:
        """The site and the zone of each pair."""
        return self.pairs % self.sites, self.pairs // self.sites

    @functools.cached_property
    def starts(self) -> Array:
        """Where the pairs of each zone begin, and where the last ones end."""
        return np.searchsorted(self.pairs, np.arange(self.zones + 1) * self.sites)


#: A plain array has length 1 along each axis by which it does not vary.
ByLane = Array | Sparse


def scattered(
    at: tuple[Array | None, ...],
    values: Array,
    blank: float,
    sizes: tuple[int, ...],
    by_lane: bool = True,
) -> ByLane:
    """The array that has these values at these positions, and `blank` elsewhere.

    In place of positions, None is an axis by which it does not vary. Of equal positions the last
    wins. `by_lane` says that the last axes are the site and the zone.
    """
    shape = [1 if positions is None else size for positions, size in zip(at, sizes, strict=True)]
    index = [np.zeros(len(values), np.int64) if each is None else each for each in at]
    if by_lane and min(shape[SITE_AXIS:]) > 1 and is_large(*shape[SITE_AXIS:]):
        *leading, sites, zones = shape
        pairs, place = np.unique(index[ZONE_AXIS] * sites + index[SITE_AXIS], return_inverse=True)
        if len(pairs) <= _FEW * sites * zones or math.prod(shape) > MAX_LANES:
            check_lanes(math.prod(leading) * len(pairs))
            listed = np.full((*leading, len(pairs)), blank, values.dtype)
            listed[*index[:SITE_AXIS], place] = values
            base = np.full((1,) * len(shape), blank, values.dtype)
            return Sparse(base, pairs, listed, sites, zones)
    array = np.full(shape, blank, values.dtype)
    np.put(array, np.ravel_multi_index(index, shape), values)
    return array


def entries(array: ByLane, *at: ArrayLike) -> Array:
    """The values at these positions, one for each axis. It may leave out axes of length 1."""
    if not isinstance(array, Sparse):
        index: Any = tuple(n if size > 1 else 0 for n, size in zip(at, array.shape, strict=True))
        return np.asarray(array[index])
    *leading, site, zone = at
    wanted = np.multiply(zone, array.sites, dtype=np.int64) + site
    place = np.minimum(np.searchsorted(array.pairs, wanted), len(array.pairs) - 1)
    listed = entries(array.values, *leading, place)
    return np.where(array.pairs[place] == wanted, listed, entries(array.base, *at))


def dense(array: ByLane, name: str = "outbound", cure: str = _BY_BOTH) -> Array:
    """As a plain array. One that would be too large is refused, under this name."""
    if not isinstance(array, Sparse):
        return array
    check_matrix(name, math.prod(array.shape), cure)
    full = np.array(np.broadcast_to(array.base, array.shape))
    full[..., *array.ends] = array.values
    return full


def lanewise(function: Callable[..., Any], *operands: ByLane) -> ByLane:
    """Apply a function that works entry by entry. Its result lists the pairs that any lists."""
    listed = [each for each in operands if isinstance(each, Sparse)]
    bases = [base_of(each) for each in operands]
    shape = np.broadcast_shapes(*(base.shape for base in bases))
    if min(shape[SITE_AXIS:]) > 1 and not any(map(is_matrix, bases)):
        check_matrix("outbound", math.prod(shape), _BY_BOTH)
    if not listed or min(shape[SITE_AXIS:]) > 1:
        return np.asarray(function(*map(dense, operands)))
    first = listed[0]
    pairs = first.pairs
    for other in listed[1:]:
        pairs = pairs if np.array_equal(pairs, other.pairs) else np.union1d(pairs, other.pairs)
    values = function(*(_at_pairs(each, pairs, first.sites) for each in operands))
    values = np.broadcast_to(values, (*np.shape(values)[:-1], len(pairs)))
    return Sparse(np.asarray(function(*bases)), pairs, values, first.sites, first.zones)


def count(marked: ByLane, shape: tuple[int, ...], axis: int) -> Array:
    """How many pairs are marked for each site or each zone, and along any leading axes.

    `shape` ends with the numbers of sites and zones.
    """
    base, other = base_of(marked), SITE_AXIS + ZONE_AXIS - axis
    found = base.sum(axis=other) * (shape[other] // base.shape[other])
    found = np.array(np.broadcast_to(found, (*marked.shape[:SITE_AXIS], shape[axis])))
    if isinstance(marked, Sparse):
        change = marked.values.astype(np.int64) - _at_pairs(base, marked.pairs, marked.sites)
        change = np.broadcast_to(change, (*found.shape[:-1], len(marked.pairs)))
        for at in np.ndindex(found.shape[:-1]):
            found[at] += np.bincount(marked.ends[axis], change[at], shape[axis]).astype(np.int64)
    return found


def any_of(marked: ByLane) -> bool:
    """Whether any entry is marked."""
    if isinstance(marked, Sparse):
        return bool(count(marked, marked.shape, SITE_AXIS).any())
    return bool(marked.any())


def first_of(marked: ByLane) -> tuple[int, ...]:
    """The position of the first marked entry. There must be one."""
    if not isinstance(marked, Sparse):
        return tuple(map(int, np.unravel_index(np.argmax(marked), marked.shape)))
    at = first_of(count(marked, marked.shape, SITE_AXIS) > 0)
    return (*at, int(np.argmax(entries(marked, *at, np.arange(marked.zones)))))


def base_of(array: ByLane) -> Array:
    """The values of the pairs that are not listed."""
    return array.base if isinstance(array, Sparse) else array


def held(array: ByLane) -> Array:
    """The numbers that it holds, in one row."""
    return np.append(array.base, array.values) if isinstance(array, Sparse) else array.ravel()


def is_matrix(array: ByLane) -> bool:
    """Whether it holds an entry for each pair."""
    return bool(min(base_of(array).shape[SITE_AXIS:]) > 1)


def _at_pairs(array: ByLane, pairs: Array, sites: int) -> Array:
    if isinstance(array, Sparse) and array.pairs is pairs:
        return array.values
    leading = np.ix_(*map(range, (*array.shape[:SITE_AXIS], 1)))[:-1]
    found = entries(array, *leading, pairs % sites, pairs // sites)
    return found.reshape(*array.shape[:SITE_AXIS], -1)
