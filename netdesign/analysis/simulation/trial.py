"""One stock point with its random numbers, on which policies are tried."""

import numpy as np

from netdesign.analysis.simulation import kernels
from netdesign.analysis.simulation.kernels import ORDERS, STOCK, SUMS, Draws, StockPath
from netdesign.analysis.simulation.stock_points import StockPoint
from netdesign.problem.fields import Floats


class PolicyTrial:
    """`run` a policy with a span, then read its `sums` at any reorder point."""

    def __init__(self, point: StockPoint, draws: Draws) -> None:
        self.point, self.draws = point, draws
        replications, days = shape = draws.demand.shape
        self.days = days - draws.warm_up
        self.path = StockPath(np.empty(shape), np.empty(shape), np.zeros((replications, SUMS)))

    def run(self, policy: str, span: float) -> None:
        """Fill `path`. A base stock is an (s, S) policy with no span."""
        kernels.run_policy(self.draws, policy == "rq", float(span), self.path)

    def sums(self, reorder_point: float) -> Floats:
        """By replication, over its measured days."""
        kernels.tally(self.draws, self.path, float(reorder_point))
        return self.path.sums.copy()

    def costs(self, sums: Floats) -> Floats:
        """By replication: holding and ordering a year. Several lots at once are one order."""
        point = self.point
        ordering = point.order_cost * point.days_per_year * sums[:, ORDERS]
        return np.asarray((point.holding_cost * sums[:, STOCK] + ordering) / self.days)
