"""Warnings of input that is valid, and probably not what was meant."""

from collections.abc import Collection, Mapping

import numpy as np

from netdesign.files.tables.indexing import Index
from netdesign.files.tables.names import first_entry
from netdesign.files.tables.problems import and_more, notices, warn
from netdesign.files.tables.schema import LANE_COSTS
from netdesign.problem.fields import Floats, compact
from netdesign.problem.instance import FIELDS, Instance
from netdesign.problem.messages import quoted
from netdesign.problem.nearest import UNREACHED, reaching_sites
from netdesign.problem.sparse import any_of, is_matrix, lanewise


def warn_of_defaults(index: Index, arrays: Mapping[str, Floats]) -> None:
    """Name each cost that is given in part, and so is 0 for the rest."""
    for name, values in arrays.items():
        free = name == "inbound_cost" and "inbound_rate" not in arrays
        if not free and FIELDS[name].default != 0:
            continue
        missing = np.isnan(values)
        axes = FIELDS[name].axes
        if axes == FIELDS["inbound_cost"].axes and "inbound_cost" in arrays:
            missing = missing & ~np.isinf(arrays["inbound_cost"])
        if missing.any() and np.isfinite(values).any():
            entry = first_entry(missing, axes, index.names)
            more = f" and {missing.sum() - 1:,} more" if missing.sum() > 1 else ""
            warn(f"{name} is not given for {entry}{more}; it is 0 there")


def warn_of_mistakes(index: Index, instance: Instance, given: Collection[str]) -> None:
    """Warn of what the instance's numbers show. `given` names the arrays that the input has."""
    _terms_off(instance, given)
    for table, cost in LANE_COSTS.items():
        if f"{table}_rate" in given and not any_of(lanewise(np.isnan, instance.stored(cost))):
            warn(f"{table}_rate has no effect, as every lane has its own {cost}")
    if instance.distance_rounding != "none" and "site_coordinates" not in given:
        warn("distance_rounding has no effect, as no distance comes from coordinates")
    storage = compact(instance.storage_capacity)
    if len(storage) < len(instance.products) and np.isfinite(storage).any():
        warn("storage_capacity is not given by product, so each product has that much room")
    free = not instance.fixed_cost.any() and not instance.holding_cost.any()
    if free and instance.max_sites is None and len(instance.sites) > 1:
        warn("any number of sites may open at no cost; give max_sites or fixed_cost")
    fallible = (instance.site_availability < 1).any() or (instance.supplier_availability < 1).any()
    if fallible and instance.scenarios and not instance.sampled:
        warn("availability has no effect, as outages come from the scenarios")
    if index.named("outbound"):
        zones, every = np.arange(len(instance.zones)), np.ones(len(instance.sites), bool)
        products = range(len(instance.products))
        lanes = np.array([reaching_sites(instance, p, zones, every) != UNREACHED for p in products])
        if instance.sites == instance.zones and _is_one_way(instance):
            warn(
                f"{index.named('outbound')[0].table.place}: each pair of places is given one way "
                "only, and is read so; add the reverse lanes, or give a chart"
            )
        cut_off = (instance.has_demand & ~lanes & np.isinf(instance.unserved_cost)).any(axis=0)
        if cut_off.any():
            n = int(np.argmax(cut_off))
            warn(
                f"{index.named('zones')[0].table.where(n)}: no lane reaches "
                f"{quoted(instance.zones[n])}{and_more(cut_off.sum() - 1)}; add one to "
                f"{index.named('outbound')[0].table.place}, or give unserved_cost"
            )


def _is_one_way(instance: Instance) -> bool:
    """Whether each pair of three or more places has a lane in exactly one direction."""
    count = len(instance.sites)
    if count < 3 or not is_matrix(instance.stored("outbound_cost")):
        return False
    joined = np.isfinite(compact(instance.delivery_cost)).any(axis=0)
    return bool((joined != joined.T).sum() == count**2 - count)


def _terms_off(instance: Instance, given: Collection[str]) -> None:
    if "holding_cost" not in given:
        stocked = not {"order_cost", "demand_std", "lead_time_mean"}.isdisjoint(given)
        (warn if stocked else notices.info)("stock costs nothing, as holding_cost is not given")
    if not instance.holding_cost.any():
        return
    if "order_cost" not in given:
        warn("ordering and cycle stock cost nothing, as order_cost is not given")
    absent = [name for name in ("demand_std", "lead_time_mean") if name not in given]
    if absent and (len(absent) == 1 or not instance.lead_time_std.any()):
        warn(f"no safety stock is held against random demand, without {' and '.join(absent)}")
