"""The use of storage, and the orders that are cut to fit it, in a planner's words."""

from netdesign.problem.costs import StockPolicy, stock_policies
from netdesign.problem.design import Design
from netdesign.problem.messages import counted
from netdesign.problem.storage import has_storage
from netdesign.reports.formatting import column, left_out
from netdesign.reports.sections import Section


def storage(design: Design, most: int | None = None) -> Section | None:
    """Each limited stock in the normal period, and in each outage that cuts its order."""
    instance = design.instance
    policies = stock_policies(design) if has_storage(instance) else []
    limited = [policy for policy in policies if policy.storage_capacity is not None]
    listed = [policy for policy in limited if policy.scenario is None or policy.cut_to_fit]
    if not listed:
        return None
    rows = sorted(listed, key=lambda p: (p.scenario is not None, not p.cut_to_fit, _kept(p)))[:most]
    columns = {"Site": [policy.site for policy in rows]}
    if len(instance.products) > 1:
        columns["Product"] = [policy.product for policy in rows]
    if any(policy.scenario for policy in rows):
        columns["Scenario"] = [policy.scenario or "(normal period)" for policy in rows]
    words = list(columns)
    columns |= {
        "Storage": column(policy.storage_capacity for policy in rows),
        "Reorder point": column(policy.reorder_point for policy in rows),
        "Order quantity": column(policy.order_quantity for policy in rows),
        "Economic quantity": column(policy.economic_quantity for policy in rows),
        "Order": ["cut to fit" * policy.cut_to_fit for policy in rows],
    }
    normal = [policy for policy in limited if policy.scenario is None]
    cut = sum(policy.cut_to_fit for policy in normal)
    line = f"The order is cut to fit in {cut:,} of {counted(len(normal), 'limited store')}"
    line += " in the normal period." if instance.scenarios else "."
    notes = ["The storage must hold the reorder point and one order."]
    notes += left_out(len(listed) - len(rows), "more row")
    return Section("Storage", [line], columns, [*words, "Order"], " ".join(notes))


def _kept(policy: StockPolicy) -> float:
    """The share of the economic quantity that is ordered."""
    return (policy.order_quantity or 0) / (policy.economic_quantity or float("inf"))
