"""The days of one site's stock, and what they add up to.

Raising a policy's reorder point raises its stock by as much on every day, and changes no order. So
`run_policy` works with a reorder point of 0, and `tally` reads its path at any other.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.fields import Floats
from netdesign.solver.jit import kernel

#: What is summed over the measured days of a replication: by `run_policy`, and then by `tally`.
ORDERS, UNDERSHOOT, OVERTAKING, DEMAND, UNMET, STOCK, BACKORDERS, CYCLES, STOCKOUTS = range(9)
SUMS = STOCKOUTS + 1


class Draws(NamedTuple):
    """The random numbers of one site, which all policies share.

    Attributes
    ----------
    demand, lead_time : (replication, day)
        The day's demand, and the lead time of an order placed at its end.
    start : (replication)
        In (0, 1]: where the first position lies between the reorder point and the highest.
    warm_up
        The days, at least one, that are run but not measured.
    rounding
        A quantity this small is a rounding error.
    whole
        Whether demand comes in whole units.
    """

    demand: Floats
    lead_time: NDArray[np.int32]
    start: Floats
    warm_up: int
    rounding: float
    whole: bool


class StockPath(NamedTuple):
    """What a policy did.

    Attributes
    ----------
    net : (replication, day)
        Stock less backorders at the end of the day, above the reorder point.
    delivered : (replication, day)
        What arrived at its start.
    sums : (replication, SUMS)
    """

    net: Floats
    delivered: Floats
    sums: Floats


@kernel
def run_policy(draws: Draws, in_lots: bool, span: float, path: StockPath) -> None:
    """Order once the position is at most 0: lots of `span`, or else up to `span`."""
    replications, days = draws.demand.shape
    for run in range(replications):
        demand, lead_time, delivered = draws.demand[run], draws.lead_time[run], path.delivered[run]
        for day in range(days):
            delivered[day] = 0.0
        position = draws.start[run] * span
        if draws.whole:
            position = np.ceil(position)
        net, last_due = position, 0
        orders = undershoot = overtaking = 0.0
        for day in range(days):
            net += delivered[day] - demand[day]
            path.net[run, day] = net
            position -= demand[day]
            if position > draws.rounding:
                continue
            quantity = span - position
            if in_lots and span > draws.rounding:
                quantity = span * (1.0 + math.floor((draws.rounding - position) / span))
            if quantity <= draws.rounding:
                continue
            due = day + lead_time[day] + 1
            if due < days:
                delivered[due] += quantity
            if day >= draws.warm_up:
                orders += 1.0
                undershoot -= position
                overtaking += due < last_due
            position += quantity
            last_due = max(last_due, due)
        sums = path.sums[run]
        sums[ORDERS], sums[UNDERSHOOT], sums[OVERTAKING] = orders, undershoot, overtaking


@kernel
def tally(draws: Draws, path: StockPath, reorder_point: float) -> None:
    """Sum the stock and the shortages of a path. A cycle ends with each delivery."""
    replications, days = draws.demand.shape
    for run in range(replications):
        demand, net, delivered = draws.demand[run], path.net[run], path.delivered[run]
        demanded = unmet = stock = backorders = 0.0
        cycles = stockouts = 0
        for day in range(draws.warm_up, days):
            evening = net[day] + reorder_point
            owed = max(-evening, 0.0)
            demanded += demand[day]
            unmet += owed - max(-evening - demand[day], 0.0)
            stock += evening + owed
            backorders += owed
            ends_cycle = delivered[day] > 0.0
            cycles += ends_cycle
            stockouts += ends_cycle & (net[day - 1] + reorder_point < -draws.rounding)
        sums = path.sums[run]
        sums[DEMAND], sums[UNMET], sums[STOCK], sums[BACKORDERS] = (
            demanded,
            unmet,
            stock,
            backorders,
        )
        sums[CYCLES], sums[STOCKOUTS] = cycles, stockouts
