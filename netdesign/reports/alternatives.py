"""The cheapest sets of open sites, each by how it differs from the best."""

from netdesign.problem.result import Result
from netdesign.reports.formatting import amount, listed, percent
from netdesign.reports.sections import Section


def alternatives(result: Result) -> list[Section]:
    """A table of the result's alternatives, if it has any."""
    if not (found := result.alternatives):
        return []
    best, sets = found[0], [set(each.open_sites) for each in found]
    columns = {
        "Rank": [str(rank) for rank in range(1, len(found) + 1)],
        "Cost per year": [amount(each.cost) for each in found],
        "Above the best": [percent(e.cost / best.cost - 1 if best.cost else None) for e in found],
        "Sites": [f"{len(sites):,}" for sites in sets],
        "Opens": [listed([s for s in each.open_sites if s not in sets[0]]) for each in found],
        "Closes": [listed([s for s in best.open_sites if s not in sites]) for sites in sets],
    }
    note = "Each has its best assignment, and no set that is left out is cheaper."
    if not all(each.proved for each in found):
        columns["Bound"] = [amount(each.lower_bound) for each in found]
        note = "These ranks are not all proved. The true set of a rank costs at least its bound."
    return [Section("Alternative sets of sites", (), columns, ("Opens", "Closes"), note)]
