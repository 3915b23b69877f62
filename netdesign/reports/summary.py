"""The summary of a result, in a planner's words."""

import math
from collections.abc import Sequence
from dataclasses import asdict

from netdesign.analysis import figures
from netdesign.analysis.losses import site_losses
from netdesign.analysis.risks import risks
from netdesign.problem.costs import StockPolicy, breakdown
from netdesign.problem.design import Design
from netdesign.problem.messages import counted
from netdesign.problem.result import OPTIMAL_GAP, Result
from netdesign.reports.alternatives import alternatives
from netdesign.reports.capacities import capacities, split_zones
from netdesign.reports.formatting import (
    COMPONENTS,
    amount,
    column,
    in_currency,
    left_out,
    listed,
    money,
    percent,
)
from netdesign.reports.outages import losses, outages, year_with_outages
from netdesign.reports.sections import Section
from netdesign.reports.storage import storage
from netdesign.reports.zones import by_site

#: The most rows of sites and of scenarios in a summary. The report and the tables have them all.
_SITES, _SCENARIOS = 30, 8
_EMITTERS = {"sites": "Open sites"} | {way: COMPONENTS[way] for way in ("outbound", "inbound")}
_STOPS = {
    "gap": "it reached the gap asked for",
    "time_limit": "it reached the time limit",
    "iteration_limit": "it reached its limit of iterations",
    "converged": "it could get no further",
    "infeasible": "it proved that no design exists",
    "interrupt": "it was interrupted",
}


def summary(result: Result) -> list[Section]:
    """The status, then the design's costs, sites, capacities, zones and outages."""
    sections, design = [outcome(result)], result.design
    if design is None:
        return sections
    policies = [policy for policy in result.stock_policies if policy.scenario is None]
    sections += filter(None, [costs(design), emissions(design), sites(design, policies, _SITES)])
    if design.instance.has_capacities:
        sections.append(capacities(design.instance, result.utilisation, _SITES))
    sections += filter(None, [storage(design, _SITES)])
    sections += filter(None, [by_site(design, _SITES), split_zones(design, _SITES)])
    if design.instance.scenarios and breakdown(design).total < math.inf:
        sections.append(outages(design.instance, risks(design), _SCENARIOS))
        if design.is_open.any():
            sections.append(losses(design.instance, site_losses(design), _SCENARIOS))
    return sections + alternatives(result)


def outcome(result: Result, *, confirmed: bool = False) -> Section:
    """What was found, what is proved, and why the method stopped.

    What netdesign did not prove is worded as a claim, unless a check has `confirmed` it.
    """
    instance, lines = result.instance, (result.explanation or "").splitlines()
    claimed = not confirmed and is_claim(result)
    if result.design is not None:
        kind = result.status.capitalize()
        if claimed and result.status == "optimal":
            kind = "Claimed optimal"
        title = f"{kind} design: {_extent(result.design)}"
    elif result.status == "infeasible":
        title = f"{'Claimed infeasible' if claimed else 'Infeasible'}: no design can meet the rules"
    else:
        title = "No design was found"
    if claimed:
        lines += _claims(result)
    elif result.lower_bound is not None and result.status != "infeasible":
        gap = "" if result.gap is None else f" (gap {percent(result.gap)})"
        bound = money(result.lower_bound, instance.currency)
        lines.append(f"No design can cost less than {bound}{gap}.")
    if result.sampled:
        lines.append(
            f"Outages were sampled with seed {result.seed}: cost, bound and status hold for that "
            f"sample of {counted(len(instance.scenarios), 'scenario')}."
        )
    if result.status != "infeasible":
        lines.append(_effort(result, claimed))
    if result.status in ("feasible", "unknown") and result.stopped_by == "time_limit":
        lines.append("A longer time limit may find a better design, or prove more.")
    return Section(title, lines)


def doubted_outcome(result: Result, verdict: str) -> Section:
    """The outcome of a check that did not pass: its verdict, the true cost, and mere claims."""
    title, lines = f"Cross-check {verdict}", _claims(result)
    if result.design is not None:
        title += f": {_extent(result.design)}"
        lines.insert(0, f"This is the design of {result.method}, at its true cost.")
    return Section(title, lines)


def is_claim(result: Result) -> bool:
    """Whether the result comes from another program or a heuristic, or misstates its cost."""
    return _is_foreign(result) or _misstates_cost(result)


def label(result: Result) -> str:
    """What to call the design beside others: only a proof makes it the optimum."""
    return "Optimum" if result.status == "optimal" and not is_claim(result) else "Best found"


def _is_foreign(result: Result) -> bool:
    return result.method == "external" or ":" in result.method


def _misstates_cost(result: Result) -> bool:
    if result.design is None or result.cost is None:
        return False
    return not math.isclose(result.cost, breakdown(result.design).total, rel_tol=OPTIMAL_GAP)


