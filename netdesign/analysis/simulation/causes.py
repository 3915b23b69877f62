"""Why a site's service differs from the model's promise."""

import math

from netdesign.analysis.simulation.results import SimulatedSite

#: A cause is named if it is worth this share of the spread of demand over a lead time.
_NOTABLE = 0.03
#: Overtaking is named from this share of the orders.
_OFTEN = 0.01


def causes(site: SimulatedSite, law: str) -> dict[str, float]:
    """The safety stock, in units, that each cause uses up, the largest first. Below 0 it adds some.

    The undershoot is measured. The others are first-order estimates, which only rank the causes.
    """
    point = site.point
    z, mean, variance = point.safety_factor, point.mean, point.variance
    days = point.lead_time + (site.policy == "base-stock")
    spread = point.spread(days, variance)
    given, fraction = point.lead_time_std**2, point.lead_time % 1
    lead_variance = max(given, fraction * (1 - fraction)) if point.lead_time else 0.0
    whole_days = math.sqrt(days * variance + lead_variance * mean**2)
    found = {
        "undershoot": site.undershoot * (site.policy != "base-stock"),
        "poisson" if law == "poisson" else "correlation": z
        * (spread - point.spread(days, point.model_variance)),
        "whole days": z * (whole_days - spread),
    }
    if spread:  # The first term of Cornish and Fisher's expansion, from the third cumulant.
        daily = {"gamma": 2 * variance**2 / mean, "poisson": variance * (2 * variance / mean - 1)}
        third = days * daily.get(law, 0.0)
        if point.lead_time:
            third += 3 * mean * variance * given + mean**3 * 2 * given**2 / point.lead_time
        found["skew"] = (z**2 - 1) * third / (6 * spread**2)
    if site.overtaking > _OFTEN:
        # With an order every T days, the days of demand on order have a variance of T·Λ / √π.
        between = point.days_per_year / site.orders.mean
        crossed = min(lead_variance, between * math.sqrt(lead_variance / math.pi))
        found["overtaking"] = z * (math.sqrt(days * variance + crossed * mean**2) - whole_days)
    if site.policy == "base-stock":
        wanted = days * mean + z * point.spread(days, point.model_variance)
        found["storage"] = max(wanted - point.storage, 0.0)
    notable = {name: units for name, units in found.items() if abs(units) > _NOTABLE * spread}
    return dict(sorted(notable.items(), key=lambda item: -abs(item[1])))
