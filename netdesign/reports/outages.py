"""What outages cost a design, and what the loss of each site would, in a planner's words."""

from collections.abc import Sequence

from netdesign.analysis.losses import SiteLoss
from netdesign.analysis.risks import Outage, Risks
from netdesign.problem.instance import Instance
from netdesign.problem.messages import counted
from netdesign.reports.formatting import column, in_currency, left_out, listed, money, percent
from netdesign.reports.sections import Section

#: The characters of a list of what is down, in a summary and in the report.
_BRIEF, _FULL = 24, 200


def year_with_outages(instance: Instance) -> str:
    """What a year's cost covers, where there are outages."""
    if not instance.scenarios:
        return ""
    year, outage = f"{instance.days_per_year:g}", f"{instance.outage_days_per_year:g}"
    if instance.outage_accounting == "within_year":
        return f"The outage period is {outage} of the year's {year} working days."
    return (
        f"A year is the normal period of {year} days plus the expected outage period of {outage} "
        "(outage_days_per_year), which is charged a whole year's holding cost however short it "
        "is. To measure what outages cost, set outage_accounting=within_year."
    )


def what_is_down(outage: Outage, width: int = _BRIEF) -> str:
    """Its open sites, then its suppliers."""
    names = [*outage.sites_down, *(f"supplier {name}" for name in outage.suppliers_down)]
    return listed(names, width) if names else "nothing in use"


def scenario_names(instance: Instance, outage: Outage) -> str:
    """The likeliest of its scenarios, and how many others it stands for."""
    first, *others = outage.periods
    return instance.scenarios[first - 1].name + f" and {len(others):,} more" * bool(others)


def outages(instance: Instance, risks: Risks, most: int | None = None) -> Section:
    """Each distinct outage, by falling expected extra cost."""
    rows, currency = risks.outages[:most], instance.currency
    columns = {
        "Down": [what_is_down(row, _BRIEF if most else _FULL) for row in rows],
        "Scenarios": [scenario_names(instance, row) for row in rows],
        "Probability": [percent(row.probability) for row in rows],
        "Extra cost": column(row.extra_cost for row in rows),
        "Expected": column(row.expected_cost for row in rows),
    }
    if any(row.unserved_cost for row in rows):
        columns["Cost of unserved"] = column(row.unserved_cost for row in rows)
    expected = sum(row.expected_cost for row in risks.outages)
    lines = [f"What goes down adds {money(expected, currency)} a year on average."]
    if instance.outage_accounting == "added":
        calm = money(risks.calm_cost, currency)
        lines.append(f"With nothing down, the added outage period already costs {calm}.")
    notes = [
        "Extra cost is what an outage period with this down costs more than one with nothing down. "
        "Expected is that times its probability."
    ]
    if len(risks.outages) < len(instance.scenarios):
        notes.append("Scenarios that differ only in what the design does not use are merged.")
    notes += left_out(len(risks.outages) - len(rows), "smaller risk")
    title = in_currency("Outages, by expected extra cost", currency)
    return Section(title, lines, columns, ["Down", "Scenarios"], " ".join(notes))


def losses(instance: Instance, found: Sequence[SiteLoss], most: int | None = None) -> Section:
    """What a year without each open site would cost, the worst first."""
    rows = found[:most]
    costs = [row.extra_cost for row in rows]
    days = [cost and cost / instance.days_per_year for cost in costs]
    yearly = [
        ("no cover" if row.exact else "none found") if row.extra_cost is None else text
        for row, text in zip(rows, column(costs), strict=True)
    ]
    columns = {"Site": [row.site for row in rows], "Extra cost a year": yearly}
    columns["A working day"] = column(days)
    if any(row.unserved for row in rows):
        columns["Units unserved a year"] = column(row.unserved for row in rows)
    notes = ["Its fixed cost is still paid, and no other site opens."]
    if rough := [row.site for row in rows if not row.exact]:
        where = "" if len(rough) == len(rows) else f" for {listed(rough, 40)}"
        notes.append(
            f"These are upper estimates{where}: only the lost site's own zones move, each to a "
            "cheap site with room."
        )
    else:
        notes.append("The other sites then serve all zones in the best way.")
    if uncovered := costs.count(None):
        notes.append(
            f"For {counted(uncovered, 'site')}, the others lack the lanes or the room; the units "
            "are those of its zones that find no place. An unserved_cost would price them."
        )
    notes += left_out(len(found) - len(rows), "other site")
    title = in_currency("If one site were lost", instance.currency)
    return Section(title, columns=columns, words=["Site"], note=" ".join(notes))
