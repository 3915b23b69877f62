"""The summary of a simulation, and its JSON."""

from collections.abc import Sequence
from typing import Any

from netdesign.analysis.simulation.measures import Measured
from netdesign.analysis.simulation.results import MEASURES, SimulatedSite, Simulation
from netdesign.analysis.simulation.settings import POLICIES
from netdesign.problem.messages import counted
from netdesign.reports.formatting import column, left_out, money
from netdesign.reports.sections import Section
from netdesign.reports.simulation_reasons import (
    MEASURE_NAMES,
    differences,
    explanation,
    name,
    reasons,
    share,
    worst_first,
)

FORMAT = "netdesign-simulation/1"
#: The most rows of sites in a summary. The report and the JSON have them all.
_SITES = 30
_INTERVALS = "± gives a 95% confidence interval."


def simulation_summary(simulation: Simulation) -> list[Section]:
    """The verdict, each site's service, stock and cost, the reasons, and the policies."""
    tables = service_table(simulation, _SITES), stock_table(simulation, _SITES)
    return [verdict(simulation), *tables, *why(simulation), side_by_side(simulation)]


def verdict(simulation: Simulation) -> Section:
    """How many sites keep the promise, and what was run."""
    settings, sites = simulation.settings, simulation.sites
    total, missing = simulation.policies[settings.policy], _missing(sites)
    whose, goal = ("tuned", "its target") if settings.tune else ("model's", "the promised service")
    places = counted(
        len(sites), "site" if name(sites[0], simulation) == sites[0].site else "stock point"
    )
    policy = f"{whose} {POLICIES[settings.policy]} policy"
    title = f"The {policy} "
    title += f"misses {goal} at {missing:,} of {places}" if missing else f"meets {goal} everywhere"
    if not missing and any(map(_is_undecided, sites)):
        title = f"Too few years to tell whether the {policy} meets {goal}"
    law = settings.demand.replace("poisson", "Poisson")
    together = f", a correlation of {settings.correlation:g}" * bool(settings.correlation)
    sums = total.cost.mean, total.cost.margin, sum(site.predicted.cost for site in sites)
    cost, margin, planned = (money(each, simulation.instance.currency) for each in sums)
    lines = [
        f"It meets {share(total.fill_rate.mean)} of demand on its day, and "
        f"{share(total.cycle_service.mean)} of order cycles have no stock-out.",
        f"Holding and ordering cost {cost} ± {margin} a year, where the model has {planned}.",
        f"{settings.years:,g} years were run after a warm-up, with {law} demand{together} and seed "
        f"{settings.seed}." + " The parameters were tuned on as many other years." * settings.tune,
        *simulation.notes,
    ]
    if missing and not settings.tune:
        lines.append("Tuning (--tune) finds the cheapest parameters that keep the promise.")
    return Section(title, lines)


def service_table(simulation: Simulation, most: int | None = None) -> Section:
    """Promised beside achieved."""
    settings, (sites, cut) = simulation.settings, _rows(simulation, most)
    promised = [share(site.predicted.cycle_service) for site in sites]
    columns: dict[str, Sequence[str]] = {
        "Site": [name(site, simulation) for site in sites],
        "Cycle service": _shares([site.cycle_service for site in sites]),
        "Promised": promised,
        "Fill rate": _shares([site.fill_rate for site in sites]),
        "Predicted": [share(site.predicted.fill_rate) for site in sites],
        "Verdict": [site.verdict for site in sites],
        "Mainly by": [next(iter(reasons(site, settings)), "") for site in sites],
    }
    if not any(columns["Mainly by"]):
        del columns["Mainly by"]
    target = sites[0].target
    goal = "the promise" if settings.fill_rate is None else f"the target of {share(target.level)}"
    note = (
        "Cycle service is the share of deliveries that find no backorders, and the fill rate the "
        f"share of demand met on its day. {_INTERVALS} A site misses or exceeds {goal} if the "
        f"whole interval of its {MEASURE_NAMES[target.measure]} does."
    )
    words = ["Site", "Verdict", "Mainly by"]
    return Section("Service", columns=columns, words=words, note=" ".join([*cut, note]))


