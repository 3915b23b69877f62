"""The layouts that hold nothing but numbers. Each parser refuses words that do not fit it."""

import numpy as np

from netdesign.files.benchmarks.benchmark import Benchmark, Pairs, every_lane
from netdesign.files.benchmarks.words import Words
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Ints
from netdesign.problem.limits import check_lanes

_SITES, _ZONES = "the number of sites", "the number of zones"


def orlib(words: Words) -> Benchmark:
    """Sites, zones. Each site's capacity and fixed cost. Each zone's demand, then its costs."""
    sites, zones = words.count(0, _SITES), words.count(1, _ZONES)
    by_site, by_zone = _blocks(words, 2, sites, zones, (sites, 2), (zones, 1 + sites))
    left_open = np.array(words.are(by_site[:, 0], "capacity"))
    capacity = np.full(sites, np.nan)
    capacity[~left_open] = words.numbers(by_site[~left_open, 0], "capacity")
    return Benchmark(
        sites=sites,
        zones=zones,
        # No other layout has the word "capacity", so the lines need not tell them apart.
        record_starts=by_site[0, :1] if left_open.any() else _starts(by_site, by_zone),
        capacity=capacity,
        fixed_cost=words.numbers(by_site[:, 1], "fixed_cost"),
        demand=words.numbers(by_zone[:, 0], "demand"),
        lanes=every_lane(words.numbers(by_zone[:, 1:].T, "outbound_cost")),
    )


def holmberg(words: Words) -> Benchmark:
    """Sites, zones. Each site's capacity and fixed cost. The demands. Each site's costs."""
    sites, zones = words.count(0, _SITES), words.count(1, _ZONES)
    blocks = _blocks(words, 2, sites, zones, (sites, 2), (1, zones), (sites, zones))
    by_site, (demand,), costs = blocks
    return Benchmark(
        sites=sites,
        zones=zones,
        record_starts=_starts(*blocks),
        capacity=words.numbers(by_site[:, 0], "capacity"),
        fixed_cost=words.numbers(by_site[:, 1], "fixed_cost"),
        demand=words.numbers(demand, "demand"),
        lanes=every_lane(words.numbers(costs, "outbound_cost")),
    )


def delmaire(words: Words) -> Benchmark:
    """Zones, sites. Each zone's costs. The demands. The fixed costs. The capacities."""
    zones, sites = words.count(0, _ZONES), words.count(1, _SITES)
    # The costs are one record: a zone's may start in the middle of a line.
    blocks = _blocks(words, 2, sites, zones, (1, zones * sites), (1, zones), (2, sites))
    costs, (demand,), (fixed_cost, capacity) = blocks
    return Benchmark(
        sites=sites,
        zones=zones,
        record_starts=_starts(*blocks),
        lanes=every_lane(words.numbers(costs.reshape(zones, sites).T, "outbound_cost")),
        demand=words.numbers(demand, "demand"),
        fixed_cost=words.numbers(fixed_cost, "fixed_cost"),
        capacity=words.numbers(capacity, "capacity"),
    )


def ufllib(words: Words) -> Benchmark:
    """Sites, zones, 0. Each site's number, fixed cost and costs."""
    sites, zones = words.count(0, _SITES), words.count(1, _ZONES)
    words.count(2, "the third number", 0, 0)
    (by_site,) = _blocks(words, 3, sites, zones, (sites, 2 + zones))
    words.check_numbering(by_site[:, 0], "site")
    return Benchmark(
        sites=sites,
        zones=zones,
        record_starts=by_site[0, :1],  # The numbering shows where the others start.
        fixed_cost=words.numbers(by_site[:, 1], "fixed_cost"),
        lanes=every_lane(words.numbers(by_site[:, 2:], "outbound_cost")),
    )


def scp(words: Words) -> Benchmark:
    """Rows, columns. The columns' costs. For each row, how many columns cover it, and which."""
    rows, columns = words.count(0, "the number of rows"), words.count(1, "the number of columns")
    starts, at = [], 2 + columns
    for row in range(1, rows + 1):
        starts.append(at)
        at += 1 + words.count(at, f"the number of columns that cover row {row}", 0, columns)
    words.expect(at, f"{rows:,} rows and {columns:,} columns")
    listed = np.delete(np.arange(starts[0], at), np.subtract(starts, starts[0]))
    if not len(listed):
        raise InputError(f"{words.place}: no column covers any row; fetch the file again")
    sites = words.whole_numbers(listed, "column", 1, columns) - 1
    zones = np.searchsorted(starts, listed) - 1
    # A column that a row lists twice still covers it.
    sites, zones = np.divmod(np.unique(sites * rows + zones), rows)
    return Benchmark(
        sites=columns,
        zones=rows,
        record_starts=np.array([2, *starts]),
        fixed_cost=words.numbers(np.arange(2, 2 + columns), "fixed_cost"),
        lanes=Pairs(sites, zones, np.zeros(len(sites))),
    )


def pmed(words: Words) -> Benchmark:
    """Vertices, edges, p. Each edge's two ends and length."""
    vertices = words.count(0, "the number of vertices")
    edges = words.count(1, "the number of edges", 0)
    medians = words.count(2, "the number of medians", 1, vertices)
    words.expect(3 + 3 * edges, f"{edges:,} edges")
    by_edge = np.arange(3, len(words)).reshape(edges, 3)
    tails, heads = words.whole_numbers(by_edge[:, :2].T, "vertex", 1, vertices) - 1
    return Benchmark(
        sites=vertices,
        zones=vertices,
        record_starts=_starts(by_edge),
        edges=Pairs(tails, heads, words.numbers(by_edge[:, 2], "length")),
        max_sites=medians,
    )


def _blocks(
    words: Words, first: int, sites: int, zones: int, *shapes: tuple[int, int]
) -> list[Ints]:
    """The positions of the words from `first` on, in blocks of shape (records, words of each)."""
    check_lanes(zones * sites)
    sizes = [records * width for records, width in shapes]
    words.expect(first + sum(sizes), f"{sites:,} sites and {zones:,} zones")
    parts = np.split(np.arange(first, len(words)), np.cumsum(sizes)[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def _starts(*blocks: Ints) -> Ints:
    return np.concatenate([block[:, 0] for block in blocks])
