"""Designs and multipliers, from stages to the instance's periods and back."""

import numpy as np

from netdesign.problem.assignment import NONE, SPLIT
from netdesign.problem.design import Design
from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.result import Result
from netdesign.problem.start import matched, period_positions, positions
from netdesign.solver.dual.sides import split_sides
from netdesign.solver.primal.heuristics import Incumbent
from netdesign.solver.stages import Network


def to_design(instance: Instance, network: Network, incumbent: Incumbent) -> Design:
    """The design by periods. The worst case of a sample has no assignments of its own."""
    stage_of = network.stage_of[: 1 + len(instance.scenarios)]
    supplier_of = incumbent.loads["supplier"].T[stage_of]
    splits = np.empty(0, SPLIT)
    if incumbent.parts is not None:
        parts = incumbent.parts[incumbent.parts["share"] < 1]
        period, product, part = np.nonzero(stage_of[..., None] == parts["stage"])
        splits = np.empty(len(part), SPLIT)
        splits["period"], splits["product"] = period, product
        for name in "zone", "site", "share":
            splits[name] = parts[name][part]
    return Design(instance, incumbent.is_open, incumbent.site_of[stage_of], supplier_of, splits)


def to_multipliers(network: Network, multipliers: Floats) -> dict[str, Floats]:
    """As a result names them, by period. Equal periods split theirs by weight, which keeps L."""
    stages, stage_of = network.stages, network.stage_of
    by_stage = multipliers[: stages.demand.size].reshape(stages.demand.shape)
    found = {"multipliers": by_stage[stage_of] * network.part[:, None, None]}
    if stages.limits:
        *sides, _ = split_sides(stages.limits, multipliers[stages.demand.size :])
        for name, values in zip(("site_multipliers", "supplier_multipliers"), sides, strict=True):
            if values.any():
                found[name] = values[stage_of[:, 0] // stage_of.shape[1]] * network.part[:, None]
    for values in found.values():
        values.flags.writeable = False
    return found


def earlier_design(instance: Instance, network: Network, earlier: Design) -> tuple[Bools, Ints]:
    """An earlier design's open sites and assignments, matched by name, as wishes for the stages."""
    design, site_of = matched(earlier, instance), np.full(network.stages.demand.shape, NONE)
    site_of[network.stage_of[: len(design.site_of)]] = design.site_of
    return design.is_open, site_of


def earlier_multipliers(
    instance: Instance, network: Network, earlier: Result | None
) -> Floats | None:
    """An earlier result's multipliers by stage, if it had them for all these zones and periods."""
    if earlier is None or earlier.multipliers is None:
        return None
    before = earlier.instance
    period = period_positions(instance, before)
    if instance.sampled:
        period = np.append(period, 1 + len(before.scenarios) if before.sampled else NONE)
    at = (
        period,
        positions(instance.products, before.products),
        positions(instance.zones, before.zones),
    )
    if any((each == NONE).any() for each in at):
        return None
    multipliers = np.zeros(network.stages.demand.shape)
    np.add.at(multipliers, network.stage_of, earlier.multipliers[np.ix_(*at)])
    return multipliers if np.isfinite(multipliers).all() else None