def stock_table(simulation: Simulation, most: int | None = None) -> Section:
    """The parameters, and the stock and cost beside the model's."""
    sites, cut = _rows(simulation, most)
    parameters = {
        "Reorder point": [site.reorder_point for site in sites],
        "Order quantity": [site.order_quantity for site in sites],
        "Order up to": [site.order_up_to for site in sites],
    }
    columns = {"Site": [name(site, simulation) for site in sites]}
    columns |= {title: column(cells) for title, cells in parameters.items() if None not in cells}
    columns |= {
        "Mean stock": _numbers([site.mean_stock for site in sites]),
        "Model's stock": column(site.predicted.mean_stock for site in sites),
        "Cost a year": _numbers([site.cost for site in sites]),
        "Model's cost": column(site.predicted.cost for site in sites),
    }
    note = "Stock is counted at the end of a day. The cost is that of holding and ordering."
    return Section("Stock and cost", columns=columns, words=["Site"], note=" ".join([*cut, note]))


def why(simulation: Simulation) -> list[Section]:
    """The differences from the model, if there are any."""
    lines = differences(simulation)
    return [Section("Where the model differs, and why", lines)] * bool(lines)


def side_by_side(simulation: Simulation) -> Section:
    """The totals of each policy."""
    settings, totals = simulation.settings, list(simulation.policies.values())
    extra = _numbers([total.extra_cost for total in totals])
    extra[list(simulation.policies).index(settings.policy)] = "-"
    columns = {
        "Policy": [POLICIES[policy] for policy in simulation.policies],
        "Cost a year": _numbers([total.cost for total in totals]),
        f"Against {POLICIES[settings.policy]}": extra,
        "Cycle service": _shares([total.cycle_service for total in totals]),
        "Fill rate": _shares([total.fill_rate for total in totals]),
        "Misses": [f"{_missing(total.sites):,}" for total in totals],
    }
    note = "All ran on the same demands and lead times."
    if not settings.tune:
        note += " Their service differs, so compare their costs once they are tuned."
    title = f"The {'tuned ' * settings.tune}policies side by side"
    return Section(title, columns=columns, words=["Policy"], note=note)


def simulation_data(simulation: Simulation) -> dict[str, Any]:
    """What `--json` prints. `sites` is of the policy that was asked for."""

    def rows(sites: Sequence[SimulatedSite]) -> list[dict[str, Any]]:
        keys = "site", "product", "reorder_point", "order_quantity", "order_up_to"
        return [
            {key: getattr(site, key) for key in keys}
            | _measures(site, MEASURES)
            | {"predicted": site.predicted._asdict(), "target": site.target.level}
            | {key: getattr(site, key) for key in ("verdict", "undershoot", "overtaking")}
            | {"explanation": explanation(site, simulation.settings)}
            for site in sites
        ]

    totals = "cost", "extra_cost", "fill_rate", "cycle_service", "mean_stock"
    return {
        "format": FORMAT,
        **simulation.settings._asdict(),
        "notes": [*simulation.notes, *differences(simulation)],
        "sites": rows(simulation.sites),
        "policies": [
            {"policy": policy} | _measures(total, totals) | {"sites": rows(total.sites)}
            for policy, total in simulation.policies.items()
        ],
    }


def _measures(holder: object, names: Sequence[str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for measure in names:
        found[measure], *found[f"{measure}_interval"] = getattr(holder, measure)
    return found


def _is_undecided(site: SimulatedSite) -> bool:
    """Whether it might fall short twice as often as its target allows."""
    return site.verdict == "meets" and 1 - site.achieved.low > 2 * (1 - site.target.level)


def _missing(sites: Sequence[SimulatedSite]) -> int:
    return sum(site.verdict == "misses" for site in sites)


def _rows(simulation: Simulation, most: int | None) -> tuple[list[SimulatedSite], list[str]]:
    sites = worst_first(simulation)
    return sites[:most], left_out(len(sites) - len(sites[:most]), "row")


def _shares(values: Sequence[Measured]) -> list[str]:
    return [f"{share(value.mean)} ± {100 * value.margin:.2f}" for value in values]


def _numbers(values: Sequence[Measured]) -> list[str]:
    texts = column([*(value.mean for value in values), *(value.margin for value in values)])
    means, margins = texts[: len(values)], texts[len(values) :]
    width = max(map(len, margins))  # Figure spaces line up the means, in HTML too.
    return [f"{a} ± {b.rjust(width, chr(0x2007))}" for a, b in zip(means, margins, strict=True)]
