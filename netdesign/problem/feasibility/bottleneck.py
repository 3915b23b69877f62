"""The zones that no sharing of their loads fits into the sites that reach them."""

from collections import deque

import numpy as np

from netdesign.problem.fields import Bools, Floats


def bottleneck(loads: Floats, capacity: Floats, reach: Bools) -> Bools:
    """By zone: whether it is in a set that needs more than all the sites that reach the set have.

    `reach` is by zone and site. The set is the side of a minimum cut, found by shortest augmenting
    paths (Edmonds and Karp, Journal of the ACM 19(2), 1972), and lacks as much as any set does. It
    is empty if all the loads can be placed.

    Examples
    --------
    >>> reach = np.array([[1, 1, 0], [1, 0, 0], [0, 1, 1]], bool)
    >>> bottleneck(np.array([4.0, 3, 2]), np.array([4.0, 2, 9]), reach).tolist()
    [True, True, False]
    """
    room = capacity.copy()
    placed: list[dict[int, float]] = [{} for _ in room]
    stuck, full = np.zeros(len(loads), bool), np.zeros(len(room), bool)
    for zone, left in enumerate(loads.tolist()):
        while left > 0:
            end, came_from, moved_from = _path(zone, reach, room, placed, full)
            if end is None:  # No later path leads through these sites either.
                stuck[list(moved_from)], full[list(came_from)] = True, True
                break
            steps: list[tuple[int, int, int | None]] = []
            site: int | None = end
            while site is not None:
                steps.append((came_from[site], site, moved_from[came_from[site]]))
                site = steps[-1][-1]
            amount = min(left, room[end], *(placed[j][i] for i, _, j in steps if j is not None))
            left, room[end] = left - amount, room[end] - amount
            for moved, to, away in steps:
                placed[to][moved] = placed[to].get(moved, 0) + amount
                if away is not None and (rest := placed[away].pop(moved) - amount) > 0:
                    placed[away][moved] = rest
    return stuck


def _path(
    zone: int, reach: Bools, room: Floats, placed: list[dict[int, float]], full: Bools
) -> tuple[int | None, dict[int, int], dict[int, int | None]]:
    """Search breadth first for a site with room, through zones that could move on.

    Return it, the zone that led to each site seen, and the site that led to each zone seen.
    """
    came_from: dict[int, int] = {}
    moved_from: dict[int, int | None] = {zone: None}
    unseen, waiting = ~full, deque([zone])
    while waiting:
        moving = waiting.popleft()
        sites = np.flatnonzero(reach[moving] & unseen)
        if len(sites) and room[end := int(sites[room[sites].argmax()])] > 0:
            return end, came_from | {end: moving}, moved_from
        unseen[sites] = False
        for site in sites.tolist():
            came_from[site] = moving
            others = [other for other in placed[site] if other not in moved_from]
            moved_from |= dict.fromkeys(others, site)
            waiting += others
    return None, came_from, moved_from
