"""A design's figures beside its total cost: each site's own cost, distance and emissions."""

import numpy as np

from netdesign.problem.assignment import NONE, Flows
from netdesign.problem.costs import site_costs, site_demand
from netdesign.problem.design import Design
from netdesign.problem.fields import Floats
from netdesign.problem.geometry import EARTH_RADIUS, distances
from netdesign.problem.instance import Instance
from netdesign.problem.outages import periods


def own_costs(design: Design) -> Floats:
    """By site, per year: its fixed cost, and all that it spends to buy, stock and deliver.

    With the cost of unserved demand, they add up to the design's cost.
    """
    instance = design.instance
    found = np.where(design.is_open, instance.fixed_cost, 0)
    for number, period in enumerate(periods(instance)):
        flows = design.flows(number).served
        mean, variance = site_demand(instance, flows)
        used = np.nonzero((mean > 0) | (variance > 0))
        lanes = (*used, design.supplier_of[number][used])
        running = site_costs(instance, period.days, lanes, mean[used], variance[used])
        carriage = instance.lane_cost(flows.product, flows.site, flows.zone)
        np.add.at(found, used[1], period.weight * running)
        np.add.at(
            found, flows.site, period.weight * period.days * daily(instance, flows) * carriage
        )
    return found


def daily(instance: Instance, flows: Flows) -> Floats:
    """By flow: its units in a working day."""
    return np.asarray(flows.share * instance.demand_mean[flows.product, flows.zone])


def lane_lengths(instance: Instance, flows: Flows) -> Floats:
    """By flow: the distance from its site, or NaN if it has none or none is known."""
    return np.where(flows.site == NONE, np.nan, instance.lane_length(flows.site, flows.zone))


def served_distances(design: Design) -> tuple[Floats, Floats]:
    """The length and the units a day of each lane in use in the normal period, where known."""
    flows = design.flows(0)
    lengths, units = lane_lengths(design.instance, flows), daily(design.instance, flows)
    known = np.isfinite(lengths) & (units > 0)
    return lengths[known], units[known]


def mean_distance(design: Design) -> float | None:
    """How far a delivered unit goes in the normal period, over the lanes of known length."""
    lengths, units = served_distances(design)
    return float(np.average(lengths, weights=units)) if len(lengths) else None


def unserved_share(design: Design) -> float:
    """The share of the normal period's units that no site delivers."""
    flows = design.flows(0)
    units = daily(design.instance, flows)
    return float(units[flows.site == NONE].sum() / (units.sum() or 1))


def has_emissions(instance: Instance) -> bool:
    """Whether any lane or site emits."""
    factors = instance.outbound_emissions, instance.inbound_emissions, instance.site_emissions
    return any(factor.any() for factor in factors)


def inbound_lengths(instance: Instance) -> Floats:
    """By site and supplier: the road distance, else that between coordinates, else NaN."""
    radius = EARTH_RADIUS[instance.distance_unit] if instance.geographic else None
    ends = instance.site_coordinates, instance.supplier_coordinates
    direct = distances(*ends, radius, round_down=instance.distance_rounding == "down")
    return np.where(np.isnan(instance.inbound_distance), direct, instance.inbound_distance)


def emissions(design: Design) -> dict[str, float]:
    """Per year: those of the `sites`, and of `outbound` and `inbound` transport.

    Periods weigh as they do in the cost. A part is NaN if a lane that emits has no known length.
    """
    instance, inbound = design.instance, inbound_lengths(design.instance)
    found = {"sites": float(instance.site_emissions @ design.is_open), "outbound": 0, "inbound": 0}
    for number, period in enumerate(periods(instance)):
        product, zone, site, _ = flows = design.flows(number).served
        units = period.weight * period.days * daily(instance, flows)
        for way, factors, lengths in (
            ("outbound", instance.outbound_emissions, instance.lane_length(site, zone)),
            (
                "inbound",
                instance.inbound_emissions,
                inbound[site, design.supplier_of[number, product, site]],
            ),
        ):
            rates = units * factors[product]
            found[way] += float(rates[rates > 0] @ lengths[rates > 0])
    return found