def _extent(design: Design) -> str:
    opened = f"{len(design.open_sites):,} of {counted(len(design.instance.sites), 'site')} open"
    cost = breakdown(design).total
    costing = f"costing {money(cost, design.instance.currency)} a year"
    return f"{opened}, {costing if cost < math.inf else 'with no price'}"


def _claims(result: Result) -> list[str]:
    claims = [f"a cost of {amount(result.cost)}, which is wrong"] * _misstates_cost(result)
    if result.status == "infeasible":
        claims.append("that no design exists")
    elif result.lower_bound is not None:
        claims.append(f"that no design costs less than {amount(result.lower_bound)}")
    return [f"Method {result.method} claims {claim}." for claim in claims]


def _effort(result: Result, claimed: bool) -> str:
    effort = [f"{result.seconds:.{3 if result.seconds < 1 else 1}f} s"]
    for number, noun in (result.iterations, "iteration"), (result.nodes, "node"):
        effort += [counted(number, noun)] * bool(number)
    # "converged" stands in where a heuristic or a file gives no reason.
    unsaid = result.stopped_by == "converged" and _is_foreign(result)
    if unsaid or (claimed and result.stopped_by in ("gap", "infeasible")):
        return f"Method {result.method} took {', '.join(effort)}."
    closed = result.stopped_by == "gap" and result.status == "optimal"
    reason = "it proved the design optimal" if closed else _STOPS[result.stopped_by]
    return f"Method {result.method} stopped because {reason} ({', '.join(effort)})."


def costs(design: Design) -> Section:
    """Cost by component, without the components that are zero."""
    parts = breakdown(design)
    rows = {COMPONENTS[name]: cost for name, cost in asdict(parts).items() if cost}
    rows["Total"] = parts.total
    shares = [f"{cost / parts.total:.1%}" if parts.total else "-" for cost in rows.values()]
    return Section(
        in_currency("Cost per year", design.instance.currency),
        columns={"Component": list(rows), "Cost": column(rows.values()), "Share": shares},
        words=["Component"],
        note=year_with_outages(design.instance),
        total="Total",
    )


def emissions(design: Design) -> Section | None:
    """Emissions by source, if the instance has any."""
    if not figures.has_emissions(design.instance):
        return None
    parts = figures.emissions(design)
    rows = {_EMITTERS[name]: value for name, value in parts.items() if value}
    rows["Total"] = sum(parts.values())
    note = "In the unit of the data."
    if math.isnan(rows["Total"]):
        note = "A lane in use has no distance; give it one, or give its ends coordinates."
    columns = {"Source": list(rows), "Emissions": column(rows.values())}
    return Section("Emissions per year", [], columns, ["Source"], note, "Total")


def sites(design: Design, policies: Sequence[StockPolicy], most: int | None = None) -> Section:
    """The stock policies of the normal period, the busiest site first."""
    instance = design.instance
    load = dict.fromkeys(design.open_sites, 0.0)
    for policy in policies:
        load[policy.site] = load.get(policy.site, 0) + policy.throughput
    rows = sorted(policies, key=lambda policy: (-load[policy.site], policy.site))[:most]
    columns = {"Site": [policy.site for policy in rows]}
    if len(instance.products) > 1:
        columns["Product"] = [policy.product for policy in rows]
    if len(instance.suppliers) > 1:
        columns["Supplier"] = [policy.supplier for policy in rows]
    words = list(columns)
    columns["Zones"] = [f"{len(policy.zones):,}" for policy in rows]
    columns["Throughput"] = column(policy.throughput for policy in rows)
    own = dict(zip(instance.sites, figures.own_costs(design).tolist(), strict=True))
    notes = ["Throughput is in units a year."] * bool(rows)
    if any(policy.order_quantity or policy.reorder_point for policy in policies):
        columns["Order quantity"] = column(policy.order_quantity for policy in rows)
        columns["Safety stock"] = column(policy.safety_stock for policy in rows)
        columns["Reorder point"] = column(policy.reorder_point for policy in rows)
        notes.append("A site orders when its stock, on hand and on order, is at the reorder point.")
    columns[in_currency("Site's cost", instance.currency)] = column(own[p.site] for p in rows)
    whole = " for all its products" * (len(instance.products) > 1)
    notes += [f"A site's cost is all that it spends in a year{whole}."] * bool(rows)
    notes += left_out(len(policies) - len(rows), "smaller row")
    serving = {policy.site for policy in policies}
    if idle := [site for site in design.open_sites if site not in serving]:
        notes.append(f"Open on standby, serving no one in the normal period: {listed(idle)}.")
        cost = money(sum(own[site] for site in idle), instance.currency)
        notes.append(f"That costs {cost} a year.")
    notes += ["None."] * (not design.open_sites)
    title = "Open sites in the normal period" if instance.scenarios else "Open sites"
    return Section(title, columns=columns if rows else {}, words=words, note=" ".join(notes))
