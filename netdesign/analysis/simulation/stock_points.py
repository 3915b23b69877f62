"""Each site's stock of each product: what it faces, and what the model sets and promises."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from netdesign.analysis.simulation.settings import SimulationSettings
from netdesign.problem.costs import stock_policies
from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats

_NORMAL = NormalDist()
#: An order of fewer standard deviations than this is taken as none, to spare a division by it.
_NO_ORDER = 1e-6


class Levels(NamedTuple):
    """A policy's parameters: r and Q, or s and S − s, or for a base stock S and 0."""

    reorder_point: float
    span: float


class Prediction(NamedTuple):
    """What the model's own policy achieves under continuous review and normal demand."""

    fill_rate: float
    cycle_service: float
    mean_stock: float
    mean_backorders: float
    orders: float
    cost: float


@dataclass(frozen=True, kw_only=True)
class StockPoint:
    """One site and product, in the normal period.

    Attributes
    ----------
    key
        The positions of the product and the site, which name its random numbers.
    mean, variance
        Of a day's demand, as simulated.
    model_variance
        v, which leaves out any correlation.
    order_quantity
        The model's, or a day's demand where it `has_free_quantity` as holding is free.
    """

    site: str
    product: str
    key: tuple[int, int]
    mean: float
    variance: float
    model_variance: float
    lead_time: float
    lead_time_std: float
    holding_cost: float
    order_cost: float
    days_per_year: float
    safety_factor: float
    storage: float
    reorder_point: float
    order_quantity: float
    has_free_quantity: bool

    @property
    def safety_stock(self) -> float:
        """The model's."""
        return self.safety_factor * self.spread(self.lead_time, self.model_variance)

    @property
    def service_level(self) -> float:
        """The share of cycles without a stock-out that the safety factor stands for."""
        return _NORMAL.cdf(self.safety_factor)

    def spread(self, days: float, variance: float) -> float:
        """The standard deviation of demand over `days`, which vary as the lead time does."""
        return math.sqrt(days * variance + (self.lead_time_std * self.mean) ** 2)

    def levels(self, policy: str, whole: bool) -> Levels:
        """The model's parameters. A base stock covers the lead time and the day between reviews."""
        point, span = self.reorder_point, self.order_quantity
        if policy == "base-stock":
            days = self.lead_time + 1
            cover = days * self.mean + self.safety_factor * self.spread(days, self.model_variance)
            point, span = min(cover, self.storage), 0.0
        if whole:
            top = float(np.floor(self.storage))
            span = float(min(max(round(span), policy != "base-stock"), max(top, 1)))
            point = min(float(math.ceil(round(point, 9))), top - span)
        return Levels(point, span)

    def prediction(self) -> Prediction:
        """The shortages come from the first and second loss functions of the normal law."""
        z, spread = self.safety_factor, self.spread(self.lead_time, self.model_variance)
        short, owed = 0.0, 0.0
        if spread and (width := self.order_quantity / spread) > _NO_ORDER:
            short = (_loss(z) - _loss(z + width)) / width
            owed = spread * (_second_loss(z) - _second_loss(z + width)) / width
        elif spread:
            short, owed = 1 - self.service_level, spread * _loss(z)
        stock = self.order_quantity / 2 + self.safety_stock
        orders = self.days_per_year * self.mean / (self.order_quantity or self.mean)
        cost = self.holding_cost * stock + self.order_cost * orders * (not self.has_free_quantity)
        return Prediction(1 - short, self.service_level, stock, owed, orders, cost)


def _loss(z: float) -> float:
    return _NORMAL.pdf(z) - z * _NORMAL.cdf(-z)


def _second_loss(z: float) -> float:
    return (_NORMAL.cdf(-z) - z * _loss(z)) / 2


def stock_points(design: Design, settings: SimulationSettings) -> list[StockPoint]:
    """Those of a design without outages that have a mean demand, by product and then site."""
    instance, found = design.instance, []
    model_variance, variance = _variances(design, settings)
    products = {name: n for n, name in enumerate(instance.products)}
    sites = {name: n for n, name in enumerate(instance.sites)}
    for policy in stock_policies(design):
        if not policy.throughput:
            continue
        key = products[policy.product], sites[policy.site]
        lane, mean = (*key, design.supplier_of[0][key]), policy.throughput / instance.days_per_year
        found.append(
            StockPoint(
                site=policy.site,
                product=policy.product,
                key=key,
                mean=mean,
                variance=float(variance[key]),
                model_variance=float(model_variance[key]),
                lead_time=float(instance.lead_time_mean[lane]),
                lead_time_std=float(instance.lead_time_std[lane]),
                holding_cost=float(instance.holding_cost[key]),
                order_cost=float(instance.order_cost[lane]),
                days_per_year=instance.days_per_year,
                safety_factor=float(instance.z[key[0]]),
                storage=float(instance.storage_capacity[key]),
                reorder_point=policy.reorder_point,
                order_quantity=mean if policy.order_quantity is None else policy.order_quantity,
                has_free_quantity=policy.order_quantity is None,
            )
        )
    return found


def _variances(design: Design, settings: SimulationSettings) -> tuple[Floats, Floats]:
    """By product and site: v, and the variance that is simulated.

    Shares y and y' of two zones have the covariance ρ·y·σ·y'·σ'. A Poisson zone has σ² = μ.
    """
    instance, (product, zone, site, share) = design.instance, design.flows(0).served
    given = std = instance.demand_std[product, zone]
    if settings.demand == "poisson":
        std = np.sqrt(instance.demand_mean[product, zone])
    terms = share * given**2, share * std**2, share * std, (share * std) ** 2
    model, own, summed, squared = sums = np.zeros((len(terms), *instance.holding_cost.shape))
    for total, term in zip(sums, terms, strict=True):
        np.add.at(total, (product, site), term)
    varying = int(((instance.demand_std > 0).sum(axis=1)).max())
    if varying > 1 and settings.correlation < (least := -1 / (varying - 1)):
        raise InputError(
            f"correlation: {varying:,} zones cannot each have {settings.correlation:g} with every "
            f"other; give {math.ceil(least * 1e6) / 1e6:g} or more"
        )
    return model, np.maximum(own + settings.correlation * (summed**2 - squared), 0)
