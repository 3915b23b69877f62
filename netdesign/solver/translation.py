"""Designs and multipliers, from stages to the instance's periods and back."""

from collections.abc import Sequence

import numpy as np

from netdesign.problem.assignment import NONE, SPLIT
from netdesign.problem.design import Design
from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.result import Result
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
    before = earlier.instance
    site = np.append(_positions(before.sites, instance.sites), NONE)
    period = np.maximum(_periods(instance, before), 0)
    product = np.maximum(_positions(instance.products, before.products), 0)
    zone = _positions(instance.zones, before.zones)
    site_of = np.full(network.stages.demand.shape, NONE)
    wishes = np.where(zone == NONE, NONE, site[earlier.site_of[np.ix_(period, product, zone)]])
    site_of[network.stage_of[: len(period)]] = wishes
    return np.isin(instance.sites, earlier.open_sites), site_of


def earlier_multipliers(instance: Instance, network: Network, earlier: Result) -> Floats | None:
    """An earlier result's multipliers by stage, if it had them for all these zones and periods."""
    before = earlier.instance
    period = _periods(instance, before)
    if instance.sampled:
        period = np.append(period, 1 + len(before.scenarios) if before.sampled else NONE)
    at = (
        period,
        _positions(instance.products, before.products),
        _positions(instance.zones, before.zones),
    )
    if earlier.multipliers is None or any((positions == NONE).any() for positions in at):
        return None
    multipliers = np.zeros(network.stages.demand.shape)
    np.add.at(multipliers, network.stage_of, earlier.multipliers[np.ix_(*at)])
    return multipliers if np.isfinite(multipliers).all() else None


def _periods(instance: Instance, before: Instance) -> Ints:
    names, known = ([None, *(s.name for s in each.scenarios)] for each in (instance, before))
    return _positions(names, known)


def _positions(names: Sequence[str | None], known: Sequence[str | None]) -> Ints:
    position = {name: number for number, name in enumerate(known)}
    return np.array([position.get(name, NONE) for name in names])
