"""Which sites a design can use, and how the explanations name sites and periods."""

from collections.abc import Sequence

import numpy as np

from netdesign.problem.fields import Bools
from netdesign.problem.instance import Instance
from netdesign.problem.messages import counted
from netdesign.problem.outages import Period, worst_case

#: An explanation lists so many names, or causes.
SHOWN = 5


def may_open(instance: Instance) -> Bools:
    """By site: whether it is neither closed, nor in the group of another that must open."""
    status = np.array(instance.status)
    allowed: Bools = status != "closed"
    for members in map(list, instance.groups.values()):
        if (forced := status[members] == "open").any():
            allowed[members] = forced
    return allowed


def most_sites(instance: Instance) -> int:
    """How many sites can be open together, whatever `max_sites` is."""
    allowed = np.array(instance.status) != "closed"
    rivals = (max(allowed[list(members)].sum() - 1, 0) for members in instance.groups.values())
    return int(allowed.sum() - sum(rivals))


def limits_the_count(instance: Instance) -> bool:
    """Whether `max_sites` rules out any choice of sites."""
    return instance.max_sites is not None and instance.max_sites < most_sites(instance)


def opening_rules(instance: Instance) -> dict[str, str]:
    """The rules that limit which sites open together, in words, each with its cure."""
    rules = {}
    if instance.groups:
        rules["one site of a group opens"] = "take sites out of their site_group"
    if limits_the_count(instance):
        rules[f"at most {counted(instance.max_sites or 0, 'site')} may open"] = "raise max_sites"
    return rules


def supplied_sites(instance: Instance, period: Period, product: int) -> Bools:
    """By site: whether it works, and has a lane from a supplier that works."""
    linked = np.isfinite(instance.supply_cost[product][:, period.suppliers_up])
    supplied: Bools = period.sites_up & linked.any(axis=1)
    return supplied


def when(instance: Instance, period: Period) -> str:
    """The period as a phrase with a space before it; nothing for the normal period."""
    worst = worst_case(instance)
    if worst and (worst.scenario, worst.weight) == (period.scenario, period.weight):
        return " with every fallible site and supplier down, as sampled outages require"
    return "" if period.scenario is None else f' in scenario "{period.scenario}"'


def named(names: Sequence[str], chosen: Bools) -> str:
    """The first few of the chosen names."""
    quoted = [f'"{names[n]}"' for n in np.flatnonzero(chosen)[: SHOWN + 1].tolist()]
    return ", ".join(quoted[:SHOWN] + ["..."] * (len(quoted) > SHOWN))
