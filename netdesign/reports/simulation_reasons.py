"""Where a simulation differs from the model and why, in sentences."""

from netdesign.analysis.simulation.causes import causes
from netdesign.analysis.simulation.results import SimulatedSite, Simulation
from netdesign.analysis.simulation.settings import SimulationSettings
from netdesign.problem.messages import counted
from netdesign.reports.formatting import amount, column, listed

MEASURE_NAMES = {"fill_rate": "fill rate", "cycle_service": "cycle service"}
#: With fewer stock-outs than this in a whole run, the intervals of service are rough.
_FEW_STOCKOUTS = 30
#: Normal demand is called often negative if its mean is below this many standard deviations.
_OFTEN_NEGATIVE = 2.33
_CAUSES = {
    "undershoot": "Stock is reviewed once a day, so it has fallen below the reorder point by the "
    "time of an order. The model orders at that very point.",
    "correlation": "The model takes the zones' demands as independent. Correlation changes the "
    "spread of their sum, and with it the safety stock that is needed.",
    "poisson": "Poisson demand has the variance of its mean, and more with correlation, whatever "
    "demand_std says. The model's safety stock is set for demand_std.",
    "whole days": "Deliveries come on whole days, so the lead time cannot vary just as given.",
    "skew": "Demand over a lead time has a longer upper tail than the normal law of the model.",
    "overtaking": "Orders overtake each other, so an early one covers for a late one. The model "
    "counts on no such help.",
    "storage": "The storage_capacity leaves no room for the stock that the target needs.",
    "chance": "The parameters were tuned on other days, and these were harder. More years help.",
}


def share(fraction: float) -> str:
    """A level of service, with the digits that tell it from 100%.

    >>> share(0.975), share(0.99996), share(1)
    ('97.50%', '99.996%', '100.00%')
    """
    return f"{fraction:.{3 if 0.9999 < fraction < 1 else 2}%}"


def name(site: SimulatedSite, simulation: Simulation) -> str:
    """With the product, where there are several."""
    first, last = simulation.sites[0], simulation.sites[-1]
    return site.site if first.product == last.product else f"{site.site} ({site.product})"


def worst_first(simulation: Simulation) -> list[SimulatedSite]:
    """The sites, from the one that falls shortest of its target."""
    return sorted(simulation.sites, key=lambda site: site.achieved.mean - site.target.level)


def reasons(site: SimulatedSite, settings: SimulationSettings) -> list[str]:
    """The causes that push service the way that it differs from its target, the largest first."""
    if site.verdict == "meets" or (settings.tune and site.verdict == "exceeds"):
        return []
    if settings.tune:
        return ["storage" if sum(site.levels) > site.point.storage - 1 else "chance"]
    found = causes(site, settings.demand)
    return [cause for cause, units in found.items() if (units > 0) == (site.verdict == "misses")]


def explanation(site: SimulatedSite, settings: SimulationSettings) -> str:
    """One site against the model."""
    measure, predicted = MEASURE_NAMES[site.target.measure], site.predicted
    parts = [
        f"Its {measure} of {share(site.achieved.mean)} {site.verdict} the "
        f"{'target' if settings.tune else 'promise'} of {share(site.target.level)}."
    ]
    for cause in reasons(site, settings):
        parts.append(_CAUSES[cause])
        if cause == "undershoot":
            under, safety = column([site.undershoot, site.point.safety_stock])
            parts.append(f"That takes {under} units on average, of a safety stock of {safety}.")
    stock, planned = column([site.mean_stock.mean, predicted.mean_stock])
    orders, counted_on = column([site.orders.mean, predicted.orders])
    parts.append(
        f"It holds {stock} units and orders {orders} times a year, where the model has {planned} "
        f"and {counted_on}, and so costs {amount(site.cost.mean)} for {amount(predicted.cost)}."
    )
    return " ".join(parts)


def differences(simulation: Simulation) -> list[str]:
    """Each cause once, with the sites where it tells; then stock and cost."""
    settings = simulation.settings
    where: dict[tuple[str, str], list[str]] = {}
    for site in worst_first(simulation):
        for cause in reasons(site, settings):
            where.setdefault((cause, site.verdict), []).append(name(site, simulation))
    lines = [
        f"{cause.capitalize()} {'lowers' if verdict == 'misses' else 'raises'} the service at "
        f"{listed(names, 50)}. {_CAUSES[cause]}"
        for (cause, verdict), names in sorted(where.items(), key=lambda item: -len(item[1]))
    ]
    return [*lines, *_stock_and_orders(simulation), *_cautions(simulation)]


def _stock_and_orders(simulation: Simulation) -> list[str]:
    settings, sites, lines = simulation.settings, simulation.sites, []
    stock = simulation.policies[settings.policy].mean_stock
    planned = sum(site.predicted.mean_stock for site in sites)
    if not stock.low <= planned <= stock.high:
        if settings.tune:
            why = "Tuning sets the stock by what the target takes, and not by the model's formula."
        elif settings.policy == "base-stock":
            why = "A base stock holds no cycle stock, but covers one more day than the lead time."
        elif stock.mean < planned:
            why = (
                "It is counted at the end of a day, and orders are placed below the reorder point."
            )
        else:
            why = "The model's figure is net of backorders, and in fractions of a unit."
        found, model = column([stock.mean, planned])
        lines.append(f"Mean stock is {found} units, where the model has {model}. {why}")
    orders = sum(site.orders.mean for site in sites)
    planned = sum(site.predicted.orders for site in sites)
    if abs(orders - planned) > sum(site.orders.margin for site in sites) + 1e-3 * planned:
        why = {
            "rq": "Lots that are ordered on the same day make one order.",
            "ss": "Each order makes up for the undershoot too, so orders are larger and fewer.",
            "base-stock": "A base stock orders on every day with demand.",
        }[settings.policy]
        if settings.tune and settings.policy != "base-stock":
            why = "Tuning chooses their size together with the reorder point."
        found, model = column([orders, planned])
        lines.append(f"There are {found} orders a year, where the model has {model}. {why}")
    return lines


def _cautions(simulation: Simulation) -> list[str]:
    sites, lines = simulation.sites, []
    if few := [name(s, simulation) for s in sites if s.stockouts < _FEW_STOCKOUTS]:
        lines.append(
            f"Fewer than {counted(_FEW_STOCKOUTS, 'stock-out')} were seen at {listed(few, 50)}, so "
            "the intervals of service are rough there. More years narrow them."
        )
    wide = [s for s in sites if s.point.mean < _OFTEN_NEGATIVE * s.point.variance**0.5]
    if wide and simulation.settings.demand == "normal":
        lines.append(
            f"Normal demand is below 0 on more than 1% of days at "
            f"{listed([name(s, simulation) for s in wide], 50)}. Such a day counts as returns; "
            "gamma demand has none."
        )
    return lines
