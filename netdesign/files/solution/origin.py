"""What every output says of where it came from."""

from datetime import datetime
from typing import Any

import numpy as np

from netdesign.problem.instance import FIELDS, Instance
from netdesign.problem.sparse import held

_PLAIN = ("max_distance", "min_sites", "max_sites", "split_demand", "distance_rounding")


def provenance(instance: Instance) -> dict[str, Any]:
    """The inputs, the changes to them, the settings in force, the data's note, and the time."""
    origin = instance.provenance
    return {
        "inputs": list(origin.inputs),
        "changes": list(origin.changes),
        "settings": _settings(instance),
        "note": origin.note,
        "date": datetime.now().astimezone().isoformat(timespec="seconds"),
    }


def _settings(instance: Instance) -> dict[str, Any]:
    """The fields that have one value for everything, less the defaults that play no part."""
    names = ["days_per_year", *["currency"] * bool(instance.currency)]
    names += ["distance_unit"] * instance.geographic
    names += ["outage_days_per_year", "outage_accounting"] * bool(instance.scenarios)
    names += [name for name in _PLAIN if getattr(instance, name) != getattr(Instance, name)]
    found = {name: getattr(instance, name) for name in names}
    shown = {"service_level"} if instance.holding_cost.any() else set()
    for name, field in FIELDS.items():
        values = held(instance.stored(name))
        if np.isfinite(value := float(values[0])) and (values == value).all():
            found |= {name: value} if value != field.default or name in shown else {}
    if np.isfinite(instance.safety_factor).all():
        found.pop("service_level", None)
    return found
