"""Scale or set one of an instance's fields, or a group of them."""

from difflib import get_close_matches
from typing import Any

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.fields import compact
from netdesign.problem.instance import FIELDS, Instance
from netdesign.problem.messages import quoted

#: Fields that are swept together. The first two are γ_T and u in section 3.2.4.2 of the thesis.
GROUPS = {
    "transport": ("outbound_cost", "outbound_rate", "inbound_cost", "inbound_rate"),
    "variability": ("demand_std", "lead_time_std"),
    "capacity": ("site_capacity", "supplier_capacity"),
    "sites": ("min_sites", "max_sites"),
}
_PLAIN = ("days_per_year", "outage_days_per_year", "max_distance", "min_sites", "max_sites")
_KNOWN = (*GROUPS, *(name for name in FIELDS if "coordinates" not in name), *_PLAIN, "split_demand")


def scaled(instance: Instance, field: str, factor: float) -> Instance:
    """The instance with `field` multiplied by `factor`. What is impossible stays so."""
    if field in ("service_level", "sites", "split_demand"):
        raise InputError(f"{field}: it cannot be scaled; set its values instead")
    changes: dict[str, Any] = {}
    for name in _members(instance, field):
        value = getattr(instance, name)
        if value is not None:
            value = compact(value) if name in FIELDS else np.float64(value)
            finite = np.isfinite(value)
            if (finite & (value != 0)).any():
                changes[name] = np.where(finite, np.where(finite, value, 0) * factor, value)[()]
    if not changes:
        cure = "give it some first" if field in GROUPS else "set its values instead"
        raise InputError(f"{field}: this instance has none to scale; {cure}")
    return instance.replace(**changes)


def set_to(instance: Instance, field: str, value: float) -> Instance:
    """The instance with `field` at `value` everywhere. A lane that does not exist stays missing."""
    if field in GROUPS and field != "sites":
        raise InputError(f"{field}: it stands for {', '.join(GROUPS[field])}; scale it, or set one")
    changes: dict[str, Any] = dict.fromkeys(_members(instance, field), value)
    if field in ("outbound_cost", "inbound_cost"):
        changes[field] = np.where(np.isinf(compact(getattr(instance, field))), np.inf, value)
    if field == "split_demand" and value not in (0, 1):
        raise InputError(f"split_demand: {value:g} is not allowed; give 0 for false and 1 for true")
    if field == "service_level":
        changes["safety_factor"] = None  # It would otherwise overrule the level.
    return instance.replace(**changes)


def _members(instance: Instance, field: str) -> tuple[str, ...]:
    if field not in _KNOWN:
        longer = [name for name in _KNOWN if name.startswith(f"{field}_")]
        near = " or ".join(map(quoted, longer or get_close_matches(str(field), _KNOWN, 1)))
        cure = f"did you mean {near}?" if near else f"give one of {', '.join(_KNOWN)}"
        raise InputError(f'field: "{field}" cannot be swept; {cure}')
    if field.endswith("availability") and instance.scenarios:
        raise InputError(f"{field}: the instance's scenarios overrule it; remove them to sweep it")
    return GROUPS.get(field, (field,))
