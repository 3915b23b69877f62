"""Designs and multipliers, from stages to the instance's periods and back."""

from collections.abc import Sequence

import numpy as np

from netdesign.problem.design import NONE, Design
from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.result import Result
from netdesign.solver.primal.heuristics import Incumbent
from netdesign.solver.stages import Network


def to_design(instance: Instance, network: Network, incumbent: Incumbent) -> Design:
    """The design by periods. The worst case of a sample has no assignments of its own."""
    stage_of = network.stage_of[: 1 + len(instance.scenarios)]
    supplier_of = incumbent.loads["supplier"].T[stage_of]
    return Design(instance, incumbent.is_open, incumbent.site_of[stage_of], supplier_of)


def to_multipliers(network: Network, multipliers: Floats) -> Floats:
    """By period, product and zone. Equal periods split their stage's by weight, which keeps L."""
    by_stage = multipliers.reshape(network.stages.demand.shape)
    split: Floats = by_stage[network.stage_of] * network.part[:, None, None]
    split.flags.writeable = False
    return split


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
